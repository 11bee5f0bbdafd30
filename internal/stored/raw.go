package stored

import (
	"context"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/view"
)

// Raw is the stored graph as the database shows it, with all its versions,
// proxies and stamps: a view.Graph, a view.Prefetcher and a view.Pusher. It is no
// snapshot, so a write at the same time may show in part.
type Raw struct {
	*cache
	reader graphclient.Reader
}

// Raw opens the stored graph, which can be read until ctx ends.
func (s *Store) Raw(ctx context.Context) (*Raw, error) {
	reader, err := s.client.Read(ctx)
	if err != nil {
		return nil, fmt.Errorf("open the stored graph: %w", err)
	}
	return &Raw{newCache(ctx, rawSource{reader}), reader}, nil
}

// Close releases the connection.
func (r *Raw) Close() error { return r.reader.Close() }

type rawSource struct{ graphclient.Reader }

func (s rawSource) nodesByID(ctx context.Context, ids []string) ([]graph.Node, error) {
	return s.Vertices(ctx, ids)
}

func shown(stored []graphclient.Edge, err error) ([]graph.Edge, error) {
	edges := make([]graph.Edge, len(stored))
	for i, e := range stored {
		edges[i] = e.Shown()
	}
	return edges, err
}

// edgesByID also returns the other copies of each edge, which does no harm.
func (s rawSource) edgesByID(ctx context.Context, ids []string) ([]graph.Edge, error) {
	var lookups []graphclient.EdgeLookup
	for _, text := range ids {
		if id, ok := graphclient.ParseEdgeID(text); ok {
			lookups = append(lookups, graphclient.EdgeLookup{Key: id.Key})
		}
	}
	return shown(s.Edges(ctx, lookups))
}

func (s rawSource) adjacent(ctx context.Context, ids []string, dir view.Direction, labels []string) ([]graph.Edge, error) {
	return shown(s.Adjacent(ctx, ids, dir, graphclient.EdgeFilter{Labels: labels}))
}

func (s rawSource) scanNodes(ctx context.Context, yield func(graph.Node) bool) error {
	return s.ScanVertices(ctx, yield)
}

func (s rawSource) scanEdges(ctx context.Context, yield func(graph.Edge) bool) error {
	return s.ScanEdges(ctx, graphclient.EdgeFilter{}, func(e graphclient.Edge) bool { return yield(e.Shown()) })
}
