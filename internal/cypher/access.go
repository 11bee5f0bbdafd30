package cypher

import (
	"math"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

const labelSeparator = "::"

// subject compiles an expression whose labels or properties will be read.
func (c *compiler) subject(e *syntax.Expr) expr {
	compiled := c.expr(e)
	if e.Op == syntax.Variable && compiled.kinds&anElement != 0 {
		c.needs.content = append(c.needs.content, c.used[len(c.used)-1])
	}
	return compiled
}

func (c *compiler) property(e *syntax.Expr) evaluator {
	subject := c.subject(e.Args[0]).require(mapLike|aTime, string(syntax.Property))
	return func(x *state, r row) value { return x.property(subject.eval(x, r), e.Name, e.Pos) }
}

func (x *state) property(v value, key string, at syntax.Pos) value {
	switch {
	case v.IsElement():
		if x.live(v.Ref(), at) {
			return query.Stored(x.Graph.Property(v.Ref(), key))
		}
	case v.Kind() == query.KindTime:
		return x.timeComponent(v.Time(), key, at)
	case x.is(v, mapLike, at, string(syntax.Property)):
		item, _ := v.Get(query.Text(key))
		return item
	}
	return null
}

// properties returns an element's properties as a map, and a map as it is.
func (x *state) properties(v value, at syntax.Pos) value {
	if !v.IsElement() {
		return v
	}
	if !x.live(v.Ref(), at) {
		return null
	}
	var pairs []value
	for key, item := range x.Graph.Properties(v.Ref()).All() {
		pairs = append(pairs, query.Text(key), query.Stored(item))
	}
	return query.Map(pairs...)
}

// splitLabels returns the distinct labels in a list whose items may be joined ones.
func splitLabels(joined ...string) (labels []string) {
	for _, item := range joined {
		for label := range strings.SplitSeq(item, labelSeparator) {
			if label != "" && !slices.Contains(labels, label) {
				labels = append(labels, label)
			}
		}
	}
	return labels
}

func hasLabel(joined, wanted string) bool {
	if len(joined) <= len(wanted) {
		return joined == wanted
	}
	for label := range strings.SplitSeq(joined, labelSeparator) {
		if label == wanted {
			return true
		}
	}
	return false
}

func (c *compiler) labelTest(e *syntax.Expr) evaluator {
	subject, wanted := c.subject(e.Args[0]).require(anElement, "a label test"), nodeLabels(e.Pos, e.Names)
	return func(x *state, r row) value {
		v := subject.eval(x, r)
		if !x.is(v, anElement, e.Pos, "a label test") || !x.live(v.Ref(), e.Pos) {
			return null
		}
		joined := x.Graph.Label(v.Ref())
		if v.Kind() == query.KindEdge {
			return query.Bool(!slices.ContainsFunc(e.Names, func(name string) bool { return name != joined }))
		}
		return query.Bool(!slices.ContainsFunc(wanted, func(label string) bool { return !hasLabel(joined, label) }))
	}
}

// nodeLabels is splitLabels for the labels in a query.
func nodeLabels(at syntax.Pos, names []string) []string {
	for _, name := range names {
		if slices.Contains(strings.Split(name, labelSeparator), "") {
			syntax.Fail(at, invalidValue, "a label cannot be empty")
		}
	}
	return splitLabels(names...)
}

func (c *compiler) subscript(e *syntax.Expr) evaluator {
	container, index := c.subject(e.Args[0]), c.expr(e.Args[1])
	return func(x *state, r row) value {
		v, i := container.eval(x, r), index.eval(x, r)
		switch {
		case i.IsNull() || !x.is(v, aList|mapLike, e.Pos, "a subscript"):
		case v.Kind() != query.KindList && i.Kind() == query.KindText:
			return x.property(v, i.Text(), e.Pos)
		case v.Kind() != query.KindList:
			x.fail(index.at, "MapElementAccessByNonString", mismatch, "the subscript of a map", aText, kindOf(i))
		case x.is(i, anInt, index.at, "the subscript of a list"):
			if at := fromEnd(i.Int(), v.Len()); at >= 0 && at < int64(v.Len()) {
				return v.Items()[at]
			}
		}
		return null
	}
}

// fromEnd resolves a negative index.
func fromEnd(index int64, length int) int64 {
	if index < 0 {
		return index + int64(length)
	}
	return index
}

func (c *compiler) slice(e *syntax.Expr) evaluator {
	const user = "a slice"
	bound := func(e *syntax.Expr, absent int64) evaluator {
		if e == nil {
			eval, _ := constant(query.Int(absent))
			return eval
		}
		return c.expr(e).require(anInt, user).eval
	}
	list, from, to := c.expr(e.Args[0]).require(aList, user), bound(e.Args[1], 0), bound(e.Args[2], math.MaxInt64)
	return func(x *state, r row) value {
		v, low, high := list.eval(x, r), from(x, r), to(x, r)
		if !x.is(v, aList, e.Pos, user) || !x.is(low, anInt, e.Pos, user) || !x.is(high, anInt, e.Pos, user) {
			return null
		}
		clamp := func(bound value) int64 { return min(max(fromEnd(bound.Int(), v.Len()), 0), int64(v.Len())) }
		return x.admit(query.List(v.Items()[clamp(low):max(clamp(low), clamp(high))]...))
	}
}
