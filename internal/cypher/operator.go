package cypher

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// opener makes an operator's sink for one run.
type opener func(x *state, next query.Sink) query.Sink

// operator is a query.Operator of a Cypher plan.
type operator struct {
	program *program
	open    opener
	text    string
	// inner holds the chains that it runs, for the explanation.
	inner [][]query.Operator
	// translate is set if a database can stand in for it.
	translate func(x *state) ([]traversal.Step, bool)
}

func (o *operator) Open(run *query.Run, next query.Sink) query.Sink {
	return o.open(o.program.stateOf(run), next)
}

func (o *operator) Translate(run *query.Run) ([]traversal.Step, bool) {
	if o.translate == nil {
		return nil, false
	}
	return o.translate(o.program.stateOf(run))
}

func (o *operator) String() string {
	text := strings.Join(strings.Fields(o.text), " ")
	for _, chain := range o.inner {
		bullet := "\n- "
		for _, inner := range chain {
			if line := inner.String(); line != "" {
				text += bullet + strings.ReplaceAll(line, "\n", "\n  ")
				bullet = "\n  "
			}
		}
	}
	return text
}

// sink is a query.Sink that has state to flush.
type sink struct {
	push  func(r row) bool
	flush func()
	next  query.Sink
}

func (s *sink) Push(t query.Traverser) bool { return s.push(t.Row) }

func (s *sink) Flush() {
	if s.flush != nil {
		s.flush()
	}
	s.next.Flush()
}

func push(next query.Sink, r row) bool { return next.Push(query.Traverser{Bulk: 1, Row: r}) }

// pushAll pushes rows that were held back, for as long as they are wanted.
func pushAll(x *state, next query.Sink, rows []row) {
	for _, r := range rows {
		if !x.Tick() || !push(next, r) {
			return
		}
	}
}

// eachRow opens an operator that has no state.
func eachRow(step func(x *state, r row, next query.Sink) bool) opener {
	return func(x *state, next query.Sink) query.Sink {
		return query.Each(next, func(t query.Traverser) bool { return step(x, t.Row, next) })
	}
}

// needs is what an operator will read of the graph, by the slots that hold the elements.
type needs struct {
	content []int
	hops    []hopNeed
}

type hopNeed struct {
	slot  int
	dir   view.Direction
	types []string
}

// addBelow adds those of the other's needs that concern slots below limit.
func (n *needs) addBelow(limit int, other needs) {
	for _, slot := range other.content {
		if slot < limit {
			n.content = append(n.content, slot)
		}
	}
	for _, hop := range other.hops {
		if hop.slot < limit {
			n.hops = append(n.hops, hop)
		}
	}
}

func (n needs) open(x *state, next query.Sink) query.Sink { return batched(x, next, n.prefetch) }

// batched is query.Batch for rows, which must be copied to be held.
func batched(x *state, next query.Sink, prefetch func(view.Prefetcher, []query.Traverser)) query.Sink {
	if x.Prefetcher() == nil {
		return next
	}
	batch := query.Batch(x.Run, next, prefetch)
	return query.Each(batch, func(t query.Traverser) bool { return push(batch, slices.Clone(t.Row)) })
}

func (n needs) prefetch(p view.Prefetcher, batch []query.Traverser) {
	refs := func(slots ...int) (refs []view.Ref) {
		for _, t := range batch {
			for _, slot := range slots {
				if t.Row[slot].IsElement() {
					refs = append(refs, t.Row[slot].Ref())
				}
			}
		}
		slices.Sort(refs)
		return slices.Compact(refs)
	}
	if elements := refs(n.content...); len(elements) > 0 {
		p.PrefetchContent(elements)
	}
	for _, hop := range n.hops {
		if nodes := slices.DeleteFunc(refs(hop.slot), view.Ref.IsEdge); len(nodes) > 0 {
			p.PrefetchHops(nodes, hop.dir, hop.types)
		}
	}
}
