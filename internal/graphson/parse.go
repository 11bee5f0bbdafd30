package graphson

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// maxDepth bounds the recursion that input can cause.
const maxDepth = 1000

// Parse reads one document. The strings of the result share text's memory.
// It exists because encoding/json would make two maps of every typed number.
func Parse(text string) (Value, error) {
	p := parser{text: text}
	v := p.value(0)
	if p.skipSpace(); p.at < len(text) {
		p.fail("the end")
	}
	return v, p.err
}

// parser keeps its first error, which ends the input.
type parser struct {
	text  string
	at    int
	stack []Value // the members of the open containers
	err   error
}

func (p *parser) fail(expected string) Value {
	if p.err == nil {
		p.err = fmt.Errorf("invalid GraphSON at byte %d: expected %s", p.at, expected)
	}
	p.at = len(p.text)
	return Value{}
}

func (p *parser) skipSpace() {
	for p.at < len(p.text) && p.text[p.at] <= ' ' {
		p.at++
	}
}

func (p *parser) accept(token string) bool {
	p.skipSpace()
	found := strings.HasPrefix(p.text[p.at:], token)
	if found {
		p.at += len(token)
	}
	return found
}

func (p *parser) value(depth int) Value {
	switch {
	case depth > maxDepth:
		return p.fail("less nesting")
	case p.accept(`"`):
		return p.string()
	case p.accept("{"):
		return p.container(Object, "}", depth)
	case p.accept("["):
		return p.container(Array, "]", depth)
	case p.accept("null"):
		return Value{}
	case p.accept("true"):
		return Value{Kind: Bool, Text: "true"}
	case p.accept("false"):
		return Value{Kind: Bool, Text: "false"}
	default:
		return p.number()
	}
}

// number leaves the spelling to be checked by Int or Float.
func (p *parser) number() Value {
	start := p.at
	for p.at < len(p.text) && strings.IndexByte("0123456789+-.eE", p.text[p.at]) >= 0 {
		p.at++
	}
	if p.at == start {
		return p.fail("a value")
	}
	return Value{Kind: Number, Text: p.text[start:p.at]}
}

// string starts after the opening quote.
func (p *parser) string() Value {
	start, escaped := p.at, false
	for i := start; i < len(p.text); i++ {
		switch p.text[i] {
		case '\\':
			escaped = true
			i++
		case '"':
			p.at = i + 1
			if escaped {
				return p.unescape(p.text[start-1 : p.at])
			}
			return Value{Kind: String, Text: p.text[start:i]}
		}
	}
	return p.fail("a closing quote")
}

func (p *parser) unescape(quoted string) Value {
	var s string
	if json.Unmarshal([]byte(quoted), &s) != nil {
		return p.fail("valid escapes")
	}
	return Value{Kind: String, Text: s}
}

func (p *parser) container(kind Kind, closer string, depth int) Value {
	base := len(p.stack)
	for p.err == nil && !p.accept(closer) {
		if len(p.stack) > base && !p.accept(",") {
			return p.fail(`"," or "` + closer + `"`)
		}
		if kind == Object {
			if !p.accept(`"`) {
				return p.fail("a key")
			}
			if p.stack = append(p.stack, p.string()); !p.accept(":") {
				return p.fail(`":"`)
			}
		}
		member := p.value(depth + 1)
		p.stack = append(p.stack, member)
	}
	v := Value{Kind: kind, Items: p.stack[base:]}
	p.stack = p.stack[:base]
	if kind == Object && len(v.Items) == 4 {
		if tag := v.Field("@type"); tag.Kind == String {
			v = v.Field("@value")
			v.Type = tag.Text
			return v
		}
	}
	v.Items = slices.Clone(v.Items)
	return v
}
