package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
)

// The pools are small, so that elements are removed and come back, and full of
// names that collide with a layout's own or break careless quoting.
var (
	nodeIDs = []string{
		"hub", "Alice", "Bob", "Carl", "Bob_proxy_in", "Bob_proxy_out", "Bob_state_1", "Bob_state", "Bob_", "007", "7", "e1",
		"a|b", `a\`, "it's \"x\" ${y}", "Zoë-名", "_graphver", "_graphver_fence", "x@1", "%41", "two words", "~id",
	}
	edgeIDs    = []string{"e1", "e2", "e3", "e4", "e1@0", "e1@A", "Bob", "Bob_state", "Bob_proxy_in", "e'5\\", "_graphver", "é-6"}
	nodeLabels = []string{graph.DefaultNodeLabel, "person", "person", "person::admin", "A", "proxy", "state", "node", "_graphver", "~x"}
	edgeLabels = []string{graph.DefaultEdgeLabel, graph.DefaultEdgeLabel, "knows", "knows", "A", "knows_A", "state", "state_B", "name", "a b'c"}
	keys       = []string{"name", "age", "created", "expired", "id", "label", "_graphver", "a.b \"c\"", "~k", "knows"}
	values     = []graph.Value{
		graph.Text("x"), graph.Text("007"), graph.Text("7"), graph.Text(""), graph.Text(" =1+1\n'\"\\${z};,é😀"),
		graph.Text("a text that is too long to be kept inline"),
		graph.Int(0), graph.Int(7), graph.Int(-3), graph.Int(math.MaxInt64), graph.Int(math.MinInt64),
		graph.Float(7), graph.Float(0.1), graph.Float(-1e300), graph.Float(math.NaN()), graph.Float(math.Inf(1)),
		graph.Bool(true), graph.Bool(false),
		graph.Time(time.Date(2024, 2, 29, 1, 2, 3, 0, time.UTC)), graph.Time(time.Date(1901, 1, 1, 0, 0, 0, 123456789, time.UTC)),
		graph.List(), graph.List(graph.Text("a;b"), graph.Text("a;b")), graph.List(graph.Int(1), graph.Float(2), graph.Text("3")),
	}
)

// Random draws graphs and their parts from a seed.
type Random struct{ *rand.Rand }

// NewRandom returns a source that always draws the same for the same seed.
func NewRandom(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 0))} }

// NodeID, EdgeID, NodeLabel, EdgeLabel, Key and Value draw from the pools.
func (r Random) NodeID() string     { return nodeIDs[r.IntN(len(nodeIDs))] }
func (r Random) EdgeID() string     { return edgeIDs[r.IntN(len(edgeIDs))] }
func (r Random) NodeLabel() string  { return nodeLabels[r.IntN(len(nodeLabels))] }
func (r Random) EdgeLabel() string  { return edgeLabels[r.IntN(len(edgeLabels))] }
func (r Random) Key() string        { return keys[r.IntN(len(keys))] }
func (r Random) Value() graph.Value { return values[r.IntN(len(values))] }

// Properties draws up to three properties.
func (r Random) Properties() graph.Properties {
	properties := make([]graph.Property, r.IntN(4))
	for i := range properties {
		properties[i] = graph.Property{Key: r.Key(), Value: r.Value()}
	}
	return graph.NewProperties(properties...)
}

// History returns n graphs, each a few edits from the one before and never
// equal to it. They have re-added elements, self-loops, parallel edges and a hub.
func (r Random) History(n int) []Graph {
	history := make([]Graph, n)
	g := New()
	for i := range history {
		g = r.Next(g)
		history[i] = g
	}
	return history
}

// Next returns a graph that differs from g by a few edits.
func (r Random) Next(g Graph) Graph {
	next := g.Clone()
	edits := 1 + r.IntN(14)
	if len(g.Nodes) == 0 {
		edits = 40
	}
	for ; edits > 0 || g.Equal(next) == nil; edits-- {
		r.edit(next)
	}
	return next
}

func (r Random) edit(g Graph) {
	nodes, edges := sortedIDs(g.Nodes), sortedIDs(g.Edges)
	switch roll := r.IntN(20); {
	case roll < 6 || len(nodes) == 0:
		id := r.NodeID()
		g.Nodes[id] = graph.Node{ID: id, Label: r.NodeLabel(), Properties: r.Properties()}
	case roll < 7:
		g.RemoveNode(nodes[r.IntN(len(nodes))])
	case roll < 16 || len(edges) == 0:
		e := graph.Edge{From: nodes[r.IntN(len(nodes))], To: nodes[r.IntN(len(nodes))], Label: r.EdgeLabel(), Properties: r.Properties()}
		if _, hasHub := g.Nodes["hub"]; hasHub && r.IntN(3) == 0 {
			e.To = "hub"
		}
		if e.ID = r.EdgeID(); r.IntN(2) == 0 {
			e.ID = graph.EdgeID(e.From, e.Label, e.To)
		}
		g.Edges[e.ID] = e
	case roll < 18:
		e := g.Edges[edges[r.IntN(len(edges))]]
		e.Properties = e.Properties.With(graph.Property{Key: r.Key(), Value: r.Value()})
		g.Edges[e.ID] = e
	default:
		delete(g.Edges, edges[r.IntN(len(edges))])
	}
}

// Keys returns every key that Key may draw, in ascending order.
func Keys() []string { return slices.Sorted(slices.Values(keys)) }
