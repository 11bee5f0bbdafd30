package replica

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
)

const (
	// tableTimeout turns a table that hangs into one that is unreachable.
	tableTimeout = 10 * time.Second
	// rollbackWatch is how often the table is looked at during a load.
	rollbackWatch = 250 * time.Millisecond
)

// errTableGone keeps a lost mount or a dropped table from emptying every replica.
var errTableGone = errors.New("it is missing or empty, and had versions before")

// catchUp is one round.
func (r *Replica) catchUp(ctx context.Context) error {
	state := r.State()
	// After an outage the table may be another one, restored with the same revision.
	known := state.loaded && r.Health().Problem == nil
	table, err := r.readTable(ctx, state.Table, known)
	if err != nil {
		return fmt.Errorf("read the version table: %w", err)
	}
	if known && state.complete && table.Revision == state.Table.Revision && !state.damaged() {
		return nil
	}
	for {
		// A rollback takes effect before any load, which may be long or may fail.
		r.publish(table)
		overtaken, err := r.load(ctx, table)
		if overtaken != nil {
			table = *overtaken
			continue
		}
		if r.publish(table); err != nil {
			return fmt.Errorf("load versions from the journal: %w", err)
		}
		return nil
	}
}

// load builds a table's versions. If one is rolled back meanwhile, the replica
// follows at once, and load gives up and returns the later table. Other news waits
// for the next round, so that no stream of writes can keep a load from ending.
func (r *Replica) load(ctx context.Context, table datastore.Table) (overtaken *datastore.Table, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	loaded := make(chan error, 1)
	go func() {
		loaded <- r.mirror.Sync(ctx, table.Readable())
		cancel()
	}()
	for latest := table; ; {
		select {
		case err := <-loaded:
			return nil, err
		case <-time.After(rollbackWatch):
		}
		if read, err := r.readTable(ctx, latest, true); err == nil {
			latest = read
		}
		if rollsBack(latest, table) {
			r.publish(latest)
			cancel()
			<-loaded //nolint:errcheck // it was cancelled
			return &latest, nil
		}
	}
}

func rollsBack(later, earlier datastore.Table) bool {
	return slices.ContainsFunc(earlier.Readable(), func(e datastore.Entry) bool {
		now, _ := later.Entry(e.Version)
		return now.Status == graph.RolledBack
	})
}

// readTable asks only for the revision, if the last table is known to be good.
func (r *Replica) readTable(ctx context.Context, last datastore.Table, known bool) (datastore.Table, error) {
	ctx, cancel := context.WithTimeout(ctx, tableTimeout)
	defer cancel()
	if known {
		if revision, err := r.table.Revision(ctx); err != nil || revision == last.Revision {
			return last, err
		}
	}
	table, err := r.table.Read(ctx)
	if err == nil && table.Revision == 0 && last.Revision > 0 {
		err = errTableGone
	}
	return table, err
}

func (r *Replica) publish(table datastore.Table) {
	old := r.State()
	next := old.after(table, r.mirror)
	r.state.Store(next)
	close(old.replaced)
	if head := next.Position.Head; head != old.Position.Head {
		zerolog.Ctx(r.life).Info().Int64("version", int64(head)).Msg("serving a new head")
	}
}
