package gremlin

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// condition is one test of a has step.
type condition struct {
	token     string // id, label, key or value; or else "" for a property
	key       string
	nullKey   bool       // no element has that property
	predicate *predicate // nil if the property need only exist
	absent    bool       // the property must not exist
}

// conditions reads any of the has steps.
func (l *lowerer) conditions(s call) []condition {
	switch last := s.Args[len(s.Args)-1]; {
	case isA[*Traversal](last):
		refuse(query.Unsupported(s.Position, s.Name+"() with a traversal"))
	case s.Name == "hasNot" || s.Name == "has" && len(s.Args) == 1:
		test := l.propertyCondition(s, last)
		test.absent = s.Name == "hasNot"
		return []condition{test}
	case s.Name == "has" && len(s.Args) == 3:
		return []condition{l.tokenCondition(s, "label", s.Args[:1]), l.valueCondition(s, s.Args[1], last)}
	case s.Name == "has":
		return []condition{l.valueCondition(s, s.Args[0], last)}
	}
	return []condition{l.tokenCondition(s, strings.ToLower(strings.TrimPrefix(s.Name, "has")), s.Args)}
}

func (l *lowerer) propertyCondition(s call, key Arg) condition {
	if l.constant(s, key).IsNull() {
		return condition{nullKey: true}
	}
	return condition{key: l.text(s, key)}
}

func (l *lowerer) valueCondition(s call, key, wanted Arg) condition {
	if token := tokenOf(key, "T"); token != "" {
		return l.tokenCondition(s, token, []Arg{wanted})
	}
	refuseReservedWord(s, wanted)
	test := l.propertyCondition(s, key)
	test.predicate = l.predicate(s, wanted)
	return test
}

func (l *lowerer) tokenCondition(s call, token string, args []Arg) condition {
	refuseReservedWord(s, args...)
	test := condition{token: token}
	if isA[*Predicate](args[0]) || token == "value" && len(args) == 1 {
		s.checkCount(len(args), 1, 1)
		test.predicate = l.predicate(s, args[0])
	} else {
		test.predicate = &predicate{name: "within", operand: l.oneOrMany(s, args)}
	}
	if token == "id" {
		for _, leaf := range test.predicate.leaves() {
			if leaf.isEquality() {
				leaf.operand = leaf.operand.through(asIDs)
			} else if leaf.operand.constant.IsNumber() {
				refuse(query.Unsupported(s.Position, "comparing an id, which is text, with a number by "+leaf.name+"()"))
			}
		}
	}
	return test
}

func asIDs(v value) value {
	if !calc.IsSequence(v) {
		return asID(v)
	}
	var ids []value
	for _, item := range v.Items() {
		ids = append(ids, calc.Members(asIDs(item))...)
	}
	return query.List(ids...)
}

func lowerHas(c *chain, s call) {
	tests, shape := c.conditions(s), c.shape
	for i, test := range tests {
		spelled := s
		if len(tests) > 1 { // has(label, key, value) is two steps
			spelled.Step = []Step{s.step("hasLabel", s.Args[0]), s.step("has", s.Args[1:]...)}[i]
		}
		o := c.filter(spelled, 0, test.opener(s))
		if test.token != "id" {
			o.warm = warmContent
		}
		if shape == traversal.Vertices || shape == traversal.Edges {
			o.translate = func(run *query.Run) ([]traversal.Step, bool) { return test.translate(run, shape) }
		}
	}
}

func (k condition) opener(s call) func(*query.Run) test {
	return func(run *query.Run) test {
		passes := func(value) bool { return true }
		if k.predicate != nil {
			passes = k.predicate.open(run)
		}
		if k.token != "" {
			return k.tokenTest(run, s, passes)
		}
		return func(t traverser) bool {
			if !hasProperties(t.Value) {
				return s.wrongInput(run, "a node or an edge", t.Value)
			}
			found := readProperty(run.Graph, t.Value, k.key)
			if k.nullKey || found.IsNull() {
				return k.absent
			}
			return !k.absent && passes(found)
		}
	}
}

func (k condition) tokenTest(run *query.Run, s call, passes func(value) bool) test {
	nodePasses := passes
	if k.token == "label" {
		nodePasses = k.predicate.compile(func(leaf *predicate) func(value) bool { return nodeLabelTest(run, leaf) })
	}
	return func(t traverser) bool {
		found, ok := s.readToken(run, t.Value, k.token)
		if t.Value.Kind() == query.KindNode {
			return ok && nodePasses(found)
		}
		return ok && passes(found)
	}
}

// A node's label may join several. A test for equality then asks whether the
// wanted text is the whole label, or a run of its parts; any other test reads
// the whole label. labelAsTest states the same for a database.
const labelJoint = "::"

func nodeLabelTest(run *query.Run, leaf *predicate) func(value) bool {
	onWhole := leaf.open(run)
	if !leaf.isEquality() {
		return onWhole
	}
	candidates := leaf.candidates(leaf.operand.get(run))
	return func(label value) bool {
		text := label.Text()
		return onWhole(label) || strings.Contains(text, labelJoint) && slices.ContainsFunc(candidates, func(wanted value) bool {
			part := wanted.Text()
			return wanted.Kind() == query.KindText &&
				(strings.HasPrefix(text, part+labelJoint) || strings.HasSuffix(text, labelJoint+part) || strings.Contains(text, labelJoint+part+labelJoint))
		})
	}
}

func labelAsTest(test traversal.Test) traversal.Test {
	if test.Operator != traversal.Eq && test.Operator != traversal.Within {
		return test
	}
	either := traversal.Test{Operator: traversal.Or, Operands: []traversal.Test{test}}
	add := func(operator traversal.Operator, text string) {
		either.Operands = append(either.Operands, traversal.Test{Operator: operator, Values: []graph.Value{graph.Text(text)}})
	}
	for _, wanted := range test.Values {
		if wanted.Kind() == graph.KindText {
			add(traversal.StartingWith, wanted.Text()+labelJoint)
			add(traversal.EndingWith, labelJoint+wanted.Text())
			add(traversal.Containing, labelJoint+wanted.Text()+labelJoint)
		}
	}
	return either
}

func (k condition) translate(run *query.Run, shape traversal.Shape) ([]traversal.Step, bool) {
	has := traversal.Step{Kind: traversal.Has, Key: k.key}
	switch {
	case k.token == "id":
		return k.predicate.asSteps(run, traversal.Step{Kind: traversal.HasID}, asItIs)
	case k.token == "label" && shape == traversal.Vertices:
		return k.predicate.asSteps(run, traversal.Step{Kind: traversal.HasLabel}, labelAsTest)
	case k.token == "label":
		return k.predicate.asSteps(run, traversal.Step{Kind: traversal.HasLabel}, asItIs)
	case k.token != "" || k.nullKey:
		return nil, false
	case k.absent:
		return []traversal.Step{{Kind: traversal.Not, Branches: [][]traversal.Step{{has}}}}, true
	case k.predicate == nil:
		return []traversal.Step{has}, true
	default:
		return k.predicate.asSteps(run, has, asItIs)
	}
}

// hasProperties is true of a node's property too, which in Gremlin may have
// properties of its own. Here it never has.
func hasProperties(v value) bool {
	return v.IsElement() || v.Kind() == query.KindProperty && !v.Ref().IsEdge()
}

func readProperty(g view.Graph, owner value, key string) value {
	if !owner.IsElement() {
		return value{}
	}
	return query.Stored(g.Property(owner.Ref(), key))
}
