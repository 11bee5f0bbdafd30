package cypher

import (
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// plan takes the patterns one by one, each from the node that is cheapest to
// find, and tests every condition as soon as its variables are bound.
func (m *matcher) plan() {
	m.filterReady(false)
	pending := slices.Clone(m.patterns)
	for len(pending) > 0 {
		best := 0
		for i, p := range pending {
			if m.patternCost(p) < m.patternCost(pending[best]) {
				best = i
			}
		}
		m.planPattern(pending[best])
		pending = slices.Delete(pending, best, best+1)
	}
	m.filterReady(true)
}

// patternCost puts shortest paths last, so that their ends are known.
func (m *matcher) patternCost(p *pattern) cost {
	if p.Shortest != syntax.EveryPath {
		return byScan + 1
	}
	_, c := m.cheapestStart(p)
	return c
}

// cheapestStart returns the index of a node. At the cost byEdge, that is the left end of the edge.
func (m *matcher) cheapestStart(p *pattern) (start int, lowest cost) {
	lowest = byScan
	for i, node := range p.nodes {
		c, _ := m.cheapestWay(node)
		if i < len(p.rels) && !p.rels[i].VarLength && (p.rels[i].given || m.edgeIDHint(p.rels[i]) != nil) {
			c = min(c, byEdge)
		}
		if c < lowest {
			start, lowest = i, c
		}
	}
	return start, lowest
}

func (m *matcher) planPattern(p *pattern) {
	if p.Shortest != syntax.EveryPath {
		m.planShortest(p)
	} else {
		m.planChain(p)
	}
	if p.Variable != "" {
		m.assign("", []assignment{{p.path, expr{eval: p.buildPath}}})
		m.bind(p.path)
	}
}

func (m *matcher) planChain(p *pattern) {
	start, c := m.cheapestStart(p)
	left, right := start, start
	if c == byEdge {
		m.startFromEdge(p.nodes[start], p.rels[start], p.nodes[start+1])
		right++
	} else {
		m.find(p.nodes[start])
	}
	// The chain grows towards the more selective neighbour first.
	for left > 0 || right < len(p.rels) {
		if left == 0 || right < len(p.rels) && !m.cheaper(p.nodes[left-1], p.nodes[right+1]) {
			m.expand(p.nodes[right], p.rels[right], p.nodes[right+1], false)
			right++
		} else {
			m.expand(p.nodes[left], p.rels[left-1], p.nodes[left-1], true)
			left--
		}
	}
}

func (m *matcher) cheaper(a, b element) bool {
	costOfA, _ := m.cheapestWay(a)
	costOfB, _ := m.cheapestWay(b)
	return costOfA < costOfB
}

// bind notes that slots are filled, and emits the filters that were waiting for them.
func (m *matcher) bind(slots ...int) {
	for _, slot := range slots {
		m.bound[slot] = true
	}
	m.filterReady(false)
}

// testsReadyWith returns the waiting conditions that need nothing but one more slot.
func (m *matcher) testsReadyWith(slot int) (tests []test) {
	for _, cond := range m.conditions {
		if !cond.last && !slices.ContainsFunc(cond.uses, func(used int) bool { return used != slot && !m.isBound(used) }) {
			tests = append(tests, cond.holds)
		}
	}
	return tests
}

func (m *matcher) filterReady(atEnd bool) {
	var tests []test
	var texts []string
	flush := func() {
		if len(tests) > 0 {
			m.emitFilter(strings.Join(texts, " AND "), tests...)
		}
		tests, texts = nil, nil
	}
	m.conditions = slices.DeleteFunc(m.conditions, func(cond *condition) bool {
		if !m.isBound(cond.uses...) || cond.last && !atEnd {
			return false
		}
		if len(cond.subplans) > 0 { // so that nothing is fetched for rows that a cheap test drops
			flush()
		}
		m.needs.addBelow(m.width, cond.needs)
		m.subplans, tests = append(m.subplans, cond.subplans...), append(tests, cond.holds)
		if cond.text != "" {
			texts = append(texts, cond.text)
		}
		return true
	})
	flush()
}

// buildPath follows the matched relationships from the first node.
func (p *pattern) buildPath(x *state, r row) value {
	items := []value{r[p.nodes[0].slot]}
	for _, rel := range p.rels {
		for _, edge := range asItems(r[rel.element.slot]) {
			from, to := x.Graph.Ends(edge.Ref())
			if from != items[len(items)-1].Ref() {
				to = from
			}
			items = append(items, edge, query.Element(to))
		}
	}
	return x.admit(query.Path(items, nil))
}
