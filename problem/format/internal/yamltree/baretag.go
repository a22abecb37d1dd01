package yamltree

import (
	"bytes"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"
)

var bareTag = regexp.MustCompile(`(&[\w-]+\s+)?!\s`)

type position struct{ line, column int }

// markBareTags marks the scalars that follow a lone `!` as tagged. The parser
// drops that tag without a trace, which would turn the rule `! late` into `late`.
func markBareTags(text []byte, roots []*yaml.Node) {
	if !slices.ContainsFunc([]string{"! ", "!\t", "!\n"}, func(tag string) bool { return bytes.Contains(text, []byte(tag)) }) {
		return
	}
	tags, at, offset := map[position]bool{}, position{1, 1}, 0
	for _, match := range bareTag.FindAllIndex(text, -1) {
		for _, r := range string(text[offset:match[0]]) {
			if at.column++; r == '\n' || r == '\u0085' || r == '\u2028' || r == '\u2029' {
				at = position{at.line + 1, 1}
			}
		}
		tags[at], offset = true, match[0]
	}
	for pending := slices.Clone(roots); len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = append(pending[:len(pending)-1], n.Content...)
		if n.Kind == yaml.ScalarNode && tags[position{n.Line, n.Column}] {
			n.Style |= yaml.TaggedStyle
		}
	}
}
