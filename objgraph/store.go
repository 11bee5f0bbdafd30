package objgraph

import (
	"iter"
	"reflect"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/objects"
)

// Store is a set of captured structs, with the nodes and edges that queries have
// added. The zero Store is empty and ready for use; it must not be copied
// afterwards. One struct can be in several stores.
type Store struct{ objects objects.Store }

// Capture adds the struct that each value points to. A value may also be a slice
// or a map of such pointers, or a slice of structs. Nil, and a struct that is
// already captured, change nothing. After an error nothing was added.
func (s *Store) Capture(values ...any) error { return s.objects.Capture(values, false) }

// CaptureAll is Capture for the values and all that they reach, breadth first.
func (s *Store) CaptureAll(values ...any) error { return s.objects.Capture(values, true) }

// Contains reports whether v points to a captured struct.
func (s *Store) Contains(v any) bool { return s.objects.Contains(v) }

// Register makes CREATE and MERGE with the label of the struct type T allocate
// a T. Capturing a T does so too. With any other label they make a dynamic node,
// which lives in the store alone and takes any labels, properties and edges.
func Register[T any](s *Store) error { return s.objects.Register(reflect.TypeFor[T]()) }

// Captured yields the captured structs of type T, in the order of capture. It
// holds no lock while it yields.
func Captured[T any](s *Store) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, member := range s.objects.Members(reflect.TypeFor[*T]()) {
			if !yield((*T)(member)) {
				return
			}
		}
	}
}

// Export returns a copy of the whole graph, as package publish takes it. It
// refuses what would be published wrongly: an id that two nodes share, and an
// exported field whose data is neither a property nor an edge.
func (s *Store) Export() (nodes iter.Seq[graph.Node], edges iter.Seq[graph.Edge], err error) {
	err = s.objects.Read(func(session *objects.Session) error {
		allNodes, allEdges, err := session.Export()
		nodes, edges = slices.Values(allNodes), slices.Values(allEdges)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return nodes, edges, nil
}
