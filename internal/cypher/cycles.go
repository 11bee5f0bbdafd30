package cypher

import (
	"slices"

	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/view"
)

// components numbers the strongly connected components that a leg meets. A walk
// that returns to its start never leaves one, so (n)-[*]->(n) costs one pass
// over a graph with no cycles, where it would cost one for every node.
type components struct {
	*leg
	x *state
	// of is closed: what a numbered node reaches is numbered too.
	of map[view.Ref]int
}

// within keeps the hops that stay in the node's component.
func (c *components) within(node view.Ref, hops []view.Hop) []view.Hop {
	if _, numbered := c.of[node]; !numbered {
		c.explore(node)
	}
	return slices.DeleteFunc(hops, func(hop view.Hop) bool { return c.of[hop.Node] != c.of[node] })
}

// explore numbers all that start reaches. Until the end, a new node's number is its own.
func (c *components) explore(start view.Ref) {
	first, nodes := len(c.of), []view.Ref{start}
	c.of[start] = first
	var neighbours [][]int32
	var hops []view.Hop
	var held holding
	defer held.release(c.x)
	for i, fetched := 0, 0; i < len(nodes); i++ {
		if p := c.x.Prefetcher(); p != nil && i == fetched {
			p.PrefetchHops(nodes[i:], c.dir, c.Labels)
			fetched = len(nodes)
		}
		hops = c.appendHops(c.x, hops[:0], nodes[i])
		var own []int32
		for _, hop := range hops {
			number, numbered := c.of[hop.Node]
			if !numbered {
				number = first + len(nodes)
				c.of[hop.Node], nodes = number, append(nodes, hop.Node)
			}
			if number >= first {
				own = append(own, int32(number-first))
			}
		}
		neighbours = append(neighbours, own)
		if !c.x.Charge(valueSize) || !held.charge(c.x, valueSize+4*int64(len(own))) || !c.x.Tick() {
			return
		}
	}
	for i, root := range algo.StronglyConnected(neighbours) {
		c.of[nodes[i]] = first + int(root)
	}
}
