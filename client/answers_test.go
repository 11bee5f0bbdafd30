package client_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/graphver/graphver/client"
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/algo"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

func TestEverySourceAnswersAsTheModel(t *testing.T) {
	store, history := newStore(t, deploy.Settings{Layout: "labels", State: "proxy"}), model.NewRandom(7).History(5)
	for _, g := range history {
		publishGraph(t, store, g)
	}
	eachSource(t, func(t *testing.T, source string) {
		c := openSource(t, source, store, client.Options{})
		versions := must(c.Versions(t.Context()))
		if len(versions) != 3 || versions[2] != must(c.Head(t.Context())).Info() {
			t.Fatalf("versions %+v", versions)
		}
		for i, info := range versions {
			want := history[2+i]
			if summary := want.Summary(); info.Version != graph.Version(2+i) || info.Nodes != summary.Nodes || info.Checksum != summary.Checksum.String() || info.Label == "" {
				t.Errorf("info %+v, want %+v", info, summary)
			}
			h := must(c.At(t.Context(), info.Version))
			checkElements(t, h, want)
			for _, follow := range []client.Follow{{}, {Direction: client.Out}, {Direction: client.In, Labels: someLabels(want)}} {
				checkNeighbours(t, h, want, follow)
				checkFunctions(t, h, want, follow)
			}
		}
	})
}

func someLabels(g model.Graph) (labels []string) {
	for e := range maps.Values(g.Edges) {
		labels = append(labels, e.Label)
	}
	slices.Sort(labels)
	labels = slices.Compact(labels)
	return labels[:(len(labels)+1)/2]
}

func checkElements(t *testing.T, h *client.Handle, want model.Graph) {
	got, ctx := model.New(), t.Context()
	for _, n := range must(client.Decode[graph.Node](h.Gremlin(ctx, "g.V()", nil))) {
		if got.Nodes[n.ID] = n; must(h.Node(ctx, n.ID)) != n {
			t.Errorf("Node(%q) is not the query's", n.ID)
		}
	}
	for _, row := range must(client.Decode[struct{ E graph.Edge }](h.Cypher(ctx, "MATCH ()-[e]->() RETURN e", nil))) {
		if got.Edges[row.E.ID] = row.E; must(h.Edge(ctx, row.E.ID)) != row.E {
			t.Errorf("Edge(%q) is not the query's", row.E.ID)
		}
	}
	if err := want.Equal(got); err != nil {
		t.Errorf("version %d: %v", h.Version(), err)
	}
}

func checkNeighbours(t *testing.T, h *client.Handle, g model.Graph, follow client.Follow) {
	for id := range g.Nodes {
		var want []client.Neighbour
		for _, e := range g.Edges {
			if len(follow.Labels) > 0 && !slices.Contains(follow.Labels, e.Label) {
				continue
			}
			if e.From == id && follow.Direction != client.In {
				want = append(want, client.Neighbour{Edge: e, Node: g.Nodes[e.To]})
			}
			if e.To == id && follow.Direction != client.Out {
				want = append(want, client.Neighbour{Edge: e, Node: g.Nodes[e.From]})
			}
		}
		slices.SortFunc(want, func(a, b client.Neighbour) int { return cmp.Compare(a.Edge.ID, b.Edge.ID) })
		if got := must(h.Neighbours(t.Context(), id, follow)); !slices.Equal(got, want) {
			t.Errorf("neighbours of %q by %+v:\n got %v\nwant %v", id, follow, got, want)
		}
	}
}

func checkFunctions(t *testing.T, h *client.Handle, m model.Graph, follow client.Follow) {
	ctx, g, ids := t.Context(), m.View(), slices.Sorted(maps.Keys(m.Nodes))
	o := algo.Options{Direction: map[client.Direction]view.Direction{client.Out: view.Out, client.In: view.In}[follow.Direction], Labels: follow.Labels}
	same := func(name, got, want string) {
		if got != want {
			t.Errorf("%s by %+v:\n got %s\nwant %s", name, follow, got, want)
		}
	}
	same("k-hop", fmt.Sprint(must(h.KHop(ctx, ids[0], 2, follow))), fmt.Sprint(must(algo.KHop(ctx, g, ids[0], 2, o))))
	same("k-core", fmt.Sprint(must(h.KCore(ctx, 1, follow))), fmt.Sprint(must(algo.KCore(ctx, g, 1, o))))
	var components [][]string
	for _, c := range must(algo.Components(ctx, g, o)) {
		components = append(components, c.Nodes)
	}
	same("components", fmt.Sprint(must(h.Components(ctx, follow))), fmt.Sprint(components))
	for _, to := range ids {
		var want *algo.Path
		if path, found, _ := algo.ShortestPath(ctx, g, ids[0], to, o); found {
			want = &path
		}
		same("path", fmt.Sprint(must(h.ShortestPath(ctx, ids[0], to, follow))), fmt.Sprint(want))
	}
}

