package cypher

import (
	"iter"
	"maps"
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

// variable is a name in scope.
type variable struct {
	slot int
	staticType
	// outer marks a variable that a subquery takes from the query around it.
	outer bool
}

type scope map[string]variable

// compiler checks a query and lowers it, clause by clause. It reports a fault with syntax.Fail.
type compiler struct {
	*program
	writable         bool
	steps, stepLimit int
	params           []string

	scope scope
	chain
	// used lists the slots of the variables that expressions have mentioned.
	used []int
	// projected is set while the parts of a projection are compiled.
	projected *projected
}

// chain is the operators of one query or subquery, as far as it is compiled.
type chain struct {
	operators []query.Operator
	// needs and subplans come from expressions, and go to the next operator.
	needs    needs
	subplans [][]query.Operator
	// allNeeds is those of all the operators.
	allNeeds needs
}

func (c *compiler) newSlot() int {
	c.width++
	return c.width - 1
}

func (c *compiler) declare(name string, t staticType) int {
	c.scope[name] = variable{slot: c.newSlot(), staticType: t}
	return c.scope[name].slot
}

// declareNew is declare for a name that must not be in scope.
func (c *compiler) declareNew(at syntax.Pos, name string, t staticType) int {
	if _, taken := c.scope[name]; taken {
		syntax.Fail(at, alreadyBound, "the variable %s is already declared", name)
	}
	return c.declare(name, t)
}

// emit adds an operator, after a prefetch of what its expressions read.
func (c *compiler) emit(text string, open opener) *operator {
	if len(c.needs.content)+len(c.needs.hops) > 0 {
		c.operators = append(c.operators, &operator{program: c.program, open: c.needs.open})
		c.allNeeds.addBelow(c.width, c.needs)
	}
	op := &operator{program: c.program, text: text, open: open, inner: c.subplans}
	c.operators, c.needs, c.subplans = append(c.operators, op), needs{}, nil
	return op
}

// nested returns the operators that build emits, as a chain of their own. What
// they read of the rows that they start from is prefetched outside, in batches.
func (c *compiler) nested(build func()) []query.Operator {
	outside, firstSlot := c.chain, c.width
	c.chain = chain{}
	build()
	inside := c.chain
	c.chain = outside
	c.needs.addBelow(firstSlot, inside.allNeeds)
	c.subplans = append(c.subplans, inside.operators)
	return inside.operators
}

// step counts a clause or a part of a pattern against the limit.
func (c *compiler) step(at syntax.Pos) {
	if c.steps++; c.steps > c.stepLimit {
		syntax.Fail(at, syntax.OverLimit, "the query has more than %d clauses and patterns", c.stepLimit)
	}
}

func (c *compiler) statement(q *syntax.Query) *Statement {
	start := c.emit("", func(x *state, next query.Sink) query.Sink {
		return query.Each(next, func(query.Traverser) bool { return push(next, make(row, x.width)) })
	})
	start.translate = func(*state) ([]traversal.Step, bool) { return nil, true }
	columns := c.query(q, false)
	if c.updates {
		c.emit("", finishUpdates(len(columns) > 0))
	}
	slices.Sort(c.params)
	plan := &query.Plan{Operators: c.operators, Params: slices.Compact(c.params), Pushable: min(2, len(c.operators))}
	return &Statement{Plan: plan, Columns: columns, Updates: c.updates}
}

// query emits operators whose results are maps, and returns their columns.
func (c *compiler) query(q *syntax.Query, isSubquery bool) (columns []string) {
	if len(q.Parts) == 1 {
		columns = c.clauses(q.Parts[0], isSubquery)
		c.result(columns)
		return columns
	}
	outside := c.scope
	branches := make([][]query.Operator, len(q.Parts))
	for i, part := range q.Parts {
		c.scope = maps.Clone(outside)
		branches[i] = c.nested(func() {
			own := c.clauses(part, isSubquery)
			if i == 0 {
				columns = own
			} else if !slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(columns))) {
				syntax.Fail(part[0].Position(), "DifferentColumnsInUnion", "the parts of a UNION return different columns: %q and %q", columns, own)
			}
			c.result(columns)
		})
	}
	if q.All {
		c.emit("Union all", union(branches, false))
	} else {
		c.emit("Union", union(branches, len(columns) > 0))
	}
	return columns
}

