package stored

import (
	"cmp"
	"context"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/proxynodes"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// maxPushedSteps bounds the search for the longest prefix that translates.
const maxPushedSteps = 64

// pushedItem is a result in the graph's own names, not yet numbered.
type pushedItem struct {
	nodeID string
	edge   graph.Edge
	value  graph.Value
	bulk   int64
}

type pushed struct {
	graphclient.Statement
	cache  *cache
	steps  int
	decode func(graphclient.Result) pushedItem
}

func (p *pushed) Steps() int { return p.steps }

func (p *pushed) Run(ctx context.Context, yield func(view.Item) bool) error {
	var cutShort error // by the query's own deadline, which is no fault of the graph
	results := func(yield func(pushedItem) bool) error {
		err := p.Statement.Run(ctx, func(r graphclient.Result) bool { return yield(p.decode(r)) })
		if err != nil && ctx.Err() != nil {
			cutShort, err = err, nil
		}
		return err
	}
	return cmp.Or(inBatches(p.cache, results, p.cache.keepItem, yield), cutShort)
}

func (c *cache) keepItem(item pushedItem) view.Item {
	kept := view.Item{Value: item.value, Bulk: item.bulk}
	if item.nodeID != "" {
		kept.Element = c.nodeRef(item.nodeID)
	} else if item.edge.ID != "" {
		kept.Element = c.keepEdge(item.edge)
	}
	return kept
}

// Push implements view.Pusher.
func (r *Raw) Push(steps []traversal.Step) view.Pushed {
	for n := min(len(steps), maxPushedSteps); n > 0; n-- {
		if statement := r.reader.Translate(steps[:n]); statement != nil {
			return &pushed{statement, r.cache, n, decodeRaw}
		}
	}
	return nil
}

func decodeRaw(r graphclient.Result) pushedItem {
	item := pushedItem{nodeID: r.VertexID, value: r.Value, bulk: r.Bulk}
	if r.Edge.Key != "" {
		item.edge = r.Edge.Shown()
	}
	return item
}

// Push implements view.Pusher.
func (v *View) Push(steps []traversal.Step) view.Pushed {
	s := v.slot
	for n := min(len(steps), maxPushedSteps); n > 0; n-- {
		plain, output := s.model.Weave(steps[:n])
		if plain == nil {
			continue
		}
		if statement := s.reader.Translate(s.scheme.Weave(plain, s.Slot)); statement != nil {
			return &pushed{statement, v.cache, n, func(r graphclient.Result) pushedItem { return s.decode(r, output) }}
		}
	}
	return nil
}

func (s *Store) decode(r graphclient.Result, output proxynodes.Output) pushedItem {
	item := pushedItem{value: r.Value, bulk: r.Bulk}
	switch name := r.Value.Text(); {
	case r.VertexID != "":
		item.nodeID = s.model.NodeID(r.VertexID)
	case r.Edge.Key != "":
		item.edge = s.model.Edge(s.scheme.Plain(r.Edge))
	case output == proxynodes.VertexIDs:
		item.value = graph.Text(s.model.NodeID(name))
	case output == proxynodes.VertexLabels:
		item.value = graph.Text(s.model.NodeLabel(name))
	case output == proxynodes.EdgeIDs:
		id, _ := graphclient.ParseEdgeID(name)
		item.value = graph.Text(s.model.EdgeID(id.Key))
	case output == proxynodes.EdgeLabels:
		item.value = graph.Text(s.model.EdgeLabel(s.scheme.PlainLabel(name)))
	}
	return item
}
