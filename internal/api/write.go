package api

import (
	"encoding/json"

	"github.com/graphver/graphver/graph"
)

// Batch is a small write.
type Batch struct {
	// Key makes the write safe to repeat, at any replica and at any later time.
	Key string     `json:"idempotencyKey,omitempty"`
	If  Conditions `json:"if,omitzero"`
	// Rows have the form of the lines of a JSON Lines batch, and apply in order.
	Rows []json.RawMessage `json:"rows"`
}

// Conditions must all hold when the batch is applied, or nothing is written.
type Conditions struct {
	Head  *graph.Version `json:"head,omitempty"`
	Nodes []Condition    `json:"nodes,omitempty"`
	Edges []Condition    `json:"edges,omitempty"`
}

// Condition is what one element must be like. It must exist, unless Absent.
type Condition struct {
	ID     string `json:"id"`
	Absent bool   `json:"absent,omitempty"`
	Label  string `json:"label,omitempty"`
	// Properties must have these values. Null stands for "has no such property".
	Properties map[string]graph.Value `json:"properties,omitempty"`
}

// Written answers a Batch.
type Written struct {
	// Version is the first that has the write.
	Version graph.Version `json:"version"`
	// Replayed says that the key was known, and this is the first answer again.
	Replayed bool `json:"replayed"`
}
