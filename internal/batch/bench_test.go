package batch_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/ingest"
)

// workload returns so many nodes with four properties, and ten times as many
// edges with one and a skewed in-degree.
func workload(nodes int, edgeIDs bool) []ingest.Source {
	random := rand.New(rand.NewPCG(1, 2))
	nodeRows := []byte("id,label,name,age:Int,score:Double,city\n")
	for i := range nodes {
		nodeRows = fmt.Appendf(nodeRows, "n%d,person,name %d,%d,%.2f,city%d\n", i, i, random.IntN(90), random.Float64()*100, random.IntN(500))
	}
	edgeRows := []byte("from,to,label,weight:Double\n")
	if edgeIDs {
		edgeRows = append([]byte("id,"), edgeRows...)
	}
	for i := range 10 * nodes {
		if edgeIDs {
			edgeRows = fmt.Appendf(edgeRows, "e%d,", i)
		}
		skew := random.Float64()
		edgeRows = fmt.Appendf(edgeRows, "n%d,n%d,kind%d,%.4f\n", i%nodes, int(skew*skew*skew*float64(nodes)), i/nodes, random.Float64())
	}
	return []ingest.Source{ingest.Bytes("edges.csv", edgeRows), ingest.Bytes("nodes.csv", nodeRows)}
}

func BenchmarkFirstLoad(b *testing.B) {
	for _, c := range []struct {
		name    string
		nodes   int
		edgeIDs bool
	}{{"million", 100_000, true}, {"no-ids", 100_000, false}, {"tenfold", 1_000_000, true}} {
		b.Run(c.name, func(b *testing.B) {
			sources := workload(c.nodes, c.edgeIDs)
			b.ReportAllocs()
			for b.Loop() {
				newHistory(b).resolve(sources, ingest.Options{}, batch.Options{})
			}
		})
	}
}

func BenchmarkOntoAMillionEdges(b *testing.B) {
	h, snapshot := newHistory(b), workload(100_000, true)
	h.publish(h.resolve(snapshot, ingest.Options{}, batch.Options{}).Delta)
	nodes, edges := []byte("id,age:Int,op\n"), []byte("id,from,to,label,weight:Double,op\n")
	for i := range 2000 {
		nodes = fmt.Appendf(nodes, "n%d,%d,updated\nnew%d,1,added\n", i*37, 100+i, i)
		edges = fmt.Appendf(edges, "e%d,,,,,removed\ne%d,,,,2.5,updated\nx%d,new%d,n%d,knows,1.5,added\n", i*401, i*401+1, i, i, i*11)
	}
	run := func(name string, sources []ingest.Source, options batch.Options) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for h.TB = b; b.Loop(); {
				h.resolve(sources, ingest.Options{}, options)
			}
		})
	}
	run("week", []ingest.Source{ingest.Bytes("edges.csv", edges), ingest.Bytes("nodes.csv", nodes)}, batch.Options{})
	run("snapshot", snapshot, batch.Options{Full: true})
}

func TestAFirstLoadAllocatesNothingForEachRow(t *testing.T) {
	for _, edgeIDs := range []bool{true, false} {
		sources := workload(5000, edgeIDs)
		if n := testing.AllocsPerRun(1, func() { newHistory(t).resolve(sources, ingest.Options{}, batch.Options{}) }); n > 55_000/20 {
			t.Errorf("55,000 rows take %v allocations", n)
		}
	}
}
