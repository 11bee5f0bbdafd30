package cypher

import (
	"maps"
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// iteration is the "x IN list" of a comprehension, a quantifier or reduce().
type iteration struct {
	list expr
	slot int
	// readsContent tells that the items' labels or properties are read.
	readsContent bool
}

// iteration compiles the list of e, and calls body with e's variables in scope.
func (c *compiler) iteration(e *syntax.Expr, body func(item staticType)) iteration {
	it := iteration{list: c.expr(e.Args[0]).require(aList, "IN")}
	outside, projected := c.scope, c.projected
	c.scope, c.projected = maps.Clone(outside), projected.withLocals(e.Names...)
	it.slot = c.declare(e.Names[0], it.list.item())
	body(it.list.item())
	it.readsContent = slices.Contains(c.needs.content, it.slot)
	c.scope, c.projected = outside, projected
	return it
}

// each binds the items in turn until visit returns false. It reports whether there was a list.
func (it iteration) each(x *state, r row, visit func() bool) bool {
	list := it.list.eval(x, r)
	if !x.is(list, aList, it.list.at, "IN") {
		return false
	}
	if p := x.Prefetcher(); p != nil && it.readsContent {
		query.PrefetchContent(p, []query.Traverser{{Value: list}})
	}
	for _, item := range list.Items() {
		if r[it.slot] = item; !x.Tick() || !visit() {
			break
		}
	}
	r[it.slot] = null
	return true
}

// listBuilder gathers a list within the memory limit.
type listBuilder struct {
	items []value
	held  holding
}

func (b *listBuilder) add(x *state, item value) bool {
	b.items = append(b.items, item)
	return b.held.charge(x, item.Size())
}

func (b *listBuilder) finish(x *state) value {
	b.held.release(x)
	return x.admit(query.List(b.items...))
}

func (c *compiler) comprehension(e *syntax.Expr) (evaluator, staticType) {
	var keep test
	var result expr
	it := c.iteration(e, func(item staticType) {
		if e.Args[1] != nil {
			keep = c.test(e.Args[1], "WHERE")
		}
		result = expr{eval: readSlot(c.scope[e.Names[0]].slot), staticType: item}
		if e.Args[2] != nil {
			result = c.expr(e.Args[2])
		}
	})
	return func(x *state, r row) value {
		var list listBuilder
		if !it.each(x, r, func() bool { return keep != nil && keep(x, r) != yes || list.add(x, result.eval(x, r)) }) {
			return null
		}
		return list.finish(x)
	}, listOf(result.kinds)
}

func (c *compiler) quantifier(e *syntax.Expr) evaluator {
	var holds test
	it := c.iteration(e, func(staticType) { holds = c.test(e.Args[1], "WHERE") })
	// Each quantifier is settled by so many items with one answer.
	settling, enough := yes, 1
	switch e.Name {
	case "all":
		settling = no
	case "single":
		enough = 2
	}
	return func(x *state, r row) value {
		var counts [yes + 1]int
		switch isList := it.each(x, r, func() bool { counts[holds(x, r)]++; return counts[settling] < enough }); {
		case counts[settling] == enough:
			return query.Bool(e.Name == "any")
		case !isList || counts[maybe] > 0:
			return null
		case e.Name == "single":
			return query.Bool(counts[yes] == 1)
		default:
			return query.Bool(e.Name != "any")
		}
	}
}

func (c *compiler) reduce(e *syntax.Expr) evaluator {
	start := c.expr(e.Args[1])
	var total int
	var step expr
	it := c.iteration(e, func(staticType) {
		total = c.declare(e.Names[1], unknown)
		step = c.expr(e.Args[2])
	})
	return func(x *state, r row) value {
		r[total] = start.eval(x, r)
		if !it.each(x, r, func() bool { r[total] = step.eval(x, r); return true }) {
			return null
		}
		return r[total]
	}
}
