package cypher

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// anonymous starts the names given to unnamed nodes. It is not UTF-8, so no query can spell it.
const anonymous = "\xff"

func display(name string) string { return strings.ReplaceAll(name, anonymous, "_") }

// maxMatchSize bounds the nodes in one MATCH, since planning it is not linear.
const maxMatchSize = 256

// matcher lowers one MATCH, or the search of a MERGE.
type matcher struct {
	*compiler
	// firstSlot is that of the first variable that the clause declares, and endSlot one past its last.
	firstSlot, endSlot int
	patterns           []*pattern
	conditions         []*condition
	hints              []hint
	// bound holds the clause's slots that the operators so far have filled.
	bound map[int]bool
	// walked holds the relationships that they have matched.
	walked []*relationship
}

// pattern is a syntax.Pattern with slots.
type pattern struct {
	*syntax.Pattern
	nodes []element
	rels  []*relationship
	path  int // slot, if it is named
}

type element struct {
	*syntax.Element
	name string
	slot int
}

func (e element) propertyTests(name string) []*syntax.Expr {
	return e.PropertyTests(name, display(name))
}

type relationship struct {
	*syntax.Rel
	element element
	// given tells that an earlier clause bound the variable.
	given bool
	// recorded tells that something reads the list of a variable-length relationship.
	recorded bool
}

// condition is one conjunct of WHERE, or a label or property of a pattern.
type condition struct {
	text     string
	holds    test
	uses     []int
	needs    needs
	subplans [][]query.Operator
	// last marks a condition that must see every row, since it is random.
	last bool
}

func (c *compiler) match(clause *syntax.Match) {
	if !clause.Optional {
		c.search(clause.Patterns, clause.Where)
		return
	}
	first := c.width
	inner := c.nested(func() { c.search(clause.Patterns, clause.Where) })
	c.emit("Optional", optional(inner, first, c.width))
}

// optional pushes a row with nulls in the slots from first to end if inner finds nothing.
func optional(inner []query.Operator, first, end int) opener {
	return func(x *state, next query.Sink) query.Sink {
		var found, wanted bool
		search := query.Open(x.Run, inner, query.SinkFunc(func(t query.Traverser) bool {
			found, wanted = true, wanted && next.Push(t)
			return wanted
		}))
		return query.Each(next, func(t query.Traverser) bool {
			found, wanted = false, true
			search.Push(t)
			search.Flush()
			if found || x.Failed() {
				return wanted && !x.Failed()
			}
			clear(t.Row[first:end])
			return next.Push(t)
		})
	}
}

// search declares the variables of the patterns, and emits the operators that find them.
func (c *compiler) search(patterns []*syntax.Pattern, where *syntax.Expr) []*pattern {
	m := &matcher{compiler: c, firstSlot: c.width, bound: map[int]bool{}}
	size := 0
	for _, p := range patterns {
		if size += len(p.Nodes); size > maxMatchSize {
			syntax.Fail(p.Pos, syntax.OverLimit, "one MATCH can have at most %d nodes", maxMatchSize)
		}
		m.patterns = append(m.patterns, m.declarePattern(p))
	}
	m.endSlot = c.width
	for _, p := range m.patterns {
		m.constrain(p)
	}
	for _, conjunct := range where.Conjuncts() {
		m.require(conjunct)
	}
	m.plan()
	for _, p := range m.patterns {
		for _, node := range p.nodes {
			c.forgetAnonymous(node)
		}
		for _, rel := range p.rels {
			c.forgetAnonymous(rel.element)
		}
	}
	return m.patterns
}

func (c *compiler) forgetAnonymous(e element) {
	if e.Variable == "" {
		delete(c.scope, e.name)
	}
}

func (m *matcher) declarePattern(written *syntax.Pattern) *pattern {
	p := &pattern{Pattern: written}
	for i, node := range written.Nodes {
		p.nodes = append(p.nodes, m.declareElement(node, typeOf(aNode)))
		if i < len(written.Rels) {
			p.rels = append(p.rels, m.declareRelationship(p, written.Rels[i]))
		}
	}
	if p.Variable != "" {
		p.path = m.declareNew(p.Pos, p.Variable, typeOf(aPath))
	}
	return p
}

