package postgres

import (
	"bytes"
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient/sqlstore"
)

// conn sends and receives every value as text, which needs no types.
type conn struct {
	ctx context.Context
	db  *pgx.Conn
}

// errAbandoned ends work whose query was stopped by closing its connection.
var errAbandoned = errors.New("the query was abandoned")

const (
	// Every statement of Each goes by a key. Its plan is kept, so it must not be a
	// scan just because the table was small when it was made.
	byIndex = "SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true)"
	// pipelined is the most statements in one round trip.
	pipelined = 4096
	// maxDiscarded is how many unwanted rows are cheaper than a new connection.
	maxDiscarded = 10_000
)

type row [][]byte

func (r row) Int(column int) int64 {
	n, _ := strconv.ParseInt(string(r[column]), 10, 64)
	return n
}

func (r row) Text(column int) string { return string(r[column]) }

func parameters(args []graph.Value) [][]byte {
	encoded := make([][]byte, len(args))
	for i, arg := range args {
		if !arg.IsNull() {
			encoded[i] = append([]byte{}, arg.String()...)
		}
	}
	return encoded
}

func (c *conn) Exec(script string) error { return c.db.PgConn().Exec(c.ctx, script).Close() }

func (c *conn) Query(sql string, args []graph.Value, scan func(sqlstore.Row) bool) error {
	ctx, abandon := context.WithCancel(c.ctx)
	defer abandon()
	result := c.db.PgConn().ExecParams(ctx, sql, parameters(args), nil, nil, nil)
	for result.NextRow() && scan(row(result.Values())) {
	}
	for discarded := 0; result.NextRow(); discarded++ {
		if discarded == maxDiscarded {
			abandon()
			_, _ = result.Close()
			return errAbandoned
		}
	}
	_, err := result.Close()
	return err
}

func (c *conn) Each(sql string, args sqlstore.Rows, scan func(int, sqlstore.Row)) error {
	if args.Len() == 0 {
		return nil
	}
	statement, err := c.db.Prepare(c.ctx, sql, sql)
	for first := 0; first < args.Len() && err == nil; first += pipelined {
		var batch pgconn.Batch
		batch.ExecParams(byIndex, nil, nil, nil, nil)
		for i := first; i < min(first+pipelined, args.Len()); i++ {
			batch.ExecPrepared(statement.Name, parameters(args.Row(i)), nil, nil)
		}
		results := c.db.PgConn().ExecBatch(c.ctx, &batch)
		for i := first - 1; results.NextResult(); i++ {
			result := results.ResultReader()
			for i >= first && result.NextRow() {
				scan(i, row(result.Values()))
			}
			_, _ = result.Close() // results repeats the error.
		}
		err = results.Close()
	}
	return err
}

var copyEscaper = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

func (c *conn) Insert(table string, rows sqlstore.Rows) error {
	if rows.Len() == 0 {
		return nil
	}
	var data []byte
	for i := range rows.Len() {
		for _, v := range rows.Row(i) {
			switch v.Kind() {
			case graph.KindText:
				data = append(data, copyEscaper.Replace(v.Text())...)
			case graph.KindInt:
				data = strconv.AppendInt(data, v.Int(), 10)
			default:
				data = append(data, `\N`...)
			}
			data = append(data, '\t')
		}
		data[len(data)-1] = '\n'
	}
	_, err := c.db.PgConn().CopyFrom(c.ctx, bytes.NewReader(data), "COPY "+table+" FROM STDIN")
	return err
}
