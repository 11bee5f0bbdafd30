package gremlin

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// hop is out(), inE() and their kin.
type hop struct {
	*lowerer
	call    call
	dir     view.Direction
	labels  []string
	toEdges bool
	counted bool // only the number of results matters
}

var (
	directions = map[string]view.Direction{"out": view.Out, "in": view.In, "both": view.Both}
	hopKinds   = map[string]traversal.Kind{
		"out": traversal.Out, "in": traversal.In, "both": traversal.Both, "outV": traversal.OutV, "inV": traversal.InV,
		"outE": traversal.OutE, "inE": traversal.InE, "bothE": traversal.BothE,
	}
)

// step returns a step that stands for s, or for a part of it.
func (s call) step(name string, args ...Arg) Step {
	return Step{Name: name, Args: args, Position: s.Position}
}

// replace puts steps in front of those still to come.
func (c *chain) replace(steps ...Step) { c.rest = append(groupModulators(steps), c.rest...) }

func lowerHop(c *chain, s call) {
	way, toEdges := strings.CutSuffix(s.Name, "E")
	if c.rewriteHop(s, way, toEdges) {
		return
	}
	h := &hop{lowerer: c.lowerer, call: s, dir: directions[way], labels: c.names(s, s.Args), toEdges: toEdges}
	if len(h.labels) < len(s.Args) && len(h.labels) == 0 {
		s.refuse("takes labels, not null")
	}
	h.counted = c.nextIs("count") && len(c.rest[0].Args) == 0 && c.subgraph == nil
	c.mergeBeforeHop()
	c.hops++
	known := c.shape == traversal.Vertices
	o := c.add(s, 0, func(run *query.Run, next sink) sink {
		opened := &hopSink{hop: h, run: run, next: next}
		opened.hops = opened.scratch[:0]
		return opened
	})
	if o.warm = h.warm; known {
		o.translatesTo(traversal.Step{Kind: hopKinds[s.Name], Names: h.labels})
	}
	if h.counted {
		o.note = "counted, not visited"
	}
	if toEdges {
		c.arriveAt(traversal.Edges)
	} else {
		c.arriveAt(traversal.Vertices)
	}
}

// rewriteHop spells a hop out where its edges must be tested against a subgraph,
// or where that spares an otherV() its path.
func (c *chain) rewriteHop(s call, way string, toEdges bool) bool {
	if !toEdges {
		if c.subgraph == nil || c.subgraph.edges == nil {
			return false
		}
		c.replace(s.step("flatMap", &Traversal{Steps: s.acrossEdges(way, nil)}))
		return true
	}
	end := slices.IndexFunc(c.rest, func(next call) bool { return !isHasStep(next.Name) })
	if c.paths || end < 0 || c.rest[end].Name != "otherV" {
		return false
	}
	c.rule(c.rest[end].Step).check(c.rest[end])
	var tests []Step
	for _, test := range c.rest[:end] {
		tests = append(append(tests, test.Step), test.after...)
	}
	if c.rest = c.rest[end+1:]; tests == nil {
		c.replace(s.step(way, s.Args...))
	} else {
		c.replace(s.acrossEdges(way, tests)...)
	}
	return true
}

func (s call) acrossEdges(way string, tests []Step) []Step {
	if way == "both" {
		return []Step{s.step("union", &Traversal{Steps: s.acrossEdges("out", tests)}, &Traversal{Steps: s.acrossEdges("in", tests)})}
	}
	farEnd := map[string]string{"out": "inV", "in": "outV"}[way]
	return slices.Concat([]Step{s.step(way+"E", s.Args...)}, tests, []Step{s.step(farEnd)})
}

func (h *hop) target(found view.Hop) view.Ref {
	if h.toEdges {
		return found.Edge
	}
	return found.Node
}

func (h *hop) warm(run *query.Run, elements []view.Ref, more bool) []view.Ref {
	nodes := slices.DeleteFunc(slices.Clone(elements), view.Ref.IsEdge)
	if len(nodes) == 0 {
		return nil
	}
	run.Prefetcher().PrefetchHops(nodes, h.dir, h.labels)
	var hops []view.Hop
	for i := 0; more && i < len(nodes) && len(hops) < warmAtMost; i++ {
		hops = run.Graph.AppendHops(hops, nodes[i], h.dir, h.labels)
	}
	targets := make([]view.Ref, min(len(hops), warmAtMost))
	for i := range targets {
		targets[i] = h.target(hops[i])
	}
	slices.Sort(targets)
	return slices.Compact(targets)
}

