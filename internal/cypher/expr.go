package cypher

import (
	"cmp"
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

type evaluator func(x *state, r row) value

// expr is a compiled expression.
type expr struct {
	eval evaluator
	staticType
	at syntax.Pos
}

func evalAll(x *state, r row, exprs []expr) []value {
	values := make([]value, len(exprs))
	for i, e := range exprs {
		values[i] = e.eval(x, r)
	}
	return values
}

func (c *compiler) expr(e *syntax.Expr) expr {
	if v, ok := c.projected.lookUp(e); ok {
		c.used = append(c.used, v.slot)
		return expr{readSlot(v.slot), v.staticType, e.Pos}
	}
	eval, t := c.form(e)
	return expr{eval, t, e.Pos}
}

func (c *compiler) exprs(list []*syntax.Expr) []expr {
	compiled := make([]expr, len(list))
	for i, e := range list {
		compiled[i] = c.expr(e)
	}
	return compiled
}

func (c *compiler) form(e *syntax.Expr) (evaluator, staticType) {
	switch e.Op {
	case syntax.Literal:
		return constant(query.Stored(e.Value))
	case syntax.Parameter:
		c.params = append(c.params, e.Name)
		return func(x *state, _ row) value { return x.Param(e.Name) }, unknown
	case syntax.Variable:
		v := c.variable(e.Pos, e.Name)
		return readSlot(v.slot), v.staticType
	case syntax.Property:
		return c.property(e), unknown
	case syntax.HasLabels:
		return c.labelTest(e), typeOf(aBool)
	case syntax.Index:
		return c.subscript(e), unknown
	case syntax.Slice:
		return c.slice(e), typeOf(aList)
	case syntax.List:
		return c.list(e)
	case syntax.Map:
		return c.mapLiteral(e), typeOf(aMap)
	case syntax.MapProjection:
		return c.mapProjection(e), typeOf(aMap)
	case syntax.Call:
		return c.call(e)
	case syntax.Case:
		return c.conditional(e), unknown
	case syntax.Comprehension:
		return c.comprehension(e)
	case syntax.Quantifier:
		return c.quantifier(e), typeOf(aBool)
	case syntax.Reduce:
		return c.reduce(e), unknown
	case syntax.PatternComprehension, syntax.Exists, syntax.Count:
		return c.subquery(e)
	case syntax.PatternTest:
		syntax.Fail(e.Pos, "UnexpectedSyntax", "a pattern can only be a condition here; use EXISTS { … }, COUNT { … } or [pattern | value]")
	case syntax.Add, syntax.Subtract, syntax.Multiply, syntax.Divide, syntax.Modulo, syntax.Power:
		return c.arithmetic(e)
	case syntax.Negate, syntax.Plus:
		return c.sign(e)
	}
	holds := c.predicate(e)
	return func(x *state, r row) value { return holds(x, r).value() }, typeOf(aBool)
}

func constant(v value) (evaluator, staticType) {
	return func(*state, row) value { return v }, typeOf(cmp.Or(kindOf(v)&anything, anything))
}

func readSlot(slot int) evaluator { return func(_ *state, r row) value { return r[slot] } }

func (c *compiler) variable(at syntax.Pos, name string) variable {
	v, ok := c.scope[name]
	if !ok {
		c.projected.explainHidden(at, name)
		syntax.Fail(at, "UndefinedVariable", "the variable %s is not defined", name)
	}
	c.used = append(c.used, v.slot)
	return v
}

func (c *compiler) list(e *syntax.Expr) (evaluator, staticType) {
	items := c.exprs(e.Args)
	var itemKinds kinds
	for _, item := range items {
		itemKinds |= item.kinds
	}
	if !slices.ContainsFunc(e.Args, func(item *syntax.Expr) bool { return item.Op != syntax.Literal }) {
		literals := make([]value, len(items))
		for i, item := range e.Args {
			literals[i] = query.Stored(item.Value)
		}
		eval, _ := constant(query.List(literals...))
		return eval, listOf(itemKinds)
	}
	return func(x *state, r row) value { return x.admit(query.List(evalAll(x, r, items)...)) }, listOf(itemKinds)
}

func (c *compiler) mapLiteral(e *syntax.Expr) evaluator {
	items := c.exprs(e.Args)
	return func(x *state, r row) value {
		pairs := make([]value, 0, 2*len(items))
		for i, item := range items {
			pairs = append(pairs, query.Text(e.Names[i]), item.eval(x, r))
		}
		return x.admit(query.Map(pairs...))
	}
}

func (c *compiler) mapProjection(e *syntax.Expr) evaluator {
	const user = "a map projection"
	source, withAll := c.subject(e.Args[0]).require(mapLike, user), slices.Contains(e.Args, nil)
	items := make([]expr, len(e.Names))
	for i, arg := range e.Args[1:] {
		if arg != nil {
			items[i] = c.expr(arg)
		}
	}
	return func(x *state, r row) value {
		v := source.eval(x, r)
		if !x.is(v, mapLike, e.Pos, user) {
			return null
		}
		var pairs []value
		if withAll {
			for key, item := range x.properties(v, e.Pos).Entries() {
				pairs = append(pairs, key, item)
			}
		}
		for i, item := range items {
			if item.eval != nil {
				pairs = append(pairs, query.Text(e.Names[i]), item.eval(x, r))
			}
		}
		return x.admit(query.Map(pairs...))
	}
}

func (c *compiler) conditional(e *syntax.Expr) evaluator {
	subject, _ := constant(null)
	otherwise, simple := subject, e.Args[0] != nil
	if simple {
		subject = c.expr(e.Args[0]).eval
	}
	var applies []func(x *state, r row, subject value) truth
	var results []expr
	for pair := range slices.Chunk(e.Args[2:], 2) {
		if simple {
			when := c.expr(pair[0])
			applies = append(applies, func(x *state, r row, subject value) truth { return equal(subject, when.eval(x, r)) })
		} else {
			when := c.test(pair[0], "WHEN")
			applies = append(applies, func(x *state, r row, _ value) truth { return when(x, r) })
		}
		results = append(results, c.expr(pair[1]))
	}
	if e.Args[1] != nil {
		otherwise = c.expr(e.Args[1]).eval
	}
	return func(x *state, r row) value {
		v := subject(x, r)
		for i, when := range applies {
			if when(x, r, v) == yes {
				return results[i].eval(x, r)
			}
		}
		return otherwise(x, r)
	}
}
