package syntax

import "strings"

// named parses the expressions that start with a name.
func (p *parser) named() *Expr {
	start := p.pos()
	switch {
	case p.accept("CASE"):
		return p.conditional(start)
	case p.accept("EXISTS", "{"):
		return p.subquery(start, Exists)
	case p.accept("COUNT", "{"):
		return p.subquery(start, Count)
	case p.sees("COLLECT", "{"):
		Refuse(start, "a COLLECT subquery")
	case p.accept("COUNT", "(", "*", ")"):
		return p.build(start, Expr{Op: Call, Name: "count"})
	case p.accept("REDUCE", "("):
		return p.reduce(start)
	case p.sees("ALL", "(") || p.sees("ANY", "(") || p.sees("NONE", "(") || p.sees("SINGLE", "("):
		return p.quantifier(start)
	case p.sees("FILTER", "(") || p.sees("EXTRACT", "("):
		Refuse(start, "the function "+strings.ToLower(p.peek().text)+"()")
	case p.sees("shortestPath", "(") || p.sees("allShortestPaths", "("):
		Refuse(start, p.peek().text+"() outside MATCH")
	}
	if name, ok := p.functionName(); ok {
		call := Expr{Op: Call, Name: name, Distinct: p.accept("DISTINCT")}
		if name == "count" && p.sees(")") {
			p.expected(`an expression or "*"`)
		}
		call.Args = p.listUntil(")")
		return p.build(start, call)
	}
	variable := p.variableExpr()
	if p.accept("{") {
		return p.mapProjection(variable)
	}
	return variable
}

func (p *parser) variableExpr() *Expr {
	start := p.pos()
	return p.build(start, Expr{Op: Variable, Name: p.variable()})
}

// functionName takes a name with any namespaces, and its "(", if they come next.
func (p *parser) functionName() (string, bool) {
	last := p.at
	for p.token(last+1).is(".") && p.token(last+2).isName() {
		last += 2
	}
	if !p.token(last + 1).is("(") {
		return "", false
	}
	var name strings.Builder
	for p.at <= last {
		name.WriteString(strings.ToLower(p.take().text))
	}
	p.at++
	return name.String(), true
}

func (p *parser) conditional(start Pos) *Expr {
	args := make([]*Expr, 2, 4)
	if !p.sees("WHEN") {
		args[0] = p.expr()
	}
	p.expect("WHEN")
	for more := true; more; more = p.accept("WHEN") {
		p.refuseExtendedCase("=", "<>", "<", "<=", ">", ">=", "=~", "IS")
		when := p.expr()
		p.refuseExtendedCase(",")
		p.expect("THEN")
		args = append(args, when, p.expr())
	}
	args[1] = p.optional("ELSE")
	p.expect("END")
	return p.apply(start, Case, args...)
}

func (p *parser) refuseExtendedCase(symbols ...string) {
	p.refuseAny("a comparison or several values after WHEN", symbols)
}

// subquery parses a whole query, or the short form that leaves out MATCH.
func (p *parser) subquery(start Pos, op Op) *Expr {
	e := Expr{Op: op}
	if p.sees("(") || p.token(p.at+1).is("=") {
		e.Query = queryOf(p.match(p.pos(), false))
	} else {
		e.Query = p.query()
	}
	p.expect("}")
	return p.build(start, e)
}

func (p *parser) reduce(start Pos) *Expr {
	total := p.variable()
	p.expect("=")
	initial := p.expr()
	p.expect(",")
	variable, list := p.iteration()
	p.expect("|")
	step := p.expr()
	p.expect(")")
	return p.build(start, Expr{Op: Reduce, Names: []string{variable, total}, Args: []*Expr{list, initial, step}})
}

func (p *parser) quantifier(start Pos) *Expr {
	name := strings.ToLower(p.take().text)
	p.expect("(")
	variable, list := p.iteration()
	p.expect("WHERE")
	test := p.expr()
	p.expect(")")
	return p.build(start, Expr{Op: Quantifier, Name: name, Names: []string{variable}, Args: []*Expr{list, test}})
}

func (p *parser) mapProjection(source *Expr) *Expr {
	e := Expr{Op: MapProjection, Args: []*Expr{source}}
	for more := !p.sees("}"); more; more = p.accept(",") {
		key, value := p.projectedEntry(source)
		e.Names, e.Args = append(e.Names, key), append(e.Args, value)
	}
	p.expect("}")
	return p.build(source.Pos, e)
}

func (p *parser) projectedEntry(source *Expr) (key string, value *Expr) {
	start := p.pos()
	switch {
	case p.accept(".", "*"):
		return "*", nil
	case p.accept("."):
		key = p.name("a property key")
		return key, p.build(start, Expr{Op: Property, Name: key, Args: []*Expr{source}})
	case p.token(p.at + 1).is(":"):
		key = p.name("a key")
		p.at++
		return key, p.expr()
	default:
		value = p.variableExpr()
		return value.Name, value
	}
}
