package gremlin

import (
	"errors"
	"maps"
	"slices"

	"github.com/graphver/graphver/internal/query"
)

// Prepare parses and lowers a query that starts with g. Another source, such as
// g_v3, would promise a graph that the plan has no say in.
func Prepare(text string, limits query.Limits) (*query.Plan, error) {
	t, err := Parse(text, limits)
	if err != nil {
		return nil, err
	}
	if t.Source != "g" {
		return nil, query.Errorf(query.ErrSyntax, query.Position{}, "a traversal starts with g, not with %.40q; the version is named outside the query", t.Source)
	}
	return Lower(t, limits)
}

// Lower turns a traversal into a plan, or refuses it with a *query.Error. The
// traversal must not be changed afterwards.
func Lower(t *Traversal, limits query.Limits) (plan *query.Plan, err error) {
	limits = limits.OrDefaults()
	needs, err := survey(t, limits)
	if err != nil {
		return nil, err
	}
	bind := func(params map[string]query.Value) (plan *query.Plan, err error) {
		defer catchRefusal(&err)
		l := &lowerer{needs: needs, limits: limits, params: params, steps: stepTable}
		return l.plan(t), nil
	}
	if plan, err = bind(nil); errors.Is(err, errNeedsParams) {
		plan, err = &query.Plan{Bind: bind}, nil
	}
	if err == nil {
		plan.Params, plan.Reserved = slices.Sorted(maps.Keys(needs.params)), t.words
	}
	return plan, err
}

// errNeedsParams ends a lowering that met a parameter where the plan's shape
// depends on it. The query is then lowered anew for each run.
var errNeedsParams = errors.New("the plan depends on a parameter")

// lowerer holds what the chains of one query share.
type lowerer struct {
	needs
	configuration
	limits query.Limits
	params map[string]query.Value // nil until a run gives them
	steps  map[string]stepRule
}

func (l *lowerer) plan(t *Traversal) *query.Plan {
	steps := l.configure(t.Steps)
	if len(steps) == 0 {
		refuseSyntax(query.Position{}, "the traversal has no start step, such as V()")
	}
	if first := steps[0]; !slices.Contains([]string{"V", "E", "inject", "union"}, first.Name) {
		l.rule(first)
		refuseSyntax(first.Position, "a traversal starts with V(), E(), inject() or union(), not with %s()", first.Name)
	}
	root := &chain{lowerer: l, start: true}
	root.lower(withoutTerminal(steps))
	plan := &query.Plan{Operators: make([]query.Operator, len(root.ops)), Pushable: root.pushable()}
	for i, o := range root.ops {
		plan.Operators[i] = o
	}
	return plan
}

// withoutTerminal replaces a method that ends a traversal by steps with the
// same results.
func withoutTerminal(steps []Step) []Step {
	before, last := slices.Clip(steps[:len(steps)-1]), steps[len(steps)-1]
	step := func(name string, args ...Arg) Step { return Step{Name: name, Args: args, Position: last.Position} }
	first := step("limit", Literal{query.Int(1)})
	switch {
	case last.Name == "next" && len(last.Args) == 1:
		return append(before, step("limit", last.Args...))
	case len(last.Args) > 0:
		return steps
	}
	switch last.Name {
	case "toList", "toBulkSet":
		return before
	case "toSet":
		return append(before, step("dedup"))
	case "next", "tryNext":
		return append(before, first)
	case "hasNext":
		return append(before, first, step("count"), step("asBool"))
	case "iterate", "none": // drivers before 3.8 send none() for iterate()
		return append(before, step("discard"))
	default:
		return steps
	}
}

// pushable counts the leading operators whose results may come from a database,
// and so without paths and in any order.
func (c *chain) pushable() int {
	if c.paths {
		return 0
	}
	for i, o := range c.ops {
		if o.is(ordersResults) && c.orderShowsAfter(i) {
			return i
		}
	}
	return len(c.ops)
}

// orderShowsAfter reports whether the answer depends on the order in which the
// i-th operator gives its results. After a scan or a hop, the order of the
// answer's own lines is not set anyway.
func (c *chain) orderShowsAfter(i int) bool {
	for _, o := range c.ops[i+1:] {
		switch {
		case o.is(ignoresOrder):
			return false
		case o.is(stateful) && !o.is(orderBlind):
			return true
		}
	}
	return c.hops == 0
}
