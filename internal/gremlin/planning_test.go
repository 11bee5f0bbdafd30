package gremlin

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// wheel returns n nodes, each with edges to the ten after it.
func wheel(tb testing.TB, n int) *engine.Snapshot {
	g := model.New()
	for i := range n {
		id := fmt.Sprint(i)
		g.Nodes[id] = graph.Node{ID: id, Label: "node", Properties: graph.NewProperties(graph.Property{Key: "n", Value: graph.Int(int64(i))})}
		for j := 1; j <= 10; j++ {
			e := graph.Edge{ID: fmt.Sprint(i, "-", j), From: id, To: fmt.Sprint((i + j) % n), Label: "next"}
			g.Edges[e.ID] = e
		}
	}
	e, err := new(engine.Engine).Apply(delta.None, 0, model.Diff(model.New(), g))
	if err != nil {
		tb.Fatal(err)
	}
	snapshot, _ := e.Snapshot(0)
	return snapshot
}

// watched counts the nodes scanned and the nodes left.
type watched struct {
	*engine.Snapshot
	reads int
}

func (w *watched) Nodes() iter.Seq[view.Ref] {
	return func(yield func(view.Ref) bool) {
		for node := range w.Snapshot.Nodes() {
			if w.reads++; !yield(node) {
				return
			}
		}
	}
}

func (w *watched) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	w.reads++
	return w.Snapshot.AppendHops(dst, node, dir, labels)
}

func TestQueriesReadNoMoreThanTheyNeed(t *testing.T) {
	snapshot := wheel(t, 1000)
	for text, want := range map[string]struct {
		answer string
		reads  int
	}{
		`g.V().count()`: {"1000", 0},
		`g.V().hasLabel('node').has('n', within(7, 7.0, null)).id()`: {`"7"`, 0},
		`g.V().hasId(7).out().count()`:                               {"10", 0},
		`g.V().out().limit(3).count()`:                               {"3", 2},
		`g.V(0).out().out().out().out().out().count()`:               {"100000", 1 + 10 + 19 + 28},
	} {
		g := &watched{Snapshot: snapshot}
		if got, err := run(t, g, text, query.Options{}); got != want.answer || err != nil || g.reads != want.reads {
			t.Errorf("%s: got %s (%v) in %d reads, want %v", text, got, err, g.reads, want)
		}
	}
}

// remote counts the round trips that a database would take.
type remote struct {
	view.Graph
	held  map[string]bool
	trips int
}

func (r *remote) fetch(what string, elements ...view.Ref) {
	before := len(r.held)
	for _, element := range elements {
		r.held[fmt.Sprint(what, element)] = true
	}
	r.trips += min(1, len(r.held)-before)
}

func (r *remote) PrefetchIDs(_, _ []string)           {}
func (r *remote) PrefetchContent(elements []view.Ref) { r.fetch("content", elements...) }
func (r *remote) PrefetchHops(nodes []view.Ref, dir view.Direction, _ []string) {
	r.fetch(fmt.Sprint(dir, " "), nodes...)
}

func (r *remote) AppendHops(dst []view.Hop, node view.Ref, dir view.Direction, labels []string) []view.Hop {
	r.PrefetchHops([]view.Ref{node}, dir, labels)
	return r.Graph.AppendHops(dst, node, dir, labels)
}

func (r *remote) Property(element view.Ref, key string) graph.Value {
	return r.Properties(element).Get(key)
}

func (r *remote) Properties(element view.Ref) graph.Properties {
	r.fetch("content", element)
	return r.Graph.Properties(element)
}

func TestReadsAreBatched(t *testing.T) {
	snapshot := wheel(t, 300)
	for _, text := range []string{
		`g.V()`,
		`g.V().where(out().has('n', lt(5))).valueMap()`,
		`g.V().project('n', 'degree').by('n').by(in().count())`,
		`g.V().as('a').out().as('b').select('a', 'b').by('n')`,
		`g.V().out().path().by('n')`,
		`g.V().union(out(), in()).group().by('n').by(out().count())`,
		`g.V().repeat(out().dedup()).until(has('n', 0))`,
		`g.V().fold().order(local).by('n')`,
	} {
		want, _ := run(t, snapshot, text, query.Options{})
		g := &remote{Graph: snapshot, held: map[string]bool{}}
		if got, err := run(t, g, text, query.Options{}); got != want || err != nil || g.trips > 16 {
			t.Errorf("%s: %d round trips (%v); same answer: %t", text, g.trips, err, got == want)
		}
	}
}

