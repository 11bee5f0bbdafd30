package jobstest

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/mirror"
	"github.com/graphver/graphver/internal/testkit/memgraph"
	"github.com/graphver/graphver/internal/testkit/model"
)

// The URLs of a deployment's two databases: the suite's, and one in memory to migrate to.
const (
	MainGraph  = "test://main"
	OtherGraph = "test://other"
)

// Deployment is a set of stores beside the model of what they must hold.
type Deployment struct {
	Table     datastore.Store
	Blobs     blob.Store
	Graphs    map[string]Opener
	Placement datastore.Placement
	Retention jobs.Retention
	Clock     *Clock
	// Image is the folder of the engine's image, or empty for none.
	Image string

	t       *testing.T
	random  model.Random
	batches int
	// replica is an engine that lives through the whole history.
	replica *mirror.Mirror
	// seen is the table as of the last job, which the model has agreed with.
	seen     datastore.Table
	versions map[graph.Version]*version
	// undone is the newest head that was rolled back since the last publication.
	undone *version
	// built is when the database was last built anew, without the retired versions.
	built time.Time
}

// version is the model of a version.
type version struct {
	graph model.Graph
	steps []step
	// own is the index of the step that the version added or replaced.
	own int
}

// Deploy returns an empty deployment that retains three versions.
func (s Suite) Deploy(t *testing.T, layout Layout, seed uint64) *Deployment {
	s = s.orInMemory()
	d := &Deployment{
		Table: s.Table(t), Blobs: s.Journal(t), Graphs: map[string]Opener{MainGraph: s.Graph(t), OtherGraph: InMemory(memgraph.New())},
		Placement: layout.In(MainGraph), Retention: jobs.Retention{Count: 3}, Clock: new(Clock),
		t: t, random: model.NewRandom(seed), versions: map[graph.Version]*version{delta.None: {graph: model.New()}},
	}
	d.replica = mirror.New("", journal.New(d.Blobs))
	return d
}

// Runner returns what a fresh process would have.
func (d *Deployment) Runner() *jobs.Runner { return d.runner(nil) }

// runner passes each store call through an interceptor, unless that is nil.
func (d *Deployment) runner(through *interceptor) *jobs.Runner {
	table, blobs, open := d.Table, d.Blobs, d.open
	if through != nil {
		table, blobs, open = interceptedTable{table, through}, interceptedBlobs{blobs, through}, through.opener(open)
	}
	j := journal.New(blobs)
	return jobs.New(jobs.Config{
		Table: table, Journal: j, Mirror: mirror.New(d.Image, j), OpenGraph: open,
		Placement: d.Placement, Retention: d.Retention, Holder: "a test", Clock: d.Clock,
	})
}

func (d *Deployment) open(ctx context.Context, url string) (graphclient.Client, error) {
	return d.Graphs[url](ctx)
}

// Read returns the version table.
func (d *Deployment) Read() datastore.Table {
	d.t.Helper()
	table, err := d.Table.Read(d.t.Context())
	d.must(err, "read the table")
	return table
}

func (d *Deployment) must(err error, doing string, args ...any) {
	d.t.Helper()
	if err != nil {
		d.t.Fatalf("%s: %v", fmt.Sprintf(doing, args...), err)
	}
}

// Model returns the graph that a version must have.
func (d *Deployment) Model(v graph.Version) model.Graph { return d.versions[v].graph }

// Head returns the head as of the last job, or delta.None.
func (d *Deployment) Head() graph.Version {
	if head, found := d.seen.Head(); found {
		return head.Version
	}
	return delta.None
}

// NextBatch draws a delta that fits the head.
func (d *Deployment) NextBatch() *Batch {
	head := d.Model(d.Head())
	return d.batch(head, d.random.Next(head))
}

// Correction draws a batch to replace a version's own. It leaves what that one
// left and one more node, so the later batches still fit.
func (d *Deployment) Correction(v graph.Version) *Batch {
	made := d.versions[v]
	before, _ := replay(made.steps[:made.own])
	after, _ := replay(made.steps[:made.own+1])
	id := fmt.Sprint("correction", d.batches)
	after.Nodes[id] = graph.Node{ID: id, Label: d.random.NodeLabel(), Properties: d.random.Properties()}
	return d.batch(before, after)
}

func (d *Deployment) batch(from, to model.Graph) *Batch {
	d.batches++
	return &Batch{Name: fmt.Sprint("batch", d.batches), Change: model.Diff(from, to)}
}

// Weeks ingests n batches.
func (d *Deployment) Weeks(n int) {
	d.t.Helper()
	for range n {
		d.Do(Ingest(d.NextBatch(), false))
	}
}

// Clock is a jobs.Clock in which time passes only when it is told to.
type Clock struct{ passed atomic.Int64 }

// Now implements jobs.Clock.
func (c *Clock) Now() time.Time {
	return time.Date(2030, 1, 7, 0, 0, 0, 0, time.UTC).Add(time.Duration(c.passed.Load()))
}

// Pass moves the clock on.
func (c *Clock) Pass(d time.Duration) { c.passed.Add(int64(d)) }

// Sleep implements jobs.Clock.
func (c *Clock) Sleep(ctx context.Context, d time.Duration) error {
	c.Pass(d)
	return ctx.Err()
}
