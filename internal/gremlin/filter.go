package gremlin

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

func lowerIs(c *chain, s call) {
	p, known := c.predicate(s, s.Args[0]), c.shape == traversal.Scalars
	o := c.filter(s, 0, func(run *query.Run) test {
		passes := p.open(run)
		return func(t traverser) bool { return passes(t.Value) }
	})
	if known {
		o.translate = func(run *query.Run) ([]traversal.Step, bool) {
			return p.asSteps(run, traversal.Step{Kind: traversal.Is}, asItIs)
		}
	}
}

// keepIfAny adds a step that keeps what gives a result in one of the chains.
func (c *chain) keepIfAny(s call, chains ...*chain) *op {
	o := c.filter(s, nests, func(run *query.Run) test {
		opened := subqueries(run, chains)
		return func(t traverser) bool {
			return slices.ContainsFunc(opened, func(q *subquery) bool { return q.yields(t) })
		}
	})
	o.warm, o.translate = warmChains(chains...), translateBranches(traversal.Where, chains...)
	return o
}

func lowerFilter(c *chain, s call) {
	if isA[*Predicate](s.Args[0]) {
		refuse(query.Unsupported(s.Position, "filter() with a predicate"))
	}
	lowerOr(c, s)
}

func lowerOr(c *chain, s call) { c.keepIfAny(s, c.children(s)...) }

func lowerAnd(c *chain, s call) {
	for i, child := range c.children(s) {
		c.keepIfAny(call{Step: s.step("filter", s.Args[i])}, child)
	}
}

func lowerNot(c *chain, s call) {
	child := c.child(s, s.Args[0])
	o := c.filter(s, nests, func(run *query.Run) test {
		q := child.subquery(run)
		return func(t traverser) bool { return !q.yields(t) }
	})
	o.warm, o.translate = warmChains(child), translateBranches(traversal.Not, child)
}

func lowerWhere(c *chain, s call) {
	t, isTraversal := s.Args[0].(*Traversal)
	if !isTraversal {
		lowerWherePredicate(c, s)
		return
	}
	if s.checkCount(len(s.Args), 1, 1); len(s.after) > 0 {
		s.refuse("with a traversal takes no by()")
	}
	c.keepIfAny(s, c.child(s, withLabelsBound(t)))
}

// withLabelsBound rewrites a traversal in a where(): an as() at its start stands
// for that label's value, and one at its end must equal that label's value.
func withLabelsBound(t *Traversal) *Traversal {
	steps := slices.Clone(resolveConnectives(t.Steps))
	if len(steps) == 0 {
		return t
	}
	first, last := &steps[0], &steps[len(steps)-1]
	switch first.Name {
	case "as":
		call{Step: *first}.checkCount(len(first.Args), 1, 1)
		first.Name, first.opensWhere = "select", true
	case "and", "or", "not":
		first.Args = slices.Clone(first.Args)
		for i, arg := range first.Args {
			if inner, ok := arg.(*Traversal); ok {
				first.Args[i] = withLabelsBound(inner)
			}
		}
	}
	if last.Name == "as" {
		last.Name, last.Args = "where", []Arg{&Predicate{Name: "eq", Args: last.Args, Position: last.Position}}
	}
	return &Traversal{Steps: steps}
}

// whereTest is where(P) or where(label, P), whose operands are labels.
type whereTest struct {
	*lowerer
	call      call
	start     []string // the label, if any
	predicate *predicate
	leaves    []*predicate
	labels    []string // of each leaf
	bys       ring
}

func lowerWherePredicate(c *chain, s call) {
	last := len(s.Args) - 1
	w := &whereTest{lowerer: c.lowerer, call: s, start: c.names(s, s.Args[:last]), predicate: c.onlyPredicate(s, s.Args[last]), bys: c.detachedRing(s)}
	w.leaves = w.predicate.leaves()
	for _, leaf := range w.leaves {
		if leaf.operand.late != nil {
			refuse(errNeedsParams)
		}
		labels := leaf.candidates(leaf.operand.constant)
		if len(labels) != 1 || labels[0].Kind() != query.KindText || leaf.fixed != nil {
			s.refuse("compares with one step label in each predicate; is() compares with values")
		}
		w.labels = append(w.labels, labels[0].Text())
	}
	c.filter(s, readsTrail, w.open).warm = w.bys.warmer()
}

