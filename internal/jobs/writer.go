package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// lastWord bounds the calls that are worth making even after the context ended.
const lastWord = 10 * time.Second

// writer is one job at work.
type writer struct {
	draft
	config Config
	// lease is nil in a dry run, which edits the draft and writes to no store.
	lease datastore.Lease
	fence int64
	// db is nil until the job needs the graph database.
	db     *database
	report Report
	// subject is the version that the report is about, or delta.None for the head.
	subject graph.Version
}

// run does a job under the lease.
func (r *Runner) run(ctx context.Context, dryRun bool, job func(context.Context, *writer) error) (Report, error) {
	w := &writer{config: r.config, report: Report{Outcome: Unchanged, DryRun: dryRun}, subject: delta.None}
	if !dryRun {
		lease, err := r.config.Table.Acquire(ctx, r.config.Holder)
		if err != nil {
			return Report{}, err
		}
		defer release(ctx, lease)
		var stop func()
		ctx, stop = whileHeld(ctx, lease)
		defer stop()
		w.lease, w.fence = lease, lease.Fence()
	}
	defer w.disconnect(ctx)
	before, err := r.config.Table.Read(ctx)
	if err != nil {
		return Report{}, err
	}
	w.draft = newDraft(before, r.config.Retention)
	if len(before.Entries) == 0 {
		w.Control.Placement = r.config.Placement
	}
	interrupted := w.graphWorkOwed()
	if err := job(ctx, w); err != nil {
		if cause := context.Cause(ctx); errors.Is(cause, datastore.ErrLeaseLost) && !errors.Is(err, cause) {
			err = fmt.Errorf("%w: %w", cause, err)
		}
		return Report{}, err
	}
	if interrupted {
		w.shutOutEarlierWriters(ctx)
	}
	return w.describe(before), nil
}

// whileHeld returns a context that ends when the lease is lost.
func whileHeld(ctx context.Context, lease datastore.Lease) (_ context.Context, stop func()) {
	held, cancel := context.WithCancelCause(ctx)
	go func() {
		select {
		case <-lease.Lost():
			cancel(datastore.ErrLeaseLost)
		case <-held.Done():
		}
	}()
	return held, func() { cancel(nil) }
}

func release(ctx context.Context, lease datastore.Lease) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastWord)
	defer cancel()
	if lease.Release(ctx) == nil {
		return
	}
	if err := lease.Release(ctx); err != nil {
		zerolog.Ctx(ctx).Warn().Err(err).Msg("the lease was not released, and is free once it runs out")
	}
}

func (w *writer) dryRun() bool { return w.lease == nil }

func (w *writer) now() time.Time { return w.config.Clock.Now().UTC() }

func (w *writer) begin(ctx context.Context, stage Stage) {
	zerolog.Ctx(ctx).Debug().Msg(string(stage))
	w.config.Progress(stage)
}

func (w *writer) warn(format string, args ...any) {
	w.report.Warnings = append(w.report.Warnings, fmt.Sprintf(format, args...))
}

// commit makes the draft the table. After an error the job must write no more.
func (w *writer) commit(ctx context.Context) error {
	for _, c := range w.commits(w.fence) {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		if !w.dryRun() {
			if err := w.swap(ctx, c); err != nil {
				return err
			}
		}
		w.landed(c)
	}
	return nil
}

// flush commits the entries that were edited, if there are any.
func (w *writer) flush(ctx context.Context) error {
	if len(w.edited) == 0 {
		return nil
	}
	return w.commit(ctx)
}

// swap makes one commit, and looks at the table if the reply is lost.
func (w *writer) swap(ctx context.Context, c datastore.Commit) error {
	err := w.lease.Commit(ctx, c)
	if err == nil || errors.Is(err, datastore.ErrLeaseLost) || errors.Is(err, datastore.ErrConflict) {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastWord)
	defer cancel()
	table, readErr := w.config.Table.Read(ctx)
	switch {
	case readErr == nil && table.Revision == c.Revision+1 && table.Control.Fence == c.Control.Fence:
		return nil
	case readErr == nil && table.Revision == c.Revision:
		return err
	default:
		return fmt.Errorf("%w; whether the version table took the change is unknown: see \"graphver versions\", or run the same command again", err)
	}
}

// describe completes the report from what became of the table.
func (w *writer) describe(before datastore.Table) Report {
	report, after := w.report, w.committed
	report.Paused = after.Control.Paused
	if w.subject == delta.None {
		w.subject = headVersion(after)
	}
	if e, found := after.Entry(w.subject); found {
		report.Entry = &e
	}
	lists := map[graph.Status]*[]graph.Version{graph.Failed: &report.Failed, graph.RolledBack: &report.RolledBack, graph.Deleted: &report.Deleted}
	for _, e := range after.Entries {
		if old, found := before.Entry(e.Version); found && old.Status != e.Status && lists[e.Status] != nil {
			*lists[e.Status] = append(*lists[e.Status], e.Version)
		}
		if e.Unpruned {
			report.Waiting = append(report.Waiting, e.Version)
		}
	}
	slices.Sort(report.Pruned)
	return report
}
