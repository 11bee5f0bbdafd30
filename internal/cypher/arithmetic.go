package cypher

import (
	"math"
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

func (c *compiler) arithmetic(e *syntax.Expr) (evaluator, staticType) {
	left, right, user := c.expr(e.Args[0]), c.expr(e.Args[1]), "the operator "+string(e.Op)
	if e.Op == syntax.Add {
		t := typeOf(aNumber | aText | aList)
		if (left.kinds|right.kinds)&^aNumber == 0 {
			t = typeOf(aNumber)
		}
		return func(x *state, r row) value { return x.add(left.eval(x, r), right.eval(x, r), e.Pos) }, t
	}
	left.require(aNumber, user)
	right.require(aNumber, user)
	return func(x *state, r row) value {
		a, b := left.eval(x, r), right.eval(x, r)
		if a.IsNull() || b.IsNull() || !x.is(a, aNumber, left.at, user) || !x.is(b, aNumber, right.at, user) {
			return null
		}
		return x.calculate(e.Op, a, b, e.Pos)
	}, typeOf(aNumber)
}

func (c *compiler) sign(e *syntax.Expr) (evaluator, staticType) {
	operand := c.expr(e.Args[0]).require(aNumber, string(e.Op))
	factor := query.Int(1)
	if e.Op == syntax.Negate {
		factor = query.Int(-1)
	}
	return func(x *state, r row) value {
		if v := operand.eval(x, r); x.is(v, aNumber, e.Pos, string(e.Op)) {
			return x.calculate(syntax.Multiply, v, factor, e.Pos)
		}
		return null
	}, typeOf(operand.kinds & aNumber)
}

// add is +, which also joins text and lists.
func (x *state) add(a, b value, at syntax.Pos) value {
	switch both := kindOf(a) | kindOf(b); {
	case a.IsNull() || b.IsNull():
		return null
	case both&^aNumber == 0:
		return x.calculate(syntax.Add, a, b, at)
	case !x.Fits(a.Size() + b.Size()):
		return null
	case both&aList != 0:
		return x.admit(query.List(slices.Concat(asItems(a), asItems(b))...))
	case both&^(aNumber|aText|aBool) == 0 && both&aText != 0:
		return x.admit(query.Text(spell(a) + spell(b)))
	default:
		return x.fail(at, invalidType, "cannot add %s to %s", kindOf(b), kindOf(a))
	}
}

func asItems(v value) []value {
	if v.Kind() == query.KindList {
		return v.Items()
	}
	return []value{v}
}

// spell returns a scalar as text.
func spell(v value) string {
	scalar, _ := v.Storable()
	return scalar.String()
}

// calculate applies an operator to two numbers.
func (x *state) calculate(op syntax.Op, a, b value, at syntax.Pos) value {
	if op == syntax.Power || a.Kind() == query.KindFloat || b.Kind() == query.KindFloat {
		return query.Float(calculateFloats(op, a.Float(), b.Float()))
	}
	if b.Int() == 0 && (op == syntax.Divide || op == syntax.Modulo) {
		return x.fail(at, "DivisionByZero", "division by zero")
	}
	n, exact := calculateInts(op, a.Int(), b.Int())
	if !exact {
		return x.fail(at, "IntegerOverflow", "%d %s %d does not fit in a 64-bit integer", a.Int(), op, b.Int())
	}
	return query.Int(n)
}

func calculateFloats(op syntax.Op, a, b float64) float64 {
	switch op {
	case syntax.Add:
		return a + b
	case syntax.Subtract:
		return a - b
	case syntax.Multiply:
		return a * b
	case syntax.Divide:
		return a / b
	case syntax.Modulo:
		return math.Mod(a, b)
	default:
		return math.Pow(a, b)
	}
}

func calculateInts(op syntax.Op, a, b int64) (n int64, exact bool) {
	wraps := a == math.MinInt64 && b == -1
	switch op {
	case syntax.Add:
		return a + b, a+b > a == (b > 0)
	case syntax.Subtract:
		return a - b, a-b < a == (b > 0)
	case syntax.Multiply:
		return a * b, b == 0 || !wraps && a*b/b == a
	case syntax.Divide:
		return a / b, !wraps
	default:
		return a % b, true
	}
}
