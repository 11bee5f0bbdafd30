package sqlstore

import (
	"context"
	"errors"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
)

// Store is a graphclient.Client and a graphclient.Auditor. Each of its writes is
// one transaction, which starts by checking the fence.
type Store struct {
	db      Database
	dialect *Dialect
}

// New does no I/O. Closing the store closes db.
func New(db Database, dialect *Dialect) *Store { return &Store{db, dialect} }

// Close implements graphclient.Client.
func (s *Store) Close() error { return s.db.Close() }

// state is the one row of graphver_graph. Numbers are never used twice, so a
// reader may remember what one stands for.
type state struct{ fence, lastVertex, lastEdge int64 }

func readState(c Conn, lock string) (st state, err error) {
	var found int64
	err = c.Query("SELECT format, fence, last_vid, last_eid FROM graphver_graph"+lock, nil, func(row Row) bool {
		found, st = row.Int(0), state{row.Int(1), row.Int(2), row.Int(3)}
		return false
	})
	if err == nil && found == 0 {
		err = errors.New("the table graphver_graph has lost its row")
	}
	if err != nil {
		return st, err
	}
	return st, fault.CheckFormat("the graph database", int(found), format)
}

// transaction is a writer's connection, with the state that it will commit.
type transaction struct {
	Conn
	*Dialect
	state
}

func (s *Store) transact(ctx context.Context, fence int64, work func(*transaction) error) error {
	return s.transactAs(ctx, Writing, fence, work)
}

func (s *Store) transactAs(ctx context.Context, access Access, fence int64, work func(*transaction) error) error {
	return s.db.Use(ctx, access, func(c Conn) error {
		before, err := readState(c, s.dialect.ForUpdate)
		if err != nil {
			return err
		}
		if before.fence > fence {
			return graphclient.ErrFenced
		}
		tx := &transaction{c, s.dialect, before}
		tx.fence = fence
		if err := work(tx); err != nil || tx.state == before {
			return err
		}
		return tx.run("UPDATE graphver_graph SET fence = $1, last_vid = $2, last_eid = $3", graph.Int(tx.fence), graph.Int(tx.lastVertex), graph.Int(tx.lastEdge))
	})
}

func (tx *transaction) run(sql string, args ...graph.Value) error {
	return tx.Each(sql, Rows{len(args), args}, nil)
}

// Fence implements graphclient.Client.
func (s *Store) Fence(ctx context.Context, fence int64) error {
	raise := func() error { return s.transact(ctx, fence, func(*transaction) error { return nil }) }
	if err := raise(); !errors.Is(err, ErrNoSchema) {
		return err
	}
	created := s.db.Use(ctx, Writing, func(c Conn) error { return c.Exec(s.dialect.schema()) })
	// Creating fails if another writer has just done it.
	if err := raise(); created == nil || !errors.Is(err, ErrNoSchema) {
		return err
	}
	return created
}

// SetMark implements graphclient.Client.
func (s *Store) SetMark(ctx context.Context, fence int64, name, value string) error {
	return s.transact(ctx, fence, func(tx *transaction) error {
		if value == "" {
			return tx.run("DELETE FROM graphver_marks WHERE name = $1", text(name))
		}
		return tx.run("INSERT INTO graphver_marks VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value", text(name), text(value))
	})
}
