package server

import (
	"context"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/view"
)

var directions = map[string]view.Direction{"out": view.Out, "in": view.In, "both": view.Both}

type functionResults[T any] struct {
	Version graph.Version `json:"version"`
	Results []T           `json:"results"`
}

func runFunction[T any](s *Server, c *call, function func(context.Context, view.Graph, algo.Options) ([]T, error)) error {
	options := algo.Options{Direction: directions[c.choice("direction", "out", "in", "both")], Labels: c.values["label"]}
	return replyFrom(s, c, c.selector(), func(ctx context.Context, t target) (functionResults[T], error) {
		results, err := function(ctx, t.graph, options)
		if results == nil {
			results = []T{}
		}
		return functionResults[T]{t.version, results}, err
	})
}

func (c *call) k() int {
	c.required("k")
	return c.count("k", 0)
}

func (s *Server) kHop(c *call) error {
	from, k := c.required("from"), c.k()
	return runFunction(s, c, func(ctx context.Context, g view.Graph, o algo.Options) ([]algo.Reached, error) {
		return algo.KHop(ctx, g, from, k, o)
	})
}

func (s *Server) shortestPath(c *call) error {
	from, to := c.required("from"), c.required("to")
	return runFunction(s, c, func(ctx context.Context, g view.Graph, o algo.Options) ([]algo.Path, error) {
		path, found, err := algo.ShortestPath(ctx, g, from, to, o)
		if !found {
			return nil, err
		}
		return []algo.Path{path}, err
	})
}

func (s *Server) kCore(c *call) error {
	k := c.k()
	return runFunction(s, c, func(ctx context.Context, g view.Graph, o algo.Options) ([]string, error) {
		return algo.KCore(ctx, g, k, o)
	})
}

func (s *Server) components(c *call) error { return runFunction(s, c, algo.Components) }
