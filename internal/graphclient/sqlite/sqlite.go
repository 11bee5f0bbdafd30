// Package sqlite is the embedded graph database: package sqlstore in one file.
package sqlite

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/ncruces/go-sqlite3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/durable"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient/sqlstore"
)

var dialect = &sqlstore.Dialect{
	IDType: "INTEGER", TextType: "TEXT", JSONType: "TEXT", Clustered: " WITHOUT ROWID",
	NameIndexes: `CREATE UNIQUE INDEX graphver_vertices_by_id ON graphver_vertices (id);
		CREATE UNIQUE INDEX graphver_edges_by_key ON graphver_edges (key, copy);`,
	Join: "CROSS JOIN", SelfCheck: "PRAGMA integrity_check(1)",

	TextParameter: "%[1]s", IntParameter: "%[1]s", NumberParameter: "(%[1]s ->> '$')",
	Path:      func(key string) string { return "$." + string(graph.Text(key).AppendJSON(nil)) },
	ParseJSON: "%[1]s", FormatJSON: "%[1]s", Quote: "json_quote(%[1]s)",
	AsText:   "CASE json_type(%[1]s) WHEN 'text' THEN %[1]s ->> '$' END",
	AsNumber: "CASE WHEN json_type(%[1]s) IN ('integer', 'real') THEN %[1]s ->> '$' END",
	Bytewise: "%[1]s", Position: "instr(%[1]s, %[2]s)",
	Pack: "nullif(json_group_object(x, bulk), '{}')", Unpack: "json_each(%[1]s)",
}

// Open returns the database in a file, which its first writer creates. It does no I/O.
func Open(path string) *sqlstore.Store { return sqlstore.New(&file{path: path}, dialect) }

// OpenReadOnly is Open for a reader, which needs no right to write.
func OpenReadOnly(path string) *sqlstore.Store {
	return sqlstore.New(&file{path: path, readOnly: true}, dialect)
}

// maxIdle bounds the connections that are kept; there is no bound on those in use.
const maxIdle = 4

// file is a pool of connections. It lends the one that was used last, whose page
// cache is the warmest.
type file struct {
	path     string
	readOnly bool

	mu     sync.Mutex
	idle   []*conn
	closed bool
}

func (f *file) Use(ctx context.Context, access sqlstore.Access, work func(sqlstore.Conn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c, err := f.take(ctx, access >= sqlstore.Writing)
	if err == nil {
		err = c.transact(ctx, access, work)
		f.giveBack(c)
	}
	return f.explain(ctx, err)
}

// take checks that the path still names the file that a connection has open: a
// repair or a restore may have replaced it.
func (f *file) take(ctx context.Context, create bool) (*conn, error) {
	info, err := os.Stat(f.path)
	if errors.Is(err, fs.ErrNotExist) && create && !f.readOnly {
		err = durable.MkdirAll(filepath.Dir(f.path))
	} else if errors.Is(err, fs.ErrNotExist) {
		err = sqlstore.ErrNoSchema
	}
	if err != nil {
		return nil, err
	}
	f.mu.Lock()
	for len(f.idle) > 0 {
		c := f.idle[len(f.idle)-1]
		if f.idle = f.idle[:len(f.idle)-1]; info != nil && os.SameFile(info, c.file) {
			f.mu.Unlock()
			return c, nil
		}
		_ = c.close()
	}
	f.mu.Unlock()
	return connect(ctx, f.path, f.readOnly)
}

func (f *file) giveBack(c *conn) {
	f.mu.Lock()
	keep := !f.closed && len(f.idle) < maxIdle && c.db.GetAutocommit()
	if keep {
		f.idle = append(f.idle, c)
	}
	f.mu.Unlock()
	if !keep {
		_ = c.close()
	}
}

func (f *file) explain(ctx context.Context, err error) error {
	_, fromSQLite := errors.AsType[*sqlite3.Error](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil && (errors.Is(err, sqlite3.INTERRUPT) || errors.Is(err, sqlite3.BUSY)):
		return ctx.Err()
	// Only a load that was broken off leaves a journal to roll back.
	case fromSQLite && strings.Contains(err.Error(), "no such table: graphver_graph"), errors.Is(err, sqlite3.READONLY_ROLLBACK):
		return fmt.Errorf("%s: %w", f.path, sqlstore.ErrNoSchema)
	case errors.Is(err, sqlite3.CORRUPT) || errors.Is(err, sqlite3.NOTADB) || errors.Is(err, sqlstore.ErrDamaged) || fromSQLite && strings.Contains(err.Error(), "no such table"):
		return fmt.Errorf("%s is damaged (%w); move it away and run \"graphver verify --repair\"", f.path, err)
	case errors.Is(err, sqlite3.BUSY) || errors.Is(err, sqlite3.PROTOCOL):
		return fault.Passing(fmt.Errorf("%s: %w", f.path, err))
	case fromSQLite || errors.Is(err, sqlstore.ErrNoSchema):
		return fmt.Errorf("%s: %w", f.path, err)
	default:
		return err
	}
}

func (f *file) Close() (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, c := range f.idle {
		err = errors.Join(err, c.close())
	}
	f.idle, f.closed = nil, true
	return f.explain(context.Background(), err)
}
