package cypher

import (
	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// subquery is a chain of operators that runs to its end for one row at a time.
type subquery struct {
	number    int
	operators []query.Operator
}

type openSubquery struct {
	sink  query.Sink
	yield func(query.Traverser) bool
}

func (c *compiler) newSubquery(build func()) subquery {
	c.subqueries++
	number := c.subqueries - 1
	return subquery{number, c.nested(build)}
}

// run yields the results for r until yield returns false.
func (s subquery) run(x *state, r row, yield func(query.Traverser) bool) {
	open := x.opened[s.number]
	if open == nil {
		open = &openSubquery{}
		open.sink = query.Open(x.Run, s.operators, query.SinkFunc(func(t query.Traverser) bool {
			if open.yield != nil && !open.yield(t) {
				open.yield = nil
			}
			return open.yield != nil
		}))
		x.opened[s.number] = open
	}
	outer := x.seed
	x.seed, open.yield = r, yield
	push(open.sink, r)
	open.sink.Flush()
	x.seed = outer
}

// subquery compiles the expressions that hold a query.
func (c *compiler) subquery(e *syntax.Expr) (evaluator, staticType) {
	if e.Op == syntax.PatternTest {
		for _, element := range e.Query.Parts[0][0].(*syntax.Match).Patterns[0].Elements() {
			if element.Variable != "" {
				c.variable(element.Pos, element.Variable)
			}
		}
	}
	outside, projected := c.scope, c.projected
	c.scope, c.projected = scope{}, projected.forSubquery()
	for name, v := range outside {
		v.outer = true
		c.scope[name] = v
	}
	s := c.newSubquery(func() { c.subqueryBody(e) })
	item := c.scope[syntax.ComprehensionColumn]
	c.scope, c.projected = outside, projected
	switch e.Op {
	case syntax.PatternComprehension:
		return func(x *state, r row) value {
			var list listBuilder
			s.run(x, r, func(t query.Traverser) bool { return list.add(x, t.Row[item.slot]) })
			return list.finish(x)
		}, listOf(item.kinds)
	case syntax.Count:
		return func(x *state, r row) value {
			var count int64
			s.run(x, r, func(query.Traverser) bool { count++; return true })
			return query.Int(count)
		}, typeOf(anInt)
	default:
		return func(x *state, r row) value {
			found := false
			s.run(x, r, func(query.Traverser) bool { found = true; return false })
			return query.Bool(found)
		}, typeOf(aBool)
	}
}

func (c *compiler) subqueryBody(e *syntax.Expr) {
	switch clauses := e.Query.Parts[0]; {
	case len(e.Query.Parts) > 1:
		c.query(e.Query, true)
	case e.Op == syntax.PatternComprehension:
		c.clauses(clauses[:1], true)
		item := c.expr(clauses[1].(*syntax.Projection).Items[0].Expr)
		c.assign("", []assignment{{c.declare(syntax.ComprehensionColumn, item.staticType), item}})
	default:
		c.clauses(clauses, true)
	}
}
