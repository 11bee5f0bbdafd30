// Package memgraph is a graph database in memory, for tests. It holds its callers
// to the letter of the interface, and translates no traversal.
package memgraph

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// DB is a graphclient.Client. Closing it does nothing, so it can be used again.
type DB struct {
	mu       sync.Mutex
	fence    int64
	marks    map[string]string
	vertices map[string]graphclient.Vertex
	edges    map[graphclient.EdgeID]graphclient.Edge
}

// New returns an empty database.
func New() *DB {
	return &DB{marks: map[string]string{}, vertices: map[string]graphclient.Vertex{}, edges: map[graphclient.EdgeID]graphclient.Edge{}}
}

// Clone returns a copy that shares nothing with db.
func (db *DB) Clone() *DB {
	db.mu.Lock()
	defer db.mu.Unlock()
	return &DB{fence: db.fence, marks: maps.Clone(db.marks), vertices: maps.Clone(db.vertices), edges: maps.Clone(db.edges)}
}

func (db *DB) fenced(ctx context.Context, fence int64, write func() error) error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if fence < db.fence {
		return graphclient.ErrFenced
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return write()
}

// Fence implements graphclient.Client.
func (db *DB) Fence(ctx context.Context, fence int64) error {
	return db.fenced(ctx, fence, func() error { db.fence = fence; return nil })
}

// SetMark implements graphclient.Client.
func (db *DB) SetMark(ctx context.Context, fence int64, name, value string) error {
	return db.fenced(ctx, fence, func() error {
		if db.marks[name] = value; value == "" {
			delete(db.marks, name)
		}
		return nil
	})
}

// Load implements graphclient.Client.
func (db *DB) Load(ctx context.Context, fence int64, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) error {
	return db.Write(ctx, fence, graphclient.Mutation{PutVertices: slices.Collect(vertices), PutEdges: slices.Collect(edges)})
}

// Write implements graphclient.Client.
func (db *DB) Write(ctx context.Context, fence int64, m graphclient.Mutation) error {
	return db.fenced(ctx, fence, func() error {
		for _, e := range m.DropEdges {
			delete(db.edges, e.EdgeID)
		}
		if err := db.put(m); err != nil {
			return err
		}
		for _, e := range m.Restamp {
			if stored, ok := db.edges[e.EdgeID]; ok {
				stored.Expired = e.Expired
				db.edges[e.EdgeID] = stored
			}
		}
		db.dropVertices(m.DropVertices)
		return nil
	})
}

func reserved(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, graphclient.ReservedPrefix) })
}

func (db *DB) put(m graphclient.Mutation) error {
	for _, v := range m.PutVertices {
		if old, ok := db.vertices[v.ID]; ok && old.Label != v.Label || reserved(v.ID, v.Label) {
			return fmt.Errorf("put vertex %q: its label changes, or a name is reserved", v.ID)
		}
		db.vertices[v.ID] = v
	}
	for _, e := range m.PutEdges {
		if db.vertices[e.From].ID == "" || db.vertices[e.To].ID == "" {
			return fmt.Errorf("put edge %q: an end of it does not exist", e.EdgeID)
		}
		if old, ok := db.edges[e.EdgeID]; ok && old != e || reserved(e.Key, e.Label) {
			return fmt.Errorf("put edge %q: it exists with other content, or a name is reserved", e.EdgeID)
		}
		db.edges[e.EdgeID] = e
	}
	return nil
}

func (db *DB) dropVertices(ids []string) {
	loose := setOf(ids)
	for _, e := range db.edges {
		delete(loose, e.From)
		delete(loose, e.To)
	}
	for id := range loose {
		delete(db.vertices, id)
	}
}

func setOf(ids []string) map[string]bool {
	set := map[string]bool{}
	for _, id := range ids {
		set[id] = true
	}
	return set
}

// Read implements graphclient.Client.
func (db *DB) Read(ctx context.Context) (graphclient.Reader, error) { return reader{db}, ctx.Err() }

// Close implements graphclient.Client.
func (db *DB) Close() error { return nil }

type reader struct{ *DB }

func (r reader) Marks(ctx context.Context) (map[string]string, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.marks), ctx.Err()
}

// The reads sort, so that a seeded test takes the same course each time.
func (r reader) verticesWhere(wanted func(string) bool) (found []graphclient.Vertex) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for id, v := range r.vertices {
		if wanted(id) {
			found = append(found, v)
		}
	}
	slices.SortFunc(found, func(a, b graphclient.Vertex) int { return cmp.Compare(a.ID, b.ID) })
	return found
}

func (r reader) edgesWhere(wanted func(graphclient.Edge) bool) (found []graphclient.Edge) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.edges {
		if wanted(e) {
			found = append(found, e)
		}
	}
	slices.SortFunc(found, func(a, b graphclient.Edge) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Copy, b.Copy)) })
	return found
}

func (r reader) Vertices(ctx context.Context, ids []string) ([]graphclient.Vertex, error) {
	wanted := setOf(ids)
	return r.verticesWhere(func(id string) bool { return wanted[id] }), ctx.Err()
}

func (r reader) Edges(ctx context.Context, lookups []graphclient.EdgeLookup) ([]graphclient.Edge, error) {
	return r.edgesWhere(graphclient.WantedBy(lookups)), ctx.Err()
}

func (r reader) Adjacent(ctx context.Context, ids []string, dir view.Direction, filter graphclient.EdgeFilter) ([]graphclient.Edge, error) {
	wanted := setOf(ids)
	return r.edgesWhere(func(e graphclient.Edge) bool {
		return (dir&view.Out != 0 && wanted[e.From] || dir&view.In != 0 && wanted[e.To]) && filter.Passes(e)
	}), ctx.Err()
}

func (r reader) ScanVertices(ctx context.Context, yield func(graphclient.Vertex) bool) error {
	slices.Values(r.verticesWhere(func(string) bool { return true }))(yield)
	return ctx.Err()
}

func (r reader) ScanEdges(ctx context.Context, filter graphclient.EdgeFilter, yield func(graphclient.Edge) bool) error {
	slices.Values(r.edgesWhere(filter.Passes))(yield)
	return ctx.Err()
}

func (reader) Translate([]traversal.Step) graphclient.Statement { return nil }
