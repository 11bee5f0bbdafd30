// Package storedtest runs package stored over any graph database: seeded random
// histories in all four layouts, compared with the reference model.
package storedtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal/traversaltest"
	"github.com/graphver/graphver/internal/view"
)

// Config describes a back end, and how long to try it.
type Config struct {
	// Open returns a client of a database that was never written to. It is called
	// once for each history, one at a time. The suite closes the client.
	Open func(t *testing.T) graphclient.Client
	// Seeds is the number of histories in each layout, and Weeks their length.
	Seeds, Weeks int
	// Traversals is the number of random ones to push down after each week.
	Traversals int
	// Pushed is the share of them, from 0 to 1, that must at least go down whole.
	Pushed float64
}

// EachLayout runs test as a subtest for each of the four layouts.
func EachLayout(t *testing.T, test func(t *testing.T, layout, state string)) {
	for _, layout := range []string{"timeslice", "labels"} {
		for _, state := range []string{"split", "proxy"} {
			t.Run(layout+"-"+state, func(t *testing.T) { test(t, layout, state) })
		}
	}
}

// Run runs the suite.
func Run(t *testing.T, config Config) {
	EachLayout(t, func(t *testing.T, layout, state string) {
		pushed := 0
		for seed := range uint64(config.Seeds) {
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				r := model.NewRandom(seed)
				h := NewHistory(t, config.Open(t), layout, state)
				defer func() { h.Must(h.Client.Close()) }()
				for week, g := range r.History(config.Weeks) {
					if week%3 == 2 {
						h.publishAndErase(r.Next(g))
					}
					h.Publish(g)
					h.CheckAll()
					pushed += h.pushDown(r.Uint64(), config.Traversals)
				}
				h.damageAndRepair(r)
			})
		}
		if tried := config.Seeds * config.Weeks * config.Traversals; float64(pushed) < config.Pushed*float64(tried) {
			t.Errorf("only %d of %d traversals went down whole", pushed, tried)
		}
	})
}

// Dump returns every stored vertex and edge as a line, in order.
func Dump(ctx context.Context, client graphclient.Client) (lines []string, err error) {
	vertices, edges, err := scan(ctx, client)
	for _, v := range vertices {
		lines = append(lines, string(v.AppendJSON(nil)))
	}
	for _, e := range edges {
		lines = append(lines, string(e.Shown().AppendJSON(nil)))
	}
	slices.Sort(lines)
	return lines, err
}

func scan(ctx context.Context, client graphclient.Client) (vertices []graphclient.Vertex, edges []graphclient.Edge, err error) {
	r, err := client.Read(ctx)
	if err != nil {
		return nil, nil, err
	}
	err = errors.Join(
		r.ScanVertices(ctx, func(v graphclient.Vertex) bool { vertices = append(vertices, v); return true }),
		r.ScanEdges(ctx, graphclient.EdgeFilter{}, func(e graphclient.Edge) bool { edges = append(edges, e); return true }),
		r.Close())
	return vertices, edges, err
}

// History publishes graphs one after another, and retains the last three.
type History struct {
	*testing.T
	*stored.Writer
	Client graphclient.Client
	// Slots are the retained ones, oldest first, and Graphs what they should show.
	Slots  []stored.Slot
	Graphs []model.Graph

	lettered bool
	next     graph.Version
}

const (
	retained = 3
	fence    = 1
)

// NewHistory starts a history in an empty database.
func NewHistory(t *testing.T, client graphclient.Client, layout, state string) *History {
	h := &History{T: t, Client: client, lettered: layout == "labels"}
	store, err := stored.New(client, layout, state)
	h.Must(err)
	h.Writer, err = store.Writer(t.Context(), fence)
	h.Must(err)
	return h
}

// Must ends the test on an error.
func (h *History) Must(err error) {
	h.Helper()
	if err != nil {
		h.Fatalf("with %v retained: %v", h.Slots, err)
	}
}

// NextSlot uses up a version number, and returns its slot with the base of that.
func (h *History) NextSlot() (stored.Slot, model.Graph) {
	h.next++
	if h.lettered {
		return stored.Slot{Version: h.next, Letter: h.Slots[0].Letter}, h.Graphs[0]
	}
	return stored.Slot{Version: h.next}, h.Graphs[len(h.Graphs)-1]
}

// Publish writes g as the next version, reads it back and prunes.
func (h *History) Publish(g model.Graph) {
	h.Helper()
	if len(h.Slots) == 0 {
		h.load(g)
		return
	}
	slot, base := h.NextSlot()
	d := model.Diff(base, g)
	if err := h.Check(h.Context(), slot, d); d.Len() > 0 && !errors.Is(err, stored.ErrMismatch) {
		h.Fatalf("read-back before the write: got %v", err)
	}
	for range 2 {
		h.Must(h.Writer.Publish(h.Context(), slot, d))
	}
	h.Must(h.Check(h.Context(), slot, d))
	h.Slots, h.Graphs = append(h.Slots, slot), append(h.Graphs, g)
	if len(h.Slots) > retained {
		var touched delta.Touched
		touched.Include(model.Diff(h.Graphs[0], h.Graphs[1]))
		h.Slots, h.Graphs = h.Slots[1:], h.Graphs[1:]
		_, err := h.Prune(h.Context(), &touched, h.Slots)
		h.Must(err)
	}
}

