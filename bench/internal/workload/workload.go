// Package workload writes the benchmark's seeded batches, and keeps a plain model
// of the graph that says what every system must answer.
package workload

import (
	"math/rand/v2"
	"slices"
	"strconv"
)

// EdgesPerNode is the mean out-degree of the first load.
const EdgesPerNode = 10

// A weight or a score is a multiple of 1/8, so sums are exact in any order.
const eighths = 8

type node struct {
	removed bool
	// revision is part of the name, so a look-up shows which state it found.
	revision, city, age, score int32
	out                        []edge
	in                         []int32
}

type edge struct{ to, weight int32 }

// model is people who know people, with a skewed in-degree and no parallel edges.
type model struct {
	random *rand.Rand
	nodes  []node
	// first is how many nodes the first load had.
	first int
}

// newGraph returns the first version.
func newGraph(seed uint64, nodes int) *model {
	g := &model{random: rand.New(rand.NewPCG(seed, 0)), first: nodes}
	for range nodes {
		g.addNode()
	}
	for added := 0; added < nodes*EdgesPerNode; {
		if from, to := g.anyNode(), g.popularNode(); g.find(from, to) < 0 {
			g.link(from, to)
			added++
		}
	}
	return g
}

func id(n int32) string { return "n" + strconv.Itoa(int(n)) }

func (g *model) name(n int32) string {
	return "Person " + strconv.Itoa(int(n)) + "." + strconv.Itoa(int(g.nodes[n].revision))
}

func (g *model) addNode() int32 {
	g.nodes = append(g.nodes, node{})
	n := int32(len(g.nodes) - 1)
	g.revise(n)
	return n
}

func (g *model) revise(n int32) {
	p := &g.nodes[n]
	p.revision, p.city, p.age, p.score = p.revision+1, g.random.Int32N(500), 18+g.random.Int32N(70), g.random.Int32N(800)
}

func (g *model) anyNode() int32 {
	for {
		if n := g.random.Int32N(int32(len(g.nodes))); !g.nodes[n].removed {
			return n
		}
	}
}

// popularNode gives the first hundredth of the nodes a fifth of the edges.
func (g *model) popularNode() int32 {
	for {
		u := g.random.Float64()
		if n := int32(u * u * u * float64(g.first)); !g.nodes[n].removed {
			return n
		}
	}
}

func (g *model) find(from, to int32) int {
	return slices.IndexFunc(g.nodes[from].out, func(e edge) bool { return e.to == to })
}

func (g *model) link(from, to int32) edge {
	e := edge{to, g.random.Int32N(8000)}
	g.nodes[from].out, g.nodes[to].in = append(g.nodes[from].out, e), append(g.nodes[to].in, from)
	return e
}

func (g *model) unlink(from, to int32) {
	i, j := g.find(from, to), slices.Index(g.nodes[to].in, from)
	g.nodes[from].out, g.nodes[to].in = slices.Delete(g.nodes[from].out, i, i+1), slices.Delete(g.nodes[to].in, j, j+1)
}
