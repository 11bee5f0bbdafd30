package jobs

import (
	"fmt"
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// activate is the flip: it makes a written version the head, rolls back those
// that it supersedes, and retires those that it pushes past retention.
func (d *draft) activate(e datastore.Entry, now time.Time) {
	ancestors := versionsOf(d.Ancestry(e.Version))
	for _, old := range d.with(graph.Active) {
		if _, kept := slices.BinarySearch(ancestors, old.Version); !kept {
			d.retire(old, graph.RolledBack, fmt.Sprintf("superseded by version %d", e.Version), now)
		}
	}
	if e.Replaces != nil {
		d.Control.Paused = ""
	}
	e.Status, e.Reason, e.Published = graph.Active, "", now
	d.put(e)
	d.applyRetention(now)
	d.put(e)
}

// applyRetention retires the versions that no rule keeps, and reports whether
// there were any.
func (d *draft) applyRetention(now time.Time) (retired bool) {
	active := d.with(graph.Active)
	for _, e := range active[:max(0, len(active)-d.retention.Count)] {
		young := !d.hasLabels() && now.Sub(e.Published) < d.retention.Age && d.retention.Age > 0
		if !e.Pinned && !young {
			d.retire(e, graph.Deleted, "", now)
			retired = true
		}
	}
	return retired
}

// graceLeft returns how long a retired version's data must yet stay untouched.
func (d *draft) graceLeft(v graph.Version, now time.Time) time.Duration {
	e, found := d.Entry(v)
	if !found || e.Retired.IsZero() {
		return 0
	}
	// The upper bound holds against an earlier writer whose clock was ahead.
	return min(max(e.Retired.Add(d.retention.Grace).Sub(now), 0), d.retention.Grace)
}

// sweep is the work that frees one retired version's part of the timeline.
type sweep struct {
	version graph.Version
	// line starts with the version and goes on through those written after it.
	// Whatever only the version shows was expired by one of these steps, or by a
	// step of a later sweep.
	line []graph.Version
}

// planSweeps returns the sweeps that are due, oldest first, and the versions
// whose data stays: the readable, those in their grace, and the timeline's tip,
// on top of which the next version is written even if it was rolled back.
func (d *draft) planSweeps(now time.Time) (due []sweep, keep []graph.Version) {
	if !d.hasTimeline() || len(d.Control.Slots) == 0 {
		return nil, nil
	}
	tip, open := d.Control.Slots[0].Holds, false
	for _, e := range d.Entries {
		if !written(e) || e.Version > tip {
			continue
		}
		if open {
			due[len(due)-1].line = append(due[len(due)-1].line, e.Version)
		}
		switch {
		case e.Readable() || e.Version == tip || e.Unpruned && d.graceLeft(e.Version, now) > 0:
			keep, open = append(keep, e.Version), false
		case e.Unpruned:
			due, open = append(due, sweep{e.Version, []graph.Version{e.Version}}), true
		}
	}
	return due, keep
}

// journalStart returns the newest version from which the journal can still give
// every version that a store holds or must be stepped through, or delta.None.
func (d *draft) journalStart() graph.Version {
	first := slices.IndexFunc(d.Entries, func(e datastore.Entry) bool {
		held := slices.ContainsFunc(d.Control.Slots, func(s datastore.Slot) bool { return s.Holds == e.Version })
		return written(e) && (e.Readable() || e.Unpruned || held)
	})
	if first < 0 {
		return delta.None
	}
	start := d.Entries[first].Version
	for _, e := range d.Entries[first:] {
		if written(e) {
			start = commonAncestor(d.Table, start, e.Version)
		}
	}
	return start
}

// written reports whether a version was ever written in full.
func written(e datastore.Entry) bool {
	return e.Version >= 0 && e.Status != graph.Pending && e.Status != graph.Failed
}

func versionsOf(entries []datastore.Entry) []graph.Version {
	versions := make([]graph.Version, len(entries))
	for i, e := range entries {
		versions[i] = e.Version
	}
	return versions
}
