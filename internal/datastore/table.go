package datastore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

var (
	// ErrNotReadable is wrapped by every reason why a version cannot be read.
	ErrNotReadable = errors.New("not readable")
	// ErrRetired means that the version was readable once: it is DELETED or ROLLED_BACK.
	ErrRetired = fmt.Errorf("%w any more", ErrNotReadable)
	// ErrNoSuchVersion means that the version was never published.
	ErrNoSuchVersion = fmt.Errorf("%w: it was never published", ErrNotReadable)
)

// Table is the version table at one revision. Back ends keep Control and each
// Entry as JSON, so a field needs no change to them.
type Table struct {
	Revision int64   `json:"revision"`
	Control  Control `json:"control"`
	// Entries are in ascending order of version.
	Entries []Entry `json:"entries"`
}

// Control is what belongs to the deployment and not to one version. It must not
// grow with the number of versions.
type Control struct {
	// Placement is zero until the first version is entered.
	Placement Placement `json:"placement"`
	// Shared is set in a table that is kept outside the store folder.
	Shared Shared `json:"shared,omitzero"`
	// Paused says why the schedule takes no batch, or is empty.
	Paused string `json:"paused,omitempty"`
	// Slots say what the graph database holds. There is one per label, one in all
	// under timeslice, and none without a database. Only writers need them.
	Slots []Slot `json:"slots,omitempty"`
	// GraphID is also marked in the graph database, and tells it from any other.
	GraphID string `json:"graphId,omitempty"`
	// Migrating is the URL of a database that a migration has begun to fill.
	Migrating string `json:"migrating,omitempty"`
	// JournalStart is the checkpoint below which the journal may have been trimmed.
	JournalStart graph.Version `json:"journalStart,omitempty"`
	// Fence is that of the lease that made this revision. By it a writer whose
	// commit got no reply learns whether the commit landed.
	Fence int64 `json:"fence,omitempty"`
}

// Shared are the settings on which all writers must agree. They are in the table so
// that one on another machine does not retire versions by the defaults.
type Shared struct {
	Journal    string        `json:"journal,omitempty"`
	Retain     int           `json:"retain"`
	SpareLabel bool          `json:"spareLabel,omitempty"`
	RetainFor  time.Duration `json:"retainForNanoseconds,omitempty"`
	Grace      time.Duration `json:"graceNanoseconds,omitempty"`
}

// Slot is a part of the graph database that moves from one version to the next:
// a label's edges, or under timeslice the edges that have not expired.
type Slot struct {
	Label string `json:"label,omitempty"`
	// Version is the last one that was given the slot.
	Version graph.Version `json:"version"`
	// Holds is the last version written to the slot in full, or delta.None.
	Holds graph.Version `json:"holds"`
	// Writing is the version that may be written in part on top of Holds. It is
	// delta.None while a label that is no longer needed is being emptied.
	Writing *graph.Version `json:"writing,omitempty"`
}

// Placement says where and how the versions are stored. It lives in the table
// so that a migration switches every reader with one commit.
type Placement struct {
	// Graph is the database's URL without secrets, or "none".
	Graph  string `json:"graph"`
	Layout string `json:"layout"`
	State  string `json:"state"`
}

// NoGraph is the Placement.Graph of a deployment without a graph database.
const NoGraph = "none"

// Kind says how a version's own batch came about, and so how a rerun replays it.
type Kind string

// The kinds of batch.
const (
	KindDelta    Kind = "delta"    // files of changes
	KindSnapshot Kind = "snapshot" // files with the whole graph
	KindDangling Kind = "dangling" // the removal of the nodes that have no edges
	KindComputed Kind = "computed" // a change that a program worked out from the head
)

// Write is a request that a version carries out, known by its idempotency key.
type Write struct {
	Key    string `json:"key"`
	Digest string `json:"digest"`
}

