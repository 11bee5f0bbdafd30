package jobs

import (
	"context"
	"errors"
	"fmt"

	"github.com/graphver/graphver/internal/datastore"
)

// MigrateOptions vary a Migrate.
type MigrateOptions struct {
	DryRun bool
	// Overwrite first removes whatever graphver has stored in the new database.
	Overwrite bool
}

// Migrate builds the readable versions in another database from the journal,
// verifies them, and switches every reader with one commit. It neither needs nor
// alters the old database, so readers go on throughout. After a crash it starts
// the new database afresh.
func (r *Runner) Migrate(ctx context.Context, to datastore.Placement, options MigrateOptions) (Report, error) {
	return r.run(ctx, options.DryRun, func(ctx context.Context, w *writer) error { return w.migrate(ctx, to, options.Overwrite) })
}

func (w *writer) migrate(ctx context.Context, to datastore.Placement, overwrite bool) error {
	from := w.Control.Placement
	switch {
	case len(w.Readable()) == 0:
		_, err := w.Resolve(nil)
		return fmt.Errorf("there is nothing to migrate: %w", err)
	case to == from:
		return nil
	case to.Graph == from.Graph && w.hasGraph():
		return errSameDatabase
	}
	w.failPending("it was broken off, and then the graph was migrated")
	if to.Graph != datastore.NoGraph {
		if err := w.openTarget(ctx, to, overwrite); err != nil {
			return err
		}
	}
	w.forgetUnpruned()
	w.Control.Placement, w.Control.Migrating, w.Control.GraphID = to, "", ""
	if err := w.relabel(); err != nil {
		return err
	}
	if w.hasGraph() && !w.dryRun() {
		w.Control.GraphID = w.newGraphID()
		if err := w.build(ctx); err != nil {
			return err
		}
	}
	if err := w.commit(ctx); err != nil {
		return err
	}
	w.report.Outcome = Migrated
	w.upkeep(ctx)
	return nil
}

var errSameDatabase = errors.New("that is the database that the versions are in; a new layout is built beside the old one while readers go on, so name another database")

// openTarget makes the new database the writer's, and notes in the table that
// what is found there from now on is this migration's own.
func (w *writer) openTarget(ctx context.Context, to datastore.Placement, overwrite bool) (err error) {
	if w.db, err = w.config.open(ctx, to); err != nil {
		return err
	}
	switch id, occupied, err := w.db.occupant(ctx); {
	case err != nil:
		return err
	case id != "" && id == w.Control.GraphID:
		return errSameDatabase
	case occupied && !overwrite && w.Control.Migrating != to.Graph:
		return fmt.Errorf("the graph database %s already holds graphver's data; if nothing reads it any more, use --overwrite", to.Graph)
	case w.dryRun():
		return nil
	}
	w.Control.Migrating = to.Graph
	if err := w.commit(ctx); err != nil {
		return err
	}
	if err := w.db.takeOver(ctx, w.fence); err != nil {
		return err
	}
	return w.db.write.Wipe(ctx)
}
