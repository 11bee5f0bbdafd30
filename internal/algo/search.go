package algo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/view"
)

// search is a breadth-first search, a level at a time.
type search struct {
	graph    view.Graph
	options  Options
	distance map[view.Ref]int
	frontier []view.Ref
	depth    int
}

func newSearch(g view.Graph, o Options, start view.Ref) *search {
	return &search{graph: g, options: o, distance: map[view.Ref]int{start: 0}, frontier: []view.Ref{start}}
}

// advance moves on to the unseen neighbours of the frontier that pass keep.
func (s *search) advance(ctx context.Context, keep func(view.Ref) bool) error {
	found := make([][]view.Ref, (len(s.frontier)+chunkSize-1)/chunkSize)
	err := eachChunk(ctx, s.graph, s.frontier, s.options, func(start int, chunk []view.Ref) {
		var hops []view.Hop
		var unseen []view.Ref
		for _, node := range chunk {
			hops = s.graph.AppendHops(hops[:0], node, s.options.direction(), s.options.Labels)
			for _, hop := range hops {
				if _, seen := s.distance[hop.Node]; !seen && keep(hop.Node) {
					unseen = append(unseen, hop.Node)
				}
			}
		}
		found[start/chunkSize] = unseen
	})
	s.depth++
	s.frontier = nil
	for _, unseen := range found {
		for _, node := range unseen {
			if _, seen := s.distance[node]; !seen {
				s.distance[node] = s.depth
				s.frontier = append(s.frontier, node)
			}
		}
	}
	return err
}

func anyNode(view.Ref) bool { return true }

// Reached is a node with its distance from the start.
type Reached struct {
	ID   string `json:"id"`
	Hops int    `json:"hops"`
}

// KHop returns the nodes within k hops of a node, without that node, by
// distance and then by id.
func KHop(ctx context.Context, g view.Graph, from string, k int, o Options) ([]Reached, error) {
	if k < 0 {
		return nil, fmt.Errorf("%w: %d", ErrNegative, k)
	}
	start, err := findNode(g, from)
	if err != nil {
		return nil, err
	}
	reached := []Reached{}
	for s := newSearch(g, o, start); s.depth < k && len(s.frontier) > 0; {
		if err := s.advance(ctx, anyNode); err != nil {
			return nil, err
		}
		for _, id := range sortedIDs(g, s.frontier) {
			reached = append(reached, Reached{ID: id, Hops: s.depth})
		}
	}
	return reached, g.Err()
}

// Path is the ids along a path. Edges[i] joins Nodes[i] and Nodes[i+1].
type Path struct {
	Nodes []string `json:"nodes"`
	Edges []string `json:"edges"`
}

// ShortestPath returns a path with the fewest edges, or false if there is none.
// Among equals it takes at each hop the least node id, then the least edge id.
func ShortestPath(ctx context.Context, g view.Graph, from, to string, o Options) (Path, bool, error) {
	start, err := findNode(g, from)
	if err != nil {
		return Path{}, false, err
	}
	goal, err := findNode(g, to)
	if err != nil {
		return Path{}, false, err
	}
	forward, backward := newSearch(g, o, start), newSearch(g, o.reversed(), goal)
	if met, err := meet(ctx, forward, backward); err != nil || !met {
		return Path{}, false, err
	}
	// Going on backwards through the forward levels gives every node of every
	// shortest path its distance to the goal.
	for level := forward.depth - 1; level >= 0; level-- {
		if err := backward.advance(ctx, func(node view.Ref) bool {
			distance, seen := forward.distance[node]
			return seen && distance == level
		}); err != nil {
			return Path{}, false, err
		}
	}
	path := descend(g, o, start, backward.distance)
	return path, g.Err() == nil, g.Err()
}

// meet advances the smaller side until the frontiers touch, and cuts the
// backward frontier down to where they do.
func meet(ctx context.Context, forward, backward *search) (bool, error) {
	for len(forward.frontier) > 0 && len(backward.frontier) > 0 {
		near, far := forward, backward
		if len(far.frontier) < len(near.frontier) {
			near, far = far, near
		}
		apart := func(node view.Ref) bool {
			_, seen := far.distance[node]
			return !seen
		}
		if shared := slices.DeleteFunc(slices.Clone(near.frontier), apart); len(shared) > 0 {
			backward.frontier = shared
			return true, nil
		}
		if err := near.advance(ctx, anyNode); err != nil {
			return false, err
		}
	}
	return false, nil
}

func descend(g view.Graph, o Options, node view.Ref, toGoal map[view.Ref]int) Path {
	path := Path{Nodes: []string{strings.Clone(g.ID(node))}, Edges: []string{}}
	for left := toGoal[node]; left > 0; left-- {
		closer := slices.DeleteFunc(g.AppendHops(nil, node, o.direction(), o.Labels), func(hop view.Hop) bool {
			distance, seen := toGoal[hop.Node]
			return !seen || distance != left-1
		})
		if len(closer) == 0 { // the read failed
			break
		}
		hop := slices.MinFunc(closer, func(a, b view.Hop) int {
			return cmp.Or(cmp.Compare(g.ID(a.Node), g.ID(b.Node)), cmp.Compare(g.ID(a.Edge), g.ID(b.Edge)))
		})
		node = hop.Node
		path.Nodes, path.Edges = append(path.Nodes, strings.Clone(g.ID(node))), append(path.Edges, strings.Clone(g.ID(hop.Edge)))
	}
	return path
}
