package objects

import (
	"fmt"
	"reflect"

	"github.com/graphver/graphver/graph"
)

// Capture adds the structs that the values point to or hold and, if deep is
// set, all that those reach, breadth first. After an error nothing was added.
func (s *Store) Capture(values []any, deep bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := capture{store: s, before: len(s.nodes), revisited: map[int]bool{}}
	visit := c.visit
	for _, value := range values {
		v := reflect.ValueOf(value)
		if v.IsValid() && (!holdsNodes(v.Type(), maxDepth) || !onlyNodes(v, maxDepth, true)) {
			c.err = fmt.Errorf("a %T has no identity; pass a pointer to a struct, or a slice or map of such pointers", value)
			break
		}
		walk(v, maxDepth, graph.Properties{}, visit)
	}
	for i := 0; deep && c.err == nil && i < len(c.queue); i++ {
		n := s.nodes[c.queue[i]]
		for _, f := range n.class.links {
			walk(f.in(n.object), maxDepth, graph.Properties{}, visit)
		}
	}
	if c.err != nil {
		s.truncate(c.before)
		return fmt.Errorf("capture: %w", c.err)
	}
	return nil
}

type capture struct {
	store  *Store
	before int
	queue  []int
	// revisited holds the older nodes that are queued: they may reach new ones by now.
	revisited map[int]bool
	err       error
}

func (c *capture) visit(target reflect.Value, _ graph.Properties) {
	if c.err != nil {
		return
	}
	var class *class
	if class, c.err = c.store.classFor(target.Type()); c.err != nil {
		return
	}
	number, known := class.numbers[target.UnsafePointer()]
	switch {
	case !known:
		number = c.store.add(class, target.UnsafePointer())
		c.err = c.store.claimID(number, func(int) bool { return true })
	case number >= c.before || c.revisited[number]:
		return
	default:
		c.revisited[number] = true
	}
	c.queue = append(c.queue, number)
}
