package engine

import (
	"iter"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// Snapshot is one version. It stays valid for as long as it is held, whatever
// becomes of the version or the image, and needs no closing. Strings and values
// are copied out of it, so they outlive it. A Ref belongs to one Snapshot.
type Snapshot struct {
	records
	version version
	hidden  [kinds]bitmap
}

var _ interface {
	view.Graph
	view.Counter
	view.Indexer
} = (*Snapshot)(nil)

func (e *Engine) snapshotOf(v version) (s *Snapshot) {
	s = &Snapshot{records: records{engine: e}, version: v}
	defer e.health.leave(enter())
	s.segments, s.hidden = replay(e.segments, v.Step)
	return s
}

// Version returns the version's number.
func (s *Snapshot) Version() graph.Version { return s.version.Number }

// Summary returns the version's counts and checksum.
func (s *Snapshot) Summary() delta.Summary { return s.version.Summary }

// Err wraps ErrDamaged once a read has found damage, and is nil until then.
func (s *Snapshot) Err() error { return s.engine.Err() }

// Verify checks now every block that reads would check when they come to it.
func (s *Snapshot) Verify() error {
	return s.engine.health.attempt(func() error {
		for _, seg := range s.segments {
			for _, c := range seg.columns() {
				for block := range len(c.sums) / sumSize {
					c.check(uint(block))
				}
			}
		}
		return nil
	})
}

// NodeCount returns the number of nodes.
func (s *Snapshot) NodeCount() int64 { return s.version.Nodes }

// EdgeCount returns the number of edges.
func (s *Snapshot) EdgeCount() int64 { return s.version.Edges }

// NodeBound is above the Number of every node's Ref, and near NodeCount unless
// many nodes have changed, so a slice of that length can stand in for a map.
func (s *Snapshot) NodeBound() int { return int(s.hidden[nodes].size) }

// FindNode returns the node with this id.
func (s *Snapshot) FindNode(id string) (view.Ref, bool) {
	if s.engine.health.failed() {
		return 0, false
	}
	defer s.engine.health.leave(enter())
	if seg, row := s.findNode(keyOf(id), &s.hidden[nodes]); seg != nil {
		return view.NodeRef(uint64(seg.home(row))), true
	}
	return 0, false
}

// FindEdge returns the edge with this id.
func (s *Snapshot) FindEdge(id string) (view.Ref, bool) {
	if s.engine.health.failed() {
		return 0, false
	}
	defer s.engine.health.leave(enter())
	if seg, row := s.findEdge(keyOf(id), &s.hidden[edges]); seg != nil {
		return view.EdgeRef(uint64(seg.Tables[edges].Base + row)), true
	}
	return 0, false
}

// Nodes yields every node.
func (s *Snapshot) Nodes() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for record := range s.hidden[nodes].unset(0) {
			if node := s.nodeRef(record); s.engine.health.failed() || !yield(node) {
				return
			}
		}
	}
}

func (s *Snapshot) nodeRef(record uint32) view.Ref {
	defer s.engine.health.leave(enter())
	seg, row := locate(s.segments, nodes, record)
	return view.NodeRef(uint64(seg.home(row)))
}

// Edges yields every edge.
func (s *Snapshot) Edges() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for record := range s.hidden[edges].unset(0) {
			if s.engine.health.failed() || !yield(view.EdgeRef(uint64(record))) {
				return
			}
		}
	}
}

// Ends returns the nodes that an edge joins.
func (s *Snapshot) Ends(edge view.Ref) (from, to view.Ref) {
	if s.engine.health.failed() {
		return 0, 0
	}
	defer s.engine.health.leave(enter())
	seg, row := locate(s.segments, edges, uint32(edge))
	return view.NodeRef(uint64(seg.from.word(row))), view.NodeRef(uint64(seg.to.word(row)))
}

// ID returns an element's id.
func (s *Snapshot) ID(element view.Ref) string {
	if s.engine.health.failed() {
		return ""
	}
	defer s.engine.health.leave(enter())
	if !element.IsEdge() {
		return strings.Clone(s.nodeID(uint32(element)))
	}
	var scratch [96]byte
	seg, row := locate(s.segments, edges, uint32(element))
	return string(s.appendEdgeID(scratch[:0], seg, row))
}

// state returns the row that has an element's label and properties in this version.
func (s *Snapshot) state(element view.Ref) (*table, uint32) {
	record := uint32(element)
	if element.IsEdge() {
		seg, row := locate(s.segments, edges, record)
		return &seg.Tables[edges], row
	}
	seg, row := locate(s.segments, nodes, record)
	if s.hidden[nodes].has(record) {
		seg, row = s.findNode(keyOf(s.nodeID(record)), &s.hidden[nodes])
	}
	return &seg.Tables[nodes], row
}

// Label returns an element's label.
func (s *Snapshot) Label(element view.Ref) string {
	if s.engine.health.failed() {
		return ""
	}
	defer s.engine.health.leave(enter())
	t, row := s.state(element)
	return s.engine.names.list[t.label(row)]
}

// Property returns null if the element has no such property.
func (s *Snapshot) Property(element view.Ref, key string) graph.Value {
	code, found := s.engine.names.code(key)
	if !found || s.engine.health.failed() {
		return graph.Value{}
	}
	defer s.engine.health.leave(enter())
	t, row := s.state(element)
	_, coded := t.record(row)
	switch value := graph.Unpack(coded).Get(s.engine.names.keys[code]); value.Kind() {
	case graph.KindText:
		return graph.Text(strings.Clone(value.Text()))
	case graph.KindList:
		return graph.NewProperties(graph.Property{Value: value}).Get("")
	default:
		return value
	}
}

// Properties returns all of an element's properties.
func (s *Snapshot) Properties(element view.Ref) graph.Properties {
	if s.engine.health.failed() {
		return graph.Properties{}
	}
	defer s.engine.health.leave(enter())
	var scratch [256]byte
	t, row := s.state(element)
	_, coded := t.record(row)
	return graph.Unpack(string(s.engine.names.appendPacked(scratch[:0], coded)))
}
