// Package graphclienttest is the conformance suite that every graph database back
// end must pass.
package graphclienttest

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/view"
)

// Config describes a back end.
type Config struct {
	// Open returns a client of a database that was never written to. It is called
	// once for each test, one test at a time. The suite closes the client.
	Open func(t *testing.T) graphclient.Client
	// Traversals is the number of random traversals to try.
	Traversals int
	// Translated is the share of them, from 0 to 1, that must at least translate.
	Translated float64
}

// Run runs the suite.
func Run(t *testing.T, config Config) {
	for _, test := range []struct {
		name string
		run  func(*db)
	}{
		{"NeverWritten", neverWritten},
		{"Fencing", fencing},
		{"Marks", marks},
		{"ComesBackAsWritten", comesBackAsWritten},
		{"PutVertices", putVertices},
		{"ReplaceAndRestamp", replaceAndRestamp},
		{"DropVertices", dropVertices},
		{"Lookups", lookups},
		{"RandomWrites", randomWrites},
		{"Load", load},
		{"NestedAndConcurrentReads", nestedAndConcurrentReads},
		{"Cancel", cancel},
		{"NeighbouringFloats", neighbouringFloats},
		{"Translate", func(d *db) { translate(d, config) }},
	} {
		t.Run(test.name, func(t *testing.T) {
			d := &db{T: t, client: config.Open(t)}
			defer func() { d.must(d.client.Close()) }()
			test.run(d)
		})
	}
}

// db is a test with its client.
type db struct {
	*testing.T
	client graphclient.Client
	fence  int64
}

type (
	vertex   = graphclient.Vertex
	edge     = graphclient.Edge
	mutation = graphclient.Mutation
)

const forever = 1<<31 - 1

func (d *db) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d *db) takeOver() {
	d.Helper()
	d.fence++
	d.must(d.client.Fence(d.Context(), d.fence))
}

// write writes twice, since every write must be safe to repeat.
func (d *db) write(m mutation) {
	d.Helper()
	if d.fence == 0 {
		d.takeOver()
	}
	for range 2 {
		d.must(d.client.Write(d.Context(), d.fence, m))
	}
}

func (d *db) read(use func(graphclient.Reader)) {
	d.Helper()
	r, err := d.client.Read(d.Context())
	d.must(err)
	defer func() { d.must(r.Close()) }()
	use(r)
}

func same[E vertex | edge](d *db, what string, want, got []E, err error) {
	d.Helper()
	d.must(err)
	surplus := map[E]int{}
	for _, element := range got {
		surplus[element]++
	}
	for _, element := range want {
		surplus[element]--
	}
	var faults []string
	for element, n := range surplus {
		if n != 0 {
			faults = append(faults, fmt.Sprintf("%+d %.400q", n, fmt.Sprintf("%+v", element)))
		}
	}
	if len(faults) > 0 {
		slices.Sort(faults)
		d.Fatalf("%s: %d differences (+ too many, - missing), first %s", what, len(faults), faults[:min(len(faults), 4)])
	}
}

func collect[E vertex | edge](into *[]E) func(E) bool {
	return func(element E) bool { *into = append(*into, element); return true }
}

func filtered(edges []edge, keep func(edge) bool) []edge {
	return slices.DeleteFunc(slices.Clone(edges), func(e edge) bool { return !keep(e) })
}

// holds checks the whole database by scan, by id and by adjacency.
func (d *db) holds(vertices []vertex, edges []edge) {
	d.Helper()
	ids, lookups := []string{"absent"}, []graphclient.EdgeLookup{{Key: "absent"}}
	for _, v := range vertices {
		ids = append(ids, v.ID)
	}
	for _, e := range edges {
		lookups = append(lookups, graphclient.EdgeLookup{Key: e.Key, From: e.From})
	}
	d.read(func(r graphclient.Reader) {
		d.Helper()
		var gotVertices []vertex
		var gotEdges []edge
		err := r.ScanVertices(d.Context(), collect(&gotVertices))
		same(d, "scan of vertices", vertices, gotVertices, err)
		err = r.ScanEdges(d.Context(), graphclient.EdgeFilter{}, collect(&gotEdges))
		same(d, "scan of edges", edges, gotEdges, err)
		gotVertices, err = r.Vertices(d.Context(), ids)
		same(d, "vertices by id", vertices, gotVertices, err)
		gotEdges, err = r.Edges(d.Context(), lookups)
		same(d, "edges by key", edges, gotEdges, err)
		for _, dir := range []view.Direction{view.Out, view.In, view.Both} {
			gotEdges, err = r.Adjacent(d.Context(), ids, dir, graphclient.EdgeFilter{})
			same(d, fmt.Sprint("adjacent edges in direction ", dir), edges, gotEdges, err)
		}
	})
}

func plainVertices(ids ...string) (vertices []vertex) {
	for _, id := range ids {
		vertices = append(vertices, vertex{ID: id, Label: graph.DefaultNodeLabel})
	}
	return vertices
}

func stamped(key, from, to, label string, created, expired int32) edge {
	return edge{EdgeID: graphclient.EdgeID{Key: key, Copy: fmt.Sprint(created)}, From: from, To: to, Label: label, Created: created, Expired: expired}
}

func lettered(key, letter, from, to string) edge {
	return edge{EdgeID: graphclient.EdgeID{Key: key, Copy: letter}, From: from, To: to, Label: letter}
}

func property(key string, value graph.Value) graph.Properties {
	return graph.NewProperties(graph.Property{Key: key, Value: value})
}

func byID(a, b edge) int { return cmp.Compare(a.String(), b.String()) }
