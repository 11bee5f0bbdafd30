package objects

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// changes is what an updating query has done. Properties and new nodes are
// written at once and can be undone; edges and deletions wait for the commit,
// because removing from a slice would move the edges that the query still holds.
type changes struct {
	undo         []func()
	deletedNodes map[view.Ref]bool
	// relinked holds the nodes whose outgoing edges changed.
	relinked map[int]bool
}

// Write calls f with a session that may be updated. If f fails, the store and
// the program's structs are left as they were.
func (s *Store) Write(f func(*Session) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	session := &Session{store: s, changes: changes{deletedNodes: map[view.Ref]bool{}, relinked: map[int]bool{}}}
	before := len(s.nodes)
	if err := f(session); err != nil {
		for _, undo := range slices.Backward(session.undo) {
			undo()
		}
		s.truncate(before)
		return err
	}
	session.commit()
	return nil
}

// classLabeled returns the registered type that has one of the labels, or nil.
func (s *Store) classLabeled(labels []string) (found *class, err error) {
	for _, c := range s.classes {
		if !slices.ContainsFunc(strings.Split(c.label, "::"), func(l string) bool { return slices.Contains(labels, l) }) {
			continue
		}
		if found != nil {
			return nil, fmt.Errorf("the label %s names more than one Go type", joinLabels(labels))
		}
		found = c
	}
	if found != nil && slices.ContainsFunc(labels, func(l string) bool { return !slices.Contains(strings.Split(found.label, "::"), l) }) {
		return nil, fmt.Errorf("a %s can have no label but %s", found.typ, found.label)
	}
	return found, nil
}

// CreateNode allocates the struct that is registered under the label, or else makes a dynamic node.
func (s *Session) CreateNode(labels []string, properties graph.Properties) (view.Ref, error) {
	c, err := s.store.classLabeled(labels)
	if err != nil {
		return 0, err
	}
	ref := nodeRef(len(s.store.nodes))
	s.byID = nil
	if c == nil {
		id := "node#" + strconv.Itoa(len(s.store.nodes))
		s.store.nodes = append(s.store.nodes, node{dynamic: &graph.Node{ID: id, Label: joinLabels(labels), Properties: properties}})
		return ref, nil
	}
	s.store.add(c, reflect.New(c.typ).UnsafePointer())
	for key, value := range properties.All() {
		if err := s.SetProperty(ref, key, value); err != nil {
			return 0, err
		}
	}
	return ref, nil
}

func (s *Session) changeDynamic(n *graph.Node) *graph.Node {
	old := *n
	s.undo = append(s.undo, func() { *n = old })
	return n
}

// SetLabels replaces the labels of a dynamic node.
func (s *Session) SetLabels(ref view.Ref, labels []string) error {
	n := s.node(ref)
	if n.label() == joinLabels(labels) {
		return nil
	}
	if n.class != nil {
		return fmt.Errorf("the label of a %s is its type, and cannot change", n.class.typ)
	}
	if c, err := s.store.classLabeled(labels); c != nil || err != nil {
		return fmt.Errorf("a dynamic node cannot take the label of a Go type: %s", joinLabels(labels))
	}
	s.changeDynamic(n.dynamic).Label = joinLabels(labels)
	return nil
}

// SetProperty sets or, with null, removes a property. Removing a field zeroes it.
func (s *Session) SetProperty(element view.Ref, key string, value graph.Value) error {
	change := graph.Property{Key: key, Value: value}
	if element.IsEdge() {
		e := s.edge(element)
		if e.field != nil && e.properties.Get(key) != value {
			return fmt.Errorf("the edge %s is a Go pointer, and cannot hold the property %s", e.label, key)
		}
		e.properties, s.relinked[e.from] = e.properties.With(change), true
		return nil
	}
	n := s.node(element)
	if n.dynamic != nil {
		s.changeDynamic(n.dynamic).Properties = n.dynamic.Properties.With(change)
		return nil
	}
	if err := s.setField(int(element.Number()), key, value); err != nil {
		return fmt.Errorf("set %s.%s: %w", n.class.typ, key, err)
	}
	return nil
}

func (s *Session) setField(number int, key string, value graph.Value) error {
	n := s.store.nodes[number]
	f := n.class.byName[key]
	if f == nil || f.role&property == 0 {
		return s.setEntry(n, key, value)
	}
	place := f.in(n.object)
	if _, err := plainValue(place, maxDepth); errors.Is(err, ErrNotPlain) {
		return errors.New("the field holds an edge, not a property")
	}
	converted, err := convert(value, f.typ)
	if err != nil {
		return err
	}
	s.replace(place, converted)
	if f != n.class.id {
		return nil
	}
	s.byID, s.edgesByID = nil, nil
	return s.store.claimID(number, func(other int) bool { return !s.Deleted(nodeRef(other)) })
}

func (s *Session) replace(place, value reflect.Value) {
	old := reflect.New(place.Type()).Elem()
	old.Set(place)
	s.undo = append(s.undo, func() { place.Set(old) })
	place.Set(value)
}

func (s *Session) setEntry(n node, key string, value graph.Value) error {
	f, mapKey := n.class.entry(key)
	switch {
	case f == nil && value.IsNull() && n.class.byName[key] == nil:
		return nil
	case f == nil:
		return errors.New("the type has no such plain field")
	}
	converted, err := convert(value, f.typ.Elem())
	if err != nil {
		return err
	}
	m := f.in(n.object)
	if value.IsNull() {
		converted = reflect.Value{}
	} else if m.IsNil() {
		s.replace(m, reflect.MakeMap(f.typ))
	}
	old := m.MapIndex(mapKey)
	s.undo = append(s.undo, func() { m.SetMapIndex(mapKey, old) })
	m.SetMapIndex(mapKey, converted)
	return nil
}

// Delete removes an edge, or a node. The caller deletes a node's edges too, before the commit.
func (s *Session) Delete(element view.Ref) error {
	if !element.IsEdge() {
		s.deletedNodes[element] = true
		return nil
	}
	e := s.edge(element)
	if e.field != nil && holdsInPlace(e.field.typ) {
		return fmt.Errorf("the field %s holds structs, not pointers, so its edges cannot be deleted", e.label)
	}
	e.deleted, s.relinked[e.from] = true, true
	return nil
}

// holdsInPlace reports whether t leads to a slice or array of struct values.
func holdsInPlace(t reflect.Type) bool {
	for range maxDepth {
		switch t.Kind() {
		case reflect.Slice, reflect.Array:
			if isNodeType(t.Elem()) {
				return true
			}
		case reflect.Pointer, reflect.Map:
		default:
			return false
		}
		t = t.Elem()
	}
	return false
}

// Deleted reports whether this session has deleted the element.
func (s *Session) Deleted(element view.Ref) bool {
	if element.IsEdge() {
		return s.edge(element).deleted
	}
	return len(s.deletedNodes) > 0 && s.deletedNodes[element]
}
