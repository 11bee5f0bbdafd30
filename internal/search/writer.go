package search

import (
	"errors"
	"fmt"
	"math"

	"github.com/ncruces/go-sqlite3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

// never is when a node's present state expires.
const never int64 = math.MaxInt64

// writer indexes the node changes of one version.
type writer struct {
	db                        *sqlite3.Conn
	expire, addState, addText *sqlite3.Stmt
	buffer                    []byte
}

func newWriter(db *sqlite3.Conn, v graph.Version) (*writer, error) {
	w := &writer{db: db}
	var errExpire, errState, errText error
	w.expire, _, errExpire = db.Prepare(fmt.Sprintf("UPDATE states INDEXED BY states_by_id SET expired = %d WHERE id = ? AND expired = %d", v, never))
	w.addState, _, errState = db.Prepare(fmt.Sprintf("INSERT INTO states (id, label, properties, created, expired) VALUES (?, ?, ?, %d, %d)", v, never))
	w.addText, _, errText = db.Prepare("INSERT INTO words (rowid, text) VALUES (?, ?)")
	return w, errors.Join(errExpire, errState, errText)
}

// close has nothing to report: each statement's outcome was checked as it ran.
func (w *writer) close() { _, _, _ = w.expire.Close(), w.addState.Close(), w.addText.Close() }

func (w *writer) write(c delta.NodeChange) error {
	if c.Old.ID != "" {
		if err := errors.Join(w.expire.BindText(1, c.Old.ID), w.expire.Exec()); err != nil {
			return err
		}
	}
	if c.New.Properties == (graph.Properties{}) {
		return nil
	}
	w.buffer = c.New.Properties.AppendJSON(w.buffer[:0])
	if err := errors.Join(w.addState.BindText(1, c.New.ID), w.addState.BindText(2, c.New.Label), w.addState.BindRawText(3, w.buffer), w.addState.Exec()); err != nil {
		return err
	}
	w.buffer = w.buffer[:0]
	for _, value := range c.New.Properties.All() {
		w.buffer = appendText(w.buffer, value)
	}
	return errors.Join(w.addText.BindInt64(1, w.db.LastInsertRowID()), w.addText.BindRawText(2, w.buffer), w.addText.Exec())
}

func appendText(dst []byte, value graph.Value) []byte {
	if value.Kind() != graph.KindList {
		return append(append(dst, value.String()...), '\n')
	}
	for item := range value.Items() {
		dst = appendText(dst, item)
	}
	return dst
}