// eager offers to run any steps.
type eager struct {
	view.Graph
	steps int
}

func (e eager) Push(steps []traversal.Step) view.Pushed { return eager{steps: len(steps)} }
func (e eager) Steps() int                              { return e.steps }
func (e eager) Explain() string                         { return "SQL" }
func (e eager) Run(context.Context, func(view.Item) bool) error {
	return errors.ErrUnsupported
}

func TestWhatIsPushedDown(t *testing.T) {
	for text, staysHere := range map[string]string{
		`g.V().has('a', 'k', gt(1)).out().where(in().hasNot('k')).dedup().limit(5).count()`: ``,
		`g.V(1, 2).repeat(outE('a').has('k').inV()).times(3).emit().values('a', 'b')`:       ``,
		`g.V(who).out().limit(1)`:              ``,
		`g.V(ids).id()`:                        `V(ids) id()`,
		`g.V(1).union(id(), label())`:          `union(id(), label())`,
		`g.V(1, 2).count()`:                    ``,
		`g.V(1, 2).id()`:                       `V(1, 2) id()`,
		`g.V(1, 2).out().limit(1)`:             `V(1, 2) out() limit(1)`,
		`g.V(1).union(in(), out()).fold()`:     `union(in(), out()) fold()`,
		`g.V().out().path()`:                   `V() out() path()`,
		`g.V().out().as('a').id().select('a')`: `as('a') id() select('a')`,
		`g.V().has('k', regex('a')).id()`:      `has('k', regex('a')) id()`,
		`g.V().where(out().limit(1))`:          `where(out().limit(1))`,
		`g.E().out()`:                          `out()`,
	} {
		plan, err := Prepare(text, query.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		explanation, err := plan.Explain(t.Context(), eager{}, query.Options{Params: sampleParams(t)})
		_, here, _ := strings.Cut(explanation, "In the executor:")
		if got := strings.Join(strings.Fields(here), " "); got != staysHere || err != nil {
			t.Errorf("%s: want %q left to the executor, got\n%s%v", text, staysHere, explanation, err)
		}
	}
}

var errRead = errors.New("the read failed")

// failing fails at its first read of properties.
type failing struct {
	view.Graph
	err error
}

func (f *failing) Err() error { return f.err }

func (f *failing) Property(element view.Ref, key string) graph.Value {
	return f.Properties(element).Get(key)
}

func (f *failing) Properties(view.Ref) graph.Properties {
	f.err = errRead
	return graph.Properties{}
}

func TestNoResultFollowsAFailedRead(t *testing.T) {
	for _, text := range []string{`g.V()`, `g.V().has('age')`, `g.V().has('age').count()`, `g.V().hasNot('age').id()`, `g.V().id().concat(V().values('name'))`} {
		if got, err := run(t, &failing{Graph: sample()}, text, query.Options{}); got != "" || !errors.Is(err, errRead) {
			t.Errorf("%s: got %s (%v)", text, got, err)
		}
	}
}

func BenchmarkPrepared(b *testing.B) {
	g := wheel(b, 10_000)
	options := query.Options{Params: map[string]query.Value{"start": query.Text("77")}}
	for _, text := range []string{`g.V(start)`, `g.V(start).values('n')`, `g.V(start).out()`, `g.V(start).out().out().count()`, `g.V().out().out().dedup().count()`} {
		plan, err := Prepare(text, query.Limits{})
		b.Run(text, func(b *testing.B) {
			for b.ReportAllocs(); b.Loop() && err == nil; {
				err = plan.Run(b.Context(), g, options, func(value) bool { return true })
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func BenchmarkPrepare(b *testing.B) {
	for b.ReportAllocs(); b.Loop(); {
		if _, err := Prepare(`g.V('Alice').out('knows').has('age', gt(30)).values('name')`, query.Limits{}); err != nil {
			b.Fatal(err)
		}
	}
}
