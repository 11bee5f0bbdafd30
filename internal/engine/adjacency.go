package engine

import (
	"slices"
	"sort"

	"github.com/graphver/graphver/internal/view"
)

// directory says where each node's edges start. In a segment with few edges one
// bucket covers 2^Shift nodes, so that it grows with the segment and not the graph.
type directory struct {
	starts column
	// present is set if Shift is not 0. It has a word for each bucket, whose bits
	// answer for most nodes that they have no edge here.
	present column
}

func presenceBit(node uint32, shift int) uint32 { return 1 << (node >> max(shift-5, 0) % 32) }

// setEdges follows setNodes, and returns the draft's position for each row.
func (seg *segment) setEdges(base uint32, draft *tableDraft, from, to words) (order words) {
	nodeCount := seg.Tables[nodes].end()
	for int(nodeCount>>seg.Shift) > draft.len() || 0 < seg.Shift && seg.Shift < 5 {
		seg.Shift++
	}
	order = seg.out.build(from, nodeCount, seg.Shift)
	seg.Tables[edges] = draft.build(base, order)
	seg.from.data, seg.to.data = permute(from, order), permute(to, order)
	seg.incoming.data = seg.in.build(seg.to.data, nodeCount, seg.Shift)
	return order
}

func permute(values, order words) words {
	permuted := makeWords(int(order.len()))
	for i := range order.len() {
		permuted.set(i, values.at(order.at(i)))
	}
	return permuted
}

// build returns the positions of ends in a stable order of node.
func (d *directory) build(ends words, nodeCount uint32, shift int) (order words) {
	next := make([]uint32, nodeCount>>shift+2)
	for i := range ends.len() {
		next[ends.at(i)>>shift+1]++
	}
	starts := makeWords(len(next))
	for bucket := 1; bucket < len(next); bucket++ {
		next[bucket] += next[bucket-1]
		starts.set(uint32(bucket), next[bucket])
	}
	order = makeWords(int(ends.len()))
	for i := range ends.len() {
		bucket := ends.at(i) >> shift
		order.set(next[bucket], i)
		next[bucket]++
	}
	if d.starts.data = starts; shift > 0 {
		sortBuckets(order, starts, ends)
		present := makeWords(len(next))
		for i := range ends.len() {
			node := ends.at(i)
			present.set(node>>shift, present.at(node>>shift)|presenceBit(node, shift))
		}
		d.present.data = present
	}
	return order
}

func sortBuckets(order, starts, ends words) {
	var keys []uint64
	for bucket := range starts.len() - 1 {
		start := starts.at(bucket)
		keys = keys[:0]
		for i := start; i < starts.at(bucket+1); i++ {
			keys = append(keys, uint64(ends.at(order.at(i)))<<32|uint64(order.at(i)))
		}
		slices.Sort(keys)
		for i, key := range keys {
			order.set(start+uint32(i), uint32(key))
		}
	}
}

// span returns the range of a node's edges: of rows for Out, and of incoming for In.
func (seg *segment) span(node uint32, dir view.Direction) (start, end uint32) {
	if node >= seg.Tables[nodes].end() {
		return 0, 0
	}
	d, bucket := &seg.out, node>>seg.Shift
	if dir == view.In {
		d = &seg.in
	}
	if seg.Shift > 0 && d.present.word(bucket)&presenceBit(node, seg.Shift) == 0 {
		return 0, 0
	}
	bounds := d.starts.words(bucket, bucket+2)
	start, end = bounds.at(0), bounds.at(1)
	if seg.Shift == 0 {
		return start, end
	}
	start = seg.seek(start, end, node, dir)
	return start, seg.seek(start, end, node+1, dir)
}

// seek returns the first position in a range whose node is not below the given one.
func (seg *segment) seek(start, end, node uint32, dir view.Direction) uint32 {
	return start + uint32(sort.Search(int(end-start), func(i int) bool {
		if dir == view.In {
			return seg.to.word(seg.incoming.word(start+uint32(i))) >= node
		}
		return seg.from.word(start+uint32(i)) >= node
	}))
}

// labelFilter is the codes of the labels that an edge may have; nil allows all.
type labelFilter []uint32

func (s *Snapshot) filter(scratch labelFilter, labels []string) labelFilter {
	if len(labels) == 0 {
		return nil
	}
	for _, label := range labels {
		if code, found := s.engine.names.code(label); found {
			scratch = append(scratch, code)
		}
	}
	return scratch
}

func (f labelFilter) allows(t *table, row uint32) bool { return slices.Contains(f, t.label(row)) }

// AppendHops appends the node's edges that have one of the labels, or any label
// if none is given.
func (s *Snapshot) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	if s.engine.health.failed() {
		return dst
	}
	defer s.engine.health.leave(enter())
	filter := s.filter(make(labelFilter, 0, 8), labels)
	if dir&view.Out != 0 {
		for _, seg := range s.segments {
			dst = s.appendOut(dst, seg, uint32(node), filter)
		}
	}
	if dir&view.In != 0 {
		for _, seg := range s.segments {
			dst = s.appendIn(dst, seg, uint32(node), filter)
		}
	}
	return dst
}

func hop(edge, node uint32) view.Hop {
	return view.Hop{Edge: view.EdgeRef(uint64(edge)), Node: view.NodeRef(uint64(node))}
}

func (s *Snapshot) appendOut(dst []view.Hop, seg *segment, node uint32, filter labelFilter) []view.Hop {
	start, end := seg.span(node, view.Out)
	if start == end {
		return dst
	}
	t, to := &seg.Tables[edges], seg.to.words(start, end)
	for row := start; row < end; row++ {
		if !s.hidden[edges].has(t.Base+row) && (filter == nil || filter.allows(t, row)) {
			dst = append(dst, hop(t.Base+row, to.at(row-start)))
		}
	}
	return dst
}

func (s *Snapshot) appendIn(dst []view.Hop, seg *segment, node uint32, filter labelFilter) []view.Hop {
	t, rows := &seg.Tables[edges], seg.incoming.words(seg.span(node, view.In))
	for i := range rows.len() {
		if row := rows.at(i); !s.hidden[edges].has(t.Base+row) && (filter == nil || filter.allows(t, row)) {
			dst = append(dst, hop(t.Base+row, seg.from.word(row)))
		}
	}
	return dst
}

// Degree is the number of hops that AppendHops would append.
func (s *Snapshot) Degree(node view.Ref, dir view.Direction, labels []string) int {
	if s.engine.health.failed() {
		return 0
	}
	defer s.engine.health.leave(enter())
	return degree(s.segments, &s.hidden[edges], uint32(node), dir, s.filter(make(labelFilter, 0, 8), labels))
}

func degree(segments []*segment, hidden *bitmap, node uint32, dir view.Direction, filter labelFilter) (n int) {
	for _, seg := range segments {
		t := &seg.Tables[edges]
		if dir&view.Out != 0 {
			for row, end := seg.span(node, view.Out); row < end; row++ {
				if !hidden.has(t.Base+row) && (filter == nil || filter.allows(t, row)) {
					n++
				}
			}
		}
		if dir&view.In != 0 {
			rows := seg.incoming.words(seg.span(node, view.In))
			for i := range rows.len() {
				if row := rows.at(i); !hidden.has(t.Base+row) && (filter == nil || filter.allows(t, row)) {
					n++
				}
			}
		}
	}
	return n
}
