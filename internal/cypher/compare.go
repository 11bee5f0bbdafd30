package cypher

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// truth is a value of Cypher's three-valued logic, in an order that makes AND a minimum and OR a maximum.
type truth int8

const (
	no truth = iota
	maybe
	yes
)

func truthIf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) not() truth { return yes - t }

func (t truth) value() value {
	if t == maybe {
		return null
	}
	return query.Bool(t == yes)
}

func isNaN(v value) bool { return v.Kind() == query.KindFloat && math.IsNaN(v.Float()) }

// equal is the = operator.
func equal(a, b value) truth {
	switch {
	case a.IsNull() || b.IsNull():
		return maybe
	case a.IsNumber() && b.IsNumber():
		return truthIf(!isNaN(a) && !isNaN(b) && compareNumbers(a, b) == 0)
	case a.Kind() != b.Kind() || a.Len() != b.Len():
		return no
	case a.Kind() == query.KindText:
		return truthIf(a.Text() == b.Text())
	case kindOf(a)&(aList|aPath|aMap) == 0:
		return truthIf(a.Key() == b.Key())
	}
	all := yes
	for i, item := range a.Items() {
		if all = min(all, equal(item, b.Items()[i])); all == no {
			return no
		}
	}
	for key, item := range a.Entries() {
		other, found := b.Get(key)
		all = min(all, truthIf(found), equal(item, other))
	}
	return all
}

// compareNumbers is exact, even for integers that no float holds. NaN comes last.
func compareNumbers(a, b value) int {
	switch aIsInt, bIsInt := a.Kind() == query.KindInt, b.Kind() == query.KindInt; {
	case aIsInt && bIsInt:
		return cmp.Compare(a.Int(), b.Int())
	case isNaN(a) || isNaN(b):
		return cmp.Compare(truthIf(isNaN(a)), truthIf(isNaN(b)))
	case aIsInt == bIsInt || a.Float() != b.Float():
		return cmp.Compare(a.Float(), b.Float())
	case bIsInt:
		return -compareNumbers(b, a)
	case b.Float() >= 1<<63:
		return -1
	default:
		return cmp.Compare(a.Int(), int64(b.Float()))
	}
}

// compare orders two values for <, <=, > and >=. Its truth is maybe if they
// cannot be compared, and no if one is NaN.
func compare(a, b value) (int, truth) {
	switch {
	case a.IsNumber() && b.IsNumber():
		return compareNumbers(a, b), truthIf(!isNaN(a) && !isNaN(b))
	case a.Kind() != b.Kind():
		return 0, maybe
	case kindOf(a)&(aText|aBool|aTime) != 0:
		return order(nil, a, b), yes
	case a.Kind() != query.KindList:
		return 0, maybe
	}
	for i := range min(a.Len(), b.Len()) {
		if left, right := a.Items()[i], b.Items()[i]; equal(left, right) != yes {
			return compare(left, right)
		}
	}
	return cmp.Compare(a.Len(), b.Len()), yes
}

// ranks is the order of ORDER BY between values of different kinds.
var ranks = [query.KindToken + 1]int{
	query.KindMap: 1, query.KindNode: 2, query.KindEdge: 3, query.KindList: 4, query.KindPath: 5, query.KindTime: 6,
	query.KindText: 7, query.KindBool: 8, query.KindInt: 9, query.KindFloat: 9, query.KindNull: 10,
}

// order is the total order of ORDER BY, min and max. Elements go by id, which
// is the same in every store.
func order(g view.Graph, a, b value) int {
	if byKind := cmp.Compare(ranks[a.Kind()], ranks[b.Kind()]); byKind != 0 {
		return byKind
	}
	inner := func(a, b value) int { return order(g, a, b) }
	switch a.Kind() {
	case query.KindInt, query.KindFloat:
		return compareNumbers(a, b)
	case query.KindBool:
		return cmp.Compare(truthIf(a.Bool()), truthIf(b.Bool()))
	case query.KindTime:
		return a.Time().Compare(b.Time())
	case query.KindNode, query.KindEdge:
		return strings.Compare(g.ID(a.Ref()), g.ID(b.Ref()))
	case query.KindList, query.KindPath:
		return slices.CompareFunc(a.Items(), b.Items(), inner)
	case query.KindMap:
		return cmp.Or(cmp.Compare(a.Len(), b.Len()), slices.CompareFunc(flatten(a), flatten(b), inner))
	default:
		return strings.Compare(a.Text(), b.Text())
	}
}

// flatten returns a map's keys in order, and then their values.
func flatten(m value) []value {
	flat := make([]value, 0, 2*m.Len())
	for key := range m.Entries() {
		flat = append(flat, key)
	}
	slices.SortFunc(flat, func(a, b value) int { return strings.Compare(a.Text(), b.Text()) })
	for _, key := range flat {
		item, _ := m.Get(key)
		flat = append(flat, item)
	}
	return flat
}

// appendIdentity appends bytes that are equal for the values which DISTINCT and
// grouping take as one: equal values, such as 1 and 1.0, and also nulls and NaNs.
func appendIdentity(dst []byte, v value) []byte {
	items := v.Items()
	switch f := v.Float(); {
	case v.Kind() == query.KindFloat && f == math.Trunc(f) && f >= -1<<63 && f < 1<<63:
		return query.Int(int64(f)).AppendKey(dst)
	case v.Kind() == query.KindMap:
		items = flatten(v)
	case v.Kind() != query.KindList:
		return v.AppendKey(dst)
	}
	dst = query.Int(int64(len(items))).AppendKey(append(dst, byte(v.Kind())))
	for _, item := range items {
		dst = appendIdentity(dst, item)
	}
	return dst
}

// valueSet numbers tuples of values by identity. The zero set is empty.
type valueSet struct {
	numbers map[string]int
	key     []byte
	held    holding
}

// number returns the number of the tuple, and whether it is new.
func (s *valueSet) number(x *state, tuple ...value) (int, bool) {
	s.key = s.key[:0]
	for _, v := range tuple {
		s.key = appendIdentity(s.key, v)
	}
	if number, found := s.numbers[string(s.key)]; found {
		return number, false
	}
	if s.numbers == nil {
		s.numbers = map[string]int{}
	}
	number := len(s.numbers)
	s.numbers[string(s.key)] = number
	s.held.charge(x, valueSize+int64(len(s.key)))
	return number, true
}

func (s *valueSet) add(x *state, tuple ...value) bool {
	_, isNew := s.number(x, tuple...)
	return isNew
}

func (s *valueSet) clear(x *state) {
	s.numbers = nil
	s.held.release(x)
}
