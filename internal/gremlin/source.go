package gremlin

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// source is V() or E().
type source struct {
	*lowerer
	edges   bool
	byID    bool
	ids     operand    // one id, or a list of them
	indexed *condition // a has step further on that an index can answer
	counted bool       // only the number of results matters
}

func lowerSource(c *chain, s call) {
	refuseReservedWord(s, s.Args...)
	src := &source{lowerer: c.lowerer, edges: s.Name == "E", byID: len(s.Args) > 0, ids: c.oneOrMany(s, s.Args)}
	src.counted = c.nextIs("count") && len(c.rest[0].Args) == 0 && c.subgraph == nil
	first, note := c.atStart(), ""
	if !src.byID {
		note = src.findLookup(c)
	}
	if !src.byID && src.indexed == nil {
		c.hops++
	}
	o := c.add(s, 0, func(run *query.Run, next sink) sink { return &sourceSink{src, run, next} })
	if o.note = note; first {
		o.translate = func(run *query.Run) ([]traversal.Step, bool) {
			step := src.translate(run)
			// Only now is it known whether a parameter holds several ids, whose order may show.
			ordered := len(s.Args) > 0 && len(step.Names) > 1 && c.orderShowsAfter(0)
			return []traversal.Step{step}, !ordered && (!src.byID || len(step.Names) > 0)
		}
	}
	if src.edges {
		c.arriveAt(traversal.Edges)
	} else {
		c.arriveAt(traversal.Vertices)
	}
}

// findLookup looks among the has steps that follow for one that spares a scan.
// That step still runs.
func (src *source) findLookup(c *chain) (note string) {
	for _, s := range c.rest {
		if !isHasStep(s.Name) {
			break
		}
		c.rule(s.Step).check(s)
		for _, test := range c.conditions(s) {
			switch {
			case test.predicate == nil || !test.predicate.isEquality():
			case test.token == "id":
				src.byID, src.indexed = true, nil
				src.ids = test.predicate.operand.through(func(ids value) value { return query.Set(test.predicate.candidates(ids)...) })
				return "by id"
			case test.token == "" && src.indexed == nil:
				src.indexed, note = &test, "by the index on "+strconv.Quote(test.key)+", where the store has one"
			}
		}
	}
	return note
}

// asID reads a whole number as its digits, since every id is text.
func asID(v value) value {
	if v = calc.Canonical(v); v.Kind() == query.KindInt {
		return query.Text(strconv.FormatInt(v.Int(), 10))
	} else if v.Kind() == query.KindUUID {
		return query.Text(v.Text())
	}
	return v
}

func appendIDs(dst []string, g view.Graph, v value) []string {
	switch v = asID(v); {
	case v.Kind() == query.KindText:
		return append(dst, v.Text())
	case v.IsElement():
		return append(dst, v.ID(g))
	}
	for _, item := range v.Items() {
		dst = appendIDs(dst, g, item)
	}
	return dst
}

func (src *source) translate(run *query.Run) traversal.Step {
	step := traversal.Step{Kind: traversal.V}
	if src.edges {
		step.Kind = traversal.E
	}
	if src.byID {
		step.Names = appendIDs(nil, run.Graph, src.ids.get(run))
	}
	return step
}

type sourceSink struct {
	*source
	run  *query.Run
	next sink
}

func (s *sourceSink) Flush() { s.next.Flush() }

func (s *sourceSink) Push(t traverser) bool {
	if s.byID {
		return s.pushByID(t)
	}
	if counter, ok := s.run.Graph.(view.Counter); ok && s.counted {
		if s.edges {
			return pushCount(s.next, t, counter.EdgeCount())
		}
		return pushCount(s.next, t, counter.NodeCount())
	}
	return s.pushAll(t)
}

func (s *sourceSink) pushAll(t traverser) bool {
	for _, elements := range s.scans() {
		for element := range elements {
			if !s.push(t, element) {
				return false
			}
		}
	}
	return s.run.Tick()
}

