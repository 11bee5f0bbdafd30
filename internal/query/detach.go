package query

import (
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/view"
)

// detached is an element's content. A node uses neither end.
type detached struct {
	content            graph.Edge
	fromLabel, toLabel string
}

// Detach returns a copy of v that needs g no more: every method that takes a
// Graph then accepts nil. The caller checks g.Err afterwards, as Plan.Run does
// after each yield.
func (v Value) Detach(g view.Graph) Value {
	v.text = strings.Clone(v.text)
	switch {
	case v.parts != nil && v.parts.detached != nil:
	case v.IsElement():
		d := readDetached(g, v.Ref())
		v.parts = &parts{detached: d, size: 5*valueSize + int64(len(d.content.ID)+len(d.content.Properties.Packed()))}
	case v.parts != nil:
		p := &parts{items: make([]Value, len(v.parts.items)), labels: v.parts.labels, size: v.parts.size}
		for i, item := range v.parts.items {
			p.items[i] = item.Detach(g)
			p.size += p.items[i].Size() - item.Size()
		}
		if v.kind == KindProperty {
			p.detached = &detached{content: graph.Edge{ID: strings.Clone(g.ID(v.Ref()))}}
		}
		if v.parts.index != nil {
			p.index = make(map[Key]int, v.Len())
			for i := range v.Len() {
				p.index[p.items[i*(len(p.items)/v.Len())].Key()] = i
			}
		}
		v.parts = p
	}
	return v
}

func readDetached(g view.Graph, ref view.Ref) *detached {
	d := &detached{content: graph.Edge{
		ID:         strings.Clone(g.ID(ref)),
		Label:      strings.Clone(g.Label(ref)),
		Properties: graph.Unpack(strings.Clone(g.Properties(ref).Packed())),
	}}
	if ref.IsEdge() {
		from, to := g.Ends(ref)
		d.content.From, d.fromLabel = strings.Clone(g.ID(from)), strings.Clone(g.Label(from))
		d.content.To, d.toLabel = strings.Clone(g.ID(to)), strings.Clone(g.Label(to))
	}
	return d
}

func (v Value) isDetached() bool { return v.parts != nil && v.parts.detached != nil }

// ID returns the id of an element, or of a property's owner.
func (v Value) ID(g view.Graph) string {
	if v.isDetached() {
		return v.parts.detached.content.ID
	}
	return g.ID(v.Ref())
}

// Node returns the whole node that v is.
func (v Value) Node(g view.Graph) graph.Node {
	if v.isDetached() {
		c := v.parts.detached.content
		return graph.Node{ID: c.ID, Label: c.Label, Properties: c.Properties}
	}
	return view.Node(g, v.Ref())
}

// Edge returns the whole edge that v is.
func (v Value) Edge(g view.Graph) graph.Edge {
	if v.isDetached() {
		return v.parts.detached.content
	}
	return view.Edge(g, v.Ref())
}

// EndLabels returns the labels of the nodes at the ends of the edge that v is.
func (v Value) EndLabels(g view.Graph) (from, to string) {
	if v.isDetached() {
		return v.parts.detached.fromLabel, v.parts.detached.toLabel
	}
	source, target := g.Ends(v.Ref())
	return g.Label(source), g.Label(target)
}

// AppendRefs appends every element that is in v, at any depth.
func (v Value) AppendRefs(dst []view.Ref) []view.Ref {
	if v.IsElement() {
		return append(dst, v.Ref())
	}
	if v.parts != nil {
		for i := range v.parts.items {
			dst = v.parts.items[i].AppendRefs(dst)
		}
	}
	return dst
}
