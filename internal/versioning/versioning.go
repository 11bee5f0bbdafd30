// Package versioning says how a stored edge belongs to a version, for writes and
// for reads. It does no I/O.
//
// It turns a plain edge, which has its stored names but belongs to no version,
// into stored copies and back. Vertices are not versioned: a version has those
// that its edges reach.
package versioning

import (
	"fmt"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

// Slot is the place of one version in the stored graph: its stamp under
// timeslice, its letter under labels.
type Slot struct {
	Version graph.Version
	// Letter is one or more capitals under labels, and empty under timeslice.
	Letter string
}

// String names the slot as messages do.
func (s Slot) String() string {
	if s.Letter == "" {
		return fmt.Sprintf("version %d", s.Version)
	}
	return fmt.Sprintf("version %d (label %s)", s.Version, s.Letter)
}

// Forever is the expiry of a live edge.
const Forever = 1<<31 - 1

// Span is what a write reaches: under timeslice the versions from the slot's up
// to but not including Until, under labels the slot alone.
type Span struct {
	Slot
	Until int32
}

// Onwards returns the span of the slot and every later version.
func (s Slot) Onwards() Span { return Span{s, Forever} }

// Alone returns the span of nothing but the slot.
func (s Slot) Alone() Span { return Span{s, int32(s.Version) + 1} }

// Scheme is timeslice or labels.
type Scheme interface {
	// Validate refuses a slot that the scheme cannot store.
	Validate(slot Slot) error
	// Name tells the slot from all others that can be stored with it.
	Name(slot Slot) string
	// Stamp returns the copy of a plain edge that starts at the slot.
	Stamp(plain graph.Edge, slot Slot) graphclient.Edge
	// Plain is the inverse of Stamp.
	Plain(e graphclient.Edge) graph.Edge
	// Shown reports whether some, and whether all, of the span has the edge.
	Shown(e graphclient.Edge, span Span) (some, all bool)
	// Filter passes at least the slot's edges with the given plain labels, or with
	// any label if none is given.
	Filter(slot Slot, labels []string) graphclient.EdgeFilter
	// Set adds to m what makes the span show want, or nothing if want is zero,
	// given the stored copies with its key. No version outside the span changes.
	Set(m *graphclient.Mutation, span Span, copies []graphclient.Edge, want graph.Edge)
	// Needed reports whether pruning must leave the edge.
	Needed(e graphclient.Edge, keep []Slot) bool
	// Weave confines steps on the plain graph to the slot. Edge labels may be
	// tested only for equality, and the results have stored labels and ids.
	Weave(steps []traversal.Step, slot Slot) []traversal.Step
	// PlainLabel returns the plain label for a stored one.
	PlainLabel(stored string) string
}

// Named returns the scheme that --layout names.
func Named(name string) (Scheme, error) {
	switch name {
	case "timeslice":
		return timeslice{}, nil
	case "labels":
		return labels{}, nil
	default:
		return nil, fmt.Errorf("unknown layout %q: use timeslice or labels", name)
	}
}

// Shows reports whether the slot has the edge.
func Shows(s Scheme, e graphclient.Edge, slot Slot) bool {
	some, _ := s.Shown(e, slot.Alone())
	return some
}

// rewrite replaces each step, at every depth, by what replace makes of it and
// of the shape that flows into it.
func rewrite(steps []traversal.Step, in traversal.Shape, replace func(traversal.Step, traversal.Shape) []traversal.Step) []traversal.Step {
	var woven []traversal.Step
	for i, step := range steps {
		step.Branches = nil
		for _, branch := range steps[i].Branches {
			step.Branches = append(step.Branches, rewrite(branch, in, replace))
		}
		woven = append(woven, replace(step, in)...)
		in = traversal.After(in, steps[i:i+1])
	}
	return woven
}
