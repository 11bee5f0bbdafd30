package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/testkit/model"
)

func property(key string, value graph.Value) graph.Properties {
	return graph.NewProperties(graph.Property{Key: key, Value: value})
}

func load(g model.Graph) *Engine {
	return must(new(Engine).Apply(delta.None, 0, model.Diff(model.New(), g)))
}

func TestAChangeThatDoesNotFitIsRefused(t *testing.T) {
	a, b := graph.Node{ID: "a", Label: "n"}, graph.Node{ID: "b", Label: "n", Properties: property("k", graph.Int(1))}
	ab := graph.Edge{ID: "ab", From: "a", To: "b", Label: "e"}
	e := load(model.Graph{Nodes: map[string]graph.Node{"a": a, "b": b}, Edges: map[string]graph.Edge{"ab": ab}})
	for name, c := range map[string]struct {
		node delta.NodeChange
		edge delta.EdgeChange
	}{
		"node added twice":       {node: delta.NodeChange{New: a}},
		"unknown node removed":   {node: delta.NodeChange{Old: graph.Node{ID: "c"}}},
		"other old label":        {node: delta.NodeChange{Old: graph.Node{ID: "a", Label: "m"}, New: a}},
		"other old properties":   {node: delta.NodeChange{Old: graph.Node{ID: "b", Label: "n"}, New: b}},
		"edge left dangling":     {node: delta.NodeChange{Old: b}},
		"updated edge dangles":   {delta.NodeChange{Old: b}, delta.EdgeChange{Old: ab, New: graph.Edge{ID: "ab", From: "a", To: "b"}}},
		"edge added twice":       {edge: delta.EdgeChange{New: ab}},
		"unknown edge removed":   {edge: delta.EdgeChange{Old: graph.Edge{ID: "x", From: "a", To: "b", Label: "e"}}},
		"other old end":          {edge: delta.EdgeChange{Old: graph.Edge{ID: "ab", From: "a", To: "a", Label: "e"}}},
		"edge to no node":        {edge: delta.EdgeChange{New: graph.Edge{ID: "x", From: "a", To: "c"}}},
		"edge to a removed node": {delta.NodeChange{Old: b}, delta.EdgeChange{Old: ab, New: graph.Edge{ID: "ab", From: "b", To: "a"}}},
	} {
		d := new(delta.Delta)
		d.Nodes.Add(c.node)
		d.Edges.Add(c.edge)
		if _, err := e.Apply(0, 1, d); !errors.Is(err, ErrMismatch) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := e.Apply(0, 0, new(delta.Delta)); err == nil {
		t.Error("a number was used twice")
	}
	if _, err := e.Apply(5, 6, new(delta.Delta)); err == nil {
		t.Error("a version was built on one that is not there")
	}
}

func TestManyNamesAndLongValues(t *testing.T) {
	g := model.New()
	for i := range 300 {
		id := strings.Repeat("n", i) + "|"
		g.Nodes[id] = graph.Node{ID: id, Label: fmt.Sprint("label", i), Properties: property(fmt.Sprint("key", i), graph.Text(strings.Repeat("v", 9*i)))}
		e := graph.Edge{ID: graph.EdgeID("|", fmt.Sprint(i), id), From: "|", To: id, Label: fmt.Sprint(i)}
		g.Edges[e.ID] = e
	}
	if err := check(snapshot(t, must(load(g).Save(t.Context(), t.TempDir())), 0), g); err != nil {
		t.Fatal(err)
	}
}

func TestIndexComparesNumbersExactly(t *testing.T) {
	g := model.New()
	for id, value := range map[string]graph.Value{
		"odd": graph.Int(1<<53 + 1), "even": graph.Int(1 << 53), "float": graph.Float(1 << 53),
		"largest": graph.Int(1<<63 - 1), "beyond": graph.Float(1 << 63), "list": graph.List(graph.Float(2)),
	} {
		g.Nodes[id] = graph.Node{ID: id, Properties: property("k", value)}
	}
	s := snapshot(t, load(g), 0)
	for value, want := range map[graph.Value]string{
		graph.Int(1<<53 + 1): "odd", graph.Float(1 << 53): "even float", graph.Float(1 << 63): "beyond",
		graph.List(graph.Int(2)): "list", graph.Text("2"): "", {}: "",
	} {
		var got []string
		for node := range s.NodesWith("k", value) {
			got = append(got, s.ID(node))
		}
		if slices.Sort(got); strings.Join(got, " ") != want {
			t.Errorf("%s: want %q, got %q", value, want, got)
		}
	}
}

func TestALongHistoryKeepsSegmentsAndGarbageFew(t *testing.T) {
	w := newWorkload(500, false)
	e := must(new(Engine).Apply(delta.None, 0, w.first()))
	size, baseRewrites := e.Size(), 0
	for v := graph.Version(1); v <= 200; v++ {
		base := e.segments[0]
		e = must(must(e.Apply(v-1, v, w.week(50))).Retain(func(held graph.Version) bool { return held > v-3 }))
		if e.segments[0] != base {
			baseRewrites++
		}
		if len(e.segments) > 12 || e.Size() > size*3/2 {
			t.Fatalf("week %d: %d segments of %d bytes, from %d at first", v, len(e.segments), e.Size(), size)
		}
	}
	if baseRewrites > 10 {
		t.Errorf("the whole graph was rewritten %d times", baseRewrites)
	}
	if got := must(model.Read(snapshot(t, e, 200))).Summary(); got != snapshot(t, e, 200).Summary() {
		t.Errorf("the content has the summary %v", got)
	}
	if empty := must(e.Retain(func(graph.Version) bool { return false })); empty.Size() != 0 {
		t.Errorf("no version takes %d bytes", empty.Size())
	}
}
