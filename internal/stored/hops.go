package stored

import (
	"fmt"

	"github.com/graphver/graphver/internal/view"
)

var sides = [...]view.Direction{view.Out, view.In}

func (c *cache) PrefetchHops(nodes []view.Ref, dir view.Direction, labels []string) {
	defer c.lock()()
	for _, side := range sides {
		if dir&side != 0 {
			c.loadHops(nodes, side, labels)
		}
	}
}

func (c *cache) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	defer c.lock()()
	for _, side := range sides {
		if dir&side != 0 {
			dst = append(dst, c.loadHops([]view.Ref{node}, side, labels)[node]...)
		}
	}
	return dst
}

// loadHops returns hops by node, those of the given nodes among them.
func (c *cache) loadHops(nodes []view.Ref, side view.Direction, labels []string) map[view.Ref][]view.Hop {
	if c.err != nil {
		return nil
	}
	kind := hopKind{dir: side}
	if len(labels) > 0 {
		kind.labels = fmt.Sprintf("%q", labels)
	}
	hops := c.hops[kind]
	if hops == nil {
		hops = map[view.Ref][]view.Hop{}
		c.hops[kind] = hops
	}
	var ids []string
	for _, node := range nodes {
		if _, known := hops[node]; !known {
			hops[node] = nil
			ids = append(ids, c.nodes[node.Number()].ID)
		}
	}
	if len(ids) == 0 {
		return hops
	}
	edges, err := c.source.adjacent(c.ctx, ids, side, labels)
	if c.fail(err); err != nil {
		return nil
	}
	for _, e := range edges {
		ref := c.keepEdge(e)
		near, far := c.edges[ref.Number()].from, c.edges[ref.Number()].to
		if side == view.In {
			near, far = far, near
		}
		hops[near] = append(hops[near], view.Hop{Edge: ref, Node: far})
	}
	return hops
}
