package batch

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"math/rand/v2"
)

// idSet is the ids of the nodes that a ledger leaves standing. A short id lies in
// its slot, so a look-up costs one cache miss where the ledger's costs three.
type idSet struct {
	nodes *ledger
	seed  shortID
	slots []shortID
}

// shortID is up to 15 bytes and their number. It is never zero.
type shortID [2]uint64

func shorten(id string) (shortID, bool) {
	var padded [16]byte
	if id == "" || len(id) >= len(padded) {
		return shortID{}, false
	}
	copy(padded[:], id)
	return shortID{binary.LittleEndian.Uint64(padded[:]), binary.LittleEndian.Uint64(padded[8:]) | uint64(len(id))<<56}, true
}

func newIDSet(nodes *ledger) *idSet {
	s := &idSet{nodes: nodes, seed: shortID{rand.Uint64(), rand.Uint64()}, slots: make([]shortID, 2*len(nodes.entries)+1)}
	for i := range nodes.entries {
		node, gone := nodes.at(i, nil)
		if short, ok := shorten(node.ID); ok && !gone {
			*s.slot(short, s.home(short)) = short
		}
	}
	return s
}

func (s *idSet) home(id shortID) int {
	high, low := bits.Mul64(id[0]^s.seed[0], id[1]^s.seed[1])
	slot, _ := bits.Mul64((high^low)*0x9e3779b97f4a7c15, uint64(len(s.slots)))
	return int(slot)
}

// slot returns the slot that holds id, or the empty one where it would go.
func (s *idSet) slot(id shortID, home int) *shortID {
	for i := home; ; i++ {
		if i == len(s.slots) {
			i = 0
		}
		if s.slots[i] == id || s.slots[i] == (shortID{}) {
			return &s.slots[i]
		}
	}
}

// hasEveryEnd looks ids up many at a time, so that their cache misses overlap.
func (s *idSet) hasEveryEnd(rows iter.Seq[*loggedRow]) bool {
	waiting := make([]shortID, 0, 128)
	for row := range rows {
		if !row.Table.Edges {
			continue
		}
		for _, id := range [...]string{row.From, row.To} {
			if short, ok := shorten(id); ok {
				waiting = append(waiting, short)
			} else if !s.hasLong(id) {
				return false
			}
		}
		if len(waiting)+2 > cap(waiting) {
			if !s.hasAll(waiting) {
				return false
			}
			waiting = waiting[:0]
		}
	}
	return s.hasAll(waiting)
}

func (s *idSet) hasAll(ids []shortID) bool {
	var homes [128]int
	var first [128]shortID
	for i, id := range ids {
		homes[i] = s.home(id)
		first[i] = s.slots[homes[i]]
	}
	for i, id := range ids {
		if first[i] != id && *s.slot(id, homes[i]) != id {
			return false
		}
	}
	return true
}

func (s *idSet) hasLong(id string) bool {
	p := s.nodes.find(id)
	if p.entry < 0 {
		return false
	}
	_, gone := s.nodes.at(p.entry, nil)
	return !gone
}
