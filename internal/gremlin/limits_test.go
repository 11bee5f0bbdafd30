package gremlin

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/query"
)

func TestLimits(t *testing.T) {
	small := query.Limits{Memory: 1 << 20}
	for _, c := range []struct {
		text    string
		limits  query.Limits
		message string
	}{
		{`g.V(1).repeat(identity())`, query.Limits{}, "column 8: repeat() has not ended after 100000 rounds"},
		{`g.V().repeat(both()).until(has('none')).count()`, query.Limits{}, "repeat() has not ended"},
		{`g.V().repeat(both()).times(100).count()`, query.Limits{}, "more traversers than a 64-bit integer"},
		{`g.V(1).repeat(identity()).times(9000000000000)`, query.Limits{Timeout: time.Millisecond}, "time limit of 1ms"},
		{`g.V().repeat(both()).times(60).path()`, small, "memory limit of 1048576 bytes"},
		{`g.V(1).repeat(constant(1)).times(9000000).path()`, small, "memory limit"},
		{`g.V(1).as('a').repeat(map(identity()).union(as('b'))).times(9000000).select('a')`, small, "memory limit"},
		{`g.V().repeat(both()).times(30).fold()`, small, "memory limit"},
		{`g.V().repeat(both()).times(30).aggregate('x').cap('x')`, small, "memory limit"},
		{`g.inject('ab').repeat(concat(identity())).times(60)`, small, "memory limit"},
		{`g.inject([1, 2]).repeat(product(identity())).times(60)`, small, "memory limit"},
		{`g.inject(1).repeat(project('a', 'b')).times(60)`, small, "memory limit"},
		{`g.inject(1).repeat(fold()).times(5000)`, query.Limits{}, "nest more than 1000 deep"},
		{`g.V(3).repeat(both()).times(8).fold()`, query.Limits{Memory: 512 << 10}, "memory limit"},
		{`g.V().out()`, query.Limits{Length: 5}, "11 bytes long, and the limit is 5"},
		{"g.V()" + strings.Repeat(".out()", 20), query.Limits{Steps: 10}, "more steps than the limit of 10"},
		{"g.V()." + strings.Repeat("not(", 100_000), query.Limits{}, "nests deeper than the limit of 64"},
		{"g.inject(" + strings.Repeat("[", 100_000), query.Limits{}, "nests deeper"},
		{"g.V().is(eq(1)" + strings.Repeat(".negate()", 1000) + ")", query.Limits{}, "nests deeper"},
		{`g.inject(-9223372036854775808..9223372036854775807)`, query.Limits{}, "ranges of a query"},
	} {
		if _, err := run(t, sample(), c.text, query.Options{Limits: c.limits}); !errors.Is(err, query.ErrLimit) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%.80s: got %v, want a limit with %q", c.text, err, c.message)
		}
	}
}

func TestMemoryIsGivenBack(t *testing.T) {
	text := `g.inject(1..2000).unfold().local(V().repeat(both().dedup()).emit().order().tail(2).group().by().by(fold()).count(local)).sum()`
	if got, err := run(t, sample(), text, query.Options{Limits: query.Limits{Memory: 256 << 10}}); got != "4000" || err != nil {
		t.Errorf("got %s (%v), want 4000", got, err)
	}
}

func TestCancellingEndsAnEndlessStream(t *testing.T) {
	plan, err := Prepare(`g.V().repeat(both()).emit()`, query.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err = plan.Run(ctx, sample(), query.Options{}, func(value) bool {
		cancel()
		return true
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// FuzzQuery asks that any text is answered or refused with a query.Error.
func FuzzQuery(f *testing.F) {
	for text := range answers {
		f.Add(text)
	}
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Add(`g.withStrategies(new SubgraphStrategy(vertices: has('age'))).V().match(as('a').out().as('b'), where('a', neq('b')))`)
	f.Add(`g.withSack(1).V().choose(T.label).option('person', sack(sum).by('age')).option(none, tree('t').by(id)).cap('t')`)
	g, params := sample(), sampleParams(f)
	f.Fuzz(func(t *testing.T, text string) {
		options := query.Options{Params: params, Limits: query.Limits{Timeout: 50 * time.Millisecond, Memory: 4 << 20}}
		var refusal *query.Error
		if _, err := run(t, g, text, options); err != nil && !errors.As(err, &refusal) {
			t.Errorf("%q: %v is no query.Error", text, err)
		}
	})
}

// A tree from a driver can give any step any arguments, in any place.
func TestNoStepPanicsOnOddArguments(t *testing.T) {
	odd := []string{"", "null", "1", "-1", "'a'", "local", "T.id", "out()", "eq('a')", "[]", "local, 1", "'a', 'a'", "1, 1", "as('a'), as('a')", "null, null", "sum", "OUT"}
	g := sample()
	for name := range stepTable {
		for _, args := range odd {
			for _, shape := range []string{"g.V().as('a').%", "g.inject(null, [1]).%.by()", "g.union(%).path()", "g.E().properties().fold().%"} {
				text := strings.Replace(shape, "%", name+"("+args+")", 1)
				var refusal *query.Error
				if _, err := run(t, g, text, query.Options{Limits: query.Limits{Loops: 10}}); err != nil && !errors.As(err, &refusal) {
					t.Errorf("%s: %v is no query.Error", text, err)
				}
			}
		}
	}
}
