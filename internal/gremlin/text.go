package gremlin

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// eachItem adds a step that converts its value; or, if it is local, each item
// of a sequence.
func (c *chain) eachItem(s call, local bool, convert func(run *query.Run, v value) (value, error)) *op {
	return c.function(s, func(run *query.Run, v value) (value, error) {
		if !local || !calc.IsSequence(v) {
			return convert(run, v)
		}
		building := ledger{run: run}
		defer building.release()
		items := make([]value, v.Len())
		for i, item := range v.Items() {
			var err error
			if items[i], err = convert(run, item); err != nil || !building.charge(items[i].Size()) {
				return value{}, err
			}
		}
		return query.List(items...), nil
	})
}

// onText adds a step that works on text, and leaves null as it is.
func (c *chain) onText(s call, local bool, apply func(run *query.Run, text string) value) {
	complaint := "The " + s.Name + "() step can only take string as argument, not %s"
	if local {
		complaint = "The " + s.Name + "(local) step can only take string or list of strings, not %s"
	}
	c.eachItem(s, local, func(run *query.Run, v value) (value, error) {
		switch v.Kind() {
		case query.KindNull:
			return v, nil
		case query.KindText:
			return apply(run, v.Text()), nil
		default:
			return v, fmt.Errorf(complaint, kindWithArticle(v.Kind()))
		}
	})
}

var textFunctions = map[string]func(string) string{
	"toUpper": strings.ToUpper,
	"toLower": strings.ToLower,
	"trim":    strings.TrimSpace,
	"lTrim":   func(s string) string { return strings.TrimLeftFunc(s, unicode.IsSpace) },
	"rTrim":   func(s string) string { return strings.TrimRightFunc(s, unicode.IsSpace) },
}

func lowerTextFunction(c *chain, s call) {
	_, local := s.scoped(0, 0)
	apply := textFunctions[s.Name]
	c.onText(s, local, func(_ *query.Run, text string) value {
		if s.Name == "length" {
			return query.SizedInt(int64(utf8.RuneCountInString(text)), 32)
		}
		return query.Text(apply(text))
	})
}

func lowerSubstring(c *chain, s call) {
	args, local := s.scoped(1, 2)
	start, end := c.integer(s, args[0]), int64(math.MaxInt64)
	if len(args) == 2 {
		end = c.integer(s, args[1])
	}
	c.onText(s, local, func(_ *query.Run, text string) value {
		runes := []rune(text)
		place := func(i int64) int64 {
			if i < 0 {
				return max(0, int64(len(runes))+i)
			}
			return min(i, int64(len(runes)))
		}
		return query.Text(string(runes[place(start):max(place(start), place(end))]))
	})
}

func lowerReplace(c *chain, s call) {
	args, local := s.scoped(2, 2)
	var old, replacement string
	if !c.constant(s, args[0]).IsNull() && !c.constant(s, args[1]).IsNull() {
		old, replacement = c.text(s, args[0]), c.text(s, args[1])
	}
	c.onText(s, local, func(run *query.Run, text string) value {
		if old == "" || !run.Fits(int64(strings.Count(text, old))*int64(len(replacement))) {
			return query.Text(text)
		}
		return query.Text(strings.ReplaceAll(text, old, replacement))
	})
}

// lowerSplit follows Gremlin: null splits at white space, and separators that
// touch count as one, so only the last piece can be empty.
func lowerSplit(c *chain, s call) {
	args, local := s.scoped(1, 1)
	separator := c.constant(s, args[0])
	if !separator.IsNull() {
		c.text(s, args[0])
	}
	c.onText(s, local, func(run *query.Run, text string) value {
		var pieces []value
		all := strings.SplitSeq(text, separator.Text())
		if separator.IsNull() {
			all = strings.FieldsSeq(text)
		}
		for piece := range all {
			if !run.Fits(int64(len(pieces)) * separator.Size()) {
				break
			} else if piece != "" {
				pieces = append(pieces, query.Text(piece))
			}
		}
		if separator.Text() != "" && strings.HasSuffix(text, separator.Text()) {
			pieces = append(pieces, query.Text(""))
		}
		return query.List(pieces...)
	})
}

// valueOrTraversal lowers an argument that is a value, or a traversal that gives one.
func (c *chain) valueOrTraversal(s call, arg Arg) modulator {
	if isA[*Traversal](arg) {
		child := c.strictModulator(s, arg)
		return modulator{warm: child.warm, open: func(run *query.Run) evaluator {
			first := child.open(run)
			return func(t traverser) (value, bool) {
				v, ok := first(t)
				return v, ok || s.fail(run, "got no value from its traversal")
			}
		}}
	}
	given := c.operand(s, arg)
	return modulator{open: func(run *query.Run) evaluator {
		v := given.get(run)
		return func(traverser) (value, bool) { return v, true }
	}}
}

// textBuilder builds a text within the memory limit.
type textBuilder struct {
	strings.Builder
	run *query.Run
}

func (b *textBuilder) add(text string) {
	if b.run.Fits(int64(b.Len() + len(text))) {
		b.WriteString(text)
	}
}

func lowerConcat(c *chain, s call) {
	parts := ring{identity}
	for _, arg := range s.Args {
		parts = append(parts, c.valueOrTraversal(s, arg))
	}
	c.mapping(s, 0, func(run *query.Run) evaluator {
		part := parts.open(run)
		return func(t traverser) (joined value, ok bool) {
			text := textBuilder{run: run}
			for i := range parts {
				switch v, _ := part(i, t); v.Kind() {
				case query.KindNull:
				case query.KindText:
					text.add(v.Text())
					joined = query.Text(text.String())
				default:
					return v, run.Failf(s.Position, "String concat() can only take string as argument, not %s", kindWithArticle(v.Kind()))
				}
			}
			return joined, true
		}
	}).warm = parts.warmer()
}

// placeholder matches %{name}, and %%{name}, which stands for itself.
var placeholder = regexp.MustCompile(`%?%\{(.*?)\}`)

func lowerFormat(c *chain, s call) {
	template, bys := c.text(s, s.Args[0]), c.ring(s)
	places := placeholder.FindAllStringSubmatchIndex(template, -1)
	c.mapping(s, 0, func(run *query.Run) evaluator {
		modulate := bys.open(run)
		return func(t traverser) (value, bool) {
			text, copied, turn := textBuilder{run: run}, 0, 0
			for _, place := range places {
				if template[place[0]+1] == '%' {
					continue
				}
				var v value
				ok := true
				if name := template[place[2]:place[3]]; name == "_" {
					v, ok = modulate(turn, t)
					turn++
				} else if v = readProperty(run.Graph, t.Value, name); v.IsNull() {
					v, ok = c.scoped(run, t, popLast, query.Text(name))
				}
				if !ok || v.IsNull() {
					return v, false
				}
				text.add(template[copied:place[0]] + v.Format(run.Graph))
				copied = place[1]
			}
			return query.Text(text.String() + template[copied:]), true
		}
	}).warm = warmAll(warmContent, bys.warmer())
}
