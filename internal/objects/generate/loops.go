package generate

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
)

// maxNests bounds the code, which has a nest of loops for each choice of directions and types.
const maxNests = 64

// loops returns the code that runs step for each match.
func (f *function) loops(step string) string {
	choices := [][]hop{nil}
	for _, r := range f.rels {
		var longer [][]hop
		for _, chosen := range choices {
			for _, h := range r.hops {
				longer = append(longer, append(slices.Clone(chosen), h))
			}
		}
		if choices = longer; len(choices) > maxNests {
			syntax.Refuse(r.Pos, fmt.Sprintf("a pattern with more than %d choices of direction and type", maxNests))
		}
	}
	indexes := map[reversal]string{}
	var nests []string
	for _, hops := range choices {
		n := &nest{function: f, step: step, pending: hops, waiting: slices.Clone(f.conditions), bound: map[*node]bool{}, indexes: indexes}
		nests = append(nests, n.inner("", ""))
	}
	return strings.Join(nests, "\n")
}

// nest writes one nest of loops, from the outside in.
type nest struct {
	*function
	step            string
	pending, walked []hop
	waiting         []*syntax.Expr
	bound           map[*node]bool
	indexes         map[reversal]string
}

// inner returns the rest of the nest, under the conditions that can be tested by now, between first and last.
func (n *nest) inner(first, last string) string {
	tests := []string{first}
	n.waiting = slices.DeleteFunc(n.waiting, func(e *syntax.Expr) bool {
		ready := !e.Any(func(e *syntax.Expr) bool {
			used := n.nodeNamed(e.Name)
			return e.Op == syntax.Variable && used != nil && !n.bound[used]
		})
		if ready {
			tests = append(tests, n.condition(e).yes)
		}
		return ready
	})
	return when(all(append(tests, last)...), n.next())
}

func (n *nest) next() string {
	if h, ok := n.take(func(h hop) bool { return n.bound[h.from] }); ok {
		return n.follow(h)
	}
	if h, ok := n.take(func(h hop) bool { return n.bound[h.to] }); ok {
		return n.followBack(h)
	}
	if start := n.start(); start != nil {
		return n.scan(start)
	}
	return n.step
}

func (n *nest) take(test func(hop) bool) (hop, bool) {
	i := slices.IndexFunc(n.pending, test)
	if i < 0 {
		return hop{}, false
	}
	h := n.pending[i]
	if n.pending = slices.Delete(n.pending, i, i+1); h.holder != single {
		h.index = n.local("at")
	}
	return h, true
}

// start prefers a node from which pointers lead onwards, and then one that a parameter gives.
func (n *nest) start() (best *node) {
	rank := func(candidate *node) (r int) {
		if slices.ContainsFunc(n.pending, func(h hop) bool { return h.to == candidate }) {
			r += 2
		}
		if n.given(candidate) == "" {
			r++
		}
		return r
	}
	for _, candidate := range n.nodes {
		if !n.bound[candidate] && (best == nil || rank(candidate) < rank(best)) {
			best = candidate
		}
	}
	return best
}

// given returns the parameter that a node must equal, if there is one.
func (n *nest) given(target *node) string {
	for _, e := range n.conditions {
		for i := 0; e.Op == syntax.Equal && i < 2; i++ {
			own, other := e.Args[i], e.Args[1-i]
			if own.Op == syntax.Variable && own.Name == target.variable && other.Op == syntax.Parameter {
				if param := n.operand(other); types.Identical(param.typ, types.NewPointer(target.typ)) {
					return param.code
				}
			}
		}
	}
	return ""
}

func (n *nest) scan(start *node) string {
	n.bound[start] = true
	if param := n.given(start); param != "" {
		return block("if "+start.name+" := "+param+"; "+n.captured(start), n.inner("", ""))
	}
	return n.eachCaptured(start.name, start.typ, n.inner("", ""))
}

