package tinkerpop

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// Verdict is how a scenario went.
type Verdict string

// A refusal is a pass only where the scenario expects that error.
const (
	Passed    Verdict = "passed"
	Refused   Verdict = "refused"
	Different Verdict = "different"
)

// Check runs the scenario. For a refusal it also returns what was refused, and
// for a difference what it is.
func (s Scenario) Check(ctx context.Context, g view.Graph) (Verdict, string) {
	n := &notation{graph: g}
	results, err := s.run(ctx, n)
	var refusal *query.Error
	errors.As(err, &refusal)
	switch unsupported := errors.Is(err, query.ErrUnsupported); {
	case errors.Is(n.err, calc.ErrBigNumber):
		return Refused, n.err.Error()
	case n.err != nil:
		return Different, n.err.Error()
	case s.expect.fails && refusal != nil && (s.expect.message != "" || !unsupported) &&
		strings.Contains(strings.ToLower(refusal.Message), strings.ToLower(s.expect.message)):
		return Passed, ""
	case unsupported:
		return Refused, refusal.Name
	case s.expect.fails:
		return Different, fmt.Sprintf("want the error %q, got %v", s.expect.message, err)
	case err != nil:
		return Different, err.Error()
	}
	if difference := s.expect.compare(n, results); n.err != nil {
		return Different, n.err.Error()
	} else if difference != "" {
		return Different, difference
	}
	return Passed, ""
}

func (s Scenario) run(ctx context.Context, n *notation) (results []query.Value, err error) {
	options := query.Options{Params: map[string]query.Value{}}
	for name, text := range s.params {
		options.Params[name] = n.read(text)
	}
	t, err := gremlin.Parse(s.Query, options.Limits)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(s.sideEffects)) {
		args := []gremlin.Arg{gremlin.Literal{Value: query.Text(name)}, gremlin.Literal{Value: n.read(s.sideEffects[name])}}
		t.Steps = slices.Insert(t.Steps, 0, gremlin.Step{Name: "withSideEffect", Args: args})
	}
	plan, err := gremlin.Lower(t, options.Limits)
	if err != nil {
		return nil, err
	}
	err = plan.Run(ctx, n.graph, options, func(v query.Value) bool {
		results = append(results, v)
		return !s.firstOnly
	})
	if s.firstOnly && len(results) == 1 && s.expect.tree == nil {
		results = calc.Members(results[0])
	}
	return results, err
}

func (e expectation) compare(n *notation, results []query.Value) string {
	var got, want []string
	for _, v := range results {
		got = append(got, Spell(n.graph, v))
	}
	for _, row := range e.rows {
		want = append(want, Spell(n.graph, n.read(row)))
	}
	if e.tree != nil {
		lines := strings.FieldsFunc(*e.tree, func(r rune) bool { return r == '\n' })
		want = []string{Spell(n.graph, n.tree(lines))}
	}
	if e.comparison == "unordered" {
		slices.Sort(got)
		slices.Sort(want)
	}
	same := slices.Equal(got, want)
	switch {
	case e.count >= 0 && len(got) != e.count:
		return fmt.Sprintf("want %d results, got %d", e.count, len(got))
	case e.comparison == "of":
		same = !slices.ContainsFunc(got, func(result string) bool { return !slices.Contains(want, result) })
	case e.comparison == "subgraph":
		same = false
	case e.comparison == "" && e.tree == nil:
		same = e.count >= 0
	}
	if same {
		return ""
	}
	return fmt.Sprintf("want %.600s, got %.600s", strings.Join(want, "; "), strings.Join(got, "; "))
}
