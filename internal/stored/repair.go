package stored

import (
	"context"
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/versioning"
	"github.com/graphver/graphver/internal/view"
)

// Repair makes a slot equal to want, marks it, and returns what differed. The
// other slots in keep show what they showed, unless they shared the damage. What
// it leaves unreached is for PruneAll.
//
// Under timeslice the highest of slot and keep is taken to be the last version
// written, on which the next Publish builds.
func (w *Writer) Repair(ctx context.Context, slot Slot, want view.Graph, keep []Slot) (found []Difference, err error) {
	err = w.within(ctx, "repair "+slot.String()+" in the graph database", []Slot{slot}, func(s *session) (err error) {
		if found, err = s.mend(ctx); err != nil {
			return err
		}
		span, watched := slot.Onwards(), slot.Onwards()
		for _, other := range keep {
			if other.Version > slot.Version {
				span.Until, watched = min(span.Until, int32(other.Version)), slot.Alone()
			}
		}
		c, err := s.compare(ctx, watched, want)
		if err != nil {
			return err
		}
		found = append(found, c.differences(slot)...)
		if len(c.nodes)+len(c.edges) > 0 {
			if err := c.rewrite(ctx, span, keep); err != nil {
				return err
			}
		}
		return s.mark(ctx, slot)
	})
	return found, err
}

// mend puts right the damage that only the database itself can see.
func (s *session) mend(ctx context.Context) ([]Difference, error) {
	found, err := s.audit(ctx)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return found, s.client.(graphclient.Auditor).Mend(ctx, s.fence)
}

func (c *comparison) rewrite(ctx context.Context, span versioning.Span, keep []Slot) error {
	held, _ := c.held()
	for _, other := range append(held, span.Slot) {
		// A timeslice write reaches the versions up to the next one that is kept.
		covered := span.Letter == "" && other.Version > span.Version && other.Version < graph.Version(span.Until)
		if other == span.Slot || covered && !slices.Contains(keep, other) {
			if err := c.unmark(ctx, other); err != nil {
				return err
			}
		}
	}
	r := reconciler{session: c.session, span: span, distrusts: true}
	r.sink = func(ctx context.Context, m graphclient.Mutation) error {
		if err := c.want.Err(); err != nil {
			return err
		}
		return c.write(ctx, m)
	}
	for _, id := range slices.Sorted(maps.Keys(c.nodes)) {
		if err := r.node(ctx, delta.NodeChange{Old: graph.Node{ID: id}, New: view.NodeByID(c.want, id)}); err != nil {
			return err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(c.edges)) {
		_, wanted := c.wantedEdge(key)
		if err := r.edge(ctx, graph.Edge{ID: key, From: wanted.From}, wanted); err != nil {
			return err
		}
	}
	return r.flush(ctx, true)
}
