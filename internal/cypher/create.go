package cypher

import (
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// creation makes the parts of a pattern that are not bound yet.
type creation struct {
	*pattern
	// isNew and nodeProperties go with the nodes, and relProperties with the relationships.
	isNew          []bool
	nodeProperties []evaluator
	relProperties  []evaluator
	// merging refuses null properties, which the next MERGE would not find.
	merging bool
}

// checkCreatable refuses a pattern that does not say exactly what to create.
func (c *compiler) checkCreatable(p *syntax.Pattern, keyword string) {
	if p.Shortest != syntax.EveryPath {
		syntax.Fail(p.Pos, "UnexpectedSyntax", "%s cannot take a shortest path", keyword)
	}
	seen := map[string]bool{}
	isDeclared := func(name string) bool {
		_, declared := c.scope[name]
		declared, seen[name] = declared || seen[name], true
		return declared && name != ""
	}
	for _, node := range p.Nodes {
		if isDeclared(node.Variable) && (len(p.Rels) == 0 || len(node.Labels) > 0 || node.Properties != nil) {
			syntax.Fail(node.Pos, alreadyBound, "the variable %s is already declared, so %s can only link to it", node.Variable, keyword)
		}
	}
	for _, rel := range p.Rels {
		switch {
		case isDeclared(rel.Variable):
			syntax.Fail(rel.Pos, alreadyBound, "the variable %s is already declared", rel.Variable)
		case rel.VarLength:
			syntax.Fail(rel.Pos, "CreatingVarLength", "%s cannot take a variable-length relationship", keyword)
		case len(rel.Labels) != 1 || rel.Labels[0] == "":
			syntax.Fail(rel.Pos, "NoSingleRelationshipType", "a relationship in %s needs exactly one type", keyword)
		case rel.Direction == view.Both && keyword == "CREATE":
			syntax.Fail(rel.Pos, "RequiresDirectedRelationship", "a relationship in CREATE needs one direction")
		}
	}
}

func (c *compiler) propertiesToCreate(e *syntax.Element) evaluator {
	if e.Properties == nil {
		return nil
	}
	return c.expr(e.Properties).eval
}

func (c *compiler) create(written *syntax.Pattern) action {
	c.checkCreatable(written, "CREATE")
	p := &creation{pattern: &pattern{Pattern: written}}
	declare := func(e *syntax.Element, t staticType) element {
		if c.step(e.Pos); e.Variable == "" {
			return element{Element: e, slot: c.newSlot()}
		}
		return element{Element: e, slot: c.declare(e.Variable, t)}
	}
	for _, node := range written.Nodes {
		nodeLabels(node.Pos, node.Labels)
		v, bound := c.scope[node.Variable]
		p.isNew, p.nodeProperties = append(p.isNew, !bound), append(p.nodeProperties, c.propertiesToCreate(node))
		if bound {
			checkUse(node, v, typeOf(aNode))
			p.nodes = append(p.nodes, element{Element: node, slot: v.slot})
		} else {
			p.nodes = append(p.nodes, declare(node, typeOf(aNode)))
		}
	}
	for _, rel := range written.Rels {
		p.relProperties = append(p.relProperties, c.propertiesToCreate(&rel.Element))
		p.rels = append(p.rels, &relationship{Rel: rel, element: declare(&rel.Element, typeOf(anEdge))})
	}
	if p.Variable != "" {
		p.path = c.declareNew(p.Pos, p.Variable, typeOf(aPath))
	}
	return p.perform
}

func (p *creation) perform(x *state, r row) {
	for i := 0; i < len(p.nodes) && !x.Failed(); i++ {
		node := p.nodes[i]
		if p.isNew[i] {
			ref, err := x.mutator.CreateNode(splitLabels(node.Labels...), p.properties(x, r, p.nodeProperties[i], node.Pos))
			x.check(err, node.Pos)
			r[node.slot] = query.Element(ref)
		} else if v := r[node.slot]; v.Kind() != query.KindNode {
			x.fail(node.Pos, invalidType, mismatch, "the end of a new relationship", aNode, kindOf(v))
		} else {
			x.live(v.Ref(), node.Pos)
		}
	}
	for i := 0; i < len(p.rels) && !x.Failed(); i++ {
		rel, from, to := p.rels[i], r[p.nodes[i].slot].Ref(), r[p.nodes[i+1].slot].Ref()
		if rel.Direction == view.In {
			from, to = to, from
		}
		ref, err := x.mutator.CreateEdge(from, to, rel.Labels[0], p.properties(x, r, p.relProperties[i], rel.Pos))
		x.check(err, rel.Pos)
		r[rel.element.slot] = query.Element(ref)
	}
	if p.Variable != "" && !x.Failed() {
		r[p.path] = p.buildPath(x, r)
	}
}

func (p *creation) properties(x *state, r row, source evaluator, at syntax.Pos) graph.Properties {
	if source == nil {
		return graph.Properties{}
	}
	properties := x.storableMap(source(x, r), at)
	for _, property := range properties {
		if p.merging && property.Value.IsNull() {
			x.fail(at, "MergeReadOwnWrites", "MERGE cannot take null for the property %s", property.Key)
		}
	}
	return graph.NewProperties(properties...)
}

func (c *compiler) merge(clause *syntax.Merge) {
	c.checkCreatable(clause.Pattern, "MERGE")
	p, firstSlot := &creation{merging: true}, c.width
	search := c.newSubquery(func() { p.pattern = c.search([]*syntax.Pattern{clause.Pattern}, nil)[0] })
	for i, node := range p.nodes {
		first := slices.IndexFunc(p.nodes, func(other element) bool { return other.slot == node.slot })
		p.isNew = append(p.isNew, node.slot >= firstSlot && first == i)
		p.nodeProperties = append(p.nodeProperties, c.propertiesToCreate(node.Element))
	}
	for _, rel := range p.rels {
		p.relProperties = append(p.relProperties, c.propertiesToCreate(rel.element.Element))
	}
	endSlot := c.width
	onCreate, onMatch := append([]action{p.perform}, c.assignments(clause.OnCreate)...), c.assignments(clause.OnMatch)
	c.emit("MERGE", eager(func(x *state, r row, keep func(row)) {
		var matches []row
		search.run(x, r, func(t query.Traverser) bool {
			matches = append(matches, slices.Clone(t.Row))
			return x.Charge(valueSize * int64(len(r)))
		})
		for _, match := range matches {
			perform(x, match, onMatch)
			keep(match)
		}
		if len(matches) == 0 {
			clear(r[firstSlot:endSlot])
			perform(x, r, onCreate)
			keep(r)
		}
	}))
}
