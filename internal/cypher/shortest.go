package cypher

import (
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

func (m *matcher) planShortest(p *pattern) {
	switch {
	case len(p.rels) != 1:
		syntax.Fail(p.Pos, "InvalidRelationshipPattern", "a shortest path has exactly one relationship pattern")
	case p.rels[0].given:
		syntax.Fail(p.rels[0].Pos, alreadyBound, "the variable %s is already declared", p.rels[0].Variable)
	case p.rels[0].Min > 1:
		syntax.Refuse(p.rels[0].Pos, "a shortest path with a least length above 1")
	}
	rel := p.rels[0]
	// Such a condition must steer the search; as a filter it would lose the longer paths that pass it.
	for _, cond := range m.conditions {
		if slices.Contains(cond.uses, rel.element.slot) || p.Variable != "" && slices.Contains(cond.uses, p.path) {
			syntax.Refuse(p.Pos, "a WHERE condition on a shortest path in the same MATCH")
		}
	}
	m.find(p.nodes[0])
	m.find(p.nodes[1])
	l := m.newLeg(p.nodes[0], rel, p.nodes[1], false)
	m.testEachEdge(l)
	m.needs.hops = append(m.needs.hops, hopNeed{l.from, l.dir, rel.Labels})
	m.emit("Shortest "+l.describe(p.nodes[0], p.nodes[1]), eachRow(func(x *state, r row, next query.Sink) bool {
		s := shortestSearch{leg: l, x: x, row: r, all: p.Shortest == syntax.AllShortest}
		defer s.held.release(x)
		return !s.search() && !x.Failed() || s.pushPaths(next)
	}))
	m.bind(rel.element.slot)
}

// shortestSearch is a breadth-first search between two bound nodes.
type shortestSearch struct {
	*leg
	x       *state
	row     row
	all     bool
	reached map[view.Ref]*reachedNode
	held    holding
}

type reachedNode struct {
	depth int
	// back holds the hops to nodes that are one step nearer to the start.
	back []view.Hop
}

// search reports whether there is a path.
func (s *shortestSearch) search() bool {
	start, goal := s.row[s.from].Ref(), s.row[s.to].Ref()
	s.reached = map[view.Ref]*reachedNode{start: {}}
	frontier := []view.Ref{start}
	for depth := 1; s.reached[goal] == nil && depth <= s.Max && len(frontier) > 0 && s.x.Tick(); depth++ {
		frontier = s.widen(frontier, depth)
	}
	return s.reached[goal] != nil && s.reached[goal].depth >= s.Min
}

func (s *shortestSearch) widen(frontier []view.Ref, depth int) (next []view.Ref) {
	if p := s.x.Prefetcher(); p != nil {
		p.PrefetchHops(frontier, s.dir, s.Labels)
	}
	var hops []view.Hop
	for _, node := range frontier {
		hops = s.appendHops(s.x, hops[:0], node)
		s.prefetch(s.x, hops, false)
		for _, hop := range hops {
			far := s.reached[hop.Node]
			if !s.x.Tick() {
				return nil
			}
			if far != nil && far.depth < depth || !s.admits(s.x, s.row, hop.Edge) {
				continue
			}
			if far == nil {
				far = &reachedNode{depth: depth}
				s.reached[hop.Node], next = far, append(next, hop.Node)
			}
			s.keep(far, view.Hop{Edge: hop.Edge, Node: node})
		}
	}
	return next
}

// keep notes a way back. If only one is wanted the least ids decide, so that every store gives the same path.
func (s *shortestSearch) keep(far *reachedNode, back view.Hop) {
	if s.all || len(far.back) == 0 {
		far.back = append(far.back, back)
		s.held.charge(s.x, 2*valueSize)
		return
	}
	kept, id := far.back[0], s.x.Graph.ID
	if back.Node == kept.Node && id(back.Edge) < id(kept.Edge) || id(back.Node) < id(kept.Node) {
		far.back[0] = back
	}
}

// pushPaths follows the hops back from the goal, in every way that was kept.
func (s *shortestSearch) pushPaths(next query.Sink) bool {
	var trail []view.Ref
	pending := []pendingHop{{Hop: view.Hop{Node: s.row[s.to].Ref()}}}
	for len(pending) > 0 && s.x.Tick() {
		hop := pending[len(pending)-1]
		pending, trail = pending[:len(pending)-1], append(trail[:hop.depth], hop.Edge)
		for _, back := range s.reached[hop.Node].back {
			pending = append(pending, pendingHop{back, hop.depth + 1})
		}
		if s.reached[hop.Node].depth > 0 {
			continue
		}
		edges := edgeList(trail[1:], true) // the first hop only names the goal
		if !s.VarLength {
			edges = edges.Items()[0]
		}
		if s.row[s.element.slot] = edges; !push(next, s.row) {
			return false
		}
	}
	return !s.x.Failed()
}