func (f *function) captured(n *node) string { return f.store + ".Contains(" + n.name + ")" }

func (f *function) eachCaptured(variable string, t *types.Named, body string) string {
	return ranging(variable, "", f.objgraph()+".Captured["+f.spell(t)+"]("+f.store+")", body)
}

func (n *nest) follow(h hop) string {
	if n.bound[h.to] {
		held := n.local("held")
		return n.eachHeld(h, h.from.name, held, n.inner(all(held+" == "+h.to.name, n.walk(h)), ""))
	}
	n.bound[h.to] = true
	return n.eachHeld(h, h.from.name, h.to.name, n.inner(all(h.to.name+" != nil", n.walk(h)), n.captured(h.to)))
}

// eachHeld runs body with each pointer in the field of from, nil ones included.
func (f *function) eachHeld(h hop, from, to, body string) string {
	source, item := from+h.selector, to
	if pointee(h.item) == nil {
		item = f.local("item")
		body = to + ", _ := " + item + ".(*" + f.spell(h.to.typ) + ")\n" + body
	}
	switch h.holder {
	case single:
		return block("", item+" := "+source+"\n"+body)
	case inKeys:
		return ranging(h.index, "", source, item+" := "+h.index+"\n"+body)
	case inPlace:
		return ranging(h.index, "", source, item+" := &"+source+"["+h.index+"]\n"+body)
	default:
		return ranging(h.index, item, source, body)
	}
}

// walk notes that an edge is taken, and returns the condition that it is free in its MATCH.
func (n *nest) walk(h hop) (free string) {
	if h.noLoop {
		free = differ(h.from.name, h.to.name)
	}
	for _, earlier := range n.walked {
		if earlier.clause == h.clause && earlier.selector == h.selector && types.Identical(earlier.from.typ, h.from.typ) {
			free = all(free, differ(earlier.from.name, h.from.name, earlier.index, h.index))
		}
	}
	n.walked = append(n.walked, h)
	return free
}

// differ is the condition that the two variables of some pair are not equal.
func differ(pairs ...string) string {
	var tests []string
	for pair := range slices.Chunk(pairs, 2) {
		if pair[0] != pair[1] {
			tests = append(tests, pair[0]+" != "+pair[1])
		}
	}
	return anyOf(tests...)
}

// reversal names a map from the targets of a field to the structs that hold them.
type reversal struct {
	from, to *types.Named
	selector string
}

// followBack uses a map made before the loops, since a struct does not know what points to it.
func (n *nest) followBack(h hop) string {
	key := reversal{h.from.typ, h.to.typ, h.selector}
	if n.indexes[key] == "" {
		n.indexes[key] = n.reverse(h)
	}
	n.bound[h.from] = true
	edge, body := n.local("edge"), n.inner(n.walk(h), "")
	for _, part := range [][2]string{{h.index, "at"}, {h.from.name, "from"}} {
		if mentions(body, part[0]) {
			body = part[0] + " := " + edge + "." + part[1] + "\n" + body
		}
	}
	return ranging("", edge, n.indexes[key]+"["+h.to.name+"]", body)
}

func (f *function) reverse(h hop) (variable string) {
	variable, edge, from, to := f.local("incoming"), f.local("source"), f.local("from"), f.local("to")
	index := h.index
	if h.holder == single {
		index = "0"
	}
	add := fmt.Sprintf("%[1]s[%[2]s] = append(%[1]s[%[2]s], %[3]s{%[4]s, %[5]s})", variable, to, edge, from, index)
	fmt.Fprintf(&f.prelude, "type %s struct {\nfrom *%s\nat %s\n}\n%s := map[*%s][]%[1]s{}\n%[6]s\n",
		edge, f.spell(h.from.typ), f.spell(h.place), variable, f.spell(h.to.typ),
		f.eachCaptured(from, h.from.typ, f.eachHeld(h, from, to, when(to+" != nil", add))))
	return variable
}
