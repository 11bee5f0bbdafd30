package gremlin

import (
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/query"
)

// String spells the step with its modulators as Gremlin.
func (s call) String() string {
	if s.Name == "" {
		return ""
	}
	return spellSteps(slices.Concat(s.before, []Step{s.Step}, s.after))
}

func spellSteps(steps []Step) string {
	spelled := make([]string, len(steps))
	for i, step := range steps {
		spelled[i] = step.Name + "(" + spellAll(step.Args, spell) + ")"
	}
	return strings.Join(spelled, ".")
}

func spellAll[T any](items []T, spell func(T) string) string {
	spelled := make([]string, len(items))
	for i, item := range items {
		spelled[i] = spell(item)
	}
	return strings.Join(spelled, ", ")
}

func spell(arg Arg) string {
	switch arg := arg.(type) {
	case Literal:
		return spellValue(arg.Value)
	case Variable:
		return arg.Name
	case *Predicate:
		if arg.Name != "and" && arg.Name != "or" || len(arg.Args) == 0 {
			return arg.Name + "(" + spellAll(arg.Args, spell) + ")"
		}
		text := spell(arg.Args[0])
		for _, operand := range arg.Args[1:] {
			text += "." + arg.Name + "(" + spell(operand) + ")"
		}
		return text
	case *Traversal:
		return spellSteps(arg.Steps)
	case Collection:
		return "[" + spellAll(arg.Items, spell) + "]"
	case Strategy:
		return arg.Name
	default:
		return "nothing"
	}
}

var textEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

func spellValue(v value) string {
	switch v.Kind() {
	case query.KindText:
		return "'" + textEscapes.Replace(v.Text()) + "'"
	case query.KindToken:
		return v.Text()
	case query.KindTime:
		return "datetime('" + v.Time().Format(time.RFC3339Nano) + "')"
	case query.KindList:
		return "[" + spellAll(v.Items(), spellValue) + "]"
	case query.KindSet:
		return "{" + spellAll(v.Items(), spellValue) + "}"
	case query.KindMap:
		var entries []string
		for key, item := range v.Entries() {
			entries = append(entries, spellValue(key)+": "+spellValue(item))
		}
		return "[" + strings.Join(entries, ", ") + "]"
	case query.KindBool, query.KindInt, query.KindFloat, query.KindNull, query.KindUUID:
		return v.Format(nil)
	default:
		return "<" + v.Kind().String() + ">"
	}
}

// describe spells an argument briefly, for an error message.
func describe(arg Arg) string {
	text := []rune(spell(arg))
	if len(text) > 60 {
		return string(text[:60]) + "…"
	}
	return string(text)
}
