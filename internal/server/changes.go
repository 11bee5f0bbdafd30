package server

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/timeline"
	"github.com/graphver/graphver/internal/view"
)

const (
	cachedChanges = 4
	// A change can be as large as the graph, so none is kept for long.
	keepChangesFor     = 30 * time.Second
	journalReadTimeout = 5 * time.Minute
)

// change is the difference between two versions. All the feeds that want it at
// once, and the pages of a diff, share one reading of the journal.
type change struct {
	loaded chan struct{}
	delta  *delta.Delta
	err    error
	// nodeOrder and edgeOrder give the delta's indexes by ascending id.
	nodeOrder, edgeOrder func() []int32
}

type span struct{ from, to graph.Version }

type changeCache struct{ *lru.Cache[span, *change] }

func newChangeCache() *changeCache {
	cache, _ := lru.New[span, *change](cachedChanges) // fails only for a size below 1
	return &changeCache{cache}
}

// change returns the net change between two versions, either of which may be delta.None.
func (s *Server) change(ctx context.Context, table datastore.Table, from, to graph.Version) (*change, error) {
	key, c := span{from, to}, &change{loaded: make(chan struct{})}
	if earlier, found, _ := s.changes.PeekOrAdd(key, c); found {
		c = earlier
	} else {
		go s.loadChange(context.WithoutCancel(ctx), table, key, c)
	}
	select {
	case <-c.loaded:
		return c, c.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (s *Server) loadChange(ctx context.Context, table datastore.Table, key span, c *change) {
	defer close(c.loaded)
	ctx, cancel := context.WithTimeout(ctx, journalReadTimeout)
	defer cancel()
	if c.delta, c.err = s.readJournal(ctx, table, key); c.err != nil {
		s.changes.Remove(key)
		return
	}
	c.nodeOrder = sync.OnceValue(func() []int32 { return orderByID(c.delta.Nodes.Len(), c.delta.Nodes.ID) })
	c.edgeOrder = sync.OnceValue(func() []int32 { return orderByID(c.delta.Edges.Len(), c.delta.Edges.ID) })
	time.AfterFunc(keepChangesFor, func() { s.changes.Remove(key) })
}

func (s *Server) readJournal(ctx context.Context, table datastore.Table, key span) (*delta.Delta, error) {
	if key.from != delta.None && key.to != delta.None {
		return timeline.Diff(ctx, table, s.journal, key.from, key.to)
	}
	// The difference of a version from itself is empty, but says if it can be read.
	if _, err := timeline.Diff(ctx, table, s.journal, max(key.from, key.to), max(key.from, key.to)); err != nil {
		return nil, err
	}
	return s.journal.Diff(ctx, key.from, key.to)
}

func orderByID(n int, id func(int) string) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return strings.Compare(id(int(a)), id(int(b))) })
	return order
}

// graphAt returns any version that the journal has. One that is not in memory is
// laid over the head, at the cost of their difference.
func (s *Server) graphAt(ctx context.Context, state *replica.State, v graph.Version) (view.Graph, error) {
	if held, ok := state.Held(v); ok {
		return held.Graph, nil
	}
	if v == delta.None {
		return batch.Overlay(nil, new(delta.Delta)), nil
	}
	head, ok := state.Head()
	if !ok {
		return nil, replica.ErrBehind
	}
	c, err := s.change(ctx, state.Table, head.Version, v)
	if err != nil {
		return nil, err
	}
	return batch.Overlay(head.Graph, c.delta), nil
}

// On the wire the empty graph is version -1.

func fromWire(v graph.Version) graph.Version {
	if v == api.NoHead {
		return delta.None
	}
	return v
}

func toWire(v graph.Version) graph.Version { return max(v, api.NoHead) }
