package jobstest

import (
	"context"
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/testkit/model"
)

// Batch is rows of whole elements, so that the model of a row is an assignment.
type Batch struct {
	Name         string
	Change       *delta.Delta
	Full, Upsert bool
}

// ForJobs returns the batch as a job takes it.
func (b *Batch) ForJobs() jobs.Batch {
	options := batch.Options{Full: b.Full, Upsert: b.Upsert, Guards: batch.Guards{Force: true}}
	return jobs.Batch{Name: b.Name, Rows: b, Options: options}
}

// Digest implements jobs.Rows.
func (b *Batch) Digest() string { return delta.Summary{}.After(b.Change).Checksum.String() }

var rowOps = map[graph.Op]ingest.Op{graph.Added: ingest.Add, graph.Updated: ingest.Update, graph.Removed: ingest.Remove}

// Each implements jobs.Rows.
func (b *Batch) Each(_ context.Context, yield func(*ingest.Row) error) error {
	columns := model.Keys()
	nodes := &ingest.Table{File: b.Name + "/nodes", Columns: columns}
	edges := &ingest.Table{File: b.Name + "/edges", Columns: columns, Edges: true}
	var rows []ingest.Row
	for c := range b.Change.Nodes.All() {
		rows = append(rows, ingest.Row{Table: nodes, Op: rowOps[c.Op()], ID: max(c.Old.ID, c.New.ID), Label: c.New.Label, Properties: c.New.Properties})
	}
	for c := range b.Change.Edges.All() {
		rows = append(rows, ingest.Row{
			Table: edges, Op: rowOps[c.Op()], ID: max(c.Old.ID, c.New.ID), From: c.New.From, To: c.New.To, Label: c.New.Label, Properties: c.New.Properties,
		})
	}
	for i, row := range rows {
		if row.Line = i + 2; b.Full {
			row.Op = ingest.Put
		}
		if err := yield(&row); err != nil {
			return err
		}
	}
	return nil
}

// apply is the model of a batch: the graph it leaves, and whether it fits.
func (b *Batch) apply(g model.Graph) (model.Graph, bool) {
	next := model.New()
	if !b.Full {
		next = g.Clone()
	}
	if !assign(next.Nodes, &b.Change.Nodes, b.Upsert) {
		return g, false
	}
	for c := range b.Change.Edges.All() {
		// An edge that went with its node has left its id free.
		if old := next.Edges[c.New.ID]; c.Op() == graph.Added && (next.Nodes[old.From].ID == "" || next.Nodes[old.To].ID == "") {
			delete(next.Edges, c.New.ID)
		}
	}
	if !assign(next.Edges, &b.Change.Edges, b.Upsert) {
		return g, false
	}
	for c := range b.Change.Edges.All() {
		if c.Op() != graph.Removed && (next.Nodes[c.New.From].ID == "" || next.Nodes[c.New.To].ID == "") {
			return g, false
		}
	}
	for c := range b.Change.Nodes.All() {
		if c.Op() == graph.Removed {
			next.RemoveNode(c.Old.ID)
		}
	}
	return next, true
}

func assign[E graph.Element](elements map[string]E, changes delta.List[E], upsert bool) (fits bool) {
	for i := range changes.Len() {
		id, c := changes.ID(i), changes.At(i)
		old, exists := elements[id]
		if clashes := c.Op() == graph.Added && exists && old != c.New; !upsert && (clashes || c.Op() != graph.Added && !exists) {
			return false
		}
		if elements[id] = c.New; c.Op() == graph.Removed {
			delete(elements, id)
		}
	}
	return true
}

// step is one batch in a version's history; a nil batch removes dangling nodes.
type step struct {
	batch *Batch
	// madeBy has the version that first took this place, then those that replaced it.
	madeBy []graph.Version
}

// replay is the model of a history: it applies every step, starting from nothing.
func replay(steps []step) (g model.Graph, fits bool) {
	g = model.New()
	for _, s := range steps {
		if s.batch == nil {
			g = withoutDangling(g)
		} else if g, fits = s.batch.apply(g); !fits {
			return g, false
		}
	}
	return g, true
}

func withoutDangling(g model.Graph) model.Graph {
	next := model.Graph{Nodes: map[string]graph.Node{}, Edges: maps.Clone(g.Edges)}
	for _, e := range g.Edges {
		next.Nodes[e.From], next.Nodes[e.To] = g.Nodes[e.From], g.Nodes[e.To]
	}
	return next
}

func placeOf(steps []step, v graph.Version) int {
	return slices.IndexFunc(steps, func(s step) bool { return slices.Contains(s.madeBy, v) })
}
