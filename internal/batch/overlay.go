package batch

import (
	"iter"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// Overlay returns the graph that d makes of base, which may be nil if it is
// empty. It costs what d holds. An overlay on an overlay replaces it, so reads
// stay as quick however many batches are laid on.
func Overlay(base view.Graph, d *delta.Delta) view.Graph {
	if under, ok := base.(*overlay); ok {
		base, d = under.base, delta.Compose(under.change, d)
	}
	o := &overlay{
		base: base, change: d,
		nodes: make(map[string]int, d.Nodes.Len()), edges: make(map[string]int, d.Edges.Len()),
		touched: map[view.Ref]int{}, hops: map[side][]view.Hop{},
	}
	for i := range d.Nodes.Len() {
		o.nodes[d.Nodes.ID(i)] = i
		if old := d.Nodes.At(i).Old; old.ID != "" {
			ref, _ := base.FindNode(old.ID)
			o.touched[ref] = i
		}
	}
	for i := range d.Edges.Len() {
		o.edges[d.Edges.ID(i)] = i
		c := d.Edges.At(i)
		if c.Old.ID != "" {
			ref, _ := base.FindEdge(c.Old.ID)
			o.touched[ref] = i
		}
		if c.New.ID != "" {
			edge := view.EdgeRef(own | uint64(i))
			from, to := o.Ends(edge)
			o.hops[side{from, view.Out}] = append(o.hops[side{from, view.Out}], view.Hop{Edge: edge, Node: to})
			o.hops[side{to, view.In}] = append(o.hops[side{to, view.In}], view.Hop{Edge: edge, Node: from})
		}
	}
	return o
}

// own marks a handle whose number is an index into the delta: that of an added
// node, or of an added or updated edge. An updated node keeps the base's handle,
// which the base's edges lead to.
const own = 1 << 62

type overlay struct {
	base         view.Graph
	change       *delta.Delta
	nodes, edges map[string]int   // by id, the index of the change
	touched      map[view.Ref]int // the same by the base's handle
	hops         map[side][]view.Hop
}

type side struct {
	node view.Ref
	dir  view.Direction
}

func isOwn(ref view.Ref) bool { return ref.Number()&own != 0 }

func (o *overlay) FindNode(id string) (view.Ref, bool) {
	if i, changed := o.nodes[id]; changed {
		if op := o.change.Nodes.At(i).Op(); op != graph.Updated {
			return view.NodeRef(own | uint64(i)), op == graph.Added
		}
	}
	if o.base == nil {
		return 0, false
	}
	return o.base.FindNode(id)
}

func (o *overlay) FindEdge(id string) (view.Ref, bool) {
	if i, changed := o.edges[id]; changed {
		return view.EdgeRef(own | uint64(i)), o.change.Edges.At(i).Op() != graph.Removed
	}
	if o.base == nil {
		return 0, false
	}
	return o.base.FindEdge(id)
}

func (o *overlay) Nodes() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		if o.base != nil {
			for ref := range o.base.Nodes() {
				if i, changed := o.touched[ref]; (!changed || o.change.Nodes.At(i).Op() == graph.Updated) && !yield(ref) {
					return
				}
			}
		}
		for i := range o.change.Nodes.Len() {
			if o.change.Nodes.At(i).Op() == graph.Added && !yield(view.NodeRef(own|uint64(i))) {
				return
			}
		}
	}
}

func (o *overlay) Edges() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		if o.base != nil {
			for ref := range o.base.Edges() {
				if _, changed := o.touched[ref]; !changed && !yield(ref) {
					return
				}
			}
		}
		for i := range o.change.Edges.Len() {
			if o.change.Edges.At(i).Op() != graph.Removed && !yield(view.EdgeRef(own|uint64(i))) {
				return
			}
		}
	}
}

func (o *overlay) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	for _, way := range [...]view.Direction{view.Out, view.In} {
		if dir&way == 0 {
			continue
		}
		if !isOwn(node) {
			start := len(dst)
			dst = o.base.AppendHops(dst, node, way, labels)
			kept := slices.DeleteFunc(dst[start:], func(hop view.Hop) bool {
				_, changed := o.touched[hop.Edge]
				return changed
			})
			dst = dst[:start+len(kept)]
		}
		for _, hop := range o.hops[side{node, way}] {
			if len(labels) == 0 || slices.Contains(labels, o.Label(hop.Edge)) {
				dst = append(dst, hop)
			}
		}
	}
	return dst
}

// changed returns an element that the delta gives.
func (o *overlay) changed(ref view.Ref) (element, bool) {
	i, changed := int(ref.Number()&^own), true
	if !isOwn(ref) {
		i, changed = o.touched[ref]
	}
	switch {
	case !changed:
		return element{}, false
	case ref.IsEdge():
		return o.change.Edges.At(i).New, true
	}
	return nodeElement(o.change.Nodes.At(i).New), true
}

func (o *overlay) Ends(edge view.Ref) (from, to view.Ref) {
	e, changed := o.changed(edge)
	if !changed {
		return o.base.Ends(edge)
	}
	from, _ = o.FindNode(e.From)
	to, _ = o.FindNode(e.To)
	return from, to
}

func (o *overlay) ID(ref view.Ref) string {
	if e, changed := o.changed(ref); changed {
		return e.ID
	}
	return o.base.ID(ref)
}

func (o *overlay) Label(ref view.Ref) string {
	if e, changed := o.changed(ref); changed {
		return e.Label
	}
	return o.base.Label(ref)
}

func (o *overlay) Property(ref view.Ref, key string) graph.Value {
	if e, changed := o.changed(ref); changed {
		return e.Properties.Get(key)
	}
	return o.base.Property(ref, key)
}

func (o *overlay) Properties(ref view.Ref) graph.Properties {
	if e, changed := o.changed(ref); changed {
		return e.Properties
	}
	return o.base.Properties(ref)
}

func (o *overlay) Err() error {
	if o.base == nil {
		return nil
	}
	return o.base.Err()
}
