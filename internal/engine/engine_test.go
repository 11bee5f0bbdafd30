package engine

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func snapshot(t testing.TB, e *Engine, v graph.Version) *Snapshot {
	t.Helper()
	s, found := e.Snapshot(v)
	if !found {
		t.Fatalf("version %d is missing from %v", v, e.Versions())
	}
	return s
}

// check compares everything that a snapshot offers with the model.
func check(s *Snapshot, want model.Graph) error {
	if err := want.Check(s); err != nil {
		return err
	}
	if got := (delta.Summary{Nodes: s.NodeCount(), Edges: s.EdgeCount(), Checksum: s.Summary().Checksum}); got != want.Summary() {
		return fmt.Errorf("summary: want %v, got %v", want.Summary(), got)
	}
	plain := want.View()
	for node := range s.Nodes() {
		if int(node.Number()) >= s.NodeBound() {
			return fmt.Errorf("node %d is beyond the bound %d", node, s.NodeBound())
		}
		twin, _ := plain.FindNode(s.ID(node))
		for _, labels := range [][]string{nil, {"knows"}, {"A", "edge", "A"}, {"unknown"}} {
			for _, dir := range []view.Direction{view.Out, view.In, view.Both} {
				n := len(plain.AppendHops(nil, twin, dir, labels))
				if hops, degree := s.AppendHops(nil, node, dir, labels), s.Degree(node, dir, labels); len(hops) != n || degree != n {
					return fmt.Errorf("%q, direction %d, labels %q: want %d hops, got %d and degree %d", s.ID(node), dir, labels, n, len(hops), degree)
				}
			}
		}
	}
	if err := checkIndex(s, slices.Collect(s.Nodes()), s.NodesWith); err != nil {
		return err
	}
	return checkIndex(s, slices.Collect(s.Edges()), s.EdgesWith)
}

func checkIndex(s *Snapshot, all []view.Ref, with func(string, graph.Value) iter.Seq[view.Ref]) error {
	slices.Sort(all)
	for _, element := range all {
		for key, value := range s.Properties(element).All() {
			want := slices.DeleteFunc(slices.Clone(all), func(other view.Ref) bool {
				v := s.Property(other, key)
				return v != value && (v.Kind() == value.Kind() || v.Float() != 7 || value.Float() != 7)
			})
			if got := slices.Sorted(with(key, value)); !slices.Equal(got, want) || !slices.Contains(got, element) {
				return fmt.Errorf("%s = %s: want %v, got %v", key, value, want, got)
			}
		}
	}
	return s.Err()
}

func TestEveryRetainedVersionEqualsTheModel(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { runHistory(t, model.NewRandom(seed)) })
	}
}

// runHistory builds on any retained version, leaves holes, and reopens the image.
func runHistory(t *testing.T, r model.Random) {
	e, dir := new(Engine), t.TempDir()
	retained := map[graph.Version]model.Graph{delta.None: model.New()}
	var dropped *Snapshot
	var droppedGraph model.Graph
	for v := range graph.Version(40) {
		bases := slices.Sorted(maps.Keys(retained))
		base := bases[len(bases)-1]
		if r.IntN(5) == 0 {
			base = bases[r.IntN(len(bases))]
		}
		if retained[v] = retained[base]; r.IntN(15) > 0 {
			retained[v] = r.Next(retained[base])
		}
		e = must(e.Apply(base, v, model.Diff(retained[base], retained[v])))
		for held := e.Versions(); len(retained) > 2+r.IntN(5); {
			if old := held[r.IntN(len(held))]; retained[old].Nodes != nil {
				dropped, droppedGraph = snapshot(t, e, old), retained[old]
				delete(retained, old)
			}
		}
		e = must(e.Retain(func(v graph.Version) bool { return retained[v].Nodes != nil }))
		switch r.IntN(4) {
		case 0:
			e = must(e.Save(t.Context(), dir))
		case 1:
			must(e.Save(t.Context(), dir))
			e = must(new(Engine).Load(dir))
		}
		if len(e.Versions()) != len(retained)-1 {
			t.Fatalf("after version %d the engine has %v", v, e.Versions())
		}
		for held, want := range retained {
			if err := check(snapshot(t, e, held), want); err != nil {
				t.Fatalf("version %d after version %d: %v", held, v, err)
			}
		}
	}
	if err := check(dropped, droppedGraph); err != nil {
		t.Fatalf("a dropped version that is still held: %v", err)
	}
}
