package graphclienttest

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/testkit/model"
)

func (d *db) hasMarks(want map[string]string) {
	d.Helper()
	d.read(func(r graphclient.Reader) {
		got, err := r.Marks(d.Context())
		if d.must(err); !maps.Equal(want, got) {
			d.Fatalf("marks: want %q, got %q", want, got)
		}
	})
}

func neverWritten(d *db) {
	d.holds(nil, nil)
	d.hasMarks(nil)
	d.write(mutation{})
	d.holds(nil, nil)
	d.hasMarks(nil)
}

func fencing(d *db) {
	vertices, edges := plainVertices("a", "b", "c"), []edge{stamped("e", "a", "b", "knows", 0, forever)}
	d.write(mutation{PutVertices: vertices, PutEdges: edges})
	d.must(d.client.Fence(d.Context(), d.fence))
	ctx, stale := d.Context(), d.fence
	d.takeOver()
	for name, err := range map[string]error{
		"Fence":        d.client.Fence(ctx, stale),
		"SetMark":      d.client.SetMark(ctx, stale, "m", "x"),
		"Load":         d.client.Load(ctx, stale, slices.Values(plainVertices("z")), slices.Values([]edge(nil))),
		"DropEdges":    d.client.Write(ctx, stale, mutation{DropEdges: edges}),
		"PutVertices":  d.client.Write(ctx, stale, mutation{PutVertices: plainVertices("z")}),
		"PutEdges":     d.client.Write(ctx, stale, mutation{PutEdges: []edge{lettered("f", "A", "a", "b")}}),
		"Restamp":      d.client.Write(ctx, stale, mutation{Restamp: []edge{stamped("e", "a", "b", "knows", 0, 1)}}),
		"DropVertices": d.client.Write(ctx, stale, mutation{DropVertices: []string{"c"}}),
	} {
		if !errors.Is(err, graphclient.ErrFenced) {
			d.Errorf("%s by a stale writer: want ErrFenced, got %v", name, err)
		}
	}
	d.holds(vertices, edges)
	d.hasMarks(nil)
}

func marks(d *db) {
	d.takeOver()
	for _, mark := range [][2]string{{"slot.A", "1"}, {"slot.0", "it's"}, {"slot.A", "1 a/b -2"}, {"gone", "x"}, {"gone", ""}, {"never", ""}} {
		d.must(d.client.SetMark(d.Context(), d.fence, mark[0], mark[1]))
	}
	d.hasMarks(map[string]string{"slot.A": "1 a/b -2", "slot.0": "it's"})
	d.holds(nil, nil)
}

var awkwardNames = []string{
	"a", "A", "a ", "007", "7", "-1", "x@1", "a|b", `a\`, `it's "x" ${y} $1 ?`, "Zoë-名😀", "%41", "~id", "a::b", "a.b[0]", "line\nbreak\t\b",
	"nul\x00", "nul\x01", "nul\x01\x01", `\u0000`, "vertex", "edge", "label", "id", "$float", "__graphver",
}

var awkwardValues = []graph.Value{
	graph.Text(""), graph.Text("7"), graph.Text("true"), graph.Text("[1]"), graph.Text(`{"$float":"-0"}`), graph.Text("-0"),
	graph.Int(0), graph.Int(7), graph.Int(1 << 40), graph.Int(math.MaxInt64), graph.Int(math.MinInt64),
	graph.Float(0), graph.Float(math.Copysign(0, -1)), graph.Float(7), graph.Float(0.1), graph.Float(0.1 + 1e-17*2), graph.Float(1e-7),
	graph.Float(1e21), graph.Float(-1e300), graph.Float(math.MaxFloat64), graph.Float(math.SmallestNonzeroFloat64),
	graph.Float(math.NaN()), graph.Float(math.Inf(1)), graph.Float(math.Inf(-1)), graph.Bool(true), graph.Bool(false),
	graph.Time(time.Date(2024, 2, 29, 1, 2, 3, 0, time.UTC)), graph.Time(time.Date(2024, 2, 29, 1, 2, 3, 5e8, time.UTC)),
	graph.Time(time.Date(1901, 1, 1, 0, 0, 0, 123456789, time.UTC)),
	graph.List(), graph.List(graph.Text("a;b"), graph.Text("a;b")),
	graph.List(graph.Int(1), graph.Float(1), graph.Float(math.Copysign(0, -1)), graph.Float(1e30), graph.List(graph.Text("\x00"))),
}

// awkwardGraph has every awkward name in every role, and every awkward value.
func awkwardGraph() (vertices []vertex, edges []edge) {
	for i, name := range awkwardNames {
		properties := property(name, graph.Text(name))
		vertices = append(vertices, vertex{ID: name, Label: name, Properties: properties})
		e := stamped(name, name, awkwardNames[i/2], name, 3, forever)
		e.Properties = properties
		edges = append(edges, e)
	}
	for i, value := range awkwardValues {
		id, properties := fmt.Sprint("v", i), property("$float", value).With(graph.Property{Key: "k", Value: value})
		vertices = append(vertices, vertex{ID: id, Label: "value", Properties: properties})
		e := lettered(id, "A", "a", id)
		e.Properties = property("$float", value)
		edges = append(edges, e)
	}
	return vertices, edges
}

