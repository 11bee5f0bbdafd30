package batch

import (
	"encoding/binary"
	"iter"
	"strings"
	"unsafe"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// Chunks grow from the first size to the second, so that a small batch stays
// small and a large one is never copied.
const (
	firstChunkSize = 1 << 10
	lastChunkSize  = 1 << 20
)

// rowLog holds rows in pointer-free chunks, which cost the collector nothing.
// Chunks are append-only, so strings into them stay valid. Recordings store
// them as they are:
//
//	row    = flags uvarint(table) uvarint(line) string(id) [string(from) string(to)]
//	         string(label) string(properties) [string(problem) string(text)]
//	string = uvarint(length) bytes
type rowLog struct {
	chunks []chunk
	tables []*ingest.Table

	numbers   map[*ingest.Table]int
	lastTable int
}

type chunk struct {
	data         []byte
	nodes, edges int // rows
}

const (
	opMask       = 3
	hasProblem   = 1 << 2
	mayBeLeftOut = 1 << 3
)

// position is where a row lies in the log. A later row has a higher position, and
// zero comes before them all.
type position uint64

func positionOf(chunk, offset int) position { return position(chunk+1)<<32 | position(offset) }

func (p position) split() (chunk, offset int) { return int(p>>32) - 1, int(uint32(p)) }

// loggedRow is a row whose strings last as long as the log.
type loggedRow struct {
	ingest.Row
	at position
	// optional marks a replayed row that was rejected the first time.
	optional bool
}

func (l *rowLog) append(row *ingest.Row, optional bool) position {
	size := 10*binary.MaxVarintLen32 + len(row.ID) + len(row.From) + len(row.To) + len(row.Label) +
		len(row.Properties.Packed()) + len(row.Problem) + len(row.Text)
	c := l.chunkFor(size)
	at := positionOf(len(l.chunks)-1, len(c.data))
	flags := byte(row.Op)
	if row.Problem != "" {
		flags |= hasProblem
	}
	if optional {
		flags |= mayBeLeftOut
	}
	data := binary.AppendUvarint(append(c.data, flags), uint64(l.number(row.Table)))
	data = appendString(binary.AppendUvarint(data, uint64(row.Line)), row.ID)
	if row.Table.Edges {
		data = appendString(appendString(data, row.From), row.To)
		c.edges++
	} else {
		c.nodes++
	}
	data = appendString(appendString(data, row.Label), row.Properties.Packed())
	if row.Problem != "" {
		data = appendString(appendString(data, row.Problem), row.Text)
	}
	c.data = c.data[:len(data)]
	return at
}

func appendString(dst []byte, s string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), s...)
}

func (l *rowLog) chunkFor(size int) *chunk {
	next := firstChunkSize
	if len(l.chunks) > 0 {
		last := &l.chunks[len(l.chunks)-1]
		if cap(last.data)-len(last.data) >= size {
			return last
		}
		next = min(2*cap(last.data), lastChunkSize)
	}
	l.chunks = append(l.chunks, chunk{data: make([]byte, 0, max(next, size))})
	return &l.chunks[len(l.chunks)-1]
}

func (l *rowLog) number(table *ingest.Table) int {
	if len(l.tables) > 0 && l.tables[l.lastTable] == table {
		return l.lastTable
	}
	n, known := l.numbers[table]
	if !known {
		if l.numbers == nil {
			l.numbers = map[*ingest.Table]int{}
		}
		n, l.tables = len(l.tables), append(l.tables, table)
		l.numbers[table] = n
	}
	l.lastTable = n
	return n
}

// read fills row from the given position.
func (l *rowLog) read(at position, row *loggedRow) {
	chunk, offset := at.split()
	c := cursor{data: l.chunks[chunk].data, at: offset}
	c.row(row, l.tables)
	row.at = at
}

// rows yields a chunk's rows, each in the same variable.
func (l *rowLog) rows(chunk int) iter.Seq[*loggedRow] {
	return func(yield func(*loggedRow) bool) {
		var row loggedRow
		for c := (cursor{data: l.chunks[chunk].data}); c.at < len(c.data); {
			row.at = positionOf(chunk, c.at)
			if c.row(&row, l.tables); !yield(&row) {
				return
			}
		}
	}
}

// cursor decodes rows. Damage, which only a recording can have, ends the data.
type cursor struct {
	data    []byte
	at      int
	damaged bool
}

func (c *cursor) fail() { c.at, c.damaged = len(c.data), true }

func (c *cursor) number() uint64 {
	if c.at < len(c.data) && c.data[c.at] < 0x80 {
		c.at++
		return uint64(c.data[c.at-1])
	}
	n, width := binary.Uvarint(c.data[c.at:])
	if c.at += width; width <= 0 {
		c.fail()
	}
	return n
}

func (c *cursor) string() string {
	size := uint64(0x80)
	if c.at < len(c.data) {
		size = uint64(c.data[c.at])
	}
	if size < 0x80 {
		c.at++
	} else {
		size = c.number()
	}
	if size > uint64(len(c.data)-c.at) {
		c.fail()
		return ""
	}
	if size == 0 {
		return ""
	}
	c.at += int(size)
	return unsafe.String(&c.data[c.at-int(size)], size)
}

func (c *cursor) row(row *loggedRow, tables []*ingest.Table) {
	flags, table := c.number(), c.number()
	if table >= uint64(len(tables)) {
		c.fail()
		return
	}
	row.Table, row.Op, row.optional = tables[table], ingest.Op(flags&opMask), flags&mayBeLeftOut != 0
	row.Line, row.ID = int(c.number()), c.string()
	if row.From, row.To = "", ""; row.Table.Edges {
		row.From, row.To = c.string(), c.string()
	}
	row.Label, row.Properties = c.string(), graph.Unpack(c.string())
	if row.Problem, row.Text = "", ""; flags&hasProblem != 0 {
		row.Problem, row.Text = c.string(), c.string()
	}
}

// key returns the row's id, or the one that follows from an edge's key. The
// latter is built in scratch, and lasts only until that is used again.
func (row *loggedRow) key(scratch *[]byte) string {
	if row.ID != "" || row.From == "" || row.To == "" {
		return row.ID
	}
	id := graph.AppendEdgeID((*scratch)[:0], row.From, row.label(), row.To)
	for _, column := range row.Table.Key {
		id = graph.AppendEdgeID(append(id, '|'), keyPart(row.Properties, column))
	}
	*scratch = id
	return unsafe.String(unsafe.SliceData(id), len(id))
}

func keyPart(properties graph.Properties, column string) string {
	if value := properties.Get(column); !value.IsNull() {
		return value.String()
	}
	return ""
}

// label returns the label of an element that the row creates.
func (row *loggedRow) label() string {
	switch {
	case row.Label != "":
		return row.Label
	case row.Table.Edges:
		return graph.DefaultEdgeLabel
	}
	return graph.DefaultNodeLabel
}

// element returns what the row creates under the given id.
func (row *loggedRow) element(id string) element {
	return element{ID: id, From: row.From, To: row.To, Label: row.label(), Properties: row.Properties}
}

func (row *loggedRow) fault(reason string) ingest.Fault {
	return ingest.Fault{File: row.Table.File, Line: row.Line, ID: strings.Clone(row.key(new([]byte))), Reason: strings.Clone(reason)}
}
