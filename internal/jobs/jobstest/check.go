package jobstest

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

// Check compares every readable version with the model: in the table, in an
// engine that follows the journal, and in the database. There the versions in
// their grace must be untouched as well.
func (d *Deployment) Check() {
	d.t.Helper()
	readable := d.seen.Readable()
	d.must(d.replica.Sync(d.t.Context(), readable), "follow the journal")
	for _, e := range readable {
		want := d.Model(e.Version)
		if e.Summary != want.Summary() {
			d.t.Fatalf("the table has version %d as %+v, want %+v", e.Version, e.Summary, want.Summary())
		}
		d.must(d.replica.Read(d.t.Context(), e.Version, func(g *engine.Snapshot) error { return equal(want, g) }), "version %d in the engine", e.Version)
	}
	if !d.hasGraph() || len(readable) == 0 {
		return
	}
	d.WithDatabase(func(_ graphclient.Client, store *stored.Store) {
		for _, e := range d.seen.Entries {
			if e.Readable() || d.inGrace(e) && e.Retired.After(d.built) {
				g, err := store.View(d.t.Context(), stored.Slot{Version: e.Version, Letter: e.Label})
				d.must(err, "version %d in the database", e.Version)
				d.must(errors.Join(equal(d.Model(e.Version), g), g.Confirm(d.t.Context()), g.Close()), "version %d in the database", e.Version)
			}
		}
	})
}

func equal(want model.Graph, g view.Graph) error {
	got, err := model.Read(g)
	if err != nil {
		return err
	}
	return want.Equal(got)
}

func (d *Deployment) inGrace(e datastore.Entry) bool {
	return d.Clock.Now().Before(e.Retired.Add(d.Retention.Grace))
}

// WithDatabase opens the database that the table names.
func (d *Deployment) WithDatabase(use func(graphclient.Client, *stored.Store)) {
	d.t.Helper()
	placement := d.Read().Control.Placement
	client, err := d.open(d.t.Context(), placement.Graph)
	d.must(err, "open the database")
	defer client.Close()
	store, err := stored.New(client, placement.Layout, placement.State)
	d.must(err, "open the database")
	use(client, store)
}

// Contents is all that a database stores, in a set order.
type Contents struct {
	Vertices []graphclient.Vertex
	Edges    []graphclient.Edge
	Marks    map[string]string
}

// Contents scans the database, if there is one.
func (d *Deployment) Contents() (c Contents) {
	d.t.Helper()
	if url := d.Read().Control.Placement.Graph; url == "" || url == datastore.NoGraph {
		return c
	}
	ctx := d.t.Context()
	d.WithDatabase(func(client graphclient.Client, _ *stored.Store) {
		reader, err := client.Read(ctx)
		d.must(err, "scan the database")
		c.Marks, err = reader.Marks(ctx)
		d.must(errors.Join(err,
			reader.ScanVertices(ctx, func(v graphclient.Vertex) bool { c.Vertices = append(c.Vertices, v); return true }),
			reader.ScanEdges(ctx, graphclient.EdgeFilter{}, func(e graphclient.Edge) bool { c.Edges = append(c.Edges, e); return true }),
			reader.Close()), "scan the database")
	})
	slices.SortFunc(c.Vertices, func(a, b graphclient.Vertex) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Edges, func(a, b graphclient.Edge) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Copy, b.Copy)) })
	return c
}

// checkTidy looks for versions past retention, and for traces of those that are gone.
func (d *Deployment) checkTidy() {
	d.t.Helper()
	journalled, err := journal.New(d.Blobs).Versions(d.t.Context())
	d.must(err, "list the journal")
	var kept []datastore.Entry
	for _, e := range d.seen.Entries {
		switch {
		case e.Status == graph.Pending || e.Status == graph.Active && !e.Pinned && d.pastRetention(e):
			d.t.Fatalf("version %d is still %s: %s", e.Version, e.Status, describe(d.seen))
		case e.Status == graph.Failed && slices.Contains(journalled, e.Version):
			d.t.Fatalf("the journal still has files of the failed version %d", e.Version)
		case e.Readable() || d.inGrace(e) || slices.ContainsFunc(d.seen.Control.Slots, func(s datastore.Slot) bool { return s.Holds == e.Version }):
			kept = append(kept, e)
		case e.Unpruned:
			d.t.Fatalf("version %d is still not pruned: %s", e.Version, describe(d.seen))
		}
	}
	contents, reached := d.Contents(), map[string]bool{}
	for _, e := range contents.Edges {
		if reached[e.From], reached[e.To] = true, true; !d.needed(e, kept) {
			d.t.Fatalf("the stored edge %+v is a trace: %s", e, describe(d.seen))
		}
	}
	for _, v := range contents.Vertices {
		if !reached[v.ID] {
			d.t.Fatalf("the stored vertex %q is a trace: %s", v.ID, describe(d.seen))
		}
	}
}

func (d *Deployment) needed(e graphclient.Edge, kept []datastore.Entry) bool {
	if d.hasLabels() {
		return slices.ContainsFunc(d.seen.Control.Slots, func(s datastore.Slot) bool {
			return e.Label == s.Label || strings.HasSuffix(e.Label, "_"+s.Label)
		})
	}
	created, expired := graph.Version(e.Created), graph.Version(e.Expired)
	return len(d.withStatus([]graph.Version{created, expired}, graph.Failed)) == 0 &&
		slices.ContainsFunc(kept, func(k datastore.Entry) bool { return created <= k.Version && k.Version < expired })
}

// Verify fails the test unless the verify job, which also compares the labels
// that no readable version has, finds nothing wrong.
func (d *Deployment) Verify() {
	d.t.Helper()
	report, err := d.Runner().Verify(d.t.Context(), false)
	d.must(err, "verify finds %+v", report.Problems)
}
