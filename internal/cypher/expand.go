package cypher

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// leg is a relationship pattern, as walked from a bound node.
type leg struct {
	*relationship
	from, to int // slots
	dir      view.Direction
	// backwards tells that the walk goes from right to left.
	backwards bool
	toBound   bool
	// others holds the slots of the relationships that this one must differ from.
	others []int
	// tests are the properties that each edge of a longer walk needs, with the edge in stepSlot.
	tests    []test
	stepSlot int
	// goal holds the conditions on the far node. A filter tests them too, but a
	// walk that lists its edges tests them first, to list only the trails that count.
	goal []test
}

func (m *matcher) newLeg(from element, rel *relationship, to element, backwards bool) *leg {
	l := &leg{relationship: rel, from: from.slot, to: to.slot, dir: rel.Direction, backwards: backwards, toBound: m.isBound(to.slot)}
	if backwards && l.dir != view.Both {
		l.dir ^= view.Both
	}
	for _, other := range m.walked {
		if len(rel.Labels) == 0 || len(other.Labels) == 0 || slices.ContainsFunc(rel.Labels, func(t string) bool { return slices.Contains(other.Labels, t) }) {
			l.others, other.recorded = append(l.others, other.element.slot), true
		}
	}
	m.walked = append(m.walked, rel)
	return l
}

func (l *leg) describe(from, to element) string {
	detail := display(l.Variable)
	if len(l.Labels) > 0 {
		detail += ":" + strings.Join(l.Labels, "|")
	}
	if l.VarLength {
		detail += "*" + strconv.Itoa(l.Min) + ".."
		if l.Max != syntax.Unbounded {
			detail += strconv.Itoa(l.Max)
		}
	}
	arrow := map[view.Direction]string{view.Out: "-[%s]->", view.In: "<-[%s]-", view.Both: "-[%s]-"}[l.dir]
	return fmt.Sprintf("(%s)"+arrow+"(%s)", display(from.name), detail, display(to.name))
}

// appendHops appends the hops from a node. In Cypher, an undirected pattern meets a loop once.
func (l *leg) appendHops(x *state, hops []view.Hop, node view.Ref) []view.Hop {
	start := len(hops)
	hops = x.Graph.AppendHops(hops, node, l.dir, l.Labels)
	if l.dir != view.Both {
		return hops
	}
	var loops map[view.Ref]bool
	return hops[:start+len(slices.DeleteFunc(hops[start:], func(hop view.Hop) bool {
		if hop.Node != node || loops[hop.Edge] {
			return hop.Node == node
		}
		if loops == nil {
			loops = map[view.Ref]bool{}
		}
		loops[hop.Edge] = true
		return false
	}))]
}

// admits reports whether an edge is free in this match and has the properties asked for.
func (l *leg) admits(x *state, r row, edge view.Ref) bool {
	isEdge := func(v value) bool { return v.Ref() == edge }
	for _, slot := range l.others {
		if isEdge(r[slot]) || slices.ContainsFunc(r[slot].Items(), isEdge) {
			return false
		}
	}
	for _, holds := range l.tests {
		if r[l.stepSlot] = query.Element(edge); holds(x, r) != yes {
			return false
		}
	}
	return true
}

// reaches binds the far node, or compares it if it is bound.
func (l *leg) reaches(r row, node view.Ref) bool {
	if l.toBound {
		return r[l.to].Ref() == node
	}
	r[l.to] = query.Element(node)
	return true
}

func (m *matcher) expand(from element, rel *relationship, to element, backwards bool) {
	l := m.newLeg(from, rel, to, backwards)
	open := l.openSingle
	if rel.VarLength {
		m.testEachEdge(l)
		l.goal = m.testsReadyWith(to.slot)
		open = l.openWalk
	}
	m.needs.hops = append(m.needs.hops, hopNeed{from.slot, l.dir, rel.Labels})
	m.emit("Expand "+l.describe(from, to), open)
	m.bind(rel.element.slot, to.slot)
}

// testEachEdge compiles the properties of a relationship that is walked edge by edge.
func (m *matcher) testEachEdge(l *leg) {
	name := anonymous + "step" + strconv.Itoa(m.width)
	l.stepSlot = m.declare(name, typeOf(anEdge))
	for _, equality := range l.element.propertyTests(name) {
		cond := m.condition(equality)
		if !m.isBound(cond.uses...) {
			syntax.Refuse(equality.Pos, "a property of a variable-length relationship that depends on its own MATCH")
		}
		l.tests = append(l.tests, cond.holds)
	}
	delete(m.scope, name)
}

func (l *leg) openSingle(x *state, next query.Sink) query.Sink {
	var hops []view.Hop
	slot := l.element.slot
	return query.Each(next, func(t query.Traverser) bool {
		r := t.Row
		hops = l.appendHops(x, hops[:0], r[l.from].Ref())
		for _, hop := range hops {
			if !x.Tick() {
				return false
			}
			if l.given && r[slot].Ref() != hop.Edge || !l.reaches(r, hop.Node) || !l.admits(x, r, hop.Edge) {
				continue
			}
			if r[slot] = query.Element(hop.Edge); !next.Push(t) {
				return false
			}
		}
		return !x.Failed()
	})
}

// startFromEdge binds both ends of a relationship that is known already, or by its id.
func (m *matcher) startFromEdge(left element, rel *relationship, right element) {
	if !rel.given {
		m.findNamed(m.edgeIDHint(rel), anEdge)
	}
	m.bound[left.slot] = true
	l := m.newLeg(left, rel, right, false)
	m.needs.content = append(m.needs.content, rel.element.slot)
	m.emit("Ends "+l.describe(left, right), eachRow(func(x *state, r row, next query.Sink) bool {
		edge := r[rel.element.slot].Ref()
		if len(rel.Labels) > 0 && !slices.Contains(rel.Labels, x.Graph.Label(edge)) || !l.admits(x, r, edge) {
			return x.Tick()
		}
		orient := func(from, to view.Ref) bool {
			r[left.slot] = query.Element(from)
			return !l.reaches(r, to) || push(next, r)
		}
		from, to := x.Graph.Ends(edge)
		forwards, backwards := l.dir != view.In, l.dir == view.In || l.dir == view.Both && from != to
		return (!forwards || orient(from, to)) && (!backwards || orient(to, from))
	}))
	m.bind(rel.element.slot, right.slot)
}
