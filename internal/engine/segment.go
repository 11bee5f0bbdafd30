package engine

import (
	"math/rand/v2"
	"sync"
)

// kind picks nodes or edges.
type kind int

const (
	nodes kind = iota
	edges
	kinds
)

const beforeFirstStep = -1

// shape is what the image's manifest keeps of a segment; the columns are in a file.
type shape struct {
	ID     uint64       `json:"id"`
	Tables [kinds]table `json:"tables"`
	// Steps is never empty. The segment's records are shown from its first step
	// on, unless a step hides them.
	Steps []step `json:"steps"`
	// Shift is how many low bits of a node's number the adjacency directories leave out.
	Shift int `json:"shift"`
}

// segment is the records and steps of one version, or of several after a merge.
type segment struct {
	shape
	// homes has each node record's home: the number of the node's first record,
	// by which edges and Refs name it, so that an update moves no edge. It is
	// empty if every record is its own home.
	homes column
	// Edge rows are in the order of from, and incoming lists them in the order of to.
	from, to, incoming column
	out, in            directory
	flips              column
	nameList           column

	names   []string // those that the segment adds
	mapped  bool
	indexes sync.Map // indexKey to *propertyIndex
}

// step names, for each kind, the range of flips that has the records it hides or
// shows again.
type step struct {
	Number int              `json:"number"`
	Flips  [kinds][2]uint32 `json:"flips"`
}

func newSegment() *segment { return &segment{shape: shape{ID: rand.Uint64()}} }

func (seg *segment) setNames(names []string) {
	seg.names = names
	for _, name := range names {
		seg.nameList.data = appendText(seg.nameList.data, name)
	}
}

// columns lists the columns in the order of the file.
func (seg *segment) columns() []*column {
	columns := []*column{&seg.nameList, &seg.flips, &seg.homes, &seg.out.present, &seg.out.starts, &seg.in.present, &seg.in.starts, &seg.from, &seg.to, &seg.incoming}
	for k := range seg.Tables {
		t := &seg.Tables[k]
		columns = append(columns, &t.slots, &t.labels, &t.offsets, &t.content)
	}
	return columns
}

func (seg *segment) size() (size int) {
	for _, c := range seg.columns() {
		size += len(c.data)
	}
	return size
}

func (seg *segment) home(row uint32) uint32 {
	if len(seg.homes.data) == 0 {
		return seg.Tables[nodes].Base + row
	}
	return seg.homes.word(row)
}

func (seg *segment) addStep(number int, flips [kinds]words) {
	added := step{Number: number}
	for k := range kinds {
		start := words(seg.flips.data).len()
		seg.flips.data = append(seg.flips.data, flips[k]...)
		added.Flips[k] = [2]uint32{start, start + flips[k].len()}
	}
	seg.Steps = append(seg.Steps, added)
}

func (seg *segment) setNodes(base uint32, draft *tableDraft, homes words) {
	order, ownHomes := makeWords(draft.len()), true
	for row := range order.len() {
		order.set(row, row)
		ownHomes = ownHomes && homes.at(row) == base+row
	}
	seg.Tables[nodes] = draft.build(base, order)
	if !ownHomes {
		seg.homes.data = homes
	}
}

// recordCount returns how many records of a kind the segments have.
func recordCount(segments []*segment, k kind) uint32 {
	if len(segments) == 0 {
		return 0
	}
	return segments[len(segments)-1].Tables[k].end()
}

func lastStep(segments []*segment) int {
	if len(segments) == 0 {
		return beforeFirstStep
	}
	steps := segments[len(segments)-1].Steps
	return steps[len(steps)-1].Number
}

// locate returns the segment and the row of a record.
func locate(segments []*segment, k kind, record uint32) (*segment, uint32) {
	i := 0
	for record >= segments[i].Tables[k].end() {
		i++
	}
	return segments[i], record - segments[i].Tables[k].Base
}

// replay returns the segments that exist at a step, and which of their records
// are hidden there.
func replay(segments []*segment, number int) (existing []*segment, hidden [kinds]bitmap) {
	for len(segments) > 0 && segments[len(segments)-1].Steps[0].Number > number {
		segments = segments[:len(segments)-1]
	}
	for k := range kinds {
		hidden[k] = newBitmap(recordCount(segments, k))
		for _, seg := range segments {
			for _, st := range seg.Steps {
				if st.Number > number {
					break
				}
				flips := seg.flips.words(st.Flips[k][0], st.Flips[k][1])
				for i := range flips.len() {
					hidden[k].flip(flips.at(i))
				}
			}
		}
	}
	return segments, hidden
}
