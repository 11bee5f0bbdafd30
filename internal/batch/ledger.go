package batch

import (
	"hash/maphash"
	"math/bits"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/view"
)

// element is a node or an edge: the rules are the same, and a node has no ends.
// The zero element means "none".
type element = graph.Edge

func nodeElement(n graph.Node) element {
	return element{ID: n.ID, Label: n.Label, Properties: n.Properties}
}

func elementNode(e element) graph.Node {
	return graph.Node{ID: e.ID, Label: e.Label, Properties: e.Properties}
}

// baseGraph looks up whole elements in a graph that is nil if empty.
type baseGraph struct{ view.Graph }

func (g baseGraph) find(id string, edge bool) element {
	switch {
	case g.Graph == nil:
		return element{}
	case edge:
		return view.EdgeByID(g.Graph, id)
	}
	return nodeElement(view.NodeByID(g.Graph, id))
}

// ledger holds what the rows so far have made of each node, or each edge, that
// they name. Most elements are just what one row says, and cost 28 bytes here.
type ledger struct {
	log  *rowLog
	seed maphash.Seed
	// A slot is zero, or the low half of an id's hash above its entry's number
	// plus one. There is never a need to grow, since the rows have been counted.
	slots   []uint64
	entries []entry
	merged  []merged
}

type entry struct {
	// content is the position of the row that gives the element whole or removes
	// it, or isMerged with an index into merged.
	content position
	// last is the last row that applied, or zero.
	last position
}

const isMerged position = 1 << 63

// merged is an element that no single row gives.
type merged struct {
	element
	gone bool
	// said is what the latest run of rows with no operation has said, if the run
	// is longer than one row.
	said *claims
}

func newLedger(log *rowLog, rows int64) *ledger {
	return &ledger{log: log, seed: maphash.MakeSeed(), slots: make([]uint64, rows+rows/2+1), entries: make([]entry, 0, rows)}
}

// place is an id's entry, or where it would go.
type place struct {
	entry int // -1 if there is none
	slot  int
	tag   uint64
}

func (l *ledger) hash(id string) uint64 { return maphash.String(l.seed, id) }

// home returns the first place where an id with that hash could go.
func (l *ledger) home(hash uint64) place {
	slot, _ := bits.Mul64(hash, uint64(len(l.slots)))
	return place{entry: -1, slot: int(slot), tag: hash << 32}
}

// seek moves p on to a slot that has its tag, or else to an empty one.
func (l *ledger) seek(p *place) (tagged bool) {
	for ; l.slots[p.slot] != 0; p.slot = l.next(p.slot) {
		if l.slots[p.slot]>>32<<32 == p.tag {
			return true
		}
	}
	return false
}

func (l *ledger) find(id string) place {
	p := l.home(l.hash(id))
	for ; l.seek(&p); p.slot = l.next(p.slot) {
		if entry := int(uint32(l.slots[p.slot])) - 1; l.hasID(entry, id) {
			p.entry = entry
			break
		}
	}
	return p
}

func (l *ledger) next(slot int) int {
	if slot+1 == len(l.slots) {
		return 0
	}
	return slot + 1
}

func (l *ledger) hasID(entry int, id string) bool {
	var scratch []byte
	e, _ := l.at(entry, &scratch)
	return e.ID == id
}

// at returns an entry's element, which has only its id if it is gone. That id
// may lie in scratch.
func (l *ledger) at(entry int, scratch *[]byte) (e element, gone bool) {
	content := l.entries[entry].content
	if content&isMerged != 0 {
		m := &l.merged[content&^isMerged]
		return m.element, m.gone
	}
	var row loggedRow
	l.log.read(content, &row)
	return row.element(row.key(scratch)), row.Op == ingest.Remove
}

func (l *ledger) said(entry int) *claims {
	if content := l.entries[entry].content; content&isMerged != 0 {
		return l.merged[content&^isMerged].said
	}
	return nil
}

// open returns the entry at p, which it makes if there is none.
func (l *ledger) open(p *place) *entry {
	if p.entry < 0 {
		p.entry = len(l.entries)
		l.entries = append(l.entries, entry{})
		l.slots[p.slot] = p.tag | uint64(len(l.entries))
	}
	return &l.entries[p.entry]
}

// setRow makes an element just what the row at the given position says.
func (l *ledger) setRow(p *place, row position) { *l.open(p) = entry{content: row, last: row} }

func (l *ledger) setMerged(p *place, m merged, last position) {
	e := l.open(p)
	m.ID, e.last = strings.Clone(m.ID), last
	if e.content&isMerged != 0 {
		l.merged[e.content&^isMerged] = m
		return
	}
	e.content, l.merged = isMerged|position(len(l.merged)), append(l.merged, m)
}
