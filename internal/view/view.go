// Package view is the read interface that queries, exports and checks run over:
// one version of the user's own graph, with no stamps, letters or proxies. The
// engine, a version of a graph database and captured Go values all provide it.
package view

import (
	"iter"

	"github.com/graphver/graphver/graph"
)

// Ref is a handle on a node or an edge. It means something only to the Graph
// that issued it, where one element always has the same Ref.
type Ref uint64

const edgeBit Ref = 1 << 63

// NodeRef and EdgeRef make handles from a provider's own 63-bit numbers.
func NodeRef(n uint64) Ref { return Ref(n) }

// EdgeRef is NodeRef for an edge.
func EdgeRef(n uint64) Ref { return Ref(n) | edgeBit }

// IsEdge tells an edge from a node.
func (r Ref) IsEdge() bool { return r&edgeBit != 0 }

// Number returns what NodeRef or EdgeRef was given.
func (r Ref) Number() uint64 { return uint64(r &^ edgeBit) }

// Direction picks a node's edges.
type Direction uint8

// Both is Out and then In, so a self-loop counts twice.
const (
	Out Direction = 1 << iota
	In
	Both = Out | In
)

// Hop is an edge with the node at its far end.
type Hop struct{ Edge, Node Ref }

// Graph is one unchanging graph. Its methods are safe for concurrent use, may
// be called from inside its iterators, and yield in no set order.
//
// Errors stick, as in bufio.Scanner: after a failed read every method returns
// zero values and Err says why. So a caller checks Err before it trusts or
// passes on anything it read, absence included.
type Graph interface {
	FindNode(id string) (Ref, bool)
	FindEdge(id string) (Ref, bool)
	Nodes() iter.Seq[Ref]
	Edges() iter.Seq[Ref]
	// AppendHops appends the node's edges that have one of the labels, or any
	// label if none is given.
	AppendHops(dst []Hop, node Ref, dir Direction, labels []string) []Hop
	Ends(edge Ref) (from, to Ref)
	ID(element Ref) string
	Label(element Ref) string
	// Property returns null if the element has no such property.
	Property(element Ref, key string) graph.Value
	Properties(element Ref) graph.Properties
	Err() error
}

// Counter is a Graph that counts without visiting.
type Counter interface {
	NodeCount() int64
	EdgeCount() int64
	// Degree is the number of hops that AppendHops would append.
	Degree(node Ref, dir Direction, labels []string) int
}

// Indexer is a Graph that finds elements without a scan.
type Indexer interface {
	// NodesWith yields the nodes whose property equals value, where an integer
	// equals the float of the same number.
	NodesWith(key string, value graph.Value) iter.Seq[Ref]
	// EdgesWith is NodesWith for edges.
	EdgesWith(key string, value graph.Value) iter.Seq[Ref]
}

// Prefetcher is a Graph whose reads are round trips. A caller that is about to
// read many elements says so first; that changes only the cost.
type Prefetcher interface {
	PrefetchIDs(nodeIDs, edgeIDs []string)
	// PrefetchContent fetches labels and properties.
	PrefetchContent(elements []Ref)
	PrefetchHops(nodes []Ref, dir Direction, labels []string)
}

// Node reads a whole node.
func Node(g Graph, node Ref) graph.Node {
	return graph.Node{ID: g.ID(node), Label: g.Label(node), Properties: g.Properties(node)}
}

// Edge reads a whole edge.
func Edge(g Graph, edge Ref) graph.Edge {
	from, to := g.Ends(edge)
	return graph.Edge{ID: g.ID(edge), From: g.ID(from), To: g.ID(to), Label: g.Label(edge), Properties: g.Properties(edge)}
}

// NodeByID returns the zero Node if there is none.
func NodeByID(g Graph, id string) graph.Node {
	if ref, ok := g.FindNode(id); ok {
		return Node(g, ref)
	}
	return graph.Node{}
}

// EdgeByID returns the zero Edge if there is none.
func EdgeByID(g Graph, id string) graph.Edge {
	if ref, ok := g.FindEdge(id); ok {
		return Edge(g, ref)
	}
	return graph.Edge{}
}
