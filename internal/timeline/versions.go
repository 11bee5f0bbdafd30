package timeline

import (
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// Versions returns the table as users are shown it. It is never nil.
func Versions(table datastore.Table) []api.VersionInfo {
	versions := []api.VersionInfo{}
	for _, e := range table.Listed() {
		versions = append(versions, Describe(e))
	}
	return versions
}

// Describe leaves out what only writers need of an entry.
func Describe(e datastore.Entry) api.VersionInfo {
	info := api.VersionInfo{
		Version: e.Version, Status: e.Status, Label: e.Label, Nodes: e.Nodes, Edges: e.Edges, Checksum: e.Checksum.String(),
		NodeChanges: api.Counts(e.NodeChanges), EdgeChanges: api.Counts(e.EdgeChanges),
		Batch: e.Batch, Started: e.Started, Finished: e.Finished, Pinned: e.Pinned, Reason: e.Reason,
	}
	if e.Parent != delta.None && e.Version >= 0 {
		info.Parent = &e.Parent
	}
	return info
}
