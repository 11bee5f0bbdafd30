package jobs

import (
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
)

// draft is the table as the next commit will leave it. Its methods decide; they
// do no I/O.
type draft struct {
	datastore.Table
	retention Retention
	// committed is the table that the store has.
	committed datastore.Table
	// edited lists the versions to commit, by their last edit.
	edited []graph.Version
}

func newDraft(table datastore.Table, retention Retention) draft {
	d := draft{Table: table, retention: retention, committed: table}
	d.Entries, d.Control.Slots = slices.Clone(table.Entries), slices.Clone(table.Control.Slots)
	return d
}

func (d *draft) hasGraph() bool { return d.Control.Placement.Graph != datastore.NoGraph }

func (d *draft) hasLabels() bool {
	return d.hasGraph() && d.Control.Placement.Layout == "labels"
}

func (d *draft) hasTimeline() bool { return d.hasGraph() && !d.hasLabels() }

// put adds or replaces an entry.
func (d *draft) put(e datastore.Entry) {
	d.Entries = d.After(datastore.Commit{Entries: []datastore.Entry{e}}).Entries
	d.edited = append(slices.DeleteFunc(d.edited, func(v graph.Version) bool { return v == e.Version }), e.Version)
}

// commits returns the edits as the fewest commits that a store takes. The last
// has the control record and the latest edits, so a job makes its decisive edit
// last: what spills into earlier commits only retires versions below the head.
func (d *draft) commits(fence int64) []datastore.Commit {
	entries := make([]datastore.Entry, len(d.edited))
	for i, v := range d.edited {
		entries[i], _ = d.Entry(v)
	}
	last := max(0, len(entries)-datastore.MaxCommitEntries)
	var commits []datastore.Commit
	for piece := range slices.Chunk(entries[:last], datastore.MaxCommitEntries) {
		commits = append(commits, datastore.Commit{Control: d.committed.Control, Entries: piece})
	}
	control := d.Control
	control.Slots = slices.Clone(control.Slots)
	commits = append(commits, datastore.Commit{Control: control, Entries: entries[last:]})
	for i := range commits {
		commits[i].Revision, commits[i].Control.Fence = d.Revision+int64(i), fence
	}
	return commits
}

// landed records that the store has taken a commit.
func (d *draft) landed(c datastore.Commit) {
	d.committed = d.committed.After(c)
	d.Revision, d.edited = d.committed.Revision, nil
}

// with returns the entries that have a status, in ascending order.
func (d *draft) with(status graph.Status) []datastore.Entry {
	var found []datastore.Entry
	for _, e := range d.Entries {
		if e.Status == status {
			found = append(found, e)
		}
	}
	return found
}

// only returns the entry with a status that at most one has: PENDING or READY.
func (d *draft) only(status graph.Status) (datastore.Entry, bool) {
	if found := d.with(status); len(found) > 0 {
		return found[0], true
	}
	return datastore.Entry{}, false
}

func (d *draft) nextVersion() graph.Version {
	if len(d.Entries) == 0 {
		return 0
	}
	return d.Entries[len(d.Entries)-1].Version + 1
}

// retire ends a readable version. A label's data needs no pruning, because the
// label's next version replaces it.
func (d *draft) retire(e datastore.Entry, status graph.Status, reason string, now time.Time) {
	e.Status, e.Reason, e.Retired = status, reason, now
	e.Pinned, e.Unpruned = false, d.hasTimeline()
	d.put(e)
}

// failPending gives up the version that a broken job left, and reports whether
// there was one. Its slots stay marked until its traces are cleared.
func (d *draft) failPending(reason string) bool {
	e, found := d.only(graph.Pending)
	if found {
		e.Status, e.Reason, e.Unpruned = graph.Failed, reason, true
		d.put(e)
	}
	return found
}
