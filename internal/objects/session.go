package objects

import (
	"fmt"
	"iter"
	"reflect"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// Session is a Store as a view.Graph, for one query on one goroutine. It reads
// a node's edges when they are first asked for, and numbers them for its own life.
type Session struct {
	store *Store
	err   error

	edges     []edge
	pages     []*[pageSize]adjacency
	allLoaded bool
	byID      map[string]view.Ref
	edgesByID map[string]view.Ref

	changes
}

// Read calls f with a session. Several can read at once.
func (s *Store) Read(f func(*Session) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return f(&Session{store: s})
}

func nodeRef(number int) view.Ref { return view.NodeRef(uint64(number)) }

func (s *Session) node(ref view.Ref) node  { return s.store.nodes[ref.Number()] }
func (s *Session) edge(ref view.Ref) *edge { return &s.edges[ref.Number()] }

// Object returns the program's pointer for a node, or nil for a dynamic one.
func (s *Session) Object(ref view.Ref) any {
	n := s.node(ref)
	if n.class == nil {
		return nil
	}
	return reflect.NewAt(n.class.typ, n.object).Interface()
}

// Find is the inverse of Object.
func (s *Session) Find(pointer reflect.Value) (view.Ref, bool) {
	number, ok := s.store.find(pointer)
	return nodeRef(number), ok
}

// Size is the number of nodes that the store has ever held.
func (s *Session) Size() int { return len(s.store.nodes) }

// Err implements view.Graph.
func (s *Session) Err() error { return s.err }

// FindNode implements view.Graph.
func (s *Session) FindNode(id string) (view.Ref, bool) {
	if number, ok := s.store.hinted(id); ok && !s.Deleted(nodeRef(number)) {
		return nodeRef(number), true
	}
	return s.lookUp(&s.byID, s.Nodes(), id)
}

// FindEdge implements view.Graph.
func (s *Session) FindEdge(id string) (view.Ref, bool) { return s.lookUp(&s.edgesByID, s.Edges(), id) }

func (s *Session) lookUp(index *map[string]view.Ref, all iter.Seq[view.Ref], id string) (view.Ref, bool) {
	if *index == nil {
		*index = map[string]view.Ref{}
		for ref := range all {
			(*index)[s.ID(ref)] = ref
		}
	}
	ref, ok := (*index)[id]
	return ref, ok && !s.Deleted(ref)
}

// Nodes implements view.Graph. It yields in the order of capture.
func (s *Session) Nodes() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for number, n := range s.store.nodes {
			if ref := nodeRef(number); n.exists() && !s.Deleted(ref) && !yield(ref) {
				return
			}
		}
	}
}

// ID implements view.Graph.
func (s *Session) ID(element view.Ref) string {
	if element.IsEdge() {
		return s.edgeID(s.edge(element))
	}
	return s.store.id(int(element.Number()))
}

// Label implements view.Graph. A node with no label has the empty one.
func (s *Session) Label(element view.Ref) string {
	if element.IsEdge() {
		return s.edge(element).label
	}
	return s.node(element).label()
}

// Property implements view.Graph.
func (s *Session) Property(element view.Ref, key string) graph.Value {
	if element.IsEdge() || s.node(element).class == nil {
		return s.Properties(element).Get(key)
	}
	n := s.node(element)
	var value graph.Value
	var err error
	if f := n.class.byName[key]; f != nil && f.role&property != 0 {
		value, err = f.read(n.object)
	} else if f, mapKey := n.class.entry(key); f != nil {
		value, err = propertyValue(f.in(n.object).MapIndex(mapKey))
	}
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("read %s.%s: %w", n.class.typ, key, err)
	}
	return value
}

// Properties implements view.Graph.
func (s *Session) Properties(element view.Ref) graph.Properties {
	if element.IsEdge() {
		return s.edge(element).properties
	}
	n := s.node(element)
	if n.dynamic != nil {
		return n.dynamic.Properties
	}
	all := make([]graph.Property, 0, len(n.class.fields))
	add := func(key string) { all = append(all, graph.Property{Key: key, Value: s.Property(element, key)}) }
	for _, f := range n.class.fields {
		if f.role&property != 0 {
			add(f.Name)
		}
		if f.role&entries != 0 {
			for key := range f.in(n.object).Seq() {
				add(f.Name + "." + key.String())
			}
		}
	}
	return graph.NewProperties(all...)
}

func joinLabels(labels []string) string { return strings.Join(labels, "::") }
