package yamltree

import (
	"bytes"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"github.com/discsp/discsp/problem/format/internal/input"
)

// maxSearched is the longest text that is parsed some twenty times more to find a fault's line.
const maxSearched = 1 << 19

const (
	blockAdvice = "; check the indentation, and put quotes around the whole of a rule that starts with a quote or a bracket"
	flowAdvice  = "; look for a missing comma or bracket, or a rule that needs quotes because it has one"
)

// grammarFaults are those for which the parser gives not their own line, but the
// one before the list or map around them.
var grammarFaults = map[string]string{
	"did not find expected key":              blockAdvice,
	"did not find expected '-' indicator":    blockAdvice,
	"did not find expected ',' or ']'":       flowAdvice,
	"did not find expected ',' or '}'":       flowAdvice,
	"did not find expected node content":     "",
	"did not find expected <document start>": "",
}

var (
	errorText     = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
	tabIndent     = regexp.MustCompile(`(?m)^ *\t`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)'`)
)

// syntaxError finds the line where the parser gives none, or a wrong one. The
// text is what was parsed, and has the file's lines.
func syntaxError(f *input.File, text []byte, err error) error {
	parts := errorText.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	cause := parts[2]
	advice, ofGrammar := grammarFaults[cause]
	switch anchor := unknownAnchor.FindStringSubmatch(cause); {
	case anchor != nil:
		line = lineAt(text, bytes.Index(text, []byte("*"+anchor[1])))
	case strings.HasPrefix(cause, "control characters"):
		line = lineAt(text, bytes.IndexFunc(text, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }))
	case ofGrammar && len(text) > maxSearched:
		line, cause = min(line+1, lineAt(text, len(text)-1)), cause+", on this line or a later one"
	case ofGrammar:
		line = firstToFail(text, line+1, err)
	}
	if tab := tabIndent.FindIndex(f.Text); tab != nil {
		advice = "; line " + strconv.Itoa(lineAt(f.Text, tab[0])) + " is indented with a tab, where YAML wants spaces"
	}
	return f.Errorf(max(line, 1), "not valid YAML or JSON: %s%s", cause, advice)
}

// firstToFail returns the first line, from a given one, after which the text can
// be cut and still have its fault.
func firstToFail(text []byte, from int, fault error) int {
	ends := []int{0}
	for line := range bytes.Lines(text) {
		ends = append(ends, ends[len(ends)-1]+len(line))
	}
	last := len(ends) - 1
	from = min(from, last)
	return from + sort.Search(last-from, func(i int) bool {
		_, err := decode(text[:ends[from+i]])
		return err != nil && err.Error() == fault.Error()
	})
}

func lineAt(text []byte, offset int) int { return 1 + bytes.Count(text[:max(offset, 0)], []byte("\n")) }
