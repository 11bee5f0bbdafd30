package cypher

import (
	"cmp"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/traversal"
)

// cost ranks the ways to find a node, from the cheapest.
type cost int

const (
	byBinding cost = iota
	byIdentity
	byID
	byEdge
	byProperty
	byLabel
	byScan
)

// hint is a condition in a form that can narrow a search. The condition is
// still tested afterwards, so a hint may let too much through.
type hint struct {
	slot int
	way  cost
	// The subject's id, its property key or the subject itself is op to operand.
	key     string
	op      syntax.Op
	operand expr
	uses    []int
	labels  []string
	text    string
}

var mirrored = map[syntax.Op]syntax.Op{
	syntax.Equal: syntax.Equal, syntax.Less: syntax.Greater, syntax.Greater: syntax.Less,
	syntax.LessOrEqual: syntax.GreaterOrEqual, syntax.GreaterOrEqual: syntax.LessOrEqual,
}

var pushedOperators = map[syntax.Op]traversal.Operator{
	syntax.Equal: traversal.Eq, syntax.In: traversal.Within, syntax.Less: traversal.Lt, syntax.LessOrEqual: traversal.Lte,
	syntax.Greater: traversal.Gt, syntax.GreaterOrEqual: traversal.Gte,
	syntax.StartsWith: traversal.StartingWith, syntax.EndsWith: traversal.EndingWith, syntax.Contains: traversal.Containing,
}

func (m *matcher) addHints(e *syntax.Expr) {
	if e.Op == syntax.HasLabels && e.Args[0].Op == syntax.Variable {
		m.hints = append(m.hints, hint{slot: m.scope[e.Args[0].Name].slot, way: byLabel, labels: splitLabels(e.Names...), text: e.Text})
	}
	if pushedOperators[e.Op] != 0 {
		m.addHint(e.Args[0], e.Op, e.Args[1], e.Text)
	}
	if op, ok := mirrored[e.Op]; ok {
		m.addHint(e.Args[1], op, e.Args[0], e.Text)
	}
}

func (m *matcher) addHint(subject *syntax.Expr, op syntax.Op, operand *syntax.Expr, text string) {
	h := hint{way: byIdentity, op: op, text: text}
	if subject.Op == syntax.Property {
		h.way, h.key, subject = byProperty, subject.Name, subject.Args[0]
	} else if isIDCall(subject) {
		h.way, subject = byID, subject.Args[0]
	}
	exact := op == syntax.Equal || op == syntax.In
	if subject.Op != syntax.Variable || !exact && h.way != byProperty || operand.Any(func(e *syntax.Expr) bool { return e.Query != nil || isRandom(e) }) {
		return
	}
	if !exact {
		h.way = byLabel // only a database can use it
	}
	h.slot = m.scope[subject.Name].slot
	h.uses = m.slotsUsedBy(func() { h.operand = m.expr(operand) })
	m.needs = needs{}
	m.hints = append(m.hints, h)
}

// usableHints returns the hints on a slot whose operands are known by now.
func (m *matcher) usableHints(slot int) (usable []hint) {
	for _, h := range m.hints {
		if h.slot == slot && m.isBound(h.uses...) {
			usable = append(usable, h)
		}
	}
	slices.SortStableFunc(usable, func(a, b hint) int { return cmp.Compare(a.way, b.way) })
	return usable
}

// cheapestWay returns the hints on a node, the best first, and the cost with that one.
func (m *matcher) cheapestWay(node element) (cost, []hint) {
	if m.isBound(node.slot) {
		return byBinding, nil
	}
	if hints := m.usableHints(node.slot); len(hints) > 0 {
		return hints[0].way, hints
	}
	return byScan, nil
}

// edgeIDHint returns the hint that names a relationship, if there is one.
func (m *matcher) edgeIDHint(rel *relationship) *hint {
	if hints := m.usableHints(rel.element.slot); len(hints) > 0 && hints[0].way <= byID {
		return &hints[0]
	}
	return nil
}

// candidates returns the distinct values that the subject may equal.
func (h *hint) candidates(x *state, r row) []value {
	v := h.operand.eval(x, r)
	if h.op != syntax.In {
		return []value{v}
	}
	if !x.is(v, aList, h.operand.at, "IN") {
		return nil
	}
	var seen valueSet
	defer seen.clear(x)
	return slices.DeleteFunc(slices.Clone(v.Items()), func(item value) bool { return !seen.add(x, item) })
}

// steps returns the hint as a filter for a database, if it can be one.
func (h *hint) steps(x *state) (steps []traversal.Step) {
	for _, label := range h.labels {
		with := func(op traversal.Operator, text string) traversal.Test {
			return traversal.Test{Operator: op, Values: []graph.Value{graph.Text(text)}}
		}
		steps = append(steps, traversal.Step{Kind: traversal.HasLabel, Test: &traversal.Test{Operator: traversal.Or, Operands: []traversal.Test{
			with(traversal.Eq, label), with(traversal.StartingWith, label+labelSeparator),
			with(traversal.EndingWith, labelSeparator+label), with(traversal.Containing, labelSeparator+label+labelSeparator),
		}}})
	}
	if h.operand.eval == nil {
		return steps
	}
	test := &traversal.Test{Operator: pushedOperators[h.op]}
	allowed := aText | aNumber | aTime
	if test.Operator >= traversal.StartingWith {
		allowed = aText
	} else if h.way == byProperty {
		allowed |= aBool
	}
	for _, v := range h.candidates(x, make(row, x.width)) {
		if kindOf(v)&allowed == 0 || isNaN(v) {
			return nil
		}
		scalar, _ := v.Storable()
		test.Values = append(test.Values, scalar)
	}
	return []traversal.Step{{Kind: traversal.Has, Key: h.key, Test: test}}
}
