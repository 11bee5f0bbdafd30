package delta_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/testkit/model"
)

func TestComposedAndInvertedDeltasLeadWhereTheyShould(t *testing.T) {
	for seed := range uint64(30) {
		history := model.NewRandom(seed).History(6)
		first, last := history[0], history[len(history)-1]
		var steps []*delta.Delta
		for i := 1; i < len(history); i++ {
			steps = append(steps, model.Diff(history[i-1], history[i]))
		}
		net := delta.Compose(steps...)
		if want := model.Diff(first, last); net.Nodes.Counts() != want.Nodes.Counts() || net.Edges.Counts() != want.Edges.Counts() {
			t.Errorf("seed %d: %d changes, want the %d of the net difference", seed, net.Len(), want.Len())
		}
		for _, way := range []struct {
			from, to model.Graph
			change   *delta.Delta
		}{{first, last, net}, {last, first, net.Inverse()}} {
			got, err := way.from.After(way.change)
			if err == nil {
				err = way.to.Equal(got)
			}
			if err != nil || way.from.Summary().After(way.change) != way.to.Summary() {
				t.Errorf("seed %d: %v; summary %+v, want %+v", seed, err, way.from.Summary().After(way.change), way.to.Summary())
			}
		}
	}
}

func TestChecksumsTellNearlyEqualElementsApart(t *testing.T) {
	one := func(v graph.Value) graph.Properties { return graph.NewProperties(graph.Property{Key: "k", Value: v}) }
	seen := map[delta.Checksum]int{}
	for i, sum := range []delta.Checksum{
		0,
		delta.NodeHash(graph.Node{ID: "ab", Label: "c"}),
		delta.NodeHash(graph.Node{ID: "a", Label: "bc"}),
		delta.NodeHash(graph.Node{ID: "a", Properties: one(graph.Int(1))}),
		delta.NodeHash(graph.Node{ID: "a", Properties: one(graph.Float(1))}),
		delta.NodeHash(graph.Node{ID: "a", Properties: one(graph.Text("1"))}),
		delta.EdgeHash(graph.Edge{ID: "ab", Label: "c"}),
		delta.EdgeHash(graph.Edge{ID: "e", From: "a", To: "b"}),
		delta.EdgeHash(graph.Edge{ID: "e", From: "b", To: "a"}),
	} {
		if j, taken := seen[sum]; taken {
			t.Errorf("cases %d and %d share a checksum", j, i)
		}
		seen[sum] = i
	}
}

func TestByIDSortsAsTextDoes(t *testing.T) {
	r, ids := model.NewRandom(1), map[string]bool{}
	var nodes delta.Nodes
	for range 3000 {
		id := strings.Repeat("shared prefix ", r.IntN(3))
		for range 1 + r.IntN(12) {
			id += []string{"\x00", "\x00", "a", "é"}[r.IntN(4)]
		}
		if !ids[id] {
			ids[id] = true
			nodes.Add(delta.NodeChange{New: graph.Node{ID: id}})
		}
	}
	var got []string
	for c := range delta.ByID(&nodes) {
		got = append(got, c.New.ID)
	}
	if !slices.IsSorted(got) || len(slices.Compact(got)) != len(ids) {
		t.Errorf("%d ids came back as %d, sorted: %t", len(ids), len(got), slices.IsSorted(got))
	}
}
