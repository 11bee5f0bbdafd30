package graphclienttest

import (
	"context"
	"errors"
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/traversal/traversaltest"
	"github.com/graphver/graphver/internal/view"
)

func smallGraph(d *db) []edge {
	edges := []edge{
		stamped("e", "a", "b", "knows", 0, 2), stamped("e", "a", "c", "knows", 2, 3), stamped("e", "b", "c", "likes", 3, forever),
		stamped("loop", "a", "a", "edge", 1, forever), lettered("f", "A", "a", "b"), lettered("f", "B", "c", "a"),
	}
	d.write(mutation{PutVertices: plainVertices("a", "b", "c"), PutEdges: edges})
	return edges
}

func lookups(d *db) {
	edges, ctx := smallGraph(d), d.Context()
	d.read(func(r graphclient.Reader) {
		for _, asked := range [][]graphclient.EdgeLookup{
			nil, {{Key: "e"}}, {{Key: "e", From: "a"}}, {{Key: "e", To: "c"}}, {{Key: "e", From: "a", To: "c"}}, {{Key: "e", From: "absent"}},
			{{Key: "e"}, {Key: "e"}, {Key: "e", From: "a"}, {Key: "f", To: "a"}, {Key: "loop", From: "a"}, {Key: "loop", To: "a"}},
			{{Key: "e", From: "b"}, {Key: "f", From: "a"}},
		} {
			got, err := r.Edges(ctx, asked)
			same(d, fmt.Sprintf("edges for %+v", asked), filtered(edges, graphclient.WantedBy(asked)), got, err)
		}
		for _, filter := range []graphclient.EdgeFilter{
			{Labels: []string{"knows"}}, {Labels: []string{"A", "edge", "unknown", "A"}}, {Labels: []string{"unknown"}},
			{Stamped: true}, {Stamped: true, At: 2}, {Stamped: true, At: 3, Labels: []string{"likes", "knows"}},
		} {
			var got []edge
			err := r.ScanEdges(ctx, filter, collect(&got))
			same(d, fmt.Sprintf("scan with %+v", filter), filtered(edges, filter.Passes), got, err)
			for _, dir := range []view.Direction{view.Out, view.In, view.Both} {
				got, err = r.Adjacent(ctx, []string{"a", "absent", "a"}, dir, filter)
				same(d, fmt.Sprintf("edges of a in direction %d with %+v", dir, filter), filtered(edges, func(e edge) bool {
					return filter.Passes(e) && (dir&view.Out != 0 && e.From == "a" || dir&view.In != 0 && e.To == "a")
				}), got, err)
			}
		}
		got, err := r.Adjacent(ctx, nil, view.Both, graphclient.EdgeFilter{})
		same(d, "edges of no vertex", nil, got, err)
		vertices, err := r.Vertices(ctx, nil)
		same(d, "no vertices", nil, vertices, err)
		vertices, err = r.Vertices(ctx, []string{"a", "a"})
		same(d, "a vertex asked for twice", plainVertices("a"), vertices, err)
	})
}

func nestedAndConcurrentReads(d *db) {
	smallGraph(d)
	d.read(func(r graphclient.Reader) {
		group, ctx := errgroup.WithContext(d.Context())
		for range 24 {
			group.Go(func() error {
				var inner error
				calls := 0
				nest := func() bool {
					calls++
					found, err := r.Vertices(ctx, []string{"a"})
					if inner = errors.Join(inner, err); len(found) != 1 {
						inner = errors.Join(inner, fmt.Errorf("a nested read found %d vertices, not 1", len(found)))
					}
					return false
				}
				want := 2
				err := errors.Join(
					r.ScanVertices(ctx, func(vertex) bool { return nest() }),
					r.ScanEdges(ctx, graphclient.EdgeFilter{}, func(edge) bool { return nest() }))
				if statement := r.Translate([]traversal.Step{{Kind: traversal.V}}); statement != nil {
					want++
					err = errors.Join(err, statement.Run(ctx, func(graphclient.Result) bool { return nest() }))
				}
				if calls != want {
					err = errors.Join(err, fmt.Errorf("%d reads that were stopped at once made %d calls", want, calls))
				}
				return errors.Join(err, inner)
			})
		}
		d.must(group.Wait())
	})
}

