package client

import (
	"context"
	"errors"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/reader"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/timeline"
	"github.com/graphver/graphver/internal/view"
)

// store is what a local source reads: the engine, or the graph database.
type store interface {
	catalog
	// read may call visit again, and only the last call counts.
	read(ctx context.Context, v graph.Version, visit func(view.Graph) error) error
}

// engineStore is a replica in this process.
type engineStore struct{ replica *replica.Replica }

func openEngine(ctx context.Context, d *deploy.Deployment, refresh time.Duration) (engineStore, error) {
	r := replica.New(ctx, d.Table, d.Mirror)
	// Trouble with an older version is no reason to go without the head.
	if err := r.Sync(ctx); err != nil {
		if _, serving := r.State().Head(); !serving {
			r.Close()
			return engineStore{}, err
		}
	}
	r.Follow(refresh)
	return engineStore{r}, nil
}

func (s engineStore) versions(context.Context) (held []api.VersionInfo, _ error) {
	state := s.replica.State()
	for _, v := range state.Versions() {
		version, _ := state.Held(v)
		held = append(held, timeline.Describe(version.Entry))
	}
	return held, nil
}

func (s engineStore) resolve(ctx context.Context, v *graph.Version) (api.VersionInfo, error) {
	version, err := s.replica.Resolve(ctx, replica.Want{Version: v})
	return timeline.Describe(version.Entry), err
}

func (s engineStore) read(ctx context.Context, v graph.Version, visit func(view.Graph) error) error {
	return s.replica.Read(ctx, replica.Want{Version: &v}, func(version replica.Version) error { return visit(version.Graph) })
}

func (s engineStore) changed() <-chan struct{}    { return s.replica.State().Replaced() }
func (s engineStore) stale(context.Context) error { return s.replica.Health().Problem }

func (s engineStore) close() error {
	s.replica.Close()
	return nil
}

// databaseStore is the graph database.
type databaseStore struct{ reader *reader.Reader }

func openDatabase(ctx context.Context, d *deploy.Deployment, refresh time.Duration) (databaseStore, error) {
	cache := reader.NewCache(d.Table, refresh)
	table, err := cache.Read(ctx)
	if table.Control.Placement.Graph == datastore.NoGraph {
		err = errors.New("client: this deployment has no graph database, so leave out FromGraph")
	}
	return databaseStore{reader.New(cache, d.Mirror, d.OpenGraphReadOnly)}, err
}

func (s databaseStore) versions(ctx context.Context) ([]api.VersionInfo, error) {
	table, err := s.reader.Table.Read(ctx)
	return timeline.Versions(table), err
}

func (s databaseStore) resolve(ctx context.Context, v *graph.Version) (api.VersionInfo, error) {
	_, entry, err := s.reader.Table.Resolve(ctx, v)
	return timeline.Describe(entry), err
}

func (s databaseStore) read(ctx context.Context, v graph.Version, visit func(view.Graph) error) error {
	return s.reader.FromGraph(ctx, &v, func(_ datastore.Entry, g view.Graph) error { return visit(g) })
}

func (s databaseStore) stale(ctx context.Context) error {
	_, err := s.reader.Table.Read(ctx)
	return err
}

func (s databaseStore) changed() <-chan struct{} { return nil }
func (s databaseStore) close() error             { return s.reader.Close() }
