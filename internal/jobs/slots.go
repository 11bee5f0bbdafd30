package jobs

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/delta"
)

// maxLabels lets one commit name every label's version.
const maxLabels = datastore.MaxCommitEntries

// rotation returns the labels that new versions take in turn.
func (d *draft) rotation() []string {
	n := d.retention.Count
	if d.retention.SpareLabel || n == 1 {
		n++
	}
	for _, e := range d.Entries {
		if e.Pinned {
			n++
		}
	}
	return letters(n)
}

// letters returns the first n of A to Z, AA, AB and so on.
func letters(n int) []string {
	labels := make([]string, n)
	for i := range labels {
		if labels[i] = string(rune('A' + i%26)); i >= 26 {
			labels[i] = labels[i/26-1] + labels[i]
		}
	}
	return labels
}

func checkLabelCount(n int) error {
	if n > maxLabels {
		return fmt.Errorf("that would take %d labels, and the labels layout has at most %d; retain or pin fewer versions, or use the timeslice layout", n, maxLabels)
	}
	return nil
}

// slot returns the slot with a label, after adding it if need be.
func (d *draft) slot(label string) *datastore.Slot {
	i := slices.IndexFunc(d.Control.Slots, func(s datastore.Slot) bool { return s.Label == label })
	if i < 0 {
		i = len(d.Control.Slots)
		d.Control.Slots = append(d.Control.Slots, datastore.Slot{Label: label, Version: delta.None, Holds: delta.None})
	}
	return &d.Control.Slots[i]
}

// writing returns the slots that may hold a part of a version.
func (d *draft) writing(v graph.Version) []datastore.Slot {
	return slices.DeleteFunc(slices.Clone(d.Control.Slots), func(s datastore.Slot) bool { return s.Writing == nil || *s.Writing != v })
}

// settle ends the writing of a version, which its slots now hold in full or not at all.
func (d *draft) settle(v graph.Version, inFull bool) {
	for _, s := range d.writing(v) {
		if s.Writing = nil; inFull {
			s.Holds = v
		}
		*d.slot(s.Label) = s
	}
}

// blank reports whether the graph database holds no whole version yet.
func (d *draft) blank() bool {
	return !slices.ContainsFunc(d.Control.Slots, func(s datastore.Slot) bool { return s.Holds != delta.None })
}

// claim gives a PENDING version the slot with a label, which is empty under timeslice.
func (d *draft) claim(e datastore.Entry, label string) {
	s := d.slot(label)
	s.Version, s.Writing, e.Label = e.Version, &e.Version, label
	d.put(e)
}

// claimEveryLabel prepares a first load, which fills every label so that the
// following versions cost only what they change. It returns the version's own.
func (d *draft) claimEveryLabel(v graph.Version) string {
	labels := d.rotation()
	for i, label := range labels[:len(labels)-1] {
		unused := graph.Version(i - len(labels) + 1)
		d.put(datastore.Entry{Version: unused, Status: graph.Deleted, Label: label, Parent: delta.None})
		*d.slot(label) = datastore.Slot{Label: label, Version: unused, Holds: delta.None, Writing: &v}
	}
	return labels[len(labels)-1]
}

// chooseLabel returns the label of the lowest version that is not readable, and
// if there is none retires the oldest. The rotation is long enough for there to
// be one that is neither pinned nor the head. The label may be rewritten once
// the wait is over.
func (d *draft) chooseLabel(now time.Time) (label string, wait time.Duration) {
	type candidate struct {
		datastore.Slot
		rank int
	}
	const free, empty, inGrace, inUse = 0, 1, 2, 3
	head, hasHead := d.Head()
	var candidates []candidate
	for _, label := range d.rotation() {
		c := candidate{Slot: datastore.Slot{Label: label, Version: delta.None}, rank: empty}
		if i := slices.IndexFunc(d.Control.Slots, func(s datastore.Slot) bool { return s.Label == label }); i >= 0 {
			c = candidate{d.Control.Slots[i], free}
		}
		switch e, _ := d.Entry(c.Version); {
		case e.Pinned || hasHead && c.Version == head.Version:
			continue
		case e.Readable():
			c.rank = inUse
		case d.graceLeft(c.Version, now) > 0:
			c.rank = inGrace
		}
		candidates = append(candidates, c)
	}
	best := slices.MinFunc(candidates, func(a, b candidate) int { return cmp.Or(a.rank-b.rank, cmp.Compare(a.Version, b.Version)) })
	if best.rank == inUse {
		oldest, _ := d.Entry(best.Version)
		d.retire(oldest, graph.Deleted, "", now)
	}
	return best.Label, d.graceLeft(best.Version, now)
}

// surplus returns the labels that have left the rotation and can be emptied.
func (d *draft) surplus(now time.Time) []datastore.Slot {
	if !d.hasLabels() {
		return nil
	}
	rotation := d.rotation()
	return slices.DeleteFunc(slices.Clone(d.Control.Slots), func(s datastore.Slot) bool {
		e, _ := d.Entry(s.Version)
		return slices.Contains(rotation, s.Label) || e.Readable() || s.Writing != nil || d.graceLeft(s.Version, now) > 0
	})
}

// relabel hands out the slots of a new placement to the readable versions.
func (d *draft) relabel() error {
	readable := d.Readable()
	labels := make([]string, len(readable))
	if d.hasLabels() {
		labels = letters(max(len(readable), len(d.rotation())))
		if err := checkLabelCount(len(labels)); err != nil {
			return err
		}
	}
	for i, e := range readable {
		if e.Label != labels[i] {
			e.Label = labels[i]
			d.put(e)
		}
	}
	d.Control.Slots = nil
	if d.hasGraph() {
		for _, label := range labels {
			d.slot(label)
		}
		d.planBuild()
	}
	return nil
}

// planBuild sets the slots to what building the database from nothing leaves in
// them. As after a first load, a label with no readable version has the oldest.
func (d *draft) planBuild() {
	readable, oldest := d.Readable(), delta.None
	if len(readable) > 0 {
		oldest = readable[0].Version
	}
	for i := range d.Control.Slots {
		d.Control.Slots[i].Holds, d.Control.Slots[i].Writing = oldest, nil
	}
	for _, e := range readable {
		s := d.slot(e.Label)
		s.Version, s.Holds = e.Version, e.Version
	}
}

// forgetUnpruned is for a database that is built anew, without the retired versions.
func (d *draft) forgetUnpruned() {
	for _, e := range slices.Clone(d.Entries) {
		if e.Unpruned && written(e) {
			e.Unpruned = false
			d.put(e)
		}
	}
}
