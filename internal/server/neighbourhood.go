package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/view"
)

const (
	defaultNeighbours = 100
	edgesPerNode      = 10
)

type neighbourhoodRequest struct {
	Version *graph.Version `json:"version"`
	// Since is the version to compare with.
	Since *graph.Version `json:"since"`
	Nodes []string       `json:"nodes"`
	// Expand adds the nodes one edge away.
	Expand bool   `json:"expand"`
	Limit  uint16 `json:"limit"`
}

// neighbourhoodAnswer has the elements of both versions. One that differs is a
// change's document, with its "op".
type neighbourhoodAnswer struct {
	Version   graph.Version     `json:"version"`
	Since     graph.Version     `json:"since"`
	Nodes     []json.RawMessage `json:"nodes"`
	Edges     []json.RawMessage `json:"edges"`
	Truncated bool              `json:"truncated"`
}

func (s *Server) neighbourhood(c *call) error {
	request, err := decode[neighbourhoodRequest](c)
	if err != nil {
		return err
	}
	return replyFrom(s, c, api.Selector{Version: request.Version}, func(ctx context.Context, t target) (neighbourhoodAnswer, error) {
		answer, both := neighbourhoodAnswer{Version: t.version, Since: t.version}, comparison{t.graph, t.graph}
		if request.Since != nil {
			before, err := s.graphAt(ctx, s.replica.State(), fromWire(*request.Since))
			if err == nil {
				answer.Since, both.before = *request.Since, before
			} else if !errors.Is(err, datastore.ErrRetired) { // then there is nothing to compare with
				return answer, err
			}
		}
		both.fill(&answer, request)
		return answer, both.before.Err()
	})
}

// comparison looks at two graphs at once.
type comparison struct{ before, after view.Graph }

func (p comparison) fill(answer *neighbourhoodAnswer, request neighbourhoodRequest) {
	limit, shown := cmp.Or(int(request.Limit), defaultNeighbours), map[string]bool{}
	answer.Nodes, answer.Edges = []json.RawMessage{}, []json.RawMessage{}
	show := func(id string) {
		if shown[id] {
			return
		}
		node := delta.NodeChange{Old: view.NodeByID(p.before, id), New: view.NodeByID(p.after, id)}
		if node != (delta.NodeChange{}) && answer.fits(len(shown), limit) {
			shown[id], answer.Nodes = true, append(answer.Nodes, spell(node))
		}
	}
	for _, id := range request.Nodes {
		show(id)
	}
	for _, change := range p.edgesAt(shown, request.Expand) {
		edge := cmp.Or(change.New, change.Old)
		show(edge.From)
		show(edge.To)
		if shown[edge.From] && shown[edge.To] && answer.fits(len(answer.Edges), limit*edgesPerNode) {
			answer.Edges = append(answer.Edges, spell(change))
		}
	}
}

func (a *neighbourhoodAnswer) fits(have, limit int) bool {
	a.Truncated = a.Truncated || have >= limit
	return have < limit
}

// edgesAt lists the changed edges first, so that a limit leaves them in.
func (p comparison) edgesAt(nodes map[string]bool, leaving bool) []delta.EdgeChange {
	ids := map[string]bool{}
	for _, g := range []view.Graph{p.before, p.after} {
		for id := range nodes {
			if node, ok := g.FindNode(id); ok {
				for _, hop := range g.AppendHops(nil, node, view.Both, nil) {
					if leaving || nodes[g.ID(hop.Node)] {
						ids[g.ID(hop.Edge)] = true
					}
				}
			}
		}
	}
	var changed, same []delta.EdgeChange
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		if edge := (delta.EdgeChange{Old: view.EdgeByID(p.before, id), New: view.EdgeByID(p.after, id)}); edge.Old != edge.New {
			changed = append(changed, edge)
		} else {
			same = append(same, edge)
		}
	}
	return append(changed, same...)
}

func spell[E element](c graph.Change[E]) json.RawMessage {
	if c.Old == c.New {
		return c.New.AppendJSON(nil)
	}
	return journal.AppendDocument(nil, c)
}
