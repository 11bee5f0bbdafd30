package algo

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

// reference answers from the definitions, with no care for speed.
type reference struct {
	ids      []string
	next     map[string]map[string]string // the least edge id from one node to another
	distance map[[2]string]int
}

func newReference(g model.Graph, o Options) reference {
	r := reference{ids: slices.Sorted(maps.Keys(g.Nodes)), next: map[string]map[string]string{}, distance: map[[2]string]int{}}
	for _, id := range r.ids {
		r.next[id], r.distance[[2]string{id, id}] = map[string]string{}, 0
	}
	for _, e := range g.Edges {
		for dir, ends := range map[view.Direction][2]string{view.Out: {e.From, e.To}, view.In: {e.To, e.From}} {
			old, joined := r.next[ends[0]][ends[1]]
			if o.direction()&dir != 0 && (o.Labels == nil || slices.Contains(o.Labels, e.Label)) && e.From != e.To && (!joined || e.ID < old) {
				r.next[ends[0]][ends[1]] = e.ID
			}
		}
	}
	for d := range r.ids {
		for pair, known := range maps.Clone(r.distance) {
			for to := range r.next[pair[1]] {
				if _, seen := r.distance[[2]string{pair[0], to}]; known == d && !seen {
					r.distance[[2]string{pair[0], to}] = d + 1
				}
			}
		}
	}
	return r
}

func (r reference) kHop(from string, k int) []Reached {
	reached := []Reached{}
	for hops := 1; hops <= k; hops++ {
		for _, id := range r.ids {
			if r.distance[[2]string{from, id}] == hops {
				reached = append(reached, Reached{id, hops})
			}
		}
	}
	return reached
}

func (r reference) path(from, to string) Path {
	left, found := r.distance[[2]string{from, to}]
	if !found {
		return Path{}
	}
	path := Path{Nodes: []string{from}, Edges: []string{}}
	for ; left > 0; left-- {
		for _, id := range slices.Sorted(maps.Keys(r.next[from])) {
			if d, ok := r.distance[[2]string{id, to}]; ok && d == left-1 {
				path.Nodes, path.Edges, from = append(path.Nodes, id), append(path.Edges, r.next[from][id]), id
				break
			}
		}
	}
	return path
}

func (r reference) kCore(k int) []string {
	core := slices.Clone(r.ids)
	for range r.ids {
		before := slices.Clone(core)
		core = slices.DeleteFunc(core, func(id string) bool {
			return len(slices.DeleteFunc(slices.Clone(before), func(other string) bool { return r.next[id][other] == "" })) < k
		})
	}
	return core
}

func (r reference) component(id string) []string {
	return slices.DeleteFunc(slices.Clone(r.ids), func(other string) bool {
		_, there := r.distance[[2]string{id, other}]
		_, back := r.distance[[2]string{other, id}]
		return !there || !back
	})
}

func TestFunctionsMatchTheirDefinitions(t *testing.T) {
	for seed := range uint64(8) {
		for _, g := range model.NewRandom(seed).History(4) {
			for _, o := range []Options{{}, {Direction: view.Out}, {Direction: view.In}, {Labels: []string{"knows", "edge"}}} {
				checkAgainstReference(t, g.View(), newReference(g, o), o)
			}
		}
	}
}

func checkAgainstReference(t *testing.T, g view.Graph, want reference, o Options) {
	same := func(what string, got, want any, err error) {
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s with %+v: got %v (%v), want %v", what, o, got, err, want)
		}
	}
	for k := range 4 {
		core, err := KCore(t.Context(), g, k, o)
		same("k-core", core, want.kCore(k), err)
	}
	for i, from := range want.ids {
		reached, err := KHop(t.Context(), g, from, i%4, o)
		same("k-hop", reached, want.kHop(from, i%4), err)
		for _, to := range want.ids {
			path, found, err := ShortestPath(t.Context(), g, from, to, o)
			same("path", []any{path, found}, []any{want.path(from, to), want.path(from, to).Nodes != nil}, err)
		}
	}
	components, err := Components(t.Context(), g, o)
	total := 0
	for _, c := range components {
		same("component", c.Nodes, want.component(c.ID), nil)
		total += c.Size
	}
	same("nodes in components", total, len(want.ids), err)
}

func TestFrontiersOfManyChunks(t *testing.T) {
	const spokes = 3*chunkSize + 1
	g := model.New()
	link := func(from, to string) {
		g.Nodes[from], g.Nodes[to] = graph.Node{ID: from}, graph.Node{ID: to}
		g.Edges[from+to] = graph.Edge{ID: from + to, From: from, To: to}
	}
	for i := range spokes {
		link("hub", fmt.Sprint("a", i))
		link(fmt.Sprint("a", i), fmt.Sprint("b", i))
	}
	v := g.View()
	if reached, err := KHop(t.Context(), v, "hub", 2, Options{}); err != nil || len(reached) != 2*spokes {
		t.Errorf("reached %d nodes (%v), want %d", len(reached), err, 2*spokes)
	}
	if components, err := Components(t.Context(), v, Options{}); err != nil || len(components) != 1 {
		t.Errorf("%d components (%v), want 1", len(components), err)
	}
}

func TestRefusals(t *testing.T) {
	g := model.New()
	g.Nodes["a"] = graph.Node{ID: "a"}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, missing := KHop(t.Context(), g.View(), "b", 1, Options{})
	_, negative := KCore(t.Context(), g.View(), -1, Options{})
	_, stopped := Components(cancelled, g.View(), Options{})
	if !errors.Is(missing, ErrNoNode) || !errors.Is(negative, ErrNegative) || !errors.Is(stopped, context.Canceled) {
		t.Errorf("got %v; %v; %v", missing, negative, stopped)
	}
}
