package syntax

import (
	"errors"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
)

func (p *parser) atom() *Expr {
	t := p.peek()
	switch {
	case t.kind == numberToken:
		return p.literal(t.start, numberValue(t.start, "", t.text))
	case t.is("-") && p.token(p.at+1).kind == numberToken:
		p.at++
		return p.literal(t.start, numberValue(t.start, "-", p.peek().text))
	case t.kind == stringToken:
		return p.literal(t.start, graph.Text(t.text))
	case t.kind == parameterToken:
		return p.build(t.start, Expr{Op: Parameter, Name: p.take().text})
	case t.is("TRUE") || t.is("FALSE"):
		return p.literal(t.start, graph.Bool(t.is("TRUE")))
	case t.is("NULL"):
		return p.literal(t.start, graph.Value{})
	case t.is("("):
		return p.parenthesized()
	case t.is("["):
		return p.bracketed()
	case t.is("{"):
		return p.mapLiteral()
	case !t.isName() || isReserved(t):
		p.expected("an expression")
	}
	return p.named()
}

// isReserved holds for the keywords that would hide a missing expression if
// they were taken for variables.
func isReserved(t token) bool {
	for _, word := range [...]string{"RETURN", "WHERE", "WITH", "UNWIND", "UNION", "AS", "AND", "OR", "XOR", "NOT", "WHEN", "THEN", "ELSE"} {
		if t.is(word) {
			return true
		}
	}
	return false
}

// literal takes one token, which stands for value.
func (p *parser) literal(start Pos, value graph.Value) *Expr {
	p.at++
	return p.build(start, Expr{Op: Literal, Value: value})
}

func numberValue(at Pos, sign, digits string) graph.Value {
	lower := strings.ToLower(digits)
	prefixed := strings.HasPrefix(lower, "0x") || strings.HasPrefix(lower, "0o")
	switch {
	case strings.Contains(lower, "_"):
	case !prefixed && strings.ContainsAny(lower, ".e"):
		f, err := strconv.ParseFloat(sign+lower, 64)
		if err == nil {
			return graph.Float(f)
		}
		if errors.Is(err, strconv.ErrRange) {
			Fail(at, "FloatingPointOverflow", "%.40s is too large for a float", sign+digits)
		}
	case prefixed || lower == "0" || lower[0] != '0':
		n, err := strconv.ParseInt(sign+lower, 0, 64)
		if err == nil {
			return graph.Int(n)
		}
		if errors.Is(err, strconv.ErrRange) {
			Fail(at, "IntegerOverflow", "%.40s does not fit in a 64-bit integer", sign+digits)
		}
	}
	Fail(at, "InvalidNumberLiteral", "%.40s is not a number", sign+digits)
	return graph.Value{}
}

func (p *parser) parenthesized() *Expr {
	start := p.pos()
	if p.startsChain(p.at) {
		defer p.nest()()
		pattern := &Pattern{Pos: start}
		p.chain(pattern)
		return p.build(start, Expr{Op: PatternTest, Query: queryOf(&Match{Pos: start, Patterns: []*Pattern{pattern}})})
	}
	p.expect("(")
	inner := p.expr()
	p.expect(")")
	return inner
}

func queryOf(clauses ...Clause) *Query { return &Query{Parts: [][]Clause{clauses}} }

// bracketed parses a list or a comprehension.
func (p *parser) bracketed() *Expr {
	open := p.take()
	named := p.peek().isName()
	switch {
	case named && p.token(p.at+1).is("IN") && !p.sees("NULL") && !p.sees("TRUE") && !p.sees("FALSE") && !p.holds(open, ","):
		variable, list := p.iteration()
		args := []*Expr{list, p.optional("WHERE"), p.optional("|")}
		p.expect("]")
		return p.build(open.start, Expr{Op: Comprehension, Names: []string{variable}, Args: args})
	case (p.startsChain(p.at) || named && p.token(p.at+1).is("=") && p.startsChain(p.at+2)) && p.holds(open, "|"):
		defer p.nest()()
		match := &Match{Pos: p.pos(), Patterns: []*Pattern{p.pattern()}, Where: p.optional("WHERE")}
		p.expect("|")
		result := &Projection{Pos: p.pos(), Return: true, Items: []Item{{p.expr(), ComprehensionColumn, true}}}
		p.expect("]")
		return p.build(open.start, Expr{Op: PatternComprehension, Query: queryOf(match, result)})
	}
	return p.apply(open.start, List, p.listUntil("]")...)
}

// holds reports whether symbol is still to come between open and its closing
// bracket, outside any inner brackets.
func (p *parser) holds(open token, symbol string) bool {
	for i := p.at; i < open.closer; i = max(i, p.tokens[i].closer) + 1 {
		if p.tokens[i].is(symbol) {
			return true
		}
	}
	return false
}

func (p *parser) listUntil(closer string) (items []*Expr) {
	if !p.sees(closer) {
		items = commaSeparated(p, p.expr)
	}
	p.expect(closer)
	return items
}

// iteration parses x IN list.
func (p *parser) iteration() (variable string, list *Expr) {
	variable = p.variable()
	p.expect("IN")
	return variable, p.expr()
}

func (p *parser) mapLiteral() *Expr {
	start, e := p.take().start, Expr{Op: Map}
	for more := !p.sees("}"); more; more = p.accept(",") {
		e.Names = append(e.Names, p.name("a key"))
		p.expect(":")
		e.Args = append(e.Args, p.expr())
	}
	p.expect("}")
	return p.build(start, e)
}
