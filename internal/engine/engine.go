// Package engine holds the retained versions of a graph in one structure, which
// it can save as an image and map back at a cost that does not grow with the graph.
//
// Each state of a node or an edge is one record in an immutable segment. A new
// version adds a small segment with the records that it needs, and a step: the
// numbers of the records that it hides or shows again. Replaying the steps up to
// a version gives one bit a record, and that bitmap is all that the version has
// of its own. Segments are merged in tiers, which drops the records that no
// version sees.
//
// Nothing is ever altered, so readers take no lock and wait for no writer.
package engine

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

var (
	// ErrDamaged means that the image is not as it was written.
	ErrDamaged = errors.New("the engine's image is damaged")
	// ErrMismatch means that a delta was not made for the version it was applied to.
	ErrMismatch = errors.New("the change does not fit")
)

// Engine is an immutable set of versions: a change returns another Engine, which
// shares nearly everything with this one. The zero Engine is empty.
type Engine struct {
	segments  []*segment
	versions  []version // by ascending number
	snapshots []func() *Snapshot
	names     names
	health    health
}

type version struct {
	Number graph.Version `json:"number"`
	Step   int           `json:"step"`
	delta.Summary
}

func assemble(segments []*segment, versions []version) *Engine {
	e := &Engine{segments: segments, versions: versions}
	for _, seg := range segments {
		for _, name := range seg.names {
			e.names.intern(name)
		}
	}
	for _, v := range versions {
		e.snapshots = append(e.snapshots, sync.OnceValue(func() *Snapshot { return e.snapshotOf(v) }))
	}
	return e
}

func (e *Engine) find(v graph.Version) (int, bool) {
	return slices.BinarySearchFunc(e.versions, v, func(held version, v graph.Version) int { return int(held.Number - v) })
}

// Versions returns the numbers of the versions in ascending order.
func (e *Engine) Versions() []graph.Version {
	numbers := make([]graph.Version, len(e.versions))
	for i, v := range e.versions {
		numbers[i] = v.Number
	}
	return numbers
}

// Summary returns a version's counts and checksum, if the engine has it.
func (e *Engine) Summary(v graph.Version) (delta.Summary, bool) {
	if i, found := e.find(v); found {
		return e.versions[i].Summary, true
	}
	return delta.Summary{}, v == delta.None
}

// Snapshot returns a version, if the engine has it. Every engine has delta.None.
func (e *Engine) Snapshot(v graph.Version) (*Snapshot, bool) {
	if v == delta.None {
		return e.snapshotOf(version{Number: v, Step: beforeFirstStep}), true
	}
	if i, found := e.find(v); found {
		return e.snapshots[i](), true
	}
	return nil, false
}

// Err returns the damage that a read of any version has found.
func (e *Engine) Err() error { return e.health.err() }

// Size returns the bytes that the segments take, on the heap or mapped.
func (e *Engine) Size() (size int64) {
	for _, seg := range e.segments {
		size += int64(seg.size())
	}
	return size
}

// Apply returns the engine with one more version, v, which d makes of base. The
// base is any version that the engine has, or delta.None.
func (e *Engine) Apply(base, v graph.Version, d *delta.Delta) (*Engine, error) {
	from, found := e.Snapshot(base)
	if !found {
		return nil, fmt.Errorf("apply version %d: the engine does not have its base, version %d", v, base)
	}
	position, found := e.find(v)
	if found {
		return nil, fmt.Errorf("apply version %d: the engine has it already", v)
	}
	added := version{Number: v, Step: e.lastStep() + 1}
	var seg *segment
	err := e.health.attempt(func() (err error) {
		seg, added.Summary, err = e.extend(from, d)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("apply version %d: %w", v, err)
	}
	return assemble(append(slices.Clip(e.segments), seg), slices.Insert(slices.Clone(e.versions), position, added)), nil
}

// Retain returns the engine without the versions that keep rejects, and with
// its segments merged where that is due.
func (e *Engine) Retain(keep func(graph.Version) bool) (*Engine, error) {
	if err := e.Err(); err != nil {
		return nil, err
	}
	kept := e
	if versions := slices.DeleteFunc(slices.Clone(e.versions), func(v version) bool { return !keep(v.Number) }); len(versions) < len(e.versions) {
		kept = assemble(e.segments, versions)
	}
	err := e.health.attempt(func() error {
		if first, due := kept.dueMerge(); due {
			kept = assemble(kept.merge(first), kept.versions)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("merge segments: %w", err)
	}
	return kept, nil
}

func (e *Engine) lastStep() int { return lastStep(e.segments) }
