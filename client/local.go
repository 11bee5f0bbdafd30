package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/plans"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// local is the source that runs queries in this process.
type local struct {
	store
	deployment *deploy.Deployment
	limits     query.Limits
	plans      *plans.Cache
}

func openLocal(ctx context.Context, o Options) (*local, error) {
	d, err := deploy.Open(ctx, o.Store, deploy.Settings{Datastore: o.Datastore, Journal: o.Journal, Graph: o.Graph})
	if err != nil {
		return nil, err
	}
	l := &local{deployment: d, limits: query.Limits{Timeout: o.Timeout, Memory: o.MaxMemory}.OrDefaults()}
	l.plans = plans.NewCache(l.limits)
	switch {
	case o.Datastore == "" && !d.Remembered():
		err = fmt.Errorf("client: there is no graphver store in %s", o.Store)
	case o.FromGraph:
		l.store, err = openDatabase(ctx, d, o.Refresh)
	case !d.HasJournal():
		err = errors.New("client: the version table names no journal, so give Journal or Store")
	default:
		l.store, err = openEngine(ctx, d, o.Refresh)
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return l, nil
}

func (l *local) close() error { return errors.Join(l.store.close(), l.deployment.Close()) }

// read returns what the last call of do gave, since a store may have to start again.
func read[T any](ctx context.Context, l *local, v graph.Version, do func(view.Graph) (T, error)) (result T, _ error) {
	err := l.read(ctx, v, func(g view.Graph) (err error) {
		result, err = do(g)
		return err
	})
	return result, err
}

func (l *local) query(ctx context.Context, v graph.Version, text plans.Source, params Params) ([]json.RawMessage, error) {
	plan, err := l.plans.Get(text)
	if err != nil {
		return nil, err
	}
	options := query.Options{Limits: l.limits, Params: make(map[string]query.Value, len(params))}
	for name, value := range params {
		options.Params[name] = query.Stored(value)
	}
	return read(ctx, l, v, func(g view.Graph) (results []json.RawMessage, err error) {
		const overhead = 24 // of a slice
		var held int64
		err = plan.JSON(ctx, g, options, func(line []byte) error {
			if held += int64(len(line)) + overhead; held > l.limits.Memory {
				return fmt.Errorf("%w: the results take more than %d bytes", query.ErrLimit, l.limits.Memory)
			}
			results = append(results, slices.Clone(line))
			return nil
		})
		return results, err
	})
}

func (l *local) node(ctx context.Context, v graph.Version, id string) (graph.Node, error) {
	return read(ctx, l, v, func(g view.Graph) (graph.Node, error) { return view.NodeByID(g, id), nil })
}

func (l *local) edge(ctx context.Context, v graph.Version, id string) (graph.Edge, error) {
	return read(ctx, l, v, func(g view.Graph) (graph.Edge, error) { return view.EdgeByID(g, id), nil })
}

func (l *local) neighbours(ctx context.Context, v graph.Version, id string, follow Follow) (_ []Neighbour, found bool, _ error) {
	neighbours, err := read(ctx, l, v, func(g view.Graph) ([]Neighbour, error) {
		var node view.Ref
		if node, found = g.FindNode(id); !found {
			return nil, nil
		}
		hops := g.AppendHops(nil, node, follow.options().Direction, follow.Labels)
		if database, ok := g.(view.Prefetcher); ok {
			refs := make([]view.Ref, 0, 2*len(hops))
			for _, hop := range hops {
				refs = append(refs, hop.Edge, hop.Node)
			}
			database.PrefetchContent(refs)
		}
		neighbours := make([]Neighbour, len(hops))
		for i, hop := range hops {
			neighbours[i] = Neighbour{view.Edge(g, hop.Edge), view.Node(g, hop.Node)}
		}
		return neighbours, nil
	})
	return neighbours, found, err
}

// function gives a graph function the deadline that a query has.
func function[T any](ctx context.Context, l *local, v graph.Version, do func(context.Context, view.Graph) (T, error)) (T, error) {
	bounded, cancel := context.WithTimeout(ctx, l.limits.Timeout)
	defer cancel()
	result, err := read(bounded, l, v, func(g view.Graph) (T, error) { return do(bounded, g) })
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = fmt.Errorf("%w: the function ran for more than %s", query.ErrLimit, l.limits.Timeout)
	}
	return result, err
}

func (l *local) kHop(ctx context.Context, v graph.Version, from string, k int, follow Follow) ([]algo.Reached, error) {
	return function(ctx, l, v, func(ctx context.Context, g view.Graph) ([]algo.Reached, error) {
		return algo.KHop(ctx, g, from, k, follow.options())
	})
}

func (l *local) kCore(ctx context.Context, v graph.Version, k int, follow Follow) ([]string, error) {
	return function(ctx, l, v, func(ctx context.Context, g view.Graph) ([]string, error) {
		return algo.KCore(ctx, g, k, follow.options())
	})
}

func (l *local) shortestPath(ctx context.Context, v graph.Version, from, to string, follow Follow) ([]algo.Path, error) {
	return function(ctx, l, v, func(ctx context.Context, g view.Graph) ([]algo.Path, error) {
		path, found, err := algo.ShortestPath(ctx, g, from, to, follow.options())
		if !found {
			return nil, err
		}
		return []algo.Path{path}, err
	})
}

func (l *local) components(ctx context.Context, v graph.Version, follow Follow) ([]algo.Component, error) {
	return function(ctx, l, v, func(ctx context.Context, g view.Graph) ([]algo.Component, error) {
		return algo.Components(ctx, g, follow.options())
	})
}
