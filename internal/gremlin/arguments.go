package gremlin

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/query"
)

// operand is an argument whose value may come with the run.
type operand struct {
	constant value
	late     func(run *query.Run) value // nil for a constant
}

func (o operand) get(run *query.Run) value {
	if o.late != nil {
		return o.late(run)
	}
	return o.constant
}

func (l *lowerer) operand(s call, arg Arg) operand {
	switch arg := arg.(type) {
	case Literal:
		return operand{constant: arg.Value}
	case Variable:
		if l.params != nil {
			return operand{constant: l.params[arg.Name]}
		}
		return operand{late: func(run *query.Run) value { return run.Param(arg.Name) }}
	case Collection:
		if arg.Kind == query.KindMap && len(arg.Items)%2 != 0 {
			s.refuse("has a map in which a key has no value")
		}
		return l.collection(s, arg.Kind, arg.Items)
	default:
		s.refuse("takes a value, not %s", describe(arg))
		return operand{}
	}
}

func (l *lowerer) collection(s call, kind query.Kind, args []Arg) operand {
	operands := make([]operand, len(args))
	for i, arg := range args {
		operands[i] = l.operand(s, arg)
	}
	build := func(run *query.Run) value {
		items := make([]value, len(operands))
		for i, o := range operands {
			items[i] = o.get(run)
		}
		return collect(kind, items)
	}
	if slices.ContainsFunc(operands, func(o operand) bool { return o.late != nil }) {
		return operand{late: build}
	}
	return operand{constant: build(nil)}
}

// oneOrMany returns a single argument as it is, and any other number as a list.
func (l *lowerer) oneOrMany(s call, args []Arg) operand {
	if len(args) == 1 {
		return l.operand(s, args[0])
	}
	return l.collection(s, query.KindList, args)
}

// constant returns a value that the plan's shape depends on.
func (l *lowerer) constant(s call, arg Arg) value {
	o := l.operand(s, arg)
	if o.late != nil {
		refuse(errNeedsParams)
	}
	return o.constant
}

func (l *lowerer) constantOf(s call, arg Arg, kind query.Kind) value {
	v := l.constant(s, arg)
	if v.Kind() != kind {
		refuseReservedWord(s, arg)
		s.refuse("takes %s here, not %s", kindWithArticle(kind), describe(Literal{v}))
	}
	return v
}

func (l *lowerer) text(s call, arg Arg) string { return l.constantOf(s, arg, query.KindText).Text() }

func (l *lowerer) integer(s call, arg Arg) int64 { return l.constantOf(s, arg, query.KindInt).Int() }

// names returns the distinct texts among the arguments. A null names nothing.
func (l *lowerer) names(s call, args []Arg) []string {
	var distinct query.Index
	names := make([]string, 0, len(args))
	for _, arg := range args {
		if l.constant(s, arg).IsNull() {
			continue
		}
		name := l.text(s, arg)
		if _, isNew := distinct.Add(query.Text(name)); isNew {
			names = append(names, name)
		}
	}
	return names
}

// tokenOf returns the member of the enumeration that arg is, or "".
func tokenOf(arg Arg, enum string) string {
	if literal, ok := arg.(Literal); ok && literal.Value.Kind() == query.KindToken {
		if member, found := strings.CutPrefix(literal.Value.Text(), enum+"."); found {
			return member
		}
	}
	return ""
}

// scoped takes a leading Scope off the arguments, and checks the number left.
func (s call) scoped(fewest, most int) (args []Arg, local bool) {
	args = s.Args
	if scope := tokenOf(firstArg(s.Step), "Scope"); scope != "" {
		args, local = args[1:], scope == "local"
	}
	s.checkCount(len(args), fewest, most)
	return args, local
}

func (s call) checkCount(count, fewest, most int) {
	switch {
	case count >= fewest && count <= most:
	case fewest == most:
		s.refuse("takes %d arguments, not %d", fewest, count)
	case count < fewest:
		s.refuse("takes at least %d arguments, not %d", fewest, count)
	default:
		s.refuse("takes at most %d arguments, not %d", most, count)
	}
}

// refuseReservedWord catches a parameter that was given a name such as id or
// value, which the grammar reads as a token.
func refuseReservedWord(s call, args ...Arg) {
	for _, arg := range args {
		if literal, ok := arg.(Literal); ok && literal.Value.Kind() == query.KindToken {
			s.refuse("cannot take %s here; a parameter cannot be called %s, which is a word of Gremlin", literal.Value.Text(), literal.Value.Format(nil))
		}
	}
}

func kindWithArticle(kind query.Kind) string {
	switch kind {
	case query.KindNull, query.KindText:
		return kind.String()
	case query.KindInt, query.KindEdge:
		return "an " + kind.String()
	default:
		return "a " + kind.String()
	}
}

// through returns the operand with its value converted.
func (o operand) through(convert func(value) value) operand {
	if o.late == nil {
		return operand{constant: convert(o.constant)}
	}
	return operand{late: func(run *query.Run) value { return convert(o.late(run)) }}
}
