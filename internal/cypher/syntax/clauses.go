package syntax

import "strings"

func (p *parser) query() *Query {
	q := &Query{Parts: [][]Clause{p.clauses()}}
	for p.sees("UNION") {
		at := p.take().start
		all := p.accept("ALL")
		if !all {
			p.accept("DISTINCT")
		}
		if len(q.Parts) > 1 && all != q.All {
			Fail(at, "InvalidClauseComposition", "UNION and UNION ALL cannot be mixed")
		}
		q.All, q.Parts = all, append(q.Parts, p.clauses())
	}
	return q
}

func (p *parser) clauses() []Clause {
	var clauses []Clause
	for {
		clause := p.clause()
		clauses = append(clauses, clause)
		if clause.Keyword() == "RETURN" || p.peek().kind != wordToken || p.sees("UNION") {
			return clauses
		}
	}
}

func (p *parser) clause() Clause {
	at := p.pos()
	switch {
	case p.accept("MATCH"):
		return p.match(at, false)
	case p.accept("OPTIONAL", "MATCH"):
		return p.match(at, true)
	case p.accept("UNWIND"):
		list := p.expr()
		p.expect("AS")
		return &Unwind{at, list, p.variable()}
	case p.accept("WITH"):
		with := p.projection(at)
		with.Where = p.optional("WHERE")
		return with
	case p.accept("RETURN"):
		result := p.projection(at)
		result.Return = true
		return result
	}
	p.refuseOtherClauses()
	return p.update(at)
}

// otherClauses start clauses and commands of Cypher that are not supported.
var otherClauses = [...]string{
	"CALL", "OPTIONAL CALL", "FOREACH", "LOAD CSV", "USE", "USING", "SHOW", "DROP", "START", "EXPLAIN", "PROFILE",
	"CREATE INDEX", "CREATE CONSTRAINT", "CREATE UNIQUE", "CREATE DATABASE", "FINISH", "INSERT", "LET", "FILTER",
	"CREATE RANGE INDEX", "CREATE TEXT INDEX", "CREATE POINT INDEX", "CREATE LOOKUP INDEX", "CREATE FULLTEXT INDEX",
	"CREATE VECTOR INDEX", "CYPHER", "OFFSET", "NODETACH DELETE",
}

func (p *parser) refuseOtherClauses() {
	for _, clause := range otherClauses {
		words := strings.Fields(clause)
		if p.sees(words...) && !p.token(p.at+len(words)).is("=") {
			Refuse(p.pos(), clause)
		}
	}
	if p.sees("ORDER", "BY") {
		Refuse(p.pos(), "ORDER BY outside WITH and RETURN")
	}
}

func (p *parser) update(at Pos) Clause {
	switch {
	case p.accept("CREATE"):
		return &Create{at, commaSeparated(p, p.pattern)}
	case p.accept("MERGE"):
		return p.merge(at)
	case p.accept("SET"):
		return &Set{at, false, commaSeparated(p, p.assignment)}
	case p.accept("REMOVE"):
		return &Set{at, true, commaSeparated(p, p.removal)}
	case p.accept("DELETE"):
		return &Delete{at, false, commaSeparated(p, p.expr)}
	case p.accept("DETACH", "DELETE"):
		return &Delete{at, true, commaSeparated(p, p.expr)}
	}
	p.expected("a clause, such as MATCH or RETURN")
	return nil
}

// optional returns the expression after keyword, or nil if that is not next.
func (p *parser) optional(keyword string) *Expr {
	if p.accept(keyword) {
		return p.expr()
	}
	return nil
}

func (p *parser) match(at Pos, optional bool) *Match {
	patterns := commaSeparated(p, p.pattern)
	return &Match{at, optional, patterns, p.optional("WHERE")}
}

func (p *parser) projection(at Pos) *Projection {
	c := &Projection{Pos: at, Distinct: p.accept("DISTINCT")}
	if c.Star = p.accept("*"); !c.Star || p.accept(",") {
		c.Items = commaSeparated(p, p.item)
	}
	if p.accept("ORDER") {
		p.expect("BY")
		c.Order = commaSeparated(p, p.sortKey)
	}
	c.Skip = p.optional("SKIP")
	c.Limit = p.optional("LIMIT")
	return c
}

func (p *parser) item() Item {
	start := p.pos()
	e := p.expr()
	switch {
	case p.accept("AS"):
		return Item{e, p.variable(), true}
	case e.Op == Variable:
		return Item{Expr: e, Name: e.Name}
	default:
		return Item{Expr: e, Name: p.since(start)}
	}
}

func (p *parser) sortKey() SortKey {
	key := SortKey{Expr: p.expr()}
	if !p.accept("ASC") && !p.accept("ASCENDING") {
		key.Descending = p.accept("DESC") || p.accept("DESCENDING")
	}
	return key
}

func (p *parser) merge(at Pos) *Merge {
	c := &Merge{Pos: at, Pattern: p.pattern()}
	for p.accept("ON") {
		actions := &c.OnMatch
		if p.accept("CREATE") {
			actions = &c.OnCreate
		} else {
			p.expect("MATCH")
		}
		p.expect("SET")
		*actions = append(*actions, commaSeparated(p, p.assignment)...)
	}
	return c
}

func (p *parser) assignment() Assignment {
	target := p.postfix()
	switch {
	case target.Op == HasLabels:
		return Assignment{Kind: AddLabels, Target: target.Args[0], Labels: target.Names}
	case target.Op == Property:
		p.expect("=")
		return Assignment{Kind: SetProperty, Target: target.Args[0], Key: target.Name, Value: p.expr()}
	case target.Op == Index:
		Refuse(target.Pos, "SET with a computed key")
	case target.Op != Variable:
		Fail(target.Pos, unexpectedSyntax, "SET takes a property, a variable or labels")
	case p.accept("+="):
		return Assignment{Kind: AddProperties, Target: target, Value: p.expr()}
	}
	p.expect("=")
	return Assignment{Kind: SetProperties, Target: target, Value: p.expr()}
}

func (p *parser) removal() Assignment {
	target := p.postfix()
	if target.Op == HasLabels {
		return Assignment{Kind: RemoveLabels, Target: target.Args[0], Labels: target.Names}
	}
	if target.Op == Index {
		Refuse(target.Pos, "REMOVE with a computed key")
	}
	if target.Op != Property {
		Fail(target.Pos, unexpectedSyntax, "REMOVE takes a property or labels")
	}
	null := &Expr{Pos: target.Pos, Op: Literal, Text: "null"}
	return Assignment{Kind: SetProperty, Target: target.Args[0], Key: target.Name, Value: null}
}
