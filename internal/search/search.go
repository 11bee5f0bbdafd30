// Package search is a full-text index of node properties, in SQLite's FTS5. It
// follows the feed from the journal alone, with no engine and no graph database.
//
// Each state of a node is one row, stamped with the versions that have it, as in
// the timeslice layout. The index holds one line of ancestry, from its base to
// its tip. It is a cache: when it is missing, damaged or foreign, it is rebuilt.
package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"github.com/ncruces/go-sqlite3"
	"github.com/ncruces/go-sqlite3/ext/fts5"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// ErrNoWords means that the text has nothing to search for.
var ErrNoWords = errors.New("the text has no letters or digits to search for")

// Journal gives the net change between two versions.
type Journal interface {
	Diff(ctx context.Context, from, to graph.Version) (*delta.Delta, error)
}

// Index is the index in one file, which several processes may share.
type Index struct {
	Path    string
	Journal Journal
}

// Query is one search.
type Query struct {
	// Text is words, all of which a node must have. None of it is FTS5 syntax.
	Text string
	// Prefix lets each word match the start of a longer one.
	Prefix  bool
	Version graph.Version
	// Limit bounds the results. Zero is no bound.
	Limit int
}

// Search brings the index up to the version, and returns the nodes that match
// there, the best first.
func (x Index) Search(ctx context.Context, table datastore.Table, q Query) ([]graph.Node, error) {
	if !strings.ContainsFunc(q.Text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }) {
		return nil, ErrNoWords
	}
	if _, err := table.Resolve(&q.Version); err != nil {
		return nil, err
	}
	nodes, err := x.search(ctx, table, q)
	if errors.Is(err, sqlite3.CORRUPT) || errors.Is(err, sqlite3.NOTADB) {
		if err = os.Remove(x.Path); err == nil {
			nodes, err = x.search(ctx, table, q)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("search %s: %w", x.Path, err)
	}
	return nodes, nil
}

func (x Index) search(ctx context.Context, table datastore.Table, q Query) ([]graph.Node, error) {
	db, err := x.open(ctx)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	f := &follower{db: db, journal: x.Journal, table: table}
	// Most searches find the index up to date, and need no write lock.
	if nodes, found, err := f.matchIfCovered(q); found || err != nil {
		return nodes, err
	}
	return f.followAndMatch(ctx, q)
}

func (x Index) open(ctx context.Context) (*sqlite3.Conn, error) {
	if err := os.MkdirAll(filepath.Dir(x.Path), 0o777); err != nil {
		return nil, err
	}
	db, err := sqlite3.OpenFlags(x.Path, sqlite3.OPEN_READWRITE|sqlite3.OPEN_CREATE)
	if err != nil {
		return nil, err
	}
	db.SetInterrupt(ctx)
	// Another process may be indexing a large first load.
	if err := errors.Join(fts5.Register(db), db.BusyTimeout(time.Hour)); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func (f *follower) matchIfCovered(q Query) (nodes []graph.Node, found bool, err error) {
	defer f.db.Begin().End(&err)
	if err := f.readSpan(); err != nil || !f.covers(q.Version) {
		return nil, false, err
	}
	nodes, err = f.match(q)
	return nodes, true, err
}

func (f *follower) followAndMatch(ctx context.Context, q Query) (nodes []graph.Node, err error) {
	tx, err := f.db.BeginImmediate()
	if err != nil {
		return nil, err
	}
	defer tx.End(&err)
	if err := f.readSpan(); err != nil {
		return nil, err
	}
	if !f.covers(q.Version) {
		if err := f.follow(ctx, q.Version); err != nil {
			return nil, err
		}
	}
	return f.match(q)
}

const matchSQL = `
SELECT id, label, properties FROM words JOIN states ON states.rowid = words.rowid
WHERE words MATCH ?1 AND created <= ?2 AND ?2 < expired
ORDER BY rank, id LIMIT ?3`

func (f *follower) match(q Query) ([]graph.Node, error) {
	stmt, _, err := f.db.Prepare(matchSQL)
	if err != nil {
		return nil, err
	}
	defer stmt.Close()
	if err := errors.Join(stmt.BindText(1, expression(q)), stmt.BindInt64(2, int64(q.Version)), stmt.BindInt(3, cmp.Or(q.Limit, -1))); err != nil {
		return nil, err
	}
	var nodes []graph.Node
	for stmt.Step() {
		node := graph.Node{ID: stmt.ColumnText(0), Label: stmt.ColumnText(1)}
		if err := node.Properties.UnmarshalJSON(stmt.ColumnRawText(2)); err != nil {
			return nil, fmt.Errorf("%w: the properties of %q: %w", sqlite3.CORRUPT, node.ID, err)
		}
		nodes = append(nodes, node)
	}
	return nodes, stmt.Err()
}

// expression quotes each word, so that AND, NEAR, * and the like are only text.
func expression(q Query) string {
	var phrases []string
	for word := range strings.FieldsFuncSeq(q.Text, func(r rune) bool { return unicode.IsSpace(r) || r == 0 }) {
		phrase := `"` + strings.ReplaceAll(word, `"`, `""`) + `"`
		if q.Prefix {
			phrase += "*"
		}
		phrases = append(phrases, phrase)
	}
	return strings.Join(phrases, " ")
}
