package workload

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// The files of a batch. Those of a week end with an op column.
const (
	nodeFile   = "nodes.csv"
	edgeFile   = "edges.csv"
	nodeHeader = "id,label,name,city,age:Int,score:Double"
	edgeHeader = "from,to,label,weight:Double"
)

type batch struct{ nodeRows, edgeRows []byte }

func (b *batch) save(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return errors.Join(os.WriteFile(filepath.Join(dir, nodeFile), b.nodeRows, 0o666), os.WriteFile(filepath.Join(dir, edgeFile), b.edgeRows, 0o666))
}

func appendRow(dst []byte, op string, cells ...string) []byte {
	for _, cell := range cells {
		dst = append(append(dst, cell...), ',')
	}
	if op == "" {
		dst = dst[:len(dst)-1]
	}
	return append(append(dst, op...), '\n')
}

func decimal(n int32) string { return strconv.FormatFloat(float64(n)/eighths, 'f', 3, 64) }

func (b *batch) node(g *model, n int32, op string) {
	p := &g.nodes[n]
	b.nodeRows = appendRow(b.nodeRows, op, id(n), "person", g.name(n), "City "+strconv.Itoa(int(p.city)), strconv.Itoa(int(p.age)), decimal(p.score))
}

func (b *batch) edge(from int32, e edge, op string) {
	b.edgeRows = appendRow(b.edgeRows, op, id(from), id(e.to), "knows", decimal(e.weight))
}

// whole lists the graph, with its edges in no helpful order.
func (g *model) whole() batch {
	b := batch{[]byte(nodeHeader + "\n"), []byte(edgeHeader + "\n")}
	type position struct{ from, index int32 }
	var positions []position
	for n := range int32(len(g.nodes)) {
		if !g.nodes[n].removed {
			b.node(g, n, "")
		}
		for i := range int32(len(g.nodes[n].out)) {
			positions = append(positions, position{n, i})
		}
	}
	g.random.Shuffle(len(positions), func(i, j int) { positions[i], positions[j] = positions[j], positions[i] })
	for _, p := range positions {
		b.edge(p.from, g.nodes[p.from].out[p.index], "")
	}
	return b
}

// week touches each element at most once, which lets a peer apply it as a set.
type week struct {
	batch
	*model
	nodesTouched map[int32]bool
	edgesTouched map[[2]int32]bool
}

// nextWeek changes the graph by a batch of this many rows, a tenth of them nodes.
// The edges of a removed node are listed, so that no peer has to find them.
func (g *model) nextWeek(rows int) batch {
	w := week{batch{[]byte(nodeHeader + ",op\n"), []byte(edgeHeader + ",op\n")}, g, map[int32]bool{}, map[[2]int32]bool{}}
	for len(w.nodesTouched) < max(rows/200, 1) {
		w.removeNode()
	}
	for len(w.nodesTouched) < rows/30 {
		n := g.addNode()
		w.nodesTouched[n] = true
		w.node(g, n, "added")
	}
	for len(w.nodesTouched) < rows/10 {
		if n := g.anyNode(); !w.nodesTouched[n] {
			w.nodesTouched[n] = true
			g.revise(n)
			w.node(g, n, "updated")
		}
	}
	for len(w.nodesTouched)+len(w.edgesTouched) < rows {
		w.changeEdge()
	}
	return w.batch
}

func (w *week) removeNode() {
	n := w.anyNode()
	if len(w.nodes[n].in) > 3*EdgesPerNode {
		return
	}
	for _, e := range slices.Clone(w.nodes[n].out) {
		w.removeEdge(n, e.to)
	}
	for _, from := range slices.Clone(w.nodes[n].in) {
		w.removeEdge(from, n)
	}
	w.node(w.model, n, "removed")
	w.nodesTouched[n], w.nodes[n].removed = true, true
}

func (w *week) removeEdge(from, to int32) {
	w.edgesTouched[[2]int32{from, to}] = true
	w.edge(from, w.nodes[from].out[w.find(from, to)], "removed")
	w.unlink(from, to)
}

func (w *week) changeEdge() {
	from, roll := w.anyNode(), w.random.IntN(10)
	out, to := w.nodes[from].out, w.popularNode()
	if roll >= 4 && len(out) > 0 {
		to = out[w.random.IntN(len(out))].to
	}
	if w.edgesTouched[[2]int32{from, to}] {
		return
	}
	w.edgesTouched[[2]int32{from, to}] = true
	switch i := w.find(from, to); {
	case i < 0:
		w.edge(from, w.link(from, to), "added")
	case roll < 7:
		out[i].weight++
		w.edge(from, out[i], "updated")
	default:
		w.removeEdge(from, to)
	}
}
