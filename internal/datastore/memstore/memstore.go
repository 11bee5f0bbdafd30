// Package memstore is a version table in memory, for tests.
package memstore

import (
	"context"
	"slices"
	"sync"

	"github.com/graphver/graphver/internal/datastore"
)

// Store is a datastore.Store. The zero value is an empty table.
type Store struct {
	mu     sync.Mutex
	table  datastore.Table
	fence  int64
	holder *lease
}

type lease struct {
	store *Store
	name  string
	fence int64
	lost  chan struct{}
}

// Read implements datastore.Store.
func (s *Store) Read(context.Context) (datastore.Table, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	table := s.table
	table.Entries = slices.Clone(table.Entries)
	return table, nil
}

// Revision implements datastore.Store.
func (s *Store) Revision(context.Context) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.table.Revision, nil
}

// Acquire implements datastore.Store.
func (s *Store) Acquire(_ context.Context, holder string) (datastore.Lease, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holder != nil {
		return nil, datastore.Busy(s.holder.name)
	}
	s.fence++
	s.holder = &lease{store: s, name: holder, fence: s.fence, lost: make(chan struct{})}
	return s.holder, nil
}

// Expire frees the lease without telling its holder, as happens to a writer
// that is paused for too long.
func (s *Store) Expire() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holder = nil
}

// Close implements datastore.Store.
func (s *Store) Close() error { return nil }

func (l *lease) Fence() int64          { return l.fence }
func (l *lease) Lost() <-chan struct{} { return l.lost }

func (l *lease) Commit(_ context.Context, c datastore.Commit) error {
	if err := c.Check(); err != nil {
		return err
	}
	s := l.store
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.holder != l:
		return datastore.ErrLeaseLost
	case s.table.Revision != c.Revision:
		return datastore.ErrConflict
	}
	s.table = s.table.After(c)
	return nil
}

func (l *lease) Release(context.Context) error {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	if l.store.holder == l {
		l.store.holder = nil
	}
	return nil
}
