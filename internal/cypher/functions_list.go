package cypher

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/query"
)

var listFunctions = map[string]function{
	"size":    fn(anInt, func(c call) value { return query.Int(int64(size(c.args[0]))) }, aList|aText),
	"isempty": fn(aBool, func(c call) value { return query.Bool(size(c.args[0]) == 0) }, aList|aText|aMap),
	"head":    fn(anything, func(c call) value { return itemAt(c.args[0], 0) }, aList),
	"last":    fn(anything, func(c call) value { return itemAt(c.args[0], c.args[0].Len()-1) }, aList),
	"tail":    fn(aList, func(c call) value { return query.List(c.args[0].Items()[min(1, c.args[0].Len()):]...) }, aList),
	"reverse": fn(aList|aText, reverse, aList|aText),
	"range":   fn(aList, rangeList, anything, anything, anything).lastOptional().of(anInt),
	"nullif": fn(anything, func(c call) value {
		if equal(c.args[0], c.args[1]) == yes {
			return null
		}
		return c.args[0]
	}, anything, anything).withNull(),
}

func size(v value) int { return v.Len() + utf8.RuneCountInString(v.Text()) }

func itemAt(list value, i int) value {
	if list.Len() == 0 {
		return null
	}
	return list.Items()[i]
}

func reversed[T any](items []T) []T {
	items = slices.Clone(items)
	slices.Reverse(items)
	return items
}

func reverse(c call) value {
	if c.args[0].Kind() == query.KindText {
		return query.Text(string(reversed([]rune(c.args[0].Text()))))
	}
	return query.List(reversed(c.args[0].Items())...)
}

// numberRange is the result of range(), not yet built.
type numberRange struct {
	start, step int64
	count       uint64
}

// newRange returns the empty range and false if an argument is null or wrong.
func newRange(c call) (numberRange, bool) {
	for _, arg := range c.args {
		if !c.is(arg, anInt, c.at, "range()") {
			return numberRange{}, false
		}
	}
	r, end := numberRange{start: c.args[0].Int(), step: 1}, c.args[1].Int()
	if len(c.args) == 3 {
		r.step = c.args[2].Int()
	}
	// The unsigned differences are right even where the signed ones wrap.
	switch {
	case r.step == 0:
		c.fail(c.at, outOfRange, "the step of range() cannot be 0")
		return r, false
	case r.step > 0 && end >= r.start:
		r.count = min(uint64(end-r.start)/uint64(r.step), math.MaxInt64) + 1
	case r.step < 0 && end <= r.start:
		r.count = min(uint64(r.start-end)/uint64(-r.step), math.MaxInt64) + 1
	}
	return r, true
}

func (r numberRange) all(yield func(value) bool) {
	for i := uint64(0); i < r.count && yield(query.Int(r.start+int64(i)*r.step)); i++ {
	}
}

func rangeList(c call) value {
	r, ok := newRange(c)
	if !ok || !c.Fits(int64(min(r.count, 1<<50))*valueSize) {
		return null
	}
	return query.List(slices.AppendSeq(make([]value, 0, r.count), r.all)...)
}
