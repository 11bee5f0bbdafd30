package batch

import (
	"context"
	"fmt"

	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/inorder"
)

func (r *resolver) applyEdges(ctx context.Context) error {
	r.rejects.nextPass()
	standing := newIDSet(r.nodes)
	for i, found := range inorder.Map(len(r.log.chunks), func(i int) survey { return r.survey(i, standing) }) {
		if found.whole != nil && !r.names.built() {
			r.enterWhole(found.whole)
		} else if r.log.chunks[i].edges > 0 {
			for row := range r.log.rows(i) {
				if row.Table.Edges {
					r.rejects.note(row, r.applyEdge(row, found.sound))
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