func comesBackAsWritten(d *db) {
	vertices, edges := awkwardGraph()
	// Random letters, so that no database gets round a limit by compressing them.
	var long strings.Builder
	for r := model.NewRandom(1); long.Len() < 5000; {
		long.WriteByte(byte('a' + r.IntN(26)))
	}
	vertices = append(vertices, vertex{ID: long.String(), Label: "long", Properties: property("k", graph.Text(strings.Repeat("é'", 40_000)))})
	edges = append(edges, lettered(long.String(), "A", long.String(), "a"))
	d.write(mutation{PutVertices: vertices, PutEdges: edges})
	d.holds(vertices, edges)
	drop := mutation{DropEdges: edges}
	for _, v := range vertices {
		drop.DropVertices = append(drop.DropVertices, v.ID)
	}
	d.write(drop)
	d.holds(nil, nil)
}

func putVertices(d *db) {
	vertices, edges := plainVertices("a", "b"), []edge{lettered("e", "A", "a", "b")}
	vertices[0].Properties = property("kept", graph.Int(1)).With(graph.Property{Key: "gone", Value: graph.Int(2)})
	d.write(mutation{PutVertices: vertices, PutEdges: edges})
	vertices[0].Properties = property("kept", graph.Text("other"))
	vertices[1].Properties = property(graphclient.CreatedKey, graph.Text("a vertex has no stamps"))
	d.write(mutation{PutVertices: vertices})
	d.holds(vertices, edges)
}

func replaceAndRestamp(d *db) {
	vertices := plainVertices("a", "b", "c")
	old, live := lettered("e", "A", "a", "b"), stamped("f", "a", "b", "knows", 0, forever)
	live.Properties = property("w", graph.Float(0.5))
	d.write(mutation{PutVertices: vertices, PutEdges: []edge{old, live}})

	changed, expired := old, live
	changed.Properties, expired.Expired = property("w", graph.Int(1)), 4
	successor := stamped("f", "b", "b", "likes", 4, forever)
	d.write(mutation{
		DropEdges: []edge{old, lettered("absent", "A", "a", "nowhere")}, PutEdges: []edge{changed, successor},
		Restamp: []edge{expired, stamped("absent", "a", "b", "knows", 0, 4)},
	})
	d.holds(vertices, []edge{changed, expired, successor})

	moved := lettered("e", "A", "c", "a")
	moved.Label = "knows_A"
	d.write(mutation{DropEdges: []edge{changed, successor}, PutEdges: []edge{moved}, Restamp: []edge{live}})
	d.holds(vertices, []edge{moved, live})
}

func dropVertices(d *db) {
	kept, dropped := lettered("e", "A", "source", "target"), lettered("f", "A", "freed", "freed")
	d.write(mutation{PutVertices: plainVertices("source", "target", "freed", "alone", "unnamed"), PutEdges: []edge{kept, dropped}})
	d.write(mutation{DropEdges: []edge{dropped}, DropVertices: []string{"source", "target", "freed", "alone", "absent"}})
	d.holds(plainVertices("source", "target", "unnamed"), []edge{kept})
}

// randomWrites puts many labels on few vertices, and empties and refills them.
func randomWrites(d *db) {
	r := model.NewRandom(2)
	vertices, stored := plainVertices("a", "b", "c"), map[graphclient.EdgeID]edge{}
	d.write(mutation{PutVertices: vertices})
	for round := range 12 {
		var m mutation
		for _, e := range slices.SortedFunc(maps.Values(stored), byID) {
			if r.IntN(4) <= round%4 {
				m.DropEdges = append(m.DropEdges, e)
				delete(stored, e.EdgeID)
			}
		}
		for range r.IntN(40) {
			e := stamped(fmt.Sprint("e", r.IntN(50)), vertices[r.IntN(3)].ID, vertices[r.IntN(3)].ID, fmt.Sprint("l", r.IntN(9)), r.Int32N(2), forever)
			if _, exists := stored[e.EdgeID]; !exists {
				m.PutEdges, stored[e.EdgeID] = append(m.PutEdges, e), e
			}
		}
		d.must(d.client.Write(d.Context(), d.fence, m))
		d.holds(vertices, slices.Collect(maps.Values(stored)))
	}
	d.write(mutation{DropEdges: slices.Collect(maps.Values(stored)), DropVertices: []string{"a", "b", "c"}})
	d.holds(nil, nil)
}

func load(d *db) {
	vertices, edges := awkwardGraph()
	for i := range 300 {
		id := fmt.Sprint("n", i)
		vertices = append(vertices, vertex{ID: id, Label: "person", Properties: property("age", graph.Int(int64(i)))})
		edges = append(edges, stamped("to hub "+id, id, "a", fmt.Sprint("l", i%7), 0, forever), lettered("back "+id, "B", fmt.Sprint("n", i/3), id))
	}
	d.takeOver()
	for range 2 {
		d.must(d.client.Load(d.Context(), d.fence, slices.Values(vertices), slices.Values(edges)))
		d.holds(vertices, edges)
	}
	more := []edge{lettered("later", "B", "n1", "new"), stamped("later", "new", "a", "l1", 1, forever)}
	d.must(d.client.Load(d.Context(), d.fence, slices.Values(plainVertices("new")), slices.Values(more)))
	d.write(mutation{DropEdges: edges[:400]})
	d.holds(append(vertices, plainVertices("new")...), slices.Concat(edges[400:], more))
}
