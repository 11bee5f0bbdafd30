package stored

import (
	"context"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
)

// tally sums up a slot. Each kind of tie must lead to all the nodes by itself,
// so the nodes are summed once for each.
type tally struct {
	nodesByTie []delta.Summary
	edges      delta.Summary
	misshapen  string
}

func (s *session) tally(ctx context.Context, slots []Slot) ([]tally, error) {
	vertices, err := s.allVertices(ctx)
	if err != nil {
		return nil, err
	}
	tallies := make([]tally, len(slots))
	for i := range tallies {
		tallies[i].nodesByTie = make([]delta.Summary, s.model.TieCount())
	}
	return tallies, s.reader.ScanEdges(ctx, graphclient.EdgeFilter{}, func(e graphclient.Edge) bool {
		for i, slot := range slots {
			if some, all := s.scheme.Shown(e, slot.Alone()); some && (!all || !s.count(&tallies[i], s.scheme.Plain(e), vertices)) {
				tallies[i].misshapen = e.String()
			}
		}
		return true
	})
}

// count adds an edge to the tally, and reports whether we could have written it.
func (s *Store) count(t *tally, plain graph.Edge, vertices map[string]graphclient.Vertex) bool {
	if tie, ok := s.model.AsTie(plain); ok {
		t.nodesByTie[tie.Index].Nodes++
		t.nodesByTie[tie.Index].Checksum += delta.NodeHash(s.model.Node(vertices[tie.StateID]))
		return s.model.Ties(s.model.NodeID(tie.StateID), tie.StateID)[tie.Index] == plain
	}
	e := s.model.Edge(plain)
	t.edges.Edges++
	t.edges.Checksum += delta.EdgeHash(e)
	return s.model.Plain(e) == plain
}

func (t *tally) check(want delta.Summary, slot Slot) error {
	if t.misshapen != "" {
		return fmt.Errorf("%w in %s, at the stored edge %q", ErrMismatch, slot, t.misshapen)
	}
	for _, nodes := range t.nodesByTie {
		got := delta.Summary{Nodes: nodes.Nodes, Edges: t.edges.Edges, Checksum: nodes.Checksum + t.edges.Checksum}
		if got != want {
			return fmt.Errorf("%w: %s has %d nodes, %d edges and checksum %s, not %d, %d and %s",
				ErrMismatch, slot, got.Nodes, got.Edges, got.Checksum, want.Nodes, want.Edges, want.Checksum)
		}
	}
	return nil
}
