package generate

import (
	"go/types"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/cypher/syntax"
)

// kind is what a Go type is to a query.
type kind string

const (
	other    kind = ""
	text     kind = "text"
	boolean  kind = "a boolean"
	signed   kind = "an integer"
	unsigned kind = "a 64-bit unsigned integer"
	float    kind = "a float"
	instant  kind = "a date-time"
	pointer  kind = "a node"
	list     kind = "a list"
)

// operand is a value in the generated code.
type operand struct {
	kind
	code string
	typ  types.Type
	// present is the condition that it is not null, or "" if it never is.
	present string
	// literal is set for a constant, which has no Go type.
	literal graph.Value
}

func operandOf(code string, t types.Type) operand {
	o := operand{code: code, typ: t}
	switch under := t.Underlying().(type) {
	case *types.Basic:
		o.kind = basicKind(under)
	case *types.Slice:
		if item := operandOf("", under.Elem()); item.isScalar() && item.present == "" {
			o.kind = list
		}
	case *types.Pointer:
		if pointee(t) != nil {
			o.kind = pointer
		} else if _, twice := under.Elem().Underlying().(*types.Pointer); !twice && operandOf("", under.Elem()).isScalar() {
			o.kind = operandOf("", under.Elem()).kind
		}
		o.present = code + " != nil"
	}
	if isTime(t) {
		o.kind = instant
	}
	return o
}

// basicKind leaves out float32, which a query reads by way of its decimal digits.
func basicKind(t *types.Basic) kind {
	switch {
	case t.Info()&types.IsString != 0:
		return text
	case t.Info()&types.IsBoolean != 0:
		return boolean
	case t.Kind() == types.Uint || t.Kind() == types.Uint64 || t.Kind() == types.Uintptr:
		return unsigned
	case t.Info()&types.IsInteger != 0:
		return signed
	case t.Kind() == types.Float64:
		return float
	default:
		return other
	}
}

func (o operand) isScalar() bool { return o.kind != other && o.kind != pointer && o.kind != list }
func (o operand) isNumber() bool { return o.kind == signed || o.kind == unsigned || o.kind == float }

// value returns the operand with any pointer to a plain value followed.
func (o operand) value() operand {
	if o.isScalar() && o.present != "" {
		o.code, o.typ = "*"+o.code, o.typ.Underlying().(*types.Pointer).Elem()
	}
	return o
}

// as returns the code of the value, converted to one of Go's own types.
func (o operand) as(basic types.BasicKind) string {
	if o = o.value(); !o.literal.IsNull() || types.Identical(o.typ, types.Typ[basic]) {
		return o.code
	}
	return types.Typ[basic].Name() + "(" + o.code + ")"
}

func (f *function) operand(e *syntax.Expr) operand {
	switch e.Op {
	case syntax.Literal:
		return literal(e)
	case syntax.Parameter:
		param, declared := f.params[e.Name]
		if !declared {
			mistake(e.Pos, "the directive has no parameter %s", e.Name)
		}
		return usable(e.Pos, param)
	case syntax.Variable:
		n := f.nodeNamed(e.Name)
		if n == nil {
			syntax.Refuse(e.Pos, "a relationship as a value")
		}
		return operand{kind: pointer, code: n.name, typ: types.NewPointer(n.typ)}
	case syntax.Property:
		return f.property(e)
	case syntax.Call:
		syntax.Refuse(e.Pos, "the function "+e.Name+"()")
	}
	syntax.Refuse(e.Pos, strconv.Quote(string(e.Op))+" in this place")
	return operand{}
}

func usable(at syntax.Pos, o operand) operand {
	if o.kind == other {
		syntax.Refuse(at, "a value of type "+o.typ.String())
	}
	return o
}

func literal(e *syntax.Expr) operand {
	o := operand{literal: e.Value, code: e.Value.String()}
	switch e.Value.Kind() {
	case graph.KindText:
		o.kind, o.typ, o.code = text, types.Typ[types.String], strconv.Quote(o.code)
	case graph.KindBool:
		o.kind, o.typ = boolean, types.Typ[types.Bool]
	case graph.KindInt:
		o.kind, o.typ = signed, types.Typ[types.Int64]
	case graph.KindFloat:
		o.kind, o.typ = float, types.Typ[types.Float64]
	default:
		syntax.Refuse(e.Pos, "null outside IS NULL")
	}
	return o
}

func (f *function) property(e *syntax.Expr) operand {
	owner := f.operand(e.Args[0])
	if e.Args[0].Op != syntax.Variable {
		syntax.Refuse(e.Pos, "a property of anything but a node of the pattern")
	}
	t := pointee(owner.typ)
	found, ok := f.field(e.Pos, t, e.Name)
	if !ok {
		mistake(e.Pos, "%s has no field %s", t.Obj().Name(), e.Name)
	}
	o := usable(e.Pos, operandOf(owner.code+found.selector, found.typ))
	if o.kind == pointer {
		mistake(e.Pos, "%s is a relationship, not a property", e.Name)
	}
	return o
}
