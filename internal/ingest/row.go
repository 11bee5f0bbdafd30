// Package ingest turns files into rows, each with its file and line. It reads
// what people really have, refuses what is ambiguous, and knows no store.
//
// List the sources with Paths, FS, Folder or Bytes, then stream them with a
// Reader. Every error that bad input causes matches ErrRefused.
package ingest

import "github.com/graphver/graphver/graph"

// Op is what a row asks for. The numbers are part of the recording format.
type Op uint8

// The operations. Put is that of a row that names none: it adds or updates.
const (
	Put Op = iota
	Add
	Update
	Remove
)

// String returns the word that files use for the operation.
func (o Op) String() string {
	return [...]string{"upsert", string(graph.Added), string(graph.Updated), string(graph.Removed)}[o]
}

// Table is what the rows under one header share. It never changes.
type Table struct {
	// File names the file, and the sheet if it has several.
	File string
	// Edges tells a table of edges from one of nodes.
	Edges bool
	// Columns holds the property keys, ascending. A row that has no value for
	// one of them has an empty cell there.
	Columns []string
	// Sets holds the keys whose values gather over an element's rows.
	Sets []string
	// Key holds the properties that, after from, label and to, tell apart the
	// edges that have no id.
	Key []string
	// Header is set if the property keys come from a header, whose letter case
	// people and tools change at will.
	Header bool
}

// Row is one node or edge row. Its strings, but for those of Table, are valid
// only until the function that was handed it returns.
type Row struct {
	Table *Table
	Line  int
	Op    Op
	// ID is empty only for an edge, which then has From and To.
	ID string
	// From, To and Label are empty where the row does not give them.
	From, To, Label string
	Properties      graph.Properties
	// Problem, if not empty, says why the row cannot be used. Text is then the
	// row as written, and the other fields hold as much as could be read.
	Problem, Text string
}
