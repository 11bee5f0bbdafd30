package gremlindb

import (
	"math"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

// condition is a test as one predicate, which a server can match with an index,
// or else as steps on the value. The zero condition passes all.
type condition struct{ predicate, chain string }

func (c condition) steps() string {
	if c.predicate != "" {
		return ".is(" + c.predicate + ")"
	}
	return c.chain
}

var operatorNames = map[traversal.Operator]string{
	traversal.Lt: "lt", traversal.Lte: "lte", traversal.Gt: "gt", traversal.Gte: "gte",
	traversal.StartingWith: "startingWith", traversal.EndingWith: "endingWith", traversal.Containing: "containing",
}

func (t *translator) has(name string, test *traversal.Test) string {
	keys := t.keys(name)
	var c condition
	if test != nil {
		c = t.condition(valueFlow, *test)
	}
	switch {
	case len(keys) == 1 && c == condition{}:
		return ".has(" + quote(keys[0]) + ")"
	case len(keys) == 1 && c.predicate != "" && (!t.schema || isStampTest(name, *test)):
		return ".has(" + quote(keys[0]) + "," + c.predicate + ")"
	default:
		return ".where(" + anonymous(t.values([]string{name})+c.steps()) + ")"
	}
}

// isStampTest picks the tests of a time slice, on which every has() is exact.
func isStampTest(key string, test traversal.Test) bool {
	return (key == graphclient.CreatedKey || key == graphclient.ExpiredKey) &&
		(test.Operator == traversal.Lte || test.Operator == traversal.Gt) && test.Values[0].Kind() == graph.KindInt
}

// hasName tests an element's id or label.
func (t *translator) hasName(in flow, kind traversal.Kind, test traversal.Test) string {
	step, out := t.name(in, kind)
	if test.Operator != traversal.Eq && test.Operator != traversal.Within {
		return ".where(" + anonymous(step+t.condition(out, test).steps()) + ")"
	}
	var names []string
	for _, v := range test.Values {
		if v.Kind() == graph.KindText {
			names = append(names, v.Text())
		}
	}
	switch ids := parseEdgeIDs(names); {
	case len(names) == 0, kind == traversal.ID && in == edgeFlow && len(ids) == 0:
		return nothing
	case kind == traversal.Label && in == vertexFlow:
		return hasWithin(labelKey, quoteAll(names, t.storeText))
	case kind == traversal.Label:
		return ".hasLabel(" + t.edgeLabels(names) + ")"
	case in == edgeFlow && t.noEdgeIDs:
		return strings.TrimPrefix(t.edges(ids), "E()")
	default:
		// A server may fold this into V(), where a repeated id would repeat.
		stored := t.storeText
		if in == vertexFlow {
			stored = t.vertexID
		}
		return ".hasId(" + quoteAll(distinct(names), stored) + ")"
	}
}

func (t *translator) condition(in flow, test traversal.Test) condition {
	switch test.Operator {
	case traversal.Eq, traversal.Within:
		return t.membership(in, test.Values, "eq", "within", condition{chain: nothing})
	case traversal.Neq, traversal.Without:
		return t.membership(in, test.Values, "neq", "without", condition{})
	case traversal.And, traversal.Or:
		return t.connective(in, test)
	default:
	}
	if in != valueFlow {
		// Escaping keeps equality and nothing else.
		return condition{chain: t.decline()}
	}
	switch test.Operator {
	case traversal.StartingWith, traversal.EndingWith, traversal.Containing:
		return t.textMatch(operatorNames[test.Operator], test.Values[0].Text())
	default:
		return t.ordering(test.Operator, test.Values[0])
	}
}

func (t *translator) membership(in flow, values []graph.Value, one, many string, empty condition) condition {
	var literals []string
	for _, v := range values {
		literals = append(literals, t.equals(in, v)...)
	}
	switch len(literals) {
	case 0:
		return empty
	case 1:
		return condition{predicate: one + "(" + literals[0] + ")"}
	default:
		return condition{predicate: many + "(" + strings.Join(literals, ",") + ")"}
	}
}

// equals returns the literals of the stored values that equal v.
func (t *translator) equals(in flow, v graph.Value) []string {
	switch {
	case in != valueFlow && v.Kind() != graph.KindText, math.IsNaN(v.Float()):
		return nil
	case in == vertexIDFlow:
		return []string{quote(t.vertexID(v.Text()))}
	case in == edgeLabelFlow:
		return []string{quote(t.edgeLabel(v.Text()))}
	case v.Kind() == graph.KindList || isRounded(v):
		return []string{t.decline()}
	case isZero(v):
		return []string{literal(v), literal(graph.Float(0)), negativeZero}
	default:
		return []string{literal(t.store(v))}
	}
}

// Java puts -0.0 below 0.
const negativeZero = "-0.0d"

func isZero(v graph.Value) bool {
	return (v.Kind() == graph.KindInt || v.Kind() == graph.KindFloat) && v.Float() == 0
}

// isRounded reports whether v is so large that a server, which compares an
// integer with a float as two floats, might take a neighbour for it.
func isRounded(v graph.Value) bool {
	size := math.Abs(v.Float())
	return 1<<53 <= size && size <= 1<<63
}

func (t *translator) ordering(operator traversal.Operator, v graph.Value) condition {
	name := operatorNames[operator]
	switch {
	case math.IsNaN(v.Float()):
		return condition{chain: nothing}
	case v.Kind() == graph.KindList, isRounded(v), v.Kind() == graph.KindTime && (!t.modern || !t.holds(v.Time())):
		// Some or all such values are stored as text.
		return condition{chain: t.decline()}
	case isZero(v) && (operator == traversal.Lt || operator == traversal.Gte):
		return condition{predicate: name + "(" + negativeZero + ")"}
	case isZero(v):
		return condition{predicate: name + "(0L)"}
	case v.Kind() != graph.KindText:
		return condition{predicate: name + "(" + literal(v) + ")"}
	case strings.ContainsFunc(v.Text(), func(r rune) bool { return r >= 0xd800 }):
		// Java orders text by UTF-16 units, which agree with code points only below here.
		return condition{chain: t.decline()}
	default:
		untagged := ".and(lt(" + quote(jsonTag) + ").or(gte(" + quote(afterJSONTag) + ")))"
		return condition{chain: ".is(" + name + "(" + literal(t.store(v)) + ")" + untagged + ")"}
	}
}

// textMatch first lets only text through, since servers fail on anything else.
func (t *translator) textMatch(name, operand string) condition {
	if strings.ContainsAny(operand, "\x00\x01\x02") {
		return condition{chain: t.decline()}
	}
	return condition{chain: ".is(gte('')).is(notStartingWith(" + quote(jsonTag) + ")).is(" + name + "(" + quote(operand) + "))"}
}

// connective joins steps, because P.and() and P.or() flatten what is nested in them.
func (t *translator) connective(in flow, test traversal.Test) condition {
	var parts []string
	for _, operand := range test.Operands {
		part := t.condition(in, operand).steps()
		if test.Operator == traversal.Or {
			part = anonymous(part)
		}
		parts = append(parts, part)
	}
	if test.Operator == traversal.Or {
		return condition{chain: anyOf(parts)}
	}
	return condition{chain: strings.Join(parts, "")}
}
