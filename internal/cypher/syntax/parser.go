package syntax

import (
	"strconv"
	"unicode/utf8"
)

const unexpectedSyntax = "UnexpectedSyntax"

// maxOperators bounds one chain, such as a OR b OR c. With the limit on nesting,
// it keeps every recursion over the tree shallow, whatever text a client sends.
const maxOperators = 5000

// Parse returns the tree of one query, whose expressions nest at most so deep.
func Parse(text string, maxNesting int) (q *Query, fault *Error) {
	fault = Catch(func() {
		for at, r := range text {
			if _, size := utf8.DecodeRuneInString(text[at:]); r == utf8.RuneError && size == 1 {
				Fail(Pos(at), "InvalidUnicodeCharacter", "the query is not valid UTF-8")
			}
		}
		p := parser{text: text, tokens: tokenize(text), maxNesting: maxNesting}
		whole := p.query()
		p.accept(";")
		if p.peek().kind != endToken {
			p.expected("the end of the query")
		}
		q = whole
	})
	return q, fault
}

type parser struct {
	text                string
	tokens              []token
	at                  int
	nesting, maxNesting int
	chains              int // chained comparisons so far
}

func (p *parser) token(i int) token { return p.tokens[min(i, len(p.tokens)-1)] }
func (p *parser) peek() token       { return p.token(p.at) }
func (p *parser) pos() Pos          { return p.peek().start }

func (p *parser) take() token {
	p.at++
	return p.token(p.at - 1)
}

// since returns the text from start to the end of the last token taken.
func (p *parser) since(start Pos) string { return p.text[start:p.token(p.at-1).end] }

// sees reports whether the given keywords and symbols come next.
func (p *parser) sees(texts ...string) bool {
	for i, text := range texts {
		if !p.token(p.at + i).is(text) {
			return false
		}
	}
	return true
}

// accept takes the given keywords and symbols if they all come next.
func (p *parser) accept(texts ...string) bool {
	if !p.sees(texts...) {
		return false
	}
	p.at += len(texts)
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

func (p *parser) expected(what string) {
	t := p.peek()
	// After a label, "|" may also lead to a comprehension's result, so this is known only now.
	if t.is("|") && p.at >= 2 && p.token(p.at-2).is(":") {
		p.refuseLabelExpression("|")
	}
	if t.kind == endToken {
		Fail(t.start, unexpectedSyntax, "expected %s, found the end of the query", what)
	}
	Fail(t.start, unexpectedSyntax, "expected %s, found %.40q", what, p.text[t.start:t.end])
}

// refuseAny refuses a feature if one of the symbols that start it comes next.
func (p *parser) refuseAny(feature string, symbols []string) {
	for _, symbol := range symbols {
		if p.sees(symbol) {
			Refuse(p.pos(), feature)
		}
	}
}

// name takes a label, a type or a key.
func (p *parser) name(what string) string {
	if !p.peek().isName() {
		p.expected(what)
	}
	return p.take().text
}

// variable is name for a variable, where the empty name stands for none.
func (p *parser) variable() string {
	if p.peek().text == "" {
		p.expected("a variable")
	}
	return p.name("a variable")
}

// nest guards a recursion: defer p.nest()().
func (p *parser) nest() func() {
	if p.nesting++; p.nesting > p.maxNesting {
		Fail(p.pos(), OverLimit, "expressions nest more than %d deep", p.maxNesting)
	}
	return func() { p.nesting-- }
}

func commaSeparated[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}
