package client

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/plans"
)

// Handle reads one version. It is cheap, needs no closing, and is safe for concurrent
// use. Its methods fail with [ErrRetired] once the client has learnt that the version
// is retired.
type Handle struct {
	client *Client
	info   VersionInfo
}

// Version returns the number of the version that the handle reads.
func (h *Handle) Version() graph.Version { return h.info.Version }

// Info describes the version as it was when the handle was taken.
func (h *Handle) Info() VersionInfo { return h.info }

// Params are a query's parameters: Gremlin's variables, or Cypher's without the "$".
// A parameter is always a value, and never part of the query's text.
type Params map[string]graph.Value

// Gremlin runs a traversal. Each result is the JSON of one line of "graphver query";
// [Decode] makes Go values of them.
func (h *Handle) Gremlin(ctx context.Context, text string, params Params) ([]json.RawMessage, error) {
	return h.query(ctx, plans.Source{Text: text}, params)
}

// Cypher runs a query. Each result is one row: a JSON object with a key per column.
func (h *Handle) Cypher(ctx context.Context, text string, params Params) ([]json.RawMessage, error) {
	return h.query(ctx, plans.Source{Text: text, Cypher: true}, params)
}

func (h *Handle) query(ctx context.Context, text plans.Source, params Params) ([]json.RawMessage, error) {
	return call(h.client, func() ([]json.RawMessage, error) { return h.client.source.query(ctx, h.Version(), text, params) })
}

// Decode reads each result of a query into a T, by [json.Unmarshal], and passes on
// the query's error, so that it can wrap the call. Nodes decode into [graph.Node],
// edges into [graph.Edge], and a property of any type into [graph.Value].
func Decode[T any](results []json.RawMessage, err error) ([]T, error) {
	if err != nil {
		return nil, err
	}
	decoded := make([]T, len(results))
	for i, result := range results {
		if err := json.Unmarshal(result, &decoded[i]); err != nil {
			return nil, fmt.Errorf("decode result %d: %w", i+1, err)
		}
	}
	return decoded, nil
}

// Node returns a node, or [ErrNotFound].
func (h *Handle) Node(ctx context.Context, id string) (graph.Node, error) {
	return element(ctx, h, "node", id, h.client.source.node)
}

// Edge returns an edge, or [ErrNotFound]. One that was given no id has its [graph.EdgeID].
func (h *Handle) Edge(ctx context.Context, id string) (graph.Edge, error) {
	return element(ctx, h, "edge", id, h.client.source.edge)
}

func element[E graph.Element](ctx context.Context, h *Handle, kind, id string, find func(context.Context, graph.Version, string) (E, error)) (E, error) {
	return call(h.client, func() (E, error) {
		var none E
		found, err := find(ctx, h.Version(), id)
		if err == nil && found == none {
			err = h.notFound(kind, id)
		}
		return found, err
	})
}

func (h *Handle) notFound(kind, id string) error {
	return classified{fmt.Errorf("version %d has no %s %q", h.Version(), kind, id), ErrNotFound}
}

// Neighbour is an edge of a node, with the node at its far end.
type Neighbour struct {
	Edge graph.Edge
	Node graph.Node
}

// Neighbours returns a node's edges by id, or [ErrNotFound] if there is no such node.
// Followed both ways, a self-loop comes twice.
func (h *Handle) Neighbours(ctx context.Context, id string, follow Follow) ([]Neighbour, error) {
	return walk(h, follow, func(s source) ([]Neighbour, error) {
		neighbours, found, err := s.neighbours(ctx, h.Version(), id, follow)
		if err == nil && !found {
			err = h.notFound("node", id)
		}
		slices.SortFunc(neighbours, func(a, b Neighbour) int { return cmp.Compare(a.Edge.ID, b.Edge.ID) })
		return neighbours, err
	})
}
