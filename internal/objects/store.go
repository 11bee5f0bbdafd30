// Package objects shows a program's own structs as a graph. A Store remembers
// only their addresses; a Session reads their fields for one query, and writes
// that query's updates back.
package objects

import (
	"fmt"
	"reflect"
	"strconv"
	"sync"
	"unsafe"

	"github.com/graphver/graphver/graph"
)

// Store is a set of captured structs and dynamic elements. The zero Store is empty.
type Store struct {
	mu      sync.RWMutex
	nodes   []node
	classes map[reflect.Type]*class // by pointer type
	// ids finds a node by its id field. The program may change that field, so an
	// entry is only a hint.
	ids map[string]int
	// loose holds, by source node, the edges that no field holds.
	loose      map[int][]edge
	looseCount int
}

// node is a struct or a dynamic node, or zero if it was deleted. Its number is its index.
type node struct {
	class   *class
	object  unsafe.Pointer
	dynamic *graph.Node
}

func (n node) exists() bool { return n != node{} }

// class is the captured structs of one type.
type class struct {
	*shape
	numbers map[unsafe.Pointer]int
	// members is in the order of capture. Its items never change, so it can be read with no lock.
	members []unsafe.Pointer
}

// Register makes CREATE with the label of the struct type t allocate a t.
func (s *Store) Register(t reflect.Type) error {
	if !isNodeType(t) {
		return fmt.Errorf("register %s: only a struct can be a node", t)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err := s.classFor(reflect.PointerTo(t))
	return err
}

func (s *Store) classFor(pointer reflect.Type) (*class, error) {
	if c := s.classes[pointer]; c != nil {
		return c, nil
	}
	shape, err := newShape(pointer.Elem())
	if err != nil {
		return nil, err
	}
	if s.classes == nil {
		s.classes, s.ids = map[reflect.Type]*class{}, map[string]int{}
	}
	s.classes[pointer] = &class{shape: shape, numbers: map[unsafe.Pointer]int{}}
	return s.classes[pointer], nil
}

// find returns the number of the node that target points to.
func (s *Store) find(target reflect.Value) (int, bool) {
	if target.Kind() != reflect.Pointer {
		return 0, false
	}
	c := s.classes[target.Type()]
	if c == nil {
		return 0, false
	}
	number, ok := c.numbers[target.UnsafePointer()]
	return number, ok
}

// Contains reports whether v points to a captured struct.
func (s *Store) Contains(v any) bool {
	s.mu.RLock()
	_, ok := s.find(reflect.ValueOf(v))
	s.mu.RUnlock()
	return ok
}

// Members returns the addresses of the captured structs of one pointer type.
// The caller must not change the slice.
func (s *Store) Members(pointer reflect.Type) []unsafe.Pointer {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if c := s.classes[pointer]; c != nil {
		return c.members
	}
	return nil
}

// ownID returns what the id field says, or "" if there is none or it is empty.
func (n node) ownID() string {
	if n.class == nil || n.class.id == nil {
		return ""
	}
	value, err := n.class.id.read(n.object)
	if err != nil { // an unsigned number too large to be a property is still a good id
		return n.class.id.IDPrefix + fmt.Sprint(reflect.Indirect(n.class.id.in(n.object)))
	}
	if value.IsNull() || value == graph.Text("") {
		return ""
	}
	return n.class.id.IDPrefix + value.String()
}

func (s *Store) id(number int) string {
	n := s.nodes[number]
	if n.dynamic != nil {
		return n.dynamic.ID
	}
	if id := n.ownID(); id != "" {
		return id
	}
	return n.class.label + "#" + strconv.Itoa(number)
}

// hinted returns the node that had the id when it was captured or set, if it still has.
func (s *Store) hinted(id string) (int, bool) {
	number, ok := s.ids[id]
	return number, ok && number < len(s.nodes) && s.nodes[number].ownID() == id
}

// claimID records a node's id, unless a node for which taken holds has it too.
func (s *Store) claimID(number int, taken func(other int) bool) error {
	id := s.nodes[number].ownID()
	if id == "" {
		return nil
	}
	if other, ok := s.hinted(id); ok && other != number && taken(other) {
		return sharedID(id, s.nodes[other], s.nodes[number])
	}
	s.ids[id] = number
	return nil
}

func sharedID(id string, a, b node) error {
	return fmt.Errorf("a %s and a %s both have the id %q; ids are unique in a store, and the tag option id=PREFIX keeps types apart",
		a.label(), b.label(), id)
}

func (n node) label() string {
	if n.dynamic != nil {
		return n.dynamic.Label
	}
	return n.class.label
}

func (s *Store) add(c *class, object unsafe.Pointer) int {
	number := len(s.nodes)
	s.nodes = append(s.nodes, node{class: c, object: object})
	c.numbers[object], c.members = number, append(c.members, object)
	return number
}

// truncate forgets the nodes that were added since there were count of them.
func (s *Store) truncate(count int) {
	for _, n := range s.nodes[count:] {
		if n.class != nil {
			delete(n.class.numbers, n.object)
			n.class.members = n.class.members[:len(n.class.members)-1]
		}
	}
	clear(s.nodes[count:])
	s.nodes = s.nodes[:count]
}
