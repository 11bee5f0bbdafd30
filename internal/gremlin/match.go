package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// pattern is one argument of match(): a traversal from a label, perhaps to
// another; a filter; or a choice among lists of patterns.
type pattern struct {
	needs        []string // the labels that must be bound before it can run
	from, to     string
	chain        *chain
	alternatives [][]*pattern
}

// mostPatterns bounds the search for a place to start, which takes cubic time.
const mostPatterns = 128

// matcher lowers the patterns of one match().
type matcher struct {
	*chain
	call      call
	starts    []string
	variables []string // in the order written
}

func lowerMatch(c *chain, s call) {
	if c.paths {
		refuse(query.Unsupported(s.Position, "match() in a query that reads paths"))
	}
	c.shape = 0
	m := &matcher{chain: c, call: s}
	patterns := m.patterns(s.Args)
	root := m.root(patterns)
	c.add(s, nests, func(run *query.Run, next sink) sink {
		solver := &solver{matcher: m, run: run, next: next, opened: map[*pattern]*subquery{}}
		return query.Each(next, func(t traverser) bool {
			if !slices.ContainsFunc(m.starts, func(label string) bool { return isBound(t, label) }) && root != "" {
				t = c.named(t, root)
			}
			return solver.solve(t, patterns)
		})
	})
}

func (m *matcher) patterns(args []Arg) (patterns []*pattern) {
	for _, arg := range args {
		t, ok := arg.(*Traversal)
		if !ok || len(t.Steps) == 0 {
			m.call.refuse("takes traversals, not %s", describe(arg))
		}
		steps := resolveConnectives(t.Steps)
		switch first := steps[0]; {
		case first.Name == "as":
			patterns = append(patterns, m.route(steps))
		case first.Name == "and" && len(steps) == 1:
			patterns = append(patterns, m.patterns(first.Args)...)
		case first.Name == "or" && len(steps) == 1:
			patterns = append(patterns, m.choice(first.Args))
		case first.Name == "where" || first.Name == "not":
			filter := &Traversal{Steps: steps}
			patterns = append(patterns, &pattern{needs: m.labelsRead(filter), chain: m.child(m.call, withLabelsBound(filter))})
		default:
			refuseSyntax(first.Position, "a pattern of match() starts with as(), where(), not(), and() or or()")
		}
	}
	return patterns
}

func (m *matcher) route(steps []Step) *pattern {
	label := func(as Step) string {
		call{Step: as}.checkCount(len(as.Args), 1, 1)
		name := m.text(m.call, as.Args[0])
		if !slices.Contains(m.variables, name) {
			m.variables = append(m.variables, name)
		}
		return name
	}
	p := &pattern{from: label(steps[0])}
	if len(m.starts) == mostPatterns {
		refuse(query.Errorf(query.ErrLimit, m.call.Position, "match() takes at most %d patterns", mostPatterns))
	}
	p.needs, m.starts, steps = []string{p.from}, append(m.starts, p.from), steps[1:]
	if last := len(steps) - 1; last >= 0 && steps[last].Name == "as" {
		p.to, steps = label(steps[last]), steps[:last]
	}
	p.chain = m.child(m.call, &Traversal{Steps: steps})
	return p
}

func (m *matcher) choice(args []Arg) *pattern {
	p := new(pattern)
	for _, arg := range args {
		alternative := m.patterns([]Arg{arg})
		p.alternatives = append(p.alternatives, alternative)
		for _, part := range alternative {
			for _, label := range part.needs {
				if !slices.ContainsFunc(alternative, func(other *pattern) bool { return other.to == label }) {
					p.needs = append(p.needs, label)
				}
			}
		}
	}
	return p
}

// labelsRead returns the labels that a filter pattern compares.
func (m *matcher) labelsRead(arg Arg) (labels []string) {
	var args []Arg
	switch arg := arg.(type) {
	case Literal, Variable:
		return []string{m.text(m.call, arg)}
	case *Predicate:
		args = arg.Args
	case *Traversal:
		for _, step := range arg.Steps {
			if slices.Contains([]string{"as", "where", "not", "and", "or"}, step.Name) {
				args = append(args, step.Args...)
			}
		}
	}
	for _, inner := range args {
		labels = append(labels, m.labelsRead(inner)...)
	}
	return labels
}

// root returns the label that an incoming value takes: the first from which
// every other start can be reached.
func (m *matcher) root(patterns []*pattern) string {
	for _, start := range m.starts {
		reached := map[string]bool{start: true}
		for reach(reached, patterns) {
		}
		if !slices.ContainsFunc(m.starts, func(label string) bool { return !reached[label] }) {
			return start
		}
	}
	if len(m.starts) == 0 {
		return ""
	}
	return m.starts[0]
}

func reach(reached map[string]bool, patterns []*pattern) (grew bool) {
	for _, p := range patterns {
		if reached[p.from] && !reached[p.to] && p.to != "" {
			reached[p.to], grew = true, true
		}
		for _, alternative := range p.alternatives {
			grew = reach(reached, alternative) || grew
		}
	}
	return grew
}

func isBound(t traverser, label string) bool {
	_, found := labelled(t.Trail, popLast, label)
	return found
}

// solver runs patterns depth first. Each is running at most once at a time.
type solver struct {
	*matcher
	run    *query.Run
	next   sink
	opened map[*pattern]*subquery
}

func (s *solver) solve(t traverser, left []*pattern) bool {
	if len(left) == 0 {
		return s.next.Push(s.at(t, s.bindings(t)))
	}
	i := s.pick(t, left)
	if i < 0 {
		return s.call.fail(s.run, "has patterns that no bound label leads to")
	}
	p, left := left[i], slices.Delete(slices.Clone(left), i, i+1)
	for _, alternative := range p.alternatives {
		if !s.solve(t, slices.Concat(alternative, left)) {
			return false
		}
	}
	if p.chain == nil {
		return true
	}
	if s.opened[p] == nil {
		s.opened[p] = p.chain.subquery(s.run)
	}
	if p.from == "" {
		return !s.opened[p].yields(t) && s.run.Tick() || !s.run.Failed() && s.solve(t, left)
	}
	return s.follow(t, p, left)
}

// pick prefers a pattern that only tests to one that binds.
func (s *solver) pick(t traverser, left []*pattern) int {
	picked := -1
	for i, p := range left {
		switch {
		case slices.ContainsFunc(p.needs, func(label string) bool { return !isBound(t, label) && s.effects[label] == nil }):
		case p.alternatives == nil && (p.to == "" || isBound(t, p.to)):
			return i
		case picked < 0:
			picked = i
		}
	}
	return picked
}

func (s *solver) follow(t traverser, p *pattern, left []*pattern) bool {
	start := t
	start.Value, _ = labelled(t.Trail, popLast, p.from)
	start.Bulk = 1
	wanted, bound := labelled(t.Trail, popLast, p.to)
	return s.opened[p].each(func(result traverser) bool {
		out := t
		out.Value, out.Bulk = result.Value, multiplyBulks(t.Bulk, result.Bulk)
		switch {
		case bound && !calc.Equal(s.run.Graph, wanted, result.Value):
			return true
		case !bound && p.to != "":
			out = s.named(out, p.to)
		}
		return s.solve(out, left)
	}, start)
}

func (s *solver) bindings(t traverser) value {
	var pairs []value
	for _, label := range s.variables {
		if v, found := labelled(t.Trail, popLast, label); found {
			pairs = append(pairs, query.Text(label), v)
		}
	}
	return query.Map(pairs...)
}
