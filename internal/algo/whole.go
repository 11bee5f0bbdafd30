package algo

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/graphver/graphver/internal/view"
)

// adjacency is a whole graph as a simple one: the nodes are numbered, and each
// has its distinct neighbours other than itself.
type adjacency struct {
	nodes      []view.Ref
	neighbours [][]int32
}

func readAdjacency(ctx context.Context, g view.Graph, o Options) (adjacency, error) {
	var a adjacency
	number := map[view.Ref]int32{}
	for node := range g.Nodes() {
		if len(a.nodes)%chunkSize == 0 && ctx.Err() != nil {
			return a, ctx.Err()
		}
		number[node] = int32(len(a.nodes))
		a.nodes = append(a.nodes, node)
	}
	a.neighbours = make([][]int32, len(a.nodes))
	return a, eachChunk(ctx, g, a.nodes, o, func(start int, chunk []view.Ref) {
		var hops []view.Hop
		for i, node := range chunk {
			hops = g.AppendHops(hops[:0], node, o.direction(), o.Labels)
			neighbours := make([]int32, 0, len(hops))
			for _, hop := range hops {
				if hop.Node != node {
					neighbours = append(neighbours, number[hop.Node])
				}
			}
			slices.Sort(neighbours)
			a.neighbours[start+i] = slices.Compact(neighbours)
		}
	})
}

// KCore returns, by id, the largest set of nodes in which each has at least k
// neighbours. Parallel edges count once, and self-loops not at all.
func KCore(ctx context.Context, g view.Graph, k int, o Options) ([]string, error) {
	if k < 0 {
		return nil, fmt.Errorf("%w: %d", ErrNegative, k)
	}
	// Peeling a node needs those that count it as a neighbour.
	a, err := readAdjacency(ctx, g, o.reversed())
	if err != nil {
		return nil, err
	}
	degree := make([]int, len(a.nodes))
	for _, counting := range a.neighbours {
		for _, n := range counting {
			degree[n]++
		}
	}
	var peeled []int32
	for n, d := range degree {
		if d < k {
			peeled = append(peeled, int32(n))
		}
	}
	for i := 0; i < len(peeled); i++ {
		for _, n := range a.neighbours[peeled[i]] {
			if degree[n]--; degree[n] == k-1 {
				peeled = append(peeled, n)
			}
		}
	}
	var core []view.Ref
	for n, d := range degree {
		if d >= k {
			core = append(core, a.nodes[n])
		}
	}
	return sortedIDs(g, core), cmp.Or(g.Err(), ctx.Err())
}

// Component is a set of nodes that reach each other.
type Component struct {
	ID    string   `json:"id"` // the least of Nodes
	Size  int      `json:"size"`
	Nodes []string `json:"nodes"` // by id
}

// Components returns the connected components, the largest first and then by
// id. With a direction other than Both they are the strongly connected ones.
func Components(ctx context.Context, g view.Graph, o Options) ([]Component, error) {
	group := StronglyConnected
	if o.direction() == view.Both {
		// Joining the ends of each edge needs the edge only once.
		group, o.Direction = weaklyConnected, view.Out
	}
	a, err := readAdjacency(ctx, g, o)
	if err != nil {
		return nil, err
	}
	members := map[int32][]view.Ref{}
	for n, root := range group(a.neighbours) {
		members[root] = append(members[root], a.nodes[n])
	}
	components := make([]Component, 0, len(members))
	for _, nodes := range members {
		ids := sortedIDs(g, nodes)
		components = append(components, Component{ID: ids[0], Size: len(ids), Nodes: ids})
	}
	slices.SortFunc(components, func(a, b Component) int { return cmp.Or(cmp.Compare(b.Size, a.Size), cmp.Compare(a.ID, b.ID)) })
	return components, cmp.Or(g.Err(), ctx.Err())
}

// weaklyConnected names each node's component by one of its members.
func weaklyConnected(neighbours [][]int32) []int32 {
	parent := make([]int32, len(neighbours))
	for n := range parent {
		parent[n] = int32(n)
	}
	find := func(n int32) int32 {
		for parent[n] != n {
			parent[n] = parent[parent[n]]
			n = parent[n]
		}
		return n
	}
	for n := range neighbours {
		for _, m := range neighbours[n] {
			a, b := find(int32(n)), find(m)
			parent[max(a, b)] = min(a, b)
		}
	}
	for n := range parent {
		parent[n] = find(int32(n))
	}
	return parent
}

// StronglyConnected names each node's component by one of its members, and uses up
// the neighbour lists. It is Tarjan's algorithm with its own stack, since a chain
// may be millions long.
func StronglyConnected(neighbours [][]int32) []int32 {
	const unassigned = -1
	root := slices.Repeat([]int32{unassigned}, len(neighbours))
	order, low := make([]int32, len(root)), make([]int32, len(root))
	var calls, open []int32
	var visited int32
	enter := func(n int32) {
		visited++
		order[n], low[n] = visited, visited
		calls, open = append(calls, n), append(open, n)
	}
	for start := range root {
		if order[start] == 0 {
			enter(int32(start))
		}
		for len(calls) > 0 {
			n := calls[len(calls)-1]
			if len(neighbours[n]) == 0 {
				calls = calls[:len(calls)-1]
				for low[n] == order[n] && root[n] == unassigned {
					root[open[len(open)-1]], open = n, open[:len(open)-1]
				}
				continue
			}
			m := neighbours[n][0]
			if order[m] == 0 {
				enter(m)
				continue
			}
			if root[m] == unassigned {
				low[n] = min(low[n], low[m])
			}
			neighbours[n] = neighbours[n][1:]
		}
	}
	return root
}
