// Package datastoretest is the conformance suite of datastore.Store.
package datastoretest

import (
	"errors"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// Subject is one empty table.
type Subject struct {
	// Open connects to the table, as another process would.
	Open func() datastore.Store
	// Expire frees the lease behind its holder's back.
	Expire func()
}

// Run checks a back end.
func Run(t *testing.T, create func(*testing.T) Subject) {
	for name, test := range map[string]func(*testing.T, Subject){
		"commits come back as written":     roundTrip,
		"a stale commit is refused":        staleCommit,
		"one writer at a time":             oneWriter,
		"a writer that lost its lease":     lostLease,
		"a read is as of one commit":       wholeReads,
		"the largest commit, and one more": largestCommit,
	} {
		t.Run(name, func(t *testing.T) { test(t, create(t)) })
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func acquire(t *testing.T, s datastore.Store, holder string) datastore.Lease {
	t.Helper()
	lease, err := s.Acquire(t.Context(), holder)
	must(t, err)
	t.Cleanup(func() { _ = lease.Release(t.Context()) })
	return lease
}

func wantTable(t *testing.T, s datastore.Store, want datastore.Table) {
	t.Helper()
	got, err := s.Read(t.Context())
	must(t, err)
	revision, err := s.Revision(t.Context())
	must(t, err)
	if !reflect.DeepEqual(got, want) || revision != want.Revision {
		t.Fatalf("at revision %d the table is\n%+v\nwant\n%+v", revision, got, want)
	}
}

func roundTrip(t *testing.T, subject Subject) {
	writer, reader := subject.Open(), subject.Open()
	var want datastore.Table
	wantTable(t, reader, want)
	lease := acquire(t, writer, "test")
	wantTable(t, reader, want)
	full := datastore.Entry{
		Version: 10, Status: graph.Pending, Label: "C", Parent: delta.None, Summary: delta.Summary{Nodes: 1, Edges: 2, Checksum: 1<<64 - 1},
		Batch: "week '1'\n\x00名", Started: time.Date(2026, 1, 2, 3, 4, 5, 6, time.UTC), Pinned: true,
	}
	for _, c := range []datastore.Commit{
		{Control: datastore.Control{Paused: "why"}, Entries: []datastore.Entry{full, {Version: -2, Status: graph.Deleted}, {Version: 9}, {Version: -1}}},
		{Revision: 1, Entries: []datastore.Entry{{Version: 9, Status: graph.Active}}},
		{Revision: 2, Control: datastore.Control{Placement: datastore.Placement{Graph: "none"}}},
	} {
		must(t, lease.Commit(t.Context(), c))
		want = want.After(c)
		wantTable(t, reader, want)
	}
}

func staleCommit(t *testing.T, subject Subject) {
	store := subject.Open()
	lease := acquire(t, store, "test")
	must(t, lease.Commit(t.Context(), datastore.Commit{}))
	for _, revision := range []int64{0, 2} {
		if err := lease.Commit(t.Context(), datastore.Commit{Revision: revision, Entries: []datastore.Entry{{}}}); !errors.Is(err, datastore.ErrConflict) {
			t.Errorf("commit on revision %d: %v", revision, err)
		}
	}
	wantTable(t, store, datastore.Table{Revision: 1})
}

func oneWriter(t *testing.T, subject Subject) {
	first, second := subject.Open(), subject.Open()
	lease := acquire(t, first, "the first")
	for _, store := range []datastore.Store{first, second} {
		if _, err := store.Acquire(t.Context(), "the second"); !errors.Is(err, datastore.ErrBusy) || !strings.Contains(err.Error(), "the first") {
			t.Fatalf("second Acquire: %v", err)
		}
	}
	must(t, lease.Release(t.Context()))
	must(t, lease.Release(t.Context()))
	if err := lease.Commit(t.Context(), datastore.Commit{}); !errors.Is(err, datastore.ErrLeaseLost) {
		t.Errorf("commit after release: %v", err)
	}
	if next := acquire(t, second, "the second"); next.Fence() <= lease.Fence() {
		t.Errorf("fence %d follows %d", next.Fence(), lease.Fence())
	}
}

func lostLease(t *testing.T, subject Subject) {
	store := subject.Open()
	sleeper := acquire(t, store, "sleeper")
	subject.Expire()
	successor := acquire(t, subject.Open(), "successor")
	if err := sleeper.Commit(t.Context(), datastore.Commit{}); !errors.Is(err, datastore.ErrLeaseLost) {
		t.Errorf("the sleeper's commit: %v", err)
	}
	_ = sleeper.Release(t.Context())
	if _, err := store.Acquire(t.Context(), "third"); !errors.Is(err, datastore.ErrBusy) {
		t.Errorf("the sleeper released its successor's lease: %v", err)
	}
	wantTable(t, store, datastore.Table{})
	must(t, successor.Commit(t.Context(), datastore.Commit{}))
	if successor.Fence() <= sleeper.Fence() {
		t.Errorf("fence %d follows %d", successor.Fence(), sleeper.Fence())
	}
}

func wholeReads(t *testing.T, subject Subject) {
	lease, reader := acquire(t, subject.Open(), "test"), subject.Open()
	var done atomic.Bool
	var wg sync.WaitGroup
	wg.Go(func() {
		for last := false; !last; {
			last = done.Load()
			table, err := reader.Read(t.Context())
			if err != nil {
				t.Error(err)
				return
			}
			for _, e := range table.Entries {
				if e.Nodes != table.Revision {
					t.Errorf("revision %d shows an entry of revision %d", table.Revision, e.Nodes)
				}
			}
		}
	})
	defer wg.Wait()
	defer done.Store(true)
	for revision := range int64(12) {
		mark := delta.Summary{Nodes: revision + 1}
		must(t, lease.Commit(t.Context(), datastore.Commit{Revision: revision, Entries: []datastore.Entry{{Version: 0, Summary: mark}, {Version: 1, Summary: mark}}}))
	}
}

func largestCommit(t *testing.T, subject Subject) {
	store := subject.Open()
	lease := acquire(t, store, "test")
	entries := make([]datastore.Entry, datastore.MaxCommitEntries+1)
	for i := range entries {
		// Together these are more than one page of a paged back end.
		entries[i] = datastore.Entry{Version: graph.Version(i), Reason: strings.Repeat("x", 12_000)}
	}
	if err := lease.Commit(t.Context(), datastore.Commit{Entries: entries}); err == nil {
		t.Fatal("too large a commit was accepted")
	}
	must(t, lease.Commit(t.Context(), datastore.Commit{Entries: entries[1:]}))
	wantTable(t, store, datastore.Table{Revision: 1, Entries: entries[1:]})
}