func (s *sourceSink) push(t traverser, element view.Ref) bool {
	s.moveTo(&t, query.Element(element))
	return s.run.Tick() && s.next.Push(t)
}

func (s *sourceSink) pushByID(t traverser) bool {
	g := s.run.Graph
	var scratch [1]string
	ids := appendIDs(scratch[:0], g, s.ids.get(s.run))
	if prefetcher := s.run.Prefetcher(); prefetcher != nil && s.edges {
		prefetcher.PrefetchIDs(nil, slices.Clone(ids))
	} else if prefetcher != nil {
		prefetcher.PrefetchIDs(slices.Clone(ids), nil)
	}
	find := view.Graph.FindNode
	if s.edges {
		find = view.Graph.FindEdge
	}
	for _, id := range ids {
		if element, found := find(g, id); !s.run.Tick() || found && !s.push(t, element) {
			return false
		}
	}
	return true
}

// scans returns the look-ups in an index, or else the scan of everything.
func (s *sourceSink) scans() []iter.Seq[view.Ref] {
	scan, lookUp := view.Graph.Nodes, view.Indexer.NodesWith
	if s.edges {
		scan, lookUp = view.Graph.Edges, view.Indexer.EdgesWith
	}
	indexer, ok := s.run.Graph.(view.Indexer)
	if !ok || s.indexed == nil {
		return []iter.Seq[view.Ref]{scan(s.run.Graph)}
	}
	var distinct query.Index
	var lookUps []iter.Seq[view.Ref]
	for _, wanted := range s.indexed.predicate.candidates(s.indexed.predicate.operand.get(s.run)) {
		stored, storable := wanted.Storable()
		if wanted.Kind() == query.KindList {
			return []iter.Seq[view.Ref]{scan(s.run.Graph)}
		}
		if _, isNew := distinct.Add(calc.Canonical(wanted)); isNew && storable && !wanted.IsNull() {
			lookUps = append(lookUps, lookUp(indexer, s.indexed.key, stored))
		}
	}
	return lookUps
}

// pushCount stands for n results of which only the number will be read.
func pushCount(next sink, t traverser, n int64) bool {
	t.Bulk = multiplyBulks(t.Bulk, n)
	return n == 0 || next.Push(t)
}

// Bulks stop growing at tooMany: a dedup can still use such a traverser, and a
// count refuses it.
const tooMany = math.MaxInt64

func addBulks(a, b int64) int64 { return a + min(b, tooMany-a) }

func multiplyBulks(a, b int64) int64 {
	if a > 1 && b > tooMany/a {
		return tooMany
	}
	return a * b
}

func lowerInject(c *chain, s call) {
	if c.inRepeat && !c.inBranch {
		refuseSyntax(s.Position, "The parent of inject()-step can not be repeat()-step")
	}
	items := c.collection(s, query.KindList, s.Args)
	starts, inputFirst := c.atStart(), !c.start && len(c.ops) == 0
	c.add(s, stateful, func(run *query.Run, next sink) sink {
		return &injector{lowerer: c.lowerer, run: run, next: next, items: items.get(run).Items(), starts: starts, inputFirst: inputFirst}
	})
}

// injector puts its items in front of its input; but behind the traverser that
// a nested traversal is started with.
type injector struct {
	*lowerer
	run                *query.Run
	next               sink
	items              []value
	starts, inputFirst bool
	done               bool
}

func (s *injector) Push(t traverser) bool {
	if !s.inputFirst && !s.inject() {
		return false
	}
	wanted := s.starts || s.next.Push(t)
	s.done = s.done || !wanted
	return wanted
}

func (s *injector) inject() bool {
	if s.done {
		return true
	}
	s.done = true
	for _, item := range s.items {
		if !s.run.Tick() || !s.next.Push(s.fresh(item)) {
			return false
		}
	}
	return true
}

func (s *injector) Flush() {
	s.inject()
	s.done = false
	s.next.Flush()
}
