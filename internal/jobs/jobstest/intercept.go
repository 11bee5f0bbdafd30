package jobstest

import (
	"context"
	"iter"
	"slices"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/view"
)

// call is one call to a store that has yet to be made.
type call struct {
	name   string
	writes bool
	do     func() error
	// doHalf is set for a write that is not atomic.
	doHalf func() error
}

// interceptor stands between one process and all its stores.
type interceptor struct {
	around func(call) error
	lease  datastore.Lease
}

// dropLease frees the lease without telling the process, as its death or a long
// pause does.
func (i *interceptor) dropLease(ctx context.Context) error {
	if i.lease == nil {
		return nil
	}
	return i.lease.Release(ctx)
}

func (i *interceptor) write(name string, do func() error) error {
	return i.around(call{name: name, writes: true, do: do})
}

func (i *interceptor) scan(name string, do func() error) error {
	return i.around(call{name: name, do: do})
}

func read[T any](i *interceptor, name string, do func() (T, error)) (result T, err error) {
	err = i.scan(name, func() (err error) { result, err = do(); return err })
	return result, err
}

type interceptedTable struct {
	datastore.Store
	*interceptor
}

func (t interceptedTable) Read(ctx context.Context) (datastore.Table, error) {
	return read(t.interceptor, "table.Read", func() (datastore.Table, error) { return t.Store.Read(ctx) })
}

func (t interceptedTable) Acquire(ctx context.Context, holder string) (datastore.Lease, error) {
	err := t.write("table.Acquire", func() (err error) { t.lease, err = t.Store.Acquire(ctx, holder); return err })
	return interceptedLease{t.lease, t.interceptor}, err
}

type interceptedLease struct {
	datastore.Lease
	*interceptor
}

func (l interceptedLease) Commit(ctx context.Context, c datastore.Commit) error {
	return l.write("table.Commit", func() error { return l.Lease.Commit(ctx, c) })
}

func (l interceptedLease) Release(ctx context.Context) error {
	return l.write("table.Release", func() error { return l.Lease.Release(ctx) })
}

type interceptedBlobs struct {
	store blob.Store
	*interceptor
}

func (b interceptedBlobs) Create(ctx context.Context, key string, data []byte) error {
	return b.write("journal.Create", func() error { return b.store.Create(ctx, key, data) })
}

func (b interceptedBlobs) DeleteAll(ctx context.Context, folder string) error {
	return b.write("journal.DeleteAll", func() error { return b.store.DeleteAll(ctx, folder) })
}

func (b interceptedBlobs) Get(ctx context.Context, key string) ([]byte, error) {
	return read(b.interceptor, "journal.Get", func() ([]byte, error) { return b.store.Get(ctx, key) })
}

func (b interceptedBlobs) List(ctx context.Context, folder string) ([]string, error) {
	return read(b.interceptor, "journal.List", func() ([]string, error) { return b.store.List(ctx, folder) })
}

type openFunc = func(ctx context.Context, url string) (graphclient.Client, error)

func (i *interceptor) opener(open openFunc) openFunc {
	return func(ctx context.Context, url string) (graphclient.Client, error) {
		client, err := read(i, "graph.Open", func() (graphclient.Client, error) { return open(ctx, url) })
		return interceptedGraph{client, i}, err
	}
}

type interceptedGraph struct {
	graphclient.Client
	*interceptor
}

func (g interceptedGraph) Fence(ctx context.Context, fence int64) error {
	return g.write("graph.Fence", func() error { return g.Client.Fence(ctx, fence) })
}

func (g interceptedGraph) SetMark(ctx context.Context, fence int64, name, value string) error {
	return g.write("graph.SetMark", func() error { return g.Client.SetMark(ctx, fence, name, value) })
}

func (g interceptedGraph) Write(ctx context.Context, fence int64, m graphclient.Mutation) error {
	return g.around(call{name: "graph.Write", writes: true,
		do:     func() error { return g.Client.Write(ctx, fence, m) },
		doHalf: func() error { return g.Client.Write(ctx, fence, firstHalf(m)) },
	})
}

func firstHalf(m graphclient.Mutation) graphclient.Mutation {
	left := m.Len() / 2
	return graphclient.Mutation{
		DropEdges: take(m.DropEdges, &left), PutVertices: take(m.PutVertices, &left), PutEdges: take(m.PutEdges, &left),
		Restamp: take(m.Restamp, &left), DropVertices: take(m.DropVertices, &left),
	}
}

func take[T any](from []T, left *int) []T {
	n := min(len(from), *left)
	*left -= n
	return from[:n]
}

func (g interceptedGraph) Load(ctx context.Context, fence int64, vertices iter.Seq[graphclient.Vertex], edges iter.Seq[graphclient.Edge]) error {
	return g.around(call{name: "graph.Load", writes: true,
		do: func() error { return g.Client.Load(ctx, fence, vertices, edges) },
		doHalf: func() error {
			return g.Client.Write(ctx, fence, firstHalf(graphclient.Mutation{PutVertices: slices.Collect(vertices), PutEdges: slices.Collect(edges)}))
		},
	})
}

func (g interceptedGraph) Read(ctx context.Context) (graphclient.Reader, error) {
	reader, err := read(g.interceptor, "graph.Read", func() (graphclient.Reader, error) { return g.Client.Read(ctx) })
	return interceptedReader{reader, g.interceptor}, err
}

type interceptedReader struct {
	graphclient.Reader
	*interceptor
}

func (r interceptedReader) Marks(ctx context.Context) (map[string]string, error) {
	return read(r.interceptor, "graph.Marks", func() (map[string]string, error) { return r.Reader.Marks(ctx) })
}

func (r interceptedReader) Vertices(ctx context.Context, ids []string) ([]graphclient.Vertex, error) {
	return read(r.interceptor, "graph.Vertices", func() ([]graphclient.Vertex, error) { return r.Reader.Vertices(ctx, ids) })
}

func (r interceptedReader) Edges(ctx context.Context, lookups []graphclient.EdgeLookup) ([]graphclient.Edge, error) {
	return read(r.interceptor, "graph.Edges", func() ([]graphclient.Edge, error) { return r.Reader.Edges(ctx, lookups) })
}

func (r interceptedReader) Adjacent(ctx context.Context, ids []string, dir view.Direction, filter graphclient.EdgeFilter) ([]graphclient.Edge, error) {
	return read(r.interceptor, "graph.Adjacent", func() ([]graphclient.Edge, error) { return r.Reader.Adjacent(ctx, ids, dir, filter) })
}

func (r interceptedReader) ScanVertices(ctx context.Context, yield func(graphclient.Vertex) bool) error {
	return r.scan("graph.ScanVertices", func() error { return r.Reader.ScanVertices(ctx, yield) })
}

func (r interceptedReader) ScanEdges(ctx context.Context, filter graphclient.EdgeFilter, yield func(graphclient.Edge) bool) error {
	return r.scan("graph.ScanEdges", func() error { return r.Reader.ScanEdges(ctx, filter, yield) })
}
