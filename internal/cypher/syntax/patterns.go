package syntax

import (
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

const invalidRelationship = "InvalidRelationshipPattern"

func (p *parser) pattern() *Pattern {
	pattern := &Pattern{Pos: p.pos()}
	if p.token(p.at + 1).is("=") {
		pattern.Variable = p.variable()
		p.at++
	}
	switch {
	case p.accept("shortestPath", "("):
		pattern.Shortest = OneShortest
	case p.accept("allShortestPaths", "("):
		pattern.Shortest = AllShortest
	case p.sees("SHORTEST") || p.sees("ANY") || p.sees("ALL"):
		Refuse(p.pos(), "a path selector")
	}
	enclosed := pattern.Shortest != EveryPath || p.sees("(", "(") && p.accept("(")
	p.chain(pattern)
	if enclosed {
		p.expect(")")
		p.refuseQuantifier()
	}
	return pattern
}

func (p *parser) refuseQuantifier() {
	p.refuseAny("a quantified path pattern", []string{"{", "+", "*"})
}

func (p *parser) chain(pattern *Pattern) {
	pattern.Nodes = append(pattern.Nodes, p.node())
	for p.sees("-") || p.sees("<", "-") {
		pattern.Rels = append(pattern.Rels, p.relationship())
		p.refuseQuantifier()
		pattern.Nodes = append(pattern.Nodes, p.node())
	}
	if p.sees("(", "(") {
		Refuse(p.pos(), "a quantified path pattern")
	}
}

func (p *parser) node() *Element {
	node := &Element{Pos: p.pos()}
	p.expect("(")
	if p.peek().isName() {
		node.Variable = p.variable()
	}
	node.Labels = p.labels()
	p.refuseLabelExpression("IS")
	node.Properties = p.patternProperties()
	p.expect(")")
	return node
}

func (p *parser) labels() []string {
	var labels []string
	for p.accept(":") {
		labels = append(labels, p.label())
	}
	return labels
}

func (p *parser) label() string {
	p.refuseLabelExpression("!", "%", "(")
	if p.peek().kind == parameterToken {
		Refuse(p.pos(), "a computed label")
	}
	label := p.name("a label")
	p.refuseLabelExpression("&")
	return label
}

func (p *parser) refuseLabelExpression(symbols ...string) { p.refuseAny("a label expression", symbols) }

func (p *parser) patternProperties() (properties *Expr) {
	if p.sees("{") || p.peek().kind == parameterToken {
		properties = p.atom()
	}
	if p.sees("WHERE") {
		Refuse(p.pos(), "WHERE inside a pattern")
	}
	return properties
}

func (p *parser) relationship() *Rel {
	rel := &Rel{Element: Element{Pos: p.pos()}, Direction: view.Both, Min: 1, Max: 1}
	left := p.accept("<")
	p.expect("-")
	if p.accept("[") {
		p.relationshipDetail(rel)
		p.expect("]")
	}
	p.expect("-")
	switch right := p.accept(">"); {
	case right && !left:
		rel.Direction = view.Out
	case left && !right:
		rel.Direction = view.In
	}
	return rel
}

func (p *parser) relationshipDetail(rel *Rel) {
	if p.peek().isName() {
		rel.Variable = p.variable()
	}
	for more := p.accept(":"); more; more = p.accept("|", ":") || p.accept("|") {
		rel.Labels = append(rel.Labels, p.label())
	}
	if p.sees("..") {
		Fail(p.pos(), invalidRelationship, "a range of lengths starts with *")
	}
	if rel.VarLength = p.accept("*"); rel.VarLength {
		rel.Min, rel.Max = p.length(1), Unbounded
		if exact := p.token(p.at-1).kind == numberToken; p.accept("..") {
			rel.Max = p.length(Unbounded)
		} else if exact {
			rel.Max = rel.Min
		}
	}
	rel.Properties = p.patternProperties()
}

func (p *parser) length(absent int) int {
	if p.sees("-") {
		Fail(p.pos(), invalidRelationship, "a length cannot be negative")
	}
	if p.peek().kind != numberToken {
		return absent
	}
	at := p.pos()
	n := numberValue(at, "", p.take().text)
	if n.Kind() != graph.KindInt {
		Fail(at, invalidRelationship, "a length is a whole number")
	}
	return int(min(n.Int(), Unbounded))
}

// startsChain reports whether the tokens from i have the shape of a node, a
// relationship and the start of another node. That tells a pattern from an
// expression in parentheses, with no backtracking.
func (p *parser) startsChain(i int) bool {
	skip := func(symbol string) bool {
		t := p.token(i)
		if t.is(symbol) {
			i++
		}
		return t.is(symbol)
	}
	skipBracketed := func(symbol string) {
		if t := p.token(i); t.is(symbol) && t.closer > 0 {
			i = t.closer + 1
		}
	}
	if !skip("(") {
		return false
	}
	if p.token(i).isName() {
		i++
	}
	for skip(":") || skip("|") || skip("&") {
		i++
	}
	if p.token(i).kind == parameterToken && !p.token(i-1).is("(") {
		i++
	}
	skipBracketed("{")
	if !skip(")") {
		return false
	}
	skip("<")
	if !skip("-") {
		return false
	}
	skipBracketed("[")
	if !skip("-") {
		return false
	}
	skip(">")
	return skip("(")
}
