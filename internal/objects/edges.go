package objects

import (
	"iter"
	"reflect"
	"slices"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// edge is a pointer in a field or, if field is nil, a loose edge.
type edge struct {
	from, to   int
	label      string
	properties graph.Properties
	field      *field
	// serial tells apart the edges that are otherwise alike. A loose edge's is
	// unique in the store; a field's counts the like ones before it.
	serial           int
	created, deleted bool
}

// adjacency is a node's edges, as indexes of Session.edges.
type adjacency struct {
	out, in          []int
	loaded, numbered bool
}

// Adjacency is kept in pages, so that a small query of a large store allocates little.
const pageSize = 32

func (s *Session) adjacency(number int) *adjacency {
	page := number / pageSize
	if page >= len(s.pages) {
		s.pages = append(s.pages, make([]*[pageSize]adjacency, page+1-len(s.pages))...)
	}
	if s.pages[page] == nil {
		s.pages[page] = new([pageSize]adjacency)
	}
	return &s.pages[page][number%pageSize]
}

// outgoing returns a node's edges to other captured nodes, deleted ones included.
func (s *Session) outgoing(number int) []int {
	a := s.adjacency(number)
	if a.loaded {
		return a.out
	}
	a.loaded = true
	if n := s.store.nodes[number]; n.class != nil {
		for _, f := range n.class.links {
			walk(f.in(n.object), maxDepth, graph.Properties{}, func(target reflect.Value, properties graph.Properties) {
				if to, ok := s.store.find(target); ok {
					s.addEdge(edge{from: number, to: to, label: f.Name, properties: properties, field: f})
				}
			})
		}
	}
	for _, e := range s.store.loose[number] {
		s.addEdge(e)
	}
	return a.out
}

// incoming has to read every node once, since a struct does not know what points to it.
func (s *Session) incoming(number int) []int {
	if !s.allLoaded {
		for from := range s.store.nodes {
			s.outgoing(from)
		}
		s.allLoaded = true
		for i, e := range s.edges {
			to := s.adjacency(e.to)
			to.in = append(to.in, i)
		}
	}
	return s.adjacency(number).in
}

func (s *Session) addEdge(e edge) view.Ref {
	i := len(s.edges)
	if i == cap(s.edges) {
		s.edges = slices.Grow(s.edges, i) // append alone would copy a long list five times over
	}
	s.edges = append(s.edges, e)
	from := s.adjacency(e.from)
	from.out, from.numbered = append(from.out, i), false
	if s.allLoaded {
		to := s.adjacency(e.to)
		to.in = append(to.in, i)
	}
	return view.EdgeRef(uint64(i))
}

// Edges implements view.Graph.
func (s *Session) Edges() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for from := range s.store.nodes {
			for _, i := range s.outgoing(from) {
				if !s.edges[i].deleted && !yield(view.EdgeRef(uint64(i))) {
					return
				}
			}
		}
	}
}

// AppendHops implements view.Graph.
func (s *Session) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	number := int(node.Number())
	add := func(edges []int) {
		for _, i := range edges {
			if e := &s.edges[i]; !e.deleted && (len(labels) == 0 || slices.Contains(labels, e.label)) {
				dst = append(dst, view.Hop{Edge: view.EdgeRef(uint64(i)), Node: nodeRef(e.from + e.to - number)})
			}
		}
	}
	if dir&view.Out != 0 {
		add(s.outgoing(number))
	}
	if dir&view.In != 0 {
		add(s.incoming(number))
	}
	return dst
}

// Ends implements view.Graph.
func (s *Session) Ends(edge view.Ref) (from, to view.Ref) {
	return nodeRef(s.edge(edge).from), nodeRef(s.edge(edge).to)
}

// fieldEdge identifies an edge among those of its source's fields.
type fieldEdge struct {
	field      *field
	to         int
	properties graph.Properties
	serial     int
}

// number sets the serials of the edges in a node's fields.
func (s *Session) number(from int) {
	a := s.adjacency(from)
	if a.numbered || len(a.out) < 2 {
		return
	}
	a.numbered = true
	seen := map[fieldEdge]int{}
	for _, i := range a.out {
		if e := &s.edges[i]; e.field != nil {
			like := fieldEdge{field: e.field, to: e.to, properties: e.properties}
			e.serial = seen[like]
			seen[like]++
		}
	}
}

// edgeID is that of an edge ingested with no id, and then what sets it apart
// from parallel ones: its map key, and its serial.
func (s *Session) edgeID(e *edge) string {
	if e.field == nil {
		return "edge#" + strconv.Itoa(e.serial)
	}
	s.number(e.from)
	parts := []string{s.store.id(e.from), e.label, s.store.id(e.to)}
	if e.properties != (graph.Properties{}) {
		parts = append(parts, e.properties.String())
	}
	if e.serial > 0 {
		parts = append(parts, strconv.Itoa(e.serial))
	}
	return graph.EdgeID(parts...)
}
