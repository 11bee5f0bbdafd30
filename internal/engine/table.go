package engine

import (
	"iter"
	"math/bits"
	"slices"
)

// table holds a segment's node records or its edge records. Records are numbered
// on from the segment before; a row is a record's position within its table.
type table struct {
	Base        uint32 `json:"base"`
	Count       uint32 `json:"count"`
	LabelWidth  int    `json:"labelWidth"`
	OffsetWidth int    `json:"offsetWidth"`
	// A width of 0 leaves the column out: every row has this Label, or this Size.
	Label uint32 `json:"label,omitempty"`
	Size  int    `json:"size,omitempty"`

	labels column
	// content has each row's id and coded properties, and offsets says where. An
	// edge's id is left empty if it follows from its ends and label.
	content, offsets column
	// slots is a hash table of ids with linear probing. A used slot has row+1 in
	// its low bits, and part of the hash in those that are left.
	slots column
}

func (t *table) end() uint32 { return t.Base + t.Count }

func (t *table) label(row uint32) uint32 {
	if t.LabelWidth == 0 {
		return t.Label
	}
	return uint32(t.labels.integer(row, t.LabelWidth))
}

func (t *table) raw(row uint32) []byte {
	if t.OffsetWidth == 0 {
		return t.content.bytes(int(row)*t.Size, int(row+1)*t.Size)
	}
	return t.content.bytes(t.offsets.integer(row, t.OffsetWidth), t.offsets.integer(row+1, t.OffsetWidth))
}

// record returns strings that share the table's memory.
func (t *table) record(row uint32) (id, coded string) {
	id, rest := cutText(t.raw(row))
	return id, borrow(rest)
}

func (t *table) rowMask() uint32 { return uint32(uint64(1)<<bits.Len32(t.Count) - 1) }

func firstSlot(hash uint64, slots uint32) uint32 { return uint32((hash >> 32) * uint64(slots) >> 32) }

// candidates yields the rows whose id may have this hash.
func (t *table) candidates(hash uint64) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		size, mask := words(t.slots.data).len(), t.rowMask()
		for i := firstSlot(hash, size); ; i++ {
			if i == size {
				i = 0
			}
			slot := t.slots.word(i)
			if slot == 0 || (slot^uint32(hash))&^mask == 0 && !yield(slot&mask-1) {
				return
			}
		}
	}
}

// batchSize is how many look-ups overlap their cache misses.
const batchSize = 64

// warm draws into the processor's cache what looking up the keys will read. One
// look-up is a chain of misses, each waiting for the last; a batch taken link by
// link waits for many at once. The result is only there to keep the loads.
func (t *table) warm(keys []key) (sink int) {
	var slots [batchSize]uint32
	var offsets [batchSize]int
	size, mask, found := words(t.slots.data).len(), t.rowMask(), 0
	for i, k := range keys {
		slots[i] = words(t.slots.data).at(firstSlot(k.hash, size))
	}
	for i, k := range keys {
		// Nothing here is checked yet, so the probe is short and the row bounded.
		slot, at := slots[i], firstSlot(k.hash, size)
		for end := min(at+8, size-1); slot != 0 && (slot^uint32(k.hash))&^mask != 0 && at < end; {
			at++
			slot = words(t.slots.data).at(at)
		}
		if row := slot&mask - 1; row < t.Count {
			slots[found] = row
			found++
		}
	}
	for i, row := range slots[:found] {
		if offsets[i] = int(row) * t.Size; t.OffsetWidth > 0 {
			offsets[i] = integerAt(t.offsets.data[uint(row)*uint(t.OffsetWidth):], t.OffsetWidth)
		}
	}
	for _, offset := range offsets[:found] {
		if uint(offset) < uint(len(t.content.data)) {
			sink += int(t.content.data[offset])
		}
	}
	return sink
}

// tableDraft collects records in any order.
type tableDraft struct {
	labels  []uint32
	hashes  []uint64
	offsets []int
	content []byte
}

func newTableDraft(capacity int) tableDraft {
	return tableDraft{
		labels:  make([]uint32, 0, capacity),
		hashes:  make([]uint64, 0, capacity),
		offsets: make([]int, 1, capacity+1),
	}
}

func (d *tableDraft) len() int { return len(d.labels) }

// add takes a record whose id has the given hash.
func (d *tableDraft) add(label uint32, hash uint64, raw []byte) {
	if cap(d.content)-len(d.content) < len(raw) && d.len() > 0 {
		// Growing to the likely final size saves copying a large table many times.
		likely := (len(d.content)/d.len() + 2) * (cap(d.labels) - d.len())
		d.content = slices.Grow(d.content, len(raw)+min(likely, 16*len(d.content)))
	}
	d.content = append(d.content, raw...)
	d.labels, d.hashes, d.offsets = append(d.labels, label), append(d.hashes, hash), append(d.offsets, len(d.content))
}

// shape returns an empty table with the narrowest columns that hold the records.
func (d *tableDraft) shape() (t table) {
	if d.len() == 0 {
		return t
	}
	if highest := slices.Max(d.labels); highest == slices.Min(d.labels) {
		t.Label = highest
	} else {
		t.LabelWidth = widthFor(int(highest))
	}
	for i, offset := range d.offsets {
		if offset != i*d.offsets[1] {
			t.OffsetWidth = widthFor(len(d.content))
			return t
		}
	}
	t.Size = d.offsets[1]
	return t
}

// build puts record order.at(row) in each row.
func (d *tableDraft) build(base uint32, order words) table {
	t := d.shape()
	t.Base, t.Count = base, order.len()
	labels := make([]byte, 0, d.len()*t.LabelWidth)
	offsets := appendInteger(make([]byte, 0, (d.len()+1)*t.OffsetWidth), 0, t.OffsetWidth)
	content := make([]byte, 0, len(d.content))
	// As in warm, each link of the chain is taken for a whole batch.
	var spans [batchSize][2]int
	for start := uint32(0); start < t.Count; start += batchSize {
		batch := spans[:min(batchSize, t.Count-start)]
		for j := range batch {
			i := order.at(start + uint32(j))
			if batch[j] = [2]int{int(i) * t.Size, int(i+1) * t.Size}; t.OffsetWidth > 0 {
				batch[j] = [2]int{d.offsets[i], d.offsets[i+1]}
			}
			if t.LabelWidth > 0 {
				labels = appendInteger(labels, int(d.labels[i]), t.LabelWidth)
			}
		}
		for _, span := range batch {
			content = append(content, d.content[span[0]:span[1]]...)
			offsets = appendInteger(offsets, len(content), t.OffsetWidth)
		}
	}
	t.labels.data, t.offsets.data, t.content.data, t.slots.data = labels, offsets, content, d.buildSlots(order, t.rowMask())
	return t
}

func (d *tableDraft) buildSlots(order words, mask uint32) words {
	slots := makeWords(d.len() + d.len()/3 + 1)
	var batch [batchSize]uint64
	for start := uint32(0); start < order.len(); start += uint32(len(batch)) {
		hashes := batch[:min(uint32(len(batch)), order.len()-start)]
		for j := range hashes {
			hashes[j] = d.hashes[order.at(start+uint32(j))]
		}
		for j, hash := range hashes {
			i := firstSlot(hash, slots.len())
			for slots.at(i) != 0 {
				if i++; i == slots.len() {
					i = 0
				}
			}
			slots.set(i, uint32(hash)&^mask|(start+uint32(j)+1))
		}
	}
	return slots
}
