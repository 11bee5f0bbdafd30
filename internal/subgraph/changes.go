package subgraph

import (
	"errors"
	"iter"
	"maps"
	"slices"

	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// Changes returns what the whole graph's change d does to a view. An element that
// enters the view is added and one that leaves it is removed, even if d does not
// mention it. The cost follows d, and for a traversal the size of the view.
func Changes(before, after *Graph, d *delta.Delta) (*delta.Delta, error) {
	nodes, edges := idSet{}, idSet{}
	for i := range d.Nodes.Len() {
		nodes[d.Nodes.ID(i)] = struct{}{}
	}
	for i := range d.Edges.Len() {
		edges[d.Edges.ID(i)] = struct{}{}
	}
	for _, g := range []*Graph{before, after} {
		nodes.addAll(g, maps.Keys(g.nodes))
		if before.edges != nil || after.edges != nil {
			edges.addAll(g, g.Edges())
		}
	}
	changes := new(delta.Delta)
	for _, id := range slices.Sorted(maps.Keys(nodes)) {
		c := delta.NodeChange{Old: view.NodeByID(before, id), New: view.NodeByID(after, id)}
		changes.Nodes.Add(c)
		if c.Old.ID != c.New.ID {
			edges.addEdgesOf(before, id)
			edges.addEdgesOf(after, id)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(edges)) {
		changes.Edges.Add(delta.EdgeChange{Old: view.EdgeByID(before, id), New: view.EdgeByID(after, id)})
	}
	return changes, errors.Join(before.Err(), after.Err())
}

type idSet map[string]struct{}

func (s idSet) addAll(g *Graph, refs iter.Seq[view.Ref]) {
	for ref := range refs {
		s[g.ID(ref)] = struct{}{}
	}
}

func (s idSet) addEdgesOf(g *Graph, id string) {
	if node, ok := g.FindNode(id); ok {
		for _, hop := range g.AppendHops(nil, node, view.Both, nil) {
			s[g.ID(hop.Edge)] = struct{}{}
		}
	}
}