func (h *History) load(g model.Graph) {
	h.Slots, h.Graphs = []stored.Slot{{}}, []model.Graph{g}
	if h.lettered {
		h.Slots = []stored.Slot{{Version: -2, Letter: "A"}, {Version: -1, Letter: "B"}, {Letter: "C"}}
		h.Graphs = []model.Graph{g, g, g}
	}
	h.Must(h.Load(h.Context(), model.Diff(model.New(), g), h.Slots...))
	h.Must(h.Writer.CheckAll(h.Context(), g.Summary(), h.Slots...))
}

// Read opens a retained slot for the length of use.
func (h *History) Read(slot stored.Slot, use func(*stored.View) error) {
	h.Helper()
	v, err := h.View(h.Context(), slot)
	h.Must(err)
	if err := errors.Join(use(v), v.Confirm(h.Context()), v.Close()); err != nil {
		h.Must(fmt.Errorf("%s: %w", slot, err))
	}
}

// CheckAll checks that each retained slot shows its graph, and that nothing else
// is stored or marked.
func (h *History) CheckAll() {
	h.Helper()
	for i, slot := range h.Slots {
		h.Read(slot, func(v *stored.View) error { return checkView(h.Graphs[i], v) })
	}
	held, err := h.Held(h.Context())
	h.Must(err)
	left, err := h.Prunable(h.Context(), h.Slots)
	if h.Must(err); left != (stored.Pruned{}) || !slices.Equal(held, h.Slots) {
		h.Fatalf("with %v retained, %v are marked and %+v left to prune", h.Slots, held, left)
	}
}

// checkView reads by id before it scans, since a scan would fill the cache.
func checkView(g model.Graph, v *stored.View) error {
	var nodeIDs, edgeIDs []string
	for c := range model.Diff(model.New(), g).Edges.All() {
		nodeIDs, edgeIDs = append(nodeIDs, c.New.From), append(edgeIDs, c.New.ID)
	}
	v.PrefetchIDs(nodeIDs, edgeIDs)
	var nodes []view.Ref
	for i, id := range edgeIDs {
		if node, ok := v.FindNode(nodeIDs[i]); ok {
			nodes = append(nodes, node)
		}
		if n, e := view.NodeByID(v, nodeIDs[i]), view.EdgeByID(v, id); n != g.Nodes[nodeIDs[i]] || e != g.Edges[id] {
			return errors.Join(fmt.Errorf("edge %q and its source read as %q and %q", id, e, n), v.Err())
		}
	}
	v.PrefetchHops(nodes, view.Both, nil)
	return g.Check(v)
}

// publishAndErase writes a version that is then given up.
func (h *History) publishAndErase(g model.Graph) {
	before, err := Dump(h.Context(), h.Client)
	h.Must(err)
	slot, base := h.NextSlot()
	d := model.Diff(base, g)
	h.Must(h.Writer.Publish(h.Context(), slot, d))
	for range 2 {
		h.Must(h.Erase(h.Context(), slot, d))
	}
	if _, err := h.View(h.Context(), slot); !errors.Is(err, stored.ErrNotHeld) {
		h.Fatalf("opening an erased version: got %v", err)
	}
	h.Must(h.Writer.CheckAll(h.Context(), base.Summary(), slot))
	// A letter's states are made anew, and may come back under their other ids.
	after, err := Dump(h.Context(), h.Client)
	if h.Must(err); len(before) != len(after) || !h.lettered && !slices.Equal(before, after) {
		h.Fatalf("erasing left traces:\nbefore %q\nafter  %q", before, after)
	}
}

// pushDown checks random traversals on the oldest version, and returns how many
// of them went down whole.
func (h *History) pushDown(seed uint64, n int) (whole int) {
	g := h.Graphs[0]
	random := traversaltest.NewRandom(seed, g)
	for range n {
		steps := random.Traversal()
		h.Read(h.Slots[0], func(v *stored.View) error {
			pushed := v.Push(steps)
			if pushed == nil {
				return nil
			}
			if pushed.Steps() == len(steps) {
				whole++
			}
			got := traversaltest.Bag{}
			err := pushed.Run(h.Context(), func(item view.Item) bool { got[itemOf(v, item)] += item.Bulk; return true })
			if err == nil {
				err = traversaltest.Check(g, steps[:pushed.Steps()], got)
			}
			if err != nil {
				return fmt.Errorf("%+v\n%s\n%.3000w", steps[:pushed.Steps()], pushed.Explain(), err)
			}
			return nil
		})
	}
	return whole
}

func itemOf(g view.Graph, item view.Item) traversaltest.Item {
	switch {
	case !item.Value.IsNull():
		return traversaltest.Item{Value: item.Value}
	case item.Element.IsEdge():
		return traversaltest.Item{Edge: view.Edge(g, item.Element)}
	default:
		return traversaltest.Item{Vertex: view.Node(g, item.Element).ID}
	}
}
