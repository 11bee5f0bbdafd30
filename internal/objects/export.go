package objects

import (
	"cmp"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// Export returns the whole graph as it is now. It refuses what would be
// published wrongly: an id that two nodes share, and an exported field with
// data that is neither a property nor an edge.
func (s *Session) Export() (nodes []graph.Node, edges []graph.Edge, err error) {
	owners := map[string]view.Ref{}
	for ref := range s.Nodes() {
		n := view.Node(s, ref)
		if other, taken := owners[n.ID]; taken {
			return nil, nil, sharedID(n.ID, s.node(other), s.node(ref))
		}
		if err := s.node(ref).checkWhole(); err != nil {
			return nil, nil, fmt.Errorf("node %q: %w", n.ID, err)
		}
		n.Label = cmp.Or(n.Label, graph.DefaultNodeLabel)
		owners[n.ID], nodes = ref, append(nodes, n)
	}
	for ref := range s.Edges() {
		edges = append(edges, view.Edge(s, ref))
	}
	return nodes, edges, s.err
}

func (n node) checkWhole() error {
	if n.class == nil {
		return nil
	}
	for _, f := range n.class.fields {
		if f.exported && f.role != property && losesData(f.in(n.object), f.role&entries != 0) {
			return fmt.Errorf("the field %s of %s holds data that is neither a property nor an edge; use pointers, or tag it `graph:\"-\"`",
				f.path, n.class.typ)
		}
	}
	return nil
}
