package jobs

import (
	"context"
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
)

// Activate publishes a held version. One that is ACTIVE is left as it is.
func (r *Runner) Activate(ctx context.Context, v graph.Version, dryRun bool) (Report, error) {
	return r.runOn(ctx, v, dryRun, func(ctx context.Context, w *writer, e datastore.Entry) error {
		if e.Status == graph.Ready {
			w.activate(e, w.now())
			w.report.Outcome = Published
			if err := w.commit(ctx); err != nil {
				return err
			}
		}
		w.upkeep(ctx)
		return nil
	})
}

// Rollback makes a retained version the head, discards a held version, and
// pauses the schedule. It is one commit, and needs no other store. A first
// version that is held is discarded by rolling back to its own number.
func (r *Runner) Rollback(ctx context.Context, v graph.Version, dryRun bool) (Report, error) {
	return r.runOn(ctx, v, dryRun, func(ctx context.Context, w *writer, e datastore.Entry) error {
		if e.Status == graph.Ready && w.discardTarget(e) != v {
			return w.refuseWhileHeld()
		}
		reason := fmt.Sprintf("rolled back to version %d", v)
		for _, later := range w.Readable() {
			if later.Version > v || later.Status == graph.Ready {
				w.retire(later, graph.RolledBack, reason, w.now())
				w.Control.Paused, w.report.Outcome = reason, RolledBack
			}
		}
		w.failPending("it was broken off, and then " + reason)
		return w.flush(ctx)
	})
}

// discardTarget returns the version to roll back to in order to discard a held one.
func (d *draft) discardTarget(held datastore.Entry) graph.Version {
	if head, ok := d.Head(); ok {
		return head.Version
	}
	return held.Version
}

// Resume ends the pause that a rollback began. The schedule then takes the
// batches that were rolled back again, as the inbox now has them.
func (r *Runner) Resume(ctx context.Context) (Report, error) {
	return r.run(ctx, false, func(ctx context.Context, w *writer) error {
		if w.Control.Paused == "" {
			return nil
		}
		w.Control.Paused, w.report.Outcome = "", Resumed
		return w.commit(ctx)
	})
}

// Pin keeps a readable version past retention. It does not keep it from being rolled back.
func (r *Runner) Pin(ctx context.Context, v graph.Version) (Report, error) {
	return r.runOn(ctx, v, false, func(ctx context.Context, w *writer, e datastore.Entry) error {
		if e.Pinned {
			return nil
		}
		e.Pinned, w.report.Outcome = true, Pinned
		w.put(e)
		if w.hasLabels() {
			if err := checkLabelCount(len(w.rotation())); err != nil {
				return fmt.Errorf("pin version %d: %w", v, err)
			}
		}
		return w.commit(ctx)
	})
}

// Unpin undoes Pin, and retires the version at once if it is past retention.
func (r *Runner) Unpin(ctx context.Context, v graph.Version, dryRun bool) (Report, error) {
	return r.run(ctx, dryRun, func(ctx context.Context, w *writer) error {
		e, found := w.Entry(v)
		if !found || v < 0 {
			_, err := w.Resolve(&v)
			return err
		}
		if w.subject = v; e.Pinned {
			e.Pinned, w.report.Outcome = false, Unpinned
			w.put(e)
			w.applyRetention(w.now())
			if err := w.commit(ctx); err != nil {
				return err
			}
		}
		w.upkeep(ctx)
		return nil
	})
}

// runOn does a job on a readable version.
func (r *Runner) runOn(ctx context.Context, v graph.Version, dryRun bool, job func(context.Context, *writer, datastore.Entry) error) (Report, error) {
	return r.run(ctx, dryRun, func(ctx context.Context, w *writer) error {
		e, err := w.Resolve(&v)
		if err != nil {
			return err
		}
		w.subject = v
		return job(ctx, w, e)
	})
}
