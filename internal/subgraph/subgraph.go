// Package subgraph gives views: named parts of a graph that can be queried like
// the whole, and watched for the changes that touch them.
package subgraph

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/view"
)

// refSet is a fixed set of elements. Nil stands for all of them.
type refSet map[view.Ref]struct{}

func (s refSet) admits(ref view.Ref) bool {
	_, in := s[ref]
	return in || s == nil
}

// Graph is a view of one version. It copies nothing: it hides from the whole
// graph what the definition leaves out. It has none of the whole's optional
// interfaces, whose counts and indexes would see through it.
type Graph struct {
	view.Graph
	nodeLabels, edgeLabels []string
	nodes, edges           refSet
}

// hasLabel matches as Gremlin's hasLabel does: "a::b" has the labels a and b.
func hasLabel(label string, wanted []string) bool {
	if slices.Contains(wanted, label) {
		return true
	}
	for part := range strings.SplitSeq(label, "::") {
		if slices.Contains(wanted, part) {
			return true
		}
	}
	return false
}

func (g *Graph) hasNode(node view.Ref) bool {
	return g.nodes.admits(node) && (len(g.nodeLabels) == 0 || hasLabel(g.Label(node), g.nodeLabels))
}

func (g *Graph) admitsEdge(edge view.Ref) bool {
	return g.edges.admits(edge) && (len(g.edgeLabels) == 0 || slices.Contains(g.edgeLabels, g.Label(edge)))
}

func (g *Graph) hasEdge(edge view.Ref) bool {
	from, to := g.Ends(edge)
	return g.admitsEdge(edge) && g.hasNode(from) && g.hasNode(to)
}

// FindNode finds a node of the view.
func (g *Graph) FindNode(id string) (view.Ref, bool) {
	if node, ok := g.Graph.FindNode(id); ok && g.hasNode(node) {
		return node, true
	}
	return 0, false
}

// FindEdge finds an edge of the view.
func (g *Graph) FindEdge(id string) (view.Ref, bool) {
	if edge, ok := g.Graph.FindEdge(id); ok && g.hasEdge(edge) {
		return edge, true
	}
	return 0, false
}

// Nodes yields the view's nodes.
func (g *Graph) Nodes() iter.Seq[view.Ref] {
	candidates := g.Graph.Nodes()
	if g.nodes != nil {
		candidates = slices.Values(slices.Sorted(maps.Keys(g.nodes)))
	}
	return func(yield func(view.Ref) bool) {
		for node := range candidates {
			if g.hasNode(node) && !yield(node) {
				return
			}
		}
	}
}

// Edges yields the view's edges, at the cost of its own nodes' edges.
func (g *Graph) Edges() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		var hops []view.Hop
		for node := range g.Nodes() {
			hops = g.AppendHops(hops[:0], node, view.Out, nil)
			for _, hop := range hops {
				if !yield(hop.Edge) {
					return
				}
			}
		}
	}
}

// AppendHops appends the hops that stay within the view.
func (g *Graph) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	start := len(dst)
	dst = g.Graph.AppendHops(dst, node, dir, labels)
	kept := slices.DeleteFunc(dst[start:], func(hop view.Hop) bool { return !g.admitsEdge(hop.Edge) || !g.hasNode(hop.Node) })
	return dst[:start+len(kept)]
}
