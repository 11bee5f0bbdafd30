package cypher

import (
	"regexp"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// test is a compiled condition.
type test func(x *state, r row) truth

// test compiles an expression that user takes as a condition. Only there can it be a pattern.
func (c *compiler) test(e *syntax.Expr, user string) test {
	var operand expr
	if e.Op == syntax.PatternTest {
		operand.eval, _ = c.subquery(e)
	} else {
		operand = c.expr(e).require(aBool, user)
	}
	return func(x *state, r row) truth {
		if v := operand.eval(x, r); x.is(v, aBool, e.Pos, user) {
			return truthIf(v.Bool())
		}
		return maybe
	}
}

// predicate compiles the operators that give a boolean.
func (c *compiler) predicate(e *syntax.Expr) test {
	switch e.Op {
	case syntax.Not:
		operand := c.test(e.Args[0], "NOT")
		return func(x *state, r row) truth { return operand(x, r).not() }
	case syntax.And, syntax.Or, syntax.Xor:
		return connect(e.Op, c.test(e.Args[0], string(e.Op)), c.test(e.Args[1], string(e.Op)))
	case syntax.IsNull, syntax.IsNotNull:
		operand := c.expr(e.Args[0])
		return func(x *state, r row) truth { return truthIf(operand.eval(x, r).IsNull() == (e.Op == syntax.IsNull)) }
	}
	left, right := c.expr(e.Args[0]), c.expr(e.Args[1])
	refuseNumericID(e, left, right)
	if e.Op == syntax.In {
		right.require(aList, "IN")
	}
	relation := relationFor(e)
	return func(x *state, r row) truth { return relation(x, left.eval(x, r), right.eval(x, r)) }
}

func isIDCall(e *syntax.Expr) bool {
	return e.Op == syntax.Call && (e.Name == "id" || e.Name == "elementid") && len(e.Args) == 1
}

const numericID = "ids are text, so compare with '3' rather than 3"

// refuseNumericID catches id(n) = 3, which other databases allow and which would quietly match nothing.
func refuseNumericID(e *syntax.Expr, left, right expr) {
	if e.Op == syntax.In {
		right.kinds = right.items
	}
	if isIDCall(e.Args[0]) && right.kinds == anInt || isIDCall(e.Args[1]) && left.kinds == anInt {
		syntax.Fail(e.Pos, invalidType, numericID)
	}
}

func connect(op syntax.Op, left, right test) test {
	return func(x *state, r row) truth {
		a := left(x, r)
		if op == syntax.And && a == no || op == syntax.Or && a == yes {
			return a
		}
		switch b := right(x, r); {
		case op == syntax.And:
			return min(a, b)
		case op == syntax.Or:
			return max(a, b)
		case a == maybe || b == maybe:
			return maybe
		default:
			return truthIf(a != b)
		}
	}
}

type relation func(x *state, a, b value) truth

func relationFor(e *syntax.Expr) relation {
	switch e.Op {
	case syntax.Equal:
		return func(_ *state, a, b value) truth { return equal(a, b) }
	case syntax.NotEqual:
		return func(_ *state, a, b value) truth { return equal(a, b).not() }
	case syntax.Less:
		return ordered(-1, -1)
	case syntax.LessOrEqual:
		return ordered(-1, 0)
	case syntax.Greater:
		return ordered(1, 1)
	case syntax.GreaterOrEqual:
		return ordered(0, 1)
	case syntax.In:
		return func(x *state, a, b value) truth { return x.member(a, b, e.Pos) }
	case syntax.StartsWith:
		return textual(strings.HasPrefix)
	case syntax.EndsWith:
		return textual(strings.HasSuffix)
	case syntax.Contains:
		return textual(strings.Contains)
	default:
		return func(x *state, a, b value) truth {
			return textual(func(text, pattern string) bool { return x.matches(text, pattern, e.Args[1].Pos) })(x, a, b)
		}
	}
}

// ordered holds when the comparison gives a sign from lowest to highest.
func ordered(lowest, highest int) relation {
	return func(_ *state, a, b value) truth {
		sign, comparable := compare(a, b)
		if comparable != yes {
			return comparable
		}
		return truthIf(lowest <= sign && sign <= highest)
	}
}

func textual(holds func(a, b string) bool) relation {
	return func(_ *state, a, b value) truth {
		if a.Kind() != query.KindText || b.Kind() != query.KindText {
			return maybe
		}
		return truthIf(holds(a.Text(), b.Text()))
	}
}

func (x *state) member(v, list value, at syntax.Pos) truth {
	if !x.is(list, aList, at, "IN") {
		return maybe
	}
	found := no
	for _, item := range list.Items() {
		if found = max(found, equal(v, item)); found == yes || !x.Tick() {
			break
		}
	}
	return found
}

type compiledRegexp struct {
	pattern string
	*regexp.Regexp
}

// matches keeps the last pattern of each place in the query compiled.
func (x *state) matches(text, pattern string, at syntax.Pos) bool {
	re := x.regexps[at]
	if re.Regexp == nil || re.pattern != pattern {
		compiled, err := regexp.Compile(pattern)
		if err != nil {
			x.fail(at, invalidValue, "%v", err)
			return false
		}
		compiled.Longest() // so that a match of the whole text is found if there is one
		if x.regexps == nil {
			x.regexps = map[syntax.Pos]compiledRegexp{}
		}
		re = compiledRegexp{pattern, compiled}
		x.regexps[at] = re
	}
	span := re.FindStringIndex(text)
	return span != nil && span[0] == 0 && span[1] == len(text)
}
