package journal

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/graphver/graphver/graph"
)

// A document is an element's exported line with an "op". A removed element is
// shown as it last was, and an updated one has its earlier self under "before".

type element interface {
	graph.Element
	AppendJSON(dst []byte) []byte
}

// AppendDocument appends a change as one line of the journal, with its line break.
func AppendDocument[E element](dst []byte, c graph.Change[E]) []byte {
	op, shown := c.Op(), c.New
	if op == graph.Removed {
		shown = c.Old
	}
	dst = shown.AppendJSON(dst)
	dst = append(append(append(dst[:len(dst)-1], `,"op":"`...), op...), '"')
	if op == graph.Updated {
		dst = c.Old.AppendJSON(append(dst, `,"before":`...))
	}
	return append(dst, '}', '\n')
}

var errDocument = errors.New("a document is malformed")

// scanner reads documents in exactly the form that AppendDocument writes, which
// the checksum vouches for. That is several times faster than encoding/json.
// Its first error sticks and ends the input.
type scanner struct {
	rest []byte
	err  error
}

func (s *scanner) fail() { s.rest, s.err = nil, errDocument }

func (s *scanner) accept(literal string) bool {
	if len(s.rest) < len(literal) || string(s.rest[:len(literal)]) != literal {
		return false
	}
	s.rest = s.rest[len(literal):]
	return true
}

func (s *scanner) expect(literal string) {
	if !s.accept(literal) {
		s.fail()
	}
}

// token cuts off one JSON string or object.
func (s *scanner) token() []byte {
	depth, quoted := 0, false
	for i := 0; i < len(s.rest); i++ {
		switch c := s.rest[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case !quoted && c == '{':
			depth++
		case !quoted && c == '}':
			depth--
		}
		if depth == 0 && !quoted {
			token := s.rest[:i+1]
			s.rest = s.rest[i+1:]
			return token
		}
	}
	s.fail()
	return nil
}

func (s *scanner) text(name string) string {
	s.expect(name)
	token := s.token()
	if len(token) >= 2 && bytes.IndexByte(token, '\\') < 0 {
		return string(token[1 : len(token)-1])
	}
	var text string
	if json.Unmarshal(token, &text) != nil {
		s.fail()
	}
	return text
}

func (s *scanner) properties() (p graph.Properties) {
	s.expect(`,"properties":`)
	if !s.accept("{}") && p.UnmarshalJSON(s.token()) != nil {
		s.fail()
	}
	return p
}

func scanNode(s *scanner) graph.Node {
	return graph.Node{ID: s.text(`{"type":"node","id":`), Label: s.text(`,"label":`), Properties: s.properties()}
}

func scanEdge(s *scanner) graph.Edge {
	return graph.Edge{
		ID: s.text(`{"type":"edge","id":`), From: s.text(`,"from":`), To: s.text(`,"to":`),
		Label: s.text(`,"label":`), Properties: s.properties(),
	}
}

func scanDocument[E element](s *scanner, scan func(*scanner) E) (c graph.Change[E]) {
	switch shown := scan(s); {
	case s.accept(`,"op":"added"`):
		c.New = shown
	case s.accept(`,"op":"removed"`):
		c.Old = shown
	default:
		s.expect(`,"op":"updated","before":`)
		c.New, c.Old = shown, scan(s)
		s.expect("}")
	}
	s.expect("}\n")
	return c
}
