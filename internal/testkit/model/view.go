package model

import (
	"iter"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// View returns a copy of the graph behind the read interface, with none of the
// optional ones. It yields by ascending id.
func (g Graph) View() view.Graph {
	v := &plainView{graph: g.Clone(), nodes: sortedIDs(g.Nodes), edges: sortedIDs(g.Edges), hops: map[side][]view.Hop{}}
	for edge := range v.Edges() {
		from, to := v.Ends(edge)
		v.hops[side{from, view.Out}] = append(v.hops[side{from, view.Out}], view.Hop{Edge: edge, Node: to})
		v.hops[side{to, view.In}] = append(v.hops[side{to, view.In}], view.Hop{Edge: edge, Node: from})
	}
	return v
}

type plainView struct {
	graph        Graph
	nodes, edges []string
	hops         map[side][]view.Hop
}

type side struct {
	node view.Ref
	dir  view.Direction
}

func (v *plainView) FindNode(id string) (view.Ref, bool) {
	i, ok := slices.BinarySearch(v.nodes, id)
	return view.NodeRef(uint64(i)), ok
}

func (v *plainView) FindEdge(id string) (view.Ref, bool) {
	i, ok := slices.BinarySearch(v.edges, id)
	return view.EdgeRef(uint64(i)), ok
}

func (v *plainView) Nodes() iter.Seq[view.Ref] { return refs(len(v.nodes), view.NodeRef) }
func (v *plainView) Edges() iter.Seq[view.Ref] { return refs(len(v.edges), view.EdgeRef) }

func refs(n int, ref func(uint64) view.Ref) iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for i := range uint64(n) {
			if !yield(ref(i)) {
				return
			}
		}
	}
}

func (v *plainView) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	for _, hop := range slices.Concat(v.hops[side{node, dir & view.Out}], v.hops[side{node, dir & view.In}]) {
		if len(labels) == 0 || slices.Contains(labels, v.Label(hop.Edge)) {
			dst = append(dst, hop)
		}
	}
	return dst
}

func (v *plainView) Ends(edge view.Ref) (from, to view.Ref) {
	e := v.graph.Edges[v.ID(edge)]
	from, _ = v.FindNode(e.From)
	to, _ = v.FindNode(e.To)
	return from, to
}

func (v *plainView) ID(element view.Ref) string {
	if element.IsEdge() {
		return v.edges[element.Number()]
	}
	return v.nodes[element.Number()]
}

func (v *plainView) Label(element view.Ref) string {
	if element.IsEdge() {
		return v.graph.Edges[v.ID(element)].Label
	}
	return v.graph.Nodes[v.ID(element)].Label
}

func (v *plainView) Property(element view.Ref, key string) graph.Value {
	return v.Properties(element).Get(key)
}

func (v *plainView) Properties(element view.Ref) graph.Properties {
	if element.IsEdge() {
		return v.graph.Edges[v.ID(element)].Properties
	}
	return v.graph.Nodes[v.ID(element)].Properties
}

func (v *plainView) Err() error { return nil }
