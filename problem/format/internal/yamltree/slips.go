package yamltree

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/discsp/discsp/problem/format/internal/input"
)

// brokenItem marks an unquoted item in brackets that goes on in another line.
// The parser gives no scalar this style.
const brokenItem = yaml.FlowStyle

const blanks = " \t\n"

// proofreader finds the slips that are valid YAML, but say something else than
// was meant. The tree has no trace of them, so it follows the nodes in the text.
type proofreader struct {
	file         *input.File
	rest         []byte // the text from line and column on
	line, column int
}

// proofread refuses a tag that is not one of YAML's own, which would turn the rule
// `! late` into `late`, and an item that is joined to the one before it.
func proofread(f *input.File, text []byte, roots []*yaml.Node) error {
	p := proofreader{file: f, rest: text, line: 1, column: 1}
	for _, root := range roots {
		if err := p.check(root.Content[0], nil); err != nil {
			return err
		}
	}
	return nil
}

// check takes a node, and the nearest list around it, if any.
func (p *proofreader) check(n, list *yaml.Node) error {
	text := p.textOf(n)
	if bytes.HasPrefix(text, []byte("!")) && !bytes.HasPrefix(text, []byte("!!")) {
		return p.file.Errorf(n.Line, "`!` starts a tag in YAML: in a rule, write `not`; put other text in quotes")
	}
	if list != nil && n.Kind == yaml.ScalarNode && n.Style == 0 && strings.ContainsAny(n.Value, blanks) {
		switch broken, swallows := breaks(n.Value, text); {
		case swallows:
			return p.file.Errorf(n.Line, "this goes on in a line that starts with `-`: line that up with the list's other items, "+
				"or, if it is meant, put the whole in quotes")
		case broken && list.Style&yaml.FlowStyle != 0:
			n.Style = brokenItem
		}
	}
	if n.Kind == yaml.SequenceNode {
		list = n
	}
	for _, child := range n.Content {
		if err := p.check(child, list); err != nil {
			return err
		}
	}
	return nil
}

// textOf returns the text from a node on, without its anchor. Nodes come in the
// order of the text, so all calls together read it once.
func (p *proofreader) textOf(n *yaml.Node) []byte {
	for len(p.rest) > 0 && (p.line < n.Line || p.line == n.Line && p.column < n.Column) {
		r, size := utf8.DecodeRune(p.rest)
		p.rest, p.column = p.rest[size:], p.column+1
		if r == '\n' || r == '\u0085' || r == '\u2028' || r == '\u2029' {
			p.line, p.column = p.line+1, 1
		}
	}
	if n.Anchor == "" {
		return p.rest
	}
	return bytes.TrimLeft(bytes.TrimPrefix(p.rest, []byte("&"+n.Anchor)), blanks)
}

// breaks reports whether an unquoted scalar, with which the text starts, goes on
// in another line, and whether such a line starts as a list's item does.
func breaks(value string, text []byte) (broken, swallows bool) {
	for word := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune(blanks, r) }) {
		rest := bytes.TrimLeft(text, blanks)
		if bytes.IndexByte(text[:len(text)-len(rest)], '\n') >= 0 {
			broken, swallows = true, swallows || word[0] == '-'
		}
		text = rest[min(len(word), len(rest)):]
	}
	return broken, swallows
}
