// Package datastore is the version table and the writer's lease: the one commit
// point. Its back ends are the packages below it.
package datastore

import (
	"context"
	"errors"
)

// MaxCommitEntries is the most entries that one commit may write. DynamoDB sets
// the bound, and every back end keeps to it so that all behave alike.
const MaxCommitEntries = 98

var (
	// ErrBusy means that another writer holds the lease.
	ErrBusy = errors.New("another writer is at work")
	// ErrLeaseLost means that the lease has passed to another writer.
	ErrLeaseLost = errors.New("the writer's lease was lost")
	// ErrConflict means that the table is not at the revision that a commit named.
	ErrConflict = errors.New("the version table has changed")
)

// Store is one version table. It is safe for concurrent use.
type Store interface {
	// Read returns the table as of one commit, no older than any commit that has
	// returned. One that was never written is the zero Table.
	Read(ctx context.Context) (Table, error)
	// Revision returns what Read would give as Table.Revision, at a cost that does
	// not grow with the table.
	Revision(ctx context.Context) (int64, error)
	// Acquire takes the lease, or returns ErrBusy at once. It is kept alive until
	// it is released or its process dies. The holder is for error messages.
	Acquire(ctx context.Context, holder string) (Lease, error)
	Close() error
}

// Lease is the right to write.
type Lease interface {
	// Fence is higher than that of every earlier lease on this table.
	Fence() int64
	// Lost is closed once the lease is known to have passed on or run out.
	Lost() <-chan struct{}
	// Commit is the compare-and-swap: all of it becomes durable, or none. After
	// ErrConflict and ErrLeaseLost nothing was written. After any other error the
	// outcome is unknown until the table is read.
	Commit(ctx context.Context, c Commit) error
	// Release may be called more than once.
	Release(ctx context.Context) error
}

// Commit is one change to the table, which takes it to Revision+1.
type Commit struct {
	// Revision is the revision that the change was computed from.
	Revision int64
	// Control replaces the table's.
	Control Control
	// Entries are added, or replace those with the same version.
	Entries []Entry
}
