package gremlin

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
)

// needs is what a query as a whole asks of its traversers. What it does not ask
// for is not kept, which is what lets traversers merge and steps be pushed down.
type needs struct {
	paths  bool // every value on the way
	labels bool // the values that as() named
	loops  bool
	// oneByOne is set where reading ahead or merging would change the answer: a
	// side effect is written, or a die is cast, for each traverser apart.
	oneByOne bool
	params   map[string]bool
}

type surveyor struct {
	needs
	limits query.Limits
	steps  int
}

// survey also applies the limits, since a tree need not come from the parser.
func survey(t *Traversal, limits query.Limits) (found needs, err error) {
	defer catchRefusal(&err)
	s := surveyor{limits: limits, needs: needs{params: map[string]bool{}}}
	s.traversal(t, 0, false)
	return s.needs, nil
}

func (s *surveyor) traversal(t *Traversal, depth int, local bool) {
	for i, step := range t.Steps {
		s.count(step.Position)
		s.step(step, local)
		s.paths = s.paths || step.Name == "otherV" && !followsEdgeStep(t.Steps[:i])
		for _, arg := range step.Args {
			s.argument(arg, depth+1, local || step.Name != "repeat", step.Position)
		}
	}
}

// count counts a step or a predicate.
func (s *surveyor) count(at query.Position) {
	if s.steps++; s.steps > s.limits.Steps {
		refuse(query.Errorf(query.ErrLimit, at, "the query has more steps than the limit of %d", s.limits.Steps))
	}
}

func (s *surveyor) step(step Step, local bool) {
	switch step.Name {
	case "addV", "addE", "mergeV", "mergeE", "property", "drop", "io", "tx":
		refuse(query.ReadOnly(step.Position, step.Name+"()"))
	case "path", "simplePath", "cyclicPath":
		s.paths = true
	case "select", "where", "match", "math", "format":
		s.labels = true
	case "dedup":
		s.labels = s.labels || len(step.Args) > 0
	case "loops":
		s.loops = true
	case "coin", "sample":
		s.oneByOne = s.oneByOne || local
	case "aggregate", "group", "groupCount", "tree":
		s.paths = s.paths || step.Name == "tree"
		s.oneByOne = s.oneByOne || local && len(step.Args) > 0
	}
}

func (s *surveyor) argument(arg Arg, depth int, local bool, at query.Position) {
	checkNesting(depth, s.limits, at)
	var inner []Arg
	switch arg := arg.(type) {
	case Variable:
		s.params[arg.Name] = true
	case *Traversal:
		s.traversal(arg, depth, local)
	case *Predicate:
		s.count(at)
		inner = arg.Args
	case Collection:
		inner = arg.Items
	case Strategy:
		for _, option := range arg.Options {
			inner = append(inner, option)
		}
	}
	for _, arg := range inner {
		s.argument(arg, depth+1, local, at)
	}
}

// followsEdgeStep reports whether the steps end with outE, inE or bothE and then
// only has steps. An otherV after them needs no path.
func followsEdgeStep(steps []Step) bool {
	for _, step := range slices.Backward(steps) {
		if !isHasStep(step.Name) {
			return step.Name == "outE" || step.Name == "inE" || step.Name == "bothE"
		}
	}
	return false
}

func isHasStep(name string) bool {
	return name == "has" || name == "hasLabel" || name == "hasId" || name == "hasNot"
}
