package yamltree

import (
	"bytes"
	"strings"
)

// maxColumn keeps the many scalars of one very long line from each reading it.
const maxColumn = 200

// SwallowsAnItem reports whether an unquoted scalar goes on in a line that starts
// with "- ". YAML makes that of a list's item that is indented too far, and two
// rules that are joined by a minus are often a valid third.
func (n Node) SwallowsAnItem() bool {
	text := n.raw.Value
	switch {
	case n.raw.Style != 0 || n.raw.Column > maxColumn:
		return false
	case strings.Contains(text, "\n- "):
		return true
	case !strings.Contains(text, " - "):
		return false
	}
	depth := indent(n.file.Line(n.raw.Line))
	for number := n.raw.Line + 1; ; number++ {
		line := n.file.Line(number)
		words, _, _ := bytes.Cut(line, []byte(" #"))
		words = bytes.TrimSpace(words)
		switch {
		case len(words) == 0 && len(line) == 1: // a blank line
		case len(words) == 0 || indent(line) <= depth || !strings.Contains(text, string(words)):
			return false
		case bytes.HasPrefix(words, []byte("- ")):
			return true
		}
	}
}

func indent(line []byte) int { return len(line) - len(bytes.TrimLeft(line, " \t")) }
