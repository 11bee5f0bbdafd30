package sqlite

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/ncruces/go-sqlite3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient/sqlstore"
)

const (
	// maxMemory bounds one connection. Larger sorts go to temporary files.
	maxMemory = 1 << 30
	// lockPatience is how long to wait for a writer that has lost its lease but not yet its lock.
	lockPatience = time.Minute
	// maxPrepared bounds the statements that one connection keeps.
	maxPrepared = 128
	// rowsPerInsert spreads the cost of starting a statement.
	rowsPerInsert = 64

	readerSettings = `PRAGMA cache_size = -65536; PRAGMA trusted_schema = OFF;`
	// The write-ahead log lets readers go on during a write. It is copied into the
	// database when the writer closes, so that a page written twice is copied once.
	// A week changes one row on most pages that it touches, so they are small.
	writerSettings = `PRAGMA page_size = 1024; PRAGMA cache_size = -131072; PRAGMA trusted_schema = OFF;
		PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 262144; PRAGMA journal_size_limit = 0;`
)

type conn struct {
	db       *sqlite3.Conn
	file     os.FileInfo
	prepared map[string]*sqlite3.Stmt
	wrote    bool
}

func connect(ctx context.Context, path string, readOnly bool) (*conn, error) {
	mode, settings := "rwc", writerSettings
	if readOnly {
		mode, settings = "ro&vfs="+readerVFS, readerSettings
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: "mode=" + mode}
	db, err := sqlite3.OpenContext(sqlite3.WithMaxMemory(ctx, maxMemory), uri.String())
	if err != nil {
		return nil, err
	}
	c := &conn{db: db, prepared: map[string]*sqlite3.Stmt{}}
	db.SetInterrupt(ctx)
	if err = errors.Join(c.keepLogFiles(true), db.BusyTimeout(lockPatience)); err == nil {
		err = db.Exec(settings)
	}
	if err == nil {
		c.file, err = os.Stat(path)
	}
	if err != nil {
		return nil, errors.Join(err, c.close())
	}
	return c, nil
}

// keepLogFiles is for readers without the right to write, who cannot make them.
func (c *conn) keepLogFiles(keep bool) error {
	_, err := c.db.FileControl("main", sqlite3.FCNTL_PERSIST_WAL, keep)
	return err
}

func (c *conn) close() (err error) {
	c.db.SetInterrupt(context.Background())
	c.forgetStatements()
	if c.wrote {
		_, _, err = c.db.WALCheckpoint("main", sqlite3.CHECKPOINT_PASSIVE)
	}
	if errors.Is(err, sqlite3.BUSY) {
		err = nil
	}
	return errors.Join(err, c.db.Close())
}

func (c *conn) forgetStatements() {
	for _, stmt := range c.prepared {
		_ = stmt.Close() // This only repeats the error of its last run.
	}
	clear(c.prepared)
}

func (c *conn) transact(ctx context.Context, access sqlstore.Access, work func(sqlstore.Conn) error) (err error) {
	c.db.SetInterrupt(ctx)
	begin := "BEGIN"
	if access >= sqlstore.Writing {
		begin, c.wrote = "BEGIN IMMEDIATE", true
	}
	if access == sqlstore.Filling {
		defer func() { err = errors.Join(err, c.db.Exec("PRAGMA journal_mode = WAL")) }()
		if err := c.leaveLog(); err != nil {
			return err
		}
	}
	if err = c.Query(begin, nil, nil); err == nil {
		err = work(c)
	}
	if err == nil {
		err = c.Query("COMMIT", nil, nil)
	}
	if c.db.SetInterrupt(context.Background()); !c.db.GetAutocommit() {
		_ = c.db.Exec("ROLLBACK") // If this fails too, the pool closes the connection.
	}
	return err
}

// leaveLog changes to the rollback journal, under which a new page is written once
// and not twice. It leaves things as they are if another connection has the file open.
func (c *conn) leaveLog() error {
	err := errors.Join(c.keepLogFiles(false), c.db.BusyTimeout(0))
	if err == nil {
		err = c.db.Exec("PRAGMA journal_mode = DELETE")
	}
	if errors.Is(err, sqlite3.BUSY) {
		err = nil
	}
	return errors.Join(err, c.keepLogFiles(true), c.db.BusyTimeout(lockPatience))
}

// SQLite numbers $2 by where it first stands, but ?2 by its name.
var numberedParameter = regexp.MustCompile(`\$(\d)`)

func (c *conn) prepare(sql string) (*sqlite3.Stmt, error) {
	if stmt, found := c.prepared[sql]; found {
		return stmt, nil
	}
	if len(c.prepared) >= maxPrepared {
		c.forgetStatements()
	}
	stmt, _, err := c.db.Prepare(numberedParameter.ReplaceAllString(sql, "?$1"))
	if err == nil {
		c.prepared[sql] = stmt
	}
	return stmt, err
}

type row struct{ stmt *sqlite3.Stmt }

func (r row) Int(column int) int64 { return r.stmt.ColumnInt64(column) }

func (r row) Text(column int) string { return r.stmt.ColumnText(column) }

// run binds only the arguments that differ from bound, those of the last run, if given.
func run(stmt *sqlite3.Stmt, args, bound []graph.Value, scan func(sqlstore.Row) bool) (err error) {
	for i, arg := range args {
		if bound != nil && arg == bound[i] {
			continue
		}
		switch arg.Kind() {
		case graph.KindText:
			err = stmt.BindText(i+1, arg.Text())
		case graph.KindInt:
			err = stmt.BindInt64(i+1, arg.Int())
		default:
			err = stmt.BindNull(i + 1)
		}
		if err != nil {
			return err
		}
	}
	for stmt.Step() && scan(row{stmt}) {
	}
	err = stmt.Err()
	if resetErr := stmt.Reset(); err == nil {
		return resetErr
	}
	return err
}

func (c *conn) Exec(script string) error { return c.db.Exec(script) }

func (c *conn) Query(sql string, args []graph.Value, scan func(sqlstore.Row) bool) error {
	stmt, err := c.prepare(sql)
	if err != nil {
		return err
	}
	return run(stmt, args, nil, scan)
}

func (c *conn) Each(sql string, args sqlstore.Rows, scan func(int, sqlstore.Row)) error {
	if args.Len() == 0 {
		return nil
	}
	stmt, err := c.prepare(sql)
	i := 0
	scanAll := func(r sqlstore.Row) bool { scan(i, r); return true }
	for bound := []graph.Value(nil); i < args.Len() && err == nil; i++ {
		err = run(stmt, args.Row(i), bound, scanAll)
		bound = args.Row(i)
	}
	return err
}

func (c *conn) Insert(table string, rows sqlstore.Rows) error {
	if rows.Len() == 0 {
		return nil
	}
	tuple := "(?" + strings.Repeat(",?", rows.Width-1) + ")"
	// OR FAIL spares each statement a journal of its own; the transaction is rolled back whole.
	single := fmt.Sprintf("INSERT OR FAIL INTO %s VALUES %s", table, tuple)
	split := rows.Len() / rowsPerInsert * rowsPerInsert * rows.Width
	if err := c.Each(single+strings.Repeat(","+tuple, rowsPerInsert-1), sqlstore.Rows{Width: rowsPerInsert * rows.Width, Values: rows.Values[:split]}, nil); err != nil {
		return err
	}
	return c.Each(single, sqlstore.Rows{Width: rows.Width, Values: rows.Values[split:]}, nil)
}
