// Package sqlstore is a graph database in SQL tables, after SQLGraph (Sun et al.,
// SIGMOD 2015). SQLite and PostgreSQL share all of it but a Database and a Dialect.
//
// Vertices and edges each have an attribute table, with their properties as JSON.
// Each direction has an adjacency table with a row per vertex, in which a label
// is hashed to one of a few columns, and a further row where two labels collide.
// A label's only edge stands in that row; several are listed in a second table.
package sqlstore

import (
	"context"
	"errors"

	"github.com/graphver/graphver/graph"
)

// ErrDamaged means that the database failed its Dialect.SelfCheck.
var ErrDamaged = errors.New("it fails its integrity check")

// ErrNoSchema is wrapped by a Database whose file or tables do not exist.
var ErrNoSchema = errors.New("the database has no graph")

// Access says what a piece of work does with its connection.
type Access uint8

// The kinds of access.
const (
	// Brief work reads, and calls nothing that may want another connection.
	Brief Access = iota
	// Snapshot work reads one state of the database, for as long as it likes.
	Snapshot
	// Writing work is one transaction, durable if it ends without an error.
	Writing
	// Filling is Writing to a database that holds no version, so readers may be kept waiting.
	Filling
)

// Database lends connections. It is safe for concurrent use.
type Database interface {
	Use(ctx context.Context, access Access, work func(Conn) error) error
	Close() error
}

// Conn runs statements, whose parameters are $1, $2, … and are text, integers or
// null. A Row is valid only during the call that it is passed to.
type Conn interface {
	// Exec runs statements that have no parameters.
	Exec(script string) error
	// Query stops early if scan returns false.
	Query(sql string, args []graph.Value, scan func(Row) bool) error
	// Each runs the statement once for each row of args. If it has results, scan
	// gets them with the number of that row.
	Each(sql string, args Rows, scan func(int, Row)) error
	// Insert adds whole rows to a table, by the fastest way there is.
	Insert(table string, rows Rows) error
}

// Row is one result. A null reads as 0 or "".
type Row interface {
	Int(column int) int64
	Text(column int) string
}

// Rows is a table of values, row after row.
type Rows struct {
	Width  int
	Values []graph.Value
}

// Len returns the number of rows.
func (r Rows) Len() int { return len(r.Values) / max(r.Width, 1) }

// Row returns one row.
func (r Rows) Row(i int) []graph.Value { return r.Values[i*r.Width : (i+1)*r.Width] }

func (r *Rows) add(row ...graph.Value) { r.Width, r.Values = len(row), append(r.Values, row...) }

// Dialect is what differs between two SQL databases. In a template, %[1]s and
// %[2]s stand for the expressions that its comment names.
type Dialect struct {
	// The column types, and the end of a table that is ordered by its primary key.
	IDType, TextType, JSONType, Clustered string
	// NameIndexes find a vertex by id and an edge by key. They must be called
	// graphver_vertices_by_id and graphver_edges_by_key.
	NameIndexes string
	// AfterLoad follows the filling of empty tables.
	AfterLoad string
	// SelfCheck, if set, gives "ok" unless the database's own pages or indexes are damaged.
	SelfCheck string
	// ForUpdate ends a query whose row no other writer may read until the commit.
	ForUpdate string
	// Join keeps its left side as the outer loop.
	Join string

	// TextParameter, IntParameter and NumberParameter type a parameter; the last
	// is bound as JSON text.
	TextParameter, IntParameter, NumberParameter string
	// Path turns a stored key into the operand of -> and ->>.
	Path func(key string) string
	// ParseJSON turns JSON text into what -> gives, and FormatJSON does the reverse.
	ParseJSON, FormatJSON string
	// Quote turns text into JSON text.
	Quote string
	// AsText and AsNumber give what a JSON value holds, or null for another type.
	AsText, AsNumber string
	// Bytewise makes a text compare by code point.
	Bytewise string
	// Position is the place of the second text in the first, or 0.
	Position string
	// Pack aggregates the columns x and bulk to a JSON object, which is null if
	// there are no rows. Unpack is the table of such an object's keys and values.
	Pack, Unpack string
}
