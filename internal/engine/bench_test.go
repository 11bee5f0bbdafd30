package engine

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/view"
)

// workload is a graph with ten edges a node, in which edges are updated.
type workload struct {
	random  *rand.Rand
	derived bool
	// weights has each edge's one property; the rest follows from its number.
	weights []float64
}

func newWorkload(nodeCount int, derived bool) *workload {
	return &workload{rand.New(rand.NewPCG(1, 1)), derived, make([]float64, 10*nodeCount)}
}

func nodeName(i int) string { return "n" + strconv.Itoa(i) }

func (w *workload) edge(i int) graph.Edge {
	nodeCount := len(w.weights) / 10
	e := graph.Edge{
		ID: "e" + strconv.Itoa(i), From: nodeName(i * 7919 % nodeCount), To: nodeName((i*104729 + i/nodeCount) % nodeCount),
		Label: "knows", Properties: property("weight", graph.Float(w.weights[i])),
	}
	if w.derived {
		e.ID = graph.EdgeID(e.From, e.Label, e.To)
	}
	return e
}

func (w *workload) first() *delta.Delta {
	d := new(delta.Delta)
	for i := range len(w.weights) / 10 {
		d.Nodes.Add(delta.NodeChange{New: graph.Node{ID: nodeName(i), Label: "person", Properties: property("age", graph.Int(int64(i%90))).With(
			graph.Property{Key: "name", Value: graph.Text("Person " + strconv.Itoa(i))},
			graph.Property{Key: "city", Value: graph.Text("City " + strconv.Itoa(i%500))},
			graph.Property{Key: "score", Value: graph.Float(w.random.Float64())},
		)}})
	}
	for i := range w.weights {
		d.Edges.Add(delta.EdgeChange{New: w.edge(i)})
	}
	return d
}

func (w *workload) week(changes int) *delta.Delta {
	d, stride := new(delta.Delta), len(w.weights)/changes
	for c := range changes {
		i := c*stride + w.random.IntN(stride)
		old := w.edge(i)
		w.weights[i] = w.random.Float64()
		d.Edges.Add(delta.EdgeChange{Old: old, New: w.edge(i)})
	}
	return d
}

func BenchmarkFirstLoad(b *testing.B) {
	for _, derived := range []bool{false, true} {
		b.Run(fmt.Sprint("derived=", derived), func(b *testing.B) {
			d := newWorkload(100_000, derived).first()
			var e *Engine
			for b.Loop() {
				e = must(must(new(Engine).Apply(delta.None, 0, d)).Save(b.Context(), b.TempDir()))
			}
			b.ReportMetric(float64(e.Size())/float64(d.Edges.Len()), "bytes/edge")
		})
	}
}

// BenchmarkWeek maps the image afresh for each batch, as a new process does.
func BenchmarkWeek(b *testing.B) {
	for _, nodeCount := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(nodeCount, " nodes"), func(b *testing.B) {
			w, dir := newWorkload(nodeCount, false), b.TempDir()
			must(must(new(Engine).Apply(delta.None, 0, w.first())).Save(b.Context(), dir))
			for v := graph.Version(1); b.Loop(); v++ {
				b.StopTimer()
				d := w.week(10_000)
				b.StartTimer()
				e := must(must(new(Engine).Load(dir)).Apply(v-1, v, d))
				must(must(e.Retain(func(held graph.Version) bool { return held > v-3 })).Save(b.Context(), dir))
			}
		})
	}
}

func BenchmarkTwoHopCount(b *testing.B) {
	w := newWorkload(100_000, false)
	e := must(new(Engine).Apply(delta.None, 0, w.first()))
	for v := range graph.Version(2) {
		e = must(e.Apply(v, v+1, w.week(10_000)))
	}
	e = must(e.Save(b.Context(), b.TempDir()))
	for _, v := range e.Versions() {
		b.Run(fmt.Sprint("version ", v), func(b *testing.B) {
			s := snapshot(b, e, v)
			var hops []view.Hop
			for b.Loop() {
				node, _ := s.FindNode(nodeName(w.random.IntN(100_000)))
				hops = s.AppendHops(hops[:0], node, view.Out, nil)
				for _, hop := range hops {
					s.Degree(hop.Node, view.Out, nil)
				}
			}
		})
	}
}
