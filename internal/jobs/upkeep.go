package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/stored"
)

// upkeep follows a job's decisive commit. What goes wrong here does not undo
// that, and stays owed in the table, so it is a warning.
func (w *writer) upkeep(ctx context.Context) {
	var saving errgroup.Group
	if readable := w.committed.Readable(); !w.dryRun() && len(readable) > 0 {
		saving.Go(func() error { return w.config.Mirror.Sync(ctx, readable) })
	}
	if err := w.tidy(ctx); err != nil {
		w.warn("pruning stopped, and \"graphver prune\" or the next ingest goes on with it: %v", err)
	}
	if err := saving.Wait(); err != nil {
		w.warn("the engine's image is behind, and the next command catches up from the journal: %v", err)
	}
}

// tidy does all that the table says is owed, but leaves a PENDING version to be resumed.
func (w *writer) tidy(ctx context.Context) error {
	if err := w.clearTraces(ctx, nil); err != nil {
		return err
	}
	if w.applyRetention(w.now()) {
		if err := w.commit(ctx); err != nil {
			return err
		}
	}
	if pending, found := w.only(graph.Pending); found && len(w.writing(pending.Version)) > 0 {
		return nil
	}
	if err := w.sweepTimeline(ctx); err != nil {
		return err
	}
	surplus := w.surplus(w.now())
	for _, s := range surplus {
		nothing := delta.None
		w.slot(s.Label).Writing = &nothing
	}
	return w.emptyLabels(ctx)
}

// clearTraces removes what FAILED versions left. Known, if not nil, is the change
// of the one that has a slot, for when the journal cannot give it.
func (w *writer) clearTraces(ctx context.Context, known *delta.Delta) error {
	for _, e := range w.with(graph.Failed) {
		if !e.Unpruned {
			continue
		}
		w.begin(ctx, StageClear)
		// Only once it is FAILED for good may a version's data go.
		if err := w.flush(ctx); err != nil {
			return err
		}
		if err := w.erase(ctx, e, known); err != nil {
			return fmt.Errorf("clear the broken version %d from the graph database: %w", e.Version, err)
		}
		if !w.dryRun() {
			if err := w.config.Journal.Discard(ctx, e.Version); err != nil {
				return err
			}
		}
		if err := w.markPruned(ctx, e.Version); err != nil {
			return err
		}
	}
	return w.emptyLabels(ctx)
}

// erase takes a FAILED version's slots back to what they held. It commits that
// before the journal, which says where the traces are, may lose the version.
func (w *writer) erase(ctx context.Context, e datastore.Entry, change *delta.Delta) error {
	slots := w.writing(e.Version)
	if len(slots) == 0 {
		return nil
	}
	if err := w.connect(ctx); err != nil {
		return err
	}
	var err error
	switch {
	case w.dryRun():
	case w.blank():
		err = w.db.write.Wipe(ctx)
	case slots[0].Holds == delta.None:
		err = w.db.write.Clear(ctx, e.Label)
	default:
		err = w.undo(ctx, e, slots[0].Holds, change)
	}
	if err != nil {
		return err
	}
	w.settle(e.Version, false)
	return w.commit(ctx)
}

func (w *writer) undo(ctx context.Context, e datastore.Entry, holds graph.Version, change *delta.Delta) (err error) {
	if change == nil {
		change, err = w.config.Journal.Change(ctx, e.Version)
	}
	if journalLost(err) {
		return fmt.Errorf("%w; \"graphver verify --repair\" does without it", err)
	}
	if err == nil {
		change, err = w.slotChange(ctx, holds, e.Parent, change)
	}
	if err != nil {
		return err
	}
	return w.db.write.Erase(ctx, slotOf(e), change)
}

func journalLost(err error) bool {
	return errors.Is(err, journal.ErrMissing) || errors.Is(err, journal.ErrDamaged)
}

func (w *writer) markPruned(ctx context.Context, v graph.Version) error {
	e, _ := w.Entry(v)
	e.Unpruned = false
	w.put(e)
	if err := w.commit(ctx); err != nil {
		return err
	}
	w.report.Pruned = append(w.report.Pruned, v)
	return nil
}

// emptyLabels empties the labels that have left the rotation, and forgets them.
func (w *writer) emptyLabels(ctx context.Context) error {
	for _, s := range w.writing(delta.None) {
		w.begin(ctx, StagePrune)
		if err := w.commit(ctx); err != nil {
			return err
		}
		if err := w.connect(ctx); err != nil {
			return err
		}
		if !w.dryRun() {
			if err := w.db.write.Clear(ctx, s.Label); err != nil {
				return fmt.Errorf("empty label %s: %w", s.Label, err)
			}
		}
		w.Control.Slots = slices.DeleteFunc(w.Control.Slots, func(other datastore.Slot) bool { return other.Label == s.Label })
		if err := w.commit(ctx); err != nil {
			return err
		}
		if s.Version >= 0 {
			w.report.Pruned = append(w.report.Pruned, s.Version)
		}
	}
	return nil
}

// sweepTimeline drops what only retired versions show, a version at a time.
func (w *writer) sweepTimeline(ctx context.Context) error {
	due, kept := w.planSweeps(w.now())
	keep := make([]stored.Slot, len(kept))
	for i, v := range kept {
		keep[i].Version = v
	}
	for _, s := range due {
		w.begin(ctx, StagePrune)
		if err := w.connect(ctx); err != nil {
			return err
		}
		for i := 1; i < len(s.line) && !w.dryRun(); i++ {
			if err := w.sweepStep(ctx, s.line[i-1], s.line[i], keep); err != nil {
				return fmt.Errorf("prune version %d: %w", s.version, err)
			}
		}
		if err := w.markPruned(ctx, s.version); err != nil {
			return err
		}
	}
	return nil
}

// sweepStep prunes among the elements that one step of the timeline expired.
func (w *writer) sweepStep(ctx context.Context, from, to graph.Version, keep []stored.Slot) error {
	step, err := w.config.Journal.Diff(ctx, from, to)
	if err != nil {
		return err
	}
	for touched := range expiredBy(step) {
		if _, err := w.db.write.Prune(ctx, touched, keep); err != nil {
			return err
		}
	}
	return nil
}
