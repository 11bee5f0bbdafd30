package filestore

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/durable"
)

const (
	lockFile  = "writer.lock"
	leaseFile = "writer.json"
)

type leaseRecord struct {
	Fence  int64  `json:"fence"`
	Holder string `json:"holder"`
}

type lease struct {
	store *Store
	lock  *flock.Flock
	fence int64

	mu    sync.Mutex
	table datastore.Table // as last read or written, to spare a commit the parsing
}

// lastLease is the zero record if the file is missing or unreadable.
func (s *Store) lastLease() (record leaseRecord) {
	if data, err := os.ReadFile(filepath.Join(s.dir, leaseFile)); err == nil {
		_ = json.Unmarshal(data, &record)
	}
	return record
}

// Acquire implements datastore.Store.
func (s *Store) Acquire(_ context.Context, holder string) (datastore.Lease, error) {
	if err := durable.MkdirAll(s.dir); err != nil {
		return nil, fmt.Errorf("create the store: %w", err)
	}
	lock := flock.New(filepath.Join(s.dir, lockFile), flock.SetPermissions(0o666))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("take the writer's lease: %w", err)
	case !locked:
		return nil, datastore.Busy(s.lastLease().Holder)
	}
	record := leaseRecord{Fence: datastore.NextFence(s.lastLease().Fence, time.Now()), Holder: holder}
	data, err := json.Marshal(record)
	if err == nil {
		err = durable.Replace(filepath.Join(s.dir, leaseFile), data)
	}
	if err != nil {
		_ = lock.Unlock()
		return nil, fmt.Errorf("take the writer's lease: %w", err)
	}
	return &lease{store: s, lock: lock, fence: record.Fence}, nil
}

func (l *lease) Fence() int64 { return l.fence }

// Lost never fires: the lock lasts as long as the process.
func (l *lease) Lost() <-chan struct{} { return nil }

func (l *lease) Commit(ctx context.Context, c datastore.Commit) error {
	if err := c.Check(); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	// The fence catches a second writer let in by someone who deleted the lock file.
	if !l.lock.Locked() || l.store.lastLease().Fence != l.fence {
		return datastore.ErrLeaseLost
	}
	revision, err := l.store.Revision(ctx)
	if err != nil {
		return err
	}
	if revision != c.Revision {
		return datastore.ErrConflict
	}
	if l.table.Revision != revision {
		if l.table, err = l.store.Read(ctx); err != nil {
			return err
		}
	}
	next := l.table.After(c)
	if err := l.store.save(next); err != nil {
		return err
	}
	l.table = next
	return nil
}

func (l *lease) Release(context.Context) error { return l.lock.Unlock() }
