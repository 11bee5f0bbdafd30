package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/journal"
)

// rowsAttachment names a batch's own rows in the journal.
const rowsAttachment = "rows"

// candidate is a checked change that has no number yet.
type candidate struct {
	datastore.Entry
	// change leads from the graph of Parent to the new one.
	change *delta.Delta
	// rows, if not nil, returns what a rerun needs to replay the batch.
	rows func() ([]byte, error)
	hold bool
}

// publish is the one way by which a version comes to be.
func (w *writer) publish(ctx context.Context, c candidate) error {
	parent, _ := w.Entry(c.Parent)
	c.Summary, c.NodeChanges, c.EdgeChanges = parent.After(c.change), c.change.Nodes.Counts(), c.change.Edges.Counts()
	if w.hasLabels() {
		if err := checkLabelCount(len(w.rotation())); err != nil {
			return err
		}
	}
	if err := w.connect(ctx); err != nil {
		return err
	}
	err := w.write(ctx, c)
	if w.report.Continued && errors.Is(err, errOwnJournal) {
		// Journal files are never replaced, so damaged ones cost the number.
		w.report.Continued = false
		w.failPending("its files in the journal were damaged")
		if err = w.clearTraces(ctx, c.change); err == nil {
			err = w.write(ctx, c)
		}
	}
	if err != nil {
		return err
	}
	w.upkeep(ctx)
	return nil
}

func (w *writer) write(ctx context.Context, c candidate) error {
	if err := w.enter(ctx, &c); err != nil {
		return err
	}
	var staging sync.WaitGroup
	defer staging.Wait()
	// The engine is a cache: if this fails, it catches up from the journal.
	stage := func() { _ = w.config.Mirror.Stage(ctx, c.Entry, c.change) }
	if !w.dryRun() && !w.hasGraph() {
		staging.Go(stage)
	}
	if err := w.writeJournal(ctx, c); err != nil {
		return err
	}
	if !w.dryRun() && w.hasGraph() {
		staging.Go(stage) // a database leaves cores free, and the journal does not
	}
	if err := w.writeGraph(ctx, c); err != nil {
		return err
	}
	return w.flip(ctx, c.Version, c.hold)
}

// enter gives a candidate its number: that of the PENDING version if this is
// another try at it, or else the next, once that version is out of the way.
func (w *writer) enter(ctx context.Context, c *candidate) error {
	c.Status = graph.Pending
	if pending, found := w.only(graph.Pending); found {
		if again := c.numbered(pending.Version); sameWork(pending, again) {
			again.Label, again.Started = pending.Label, pending.Started
			c.Entry, w.subject, w.report.Continued = again, pending.Version, true
			w.put(c.Entry)
			// The commit proves that the lease is still ours, as it does for a new entry.
			return w.commit(ctx)
		}
		w.failPending(fmt.Sprintf("it was broken off, and the batch %q came instead", c.Batch))
	}
	if err := w.clearTraces(ctx, nil); err != nil {
		return err
	}
	v, err := w.unusedVersion(ctx)
	if err != nil {
		return err
	}
	c.Entry, w.subject = c.numbered(v), v
	w.put(c.Entry)
	return w.commit(ctx)
}

// unusedVersion returns the next number, unless the journal has used that: then the
// table was lost or put back from a backup, and those files may be the only copy.
func (w *writer) unusedVersion(ctx context.Context) (graph.Version, error) {
	next := w.nextVersion()
	if next > 0 {
		if used, err := w.config.Journal.Has(ctx, next); err != nil || !used {
			return next, err
		}
	}
	versions, err := w.config.Journal.Versions(ctx)
	if err != nil || len(versions) == 0 {
		return next, err
	}
	if next == 0 {
		return 0, fmt.Errorf("%w: the journal holds versions and the version table is empty; restore the table from a backup, or use an empty journal", ErrInconsistent)
	}
	last := slices.Max(versions)
	w.warn("the version table is older than the journal, which goes on to version %d; those numbers are passed over", last)
	return max(next, last+1), nil
}

// numbered returns the entry under a number, which in Steps stands in for delta.None.
func (c candidate) numbered(v graph.Version) datastore.Entry {
	e := c.Entry
	e.Version, e.Steps = v, slices.Clone(e.Steps)
	if own := slices.Index(e.Steps, delta.None); own >= 0 {
		e.Steps[own] = v
	}
	return e
}

func sameWork(a, b datastore.Entry) bool {
	return sameBatch(a, b) && a.Parent == b.Parent && a.Summary == b.Summary &&
		sameTarget(a.Replaces, b.Replaces) && slices.Equal(a.Steps, b.Steps) && slices.Equal(a.Writes, b.Writes)
}

// errOwnJournal marks damage to files that an earlier try at this version wrote.
var errOwnJournal = errors.New("an earlier try left damaged files")

func (w *writer) writeJournal(ctx context.Context, c candidate) error {
	if w.dryRun() {
		return nil
	}
	w.begin(ctx, StageJournal)
	var both errgroup.Group
	both.Go(func() error {
		return w.config.Journal.Write(ctx, journal.Header{Version: c.Version, Parent: c.Parent, Summary: c.Summary}, c.change)
	})
	if c.rows != nil {
		both.Go(func() error { return w.attachRows(ctx, c) })
	}
	err := both.Wait()
	if errors.Is(err, journal.ErrDamaged) {
		return fmt.Errorf("%w: %w", errOwnJournal, err)
	}
	return err
}

func (w *writer) attachRows(ctx context.Context, c candidate) error {
	rows, err := c.rows()
	if err != nil {
		return fmt.Errorf("record the rows of %q: %w", c.Batch, err)
	}
	if err := w.config.Journal.Attach(ctx, c.Version, rowsAttachment, rows); err != nil || !w.report.Continued {
		return err
	}
	_, err = w.config.Journal.Attachment(ctx, c.Version, rowsAttachment)
	return err
}

// flip is the commit that makes a written version readable.
func (w *writer) flip(ctx context.Context, v graph.Version, hold bool) error {
	e, _ := w.Entry(v)
	e.Finished = w.now()
	w.settle(v, true)
	if hold {
		e.Status, e.Reason, w.report.Outcome = graph.Ready, ErrHeld.Error(), Held
		w.put(e)
	} else {
		w.activate(e, e.Finished)
		w.report.Outcome = Published
	}
	return w.commit(ctx)
}
