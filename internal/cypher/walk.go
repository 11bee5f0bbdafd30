package cypher

import (
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// walker enumerates the trails of a variable-length relationship, depth first.
// Its stack is its own, since a trail can be as long as the graph is large.
type walker struct {
	*leg
	x *state
	// pending holds the hops still to try, the last first.
	pending []pendingHop
	trail   []view.Ref
	// deep holds the edges of the trail beyond scanDepth.
	deep    map[view.Ref]bool
	scratch []view.Hop
	// cycles is set if the walk must end where it starts.
	cycles *components
}

type pendingHop struct {
	view.Hop
	depth int // the length of the trail before it
}

// scanDepth is how much of a trail is searched one by one for a repeated edge.
const scanDepth = 16

func (l *leg) openWalk(x *state, next query.Sink) query.Sink {
	w := &walker{leg: l, x: x, deep: map[view.Ref]bool{}}
	if l.from == l.to && l.dir != view.Both && l.Max == syntax.Unbounded && !x.updates {
		w.cycles = &components{leg: l, x: x, of: map[view.Ref]int{}}
	}
	return query.Each(next, func(t query.Traverser) bool {
		w.pending = w.pending[:0]
		w.backUp(0)
		return w.walk(t.Row, next)
	})
}

func (w *walker) walk(r row, next query.Sink) bool {
	if !w.arrive(r, r[w.from].Ref(), next) {
		return false
	}
	for len(w.pending) > 0 && w.x.Tick() {
		hop := w.pending[len(w.pending)-1]
		w.pending = w.pending[:len(w.pending)-1]
		if w.backUp(hop.depth); w.onTrail(hop.Edge) || !w.follows(r, hop) || !w.admits(w.x, r, hop.Edge) {
			continue
		}
		if w.trail = append(w.trail, hop.Edge); len(w.trail) > scanDepth {
			w.deep[hop.Edge] = true
		}
		if !w.arrive(r, hop.Node, next) {
			return false
		}
	}
	return !w.x.Failed()
}

func (w *walker) backUp(depth int) {
	for i := max(depth, scanDepth); i < len(w.trail); i++ {
		delete(w.deep, w.trail[i])
	}
	w.trail = w.trail[:depth]
}

func (w *walker) onTrail(edge view.Ref) bool {
	return slices.Contains(w.trail[:min(len(w.trail), scanDepth)], edge) || len(w.trail) > scanDepth && w.deep[edge]
}

// follows reports whether a hop is the next one in the list, if a list was given.
func (w *walker) follows(r row, hop pendingHop) bool {
	if !w.given {
		return true
	}
	edges, i := r[w.element.slot].Items(), hop.depth
	if w.backwards {
		i = len(edges) - 1 - i
	}
	return hop.depth < len(edges) && edges[i].Kind() == query.KindEdge && edges[i].Ref() == hop.Edge
}

// arrive pushes the trail if it is a match, and queues the ways on from its last node.
func (w *walker) arrive(r row, node view.Ref, next query.Sink) bool {
	depth := len(w.trail)
	if depth >= w.Min && depth <= w.Max && (!w.given || depth == r[w.element.slot].Len()) && w.reaches(r, node) && w.worthListing(r) {
		if w.recorded && !w.given {
			r[w.element.slot] = w.x.admit(edgeList(w.trail, w.backwards))
		}
		if !push(next, r) {
			return false
		}
	}
	if depth >= w.Max {
		return true
	}
	w.scratch = w.appendHops(w.x, w.scratch[:0], node)
	if w.cycles != nil {
		w.scratch = w.cycles.within(node, w.scratch)
	}
	w.prefetch(w.x, w.scratch, depth+1 < w.Max)
	for _, hop := range slices.Backward(w.scratch) {
		w.pending = append(w.pending, pendingHop{hop, depth})
	}
	return w.x.Fits(valueSize * int64(len(w.pending)+depth))
}

// worthListing leaves a short trail to the filter, which reads in batches.
func (w *walker) worthListing(r row) bool {
	return !w.recorded || len(w.trail) <= scanDepth || !slices.ContainsFunc(w.goal, func(holds test) bool { return holds(w.x, r) != yes })
}

// prefetch announces the reads for hops that are about to be tried, and perhaps walked on from.
func (l *leg) prefetch(x *state, hops []view.Hop, goesOn bool) {
	p := x.Prefetcher()
	if p == nil || len(hops) == 0 {
		return
	}
	edges, nodes := make([]view.Ref, len(hops)), make([]view.Ref, len(hops))
	for i, hop := range hops {
		edges[i], nodes[i] = hop.Edge, hop.Node
	}
	if len(l.tests) > 0 {
		p.PrefetchContent(edges)
	}
	if goesOn {
		p.PrefetchHops(nodes, l.dir, l.Labels)
	}
}

func edgeList(edges []view.Ref, reverse bool) value {
	items := make([]value, len(edges))
	for i, edge := range edges {
		items[i] = query.Element(edge)
	}
	if reverse {
		slices.Reverse(items)
	}
	return query.List(items...)
}
