package server

import (
	"context"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/view"
)

type oneElement struct {
	Version graph.Version `json:"version"`
	Node    graph.Node    `json:"node,omitzero"`
	Edge    graph.Edge    `json:"edge,omitzero"`
}

func (s *Server) node(c *call) error {
	return s.element(c, "node", func(g view.Graph, id string) oneElement { return oneElement{Node: view.NodeByID(g, id)} })
}

func (s *Server) edge(c *call) error {
	return s.element(c, "edge", func(g view.Graph, id string) oneElement { return oneElement{Edge: view.EdgeByID(g, id)} })
}

func (s *Server) element(c *call, kind string, find func(view.Graph, string) oneElement) error {
	id := c.r.PathValue("id")
	return replyFrom(s, c, c.selector(), func(_ context.Context, t target) (oneElement, error) {
		found := find(t.graph, id)
		if found == (oneElement{}) {
			return found, api.Errorf(api.CodeNotFound, "version %d has no %s %q", t.version, kind, id)
		}
		found.Version = t.version
		return found, nil
	})
}

func (s *Server) elements(c *call) error {
	return replyFrom(s, c, c.selector(), func(_ context.Context, t target) (api.Elements, error) {
		return api.Elements{
			Version: t.version,
			Nodes:   findAll(t.graph, c.values["node"], view.NodeByID),
			Edges:   findAll(t.graph, c.values["edge"], view.EdgeByID),
		}, nil
	})
}

func findAll[E graph.Element](g view.Graph, ids []string, find func(view.Graph, string) E) []E {
	var none E
	found := make([]E, 0, len(ids))
	for _, id := range ids {
		if element := find(g, id); element != none {
			found = append(found, element)
		}
	}
	return found
}
