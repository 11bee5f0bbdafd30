package storedtest

import (
	"cmp"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/testkit/model"
)

// damageAndRepair alters the stored graph at random, and repairs one slot after
// another. The history must then go on as if nothing had happened.
func (h *History) damageAndRepair(r model.Random) {
	for range 6 {
		h.damage(r)
	}
	damaged := make([][]stored.Difference, len(h.Slots))
	for i := range h.Slots {
		damaged[i] = h.differences(i)
	}
	for _, i := range r.Perm(len(h.Slots)) {
		_, err := h.Repair(h.Context(), h.Slots[i], h.Graphs[i].View(), h.Slots)
		h.Must(err)
		damaged[i] = nil
		for j := range h.Slots {
			if len(damaged[j]) > 0 {
				continue
			}
			if found := h.differences(j); len(found) > 0 {
				h.Fatalf("after the repair of %s, in %s: %v", h.Slots[i], h.Slots[j], found)
			}
		}
	}
	_, err := h.PruneAll(h.Context(), h.Slots)
	h.Must(err)
	h.CheckAll()
	h.Publish(r.Next(h.Graphs[len(h.Graphs)-1]))
	_, err = h.PruneAll(h.Context(), h.Slots)
	h.Must(err)
	h.CheckAll()
}

// differences compares a slot, and checks that one which passes reads right.
func (h *History) differences(i int) []stored.Difference {
	found, err := h.Compare(h.Context(), h.Slots[i], h.Graphs[i].View())
	if h.Must(err); len(found) == 0 {
		h.Must(h.Writer.CheckAll(h.Context(), h.Graphs[i].Summary(), h.Slots[i]))
	}
	return found
}

func (h *History) damage(r model.Random) {
	vertices, edges, err := scan(h.Context(), h.Client)
	if h.Must(err); len(edges) == 0 {
		return
	}
	slices.SortFunc(vertices, func(a, b graphclient.Vertex) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(edges, func(a, b graphclient.Edge) int { return cmp.Compare(a.String(), b.String()) })
	write := func(m graphclient.Mutation) { h.Must(h.Client.Write(h.Context(), fence, m)) }
	v, e, other := vertices[r.IntN(len(vertices))], edges[r.IntN(len(edges))], edges[r.IntN(len(edges))]
	m := graphclient.Mutation{DropEdges: []graphclient.Edge{e}}
	spoilt := graph.Property{Key: "name", Value: graph.Text("spoilt")}
	switch r.IntN(9) {
	case 0:
		write(m)
		return
	case 1:
		v.Properties = v.Properties.With(spoilt)
		write(graphclient.Mutation{PutVertices: []graphclient.Vertex{v}})
		return
	case 2:
		attached := slices.DeleteFunc(edges, func(e graphclient.Edge) bool { return e.From != v.ID && e.To != v.ID })
		write(graphclient.Mutation{DropEdges: attached, DropVertices: []string{v.ID}})
		if v.Label = "spoilt"; r.IntN(2) == 0 {
			write(graphclient.Mutation{PutVertices: []graphclient.Vertex{v}, PutEdges: attached})
		}
		return
	case 3:
		e.Properties = e.Properties.With(spoilt)
	case 4:
		e.From, e.To = other.From, v.ID
	case 5:
		e.Label = other.Label
	case 6:
		e.Created, e.Expired = other.Created, other.Expired
	case 7:
		m.DropEdges, e.Copy = nil, e.Copy+"x"
	default:
		m.DropEdges, e.Key = nil, "stray "+e.Key
	}
	if !slices.ContainsFunc(edges, func(stored graphclient.Edge) bool { return stored.EdgeID == e.EdgeID && m.DropEdges == nil }) {
		m.PutEdges = []graphclient.Edge{e}
		write(m)
	}
}
