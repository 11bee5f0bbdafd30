package cypher_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/objects"
	"github.com/graphver/graphver/internal/query"
)

// run runs a query on a graph of five nodes, each with an edge to every one.
func run(ctx context.Context, text string, limits query.Limits) error {
	const clique = `UNWIND ['Ann', 'Bo', 'Cy', 'Di', 'Ed'] AS name CREATE (:Person {name: name, age: size(name)})
		WITH count(*) AS made MATCH (a), (b) CREATE (a)-[:KNOWS {since: 1}]->(b)`
	var store objects.Store
	play := func(ctx context.Context, text string, limits query.Limits) error {
		statement, err := cypher.CompileStatement(text, limits)
		if err != nil {
			return err
		}
		return store.Write(func(s *objects.Session) error {
			return statement.Plan.JSON(ctx, s, query.Options{Params: params, Limits: limits}, func([]byte) error { return nil })
		})
	}
	if err := play(context.WithoutCancel(ctx), clique, query.Limits{}); err != nil {
		return err
	}
	return play(ctx, text, limits)
}

func TestLimits(t *testing.T) {
	small, brief := query.Limits{Memory: 1 << 20}, query.Limits{Timeout: time.Millisecond}
	for _, c := range []struct {
		text    string
		limits  query.Limits
		message string
	}{
		{`MATCH ()-[*]-() RETURN count(*)`, brief, "time limit of 1ms"},
		{`UNWIND range(1, 9000000000000) AS i WITH i WHERE i < 0 RETURN i`, brief, "time limit"},
		{`MATCH p = ()-[*]-() RETURN collect(p)`, small, "memory limit"},
		{`MATCH p = ()-[*]-() RETURN p ORDER BY length(p)`, small, "memory limit"},
		{`UNWIND range(1, 9000000000000) AS i RETURN DISTINCT i`, small, "memory limit"},
		{`UNWIND range(1, 9000000000000) AS i RETURN i, count(*)`, small, "memory limit"},
		{`UNWIND range(1, 9000000000000) AS i CREATE ()`, small, "memory limit"},
		{`RETURN range(1, 9000000000000)`, query.Limits{}, "memory limit"},
		{`RETURN reduce(s = 'ab', i IN range(1, 60) | s + s)`, small, "memory limit"},
		{`RETURN reduce(l = [1], i IN range(1, 60) | [l, l])`, small, "memory limit"},
		{`RETURN reduce(l = [], i IN range(1, 5000) | [l])`, query.Limits{}, "nest more than 1000 deep"},
		{`MATCH (n) RETURN n`, query.Limits{Length: 5}, "18 bytes long, and the limit is 5"},
		{strings.Repeat("WITH 1 AS a ", 20) + "RETURN a", query.Limits{Steps: 10}, "more than 10 clauses"},
		{"RETURN " + strings.Repeat("(", 100_000), query.Limits{}, "more than 64 deep"},
		{"RETURN " + strings.Repeat("NOT ", 100_000) + "true", query.Limits{}, "more than 64 deep"},
		{"RETURN 1" + strings.Repeat("+1", 100_000), query.Limits{}, "operators"},
		{"MATCH ()" + strings.Repeat("--()", 300) + " RETURN 1", query.Limits{}, "at most 256 nodes"},
	} {
		if err := run(t.Context(), c.text, c.limits); !errors.Is(err, query.ErrLimit) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%.80s: got %v, want a limit with %q", c.text, err, c.message)
		}
	}
}

func TestCancellingEndsAnEndlessMatch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(10*time.Millisecond, cancel).Stop()
	if err := run(ctx, `MATCH ()-[*]-() RETURN count(*)`, query.Limits{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// FuzzQuery asks that any text is answered or refused with a query.Error.
func FuzzQuery(f *testing.F) {
	for _, file := range caseFiles(f) {
		for _, c := range readCases(f, file) {
			f.Add(c.text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		err := run(t.Context(), text, query.Limits{Timeout: 20 * time.Millisecond, Memory: 4 << 20})
		if _, ok := errors.AsType[*query.Error](err); err != nil && !ok {
			t.Errorf("%q: %v is no query.Error", text, err)
		}
	})
}
