package engine

import (
	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/graph"
)

// key is an id with its hash.
type key struct {
	text string
	hash uint64
}

func keyOf(id string) key { return key{id, xxh3.HashString(id)} }

// records reads elements from a run of segments. Its methods panic on damage,
// and return strings that may share a segment's memory.
type records struct {
	engine   *Engine
	segments []*segment
}

func (r *records) nodeID(node uint32) string {
	seg, row := locate(r.segments, nodes, node)
	id, _ := seg.Tables[nodes].record(row)
	return id
}

func (r *records) appendEdgeID(dst []byte, seg *segment, row uint32) []byte {
	t := &seg.Tables[edges]
	if id, _ := t.record(row); id != "" {
		return append(dst, id...)
	}
	return graph.AppendEdgeID(dst, r.nodeID(seg.from.word(row)), r.engine.names.list[t.label(row)], r.nodeID(seg.to.word(row)))
}

// findNode returns the record with this id that is not hidden, or a nil segment.
func (r *records) findNode(id key, hidden *bitmap) (*segment, uint32) {
	for _, seg := range r.segments {
		t := &seg.Tables[nodes]
		for row := range t.candidates(id.hash) {
			if !hidden.has(t.Base + row) {
				if found, _ := t.record(row); found == id.text {
					return seg, row
				}
			}
		}
	}
	return nil, 0
}

// findEdge is findNode for edges.
func (r *records) findEdge(id key, hidden *bitmap) (*segment, uint32) {
	var scratch [96]byte
	for _, seg := range r.segments {
		t := &seg.Tables[edges]
		for row := range t.candidates(id.hash) {
			if !hidden.has(t.Base+row) && string(r.appendEdgeID(scratch[:0], seg, row)) == id.text {
				return seg, row
			}
		}
	}
	return nil, 0
}

// matches reports whether a row has this label and these properties.
func (r *records) matches(t *table, row uint32, label string, properties graph.Properties) bool {
	var scratch [256]byte
	_, coded := t.record(row)
	return r.engine.names.list[t.label(row)] == label && string(r.engine.names.appendPacked(scratch[:0], coded)) == properties.Packed()
}
