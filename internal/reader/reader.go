// Package reader reads one version, from the engine or from the graph database,
// and keeps the reader's half of rule 3: what it lets stand is wholly one version.
package reader

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/mirror"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/view"
)

const (
	maxTries = 8
	// lagPause, doubled each try, gives a lagging database replica time to catch up.
	lagPause = 10 * time.Millisecond
)

// ErrNoGraph refuses a read from the graph database of a deployment without one.
var ErrNoGraph = errors.New("this store has no graph database (it was made with --graph none); read from the engine")

// Visit reads a version. It may be called again, with the same version or a newer
// head, and only its last call counts: so it must hold back what it reads until
// the read has returned.
type Visit func(entry datastore.Entry, g view.Graph) error

// Reader is safe for concurrent use.
type Reader struct {
	Table     *Cache
	mirror    *mirror.Mirror
	openGraph func(ctx context.Context, url string) (graphclient.Client, error)

	mu      sync.Mutex
	clients map[string]graphclient.Client
}

// New does no I/O.
func New(table *Cache, m *mirror.Mirror, openGraph func(context.Context, string) (graphclient.Client, error)) *Reader {
	return &Reader{Table: table, mirror: m, openGraph: openGraph, clients: map[string]graphclient.Client{}}
}

// Close closes the connections to graph databases.
func (r *Reader) Close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, client := range r.clients {
		err = errors.Join(err, client.Close())
	}
	clear(r.clients)
	return err
}

// FromEngine reads a version, or the head if v is nil, from the engine. A snapshot
// never changes, so it is whole even if its version is retired meanwhile.
func (r *Reader) FromEngine(ctx context.Context, v *graph.Version, visit Visit) error {
	return r.retrying(ctx, v, func(table datastore.Table, entry datastore.Entry) error {
		// Trouble with another version is no reason to refuse this one.
		syncErr := r.mirror.Sync(ctx, table.Readable())
		if _, held := r.mirror.Snapshot(entry.Version); !held && syncErr != nil {
			return syncErr
		}
		return r.mirror.Read(ctx, entry.Version, func(s *engine.Snapshot) error { return visit(entry, s) })
	})
}

// FromGraph is FromEngine for the graph database.
func (r *Reader) FromGraph(ctx context.Context, v *graph.Version, visit Visit) error {
	return r.retrying(ctx, v, func(table datastore.Table, entry datastore.Entry) error {
		store, err := r.store(ctx, table.Control.Placement)
		if err != nil {
			return err
		}
		g, err := store.View(ctx, stored.Slot{Version: entry.Version, Letter: entry.Label})
		if err != nil {
			return err
		}
		defer g.Close()
		// A torn read can make visit fail in any way, so the checks come before its error.
		visitErr := visit(entry, g)
		if err := g.Err(); err != nil {
			return err
		}
		if err := g.Confirm(ctx); err != nil {
			return err
		}
		if table, err = r.Table.Read(ctx); err == nil {
			_, err = table.Resolve(&entry.Version)
		}
		if err != nil {
			return err
		}
		return visitErr
	})
}

// Raw reads the stored graph, with every version in it.
func (r *Reader) Raw(ctx context.Context, visit Visit) error {
	return r.retrying(ctx, nil, func(table datastore.Table, head datastore.Entry) error {
		store, err := r.store(ctx, table.Control.Placement)
		if err != nil {
			return err
		}
		g, err := store.Raw(ctx)
		if err != nil {
			return err
		}
		defer g.Close()
		if err := visit(head, g); err != nil {
			return err
		}
		return g.Err()
	})
}

// retrying tries again when a failure may come from a writer's work: the table has
// moved on, or the database does not show the version yet.
func (r *Reader) retrying(ctx context.Context, v *graph.Version, read func(datastore.Table, datastore.Entry) error) error {
	table, entry, err := r.Table.Resolve(ctx, v)
	for try := 1; err == nil; try++ {
		readErr := read(table, entry)
		if readErr == nil || try == maxTries || ctx.Err() != nil {
			return advise(readErr)
		}
		before := table
		if table, err = r.Table.Refresh(ctx); err != nil {
			return readErr
		}
		_, retired := table.Resolve(&entry.Version)
		if retired == nil && table.Control.Placement == before.Control.Placement {
			if !errors.Is(readErr, stored.ErrNotHeld) {
				return readErr
			}
			time.Sleep(lagPause << (try - 1))
		}
		entry, err = table.Resolve(v)
	}
	return err
}

func advise(err error) error {
	if errors.Is(err, stored.ErrNotHeld) {
		return fmt.Errorf("%w; if the database was lost or emptied, `graphver verify --repair` rebuilds it", err)
	}
	return err
}

func (r *Reader) store(ctx context.Context, p datastore.Placement) (*stored.Store, error) {
	if p.Graph == datastore.NoGraph {
		return nil, ErrNoGraph
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.clients[p.Graph] == nil {
		client, err := r.openGraph(ctx, p.Graph)
		if err != nil {
			return nil, err
		}
		r.clients[p.Graph] = client
	}
	return stored.New(r.clients[p.Graph], p.Layout, p.State)
}
