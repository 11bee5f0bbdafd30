package batch

import (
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
	if id == "" || len(id) > 15 {
		return shortID{}, false
	}
	low, high := id[:min(len(id), 8)], id[min(len(id), 8):]
	return shortID{word(low), word(high) | uint64(len(id))<<56}, true
}

// word packs up to 8 bytes. Copying them to an array and loading that would stall.
func word(s string) (w uint64) {
	for i := range len(s) {
		w = w<<8 | uint64(s[i])
	}
	return w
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

// idCheck looks ids up many at a time, so that their cache misses overlap.
type idCheck struct {
	set     *idSet
	waiting [128]shortID
	n       int
}

// add reports false if this id or an earlier one is known to be missing.
func (c *idCheck) add(id string) bool {
	short, ok := shorten(id)
	if !ok {
		return c.set.hasLong(id)
	}
	c.waiting[c.n] = short
	c.n++
	return c.n < len(c.waiting) || c.settle()
}

// settle reports whether the set has all the ids that are waiting.
func (c *idCheck) settle() bool {
	var homes [len(c.waiting)]int
	var first [len(c.waiting)]shortID
	s, ids := c.set, c.waiting[:c.n]
	c.n = 0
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
