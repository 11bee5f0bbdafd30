// Package graphclient is the graph database interface. It stores vertices and
// edges and knows no layout. Its back ends are the packages below it.
package graphclient

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// The properties under which a database shows an edge's stamps.
const (
	CreatedKey = "created"
	ExpiredKey = "expired"
)

// ReservedPrefix starts the ids, labels and property keys that a back end may
// use for its own records. Callers never pass a name that starts with it.
const ReservedPrefix = "_graphver"

// ErrFenced is returned to a writer whose fencing number is no longer the
// highest. Its write changed nothing.
var ErrFenced = errors.New("a later writer has taken over the graph database")

// Vertex is a stored vertex.
type Vertex = graph.Node

// EdgeID names a stored edge. The stored copies of one element share a Key and
// differ in Copy, which never contains "@".
type EdgeID struct{ Key, Copy string }

// String is the id that the database shows, where it lets us choose.
func (id EdgeID) String() string { return id.Key + "@" + id.Copy }

// Edge is a stored edge. If Expired is not zero it has the integer properties
// CreatedKey and ExpiredKey, which are never among its Properties.
type Edge struct {
	EdgeID
	From, To, Label  string
	Created, Expired int32
	Properties       graph.Properties
}

// EdgeLookup asks for the stored edges with one Key. From and To, where not
// empty, say that only copies with that endpoint are wanted: a database with no
// index on edges can start from there.
type EdgeLookup struct{ Key, From, To string }

// EdgeFilter narrows a read of edges. The zero filter passes all.
type EdgeFilter struct {
	// Labels, if any, are the labels to pass.
	Labels []string
	// Stamped passes only edges with Created <= At < Expired.
	Stamped bool
	At      int32
}

// Mutation is a set of writes, made in the order of its fields. Each is safe to
// repeat, and dropping or restamping what is absent does nothing. An element
// appears at most once in a field.
type Mutation struct {
	// DropEdges holds edges as they were read.
	DropEdges []Edge
	// PutVertices creates each vertex or replaces its properties; its edges stay.
	// A vertex that exists must keep its label.
	PutVertices []Vertex
	// PutEdges creates each edge between vertices that exist. If the id exists,
	// it is the same edge from an earlier try: to alter one, drop it as well.
	PutEdges []Edge
	// Restamp sets Expired on edges that are otherwise as they were read. No
	// reader may ever miss such an edge.
	Restamp []Edge
	// DropVertices drops those of the vertices that have no edge left.
	DropVertices []string
}

// Client is a connection to one database, safe for concurrent use. It sees and
// touches only what graphver wrote. Every id, label, key and value comes back
// as it was written. A back end splits large calls and retries passing faults.
type Client interface {
	// Fence shuts out every writer with a lower number, or returns ErrFenced if a
	// higher one came first. It creates the schema if that is missing.
	Fence(ctx context.Context, fence int64) error
	// Write is durable when it returns, but need not be atomic.
	Write(ctx context.Context, fence int64, m Mutation) error
	// Load is a large Write of new vertices and edges, by the fastest way that the
	// database has. It is safe to repeat, and may iterate more than once.
	Load(ctx context.Context, fence int64, vertices iter.Seq[Vertex], edges iter.Seq[Edge]) error
	// SetMark stores a short text under a name; "" removes it. A reader that sees
	// a mark also sees every write that returned before it was set.
	SetMark(ctx context.Context, fence int64, name, value string) error
	// Read opens a reader. One opened by a writer, after Fence, sees all its writes.
	Read(ctx context.Context) (Reader, error)
	Close() error
}

// Reader reads from one replica, so that it never goes back in time. It need
// not be a snapshot. What is absent is left out of a result, in which the order
// is not set. It is safe for concurrent use and from inside its own callbacks.
// A database that was never written to reads as empty.
type Reader interface {
	Marks(ctx context.Context) (map[string]string, error)
	Vertices(ctx context.Context, ids []string) ([]Vertex, error)
	// Edges returns each edge that any lookup asks for, once.
	Edges(ctx context.Context, lookups []EdgeLookup) ([]Edge, error)
	// Adjacent returns each edge that leaves or enters any of the vertices, once.
	Adjacent(ctx context.Context, ids []string, dir view.Direction, filter EdgeFilter) ([]Edge, error)
	ScanVertices(ctx context.Context, yield func(Vertex) bool) error
	ScanEdges(ctx context.Context, filter EdgeFilter, yield func(Edge) bool) error
	// Translate returns steps on the stored graph as one statement, or nil if the
	// back end cannot answer all of them exactly. An edge's id is EdgeID.String.
	Translate(steps []traversal.Step) Statement
	Close() error
}

// Statement is a translated traversal.
type Statement interface {
	// Explain returns the SQL or Gremlin, with its values.
	Explain() string
	// Run yields the results until yield returns false.
	Run(ctx context.Context, yield func(Result) bool) error
}

// Result stands for Bulk equal results. The traversal's shape says which of the
// other fields is set.
type Result struct {
	VertexID string
	Edge     Edge
	Value    graph.Value
	Bulk     int64
}

// Auditor is a Client that keeps each edge in several places, which damage can
// set at odds with each other in ways that no Reader shows.
type Auditor interface {
	// Audit returns what is wrong, by a scan.
	Audit(ctx context.Context) ([]Flaw, error)
	// Mend makes the database consistent again. What it cannot read, it drops.
	Mend(ctx context.Context, fence int64) error
}

// Flaw is damage to the stored vertex or edge with the given id.
type Flaw struct{ ID, Problem string }

// Len returns the number of writes.
func (m *Mutation) Len() int {
	return len(m.DropEdges) + len(m.PutVertices) + len(m.PutEdges) + len(m.Restamp) + len(m.DropVertices)
}

// Passes reports whether the filter lets the edge through.
func (f EdgeFilter) Passes(e Edge) bool {
	return (len(f.Labels) == 0 || slices.Contains(f.Labels, e.Label)) && (!f.Stamped || e.Created <= f.At && f.At < e.Expired)
}

// WantedBy returns the test for whether any of the lookups asks for an edge.
func WantedBy(lookups []EdgeLookup) func(Edge) bool {
	asked := make(map[EdgeLookup]bool, len(lookups))
	for _, lookup := range lookups {
		asked[lookup] = true
	}
	return func(e Edge) bool {
		return asked[EdgeLookup{e.Key, e.From, ""}] || asked[EdgeLookup{e.Key, "", e.To}] ||
			asked[EdgeLookup{e.Key, "", ""}] || asked[EdgeLookup{e.Key, e.From, e.To}]
	}
}

// ParseEdgeID is the inverse of EdgeID.String. It fails for text with no "@".
func ParseEdgeID(text string) (EdgeID, bool) {
	cut := strings.LastIndexByte(text, '@')
	if cut < 0 {
		return EdgeID{}, false
	}
	return EdgeID{Key: text[:cut], Copy: text[cut+1:]}, true
}

// Shown returns the edge as a query of the database sees it, stamps included.
func (e Edge) Shown() graph.Edge {
	properties := e.Properties
	if e.Expired != 0 {
		properties = properties.With(
			graph.Property{Key: CreatedKey, Value: graph.Int(int64(e.Created))},
			graph.Property{Key: ExpiredKey, Value: graph.Int(int64(e.Expired))})
	}
	return graph.Edge{ID: e.String(), From: e.From, To: e.To, Label: e.Label, Properties: properties}
}
