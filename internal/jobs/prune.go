package jobs

import (
	"context"
	"iter"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// PruneOptions vary a Prune.
type PruneOptions struct {
	DryRun bool
	// Dangling first publishes a version without the nodes that have no edges.
	Dangling bool
	// Journal also trims the journal behind a checkpoint.
	Journal bool
}

// Prune retires the versions past retention and removes what no readable version
// needs, a broken-off version included. It can stop anywhere and be run again.
func (r *Runner) Prune(ctx context.Context, options PruneOptions) (Report, error) {
	report, err := r.run(ctx, options.DryRun, func(ctx context.Context, w *writer) error {
		if options.Dangling {
			if err := w.publishWithoutDangling(ctx); err != nil {
				return err
			}
		}
		w.failPending("it was broken off, and then pruned")
		if err := w.tidy(ctx); err != nil {
			return err
		}
		w.report.Warnings = nil // whatever upkeep left undone has now been done
		if err := w.discardLateFiles(ctx); err != nil || !options.Journal {
			return err
		}
		return w.trimJournal(ctx)
	})
	if err == nil && report.Outcome == Unchanged && (len(report.Pruned)+len(report.Deleted) > 0 || report.Trimmed != nil) {
		report.Outcome = Pruned
	}
	return report, err
}

func (w *writer) publishWithoutDangling(ctx context.Context) error {
	if err := w.refuseWhileHeld(); err != nil {
		return err
	}
	c := candidate{Entry: datastore.Entry{Parent: headVersion(w.Table), Batch: "prune --dangling", Kind: datastore.KindDangling, Started: w.now()}}
	if err := w.syncEngine(ctx); err != nil {
		return err
	}
	err := w.readHead(ctx, func(head view.Graph, _ delta.Summary) error {
		c.change = withoutDangling(head)
		return nil
	})
	if err != nil || c.change.Len() == 0 {
		return err
	}
	return w.publish(ctx, c)
}

// withoutDangling returns the change that removes the nodes that have no edges.
func withoutDangling(g view.Graph) *delta.Delta {
	var hops []view.Hop
	degree := func(node view.Ref, dir view.Direction, labels []string) int {
		hops = g.AppendHops(hops[:0], node, dir, labels)
		return len(hops)
	}
	if counter, ok := g.(view.Counter); ok {
		degree = counter.Degree
	}
	change := new(delta.Delta)
	for node := range g.Nodes() {
		if degree(node, view.Out, nil) == 0 && degree(node, view.In, nil) == 0 {
			change.Nodes.Add(delta.NodeChange{Old: view.Node(g, node)})
		}
	}
	return change
}

// discardLateFiles removes what a writer that had lost its lease went on to add
// to the journal, after its version was cleared.
func (w *writer) discardLateFiles(ctx context.Context) error {
	if w.dryRun() || len(w.with(graph.Failed)) == 0 {
		return nil
	}
	versions, err := w.config.Journal.Versions(ctx)
	for _, v := range versions {
		if e, _ := w.Entry(v); err == nil && e.Status == graph.Failed {
			err = w.config.Journal.Discard(ctx, v)
		}
	}
	return err
}

// trimJournal writes a checkpoint, then commits that nothing will start before
// it, and only then removes what came before.
func (w *writer) trimJournal(ctx context.Context) error {
	start := w.journalStart()
	versions, err := w.config.Journal.Versions(ctx)
	if err != nil {
		return err
	}
	versions = slices.DeleteFunc(versions, func(v graph.Version) bool { return v >= start })
	if len(versions) == 0 {
		return nil
	}
	w.report.Trimmed = &Trimmed{Checkpoint: start, Versions: versions}
	if w.dryRun() {
		return nil
	}
	w.begin(ctx, StageJournal)
	if start != w.Control.JournalStart {
		whole, err := w.config.Journal.Diff(ctx, delta.None, start)
		if err != nil {
			return err
		}
		if e, _ := w.Entry(start); (delta.Summary{}).After(whole) != e.Summary {
			return journalMismatch(e)
		}
		if err := w.config.Journal.Checkpoint(ctx, start, whole); err != nil {
			return err
		}
		w.Control.JournalStart = start
		if err := w.commit(ctx); err != nil {
			return err
		}
	}
	return w.config.Journal.Trim(ctx, start)
}

// pruneChunk is how many elements one call to the database prunes among.
const pruneChunk = 20_000

// expiredBy yields, in chunks and at least once, the elements that a change
// updates or removes. Edges come first: a vertex can go only after them.
func expiredBy(change *delta.Delta) iter.Seq[*delta.Touched] {
	return func(yield func(*delta.Touched) bool) {
		chunk := new(delta.Delta)
		flush := func() bool {
			touched := new(delta.Touched)
			touched.Include(chunk)
			chunk = new(delta.Delta)
			return yield(touched)
		}
		for c := range change.Edges.All() {
			if chunk.Edges.Add(delta.EdgeChange{Old: c.Old}); chunk.Len() == pruneChunk && !flush() {
				return
			}
		}
		for c := range change.Nodes.All() {
			if chunk.Nodes.Add(delta.NodeChange{Old: c.Old}); chunk.Len() == pruneChunk && !flush() {
				return
			}
		}
		flush()
	}
}
