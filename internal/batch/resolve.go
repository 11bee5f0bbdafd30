package batch

import (
	"context"
	"fmt"
	"strings"

	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/view"
)

// resolver applies a batch to one base. It takes all the node rows and then all
// the edge rows, which lets an edge come before its nodes; where order between
// the two matters, it compares positions.
type resolver struct {
	*Batch
	summary delta.Summary
	// before is the graph that the change is measured from, and start the one that
	// the rows apply to: the same, or nothing for a snapshot.
	before, start baseGraph

	nodes, edges *ledger
	removals     removals
	names        edgeNames
	rejects      *rejects

	idScratch, currentScratch []byte
}

func newResolver(b *Batch, base view.Graph, summary delta.Summary) *resolver {
	r := &resolver{
		Batch: b, summary: summary, removals: removals{}, rejects: newRejects(b),
		nodes: newLedger(&b.log, b.nodeRows), edges: newLedger(&b.log, b.edgeRows),
	}
	if summary != (delta.Summary{}) {
		r.before.Graph = base
	}
	if !b.options.Full {
		r.start = r.before
	}
	return r
}

func (r *resolver) resolve(ctx context.Context) (*Result, error) {
	if err := r.applyNodes(ctx); err != nil {
		return nil, err
	}
	if err := r.applyEdges(ctx); err != nil {
		return nil, err
	}
	result, err := r.rejects.verdict()
	if err != nil {
		return nil, err
	}
	if result.Delta, err = r.netChange(ctx); err != nil || r.replayed {
		return result, err
	}
	checks, err := r.options.Guards.Run(r.summary, result.Delta, r.options.Full)
	result.Checks = append(result.Checks, checks...)
	return result, err
}

func (r *resolver) applyNodes(ctx context.Context) error {
	for i, c := range r.log.chunks {
		if c.nodes == 0 {
			continue
		}
		for row := range r.log.rows(i) {
			if !row.Table.Edges {
				r.rejects.note(row, r.applyNode(row))
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	r.keepRejected(r.nodes, false)
	return nil
}

// target is the element that a row names, as the row finds it.
type target struct {
	ledger *ledger
	place
	id      string
	current element
	// since is the last row that applied to it, or zero.
	since position
	// removedByRow holds if that row removed it.
	removedByRow bool
}

func (r *resolver) lookUp(t *target, l *ledger, id string) {
	*t = target{ledger: l, place: l.find(id), id: id}
	if t.entry < 0 {
		if r.start.Graph != nil {
			t.current = r.start.find(id, l == r.edges)
		}
		return
	}
	t.since = l.entries[t.entry].last
	if t.current, t.removedByRow = l.at(t.entry, &r.currentScratch); t.removedByRow {
		t.current = element{}
	}
}

func (t *target) exists() bool { return t.current.ID != "" }

// applyNode returns why the row is refused, or "".
func (r *resolver) applyNode(row *loggedRow) string {
	if row.Problem != "" {
		return row.Problem
	}
	var t target
	r.lookUp(&t, r.nodes, row.ID)
	existed := t.exists()
	reason := r.apply(&t, row)
	switch {
	case reason != "":
	case existed && row.Op == ingest.Remove:
		r.removals.add(row.ID, row.at)
	case t.removedByRow && row.Op != ingest.Remove:
		r.removals.comeBack(row.ID, row.at, r.files)
	}
	return reason
}

// apply changes the target as the row asks, or returns why it cannot.
func (r *resolver) apply(t *target, row *loggedRow) string {
	switch {
	case row.Op == ingest.Remove && t.exists():
		t.setWhole(row)
	case row.Op == ingest.Remove:
		if !t.removedByRow && !r.options.Upsert {
			return r.missing(row)
		}
	case t.exists():
		return r.change(t, row)
	case row.Op == ingest.Update && !r.options.Upsert:
		return r.missing(row)
	case row.Table.Edges && (row.From == "" || row.To == ""):
		return "the edge does not exist, and a new one needs both from and to"
	default:
		t.setWhole(row)
	}
	return ""
}

// setWhole makes the target just what the row says.
func (t *target) setWhole(row *loggedRow) {
	// The row stands for the element only if the id can be had from it.
	if row.ID != "" || !t.exists() {
		t.ledger.setRow(&t.place, row.at)
	} else {
		t.ledger.setMerged(&t.place, merged{element: row.element(t.id), gone: row.Op == ingest.Remove}, row.at)
	}
}

func (r *resolver) missing(row *loggedRow) string {
	reason := fmt.Sprintf("the %s is %s, but it does not exist", kindOf(row), row.Op)
	if r.options.Full {
		return reason + " in this snapshot; a file of changes is ingested without --full"
	}
	return reason + " (--upsert accepts this)"
}

func kindOf(row *loggedRow) string {
	if row.Table.Edges {
		return "edge"
	}
	return "node"
}

// change applies a row to an element that exists.
func (r *resolver) change(t *target, row *loggedRow) string {
	next := merged{element: r.patched(t.current, row)}
	next.ID = t.id
	if row.Op == ingest.Add && !r.options.Upsert && next.element != t.current {
		return fmt.Sprintf("the %s is added, but it exists%s with other content: %s (--upsert accepts this)",
			kindOf(row), r.origin(t.since, row), difference(t.current, next.element))
	}
	if row.Op == ingest.Put && t.since != 0 {
		var previous loggedRow
		if r.log.read(t.since, &previous); previous.Op == ingest.Put {
			if sameContent(&previous, row) {
				t.ledger.entries[t.entry].last = row.at
				return ""
			}
			var reason string
			if next.said, reason = r.agree(t, &previous, row); reason != "" {
				return reason
			}
			next.Properties = gather(t.current.Properties, next.Properties, row.Table.Sets)
		}
	}
	t.ledger.setMerged(&t.place, next, row.at)
	return ""
}

func sameContent(a, b *loggedRow) bool {
	return a.Table == b.Table && a.From == b.From && a.To == b.To && a.Label == b.Label && a.Properties == b.Properties
}

// origin names an earlier row, as seen from a later one.
func (r *resolver) origin(earlier position, later *loggedRow) string {
	if earlier == 0 {
		return ""
	}
	var row loggedRow
	if r.log.read(earlier, &row); row.Table.File == later.Table.File {
		return fmt.Sprintf(" (line %d)", row.Line)
	}
	return fmt.Sprintf(" (%s:%d)", row.Table.File, row.Line)
}

// keepRejected spares the elements that a snapshot names only in bad rows:
// leaving out a row must not remove anything.
func (r *resolver) keepRejected(l *ledger, edges bool) {
	if !r.options.Full || r.before.Graph == nil {
		return
	}
	var row loggedRow
	for _, at := range r.rejects.positions() {
		if r.log.read(at, &row); row.Table.Edges != edges {
			continue
		}
		id := strings.Clone(row.key(&r.idScratch))
		p, kept := l.find(id), r.before.find(id, edges)
		if p.entry < 0 && kept.ID != "" && (!edges || r.nodeRemains(kept.From) && r.nodeRemains(kept.To)) {
			l.setMerged(&p, merged{element: kept}, 0)
		}
	}
}
