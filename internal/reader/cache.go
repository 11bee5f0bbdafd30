package reader

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
)

// Cache keeps the version table for a short while. It is safe for concurrent use.
type Cache struct {
	store  datastore.Store
	maxAge time.Duration
	latest atomic.Pointer[cached]
}

type cached struct {
	table datastore.Table
	asked time.Time
}

// NewCache returns a cache that checks the table's revision once it is maxAge old.
func NewCache(store datastore.Store, maxAge time.Duration) *Cache {
	return &Cache{store: store, maxAge: maxAge}
}

// Read returns the table as it was at most maxAge ago.
func (c *Cache) Read(ctx context.Context) (datastore.Table, error) {
	if known := c.latest.Load(); known != nil && time.Since(known.asked) < c.maxAge {
		return known.table, nil
	}
	return c.Refresh(ctx)
}

// Refresh returns the table as it is now.
func (c *Cache) Refresh(ctx context.Context) (table datastore.Table, err error) {
	asked, known := time.Now(), c.latest.Load()
	revision := int64(-1)
	if known != nil {
		table = known.table
		if revision, err = c.store.Revision(ctx); err != nil {
			return table, err
		}
	}
	if revision != table.Revision {
		if table, err = c.store.Read(ctx); err != nil {
			return table, err
		}
	}
	// Of two refreshes that overlap, the one that asked later stands.
	for known == nil || known.asked.Before(asked) {
		if c.latest.CompareAndSwap(known, &cached{table, asked}) {
			break
		}
		known = c.latest.Load()
	}
	return table, nil
}

// Resolve is Table.Resolve, but never calls a version unknown on an old table's word.
func (c *Cache) Resolve(ctx context.Context, v *graph.Version) (datastore.Table, datastore.Entry, error) {
	var entry datastore.Entry
	table, err := c.Read(ctx)
	if err == nil {
		entry, err = table.Resolve(v)
	}
	if errors.Is(err, datastore.ErrNoSuchVersion) && c.maxAge > 0 {
		if table, err = c.Refresh(ctx); err == nil {
			entry, err = table.Resolve(v)
		}
	}
	return table, entry, err
}