// chain is a graph whose every element says which version it is.
func chain(v int) model.Graph {
	g, stamp := model.New(), graph.NewProperties(graph.Property{Key: "v", Value: graph.Int(int64(v))})
	for i := range 20 {
		id, next := fmt.Sprint("n", i), fmt.Sprint("n", (i+1)%20)
		g.Nodes[id] = graph.Node{ID: id, Label: "link", Properties: stamp}
		g.Edges[id] = graph.Edge{ID: id, From: id, To: next, Label: "next", Properties: stamp}
	}
	return g
}

func TestParametersKeepTheirTypeAndStayValues(t *testing.T) {
	store := newStore(t, deploy.Settings{})
	publishGraph(t, store, chain(0))
	values := []graph.Value{
		graph.Text("n1').drop();g.V('"), graph.Text("007"), graph.Int(1 << 60), graph.Float(2), graph.Bool(true),
		graph.Time(time.Date(2024, 2, 29, 1, 2, 3, 4, time.UTC)), graph.List(graph.Int(1), graph.Text("é\n")),
	}
	eachSource(t, func(t *testing.T, source string) {
		h := must(openSource(t, source, store, client.Options{}).Head(t.Context()))
		for _, value := range values {
			params := client.Params{"x": value}
			if got := must(client.Decode[graph.Value](h.Gremlin(t.Context(), "g.V('n0').constant(x)", params))); len(got) != 1 || got[0] != value {
				t.Errorf("Gremlin made %v of %v", got, value)
			}
			if got := must(client.Decode[struct{ X graph.Value }](h.Cypher(t.Context(), "RETURN $x AS x", params))); len(got) != 1 || got[0].X != value {
				t.Errorf("Cypher made %v of %v", got, value)
			}
		}
	})
}

func failure[T any](_ T, err error) error { return err }

func TestErrorsHaveOneClass(t *testing.T) {
	store := newStore(t, deploy.Settings{Retain: 1})
	publishGraph(t, store, chain(0))
	publishGraph(t, store, chain(1))
	all := []error{client.ErrRetired, client.ErrNoSuchVersion, client.ErrNotFound, client.ErrQuery, client.ErrLimit, client.ErrClosed}
	eachSource(t, func(t *testing.T, source string) {
		ctx, c := t.Context(), openSource(t, source, store, client.Options{})
		h := must(c.Head(ctx))
		for i, test := range []struct{ got, want error }{
			{failure(c.At(ctx, 0)), client.ErrRetired},
			{failure(c.At(ctx, 2)), client.ErrNoSuchVersion},
			{failure(c.At(ctx, -1)), client.ErrNoSuchVersion},
			{failure(h.Node(ctx, "nobody")), client.ErrNotFound},
			{failure(h.Node(ctx, "")), client.ErrNotFound},
			{failure(h.Edge(ctx, "nobody")), client.ErrNotFound},
			{failure(h.Neighbours(ctx, "nobody", client.Follow{})), client.ErrNotFound},
			{failure(h.KHop(ctx, "nobody", 1, client.Follow{})), client.ErrNotFound},
			{failure(h.KCore(ctx, -1, client.Follow{})), client.ErrQuery},
			{failure(h.Components(ctx, client.Follow{Direction: 3})), client.ErrQuery},
			{failure(h.Gremlin(ctx, "g.V(", nil)), client.ErrQuery},
			{failure(h.Gremlin(ctx, "g.V(missing)", nil)), client.ErrQuery},
			{failure(h.Gremlin(ctx, "g.V().drop()", nil)), client.ErrQuery},
			{failure(h.Cypher(ctx, "CREATE (n)", nil)), client.ErrQuery},
			{failure(h.Gremlin(ctx, "g.V('n0').repeat(out())", nil)), client.ErrLimit},
			{c.Close(), nil},
			{failure(c.Head(ctx)), client.ErrClosed},
			{failure(h.Node(ctx, "n0")), client.ErrClosed},
		} {
			for _, class := range all {
				if errors.Is(test.got, class) != errors.Is(test.want, class) {
					t.Errorf("case %d: got %v, want only %v", i, test.got, test.want)
				}
			}
		}
	})
}

func TestOpenRefusesWhatCannotBeRead(t *testing.T) {
	noDatabase := newStore(t, deploy.Settings{Graph: "none"})
	publishGraph(t, noDatabase, chain(0))
	for name, o := range map[string]client.Options{
		"nothing":            {},
		"no store there":     {Store: t.TempDir()},
		"no journal":         {Datastore: noDatabase},
		"no database":        {Store: noDatabase, FromGraph: true},
		"store and replicas": {Store: noDatabase, Replicas: []string{"http://127.0.0.1"}},
		"not a URL":          {Replicas: []string{"127.0.0.1:8182"}},
		"negative":           {Store: noDatabase, Refresh: -1},
	} {
		if _, err := client.Open(t.Context(), o); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
