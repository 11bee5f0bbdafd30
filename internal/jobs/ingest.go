package jobs

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/view"
)

// Batch is a set of files that becomes one version.
type Batch struct {
	// Name and the files' content tell whether a delta was applied before.
	Name    string
	Rows    Rows
	Options batch.Options
}

// Rows is the content of a batch, such as an *ingest.Reader. It is read once.
type Rows interface {
	batch.Rows
	// Digest identifies the content, once that has been read.
	Digest() string
}

// IngestOptions vary an Ingest.
type IngestOptions struct {
	DryRun bool
	// Hold stops at READY.
	Hold bool
	// Again applies a delta that is already in the head's history.
	Again bool
	// Inbox is the batch's name in the schedule's inbox, if it comes from there.
	// Such a batch is skipped if it is done, refused with ErrPaused during a pause,
	// and otherwise recorded as done by the commit that settles it; see ReadInbox.
	Inbox string
}

// Ingest publishes a batch as the next version.
func (r *Runner) Ingest(ctx context.Context, b Batch, options IngestOptions) (Report, error) {
	return r.run(ctx, options.DryRun, func(ctx context.Context, w *writer) error { return w.ingest(ctx, b, options) })
}

func (w *writer) ingest(ctx context.Context, b Batch, options IngestOptions) error {
	if options.Inbox != "" {
		if in, done := ReadInbox(w.Table).Done[options.Inbox]; done {
			return w.pass(ctx, Skipped, in, "")
		}
		if w.Control.Paused != "" {
			return fmt.Errorf("%w: %s", ErrPaused, w.Control.Paused)
		}
	}
	rows, e, err := w.read(ctx, b)
	if err != nil {
		return err
	}
	if in, found := w.alreadyApplied(e, options); found {
		return w.pass(ctx, Skipped, in, options.Inbox)
	}
	if held, err := w.alreadyHeld(e, options.Hold); held || err != nil {
		return err
	}
	var change *delta.Delta
	err = w.readHead(ctx, func(head view.Graph, summary delta.Summary) (err error) {
		change, err = w.resolve(ctx, rows, head, summary)
		return err
	})
	if err != nil {
		return err
	}
	e.Parent = headVersion(w.Table)
	if b.Options.Full && change.Len() == 0 && e.Parent != delta.None {
		w.failPending("a snapshot equal to the head came instead")
		return w.pass(ctx, Unchanged, e.Parent, options.Inbox)
	}
	if options.Inbox != "" {
		e.Inbox = []string{options.Inbox}
	}
	c := candidate{Entry: e, change: change, hold: options.Hold}
	if hasRows(e) {
		c.rows = recorder(rows)
	}
	return w.publish(ctx, c)
}

// read takes in a batch while the engine catches up, and begins its entry.
func (w *writer) read(ctx context.Context, b Batch) (*batch.Batch, datastore.Entry, error) {
	w.begin(ctx, StageRead)
	e := datastore.Entry{Batch: b.Name, Kind: datastore.KindDelta, Started: w.now()}
	if b.Options.Full {
		e.Kind = datastore.KindSnapshot
	}
	var loading errgroup.Group
	loading.Go(func() error { return w.syncEngine(ctx) })
	rows, err := batch.Read(ctx, b.Rows, b.Options)
	if loadErr := loading.Wait(); err == nil {
		e.BatchDigest, err = b.Rows.Digest(), loadErr
	}
	return rows, e, err
}

func (w *writer) resolve(ctx context.Context, rows *batch.Batch, base view.Graph, summary delta.Summary) (*delta.Delta, error) {
	w.begin(ctx, StageCheck)
	result, err := rows.Resolve(ctx, base, summary)
	if err != nil {
		return nil, err
	}
	w.report.Rows, w.report.Rejected, w.report.Faults, w.report.Checks = result.Rows, result.Rejected, result.Faults, result.Checks
	return result.Delta, nil
}

func recorder(rows *batch.Batch) func() ([]byte, error) {
	return func() ([]byte, error) {
		var recording bytes.Buffer
		err := rows.Record(&recording)
		return recording.Bytes(), err
	}
}

func sameBatch(a, b datastore.Entry) bool {
	return a.Kind == b.Kind && a.Batch == b.Batch && a.BatchDigest == b.BatchDigest
}

// alreadyApplied returns the ancestor of the head that has a batch. An operator
// may publish an old snapshot again, but the schedule must not, nor a batch that
// was replaced.
func (w *writer) alreadyApplied(e datastore.Entry, options IngestOptions) (graph.Version, bool) {
	scheduled := options.Inbox != ""
	if options.Again || e.Kind == datastore.KindSnapshot && !scheduled {
		return 0, false
	}
	for _, s := range slices.Backward(history(w.Table, headVersion(w.Table))) {
		for origin := range replaced(w.Table, s.Entry) {
			if sameBatch(origin, e) && (scheduled || origin.Version == s.Version) {
				return s.in, true
			}
		}
	}
	return 0, false
}

// alreadyHeld lets the command that held a version be repeated, and refuses any
// other that would make a version meanwhile.
func (w *writer) alreadyHeld(e datastore.Entry, hold bool) (bool, error) {
	held, found := w.only(graph.Ready)
	if !found {
		return false, nil
	}
	if hold && sameBatch(held, e) && sameTarget(held.Replaces, e.Replaces) {
		w.report.Outcome, w.subject = Held, held.Version
		return true, nil
	}
	return false, w.refuseWhileHeld()
}

func sameTarget(a, b *graph.Version) bool { return a == b || a != nil && b != nil && *a == *b }

func (w *writer) refuseWhileHeld() error {
	held, found := w.only(graph.Ready)
	if !found {
		return nil
	}
	return fmt.Errorf("version %d is %w: publish it with \"graphver activate %d\", or discard it with \"graphver rollback %d\"",
		held.Version, ErrHeld, held.Version, w.discardTarget(held))
}

// pass ends a job whose batch makes no version. The batch may be here again
// because of a crash just after its flip, so the upkeep is done all the same.
func (w *writer) pass(ctx context.Context, outcome Outcome, in graph.Version, inboxName string) error {
	w.report.Outcome, w.subject = outcome, in
	if inboxName != "" {
		w.passInbox(inboxName)
	}
	if err := w.flush(ctx); err != nil {
		return err
	}
	w.upkeep(ctx)
	return nil
}

// syncEngine makes the engine hold the readable versions.
func (w *writer) syncEngine(ctx context.Context) error {
	readable := w.committed.Readable()
	if len(readable) == 0 {
		return nil
	}
	if err := w.config.Mirror.Sync(ctx, readable); err != nil {
		return fmt.Errorf("load the retained versions: %w", err)
	}
	return nil
}

// readHead runs read on the head, after syncEngine. It may run it twice, if the
// engine's image turns out to be damaged.
func (w *writer) readHead(ctx context.Context, read func(head view.Graph, summary delta.Summary) error) error {
	return w.config.Mirror.Read(ctx, headVersion(w.Table), func(head *engine.Snapshot) error { return read(head, head.Summary()) })
}
