package delta

import (
	"encoding/binary"
	"iter"
	"unsafe"

	"github.com/graphver/graphver/graph"
)

// Chunks grow from the first size to the second, so that a small change stays
// small and a large one is never copied.
const (
	firstChunkSize = 1 << 10
	lastChunkSize  = 1 << 20
)

// list holds changes of one element type as packed records in pointer-free
// chunks: a first load of millions of elements costs the collector nothing.
// Chunks are append-only, which makes it safe to hand out strings into them.
type list struct {
	chunks  [][]byte
	records []record
	counts  Counts
}

type record struct{ chunk, offset uint32 }

const (
	hasOld = 1 << iota
	hasNew
)

// begin starts a record of at most size bytes and returns the chunk to append
// it to, which end takes back.
func (l *list) begin(size int, before, after bool) []byte {
	last := len(l.chunks) - 1
	if last < 0 || cap(l.chunks[last])-len(l.chunks[last]) <= size {
		next := firstChunkSize
		if last >= 0 {
			next = min(2*cap(l.chunks[last]), lastChunkSize)
		}
		l.chunks = append(l.chunks, make([]byte, 0, max(next, size+1)))
		last++
	}
	l.records = append(l.records, record{uint32(last), uint32(len(l.chunks[last]))})
	switch {
	case !before:
		l.counts.Added++
		return append(l.chunks[last], hasNew)
	case !after:
		l.counts.Removed++
		return append(l.chunks[last], hasOld)
	default:
		l.counts.Updated++
		return append(l.chunks[last], hasOld|hasNew)
	}
}

func (l *list) end(chunk []byte) { l.chunks[len(l.chunks)-1] = chunk }

func (l *list) at(i int) (sides byte, fields cursor) {
	r := l.records[i]
	data := l.chunks[r.chunk][r.offset:]
	return data[0], data[1:]
}

// Len returns the number of changes.
func (l *list) Len() int { return len(l.records) }

// Counts returns how many of the changes add, update and remove.
func (l *list) Counts() Counts { return l.counts }

// Grow makes room for n more changes.
func (l *list) Grow(n int) {
	if cap(l.records)-len(l.records) < n {
		l.records = append(make([]record, 0, len(l.records)+n), l.records...)
	}
}

func (l *list) take(other *list) {
	base := uint32(len(l.chunks))
	l.chunks = append(l.chunks, other.chunks...)
	for _, r := range other.records {
		l.records = append(l.records, record{base + r.chunk, r.offset})
	}
	l.counts = l.counts.Plus(other.counts)
	*other = list{}
}

type cursor []byte

func (c *cursor) next() string {
	data := *c
	size, width := uint64(data[0]), 1
	if size >= 0x80 {
		size, width = binary.Uvarint(data)
	}
	*c = data[width+int(size):]
	if size == 0 {
		return ""
	}
	return unsafe.String(&data[width], size)
}

func appendField(dst []byte, s string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), s...)
}

func appendNode(dst []byte, n *graph.Node) []byte {
	if n.ID == "" {
		return dst
	}
	return appendField(appendField(appendField(dst, n.ID), n.Label), n.Properties.Packed())
}

func appendEdge(dst []byte, e *graph.Edge) []byte {
	if e.ID == "" {
		return dst
	}
	dst = appendField(appendField(appendField(dst, e.ID), e.From), e.To)
	return appendField(appendField(dst, e.Label), e.Properties.Packed())
}

func nodeSize(n *graph.Node) int {
	return 3*binary.MaxVarintLen32 + len(n.ID) + len(n.Label) + len(n.Properties.Packed())
}

func edgeSize(e *graph.Edge) int {
	return 5*binary.MaxVarintLen32 + len(e.ID) + len(e.From) + len(e.To) + len(e.Label) + len(e.Properties.Packed())
}

func (c *cursor) node() graph.Node {
	return graph.Node{ID: c.next(), Label: c.next(), Properties: graph.Unpack(c.next())}
}

func (c *cursor) edge() graph.Edge {
	return graph.Edge{ID: c.next(), From: c.next(), To: c.next(), Label: c.next(), Properties: graph.Unpack(c.next())}
}

// Nodes is a list of node changes.
type Nodes struct{ list }

// Add copies a change into the list, unless it changes nothing.
func (l *Nodes) Add(c NodeChange) {
	if c.Old != c.New {
		chunk := l.begin(nodeSize(&c.Old)+nodeSize(&c.New), c.Old.ID != "", c.New.ID != "")
		l.end(appendNode(appendNode(chunk, &c.Old), &c.New))
	}
}

// At returns change i without allocating.
func (l *Nodes) At(i int) (c NodeChange) {
	sides, fields := l.at(i)
	if sides&hasOld != 0 {
		c.Old = fields.node()
	}
	if sides&hasNew != 0 {
		c.New = fields.node()
	}
	return c
}

// All yields the changes in the order they were added.
func (l *Nodes) All() iter.Seq[NodeChange] { return all(l.Len(), l.At) }

// Edges is a list of edge changes.
type Edges struct{ list }

// Add copies a change into the list, unless it changes nothing.
func (l *Edges) Add(c EdgeChange) {
	if c.Old != c.New {
		chunk := l.begin(edgeSize(&c.Old)+edgeSize(&c.New), c.Old.ID != "", c.New.ID != "")
		l.end(appendEdge(appendEdge(chunk, &c.Old), &c.New))
	}
}

// At returns change i without allocating.
func (l *Edges) At(i int) (c EdgeChange) {
	sides, fields := l.at(i)
	if sides&hasOld != 0 {
		c.Old = fields.edge()
	}
	if sides&hasNew != 0 {
		c.New = fields.edge()
	}
	return c
}

// All yields the changes in the order they were added.
func (l *Edges) All() iter.Seq[EdgeChange] { return all(l.Len(), l.At) }

// ID returns the id of the element that change i touches.
func (l *list) ID(i int) string {
	_, fields := l.at(i)
	return fields.next()
}

func all[C NodeChange | EdgeChange](n int, at func(int) C) iter.Seq[C] {
	return func(yield func(C) bool) {
		for i := range n {
			if !yield(at(i)) {
				return
			}
		}
	}
}
