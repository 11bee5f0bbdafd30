package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// chain is the operators of one traversal, and what is known as they are added.
type chain struct {
	*lowerer
	ops      []*op
	rest     []call          // the steps still to come
	shape    traversal.Shape // what flows out of ops, or 0 if that is not known
	start    bool            // its input is the empty traverser that starts a run
	inRepeat bool            // it is flushed once for each round of a repeat
	inBranch bool            // it is a branch of a union or a choice
	sorted   bool            // an order step came before
	hops     int             // steps so far that multiply traversers
	weight   int             // operators that opening it opens, nested ones included
}

func (c *chain) lower(steps []Step) {
	for c.rest = groupModulators(resolveConnectives(steps)); len(c.rest) > 0; {
		s := c.rest[0]
		c.rest = c.rest[1:]
		rule := c.rule(s.Step)
		rule.check(s)
		rule.lower(c, s)
	}
}

// child lowers a traversal that is run for one traverser at a time.
func (c *chain) child(s call, arg Arg) *chain {
	return c.lowerChild(s, arg, &chain{shape: c.shape})
}

func (c *chain) lowerChild(s call, arg Arg, child *chain) *chain {
	t, ok := arg.(*Traversal)
	if !ok {
		s.refuse("takes a traversal, not %s", describe(arg))
	}
	child.lowerer = c.lowerer
	child.lower(t.Steps)
	c.grow(child.weight, s.Position)
	return child
}

// grow counts operators. A step can stand for several, and a subgraph's tests
// are repeated after every step, so the limit on steps is not enough.
func (c *chain) grow(operators int, at query.Position) {
	const perStep = 8
	if c.weight += operators; c.weight/perStep > c.limits.Steps {
		refuse(query.Errorf(query.ErrLimit, at, "the query expands to more steps than the limit of %d", c.limits.Steps))
	}
}

func (c *chain) children(s call) []*chain {
	children := make([]*chain, len(s.Args))
	for i, arg := range s.Args {
		children[i] = c.child(s, arg)
	}
	return children
}

// add appends an operator that gives results of an unknown shape, unless it filters.
func (c *chain) add(s call, traits trait, open func(run *query.Run, next sink) sink) *op {
	o := &op{call: s, traits: traits, open: open, oneByOne: c.oneByOne}
	c.ops = append(c.ops, o)
	c.weight++
	if !o.is(filters) {
		c.shape = 0
	}
	return o
}

func (c *chain) atStart() bool { return c.start && len(c.ops) == 0 }

func (c *chain) nextIs(name string) bool { return len(c.rest) > 0 && c.rest[0].Name == name }

func (c *chain) has(t trait) bool {
	return slices.ContainsFunc(c.ops, func(o *op) bool { return o.is(t) })
}

func (c *chain) open(run *query.Run, next sink) sink {
	for _, o := range slices.Backward(c.ops) {
		next = o.Open(run, next)
	}
	return next
}

// asBranch translates the whole chain for use inside another step.
func (c *chain) asBranch(run *query.Run) ([]traversal.Step, bool) {
	var steps []traversal.Step
	for _, o := range c.ops {
		translated, ok := o.Translate(run)
		if !ok || o.is(wholeOnly) {
			return nil, false
		}
		steps = append(steps, translated...)
	}
	return steps, len(steps) > 0
}

// translateBranches returns the translation of a step of that kind over the chains.
func translateBranches(kind traversal.Kind, chains ...*chain) func(*query.Run) ([]traversal.Step, bool) {
	return func(run *query.Run) ([]traversal.Step, bool) {
		step := traversal.Step{Kind: kind, Branches: make([][]traversal.Step, len(chains))}
		for i, c := range chains {
			var ok bool
			if step.Branches[i], ok = c.asBranch(run); !ok {
				return nil, false
			}
		}
		return []traversal.Step{step}, len(chains) > 0
	}
}

// warm is the chain's warmer. It lets a parent read ahead for a whole batch what
// the chain would read for one traverser at a time.
func (c *chain) warm(run *query.Run, elements []view.Ref, _ bool) []view.Ref {
	for i, o := range c.ops {
		switch {
		case len(elements) == 0:
			return nil
		case o.warm != nil:
			elements = o.warm(run, elements, i+1 < len(c.ops))
		}
	}
	return nil
}

