package journal

import (
	"context"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
)

// step is one change on the way between two versions.
type step struct {
	Manifest
	undo bool
}

// Diff returns the net change that turns one version into another, at a cost
// that follows the changes between them. Either may be delta.None, and then the
// way leads through the nearest checkpoint. A gap gives ErrMissing.
func (j *Journal) Diff(ctx context.Context, from, to graph.Version) (*delta.Delta, error) {
	var deltas []*delta.Delta
	err := j.walk(ctx, from, to, func(s step, d *delta.Delta) {
		if s.undo {
			d = d.Inverse()
		}
		deltas = append(deltas, d)
	})
	if err != nil {
		return nil, err
	}
	return delta.Compose(deltas...), nil
}

// Touch adds to a set every element that any change between two versions
// mentions, even if a later one put it back as it was.
func (j *Journal) Touch(ctx context.Context, from, to graph.Version, into *delta.Touched) error {
	return j.walk(ctx, from, to, func(_ step, d *delta.Delta) { into.Include(d) })
}

func (j *Journal) walk(ctx context.Context, from, to graph.Version, visit func(step, *delta.Delta)) error {
	steps, err := j.way(ctx, from, to)
	if err != nil {
		return err
	}
	for _, s := range steps {
		d, err := j.read(ctx, s.Manifest)
		if err != nil {
			return err
		}
		visit(s, d)
	}
	return nil
}

// way climbs from both ends to their common ancestor. A parent's number is lower
// than its child's, so the higher end is never that ancestor.
func (j *Journal) way(ctx context.Context, from, to graph.Version) ([]step, error) {
	var up, down []step
	var checkpoints []graph.Version
	listed := false
	for from != to {
		higher := max(from, to)
		if min(from, to) == delta.None && !listed {
			var err error
			if checkpoints, err = j.Checkpoints(ctx); err != nil {
				return nil, err
			}
			listed = true
		}
		root := versionsFolder
		if slices.Contains(checkpoints, higher) {
			root = checkpointsFolder
		}
		m, err := j.manifest(ctx, root, higher)
		if err != nil {
			return nil, err
		}
		if higher == from {
			up, from = append(up, step{m, true}), m.Parent
		} else {
			down, to = append(down, step{m, false}), m.Parent
		}
	}
	slices.Reverse(down)
	return append(up, down...), nil
}
