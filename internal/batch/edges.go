package batch

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/internal/ingest"
)

func (r *resolver) applyEdges(ctx context.Context) error {
	sound, err := r.soundChunks(ctx)
	if err != nil {
		return err
	}
	r.rejects.nextPass()
	for i, c := range r.log.chunks {
		if !c.edges {
			continue
		}
		for row := range r.log.rows(i) {
			if row.Table.Edges {
				if reason := r.applyEdge(row, sound[i]); reason != "" {
					r.rejects.note(row, reason)
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	r.keepRejected(r.edges, true)
	return nil
}

// soundChunks tells for each chunk whether all its edges end at nodes that the
// batch itself leaves standing. That is most of a first load's checking, and it
// can be done on every core.
func (r *resolver) soundChunks(ctx context.Context) ([]bool, error) {
	sound := make([]bool, len(r.log.chunks))
	standing := newIDSet(r.nodes)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range r.log.chunks {
		if c.edges {
			group.Go(func() error {
				sound[i] = standing.hasEveryEnd(r.log.rows(i))
				return ctx.Err()
			})
		}
	}
	return sound, group.Wait()
}

// nodeRemains reports whether the node is there once all node rows have applied.
func (r *resolver) nodeRemains(id string) bool {
	if p := r.nodes.find(id); p.entry >= 0 {
		_, gone := r.nodes.at(p.entry, nil)
		return !gone
	}
	if r.start.Graph == nil {
		return false
	}
	_, found := r.start.FindNode(id)
	return found
}

// applyEdge returns why the row is refused, or "".
func (r *resolver) applyEdge(row *loggedRow, endsRemain bool) string {
	if row.Problem != "" {
		return row.Problem
	}
	var t target
	if row.ID != "" {
		r.lookUp(&t, r.edges, row.ID)
	} else if reason := r.lookUpByEnds(&t, row); reason != "" {
		return reason
	}
	if row.Op != ingest.Remove {
		if node, by, cut := r.cutBefore(&t, row); cut && row.Op == ingest.Update && by.at > row.at {
			return "" // the edge is about to go with its node
		} else if cut && row.Op == ingest.Update && !r.options.Upsert {
			return fmt.Sprintf("the edge is updated, but it went when its node %s was removed%s", ingest.Quote(node), r.origin(by.at, row))
		} else if cut {
			t.current = element{}
		}
		if !endsRemain {
			if reason := r.checkEnds(row); reason != "" {
				return r.unlessFollowing(row, reason)
			}
		}
	}
	reason := r.apply(&t, row)
	if reason == "" && r.names.built() && t.entry >= 0 {
		r.names.enter(r.edges, t.entry)
	}
	return reason
}

// cutBefore finds a node's removal that took the target away before the row. A
// row that moves the edge off that node saves it, whichever of the two is first.
func (r *resolver) cutBefore(t *target, row *loggedRow) (node string, by removal, cut bool) {
	if len(r.removals) == 0 || !t.exists() {
		return "", removal{}, false
	}
	kept := func(current, given string) string {
		if row.Op == ingest.Add || given == "" || given == current {
			return current
		}
		return ""
	}
	return r.removals.cut(kept(t.current.From, row.From), kept(t.current.To, row.To), t.since, row.at)
}

// checkEnds accepts a node that a later row removes: the edge then goes with it.
func (r *resolver) checkEnds(row *loggedRow) string {
	for _, end := range [...][2]string{{"from", row.From}, {"to", row.To}} {
		id := end[1]
		if id == "" || r.nodeRemains(id) {
			continue
		}
		switch list := r.removals[id]; {
		case len(list) > 0 && list[len(list)-1].at > row.at:
		case len(list) > 0:
			return fmt.Sprintf("the edge runs %s node %s, which has been removed%s", end[0], ingest.Quote(id), r.origin(list[len(list)-1].at, row))
		case r.rejects.hasNode(id):
			return fmt.Sprintf("the edge runs %s node %s, whose row is rejected", end[0], ingest.Quote(id))
		default:
			return fmt.Sprintf("the edge runs %s node %s, which neither exists nor is added", end[0], ingest.Quote(id))
		}
	}
	return ""
}

// unlessFollowing drops a fault that only follows from a node's, in a batch that
// is refused for that already. It would bury the cause.
func (r *resolver) unlessFollowing(row *loggedRow, reason string) string {
	follows := func(id string) bool { return r.rejects.hasNode(id) || r.nodeRemains(id) }
	if r.options.MaxRejects.none() && r.rejects.count > 0 && follows(row.From) && follows(row.To) {
		return ""
	}
	return reason
}
