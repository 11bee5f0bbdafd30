// Package calc is what Gremlin does with values: equality, order, arithmetic,
// conversions, and the text and list functions. Where Gremlin's scenarios fix
// the words of an error, the error has those words.
package calc

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// Equal is P.eq: numbers are equal across types, and NaN equals nothing.
func Equal(g view.Graph, a, b query.Value) bool {
	switch {
	case a.Kind() == query.KindText:
		return b.Kind() == query.KindText && a.Text() == b.Text()
	case a.IsElement():
		return b.IsElement() && a.Ref() == b.Ref()
	}
	order, comparable := Compare(g, a, b)
	return comparable && order == 0
}

// Compare is what P.lt and its kin test. It reports false for NaN and for
// values of different types.
func Compare(g view.Graph, a, b query.Value) (order int, ok bool) {
	ok = true
	order = compare(g, a, b, &ok)
	return order, ok
}

// Order is the total order of the order step: by type, and NaN after all numbers.
// A token sorts as its name.
func Order(g view.Graph, a, b query.Value) int {
	if a.Kind() == query.KindToken {
		a = query.Text(a.Format(g))
	}
	if b.Kind() == query.KindToken {
		b = query.Text(b.Format(g))
	}
	var comparable bool
	return compare(g, a, b, &comparable)
}

func compare(g view.Graph, a, b query.Value, comparable *bool) int {
	if a.IsNumber() && b.IsNumber() {
		return compareNumbers(a, b, comparable)
	}
	if a.Kind() != b.Kind() {
		*comparable = false
		return cmp.Compare(a.Kind(), b.Kind())
	}
	switch a.Kind() {
	case query.KindBool:
		return compareBools(a.Bool(), b.Bool())
	case query.KindTime:
		return a.Time().Compare(b.Time())
	case query.KindNode, query.KindEdge:
		return cmp.Compare(a.ID(g), b.ID(g))
	case query.KindProperty, query.KindEntry:
		return comparePairs(g, a, b, comparable)
	case query.KindPath, query.KindList, query.KindSet, query.KindMap:
		return slices.CompareFunc(inOrder(g, a), inOrder(g, b), func(a, b query.Value) int { return compare(g, a, b, comparable) })
	default:
		return cmp.Compare(a.Text(), b.Text())
	}
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	default:
		return -1
	}
}

func comparePairs(g view.Graph, a, b query.Value, comparable *bool) int {
	if a.Kind() == query.KindProperty && (!a.Ref().IsEdge() || !b.Ref().IsEdge()) {
		return cmp.Or(compareBools(a.Ref().IsEdge(), b.Ref().IsEdge()), cmp.Compare(a.ID(g), b.ID(g)), cmp.Compare(a.Text(), b.Text()))
	}
	aKey, aValue := a.Pair()
	bKey, bValue := b.Pair()
	if order := compare(g, aKey, bKey, comparable); order != 0 {
		return order
	}
	return compare(g, aValue, bValue, comparable)
}

// inOrder returns the members of a collection, sorted if it has no order of its own.
func inOrder(g view.Graph, v query.Value) []query.Value {
	if v.Kind() == query.KindList || v.Kind() == query.KindPath {
		return v.Items()
	}
	return slices.SortedFunc(slices.Values(Members(v)), func(a, b query.Value) int { return Order(g, a, b) })
}

// compareNumbers is exact, also where an integer has no float.
func compareNumbers(a, b query.Value, comparable *bool) int {
	x, y := a.Float(), b.Float()
	switch {
	case a.Kind() == query.KindInt && b.Kind() == query.KindInt:
		return cmp.Compare(a.Int(), b.Int())
	case math.IsNaN(x) || math.IsNaN(y):
		*comparable = false
		return compareBools(math.IsNaN(x), math.IsNaN(y))
	case x != y || a.Kind() == b.Kind():
		return cmp.Compare(x, y)
	case x >= 1<<63:
		return compareBools(a.Kind() == query.KindFloat, b.Kind() == query.KindFloat)
	default:
		return cmp.Compare(Canonical(a).Int(), Canonical(b).Int())
	}
}

// Canonical turns a whole float into the integer that it equals.
func Canonical(v query.Value) query.Value {
	if f := v.Float(); v.Kind() == query.KindFloat && f == math.Trunc(f) && f >= -1<<63 && f < 1<<63 {
		return query.Int(int64(f))
	}
	return v
}

// Within returns the test for being Equal to one of the members.
func Within(g view.Graph, members []query.Value) func(query.Value) bool {
	const hashAbove = 8
	var hashed query.Index
	scanned := members
	if len(members) > hashAbove {
		scanned = nil
		for _, member := range members {
			if member.Kind() >= query.KindProperty || math.IsNaN(member.Float()) {
				scanned = append(scanned, member)
			} else {
				hashed.Add(Canonical(member))
			}
		}
	}
	return func(v query.Value) bool {
		if _, found := hashed.Find(Canonical(v).Key()); found {
			return true
		}
		return slices.ContainsFunc(scanned, func(member query.Value) bool { return Equal(g, v, member) })
	}
}
