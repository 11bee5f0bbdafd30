package search

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ncruces/go-sqlite3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/feed"
	"github.com/graphver/graphver/internal/journal"
)

const format = 1

const schemaSQL = `
DROP TABLE IF EXISTS span; DROP TABLE IF EXISTS states; DROP TABLE IF EXISTS words;
CREATE TABLE span (base INTEGER, tip INTEGER, checksum TEXT);
CREATE TABLE states (rowid INTEGER PRIMARY KEY, id TEXT, label TEXT, properties TEXT, created INTEGER, expired INTEGER);
CREATE INDEX states_by_id ON states (id);
CREATE INDEX states_by_created ON states (created);
CREATE INDEX states_by_expired ON states (expired);
CREATE VIRTUAL TABLE words USING fts5 (text, content='', contentless_delete=1, tokenize='unicode61 remove_diacritics 2');
PRAGMA user_version = %d`

// follower moves the index along the feed, inside one transaction.
type follower struct {
	db      *sqlite3.Conn
	journal Journal
	table   datastore.Table
	// The index answers for tip and its ancestors down to base. Tip is delta.None
	// if it answers for nothing.
	base, tip graph.Version
}

func (f *follower) readSpan() error {
	f.base, f.tip = delta.None, delta.None
	var found int
	if err := f.queryRow("PRAGMA user_version", func(row *sqlite3.Stmt) { found = row.ColumnInt(0) }); err != nil || found == 0 {
		return err
	}
	if err := fault.CheckFormat("the search index", found, format); err != nil {
		return err
	}
	return f.queryRow("SELECT base, tip, checksum FROM span", func(row *sqlite3.Stmt) {
		// The checksum tells an index that was left behind by another store.
		if e, ok := f.table.Entry(graph.Version(row.ColumnInt64(1))); ok && e.Checksum.String() == row.ColumnText(2) {
			f.base, f.tip = graph.Version(row.ColumnInt64(0)), e.Version
		}
	})
}

func (f *follower) queryRow(sql string, read func(row *sqlite3.Stmt)) error {
	stmt, _, err := f.db.Prepare(sql)
	if err != nil {
		return err
	}
	defer stmt.Close()
	if stmt.Step() {
		read(stmt)
	}
	return stmt.Err()
}

func (f *follower) covers(v graph.Version) bool {
	return v >= f.base && slices.ContainsFunc(f.table.Ancestry(f.tip), func(e datastore.Entry) bool { return e.Version == v })
}

// follow makes a readable version the tip, and forgets what no readable ancestor shows.
func (f *follower) follow(ctx context.Context, v graph.Version) error {
	line := f.table.Ancestry(v)
	oldest := line[slices.IndexFunc(line, datastore.Entry.Readable)].Version
	err := f.advance(ctx, v)
	if errors.Is(err, journal.ErrMissing) || errors.Is(err, errBeforeBase) {
		if err = f.rebuild(ctx, oldest); err == nil {
			err = f.advance(ctx, v)
		}
	}
	if err != nil {
		return err
	}
	f.base = max(f.base, oldest)
	if err := f.forget(fmt.Sprintf("expired <= %d", f.base)); err != nil {
		return err
	}
	return f.db.Exec(fmt.Sprintf("DELETE FROM span; INSERT INTO span VALUES (%d, %d, '%s')", f.base, f.tip, line[len(line)-1].Checksum))
}

var errBeforeBase = errors.New("the index does not reach back that far")

func (f *follower) advance(ctx context.Context, v graph.Version) error {
	if f.tip == delta.None {
		return errBeforeBase
	}
	for _, step := range feed.Steps(f.table, f.tip, v) {
		var err error
		switch {
		case step.To.Version < f.base:
			err = errBeforeBase
		case step.IsRollback():
			err = f.rollBack(step.To.Version)
		default:
			err = f.apply(ctx, step.From, step.To.Version)
		}
		if err != nil {
			return err
		}
		f.tip = step.To.Version
	}
	return nil
}

func (f *follower) rebuild(ctx context.Context, base graph.Version) error {
	if err := f.db.Exec(fmt.Sprintf(schemaSQL, format)); err != nil {
		return err
	}
	f.base, f.tip = base, base
	return f.apply(ctx, delta.None, base)
}

func (f *follower) rollBack(to graph.Version) error {
	if err := f.forget(fmt.Sprintf("created > %d", to)); err != nil {
		return err
	}
	return f.db.Exec(fmt.Sprintf("UPDATE states SET expired = %[1]d WHERE expired > %[2]d AND expired < %[1]d", never, to))
}

func (f *follower) forget(condition string) error {
	return f.db.Exec("DELETE FROM words WHERE rowid IN (SELECT rowid FROM states WHERE " + condition + "); DELETE FROM states WHERE " + condition)
}

func (f *follower) apply(ctx context.Context, from, to graph.Version) error {
	d, err := f.journal.Diff(ctx, from, to)
	if err != nil {
		return err
	}
	w, err := newWriter(f.db, to)
	defer w.close()
	for i := 0; i < d.Nodes.Len() && err == nil; i++ {
		err = w.write(d.Nodes.At(i))
	}
	return err
}
