package cypher

import (
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// column is one item of WITH or RETURN.
type column struct {
	syntax.Item
	variable
	aggregates bool
}

// assignment fills a slot.
type assignment struct {
	slot int
	expr
}

func (c *compiler) assign(text string, assignments []assignment) {
	if len(assignments) == 0 {
		return
	}
	c.emit(text, eachRow(func(x *state, r row, next query.Sink) bool {
		for i := range assignments {
			r[assignments[i].slot] = assignments[i].eval(x, r)
		}
		return !x.Failed() && push(next, r)
	}))
}

// projection lowers WITH or RETURN, replaces the scope, and returns the columns' names.
func (c *compiler) projection(p *syntax.Projection, isSubquery bool) (names []string) {
	enclosing := c.projected
	parts := &projected{before: c.scope, columns: c.columns(p, isSubquery)}
	c.project(parts, false)
	after, groups := c.outerScope(), slices.ContainsFunc(parts.columns, func(col *column) bool { return col.aggregates })
	if groups {
		c.group(parts, p.Order)
	}
	for _, col := range parts.columns {
		names, after[col.Name] = append(names, col.Name), col.variable
	}
	if p.Distinct {
		c.distinct(parts.columns)
	}
	// ORDER BY and WHERE also see the earlier variables, unless rows were folded.
	c.scope, c.projected = after, parts.afterwards(after)
	if !groups && !p.Distinct {
		c.scope, c.projected = maps.Clone(parts.before), enclosing
		maps.Copy(c.scope, after)
	}
	c.orderAndPage(p)
	c.projected = c.projected.withoutAggregates()
	c.filter(p.Where)
	c.scope, c.projected = after, enclosing
	for _, item := range p.Items {
		if !p.Return && !item.Aliased && item.Expr.Op != syntax.Variable {
			syntax.Fail(item.Expr.Pos, "NoExpressionAlias", "an expression in WITH needs a name: add AS")
		}
	}
	return names
}

// outerScope returns what stays in scope through the projections of a subquery.
func (c *compiler) outerScope() scope {
	outer := maps.Clone(c.scope)
	maps.DeleteFunc(outer, func(_ string, v variable) bool { return !v.outer })
	return outer
}

func (c *compiler) columns(p *syntax.Projection, isSubquery bool) (columns []*column) {
	items := p.Items
	if p.Star {
		items = append(c.starItems(p.Pos), items...)
		if len(items) == 0 && p.Return && !isSubquery {
			syntax.Fail(p.Pos, "NoVariablesInScope", "RETURN * has no variables to return")
		}
	}
	taken := map[string]bool{}
	for _, item := range items {
		if c.step(item.Expr.Pos); taken[item.Name] {
			syntax.Fail(item.Expr.Pos, "ColumnNameConflict", "two columns are named %s", item.Name)
		}
		taken[item.Name] = true
		columns = append(columns, &column{Item: item, aggregates: item.Expr.Any(isAggregate)})
	}
	return columns
}

func (c *compiler) starItems(at syntax.Pos) (items []syntax.Item) {
	for _, name := range slices.Sorted(maps.Keys(c.scope)) {
		items = append(items, syntax.Item{Name: name, Expr: variableExpr(at, name)})
	}
	return items
}

func variableExpr(at syntax.Pos, name string) *syntax.Expr {
	return &syntax.Expr{Pos: at, Op: syntax.Variable, Name: name, Text: display(name)}
}

// project computes the columns that aggregate, or those that do not.
func (c *compiler) project(parts *projected, aggregating bool) {
	assignments, text := c.compileColumns(parts, aggregating)
	c.assign(text, assignments)
}

func (c *compiler) compileColumns(parts *projected, aggregating bool) (assignments []assignment, text string) {
	var texts []string
	for _, col := range parts.columns {
		if col.aggregates != aggregating {
			continue
		}
		compiled := c.expr(col.Expr)
		if col.Expr.Op == syntax.Variable || isAggregate(col.Expr) {
			col.variable = variable{slot: c.used[len(c.used)-1], staticType: compiled.staticType}
			col.outer = col.Name == col.Expr.Name && c.scope[col.Name].outer
			continue
		}
		col.variable = variable{slot: c.newSlot(), staticType: compiled.staticType}
		assignments, texts = append(assignments, assignment{col.slot, compiled}), append(texts, col.Expr.Text)
	}
	return assignments, "Project " + strings.Join(texts, ", ")
}

// group emits the aggregation, and then the columns that are made from its results.
func (c *compiler) group(parts *projected, order []syntax.SortKey) {
	var g grouping
	var keyTexts, callTexts []string
	keyScope := c.outerScope()
	for _, col := range parts.columns {
		if col.aggregates {
			c.gatherAggregates(parts, col.Expr)
			continue
		}
		g.keys, keyTexts = append(g.keys, col.slot), append(keyTexts, col.Expr.Text)
		if col.Expr.Op == syntax.Variable {
			keyScope[col.Expr.Name] = col.variable
		}
	}
	for _, key := range order {
		c.gatherSortAggregates(parts, key.Expr)
	}
	g.aggregates = parts.aggregates
	for _, a := range g.aggregates {
		callTexts = append(callTexts, a.call.Text)
	}
	text := "Aggregate " + strings.Join(callTexts, ", ")
	if len(keyTexts) > 0 {
		text += " by " + strings.Join(keyTexts, ", ")
	}
	c.emit(text, g.open)
	c.scope, c.projected = keyScope, parts.besideAggregates()
	c.project(parts, true)
}

// gatherAggregates compiles the aggregating calls in e, on the rows before they are folded.
func (c *compiler) gatherAggregates(parts *projected, e *syntax.Expr) {
	e.Any(func(call *syntax.Expr) bool {
		if !isAggregate(call) || parts.aggregateFor(call) != nil {
			return false
		}
		for _, arg := range call.Args {
			if arg.Any(isAggregate) {
				syntax.Fail(arg.Pos, "NestedAggregation", "an aggregate cannot be inside another")
			}
			if arg.Any(isRandom) {
				syntax.Fail(arg.Pos, nonConstant, "rand() cannot be inside an aggregate")
			}
		}
		c.step(call.Pos)
		a := aggregators[call.Name]
		parts.aggregates = append(parts.aggregates, aggregate{a, call, c.arguments(call, a.signature), c.newSlot()})
		return false
	})
}

// gatherSortAggregates is gatherAggregates for ORDER BY, where a call that is
// not among the columns may use only the variables that they pass on.
func (c *compiler) gatherSortAggregates(parts *projected, e *syntax.Expr) {
	before := c.scope
	c.scope = c.outerScope()
	for _, col := range parts.columns {
		if col.Expr.Op == syntax.Variable && col.Name == col.Expr.Name {
			c.scope[col.Name] = col.variable
		}
	}
	c.gatherAggregates(parts, e)
	c.scope = before
}

func isRandom(e *syntax.Expr) bool { return e.Op == syntax.Call && e.Name == "rand" }

func (c *compiler) distinct(columns []*column) {
	slots := make([]int, len(columns))
	for i, col := range columns {
		slots[i] = col.slot
	}
	c.emit("Distinct", func(x *state, next query.Sink) query.Sink {
		var seen valueSet
		var tuple []value
		return &sink{next: next, flush: func() { seen.clear(x) }, push: func(r row) bool {
			tuple = pick(tuple[:0], r, slots)
			return x.Tick() && (!seen.add(x, tuple...) || push(next, r))
		}}
	})
}

func (c *compiler) filter(where *syntax.Expr) {
	if where != nil {
		c.emitFilter(where.Text, c.test(where, "WHERE"))
	}
}

func (c *compiler) emitFilter(text string, tests ...test) {
	if text != "" {
		text = "Filter " + text
	}
	c.emit(text, func(x *state, next query.Sink) query.Sink {
		return query.Each(next, func(t query.Traverser) bool {
			for _, holds := range tests {
				if holds(x, t.Row) != yes {
					return !x.Failed()
				}
			}
			return next.Push(t)
		})
	})
}
