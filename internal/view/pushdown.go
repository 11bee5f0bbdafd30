package view

import (
	"context"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/traversal"
)

// Pusher is a Graph that can run the start of a query inside its database.
type Pusher interface {
	// Push translates the longest prefix of steps that it can answer exactly.
	// It returns nil if there is none. It does no I/O.
	Push(steps []traversal.Step) Pushed
}

// Pushed is a translated prefix.
type Pushed interface {
	// Steps is the length of the prefix.
	Steps() int
	// Explain returns the SQL or Gremlin that Run sends.
	Explain() string
	// Run yields the results, in no set order, until yield returns false. The
	// Graph may be read from inside yield.
	Run(ctx context.Context, yield func(Item) bool) error
}

// Item is one result of a pushed prefix, standing for Bulk equal results. It is
// an element if Value is null.
type Item struct {
	Element Ref
	Value   graph.Value
	Bulk    int64
}
