package gremlin

import (
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// Short names for what nearly every line of a step mentions.
type (
	value     = query.Value
	traverser = query.Traverser
	sink      = query.Sink
)

// trait is what the planner may assume of an operator.
type trait uint8

const (
	// stateful: what it does with one traverser depends on the others.
	stateful trait = 1 << iota
	// orderBlind: stateful, but it gives the same results for any order of input.
	orderBlind
	// ignoresOrder: nothing after it can tell the order of its input.
	ignoresOrder
	// ordersResults: the query's text sets the order of its results.
	ordersResults
	// wholeOnly: a database can run it, but not inside a branch.
	wholeOnly
	// filters: it passes traversers on unchanged, or drops them.
	filters
	// readsTrail: it reads the elements on a traverser's path.
	readsTrail
	// nests: it runs other traversals for each traverser.
	nests
)

// warmer announces to a database the reads that an operator will make for the
// elements. If asked for more it returns the elements that will come out, as
// far as it knows them.
type warmer func(run *query.Run, elements []view.Ref, more bool) []view.Ref

// op is the query.Operator of every step.
type op struct {
	call      call
	note      string // how it is run, for explanations
	traits    trait
	open      func(run *query.Run, next sink) sink
	translate func(run *query.Run) ([]traversal.Step, bool) // may be nil
	warm      warmer                                        // may be nil
	oneByOne  bool
}

func (o *op) is(t trait) bool { return o.traits&t != 0 }

// Open implements query.Operator.
func (o *op) Open(run *query.Run, next sink) sink {
	opened := o.open(run, next)
	switch {
	case o.oneByOne && o.is(nests):
		return unbulked(run, opened)
	case o.oneByOne || o.warm == nil || run.Prefetcher() == nil:
		return opened
	}
	return query.Batch(run, opened, func(_ view.Prefetcher, batch []traverser) {
		o.warm(run, elementsOf(batch, o.is(readsTrail)), false)
	})
}

// Translate implements query.Translator.
func (o *op) Translate(run *query.Run) ([]traversal.Step, bool) {
	if o.translate == nil {
		return nil, false
	}
	return o.translate(run)
}

// String implements query.Operator.
func (o *op) String() string {
	if o.call.Name == "" || o.note == "" {
		return o.call.String() + o.note
	}
	return o.call.String() + "  // " + o.note
}

// translatesTo gives the operator a translation that needs no parameter.
func (o *op) translatesTo(steps ...traversal.Step) {
	o.translate = func(*query.Run) ([]traversal.Step, bool) { return steps, true }
}

func unbulked(run *query.Run, next sink) sink {
	return query.Each(next, func(t traverser) bool {
		copies := t.Bulk
		for t.Bulk = 1; copies > 0; copies-- {
			if !run.Tick() || !next.Push(t) {
				return false
			}
		}
		return true
	})
}

// warmAtMost bounds the elements that are read ahead on a guess.
const warmAtMost = 1 << 16

func elementsOf(batch []traverser, withTrails bool) []view.Ref {
	var elements []view.Ref
	for i := 0; i < len(batch) && len(elements) < warmAtMost; i++ {
		elements = batch[i].Value.AppendRefs(elements)
		for step := batch[i].Trail; withTrails && step != nil; step = step.Before {
			if step.Value.IsElement() {
				elements = append(elements, step.Value.Ref())
			}
		}
	}
	return elements
}

func warmContent(run *query.Run, elements []view.Ref, _ bool) []view.Ref {
	if len(elements) > 0 {
		run.Prefetcher().PrefetchContent(elements)
	}
	return elements
}

// warmAll warms for each of several things that get the same elements.
func warmAll(warmers ...warmer) warmer {
	return func(run *query.Run, elements []view.Ref, _ bool) []view.Ref {
		for _, warm := range warmers {
			if warm != nil {
				warm(run, elements, false)
			}
		}
		return elements
	}
}
