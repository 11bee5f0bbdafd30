package api

import "github.com/graphver/graphver/graph"

// The feed is a series of steps. Each is an opening event with a Step, any
// number of EventChange, and EventCommit with the Step again and the version as
// its event id. A step that breaks off before its commit is sent again whole.
const (
	// EventVersion opens a version's change from its parent.
	EventVersion = "version"
	// EventRollback opens the changes that lead back to an earlier version.
	EventRollback = "rollback"
	// EventSnapshot opens a whole graph, as additions: forget everything before it.
	EventSnapshot = "snapshot"
	EventChange   = "change"
	EventCommit   = "commit"
	// EventError carries an Error, and ends the stream.
	EventError = "error"
)

// Step takes a follower of the feed from one version to another.
type Step struct {
	// From is NoHead for the empty graph.
	From    graph.Version `json:"from"`
	Version graph.Version `json:"version"`
	Batch   string        `json:"batch,omitempty"`
	// Nodes, Edges and Checksum describe the whole graph at Version.
	Nodes    int64  `json:"nodes"`
	Edges    int64  `json:"edges"`
	Checksum string `json:"checksum"`
	// Position is the sender's, in the form of HeaderPosition.
	Position string `json:"position"`
}

// View defines a subgraph: some nodes, and the edges among them. Every part
// that is given narrows it.
type View struct {
	// Labels keeps the nodes that have one of them.
	Labels []string `json:"labels,omitempty"`
	// IDs keeps these nodes.
	IDs []string `json:"ids,omitempty"`
	// Gremlin keeps the nodes that it returns. If it returns edges, the view has
	// those edges and their ends, and no other edges.
	Gremlin string `json:"gremlin,omitempty"`
	// EdgeLabels keeps the edges that have one of them.
	EdgeLabels []string `json:"edgeLabels,omitempty"`
}