func (c *compiler) clauses(clauses []syntax.Clause, isSubquery bool) (columns []string) {
	complete := false
	for _, clause := range clauses {
		c.step(clause.Position())
		complete = false
		switch clause := clause.(type) {
		case *syntax.Match:
			c.match(clause)
		case *syntax.Unwind:
			c.unwind(clause)
		case *syntax.Projection:
			if names := c.projection(clause, isSubquery); clause.Return {
				columns, complete = names, true
			}
		default:
			c.update(clause, isSubquery)
			complete = true
		}
	}
	if last := clauses[len(clauses)-1]; !complete && !isSubquery {
		syntax.Fail(last.Position(), invalidComposition, "a query cannot end with %s; add RETURN", last.Keyword())
	}
	return columns
}

// result turns each row into a map of the columns.
func (c *compiler) result(columns []string) {
	slots := make([]int, len(columns))
	for i, name := range columns {
		slots[i] = c.scope[name].slot
	}
	c.emit("", func(_ *state, next query.Sink) query.Sink {
		pairs := make([]value, 2*len(slots))
		return query.Each(next, func(t query.Traverser) bool {
			for i, slot := range slots {
				pairs[2*i], pairs[2*i+1] = query.Text(columns[i]), t.Row[slot]
			}
			return next.Push(query.Traverser{Bulk: 1, Value: query.Map(pairs...)})
		})
	})
}

func union(branches [][]query.Operator, distinct bool) opener {
	return func(x *state, next query.Sink) query.Sink {
		var seen valueSet
		wanted := true
		out := query.SinkFunc(func(t query.Traverser) bool {
			if wanted && (!distinct || seen.add(x, t.Value)) {
				wanted = next.Push(t)
			}
			return wanted && !x.Failed()
		})
		sinks := make([]query.Sink, len(branches))
		for i, branch := range branches {
			sinks[i] = query.Open(x.Run, branch, out)
		}
		return query.Each(next, func(t query.Traverser) bool {
			defer seen.clear(x)
			wanted = true
			for i := 0; i < len(sinks) && (wanted || x.updates) && !x.Failed(); i++ {
				sinks[i].Push(t)
				sinks[i].Flush()
			}
			return wanted && !x.Failed()
		})
	}
}

func (c *compiler) unwind(clause *syntax.Unwind) {
	items, t := c.sequence(clause.List)
	slot := c.declareNew(clause.Pos, clause.Variable, t)
	c.emit("Unwind "+clause.List.Text+" AS "+clause.Variable, eachRow(func(x *state, r row, next query.Sink) bool {
		for item := range items(x, r) {
			if r[slot] = item; !x.Tick() || !push(next, r) {
				return false
			}
		}
		return !x.Failed()
	}))
}

// sequence compiles the list of an UNWIND. A range() is counted out, not built.
func (c *compiler) sequence(e *syntax.Expr) (func(*state, row) iter.Seq[value], staticType) {
	if e.Op == syntax.Call && e.Name == "range" {
		args := c.arguments(e, functions[e.Name].signature)
		return func(x *state, r row) iter.Seq[value] {
			numbers, _ := newRange(call{x, e.Pos, evalAll(x, r, args)})
			return numbers.all
		}, typeOf(anInt)
	}
	list, t := c.expr(e), unknown
	if list.kinds == aList {
		t = list.item()
	}
	return func(x *state, r row) iter.Seq[value] {
		v := list.eval(x, r)
		if v.IsNull() || v.Kind() == query.KindList {
			return slices.Values(v.Items())
		}
		return slices.Values([]value{v})
	}, t
}