func warmChains(chains ...*chain) warmer {
	warmers := make([]warmer, len(chains))
	for i, c := range chains {
		warmers[i] = c.warm
	}
	return warmAll(warmers...)
}

// moveTo makes v the traverser's value, and the next item of its path.
func (l *lowerer) moveTo(t *traverser, v value) {
	t.Value = v
	if l.paths {
		t.Trail = t.Trail.Then(v, nil)
	}
}

// fresh returns a traverser with no history.
func (l *lowerer) fresh(v value) traverser {
	t := traverser{Bulk: 1}
	l.moveTo(&t, v)
	return t
}

// test decides on a traverser. After a failure of the run its answer means nothing.
type test func(t traverser) bool

// evaluator computes a value from a traverser, or reports that there is none.
type evaluator func(t traverser) (value, bool)

// filter adds a step that keeps the traversers that pass.
func (c *chain) filter(s call, traits trait, open func(run *query.Run) test) *op {
	return c.add(s, traits|filters, func(run *query.Run, next sink) sink {
		passes := open(run)
		return query.Each(next, func(t traverser) bool {
			if !passes(t) {
				return run.Tick()
			}
			return run.Tick() && next.Push(t)
		})
	})
}

// mapping adds a step that gives at most one value for each traverser.
func (c *chain) mapping(s call, traits trait, open func(run *query.Run) evaluator) *op {
	return c.add(s, traits, func(run *query.Run, next sink) sink {
		evaluate := open(run)
		return query.Each(next, func(t traverser) bool {
			v, ok := evaluate(t)
			if !ok {
				return run.Tick()
			}
			c.moveTo(&t, v)
			return run.Admit(v) && next.Push(t)
		})
	})
}

// function adds a step that computes from the traverser's value alone.
func (c *chain) function(s call, compute func(run *query.Run, v value) (value, error)) *op {
	return c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			v, err := compute(run, t.Value)
			return v, s.succeeds(run, err)
		}
	})
}

// flatMapping adds a step that gives any number of values for each traverser.
// Expand appends them to dst.
func (c *chain) flatMapping(s call, expand func(run *query.Run, dst []value, v value) []value) *op {
	return c.add(s, 0, func(run *query.Run, next sink) sink {
		var values []value
		return query.Each(next, func(t traverser) bool {
			values = expand(run, values[:0], t.Value)
			for _, v := range values {
				out := t
				if c.moveTo(&out, v); !run.Tick() || !next.Push(out) {
					return false
				}
			}
			return run.Tick()
		})
	})
}

// subquery is a chain opened to be run for one traverser at a time.
type subquery struct {
	run     *query.Run
	head    sink
	yield   func(traverser) bool // nil to stop at the first result
	result  value
	found   bool
	stopped bool
}

func (c *chain) subquery(run *query.Run) *subquery {
	q := &subquery{run: run}
	q.head = c.open(run, q)
	return q
}

// Push takes a result.
func (q *subquery) Push(t traverser) bool {
	if !q.stopped {
		q.result, q.found = t.Value, true
		q.stopped = q.yield == nil || !q.yield(t)
	}
	return !q.stopped
}

// Flush ends the results.
func (q *subquery) Flush() {}

// each yields the results for the inputs, and reports whether yield wants more.
func (q *subquery) each(yield func(traverser) bool, inputs ...traverser) bool {
	q.yield, q.found, q.stopped = yield, false, false
	for _, t := range inputs {
		if !q.run.Tick() || !q.head.Push(t) {
			break
		}
	}
	q.head.Flush()
	return !q.stopped && !q.run.Failed()
}

// first is an evaluator.
func (q *subquery) first(t traverser) (value, bool) {
	t.Bulk = 1
	q.each(nil, t)
	return q.result, q.found && !q.run.Failed()
}

// yields is a test.
func (q *subquery) yields(t traverser) bool {
	_, found := q.first(t)
	return found
}

func subqueries(run *query.Run, chains []*chain) []*subquery {
	opened := make([]*subquery, len(chains))
	for i, c := range chains {
		opened[i] = c.subquery(run)
	}
	return opened
}
