package client

import (
	"context"
	"encoding/json"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/plans"
)

// catalog knows which versions there are.
type catalog interface {
	versions(ctx context.Context) ([]api.VersionInfo, error)
	// resolve returns a readable version, or the head if v is nil.
	resolve(ctx context.Context, v *graph.Version) (api.VersionInfo, error)
	// changed is closed when the head may have moved. It is nil if only asking tells.
	changed() <-chan struct{}
	stale(ctx context.Context) error
	close() error
}

// source is where answers come from. What it returns outlives the version.
type source interface {
	catalog

	query(ctx context.Context, v graph.Version, text plans.Source, params Params) ([]json.RawMessage, error)
	// node and edge return the zero element if there is none.
	node(ctx context.Context, v graph.Version, id string) (graph.Node, error)
	edge(ctx context.Context, v graph.Version, id string) (graph.Edge, error)
	// neighbours come in no set order.
	neighbours(ctx context.Context, v graph.Version, id string, follow Follow) (_ []Neighbour, found bool, _ error)

	kHop(ctx context.Context, v graph.Version, from string, k int, follow Follow) ([]algo.Reached, error)
	kCore(ctx context.Context, v graph.Version, k int, follow Follow) ([]string, error)
	// shortestPath returns one path, or none.
	shortestPath(ctx context.Context, v graph.Version, from, to string, follow Follow) ([]algo.Path, error)
	components(ctx context.Context, v graph.Version, follow Follow) ([]algo.Component, error)
}

func publicInfo(info api.VersionInfo) VersionInfo {
	return VersionInfo{
		Version: info.Version, Status: info.Status, Label: info.Label, Batch: info.Batch,
		Nodes: info.Nodes, Edges: info.Edges, Checksum: info.Checksum, Written: info.Finished,
	}
}
