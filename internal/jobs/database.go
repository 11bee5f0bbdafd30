package jobs

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/stored"
)

// idMark is the name under which a database keeps Control.GraphID.
const idMark = "jobs.id"

// database is an open graph database.
type database struct {
	url    string
	client graphclient.Client
	*stored.Store
	// write is nil until the database is fenced.
	write *stored.Writer
}

func (c Config) open(ctx context.Context, p datastore.Placement) (*database, error) {
	client, err := c.OpenGraph(ctx, p.Graph)
	if err != nil {
		return nil, fmt.Errorf("open the graph database %s: %w", p.Graph, err)
	}
	db := &database{url: p.Graph, client: client}
	if db.Store, err = stored.New(client, p.Layout, p.State); err != nil {
		db.close(ctx)
		return nil, err
	}
	return db, nil
}

func (db *database) close(ctx context.Context) {
	if err := db.client.Close(); err != nil {
		zerolog.Ctx(ctx).Warn().Err(err).Str("graph", db.url).Msg("the graph database did not close cleanly")
	}
}

// takeOver shuts out every earlier writer.
func (db *database) takeOver(ctx context.Context, fence int64) (err error) {
	if db.write, err = db.Writer(ctx, fence); err != nil {
		return fmt.Errorf("take over the graph database %s: %w", db.url, err)
	}
	return nil
}

// occupant returns the id marked in the database, and whether graphver has stored anything there.
func (db *database) occupant(ctx context.Context) (id string, occupied bool, err error) {
	reader, err := db.client.Read(ctx)
	if err != nil {
		return "", false, fmt.Errorf("read the graph database %s: %w", db.url, err)
	}
	defer reader.Close()
	marks, err := reader.Marks(ctx)
	if occupied = len(marks) > 0; err == nil && !occupied {
		err = reader.ScanVertices(ctx, func(graphclient.Vertex) bool { occupied = true; return false })
	}
	if err != nil {
		return "", false, fmt.Errorf("read the graph database %s: %w", db.url, err)
	}
	return marks[idMark], occupied, nil
}

func slotOf(e datastore.Entry) stored.Slot { return stored.Slot{Version: e.Version, Letter: e.Label} }

func (w *writer) newGraphID() string {
	return strconv.FormatInt(w.fence, 10) + "-" + strconv.FormatInt(w.now().UnixNano(), 36)
}

func (w *writer) markID(ctx context.Context) error {
	if err := w.db.client.SetMark(ctx, w.fence, idMark, w.Control.GraphID); err != nil {
		return fmt.Errorf("mark the graph database %s: %w", w.db.url, err)
	}
	return nil
}

// connect opens the table's database for writing, unless it is open, and makes
// sure that it is the one that the table describes.
func (w *writer) connect(ctx context.Context) error {
	if w.db != nil || !w.hasGraph() || w.dryRun() {
		return nil
	}
	db, err := w.config.open(ctx, w.Control.Placement)
	if err != nil {
		return err
	}
	if len(w.Control.Slots) == 0 {
		err = refuseOccupied(ctx, db)
	}
	if err == nil {
		err = db.takeOver(ctx, w.fence)
	}
	if err == nil {
		err = w.checkMarks(ctx, db)
	}
	if err != nil {
		db.close(ctx)
		return err
	}
	w.db = db
	return nil
}

func refuseOccupied(ctx context.Context, db *database) error {
	_, occupied, err := db.occupant(ctx)
	if err == nil && occupied {
		err = fmt.Errorf("the graph database %s holds versions that this version table does not know; use an empty one, or the table that belongs to it", db.url)
	}
	return err
}

func (w *writer) disconnect(ctx context.Context) {
	if w.db != nil {
		w.db.close(ctx)
		w.db = nil
	}
}

// checkMarks refuses a database that was lost, or restored to another moment
// than the table: a change written on top of it would be a wrong graph.
func (w *writer) checkMarks(ctx context.Context, db *database) error {
	held, err := db.Held(ctx)
	if err != nil {
		return fmt.Errorf("read the graph database %s: %w", db.url, err)
	}
	if problem, found := w.markProblem(held); found {
		return fmt.Errorf("%w: the graph database %s %s; run \"graphver verify --repair\"", ErrInconsistent, db.url, problem.Error)
	}
	return nil
}

// contents returns, by ascending version, what the database must hold: the
// readable versions, and those on top of which later ones will be written.
func (d *draft) contents() []stored.Slot {
	var slots []stored.Slot
	for _, e := range d.Readable() {
		slots = append(slots, slotOf(e))
	}
	for _, s := range d.Control.Slots {
		base := stored.Slot{Version: s.Holds, Letter: s.Label}
		if s.Holds != delta.None && (s.Writing == nil || d.hasTimeline()) && !slices.Contains(slots, base) {
			slots = append(slots, base)
		}
	}
	slices.SortStableFunc(slots, func(a, b stored.Slot) int { return cmp.Compare(a.Version, b.Version) })
	return slots
}

// markProblem compares the versions that a database says it holds with the table.
func (d *draft) markProblem(held []stored.Slot) (Problem, bool) {
	for _, s := range d.contents() {
		// Clearing a broken version leaves its label unmarked, but never every label.
		e, _ := d.Entry(s.Version)
		if marked := d.hasTimeline() || e.Readable() && e.Label == s.Letter || len(held) == 0; marked && !slices.Contains(held, s) {
			return Problem{Version: s.Version, Store: InGraph, Error: fmt.Sprintf("lacks version %d", s.Version)}, true
		}
	}
	for _, h := range held {
		expected := slices.ContainsFunc(d.Control.Slots, func(s datastore.Slot) bool {
			return s.Label == h.Letter && (s.Holds == h.Version || s.Writing != nil && *s.Writing == h.Version || d.hasTimeline() && h.Version < s.Holds)
		})
		if !expected {
			return Problem{Version: h.Version, Store: InGraph, Error: fmt.Sprintf("holds a version %d that the version table does not expect there", h.Version)}, true
		}
	}
	return Problem{}, false
}

// graphWorkOwed reports whether an earlier writer may have stopped in the middle
// of its work on the database.
func (w *writer) graphWorkOwed() bool {
	due, _ := w.planSweeps(w.now())
	return len(due) > 0 || slices.ContainsFunc(w.Control.Slots, func(s datastore.Slot) bool { return s.Writing != nil })
}

// shutOutEarlierWriters fences the database after a job that had no need of it,
// in case that writer is only asleep. It comes last and may fail, because a
// rollback must work while the database is down.
func (w *writer) shutOutEarlierWriters(ctx context.Context) {
	if w.db != nil || w.dryRun() || !w.hasGraph() {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, lastWord)
	defer cancel()
	db, err := w.config.open(ctx, w.Control.Placement)
	if err == nil {
		err = db.takeOver(ctx, w.fence)
		db.close(ctx)
	}
	if err != nil {
		zerolog.Ctx(ctx).Warn().Err(err).Msg("the graph database was not fenced")
	}
}