type hopSink struct {
	*hop
	run     *query.Run
	next    sink
	hops    []view.Hop
	scratch [16]view.Hop
}

func (s *hopSink) Flush() { s.next.Flush() }

func (s *hopSink) Push(t traverser) bool {
	if t.Value.Kind() != query.KindNode {
		return s.call.wrongInput(s.run, "a node", t.Value)
	}
	if s.counted {
		if counter, ok := s.run.Graph.(view.Counter); ok {
			return s.run.Tick() && pushCount(s.next, t, int64(counter.Degree(t.Value.Ref(), s.dir, s.labels)))
		}
	}
	s.hops = s.run.Graph.AppendHops(s.hops[:0], t.Value.Ref(), s.dir, s.labels)
	trail := t.Trail
	for _, found := range s.hops {
		t.Trail = trail
		if s.moveTo(&t, query.Element(s.target(found))); !s.run.Tick() || !s.next.Push(t) {
			return false
		}
	}
	return s.run.Tick()
}

func (s call) wrongInput(run *query.Run, wanted string, got value) bool {
	return s.fail(run, "needs %s, but got %s", wanted, kindWithArticle(got.Kind()))
}

// lowerDirected lowers to(), toE() and toV(), which take their direction as an argument.
func lowerDirected(c *chain, s call) {
	way := strings.ToLower(tokenOf(s.Args[0], "Direction"))
	if directions[way] == 0 {
		s.refuse("takes a Direction, not %s", describe(s.Args[0]))
	}
	c.replace(s.step(way+strings.TrimPrefix(s.Name, "to"), s.Args[1:]...))
}

func lowerEnds(c *chain, s call) {
	dir, known := directions[strings.TrimSuffix(s.Name, "V")], c.shape == traversal.Edges
	appendEnds := func(run *query.Run, dst []value, edge value) []value {
		if edge.Kind() != query.KindEdge {
			s.wrongInput(run, "an edge", edge)
			return nil
		}
		from, to := run.Graph.Ends(edge.Ref())
		if dir&view.Out != 0 {
			dst = append(dst, query.Element(from))
		}
		if dir&view.In != 0 {
			dst = append(dst, query.Element(to))
		}
		return dst
	}
	o := c.flatMapping(s, appendEnds)
	if o.warm = warmEnds(dir); dir == view.Both {
		o.traits |= ordersResults
	}
	if known && dir == view.Both {
		o.translatesTo(traversal.Step{Kind: traversal.Union, Branches: [][]traversal.Step{{{Kind: traversal.OutV}}, {{Kind: traversal.InV}}}})
	} else if known {
		o.translatesTo(traversal.Step{Kind: hopKinds[s.Name]})
	}
	c.arriveAt(traversal.Vertices)
}

func warmEnds(dir view.Direction) warmer {
	return func(run *query.Run, elements []view.Ref, more bool) (ends []view.Ref) {
		edges := slices.DeleteFunc(slices.Clone(elements), func(element view.Ref) bool { return !element.IsEdge() })
		warmContent(run, edges, false)
		for i := 0; more && i < len(edges); i++ {
			from, to := run.Graph.Ends(edges[i])
			if dir&view.Out != 0 {
				ends = append(ends, from)
			}
			if dir&view.In != 0 {
				ends = append(ends, to)
			}
		}
		return ends
	}
}

func lowerOtherV(c *chain, s call) {
	c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			if t.Value.Kind() != query.KindEdge {
				return value{}, s.wrongInput(run, "an edge", t.Value)
			}
			from, to := run.Graph.Ends(t.Value.Ref())
			for step := t.Trail; step != nil; step = step.Before {
				if step.Value.Kind() == query.KindNode && step.Value.Ref() == from {
					return query.Element(to), true
				} else if step.Value.Kind() == query.KindNode {
					return query.Element(from), true
				}
			}
			return value{}, s.fail(run, "needs an edge that was reached from a node")
		}
	}).warm = warmEnds(view.Both)
	c.arriveAt(traversal.Vertices)
}
