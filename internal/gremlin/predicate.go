package gremlin

import (
	"regexp"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// predicate is a P or a TextP, reduced to and, or, not and positive comparisons.
type predicate struct {
	name    string
	parts   []*predicate     // of and, or, not
	operand operand          // of a comparison
	fixed   func(value) bool // of regex and typeOf, which are compiled
}

var (
	comparisons = map[string]traversal.Operator{
		"eq": traversal.Eq, "lt": traversal.Lt, "lte": traversal.Lte, "gt": traversal.Gt, "gte": traversal.Gte, "within": traversal.Within,
		"startingWith": traversal.StartingWith, "endingWith": traversal.EndingWith, "containing": traversal.Containing,
	}
	negations = map[string]string{
		"neq": "eq", "without": "within", "notRegex": "regex",
		"notStartingWith": "startingWith", "notEndingWith": "endingWith", "notContaining": "containing",
	}
	// intervals gives the connective and the comparisons with the two bounds.
	intervals = map[string][3]string{"between": {"and", "gte", "lt"}, "inside": {"and", "gt", "lt"}, "outside": {"or", "lt", "gt"}}
)

func isPredicateName(name string) bool {
	return comparisons[name] != 0 || negations[name] != "" || intervals[name][0] != "" || name == "regex" || name == "typeOf"
}

// predicate lowers a predicate, or a value as the test for being equal to it.
func (l *lowerer) predicate(s call, arg Arg) *predicate {
	written, ok := arg.(*Predicate)
	if !ok {
		return &predicate{name: "eq", operand: l.operand(s, arg)}
	}
	s = call{Step: Step{Name: written.Name, Args: written.Args, Position: written.Position}}
	p := &predicate{name: s.Name}
	switch interval := intervals[s.Name]; {
	case negations[s.Name] != "":
		p.name, p.parts = "not", []*predicate{l.comparison(s, negations[s.Name])}
	case interval[0] != "":
		s.checkCount(len(s.Args), 2, 2)
		p.name = interval[0]
		for i, bound := range s.Args {
			p.parts = append(p.parts, &predicate{name: interval[i+1], operand: l.operand(s, bound)})
		}
	case s.Name == "not":
		s.checkCount(len(s.Args), 1, 1)
		p.parts = []*predicate{l.onlyPredicate(s, s.Args[0])}
	case s.Name == "and" || s.Name == "or":
		s.checkCount(len(s.Args), 2, many)
		for _, part := range s.Args {
			p.parts = append(p.parts, l.onlyPredicate(s, part))
		}
	default:
		return l.comparison(s, s.Name)
	}
	return p
}

func (l *lowerer) onlyPredicate(s call, arg Arg) *predicate {
	if !isA[*Predicate](arg) {
		s.refuse("takes a predicate, not %s", describe(arg))
	}
	return l.predicate(s, arg)
}

func (l *lowerer) comparison(s call, name string) *predicate {
	if !isPredicateName(name) {
		refuse(query.Unsupported(s.Position, "the predicate "+name+"()"))
	}
	if name != "within" {
		s.checkCount(len(s.Args), 1, 1)
	}
	p := &predicate{name: name, operand: l.oneOrMany(s, s.Args)}
	switch name {
	case "regex":
		pattern, err := regexp.Compile(l.text(s, s.Args[0]))
		if err != nil {
			refuse(query.Unsupported(s.Position, "a pattern outside RE2's syntax ("+err.Error()+")"))
		}
		p.fixed = func(v value) bool { return v.Kind() == query.KindText && pattern.MatchString(v.Text()) }
	case "typeOf":
		p.fixed = l.typeNamed(s, s.Args[0]).Has
	}
	return p
}

func (l *lowerer) typeNamed(s call, arg Arg) calc.Type {
	name := l.constant(s, arg)
	t, known := calc.TypeNamed(name)
	if !known && tokenOf(Literal{name}, "GType") == "TREE" {
		refuse(query.Unsupported(s.Position, "GType.TREE"))
	} else if !known {
		s.refuse("knows no type %s", describe(Literal{name}))
	}
	return t
}

// leaves returns the comparisons, from left to right.
func (p *predicate) leaves() []*predicate {
	if p.parts == nil {
		return []*predicate{p}
	}
	var leaves []*predicate
	for _, part := range p.parts {
		leaves = append(leaves, part.leaves()...)
	}
	return leaves
}

// compile returns the test, with each comparison compiled by leaf.
func (p *predicate) compile(leaf func(*predicate) func(value) bool) func(value) bool {
	if p.parts == nil {
		return leaf(p)
	}
	parts := make([]func(value) bool, len(p.parts))
	for i, part := range p.parts {
		parts[i] = part.compile(leaf)
	}
	if p.name == "not" {
		return func(v value) bool { return !parts[0](v) }
	}
	decisive := p.name == "or"
	return func(v value) bool {
		for _, part := range parts {
			if part(v) == decisive {
				return decisive
			}
		}
		return !decisive
	}
}

func (p *predicate) open(run *query.Run) func(value) bool {
	return p.compile(func(leaf *predicate) func(value) bool {
		operand := leaf.operand.get(run)
		if leaf.name == "within" {
			return calc.Within(run.Graph, leaf.candidates(operand))
		}
		return func(v value) bool { return leaf.holds(run.Graph, v, operand) }
	})
}

func (p *predicate) isEquality() bool { return p.name == "eq" || p.name == "within" }

// candidates returns what a comparison compares with.
func (p *predicate) candidates(operand value) []value {
	if p.name == "within" && calc.IsSequence(operand) {
		return operand.Items()
	}
	return []value{operand}
}

// holds applies one comparison.
func (p *predicate) holds(g view.Graph, v, operand value) bool {
	if p.fixed != nil {
		return p.fixed(v)
	}
	texts := v.Kind() == query.KindText && operand.Kind() == query.KindText
	switch p.name {
	case "eq":
		return calc.Equal(g, v, operand)
	case "within":
		return slices.ContainsFunc(p.candidates(operand), func(member value) bool { return calc.Equal(g, v, member) })
	case "startingWith":
		return texts && strings.HasPrefix(v.Text(), operand.Text())
	case "endingWith":
		return texts && strings.HasSuffix(v.Text(), operand.Text())
	case "containing":
		return texts && strings.Contains(v.Text(), operand.Text())
	}
	order, comparable := calc.Compare(g, v, operand)
	switch p.name {
	case "lt":
		return comparable && order < 0
	case "lte":
		return comparable && order <= 0
	case "gt":
		return comparable && order > 0
	default:
		return comparable && order >= 0
	}
}

// asTest translates the predicate for a database, with each comparison passed
// through adapt.
func (p *predicate) asTest(run *query.Run, adapt func(traversal.Test) traversal.Test) (traversal.Test, bool) {
	if p.parts == nil {
		test, ok := p.comparisonAsTest(run)
		return adapt(test), ok
	}
	test := traversal.Test{Operator: traversal.And, Operands: make([]traversal.Test, len(p.parts))}
	for i, part := range p.parts {
		var ok bool
		if test.Operands[i], ok = part.asTest(run, adapt); !ok {
			return test, false
		}
	}
	switch p.name {
	case "or":
		test.Operator = traversal.Or
	case "not":
		test = test.Operands[0]
		test.Operator = map[traversal.Operator]traversal.Operator{traversal.Eq: traversal.Neq, traversal.Within: traversal.Without}[test.Operator]
	}
	return test, test.Operator != 0
}

func (p *predicate) comparisonAsTest(run *query.Run) (traversal.Test, bool) {
	test := traversal.Test{Operator: comparisons[p.name]}
	for _, candidate := range p.candidates(p.operand.get(run)) {
		stored, ok := candidate.Storable()
		needsText := test.Operator >= traversal.StartingWith
		if !ok || stored.IsNull() || candidate.Kind() == query.KindList || needsText && candidate.Kind() != query.KindText {
			return test, false
		}
		test.Values = append(test.Values, stored)
	}
	return test, test.Operator != 0
}

func asItIs(test traversal.Test) traversal.Test { return test }

// asSteps translates a step of one of the kinds that hold a Test.
func (p *predicate) asSteps(run *query.Run, step traversal.Step, adapt func(traversal.Test) traversal.Test) ([]traversal.Step, bool) {
	if test, ok := p.asTest(run, adapt); ok {
		step.Test = &test
		return []traversal.Step{step}, true
	}
	if p.name != "not" {
		return nil, false
	}
	positive, ok := p.parts[0].asSteps(run, step, adapt)
	negative := traversal.Step{Kind: traversal.Not, Branches: [][]traversal.Step{positive}}
	if step.Kind == traversal.Has {
		return []traversal.Step{step, negative}, ok // the property must still exist
	}
	return []traversal.Step{negative}, ok
}
