package tinkerpop

import (
	"fmt"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal"
)

// Traversal is a random query whose results, taken in any order, depend on the
// graph alone.
type Traversal struct {
	Start, Rest string
	Params      map[string]query.Value
}

// String is the query.
func (t Traversal) String() string { return t.Start + t.Rest }

// RandomTraversal draws a traversal over the names and values of model's graphs.
func RandomTraversal(r model.Random) Traversal {
	d := &drawer{Random: r, params: map[string]query.Value{}, hopsLeft: 4}
	start, shape := d.start()
	steps, shape := d.steps(shape, d.IntN(5), 2)
	return Traversal{Start: start, Rest: steps + d.ending(shape), Params: d.params}
}

type drawer struct {
	model.Random
	params   map[string]query.Value
	hopsLeft int // bounds the number of results
}

func (d *drawer) oneOf(choices ...string) string { return choices[d.IntN(len(choices))] }

var quoting = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

func quote(text string) string { return "'" + quoting.Replace(text) + "'" }

func (d *drawer) some(fewest int, draw func() string) string {
	items := make([]string, fewest+d.IntN(3))
	for i := range items {
		items[i] = quote(draw())
	}
	return strings.Join(items, ", ")
}

func (d *drawer) param(v graph.Value) string {
	name := fmt.Sprint("p", len(d.params))
	d.params[name] = query.Stored(v)
	return name
}

func (d *drawer) value() string { return d.param(d.Value()) }

func (d *drawer) start() (string, traversal.Shape) {
	switch d.IntN(8) {
	case 0:
		return "g.E()", traversal.Edges
	case 1:
		return "g.E(" + d.some(1, d.EdgeID) + ")", traversal.Edges
	case 2, 3:
		return "g.V(" + d.some(1, d.NodeID) + ")", traversal.Vertices
	default:
		return "g.V()", traversal.Vertices
	}
}

func (d *drawer) predicate(operand func() string) string {
	switch d.IntN(12) {
	case 0:
		return d.predicate(operand) + d.oneOf(".and(", ".or(") + d.predicate(operand) + ")"
	case 1:
		return "not(" + d.predicate(operand) + ")"
	case 2, 3:
		return d.oneOf("within", "without", "between", "outside") + "(" + operand() + ", " + operand() + ")"
	case 4, 5:
		return d.oneOf("startingWith", "endingWith", "containing", "notContaining") + "(" + quote(d.oneOf("", "7", "o", "Bob", "_", "A", "%", "é", "state")) + ")"
	default:
		return d.oneOf("eq", "eq", "neq", "lt", "lte", "gt", "gte") + "(" + operand() + ")"
	}
}

func (d *drawer) steps(shape traversal.Shape, count, depth int) (string, traversal.Shape) {
	var text string
	for range count {
		var step string
		switch roll := d.IntN(10); {
		case shape == traversal.Scalars:
			step = ".is(" + d.predicate(d.value) + ")"
		case roll < 3:
			step = d.filter(shape, depth)
		case roll < 4:
			step, shape = d.oneOf(".id()", ".label()", ".values("+d.some(1, d.Key)+")", ".values()"), traversal.Scalars
		default:
			step, shape = d.move(shape, depth)
		}
		text += step
	}
	return text, shape
}

func (d *drawer) nested(shape traversal.Shape, depth int) string {
	steps, _ := d.steps(shape, 1+d.IntN(3), depth-1)
	return "__" + steps
}

func (d *drawer) filter(shape traversal.Shape, depth int) string {
	id, label := d.NodeID, func() string { return d.oneOf(d.NodeLabel(), d.NodeLabel(), "admin") }
	if shape == traversal.Edges {
		id, label = d.EdgeID, d.EdgeLabel
	}
	quoted := func(draw func() string) func() string { return func() string { return quote(draw()) } }
	switch roll := d.IntN(10); {
	case roll < 2 && depth > 0:
		return d.oneOf(".where(", ".not(") + d.nested(shape, depth) + ")"
	case roll < 3 && depth > 0:
		return d.oneOf(".or(", ".and(") + d.nested(shape, depth) + ", " + d.nested(shape, depth) + ")"
	case roll < 4:
		return ".hasId(" + d.oneOf(d.some(1, id), d.predicate(quoted(id))) + ")"
	case roll < 6:
		return ".hasLabel(" + d.oneOf(d.some(1, label), d.predicate(quoted(label))) + ")"
	case roll < 7:
		return d.oneOf(".has(", ".hasNot(") + quote(d.Key()) + ")"
	default:
		return ".has(" + quote(d.Key()) + ", " + d.predicate(d.value) + ")"
	}
}

func (d *drawer) move(shape traversal.Shape, depth int) (string, traversal.Shape) {
	if shape == traversal.Edges {
		return d.oneOf(".inV()", ".outV()", ".inV()", ".bothV()"), traversal.Vertices
	}
	if d.hopsLeft--; d.hopsLeft < 0 {
		return ".dedup()", shape
	}
	switch roll := d.IntN(12); {
	case roll < 3:
		return d.hop("E"), traversal.Edges
	case roll < 4:
		return d.hop("E") + d.filter(traversal.Edges, 0) + ".otherV()", shape
	case roll < 5:
		return d.oneOf(".union(__", ".coalesce(__") + d.hop("") + ", __" + d.hop("") + d.filter(shape, 0) + ")", shape
	case roll < 7:
		d.hopsLeft--
		body := d.hop("") + d.oneOf("", "", d.filter(shape, depth-1))
		return fmt.Sprintf("%s.repeat(__%s).times(%d)%s", d.oneOf("", "", "", ".dedup()"), body, 1+d.IntN(3), d.oneOf("", ".emit()")), shape
	default:
		return d.hop(""), shape
	}
}

func (d *drawer) hop(suffix string) string {
	return "." + d.oneOf("out", "in", "both") + suffix + "(" + d.oneOf("", "", d.some(1, d.EdgeLabel)) + ")"
}

func (d *drawer) ending(shape traversal.Shape) string {
	endings := []string{"", "", "", ".count()", ".count()", ".dedup()", ".dedup().count()", ".limit(3).count()", ".groupCount()", ".count().is(gt(2))"}
	if shape != traversal.Scalars {
		key := quote(d.Key())
		endings = append(endings, ".elementMap()", ".order().by(T.id).limit(4).fold()", ".groupCount().by("+key+")",
			".as('a').values("+key+").select('a').id()", ".project('k', 'l').by("+key+").by(T.label)")
	}
	return d.oneOf(endings...)
}
