package batch

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/view"
)

// lookUpByEnds finds the edge that a row with no id names: the one with the id
// that follows from the row's key, or else the only one that has that key under
// an id of its own. If there is none, the target is a new edge.
func (r *resolver) lookUpByEnds(t *target, row *loggedRow) string {
	r.lookUp(t, r.edges, row.key(&r.idScratch))
	if r.start.Graph == nil && !r.mixedKeys || t.exists() && hasKey(t.current, row) && !r.isCut(t, row) {
		return ""
	}
	derived := *t
	live, cut := r.edgesWithKey(row)
	switch {
	case len(live) > 1:
		slices.Sort(live)
		return fmt.Sprintf("the row has no id, and %d edges fit it, among them %s and %s; give the id, or use --edge-key with a column that tells them apart",
			len(live), ingest.Quote(live[0]), ingest.Quote(live[1]))
	case len(live) == 1:
		r.lookUp(t, r.edges, live[0])
	case len(cut) > 0 && (row.Op == ingest.Remove || row.Op == ingest.Update && !r.options.Upsert):
		r.lookUp(t, r.edges, slices.Min(cut))
	default:
		r.lookUp(t, r.edges, derived.id)
		if t.exists() && !hasKey(t.current, row) {
			if row.Op != ingest.Remove && (row.Op != ingest.Update || r.options.Upsert) && !r.isCut(t, row) {
				return "the row has no id, and the one that follows from its ends and label belongs to another edge; give it an id"
			}
			t.current = element{}
		}
		t.removedByRow = t.removedByRow || r.names.removed[derived.id]
		return ""
	}
	if row.Op == ingest.Remove {
		r.names.noteRemoved(derived.id)
	}
	return ""
}

func hasKey(e element, row *loggedRow) bool {
	if e.From != row.From || e.To != row.To || e.Label != row.label() {
		return false
	}
	for _, column := range row.Table.Key {
		if keyPart(e.Properties, column) != keyPart(row.Properties, column) {
			return false
		}
	}
	return true
}

func (r *resolver) isCut(t *target, row *loggedRow) bool {
	_, _, cut := r.removals.cut(t.current.From, t.current.To, t.since, row.at)
	return cut
}

// edgesWithKey returns the ids of the edges that have the row's key: those that
// are there, and those that went with a node.
func (r *resolver) edgesWithKey(row *loggedRow) (live, cut []string) {
	var ids []string
	if r.start.Graph != nil {
		ids = r.names.inBase(r.start.Graph, row)
	}
	if r.mixedKeys {
		ids = append(ids, r.names.inBatch(r.edges, row)...)
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		var t target
		switch r.lookUp(&t, r.edges, id); {
		case !t.exists() || !hasKey(t.current, row):
		case r.isCut(&t, row):
			cut = append(cut, id)
		default:
			live = append(live, id)
		}
	}
	return live, cut
}

// edgeNames finds edges by their ends and label. It may offer edges that no
// longer fit, and is built only if a row needs it.
type edgeNames struct {
	// newest maps the hash of ends and label to a chain in links, plus one.
	newest map[uint64]uint32
	links  []link
	// hubs holds the edges of base nodes that have many, by the node they lead to.
	hubs map[hub][]view.Hop
	hops []view.Hop
	// removed holds the keys by which rows have removed edges with other ids, so
	// that a repeat of such a row is known.
	removed map[string]bool
	scratch []byte
}

type link struct{ entry, older uint32 }

type hub struct {
	node  view.Ref
	label string
}

// hubDegree is where sorting a node's edges once beats going through them for each row.
const hubDegree = 64

func (n *edgeNames) built() bool { return n.newest != nil }

func (n *edgeNames) noteRemoved(key string) {
	if n.removed == nil {
		n.removed = map[string]bool{}
	}
	n.removed[strings.Clone(key)] = true
}

func hashEnds(l *ledger, from, label, to string) uint64 {
	return maphash.Comparable(l.seed, [...]string{from, label, to})
}

func (n *edgeNames) enter(l *ledger, entry int) {
	e, gone := l.at(entry, &n.scratch)
	hash := hashEnds(l, e.From, e.Label, e.To)
	if newest := n.newest[hash]; !gone && (newest == 0 || n.links[newest-1].entry != uint32(entry)) {
		n.links = append(n.links, link{uint32(entry), newest})
		n.newest[hash] = uint32(len(n.links))
	}
}

func (n *edgeNames) inBatch(l *ledger, row *loggedRow) (ids []string) {
	if !n.built() {
		n.newest = map[uint64]uint32{}
		for entry := range l.entries {
			n.enter(l, entry)
		}
	}
	for at := n.newest[hashEnds(l, row.From, row.label(), row.To)]; at != 0; at = n.links[at-1].older {
		if e, gone := l.at(int(n.links[at-1].entry), &n.scratch); !gone && hasKey(e, row) {
			ids = append(ids, strings.Clone(e.ID))
		}
	}
	return ids
}

func (n *edgeNames) inBase(base view.Graph, row *loggedRow) (ids []string) {
	from, hasFrom := base.FindNode(row.From)
	to, hasTo := base.FindNode(row.To)
	if !hasFrom || !hasTo {
		return nil
	}
	for _, hop := range n.hopsTowards(base, hub{from, row.label()}, to) {
		if hop.Node == to {
			ids = append(ids, base.ID(hop.Edge))
		}
	}
	return ids
}

// hopsTowards returns a node's edges, or at least those that lead to the other.
func (n *edgeNames) hopsTowards(base view.Graph, from hub, to view.Ref) []view.Hop {
	byNode := func(a, b view.Hop) int { return cmp.Compare(a.Node, b.Node) }
	hops, known := n.hubs[from]
	if !known {
		if n.hops = base.AppendHops(n.hops[:0], from.node, view.Out, []string{from.label}); len(n.hops) < hubDegree {
			return n.hops
		}
		if n.hubs == nil {
			n.hubs = map[hub][]view.Hop{}
		}
		hops = slices.Clone(n.hops)
		slices.SortFunc(hops, byNode)
		n.hubs[from] = hops
	}
	start, _ := slices.BinarySearchFunc(hops, view.Hop{Node: to}, byNode)
	end, _ := slices.BinarySearchFunc(hops, view.Hop{Node: to + 1}, byNode)
	return hops[start:end]
}
