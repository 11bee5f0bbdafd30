// Package postgres is the graph database in PostgreSQL: package sqlstore with
// JSONB properties, COPY for new rows, and pipelined statements.
package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/graphver/graphver/internal/graphclient/sqlstore"
	"github.com/graphver/graphver/internal/pgconnect"
)

var dialect = &sqlstore.Dialect{
	IDType: "BIGINT", TextType: `TEXT COLLATE "C"`, JSONType: "JSONB",
	// A B-tree would refuse an id of more than about 2,700 bytes.
	NameIndexes: `CREATE INDEX graphver_vertices_by_id ON graphver_vertices USING hash (id);
		CREATE INDEX graphver_edges_by_key ON graphver_edges USING hash (key);`,
	AfterLoad: "ANALYZE graphver_columns, graphver_vertices, graphver_edges, graphver_out, graphver_out_lists, graphver_in, graphver_in_lists;",
	ForUpdate: " FOR UPDATE",
	Join:      "JOIN",

	TextParameter: "%[1]s::text", IntParameter: "%[1]s::bigint", NumberParameter: "%[1]s::text::numeric",
	Path:      func(key string) string { return key },
	ParseJSON: "%[1]s::jsonb", FormatJSON: "%[1]s::text", Quote: "to_jsonb(%[1]s)::text",
	AsText:   "CASE jsonb_typeof(%[1]s) WHEN 'string' THEN %[1]s #>> '{}' END",
	AsNumber: "CASE jsonb_typeof(%[1]s) WHEN 'number' THEN %[1]s::numeric END",
	Bytewise: `(%[1]s COLLATE "C")`, Position: "strpos(%[1]s, %[2]s)",
	Pack: "jsonb_object_agg(x, bulk)", Unpack: "jsonb_each_text(%[1]s)",
}

// The settings last for one transaction, so that they do no harm behind a pooler.
const (
	// Steps are joined in the order written, and compiling them never pays.
	beginSnapshot = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off; SET LOCAL join_collapse_limit = 1; SET LOCAL random_page_cost = 1.1"
	// A writer that stalls must not hold the fence's row against its successor for ever.
	beginWriting = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '2min'"
)

// database has a pool for snapshots alone, since their work may call for brief reads.
type database struct{ brief, snapshots *pgxpool.Pool }

// Open takes a PostgreSQL URL. It does not connect yet.
func Open(ctx context.Context, url string) (*sqlstore.Store, error) {
	brief, err := pgconnect.Pool(ctx, url)
	if err != nil {
		return nil, err
	}
	snapshots, err := pgxpool.NewWithConfig(ctx, brief.Config())
	if err != nil {
		brief.Close()
		return nil, err
	}
	return sqlstore.New(&database{brief, snapshots}, dialect), nil
}

func (d *database) Close() error {
	d.brief.Close()
	d.snapshots.Close()
	return nil
}

func (d *database) Use(ctx context.Context, access sqlstore.Access, work func(sqlstore.Conn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	pool, begin := d.brief, ""
	switch access {
	case sqlstore.Snapshot:
		pool, begin = d.snapshots, beginSnapshot
	case sqlstore.Writing, sqlstore.Filling:
		begin = beginWriting
	default:
	}
	err := pool.AcquireFunc(ctx, func(lent *pgxpool.Conn) error {
		c := &conn{ctx, lent.Conn()}
		if begin == "" {
			return work(c)
		}
		return pgx.BeginTxFunc(ctx, c.db, pgx.TxOptions{BeginQuery: begin}, func(pgx.Tx) error { return work(c) })
	})
	if errors.Is(err, errAbandoned) {
		return nil
	}
	return explain(ctx, err)
}

func explain(ctx context.Context, err error) error {
	refusal, _ := errors.AsType[*pgconn.PgError](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case refusal != nil && refusal.Code == pgconnect.UndefinedTable:
		return fmt.Errorf("%w: %w", sqlstore.ErrNoSchema, err)
	default:
		return pgconnect.Classify(err)
	}
}
