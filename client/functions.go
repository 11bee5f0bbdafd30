package client

import (
	"context"
	"fmt"

	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/view"
)

// Direction says which way edges are followed.
type Direction int

// The directions.
const (
	Both Direction = iota
	Out
	In
)

var directions = [...]struct {
	name string
	view view.Direction
}{Both: {"both", view.Both}, Out: {"out", view.Out}, In: {"in", view.In}}

// Follow picks edges. The zero Follow takes every edge, both ways.
type Follow struct {
	Direction Direction
	// Labels, if any are given, keeps the edges that have one of them.
	Labels []string
}

func (f Follow) options() algo.Options {
	return algo.Options{Direction: directions[f.Direction].view, Labels: f.Labels}
}

func walk[T any](h *Handle, follow Follow, do func(source) (T, error)) (T, error) {
	return call(h.client, func() (none T, _ error) {
		if follow.Direction < Both || follow.Direction > In {
			return none, classified{fmt.Errorf("the direction is Both, Out or In, not %d", follow.Direction), ErrQuery}
		}
		return do(h.client.source)
	})
}

// Reached is a node with its distance from the start.
type Reached struct {
	ID   string
	Hops int
}

// KHop returns the other nodes within k hops of a node, by distance and then by id.
func (h *Handle) KHop(ctx context.Context, from string, k int, follow Follow) ([]Reached, error) {
	return walk(h, follow, func(s source) ([]Reached, error) {
		found, err := s.kHop(ctx, h.Version(), from, k, follow)
		reached := make([]Reached, len(found))
		for i, r := range found {
			reached[i] = Reached(r)
		}
		return reached, err
	})
}

// KCore returns the ids, in order, of the largest set of nodes in which each has at
// least k neighbours. Parallel edges count once, and self-loops not at all.
func (h *Handle) KCore(ctx context.Context, k int, follow Follow) ([]string, error) {
	return walk(h, follow, func(s source) ([]string, error) { return s.kCore(ctx, h.Version(), k, follow) })
}

// Path is the ids along a path. Edges[i] joins Nodes[i] and Nodes[i+1].
type Path struct {
	Nodes, Edges []string
}

// ShortestPath returns a path with the fewest edges, or nil if there is none. Every
// source picks the same one among equals.
func (h *Handle) ShortestPath(ctx context.Context, from, to string, follow Follow) (*Path, error) {
	return walk(h, follow, func(s source) (*Path, error) {
		paths, err := s.shortestPath(ctx, h.Version(), from, to, follow)
		if len(paths) == 0 {
			return nil, err
		}
		return new(Path(paths[0])), err
	})
}

// Components returns the ids in each connected component, the largest component
// first. With a direction other than [Both] they are the strongly connected ones.
func (h *Handle) Components(ctx context.Context, follow Follow) ([][]string, error) {
	return walk(h, follow, func(s source) ([][]string, error) {
		found, err := s.components(ctx, h.Version(), follow)
		components := make([][]string, len(found))
		for i, c := range found {
			components[i] = c.Nodes
		}
		return components, err
	})
}
