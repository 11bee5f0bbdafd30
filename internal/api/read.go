package api

import (
	"encoding/json"
	"time"

	"github.com/graphver/graphver/graph"
)

// Selector picks the graph that a request reads. The zero Selector is the head.
type Selector struct {
	Version *graph.Version `json:"version,omitempty"`
	// MinVersion refuses a head below it, after catching up.
	MinVersion *graph.Version `json:"minVersion,omitempty"`
	// View narrows the version to a named subgraph.
	View string `json:"view,omitempty"`
}

// Query is one Gremlin or Cypher query.
type Query struct {
	Selector
	Gremlin string `json:"gremlin,omitempty"`
	Cypher  string `json:"cypher,omitempty"`
	// Parameters are Gremlin's variables or Cypher's $parameters, in the JSON of
	// graph.Value, or objects and arrays of such.
	Parameters map[string]json.RawMessage `json:"parameters,omitempty"`
	// Explain asks for the plan, as the one result, in place of running it.
	Explain bool `json:"explain,omitempty"`
}

// Results answers a Query. Each result is one line of `graphver query`.
type Results struct {
	Version graph.Version     `json:"version"`
	Results []json.RawMessage `json:"results"`
}

// Elements holds those of the nodes and edges asked for that the version has.
type Elements struct {
	Version graph.Version `json:"version"`
	Nodes   []graph.Node  `json:"nodes"`
	Edges   []graph.Edge  `json:"edges"`
}

// Status is one replica's state.
type Status struct {
	// Version is the head that the replica serves, or NoHead.
	Version  graph.Version `json:"version"`
	Revision int64         `json:"revision"`
	// Versions can be read here.
	Versions []graph.Version `json:"versions"`
	// Latest is the head in the table when it was last read, and Lag the number of
	// published versions that the replica has yet to load.
	Latest graph.Version `json:"latest"`
	Lag    int           `json:"lag"`
	// LagSeconds is for how long the replica has been stale or behind.
	LagSeconds float64 `json:"lagSeconds"`
	Stale      bool    `json:"stale"`
	// Problem says why the replica is stale.
	Problem  string `json:"problem,omitempty"`
	Ready    bool   `json:"ready"`
	Writable bool   `json:"writable"`
	// Queries is the number running or waiting.
	Queries int `json:"queries"`
}

// Versions is the version table, as far as the replica has followed it.
type Versions struct {
	// Version is the head, or NoHead.
	Version graph.Version `json:"version"`
	// Paused says why the schedule takes no batch.
	Paused   string        `json:"paused,omitempty"`
	Versions []VersionInfo `json:"versions"`
}

// VersionInfo is one entry of the version table.
type VersionInfo struct {
	Version graph.Version `json:"version"`
	Status  graph.Status  `json:"status"`
	Label   string        `json:"label,omitempty"`
	// Parent is nil for a version that starts from the empty graph.
	Parent      *graph.Version `json:"parent"`
	Nodes       int64          `json:"nodes"`
	Edges       int64          `json:"edges"`
	Checksum    string         `json:"checksum"`
	NodeChanges Counts         `json:"nodeChanges"`
	EdgeChanges Counts         `json:"edgeChanges"`
	Batch       string         `json:"batch,omitempty"`
	Started     time.Time      `json:"started,omitzero"`
	Finished    time.Time      `json:"finished,omitzero"`
	Pinned      bool           `json:"pinned,omitempty"`
	Reason      string         `json:"reason,omitempty"`
}

// Counts tallies the changes to one type of element.
type Counts struct {
	Added   int64 `json:"added"`
	Updated int64 `json:"updated"`
	Removed int64 `json:"removed"`
}
