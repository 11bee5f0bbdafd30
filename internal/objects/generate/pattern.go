package generate

import (
	"cmp"
	"go/types"
	"slices"
	"strconv"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/view"
)

// node is a node of the patterns, which the code holds in one variable of one type.
type node struct {
	at       syntax.Pos
	variable string // in the query, or one that no query can spell
	name     string // in Go
	labels   []string
	typ      *types.Named
}

type relationship struct {
	*syntax.Rel
	left, right *node
	clause      *syntax.Match
	// hops are the fields that can match it.
	hops []hop
}

// hop is one way to match a relationship: a field of from, which holds to.
type hop struct {
	link
	from, to *node
	clause   *syntax.Match
	// noLoop marks the second direction of an undirected pattern, since the first has met the loops.
	noLoop bool
	// index is the Go variable that says where in the field the edge is.
	index string
}

func (f *function) addMatch(clause *syntax.Match) {
	for _, p := range clause.Patterns {
		switch {
		case p.Shortest != syntax.EveryPath:
			syntax.Refuse(p.Pos, "a shortest path")
		case p.Variable != "":
			syntax.Refuse(p.Pos, "a named path")
		}
		left := f.addNode(p.Nodes[0])
		for i, rel := range p.Rels {
			f.checkRelationship(rel)
			right := f.addNode(p.Nodes[i+1])
			f.rels, left = append(f.rels, &relationship{Rel: rel, left: left, right: right, clause: clause}), right
		}
	}
	f.conditions = append(f.conditions, clause.Where.Conjuncts()...)
}

func (f *function) checkRelationship(rel *syntax.Rel) {
	switch {
	case rel.VarLength:
		syntax.Refuse(rel.Pos, "a variable-length relationship")
	case len(rel.Labels) == 0:
		syntax.Refuse(rel.Pos, "a relationship with no type")
	case rel.Properties != nil:
		syntax.Refuse(rel.Properties.Pos, "a property of a relationship")
	case rel.Variable != "" && f.isRelationship(rel.Variable):
		syntax.Refuse(rel.Pos, "a relationship variable in two patterns")
	}
}

func (f *function) isRelationship(variable string) bool {
	return slices.ContainsFunc(f.rels, func(r *relationship) bool { return r.Variable == variable })
}

// nodeNamed returns nil for a variable that is not a node's.
func (f *function) nodeNamed(variable string) *node {
	if i := slices.IndexFunc(f.nodes, func(n *node) bool { return n.variable == variable }); i >= 0 {
		return f.nodes[i]
	}
	return nil
}

func (f *function) addNode(written *syntax.Element) *node {
	n := f.nodeNamed(written.Variable)
	if n == nil {
		unnamed := "\xff" + strconv.Itoa(len(f.nodes))
		n = &node{at: written.Pos, variable: cmp.Or(written.Variable, unnamed), name: f.local(cmp.Or(written.Variable, "node"))}
		f.nodes = append(f.nodes, n)
	}
	n.labels = append(n.labels, written.Labels...)
	if written.Properties != nil {
		f.conditions = append(f.conditions, written.PropertyTests(n.variable, n.name)...)
	}
	return n
}

// resolve gives each node its type, from its label or from a field that points to it, and each relationship its hops.
func (f *function) resolve() {
	for _, n := range f.nodes {
		if len(n.labels) > 0 {
			n.typ = f.typeLabeled(n.at, n.labels)
		}
	}
	for range f.rels {
		for _, r := range f.rels {
			f.infer(r)
		}
	}
	for _, n := range f.nodes {
		if n.typ == nil {
			syntax.Refuse(n.at, "a node whose Go type follows neither from a label nor from a pointer to it")
		}
	}
	for _, r := range f.rels {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(r.Labels))) {
			f.addHops(r, name)
		}
	}
}

func (f *function) infer(r *relationship) {
	from, to := r.left, r.right
	if r.Direction == view.In {
		from, to = to, from
	}
	if r.Direction == view.Both || from.typ == nil || to.typ != nil {
		return
	}
	for i, name := range r.Labels {
		found, ok := f.field(r.Pos, from.typ, name)
		if !ok {
			mistake(r.Pos, "%s has no field %s", from.typ.Obj().Name(), name)
		}
		target := pointee(linkOf(r.Pos, found).item)
		if target == nil || i > 0 && !types.Identical(target, to.typ) {
			to.typ = nil
			return
		}
		to.typ = target
	}
}

func (f *function) addHops(r *relationship, name string) {
	before := len(r.hops)
	try := func(from, to *node) {
		if found, ok := f.field(r.Pos, from.typ, name); ok {
			if l := linkOf(r.Pos, found); l.canHold(to.typ) {
				noLoop := len(r.hops) > before && types.Identical(from.typ, to.typ)
				r.hops = append(r.hops, hop{link: l, from: from, to: to, clause: r.clause, noLoop: noLoop})
			}
		}
	}
	if r.Direction&view.Out != 0 {
		try(r.left, r.right)
	}
	if r.Direction&view.In != 0 {
		try(r.right, r.left)
	}
	if len(r.hops) == before {
		mistake(r.Pos, "no field %s joins %s and %s in this direction", name, r.left.typ.Obj().Name(), r.right.typ.Obj().Name())
	}
}
