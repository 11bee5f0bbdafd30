package engine

import (
	"fmt"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// maxRecords keeps record numbers and hash slots within 32 bits.
const maxRecords = math.MaxInt32

// extension turns a delta into a segment. It checks the old side of every change
// against the base, and that no edge is left without a node, so the summary
// that the delta gives is that of what the engine really holds.
type extension struct {
	base  *Snapshot
	names names
	seg   *segment
	// hidden covers all the engine's records, as the new version will see them.
	hidden  [kinds]bitmap
	removed []uint32 // the homes of removed nodes
	scratch []byte
}

func (e *Engine) extend(base *Snapshot, d *delta.Delta) (*segment, error) {
	x := extension{base: base, names: e.names.clone(), seg: newSegment()}
	for k := range kinds {
		if int64(recordCount(e.segments, k))+int64(d.Len()) > maxRecords {
			return nil, fmt.Errorf("the engine holds at most %d states of nodes, and as many of edges", maxRecords)
		}
		x.hidden[k] = base.hidden[k].padded(recordCount(e.segments, k))
	}
	if err := x.addNodes(&d.Nodes); err != nil {
		return nil, err
	}
	if err := x.addEdges(&d.Edges); err != nil {
		return nil, err
	}
	for _, node := range x.removed {
		if degree(base.segments, &x.hidden[edges], node, view.Both, nil) > 0 {
			return nil, fmt.Errorf("%w: it removes node %q but not all of its edges", ErrMismatch, base.nodeID(node))
		}
	}
	x.seg.setNames(x.names.list[len(e.names.list):])
	x.seg.addStep(e.lastStep()+1, x.flips(e))
	return x.seg, nil
}

// flips lists what differs from the engine's last step, which is not the base's
// after a rollback.
func (x *extension) flips(e *Engine) (flips [kinds]words) {
	last := x.base.hidden
	if x.base.version.Step != e.lastStep() {
		_, last = replay(e.segments, e.lastStep())
	}
	for k := range kinds {
		for record := range x.hidden[k].differences(last[k]) {
			flips[k] = flips[k].plus(record)
		}
	}
	return flips
}

func mismatch(what, id string) error {
	return fmt.Errorf("%w: %s %q is not what the change starts from", ErrMismatch, what, id)
}

func (x *extension) add(draft *tableDraft, id, storedID, label string, properties graph.Properties) {
	x.scratch = x.names.appendCoded(appendText(x.scratch[:0], storedID), properties)
	draft.add(x.names.intern(label), xxh3.HashString(id), x.scratch)
}

func (x *extension) addNodes(changes *delta.Nodes) error {
	count := changes.Len() - int(changes.Counts().Removed)
	base, draft, homes := x.hidden[nodes].size, newTableDraft(count), makeWords(count)[:0]
	for i := range changes.Len() {
		c, id, home := changes.At(i), changes.ID(i), base+homes.len()
		seg, row := x.base.findNode(id, &x.hidden[nodes])
		if (seg == nil) != (c.Old.ID == "") || seg != nil && !x.base.matches(&seg.Tables[nodes], row, c.Old.Label, c.Old.Properties) {
			return mismatch("node", id)
		}
		if seg != nil {
			x.hidden[nodes].flip(seg.Tables[nodes].Base + row)
			home = seg.home(row)
		}
		if c.New.ID == "" {
			x.removed = append(x.removed, home)
			continue
		}
		x.add(&draft, id, id, c.New.Label, c.New.Properties)
		homes = homes.plus(home)
	}
	x.seg.setNodes(base, &draft, homes)
	return nil
}

func (x *extension) addEdges(changes *delta.Edges) error {
	count := changes.Len() - int(changes.Counts().Removed)
	draft, from, to := newTableDraft(count), makeWords(count)[:0], makeWords(count)[:0]
	for i := range changes.Len() {
		c := changes.At(i)
		if err := x.retireEdge(changes.ID(i), &c.Old); err != nil {
			return err
		}
		if e := &c.New; e.ID != "" {
			source, hasSource := x.node(e.From)
			target, hasTarget := x.node(e.To)
			if !hasSource || !hasTarget {
				return fmt.Errorf("%w: edge %q needs the nodes %q and %q", ErrMismatch, e.ID, e.From, e.To)
			}
			from, to = from.plus(source), to.plus(target)
			x.add(&draft, e.ID, storedEdgeID(e), e.Label, e.Properties)
		}
	}
	x.seg.setEdges(x.hidden[edges].size, &draft, from, to)
	return nil
}

func (x *extension) retireEdge(id string, old *graph.Edge) error {
	seg, row := x.base.findEdge(id, &x.hidden[edges])
	if seg == nil && old.ID == "" {
		return nil
	}
	if seg == nil || old.ID == "" || !x.base.matches(&seg.Tables[edges], row, old.Label, old.Properties) ||
		x.base.nodeID(seg.from.word(row)) != old.From || x.base.nodeID(seg.to.word(row)) != old.To {
		return mismatch("edge", id)
	}
	x.hidden[edges].flip(seg.Tables[edges].Base + row)
	return nil
}

// node returns the home of a node of the new version.
func (x *extension) node(id string) (uint32, bool) {
	added := &x.seg.Tables[nodes]
	for row := range added.candidates(xxh3.HashString(id)) {
		if found, _ := added.record(row); found == id {
			return x.seg.home(row), true
		}
	}
	if seg, row := x.base.findNode(id, &x.hidden[nodes]); seg != nil {
		return seg.home(row), true
	}
	return 0, false
}

func storedEdgeID(e *graph.Edge) string {
	var scratch [96]byte
	if len(e.ID) > len(e.From)+len(e.Label)+len(e.To) && string(graph.AppendEdgeID(scratch[:0], e.From, e.Label, e.To)) == e.ID {
		return ""
	}
	return e.ID
}