func (w *whereTest) open(run *query.Run) test {
	modulate := w.bys.open(run)
	operands, bags := make([]value, len(w.leaves)), make([]*bag, len(w.leaves))
	passes := w.predicate.compile(func(leaf *predicate) func(value) bool {
		i := slices.Index(w.leaves, leaf)
		return func(v value) bool {
			if bags[i] != nil {
				return bags[i].has(v)
			}
			return leaf.holds(run.Graph, v, operands[i])
		}
	})
	read := func(i int, t traverser, label string) (value, bool) {
		v, found := w.scoped(run, t, popLast, query.Text(label))
		if !found {
			return v, noLabelInWhere(run, w.call.Position, label)
		}
		return modulate(i, w.at(t, v))
	}
	return func(t traverser) bool {
		var subject value
		var ok bool
		if len(w.start) > 0 {
			subject, ok = read(0, t, w.start[0])
		} else {
			subject, ok = modulate(0, t)
		}
		for i := 0; ok && i < len(operands); i++ {
			if bags[i] = w.bagFor(run, t, subject, i); bags[i] == nil {
				operands[i], ok = read(i+1, t, w.labels[i])
			}
		}
		return ok && passes(subject)
	}
}

// noLabelInWhere fails the run. A select() would drop the traverser, and so hide a misspelt label.
func noLabelInWhere(run *query.Run, at query.Position, label string) bool {
	return run.Failf(at, "where() finds no step label, side effect or map key %q", label)
}

// bagFor lets within('x') ask an aggregate directly, which spares building its
// list for each traverser.
func (w *whereTest) bagFor(run *query.Run, t traverser, subject value, leaf int) *bag {
	plain := subject.IsElement() || subject.Kind() == query.KindText
	if !plain || w.leaves[leaf].name != "within" || len(w.call.after) > 0 || t.Value.Kind() == query.KindMap {
		return nil
	}
	found, _ := w.store(run, w.labels[leaf]).(*bag)
	return found
}

// lowerQuantifier lowers all(), any() and none(), which test the members of a list.
func lowerQuantifier(c *chain, s call) {
	p := c.onlyPredicate(s, s.Args[0])
	c.filter(s, 0, func(run *query.Run) test {
		passes := p.open(run)
		decides := func(member value) bool { return passes(member) != (s.Name == "all") }
		return func(t traverser) bool {
			return calc.IsSequence(t.Value) && slices.ContainsFunc(t.Value.Items(), decides) == (s.Name == "any")
		}
	})
}

func lowerCoin(c *chain, s call) {
	chance := c.constant(s, s.Args[0])
	if !chance.IsNumber() {
		s.refuse("takes a probability, not %s", describe(s.Args[0]))
	}
	c.add(s, filters, func(run *query.Run, next sink) sink {
		return unbulked(run, query.Each(next, func(t traverser) bool { return rand.Float64() >= chance.Float() || next.Push(t) }))
	})
}

func lowerDiscard(c *chain, s call) {
	c.filter(s, 0, func(*query.Run) test { return func(traverser) bool { return false } })
}

// ErrFailStep is the query.ErrRuntime of a traversal that reached fail().
var ErrFailStep = fmt.Errorf("fail(): %w", query.ErrRuntime)

func lowerFail(c *chain, s call) {
	message := "was reached"
	if len(s.Args) > 0 {
		message += ": " + c.text(s, s.Args[0])
	}
	err := query.Errorf(ErrFailStep, s.Position, "fail() %s", message)
	c.filter(s, 0, func(run *query.Run) test { return func(traverser) bool { return run.Fail(err) } })
}
