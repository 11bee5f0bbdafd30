package engine

import (
	"cmp"
	"fmt"
	"math"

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
	summary delta.Summary
	scratch []byte
	sink    int // see table.warm
}

func (e *Engine) extend(base *Snapshot, d *delta.Delta) (*segment, delta.Summary, error) {
	x := extension{base: base, summary: base.Summary(), names: e.names.clone(), seg: newSegment()}
	for k := range kinds {
		if int64(recordCount(e.segments, k))+int64(d.Len()) > maxRecords {
			return nil, x.summary, fmt.Errorf("the engine holds at most %d states of nodes, and as many of edges", maxRecords)
		}
		x.hidden[k] = base.hidden[k].padded(recordCount(e.segments, k))
	}
	if err := x.addNodes(&d.Nodes); err != nil {
		return nil, x.summary, err
	}
	if err := x.addEdges(&d.Edges); err != nil {
		return nil, x.summary, err
	}
	for _, node := range x.removed {
		if x.hasEdges(node) {
			return nil, x.summary, fmt.Errorf("%w: it removes node %q but not all of its edges", ErrMismatch, base.nodeID(node))
		}
	}
	x.seg.setNames(x.names.list[len(e.names.list):])
	x.seg.addStep(e.lastStep()+1, x.flips(e))
	return x.seg, x.summary, nil
}

func (x *extension) hasEdges(node uint32) bool {
	outStart, outEnd := x.seg.span(node, view.Out)
	inStart, inEnd := x.seg.span(node, view.In)
	return outStart < outEnd || inStart < inEnd || degree(x.base.segments, &x.hidden[edges], node, view.Both, nil) > 0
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

func (x *extension) add(draft *tableDraft, id key, storedID, label string, properties graph.Properties) {
	x.scratch = x.names.appendCoded(appendText(x.scratch[:0], storedID), properties)
	draft.add(x.names.intern(label), id.hash, x.scratch)
}

func (x *extension) addNodes(changes *delta.Nodes) error {
	count := changes.Len() - int(changes.Counts().Removed)
	base, draft, homes := x.hidden[nodes].size, newTableDraft(count), makeWords(count)[:0]
	for i := range changes.Len() {
		c, id, home := changes.At(i), keyOf(changes.ID(i)), base+homes.len()
		x.summary.Checksum += delta.NodeHash(c.New) - delta.NodeHash(c.Old)
		seg, row := x.base.findNode(id, &x.hidden[nodes])
		if (seg == nil) != (c.Old.ID == "") || seg != nil && !x.base.matches(&seg.Tables[nodes], row, c.Old.Label, c.Old.Properties) {
			return mismatch("node", id.text)
		}
		if seg != nil {
			x.hidden[nodes].flip(seg.Tables[nodes].Base + row)
			home = seg.home(row)
		}
		if c.New.ID == "" {
			x.removed = append(x.removed, home)
			continue
		}
		x.add(&draft, id, id.text, c.New.Label, c.New.Properties)
		homes = homes.plus(home)
	}
	x.summary.Nodes += changes.Counts().Added - changes.Counts().Removed
	x.seg.setNodes(base, &draft, homes)
	return nil
}

// edgeBatch is the edge changes at hand.
type edgeBatch struct {
	changes []delta.EdgeChange
	ids     []key
	// from and to are set for the changes that add an edge or move one.
	from, to []key
}

func (b *edgeBatch) fill(changes *delta.Edges, start int) {
	b.changes, b.ids, b.from, b.to = b.changes[:0], b.ids[:0], b.from[:0], b.to[:0]
	for i := start; i < min(start+batchSize, changes.Len()); i++ {
		b.changes = append(b.changes, changes.At(i))
		c := &b.changes[i-start]
		b.ids = append(b.ids, keyOf(cmp.Or(c.New.ID, c.Old.ID)))
		if moves(c) {
			b.from, b.to = append(b.from, keyOf(c.New.From)), append(b.to, keyOf(c.New.To))
		}
	}
}

func moves(c *delta.EdgeChange) bool {
	return c.New.ID != "" && (c.Old.ID == "" || c.Old.From != c.New.From || c.Old.To != c.New.To)
}

func (x *extension) warm(b *edgeBatch) {
	oldest := x.seg
	if len(x.base.segments) > 0 {
		oldest = x.base.segments[0]
	}
	x.sink += oldest.Tables[nodes].warm(b.from) + oldest.Tables[nodes].warm(b.to)
	if oldest != x.seg {
		x.sink += oldest.Tables[edges].warm(b.ids)
	}
}

func (x *extension) addEdges(changes *delta.Edges) error {
	count := changes.Len() - int(changes.Counts().Removed)
	draft, from, to := newTableDraft(count), makeWords(count)[:0], makeWords(count)[:0]
	var b edgeBatch
	for start := 0; start < changes.Len(); start += batchSize {
		b.fill(changes, start)
		x.warm(&b)
		moved := 0
		for i, id := range b.ids {
			c := &b.changes[i]
			x.summary.Checksum += delta.EdgeHash(c.New) - delta.EdgeHash(c.Old)
			ends, err := x.retireEdge(id, &c.Old)
			if err == nil && moves(c) {
				ends, err = x.ends(id, b.from[moved], b.to[moved])
				moved++
			}
			if err != nil {
				return err
			}
			if c.New.ID != "" {
				from, to = from.plus(ends[0]), to.plus(ends[1])
				x.add(&draft, id, storedEdgeID(&c.New), c.New.Label, c.New.Properties)
			}
		}
	}
	x.summary.Edges += changes.Counts().Added - changes.Counts().Removed
	x.seg.setEdges(x.hidden[edges].size, &draft, from, to)
	return nil
}

// retireEdge hides the old state of an edge, if it has one, and returns its ends.
func (x *extension) retireEdge(id key, old *graph.Edge) (ends [2]uint32, err error) {
	seg, row := x.base.findEdge(id, &x.hidden[edges])
	if seg == nil && old.ID == "" {
		return ends, nil
	}
	if seg == nil || old.ID == "" {
		return ends, mismatch("edge", id.text)
	}
	ends = [2]uint32{seg.from.word(row), seg.to.word(row)}
	if !x.base.matches(&seg.Tables[edges], row, old.Label, old.Properties) || x.base.nodeID(ends[0]) != old.From || x.base.nodeID(ends[1]) != old.To {
		return ends, mismatch("edge", id.text)
	}
	x.hidden[edges].flip(seg.Tables[edges].Base + row)
	return ends, nil
}

func (x *extension) ends(edge, from, to key) ([2]uint32, error) {
	source, hasSource := x.node(from)
	target, hasTarget := x.node(to)
	if !hasSource || !hasTarget {
		return [2]uint32{}, fmt.Errorf("%w: edge %q needs the nodes %q and %q", ErrMismatch, edge.text, from.text, to.text)
	}
	return [2]uint32{source, target}, nil
}

// node returns the home of a node of the new version.
func (x *extension) node(id key) (uint32, bool) {
	added := &x.seg.Tables[nodes]
	for row := range added.candidates(id.hash) {
		if found, _ := added.record(row); found == id.text {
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
