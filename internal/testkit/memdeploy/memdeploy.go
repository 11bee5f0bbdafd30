// Package memdeploy is a deployment in memory, with the real jobs and no graph
// database, for the tests of what reads one. Its readers can be cut off.
package memdeploy

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/datastore/memstore"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/mirror"
	"github.com/graphver/graphver/internal/replica"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

// ErrDown is what a reader gets from a store that is cut off.
var ErrDown = fault.Passing(errors.New("the store is cut off"))

// Deployment fails its test when a job fails.
type Deployment struct {
	Table  datastore.Store
	Runner *jobs.Runner
	// Blobs is the journal's store as readers have it.
	Blobs blob.Store
	// Graphs has what Publish was given, by version.
	Graphs map[graph.Version]model.Graph
	// TableDown and JournalDown cut readers off. The jobs go on working.
	TableDown, JournalDown atomic.Bool

	t        testing.TB
	diskFull atomic.Bool
}

// New returns an empty deployment that retains some versions.
func New(t testing.TB, retain int) *Deployment {
	d, blobs := &Deployment{t: t, Table: new(memstore.Store), Graphs: map[graph.Version]model.Graph{}}, new(blob.Memory)
	j := journal.New(writersBlobs{blobs, &d.diskFull})
	d.Blobs = readersBlobs{blobs, &d.JournalDown}
	d.Runner = jobs.New(jobs.Config{
		Table: d.Table, Journal: j, Mirror: mirror.New("", j), Retention: jobs.Retention{Count: retain}, Holder: "a test",
		Placement: datastore.Placement{Graph: datastore.NoGraph, Layout: "timeslice", State: "split"},
	})
	return d
}

func (d *Deployment) done(report jobs.Report, err error) graph.Version {
	d.t.Helper()
	if err != nil || report.Entry == nil {
		d.t.Fatalf("the job's outcome is %q: %v", report.Outcome, err)
	}
	return report.Version
}

// Publish makes a graph the head.
func (d *Deployment) Publish(g model.Graph) graph.Version {
	d.t.Helper()
	v := d.done(d.Runner.Publish(d.t.Context(), func(_ context.Context, _ datastore.Table, head view.Graph) (jobs.Computed, error) {
		before, err := model.Read(head)
		return jobs.Computed{Name: "a graph", Change: model.Diff(before, g)}, err
	}))
	d.Graphs[v] = g
	return v
}

// Ingest publishes a batch of JSON Lines.
func (d *Deployment) Ingest(name, lines string) graph.Version {
	d.t.Helper()
	return d.done(d.ingest(name, lines, jobs.IngestOptions{}))
}

// Hold is Ingest that stops at READY.
func (d *Deployment) Hold(name, lines string) graph.Version {
	d.t.Helper()
	return d.done(d.ingest(name, lines, jobs.IngestOptions{Hold: true}))
}

// Break is Ingest that fails to write the journal, and so stays PENDING.
func (d *Deployment) Break(name, lines string) {
	d.t.Helper()
	d.diskFull.Store(true)
	defer d.diskFull.Store(false)
	if _, err := d.ingest(name, lines, jobs.IngestOptions{}); err == nil {
		d.t.Fatal("the batch was published")
	}
}

func (d *Deployment) ingest(name, lines string, options jobs.IngestOptions) (jobs.Report, error) {
	rows := ingest.NewReader([]ingest.Source{ingest.Bytes("rows.jsonl", []byte(lines))}, ingest.Options{})
	return d.Runner.Ingest(d.t.Context(), jobs.Batch{Name: name, Rows: rows}, options)
}

// Activate publishes a held version.
func (d *Deployment) Activate(v graph.Version) {
	d.t.Helper()
	d.done(d.Runner.Activate(d.t.Context(), v, false))
}

// Rollback makes a version the head again.
func (d *Deployment) Rollback(v graph.Version) {
	d.t.Helper()
	d.done(d.Runner.Rollback(d.t.Context(), v, false))
}

// Trim leaves a gap in the feed: it drops the journal below the oldest readable version.
func (d *Deployment) Trim() {
	d.t.Helper()
	d.done(d.Runner.Prune(d.t.Context(), jobs.PruneOptions{Journal: true}))
}

// Current returns the version table.
func (d *Deployment) Current() datastore.Table {
	d.t.Helper()
	table, err := d.Table.Read(d.t.Context())
	if err != nil {
		d.t.Fatal(err)
	}
	return table
}

// Replica returns a replica that has yet to sync, and is closed with the test.
func (d *Deployment) Replica() *replica.Replica {
	r := replica.New(d.t.Context(), readersTable{d.Table, &d.TableDown}, mirror.New("", journal.New(d.Blobs)))
	d.t.Cleanup(r.Close)
	return r
}

type readersTable struct {
	table datastore.Store
	down  *atomic.Bool
}

func (t readersTable) Read(ctx context.Context) (datastore.Table, error) {
	if t.down.Load() {
		return datastore.Table{}, ErrDown
	}
	return t.table.Read(ctx)
}

func (t readersTable) Revision(ctx context.Context) (int64, error) {
	table, err := t.Read(ctx)
	return table.Revision, err
}

type readersBlobs struct {
	blob.Store
	down *atomic.Bool
}

func (b readersBlobs) Get(ctx context.Context, key string) ([]byte, error) {
	if b.down.Load() {
		return nil, ErrDown
	}
	return b.Store.Get(ctx, key)
}

type writersBlobs struct {
	blob.Store
	full *atomic.Bool
}

func (b writersBlobs) Create(ctx context.Context, key string, data []byte) error {
	if b.full.Load() {
		return errors.New("no space left on device")
	}
	return b.Store.Create(ctx, key, data)
}

// Eventually waits for a condition that a follower should soon meet.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
