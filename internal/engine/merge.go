package engine

import (
	"math"
	"slices"

	"github.com/zeebo/xxh3"
)

const (
	// A segment is merged with those after it once they weigh this many times as
	// much, so a record is copied once each time its segment grows fourfold.
	tierRatio = 3
	// Everything is merged once one record in this many is seen by no version.
	garbageRatio = 4
)

// dueMerge returns the first of the segments that should now be merged.
func (e *Engine) dueMerge() (first int, due bool) {
	total := int64(recordCount(e.segments, nodes)) + int64(recordCount(e.segments, edges))
	if len(e.segments) > 0 && (len(e.versions) == 0 || garbageRatio*(total-e.mostRecordsSeen()) > total) {
		return 0, true
	}
	later := 0
	for i, seg := range slices.Backward(e.segments) {
		weight := 1 + int(seg.Tables[nodes].Count) + int(seg.Tables[edges].Count) + int(words(seg.flips.data).len())
		if later >= tierRatio*weight {
			first, due = i, true
		}
		later += weight
	}
	return first, due
}

// mostRecordsSeen bounds the number of records that some version sees, without
// reading any: between two versions no more appear than the steps add or flip.
func (e *Engine) mostRecordsSeen() int64 {
	sizes := map[int]int64{}
	for _, v := range e.versions {
		sizes[v.Step] = v.Nodes + v.Edges
	}
	var seen, changed, previous int64
	for _, seg := range e.segments {
		changed += int64(seg.Tables[nodes].Count) + int64(seg.Tables[edges].Count)
		for _, st := range seg.Steps {
			changed += int64(st.Flips[edges][1] - st.Flips[nodes][0])
			if size, held := sizes[st.Number]; held {
				// Appeared + vanished <= changed, and appeared - vanished = size - previous.
				seen += min(size, (changed+size-previous)/2)
				changed, previous = 0, size
			}
		}
	}
	return seen
}

const dropped = math.MaxUint32

// merger joins the last segments into one. No other segment names their records,
// so it may renumber them.
type merger struct {
	records
	before []*segment // those that stay
	steps  []int      // those of the versions in the merged segments
	seg    *segment
	// numbers has each merged record's new number, or dropped.
	numbers [kinds][]uint32
	// homes has the new home for each old one among the merged records.
	homes []uint32
}

// merge returns the segments with those from first on merged.
func (e *Engine) merge(first int) []*segment {
	m := merger{records: records{e, e.segments}, before: slices.Clip(e.segments[:first]), seg: newSegment()}
	for _, v := range e.versions {
		if v.Step > lastStep(m.before) {
			m.steps = append(m.steps, v.Step)
		}
	}
	if len(m.steps) == 0 {
		return m.before
	}
	slices.Sort(m.steps)
	var names []string
	for _, seg := range e.segments[first:] {
		names = append(names, seg.names...)
	}
	m.seg.setNames(names)
	unseen := m.unseen()
	m.copyNodes(unseen[nodes])
	m.copyEdges(unseen[edges])
	m.copySteps()
	return append(m.before, m.seg)
}

// hiddenAt covers all the records, those that came after the step too.
func (m *merger) hiddenAt(step int) [kinds]bitmap {
	_, hidden := replay(m.segments, step)
	for k := range kinds {
		hidden[k] = hidden[k].padded(recordCount(m.segments, k))
	}
	return hidden
}

func (m *merger) unseen() [kinds]bitmap {
	unseen := m.hiddenAt(m.steps[0])
	for _, step := range m.steps[1:] {
		for k, hidden := range m.hiddenAt(step) {
			for w, word := range hidden.words {
				unseen[k].words[w] &= word
			}
		}
	}
	return unseen
}

func (m *merger) begin(k kind) (base uint32, draft tableDraft) {
	base = recordCount(m.before, k)
	m.numbers[k] = slices.Repeat([]uint32{dropped}, int(recordCount(m.segments, k)-base))
	return base, newTableDraft(len(m.numbers[k]))
}

func (m *merger) copyNodes(unseen bitmap) {
	base, draft := m.begin(nodes)
	m.homes = slices.Clone(m.numbers[nodes])
	var homes words
	for record := range unseen.unset(base) {
		seg, row := locate(m.segments, nodes, record)
		number, home, t := base+homes.len(), seg.home(row), &seg.Tables[nodes]
		m.numbers[nodes][record-base] = number
		if home >= base && m.homes[home-base] == dropped {
			m.homes[home-base] = number
		}
		homes = homes.plus(m.home(home))
		id, _ := t.record(row)
		draft.add(t.label(row), xxh3.HashString(id), t.raw(row))
	}
	m.seg.setNodes(base, &draft, homes)
}

func (m *merger) home(old uint32) uint32 {
	if base := recordCount(m.before, nodes); old >= base {
		return m.homes[old-base]
	}
	return old
}

func (m *merger) copyEdges(unseen bitmap) {
	base, draft := m.begin(edges)
	from, to := makeWords(len(m.numbers[edges]))[:0], makeWords(len(m.numbers[edges]))[:0]
	records := make([]uint32, 0, len(m.numbers[edges]))
	var id []byte
	for record := range unseen.unset(base) {
		seg, row := locate(m.segments, edges, record)
		from, to = from.plus(m.home(seg.from.word(row))), to.plus(m.home(seg.to.word(row)))
		id = m.appendEdgeID(id[:0], seg, row)
		draft.add(seg.Tables[edges].label(row), xxh3.Hash(id), seg.Tables[edges].raw(row))
		records = append(records, record)
	}
	order := m.seg.setEdges(base, &draft, from, to)
	for row := range order.len() {
		m.numbers[edges][records[order.at(row)]-base] = base + row
	}
}

func (m *merger) copySteps() {
	_, previous := replay(m.before, lastStep(m.before))
	for _, step := range m.steps {
		var flips [kinds]words
		hidden := m.hiddenAt(step)
		for k := range kinds {
			base := recordCount(m.before, k)
			for record := range hidden[k].differences(previous[k]) {
				if record >= base {
					record = m.numbers[k][record-base]
				}
				if record != dropped {
					flips[k] = flips[k].plus(record)
				}
			}
		}
		m.seg.addStep(step, flips)
		previous = hidden
	}
}
