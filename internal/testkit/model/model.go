// Package model is the plain reference that tests compare every store with: a
// graph as two maps, and seeded random histories of it.
package model

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// Graph is a graph by id.
type Graph struct {
	Nodes map[string]graph.Node
	Edges map[string]graph.Edge
}

// New returns an empty graph.
func New() Graph { return Graph{map[string]graph.Node{}, map[string]graph.Edge{}} }

// Clone returns a copy.
func (g Graph) Clone() Graph { return Graph{maps.Clone(g.Nodes), maps.Clone(g.Edges)} }

// RemoveNode removes a node with its edges.
func (g Graph) RemoveNode(id string) {
	delete(g.Nodes, id)
	maps.DeleteFunc(g.Edges, func(_ string, e graph.Edge) bool { return e.From == id || e.To == id })
}

// Summary counts and checksums the graph from scratch.
func (g Graph) Summary() delta.Summary { return delta.Summary{}.After(Diff(New(), g)) }

// Diff returns the delta that turns one graph into another, by ascending id.
func Diff(from, to Graph) *delta.Delta {
	d := new(delta.Delta)
	for _, id := range sortedIDs(from.Nodes, to.Nodes) {
		d.Nodes.Add(delta.NodeChange{Old: from.Nodes[id], New: to.Nodes[id]})
	}
	for _, id := range sortedIDs(from.Edges, to.Edges) {
		d.Edges.Add(delta.EdgeChange{Old: from.Edges[id], New: to.Edges[id]})
	}
	return d
}

// After returns the graph that d makes of g, or an error if d was not made for g.
func (g Graph) After(d *delta.Delta) (Graph, error) {
	next := g.Clone()
	for i := range d.Nodes.Len() {
		if err := apply(next.Nodes, d.Nodes.ID(i), d.Nodes.At(i)); err != nil {
			return next, err
		}
	}
	for i := range d.Edges.Len() {
		if err := apply(next.Edges, d.Edges.ID(i), d.Edges.At(i)); err != nil {
			return next, err
		}
	}
	return next, nil
}

func apply[E graph.Element](elements map[string]E, id string, c graph.Change[E]) error {
	if elements[id] != c.Old {
		return fmt.Errorf("the delta starts from %v, but the graph has %v", c.Old, elements[id])
	}
	elements[id] = c.New
	if c.Op() == graph.Removed {
		delete(elements, id)
	}
	return nil
}

func sortedIDs[E graph.Element](sets ...map[string]E) []string {
	var ids []string
	for _, set := range sets {
		ids = slices.AppendSeq(ids, maps.Keys(set))
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Read copies a view by scanning it.
func Read(v view.Graph) (Graph, error) {
	g := New()
	scanned := 0
	for ref := range v.Nodes() {
		n := view.Node(v, ref)
		g.Nodes[strings.Clone(n.ID)] = graph.Node{ID: strings.Clone(n.ID), Label: strings.Clone(n.Label), Properties: n.Properties.With()}
		scanned++
	}
	for ref := range v.Edges() {
		e := view.Edge(v, ref)
		g.Edges[strings.Clone(e.ID)] = graph.Edge{
			ID: strings.Clone(e.ID), From: strings.Clone(e.From), To: strings.Clone(e.To),
			Label: strings.Clone(e.Label), Properties: e.Properties.With(),
		}
		scanned++
	}
	if err := v.Err(); err != nil {
		return g, err
	}
	if distinct := len(g.Nodes) + len(g.Edges); scanned != distinct {
		return g, fmt.Errorf("the scans yield %d elements, of which %d are distinct", scanned, distinct)
	}
	return g, nil
}

// Equal returns an error that names the first element in which got differs.
func (g Graph) Equal(got Graph) error {
	d := Diff(g, got)
	for c := range d.Nodes.All() {
		return fmt.Errorf("%d elements differ, first a node: want %q, got %q", d.Len(), c.Old, c.New)
	}
	for c := range d.Edges.All() {
		return fmt.Errorf("%d elements differ, first an edge: want %q, got %q", d.Len(), c.Old, c.New)
	}
	return nil
}

// Check compares a view with the model by scan, by id and by adjacency.
func (g Graph) Check(v view.Graph) error {
	got, err := Read(v)
	if err != nil {
		return err
	}
	if err := g.Equal(got); err != nil {
		return err
	}
	want := g.View()
	for _, id := range slices.Concat(sortedIDs(g.Nodes), nodeIDs) {
		if n := view.NodeByID(v, id); n != g.Nodes[id] {
			return fmt.Errorf("node %q by id: want %q, got %q (%w)", id, g.Nodes[id], n, v.Err())
		}
		for _, dir := range []view.Direction{view.Out, view.In} {
			if w, h := hops(want, id, dir), hops(v, id, dir); !slices.Equal(w, h) {
				return fmt.Errorf("hops of %q in direction %d: want %q, got %q (%w)", id, dir, w, h, v.Err())
			}
		}
	}
	for _, id := range slices.Concat(sortedIDs(g.Edges), edgeIDs) {
		if e := view.EdgeByID(v, id); e != g.Edges[id] {
			return fmt.Errorf("edge %q by id: want %q, got %q (%w)", id, g.Edges[id], e, v.Err())
		}
	}
	return v.Err()
}

func hops(v view.Graph, id string, dir view.Direction) (found []string) {
	if node, ok := v.FindNode(id); ok {
		for _, hop := range v.AppendHops(nil, node, dir, nil) {
			found = append(found, v.ID(hop.Edge)+" to "+v.ID(hop.Node))
		}
	}
	slices.Sort(found)
	return found
}
