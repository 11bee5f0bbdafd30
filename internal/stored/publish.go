package stored

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
)

// Publish writes a version into a slot and marks it. The delta starts from the
// slot's base: under timeslice the last version written, even if that was rolled
// back; under labels what the letter held. Under labels it also drops the
// vertices that lose their last edge.
func (w *Writer) Publish(ctx context.Context, slot Slot, d *delta.Delta) error {
	return w.within(ctx, "write "+slot.String()+" to the graph database", []Slot{slot}, func(s *session) error {
		return s.publish(ctx, slot, d)
	})
}

func (s *session) publish(ctx context.Context, slot Slot, d *delta.Delta) error {
	r := reconciler{session: s, span: slot.Onwards(), sweeps: slot.Letter != ""}
	r.sink = func(ctx context.Context, m graphclient.Mutation) error {
		if m.Len() > len(m.DropVertices) {
			if err := s.unmark(ctx, slot); err != nil {
				return err
			}
		}
		return s.write(ctx, m)
	}
	if err := r.run(ctx, d); err != nil {
		return err
	}
	return s.mark(ctx, slot)
}

// Erase undoes a Publish of the same delta that stopped anywhere, or finished.
// The slot is back at its base, and unmarked. Under timeslice it must be the
// last one written.
func (w *Writer) Erase(ctx context.Context, slot Slot, d *delta.Delta) error {
	return w.within(ctx, "erase "+slot.String()+" from the graph database", []Slot{slot}, func(s *session) error {
		if err := s.unmark(ctx, slot); err != nil {
			return err
		}
		r := reconciler{session: s, span: slot.Onwards(), sink: s.write, sweeps: true}
		return r.run(ctx, d.Inverse())
	})
}

// Load is Publish of a whole graph into slots that are empty: one under
// timeslice, any number of letters under labels. Into an empty database it takes
// the fastest way there is.
func (w *Writer) Load(ctx context.Context, d *delta.Delta, slots ...Slot) error {
	return w.within(ctx, "load the graph database", slots, func(s *session) error {
		if counts := d.Nodes.Counts().Plus(d.Edges.Counts()); counts.Updated+counts.Removed > 0 {
			return errors.New("a first load can only add")
		}
		empty := true
		err := s.reader.ScanVertices(ctx, func(graphclient.Vertex) bool { empty = false; return false })
		if err == nil && empty {
			err = s.bulkLoad(ctx, d, slots)
		}
		for i := 0; i < len(slots) && err == nil; i++ {
			if empty {
				err = s.mark(ctx, slots[i])
			} else {
				err = s.publish(ctx, slots[i], d)
			}
		}
		return err
	})
}

func (s *session) bulkLoad(ctx context.Context, d *delta.Delta, slots []Slot) error {
	for _, slot := range slots {
		if err := s.unmark(ctx, slot); err != nil {
			return err
		}
	}
	nodes, edges := delta.ByID(&d.Nodes), delta.ByID(&d.Edges)
	vertices := func(yield func(graphclient.Vertex) bool) {
		for c := range nodes {
			for _, v := range s.neededVertices(c.New, nil) {
				if !yield(v) {
					return
				}
			}
		}
	}
	return s.client.Load(ctx, s.fence, vertices, s.firstEdges(nodes, edges, slots))
}

// firstEdges yields one slot after another, each by id, so that what a query reads
// lies together and an index on ids is built from sorted runs.
func (s *Store) firstEdges(nodes iter.Seq[delta.NodeChange], edges iter.Seq[delta.EdgeChange], slots []Slot) iter.Seq[graphclient.Edge] {
	return func(yield func(graphclient.Edge) bool) {
		for _, slot := range slots {
			for c := range nodes {
				for _, tie := range s.model.Ties(c.New.ID, s.model.StateIDs(c.New)[0]) {
					if !yield(s.scheme.Stamp(tie, slot)) {
						return
					}
				}
			}
			for c := range edges {
				if !yield(s.scheme.Stamp(s.model.Plain(c.New), slot)) {
					return
				}
			}
		}
	}
}

// Check reads back the elements that the last Publish into the slot touched, and
// wraps ErrMismatch if one of them is not as the delta leaves it.
func (w *Writer) Check(ctx context.Context, slot Slot, d *delta.Delta) error {
	return w.within(ctx, "read "+slot.String()+" back", []Slot{slot}, func(s *session) error {
		r := reconciler{session: s, span: slot.Onwards(), sink: refuseWrites}
		return r.run(ctx, d)
	})
}

func refuseWrites(_ context.Context, m graphclient.Mutation) error {
	switch edges := slices.Concat(m.PutEdges, m.Restamp, m.DropEdges); {
	case len(m.PutVertices) > 0:
		return fmt.Errorf("%w, first at the stored vertex %q", ErrMismatch, m.PutVertices[0].ID)
	case len(edges) > 0:
		return fmt.Errorf("%w, first at the stored edge %q", ErrMismatch, edges[0].EdgeID)
	default:
		return nil
	}
}

// CheckAll reads whole slots back in one scan, and wraps ErrMismatch if one of
// them does not have the given counts and checksum.
func (w *Writer) CheckAll(ctx context.Context, want delta.Summary, slots ...Slot) error {
	return w.within(ctx, "read the graph back", slots, func(s *session) error {
		tallies, err := s.tally(ctx, slots)
		for i := 0; i < len(tallies) && err == nil; i++ {
			err = tallies[i].check(want, slots[i])
		}
		return err
	})
}
