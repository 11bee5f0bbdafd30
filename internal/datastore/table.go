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
	// Paused says why the schedule takes no batch, or is empty.
	Paused string `json:"paused,omitempty"`
}

// Placement says where and how the versions are stored. It lives in the table
// so that a migration switches every reader with one commit.
type Placement struct {
	// Graph is the database's URL without secrets, or "none".
	Graph  string `json:"graph"`
	Layout string `json:"layout"`
	State  string `json:"state"`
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
	Batch       string    `json:"batch,omitempty"`
	BatchDigest string    `json:"batchDigest,omitempty"`
	Started     time.Time `json:"started,omitzero"`
	Finished    time.Time `json:"finished,omitzero"`
	Retired     time.Time `json:"retired,omitzero"`
	Pinned      bool      `json:"pinned,omitempty"`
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
