package generate

import (
	"go/types"
	"math"

	"github.com/graphver/graphver/internal/cypher/syntax"
)

// condition is the code of a test in Cypher's three-valued logic, which is null when neither holds.
type condition struct{ yes, no string }

// known is a test whose operands are not null where present holds.
func known(present, test string) condition {
	return condition{all(present, test), all(present, "!("+test+")")}
}

var (
	comparisons = map[syntax.Op]string{
		syntax.Equal: "==", syntax.NotEqual: "!=", syntax.Less: "<", syntax.LessOrEqual: "<=", syntax.Greater: ">", syntax.GreaterOrEqual: ">=",
	}
	textTests = map[syntax.Op]string{syntax.StartsWith: "HasPrefix", syntax.EndsWith: "HasSuffix", syntax.Contains: "Contains"}
)

func (f *function) condition(e *syntax.Expr) condition {
	switch {
	case e.Op == syntax.Not:
		inner := f.condition(e.Args[0])
		return condition{inner.no, inner.yes}
	case e.Op == syntax.And || e.Op == syntax.Or || e.Op == syntax.Xor:
		return connect(e.Op, f.condition(e.Args[0]), f.condition(e.Args[1]))
	case e.Op == syntax.IsNull || e.Op == syntax.IsNotNull:
		c := condition{"true", "false"}
		if o := f.operand(e.Args[0]); o.present != "" {
			c = condition{o.present, o.code + " == nil"}
		}
		if e.Op == syntax.IsNull {
			return condition{c.no, c.yes}
		}
		return c
	case e.Op == syntax.In:
		return f.member(e)
	case comparisons[e.Op] != "":
		a, b := f.operand(e.Args[0]), f.operand(e.Args[1])
		return known(all(a.present, b.present), f.compare(e.Pos, a, comparisons[e.Op], b))
	case textTests[e.Op] != "":
		a, b := f.operandOfKind(e.Args[0], text), f.operandOfKind(e.Args[1], text)
		return known(all(a.present, b.present), f.use("strings", "strings")+"."+textTests[e.Op]+"("+a.as(types.String)+", "+b.as(types.String)+")")
	default:
		o := f.operandOfKind(e, boolean)
		return known(o.present, o.as(types.Bool))
	}
}

func (f *function) operandOfKind(e *syntax.Expr, wanted kind) operand {
	o := f.operand(e)
	if o.kind != wanted {
		mistake(e.Pos, "%s is %s, not %s", e.Text, o.kind, wanted)
	}
	return o
}

func connect(op syntax.Op, a, b condition) condition {
	switch op {
	case syntax.And:
		return condition{all(a.yes, b.yes), anyOf(a.no, b.no)}
	case syntax.Or:
		return condition{anyOf(a.yes, b.yes), all(a.no, b.no)}
	default:
		return condition{anyOf(all(a.yes, b.no), all(a.no, b.yes)), anyOf(all(a.yes, b.yes), all(a.no, b.no))}
	}
}

func (f *function) member(e *syntax.Expr) condition {
	wanted := f.operand(e.Args[0])
	if e.Args[1].Op == syntax.List {
		found := condition{"false", "true"}
		for i, item := range e.Args[1].Args {
			equal := f.condition(&syntax.Expr{Pos: item.Pos, Op: syntax.Equal, Args: []*syntax.Expr{e.Args[0], item}})
			if i > 0 {
				equal = connect(syntax.Or, found, equal)
			}
			found = equal
		}
		return found
	}
	items, item := f.operandOfKind(e.Args[1], list), f.local("item")
	t := items.typ.Underlying().(*types.Slice).Elem()
	c := known(wanted.present, f.use("slices", "slices")+".ContainsFunc("+items.code+", func("+item+" "+f.spell(t)+") bool { return "+
		f.compare(e.Pos, wanted, "==", operandOf(item, t))+" })")
	c.no = anyOf("len("+items.code+") == 0", c.no) // even null is not in an empty list
	return c
}

// compare returns the test of two operands that are not null.
func (f *function) compare(at syntax.Pos, a operand, op string, b operand) string {
	as := func(basic types.BasicKind) string { return a.as(basic) + " " + op + " " + b.as(basic) }
	switch ordering := op != "==" && op != "!="; {
	case a.isNumber() && b.isNumber():
		return as(commonNumber(at, a, b))
	case a.kind != b.kind:
		mistake(at, "%s cannot be compared with %s", a.kind, b.kind)
	case a.kind == text:
		return as(types.String)
	case a.kind == instant:
		return f.asTime(a) + ".Compare(" + f.asTime(b) + ") " + op + " 0"
	case a.kind == boolean && !ordering:
		return as(types.Bool)
	case a.kind == pointer && !ordering && types.Identical(a.typ, b.typ):
		return a.code + " " + op + " " + b.code
	case a.kind == pointer && !ordering:
		return "any(" + a.code + ") " + op + " any(" + b.code + ")"
	}
	syntax.Refuse(at, "this comparison of "+string(a.kind))
	return ""
}

func (f *function) asTime(o operand) string {
	return f.use("time", "time") + ".Time(" + o.value().code + ")"
}

// commonNumber returns a type in which two numbers compare as they do in Cypher, which is exactly.
func commonNumber(at syntax.Pos, a, b operand) types.BasicKind {
	switch {
	case a.kind == b.kind:
		return map[kind]types.BasicKind{signed: types.Int64, unsigned: types.Uint64, float: types.Float64}[a.kind]
	case a.kind == unsigned && b.isNatural() || b.kind == unsigned && a.isNatural():
		return types.Uint64
	case a.isSmall() || b.isSmall():
		return types.Float64
	}
	syntax.Refuse(at, "comparing "+string(a.kind)+" with "+string(b.kind))
	return types.Invalid
}

func (o operand) isNatural() bool {
	return o.kind == signed && !o.literal.IsNull() && o.literal.Int() >= 0
}

// isSmall holds for a number below 2^53, which no rounding of the other operand to a float can pass.
func (o operand) isSmall() bool {
	if !o.literal.IsNull() {
		return math.Abs(o.literal.Float()) < 1<<53
	}
	basic := o.value().typ.Underlying().(*types.Basic).Kind()
	return o.kind == signed && basic != types.Int && basic != types.Int64
}