// Entry is one version.
type Entry struct {
	Version graph.Version `json:"version"`
	Status  graph.Status  `json:"status"`
	// Label is the version's letter under the labels layout.
	Label string `json:"label,omitempty"`
	// Parent is the version that the journal's change starts from, or delta.None.
	Parent graph.Version `json:"parent"`
	delta.Summary
	NodeChanges delta.Counts `json:"nodeChanges"`
	EdgeChanges delta.Counts `json:"edgeChanges"`
	// Batch is the name of the batch, and BatchDigest identifies its content.
	Batch       string `json:"batch,omitempty"`
	BatchDigest string `json:"batchDigest,omitempty"`
	Kind        Kind   `json:"kind,omitempty"`
	// Steps is set by a rerun. It lists the versions whose own batches lead from
	// Parent to this one, in order, and this version is among them.
	Steps []graph.Version `json:"steps,omitempty"`
	// Replaces is the version whose batch a rerun put this one's in place of.
	Replaces *graph.Version `json:"replaces,omitempty"`
	// Inbox names the inbox batches that are done for as long as this version's
	// batch is in the head's history: its own, then those that made no version.
	Inbox []string `json:"inbox,omitempty"`
	// Writes are kept whatever the status becomes.
	Writes []Write `json:"writes,omitempty"`
	// Started, Finished, Published and Retired are when the version became
	// PENDING, was written in full, became ACTIVE and stopped being readable.
	Started   time.Time `json:"started,omitzero"`
	Finished  time.Time `json:"finished,omitzero"`
	Published time.Time `json:"published,omitzero"`
	Retired   time.Time `json:"retired,omitzero"`
	Pinned    bool      `json:"pinned,omitempty"`
	// Unpruned means that the stores may still hold data on this version's
	// account, although it is not readable.
	Unpruned bool `json:"unpruned,omitempty"`
	// Reason says why the version failed, is held or was rolled back.
	Reason string `json:"reason,omitempty"`
}

// Readable reports whether the version may be read by its number.
func (e Entry) Readable() bool { return e.Status == graph.Active || e.Status == graph.Ready }

// Entry returns the entry of a version.
func (t Table) Entry(v graph.Version) (Entry, bool) {
	if i, found := t.find(v); found {
		return t.Entries[i], true
	}
	return Entry{}, false
}

func (t Table) find(v graph.Version) (int, bool) {
	return slices.BinarySearchFunc(t.Entries, v, func(e Entry, v graph.Version) int { return cmp.Compare(e.Version, v) })
}

// Head returns the highest ACTIVE version.
func (t Table) Head() (Entry, bool) {
	for _, e := range slices.Backward(t.Entries) {
		if e.Status == graph.Active {
			return e, true
		}
	}
	return Entry{}, false
}

// Readable returns the ACTIVE and READY entries in ascending order.
func (t Table) Readable() []Entry {
	var readable []Entry
	for _, e := range t.Entries {
		if e.Readable() {
			readable = append(readable, e)
		}
	}
	return readable
}

// Listed returns the entries that an operator is shown: all but the negative
// ones whose label has since gone to a real version.
func (t Table) Listed() []Entry {
	return slices.DeleteFunc(slices.Clone(t.Entries), func(e Entry) bool {
		return e.Version < 0 && !slices.ContainsFunc(t.Control.Slots, func(s Slot) bool { return s.Version == e.Version })
	})
}

// Ancestry returns the entry of a version and those of its ancestors, oldest first.
func (t Table) Ancestry(v graph.Version) []Entry {
	var line []Entry
	for e, ok := t.Entry(v); ok; e, ok = t.Entry(e.Parent) {
		if line = append(line, e); e.Parent >= e.Version {
			break
		}
	}
	slices.Reverse(line)
	return line
}

// Resolve returns the entry that a reader of version v may read, or the head's
// if v is nil. Its errors wrap ErrRetired or ErrNoSuchVersion.
func (t Table) Resolve(v *graph.Version) (Entry, error) {
	if v == nil {
		if head, ok := t.Head(); ok {
			return head, nil
		}
		return Entry{}, fmt.Errorf("the first version is %w", ErrNoSuchVersion)
	}
	switch e, found := t.Entry(*v); {
	case !found || *v < 0:
		return Entry{}, fmt.Errorf("version %d is %w", *v, ErrNoSuchVersion)
	case e.Readable():
		return e, nil
	case e.Status == graph.Deleted || e.Status == graph.RolledBack:
		return Entry{}, fmt.Errorf("version %d is %s and %w", *v, e.Status, ErrRetired)
	default:
		return Entry{}, fmt.Errorf("version %d is %s and %w", *v, e.Status, ErrNoSuchVersion)
	}
}

// After returns the table as a commit leaves it. It does not alter t.
func (t Table) After(c Commit) Table {
	next := Table{Revision: t.Revision + 1, Control: c.Control, Entries: slices.Clone(t.Entries)}
	for _, e := range c.Entries {
		if i, found := next.find(e.Version); found {
			next.Entries[i] = e
		} else {
			next.Entries = slices.Insert(next.Entries, i, e)
		}
	}
	return next
}