func (m *matcher) declareRelationship(p *pattern, written *syntax.Rel) *relationship {
	t := typeOf(anEdge)
	if written.VarLength {
		t = listOf(anEdge)
	}
	earlier, repeated := m.scope[written.Variable]
	rel := &relationship{Rel: written, element: m.declareElement(&written.Element, t), given: repeated}
	if repeated && earlier.slot >= m.firstSlot {
		syntax.Fail(written.Pos, "RelationshipUniquenessViolation", "the relationship %s cannot appear twice in one MATCH", written.Variable)
	}
	rel.recorded = written.Variable != "" || p.Variable != ""
	return rel
}

func (m *matcher) declareElement(written *syntax.Element, t staticType) element {
	m.step(written.Pos)
	if written.Properties != nil && written.Properties.Op == syntax.Parameter {
		syntax.Fail(written.Properties.Pos, "InvalidParameterUse", "a parameter cannot stand for the properties here; write {key: $%s.key}", written.Properties.Name)
	}
	e := element{Element: written, name: cmp.Or(written.Variable, anonymous+strconv.Itoa(m.width))}
	v, declared := m.scope[e.name]
	if !declared {
		if written.Variable != "" {
			m.projected.explainHidden(written.Pos, e.name)
		}
		e.slot = m.declare(e.name, t)
		return e
	}
	checkUse(written, v, t)
	e.slot, m.used = v.slot, append(m.used, v.slot)
	if v.slot < m.firstSlot {
		m.conditions = append(m.conditions, &condition{holds: func(x *state, r row) truth {
			given := r[v.slot]
			return truthIf(x.is(given, t.kinds, written.Pos, "this part of the pattern") &&
				(x.mutator == nil || !given.IsElement() || !x.mutator.Deleted(given.Ref())))
		}})
	}
	return e
}

// checkUse refuses a variable of one type in a pattern's place for another.
func checkUse(written *syntax.Element, v variable, t staticType) {
	if v.kinds&t.kinds == 0 || v.items&t.items == 0 {
		syntax.Fail(written.Pos, "VariableTypeConflict", "%s is %s, and cannot be used as %s", written.Variable, v.kinds, t.kinds)
	}
}

// constrain turns a pattern's labels and properties into conditions.
func (m *matcher) constrain(p *pattern) {
	for _, node := range p.nodes {
		if len(node.Labels) > 0 {
			subject := variableExpr(node.Pos, node.name)
			m.require(&syntax.Expr{
				Pos: node.Pos, Op: syntax.HasLabels, Names: node.Labels, Args: []*syntax.Expr{subject},
				Text: subject.Text + ":" + strings.Join(node.Labels, ":"),
			})
		}
		for _, equality := range node.propertyTests(node.name) {
			m.require(equality)
		}
	}
	for _, rel := range p.rels {
		if !rel.VarLength && p.Shortest == syntax.EveryPath {
			for _, equality := range rel.element.propertyTests(rel.element.name) {
				m.require(equality)
			}
		}
	}
}

func (m *matcher) require(e *syntax.Expr) {
	m.conditions = append(m.conditions, m.condition(e))
	m.addHints(e)
}

// condition compiles e now, for a filter that is emitted once its variables are bound.
func (m *matcher) condition(e *syntax.Expr) *condition {
	m.step(e.Pos)
	cond := &condition{text: e.Text, last: e.Any(isRandom)}
	cond.uses = m.slotsUsedBy(func() { cond.holds = m.test(e, "WHERE") })
	cond.needs, cond.subplans, m.needs, m.subplans = m.needs, m.subplans, needs{}, nil
	return cond
}

// slotsUsedBy returns the slots of this clause that the expressions compiled by f mention.
func (m *matcher) slotsUsedBy(f func()) []int {
	first := len(m.used)
	f()
	return slices.DeleteFunc(slices.Clone(m.used[first:]), func(slot int) bool { return slot < m.firstSlot || slot >= m.endSlot })
}

func (m *matcher) isBound(slots ...int) bool {
	return !slices.ContainsFunc(slots, func(slot int) bool { return slot >= m.firstSlot && !m.bound[slot] })
}
