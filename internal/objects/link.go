package objects

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// CreateEdge points the source's field of that name at the target. If it has no
// such field, the store keeps the edge.
func (s *Session) CreateEdge(from, to view.Ref, label string, properties graph.Properties) (view.Ref, error) {
	e := edge{from: int(from.Number()), to: int(to.Number()), label: label, properties: properties, created: true}
	s.outgoing(e.from)
	if c := s.node(from).class; c != nil && c.byName[label] != nil {
		e.field = c.byName[label]
		if err := s.checkLink(&e); err != nil {
			return 0, fmt.Errorf("link %s.%s: %w", c.typ, label, err)
		}
	} else {
		s.store.looseCount++
		e.serial = s.store.looseCount
	}
	s.relinked[e.from], s.edgesByID = true, nil
	return s.addEdge(e), nil
}

// placement is where in a field a new edge goes.
type placement struct {
	key   reflect.Value // in a map
	value reflect.Value
}

func (s *Session) place(e *edge) (placement, error) {
	object := s.Object(nodeRef(e.to))
	if object == nil {
		return placement{}, fmt.Errorf("a %s cannot hold a dynamic node; register the type of the node first", e.field.typ)
	}
	target, t := reflect.ValueOf(object), e.field.typ
	fits, isMap := target.Type().AssignableTo, t.Kind() == reflect.Map
	var p placement
	var err error
	var allowed string
	switch {
	case fits(t) || t.Kind() == reflect.Slice && fits(t.Elem()):
		p.value = target
	case isMap && fits(t.Elem()) && !e.properties.Get(keyProperty).IsNull():
		allowed, p.value = keyProperty, target
		if p.key, err = convert(e.properties.Get(keyProperty), t.Key()); err == nil && !p.key.Comparable() {
			err = errors.New("a list cannot be a map key")
		}
	case isMap && fits(t.Key()):
		allowed, p.key = valueProperty, target
		if t.Elem().Kind() == reflect.Bool && e.properties.Len() == 0 {
			e.properties = e.properties.With(graph.Property{Key: valueProperty, Value: graph.Bool(true)})
		}
		p.value, err = convert(e.properties.Get(valueProperty), t.Elem())
	case isMap && fits(t.Elem()):
		err = errors.New("an edge in a map needs the property key")
	default:
		err = fmt.Errorf("a query cannot add a %s to a %s", target.Type(), t)
	}
	for key := range e.properties.All() {
		if err == nil && (key != allowed || allowed == "") {
			err = fmt.Errorf("a Go pointer cannot hold the property %s", key)
		}
	}
	return p, err
}

// checkLink refuses an edge that its field cannot take, or that would overwrite something.
func (s *Session) checkLink(e *edge) error {
	p, err := s.place(e)
	if err != nil || e.field.typ.Kind() == reflect.Slice {
		return err
	}
	current := e.field.in(s.store.nodes[e.from].object)
	occupied := !current.IsZero()
	if p.key.IsValid() {
		old := current.MapIndex(p.key)
		occupied = old.IsValid() && (!old.IsZero() || p.key.Kind() == reflect.Pointer)
	}
	for _, i := range s.outgoing(e.from) {
		if other := &s.edges[i]; other.field == e.field && sharePlace(e, other, p) {
			if occupied = !other.deleted; occupied {
				break
			}
		}
	}
	if occupied {
		return errors.New("that place is taken; DELETE the edge in it first")
	}
	return nil
}

func sharePlace(e, other *edge, p placement) bool {
	if key := e.properties.Get(keyProperty); !key.IsNull() {
		return key == other.properties.Get(keyProperty)
	}
	return !p.key.IsValid() || e.to == other.to
}

// commit writes the changed edges into the structs, and then forgets the deleted nodes.
func (s *Session) commit() {
	for from := range s.relinked {
		s.unlink(from)
		var loose []edge
		for _, i := range s.outgoing(from) {
			switch e := s.edges[i]; {
			case e.deleted:
			case e.field == nil:
				e.created = false
				loose = append(loose, e)
			case e.created:
				s.link(&e)
			}
		}
		s.store.setLoose(from, loose)
	}
	shrunk := map[*class]bool{}
	for ref := range s.deletedNodes {
		if n := s.node(ref); n.class != nil {
			if id := n.ownID(); s.store.ids[id] == int(ref.Number()) {
				delete(s.store.ids, id)
			}
			delete(n.class.numbers, n.object)
			shrunk[n.class] = true
		}
		s.store.nodes[ref.Number()] = node{}
	}
	for c := range shrunk {
		c.members = slices.DeleteFunc(slices.Clone(c.members), func(object unsafe.Pointer) bool {
			_, kept := c.numbers[object]
			return !kept
		})
	}
}

func (s *Store) setLoose(from int, edges []edge) {
	if s.loose == nil {
		s.loose = map[int][]edge{}
	}
	if s.loose[from] = edges; edges == nil {
		delete(s.loose, from)
	}
}

// unlink takes the deleted edges out of a node's fields.
func (s *Session) unlink(from int) {
	s.number(from)
	doomed, fields := map[fieldEdge]bool{}, map[*field]bool{}
	for _, i := range s.outgoing(from) {
		if e := s.edges[i]; e.deleted && e.field != nil && !e.created {
			doomed[fieldEdge{e.field, e.to, e.properties, e.serial}], fields[e.field] = true, true
		}
	}
	for f := range fields {
		seen := map[fieldEdge]int{}
		pruner(func(target reflect.Value, properties graph.Properties) bool {
			to, ok := s.store.find(target)
			if !ok {
				return false
			}
			like := fieldEdge{field: f, to: to, properties: properties}
			seen[like]++
			return doomed[fieldEdge{f, to, properties, seen[like] - 1}]
		}).pruneIn(f.in(s.store.nodes[from].object), maxDepth, graph.Properties{})
	}
}

func (s *Session) link(e *edge) {
	p, _ := s.place(e) // checkLink has seen it succeed
	switch field := e.field.in(s.store.nodes[e.from].object); field.Kind() {
	case reflect.Slice:
		field.Set(reflect.Append(field, p.value))
	case reflect.Map:
		if field.IsNil() {
			field.Set(reflect.MakeMap(field.Type()))
		}
		field.SetMapIndex(p.key, p.value)
	default:
		field.Set(p.value)
	}
}
