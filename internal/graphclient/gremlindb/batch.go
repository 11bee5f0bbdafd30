package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
)

// requestBytes stays below the 64 KiB that many servers are set to take.
const requestBytes = 48 << 10

// weight is what an item adds to a request: work for the server, and about so much text.
type weight struct{ records, bytes int }

func weighID(id string) weight { return weight{1, len(id) + 4} }

func weighEdgeID(e graphclient.Edge) weight { return weight{2, 2 * (len(e.Key) + len(e.Copy) + 4)} }

func weighVertex(v graphclient.Vertex) weight {
	return weighProperties(v.Properties, weight{2, len(v.ID) + 8})
}

func weighEdge(e graphclient.Edge) weight {
	return weighProperties(e.Properties, weight{4, 2*len(e.Key) + len(e.Copy) + len(e.From) + len(e.To) + 36})
}

func weighProperties(properties graph.Properties, w weight) weight {
	n := properties.Len()
	return weight{w.records + n, w.bytes + len(properties.Packed()) + 6*n}
}

// batches cuts items into runs, none empty, that are within the limit unless
// they are one item long.
func batches[T any](items iter.Seq[T], weigh func(T) weight, limit func() weight) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		var batch []T
		room := limit()
		for item := range items {
			w := weigh(item)
			if len(batch) > 0 && (w.records > room.records || w.bytes > room.bytes) {
				if !yield(batch) {
					return
				}
				batch, room = nil, limit()
			}
			batch = append(batch, item)
			room = weight{room.records - w.records, room.bytes - w.bytes}
		}
		if len(batch) > 0 {
			yield(batch)
		}
	}
}

// sizer halves the size of writes when the server cannot cope, and lets it grow
// back slowly.
type sizer struct {
	mu            sync.Mutex
	records, most int
}

func (s *sizer) limit() weight {
	s.mu.Lock()
	defer s.mu.Unlock()
	return weight{s.records, requestBytes}
}

func (s *sizer) shrinkBelow(records int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.records = max(1, min(s.records, records/2))
}

func (s *sizer) grow() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.records = min(s.most, s.records+1+s.records/64)
}

// stage is one kind of write.
type stage[T any] struct {
	doing  string
	serial bool // its transactions would conflict with each other
	weigh  func(T) weight
	plan   func(ctx context.Context, l *link, batch []T) (steps string, err error)
}

// run writes the items in batches, on several connections.
func (s stage[T]) run(ctx context.Context, c *client, fence int64, items iter.Seq[T]) error {
	group, running := errgroup.WithContext(ctx)
	if group.SetLimit(cap(c.lanes)); s.serial {
		group.SetLimit(1)
	}
	for batch := range batches(items, s.weigh, c.sizer.limit) {
		group.Go(func() error {
			return c.inLane(running, func(l *link, ln *lane) error { return s.send(running, c, l, ln, fence, batch) })
		})
		if running.Err() != nil {
			break
		}
	}
	err := group.Wait()
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.doing, err)
	}
	return nil
}

// send writes one batch, in halves if it is too much.
func (s stage[T]) send(ctx context.Context, c *client, l *link, ln *lane, fence int64, batch []T) error {
	split := false
	err := retry(ctx, l.patience, func() error {
		err := c.commit(ctx, l, ln, fence, func(ctx context.Context, l *link) (string, error) { return s.plan(ctx, l, batch) })
		if split = errors.Is(err, transport.ErrTooMuch) && len(batch) > 1; split {
			return nil
		}
		return err
	})
	if !split {
		c.sizer.grow()
		return err
	}
	records := 0
	for _, item := range batch {
		records += s.weigh(item).records
	}
	c.sizer.shrinkBelow(records)
	if err := s.send(ctx, c, l, ln, fence, batch[:len(batch)/2]); err != nil {
		return err
	}
	return s.send(ctx, c, l, ln, fence, batch[len(batch)/2:])
}
