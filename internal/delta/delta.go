// Package delta holds the net difference between two graphs: each touched
// element whole, before and after. It is what a batch resolves to, what the
// journal stores, and what the engine and the graph database apply.
package delta

import "github.com/graphver/graphver/graph"

// None stands for the empty graph that comes before a first version. It lies
// below the negative numbers that the labels layout enters for unused labels.
const None graph.Version = -1 << 31

// NodeChange is one node before and after.
type NodeChange = graph.Change[graph.Node]

// EdgeChange is one edge before and after.
type EdgeChange = graph.Change[graph.Edge]

// Delta turns one graph into another. Each element appears at most once, in no
// set order, and the edges of a removed node are listed. The zero Delta is
// empty. Once built it may be read from many goroutines; strings read from it
// stay valid, but keep up to a megabyte alive, so clone those that last.
type Delta struct {
	Nodes Nodes
	Edges Edges
}

// Counts tallies the changes to one type of element.
type Counts struct {
	Added   int64 `json:"added"`
	Updated int64 `json:"updated"`
	Removed int64 `json:"removed"`
}

// Plus returns the sum of two tallies.
func (c Counts) Plus(other Counts) Counts {
	return Counts{c.Added + other.Added, c.Updated + other.Updated, c.Removed + other.Removed}
}

// Len returns the number of touched elements.
func (d *Delta) Len() int { return d.Nodes.Len() + d.Edges.Len() }

// Take moves the changes of other, which touches different elements, to the end
// of d without copying them. It joins the parts that workers built apart.
func (d *Delta) Take(other *Delta) {
	d.Nodes.take(&other.Nodes.list)
	d.Edges.take(&other.Edges.list)
}

// Inverse returns the delta that undoes d.
func (d *Delta) Inverse() *Delta {
	inverse := new(Delta)
	for c := range d.Nodes.All() {
		inverse.Nodes.Add(NodeChange{Old: c.New, New: c.Old})
	}
	for c := range d.Edges.All() {
		inverse.Edges.Add(EdgeChange{Old: c.New, New: c.Old})
	}
	return inverse
}

// Compose returns the net effect of applying the steps in order. It may return
// one of them.
func Compose(steps ...*Delta) *Delta {
	if len(steps) == 1 {
		return steps[0]
	}
	net := new(Delta)
	compose(steps, func(d *Delta) List[graph.Node] { return &d.Nodes }, net.Nodes.Add)
	compose(steps, func(d *Delta) List[graph.Edge] { return &d.Edges }, net.Edges.Add)
	return net
}

// List is *Nodes or *Edges, for code that treats both alike.
type List[E graph.Element] interface {
	Len() int
	ID(i int) string
	At(i int) graph.Change[E]
	Add(c graph.Change[E])
	Grow(n int)
	warm(indexes []uint32) byte
}

// compose indexes only the steps after the first, which may be a whole graph.
func compose[E graph.Element](steps []*Delta, pick func(*Delta) List[E], add func(graph.Change[E])) {
	if len(steps) == 0 {
		return
	}
	type position struct{ step, index int32 }
	last := make(map[string]position)
	for s := 1; s < len(steps); s++ {
		list := pick(steps[s])
		for i := range list.Len() {
			last[list.ID(i)] = position{int32(s), int32(i)}
		}
	}
	for s, step := range steps {
		list := pick(step)
		for i := range list.Len() {
			id := list.ID(i)
			end, open := last[id]
			if open {
				delete(last, id)
				add(graph.Change[E]{Old: list.At(i).Old, New: pick(steps[end.step]).At(int(end.index)).New})
			} else if s == 0 {
				add(list.At(i))
			}
		}
	}
}
