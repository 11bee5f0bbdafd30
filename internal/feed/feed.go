// Package feed works out what a follower must apply to get from the version it
// holds to another. The feed is a function of those two versions and the table,
// so it needs no log of its own, and every replica gives the same one.
package feed

import (
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// Step is one change to apply: the journal's difference from From to To.Version.
// Either may be delta.None.
type Step struct {
	From graph.Version
	To   datastore.Entry
}

// IsRollback reports whether the step leads back to an ancestor.
func (s Step) IsRollback() bool { return s.To.Version < s.From }

// Steps returns the way between two versions of the table: a rollback to their
// common ancestor, if from is not that ancestor, and then one step a version.
func Steps(table datastore.Table, from, to graph.Version) []Step {
	var steps []Step
	ancestor := from
	// A parent's number is below its child's, so the higher end is never the ancestor.
	for ancestor != to {
		if ancestor > to {
			ancestor = entry(table, ancestor).Parent
			continue
		}
		e := entry(table, to)
		steps, to = append(steps, Step{From: e.Parent, To: e}), e.Parent
	}
	if ancestor != from {
		steps = append(steps, Step{From: from, To: entry(table, ancestor)})
	}
	slices.Reverse(steps)
	return steps
}

// entry gives a version that the table lacks no parent.
func entry(table datastore.Table, v graph.Version) datastore.Entry {
	if e, ok := table.Entry(v); ok && e.Parent < v {
		return e
	}
	return datastore.Entry{Version: v, Parent: delta.None}
}