func cancel(d *db) {
	edges := smallGraph(d)
	ctx, stop := context.WithCancel(d.Context())
	stop()
	d.read(func(r graphclient.Reader) {
		if _, err := r.Vertices(ctx, []string{"a"}); !errors.Is(err, context.Canceled) {
			d.Errorf("a cancelled read: got %v", err)
		}
	})
	if err := d.client.Write(ctx, d.fence, mutation{DropEdges: edges}); !errors.Is(err, context.Canceled) {
		d.Errorf("a cancelled write: got %v", err)
	}
	d.holds(plainVertices("a", "b", "c"), edges)
}

// denseGraph adds to the awkward graph a part with cycles and shared keys.
func denseGraph() (vertices []vertex, edges []edge) {
	vertices, edges = awkwardGraph()
	r := model.NewRandom(3)
	properties := func() graph.Properties {
		return property([]string{"k", "name", "age"}[r.IntN(3)], r.Value()).With(graph.Property{Key: "weight", Value: graph.Int(r.Int64N(4))})
	}
	for i := range 30 {
		vertices = append(vertices, vertex{ID: fmt.Sprint("n", i), Label: []string{"person", "place"}[i%2], Properties: properties()})
	}
	for i := range 90 {
		e := lettered(fmt.Sprint("e", i), []string{"A", "B"}[i%2], fmt.Sprint("n", r.IntN(30)), fmt.Sprint("n", r.IntN(30)))
		if created := r.Int32N(3); i%3 > 0 {
			e = stamped(e.Key, e.From, e.To, []string{"edge", "knows", "knows_A"}[r.IntN(3)], created, []int32{created + 1, forever}[i%2])
		}
		e.Properties = properties()
		edges = append(edges, e)
	}
	return vertices, edges
}

func translate(d *db, config Config) {
	vertices, edges := denseGraph()
	d.write(mutation{PutVertices: vertices, PutEdges: edges})
	g := model.New()
	for _, v := range vertices {
		g.Nodes[v.ID] = v
	}
	for _, e := range edges {
		g.Edges[e.String()] = e.Shown()
	}
	random, translated := traversaltest.NewRandom(4, g), 0
	d.read(func(r graphclient.Reader) {
		for i := range config.Traversals {
			steps := random.Traversal()
			statement := r.Translate(steps)
			if statement == nil {
				continue
			}
			translated++
			got := traversaltest.Bag{}
			err := statement.Run(d.Context(), func(result graphclient.Result) bool {
				item := traversaltest.Item{Vertex: result.VertexID, Value: result.Value}
				if result.Edge.Key != "" {
					item.Edge = result.Edge.Shown()
				}
				got[item] += result.Bulk
				return true
			})
			if err == nil {
				err = traversaltest.Check(g, steps, got)
			}
			if err != nil {
				d.Fatalf("traversal %d:\n%s\n%.3000v", i, statement.Explain(), err)
			}
		}
	})
	if float64(translated) < config.Translated*float64(config.Traversals) {
		d.Errorf("only %d of %d traversals translate", translated, config.Traversals)
	}
}

// neighbouringFloats catches a database that rounds a number on its way through text.
func neighbouringFloats(d *db) {
	r := model.NewRandom(5)
	var vertices []vertex
	for i := range 40 {
		f := math.Ldexp(r.Float64(), r.IntN(1<<(i%11))-1<<(i%11)/2)
		for j, near := range []float64{math.Nextafter(f, -1), f, math.Nextafter(f, math.Inf(1))} {
			vertices = append(vertices, vertex{ID: fmt.Sprint(i, ".", j), Label: "float", Properties: property("k", graph.Float(near))})
		}
	}
	d.write(mutation{PutVertices: vertices})
	d.read(func(r graphclient.Reader) {
		for _, v := range vertices {
			equal := &traversal.Test{Operator: traversal.Eq, Values: []graph.Value{v.Properties.Get("k")}}
			statement := r.Translate([]traversal.Step{{Kind: traversal.V}, {Kind: traversal.Has, Key: "k", Test: equal}})
			if statement == nil {
				continue
			}
			var found []string
			d.must(statement.Run(d.Context(), func(result graphclient.Result) bool { found = append(found, result.VertexID); return true }))
			if len(found) != 1 || found[0] != v.ID {
				d.Errorf("%v is at %s, but was found at %q", equal.Values[0], v.ID, found)
			}
		}
	})
}
