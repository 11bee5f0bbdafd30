package delta

import "github.com/graphver/graphver/graph"

// Touched is a set of elements that some deltas mention, whatever their net
// effect. It tells pruning and clean-up where to look.
type Touched struct {
	// Nodes holds node ids.
	Nodes map[string]struct{}
	// Edges holds each edge, without properties, once for every combination of
	// endpoints and label that it has had.
	Edges map[graph.Edge]struct{}
}

// Include adds every element that d mentions.
func (t *Touched) Include(d *Delta) {
	if t.Nodes == nil {
		t.Nodes, t.Edges = map[string]struct{}{}, map[graph.Edge]struct{}{}
	}
	for i := range d.Nodes.Len() {
		t.Nodes[d.Nodes.ID(i)] = struct{}{}
	}
	for c := range d.Edges.All() {
		for _, e := range [...]graph.Edge{c.Old, c.New} {
			if e.ID != "" {
				e.Properties = graph.Properties{}
				t.Edges[e] = struct{}{}
			}
		}
	}
}
