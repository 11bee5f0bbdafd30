package jobs

import (
	"bytes"
	"context"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/export"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/view"
)

// RerunOptions vary a Rerun.
type RerunOptions struct {
	DryRun bool
	// Hold stops at READY. The versions to be superseded stay ACTIVE until Activate.
	Hold bool
}

// Rerun replaces the batch that made a version with a corrected one, replays the
// later batches over it, and publishes the outcome as one version, whose parent
// is the replaced version's. The version may be past retention, or rolled back.
func (r *Runner) Rerun(ctx context.Context, v graph.Version, corrected Batch, options RerunOptions) (Report, error) {
	return r.run(ctx, options.DryRun, func(ctx context.Context, w *writer) error { return w.rerun(ctx, v, corrected, options) })
}

func (w *writer) rerun(ctx context.Context, v graph.Version, corrected Batch, options RerunOptions) error {
	plan, err := planRerun(w.Table, v)
	if err != nil {
		return err
	}
	rows, e, err := w.read(ctx, corrected)
	if err != nil {
		return err
	}
	target := plan.steps[plan.target]
	if plan.inHead && target.Version != v && sameBatch(target.Entry, e) {
		return w.pass(ctx, Skipped, target.in, "")
	}
	e.Parent, e.Replaces, e.Inbox = plan.parent, &target.Version, target.Inbox
	if held, err := w.alreadyHeld(e, options.Hold); held || err != nil {
		return err
	}
	c := candidate{Entry: e, hold: options.Hold}
	if len(plan.steps) > 1 {
		for i, s := range plan.steps {
			if c.Steps = append(c.Steps, s.Version); i > plan.target {
				w.report.Replayed = append(w.report.Replayed, s.Batch)
			}
		}
		c.Steps[plan.target] = delta.None
	}
	if hasRows(c.Entry) {
		c.rows = recorder(rows)
	}
	err = w.readHead(ctx, func(head view.Graph, _ delta.Summary) (err error) {
		c.change, err = w.replay(ctx, head, plan, rows)
		return err
	})
	if err != nil {
		return err
	}
	return w.publish(ctx, c)
}

// hasRows reports whether the journal keeps the rows of a version's own batch.
// A snapshot's rows are its version's graph, unless other batches went into that,
// and no rerun replays a batch that nothing came before.
func hasRows(e datastore.Entry) bool {
	ownGraph := len(e.Steps) == 0
	return e.Kind == datastore.KindDelta && (e.Parent != delta.None || !ownGraph) || e.Kind == datastore.KindSnapshot && !ownGraph
}

// replay returns the change that a plan's steps make to the graph of its parent.
func (w *writer) replay(ctx context.Context, head view.Graph, plan rerunPlan, corrected *batch.Batch) (*delta.Delta, error) {
	toParent, err := w.config.Journal.Diff(ctx, headVersion(w.Table), plan.parent)
	if err != nil {
		return nil, fmt.Errorf("go back to version %d: %w", plan.parent, err)
	}
	parent, _ := w.Entry(plan.parent)
	r := &replayer{journal: w.config.Journal, parent: plan.parent, base: batch.Overlay(head, toParent), summary: parent.Summary}
	r.graph = r.base
	for i, s := range plan.steps {
		var change *delta.Delta
		if i == plan.target {
			change, err = w.resolve(ctx, corrected, r.graph, r.summary)
		} else {
			w.begin(ctx, StageReplay)
			if change, err = r.redo(ctx, s.Entry); err != nil {
				err = fmt.Errorf("replay the batch %q of version %d: %w", s.Batch, s.Version, err)
			}
		}
		if err != nil {
			return nil, err
		}
		r.push(change)
	}
	return delta.Compose(r.changes...), nil
}

// replayer is a graph that moves on from a parent version without being stored.
type replayer struct {
	journal *journal.Journal
	parent  graph.Version
	// graph is what changes make of base, the parent's graph.
	base, graph view.Graph
	changes     []*delta.Delta
	summary     delta.Summary
}

// maxOverlays bounds how many layers a look-up goes through.
const maxOverlays = 16

func (r *replayer) push(change *delta.Delta) {
	r.summary = r.summary.After(change)
	if r.changes = append(r.changes, change); len(r.changes) > maxOverlays {
		change = delta.Compose(r.changes...)
		r.graph, r.changes = r.base, []*delta.Delta{change}
	}
	r.graph = batch.Overlay(r.graph, change)
}

// redo returns what a version's own batch does to the graph as it is now.
func (r *replayer) redo(ctx context.Context, e datastore.Entry) (*delta.Delta, error) {
	switch {
	case e.Kind == datastore.KindDangling:
		return withoutDangling(r.graph), nil
	case e.Kind == datastore.KindComputed && e.NodeChanges.Plus(e.EdgeChanges) == delta.Counts{}:
		return new(delta.Delta), nil
	case e.Kind == datastore.KindSnapshot && !hasRows(e):
		toSnapshot, err := r.journal.Diff(ctx, r.parent, e.Version)
		if err != nil {
			return nil, err
		}
		return delta.Compose(delta.Compose(r.changes...).Inverse(), toSnapshot), nil
	}
	rows, err := r.rowsOf(ctx, e)
	if err != nil {
		return nil, err
	}
	result, err := rows.Resolve(ctx, r.graph, r.summary)
	if err != nil {
		return nil, err
	}
	return result.Delta, nil
}

func (r *replayer) rowsOf(ctx context.Context, e datastore.Entry) (*batch.Batch, error) {
	if hasRows(e) {
		recording, err := r.journal.Attachment(ctx, e.Version, rowsAttachment)
		if err != nil {
			return nil, err
		}
		return batch.ReadRecording(ctx, bytes.NewReader(recording))
	}
	effect, err := r.journal.Change(ctx, e.Version)
	if err != nil {
		return nil, err
	}
	var lines bytes.Buffer
	if err := export.Delta(&lines, effect); err != nil {
		return nil, err
	}
	source := ingest.Bytes(fmt.Sprintf("version-%d.jsonl", e.Version), lines.Bytes())
	return batch.Read(ctx, ingest.NewReader([]ingest.Source{source}, ingest.Options{}), batch.Options{})
}
