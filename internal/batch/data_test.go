package batch_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/engine"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/testkit/shared"
	"github.com/graphver/graphver/internal/view"
)

// history applies batches to an engine, for graphs too large for the model.
type history struct {
	testing.TB
	engine *engine.Engine
	head   *engine.Snapshot
	latest graph.Version
}

func newHistory(tb testing.TB) *history {
	h := &history{TB: tb, engine: new(engine.Engine), latest: delta.None}
	h.head, _ = h.engine.Snapshot(h.latest)
	return h
}

func (h *history) resolve(sources []ingest.Source, input ingest.Options, options batch.Options) *batch.Result {
	h.Helper()
	b, err := batch.Read(h.Context(), ingest.NewReader(sources, input), options)
	if err != nil {
		h.Fatal(err)
	}
	result, err := b.Resolve(h.Context(), h.head, h.head.Summary())
	if err != nil {
		h.Fatal(err)
	}
	return result
}

func (h *history) publish(d *delta.Delta) {
	h.Helper()
	next := max(h.latest+1, 0)
	var err error
	if h.engine, err = h.engine.Apply(h.latest, next, d); err != nil {
		h.Fatal(err)
	}
	h.latest = next
	h.head, _ = h.engine.Snapshot(next)
}

func (h *history) ingest(input ingest.Options, options batch.Options, paths ...string) *batch.Result {
	h.Helper()
	sources, err := ingest.Paths(paths, nil)
	if err != nil {
		h.Fatal(err)
	}
	result := h.resolve(sources, input, options)
	h.publish(result.Delta)
	return result
}

func (h *history) expectSize(nodes, edges int64) {
	h.Helper()
	if got := h.head.Summary(); got.Nodes != nodes || got.Edges != edges {
		h.Errorf("version %d has %d nodes and %d edges, want %d and %d", h.latest, got.Nodes, got.Edges, nodes, edges)
	}
}

func TestNeptuneEdgar(t *testing.T) {
	h := newHistory(t)
	result := h.ingest(ingest.Options{}, batch.Options{}, shared.Data(t, "neptune-edgar"))
	h.expectSize(2855, 4555)
	if result.Rows != 9110+4555 {
		t.Errorf("read %d rows", result.Rows)
	}
	if n := view.NodeByID(h.head, "0001000275"); n.Label != "'holder'" || n.Properties.Get("ciknumber") != graph.Text("'0001000275'") {
		t.Errorf("got %v", n)
	}
}

func TestAirRoutesByEdgeKey(t *testing.T) {
	h := newHistory(t)
	for _, release := range []struct {
		name         string
		nodes, edges int64
		fromAustin   int
		change       delta.Counts
	}{
		{"2018-10-07", 3657, 53907, 78, delta.Counts{Added: 53907}},
		{"2019-04-27", 3682, 56112, 79, delta.Counts{Added: 9029, Removed: 6824, Updated: 544}},
		{"2019-10-14", 3709, 57158, 80, delta.Counts{Added: 7919, Removed: 6873}},
		{"2020-02-01", 3742, 57574, 80, delta.Counts{Added: 7295, Removed: 6879}},
	} {
		result := h.ingest(ingest.Options{EdgeKey: []string{"from", "to", "label"}}, batch.Options{Full: true}, shared.Data(t, "air-routes", release.name))
		h.expectSize(release.nodes, release.edges)
		austin, _ := h.head.FindNode("3")
		if change, routes := result.Delta.Edges.Counts(), h.head.Degree(austin, view.Out, []string{"route"}); change != release.change || routes != release.fromAustin {
			t.Errorf("%s: the edges change by %+v, and Austin has %d routes", release.name, change, routes)
		}
	}
}

func TestLDBCByTheMappingInTheDocs(t *testing.T) {
	root := shared.Data(t, "ldbc-snb-bi")
	mapping, err := ingest.LoadMapping("../../docs/examples/ldbc.toml")
	if err != nil {
		t.Fatal(err)
	}
	h, input := newHistory(t), ingest.Options{Mapping: mapping}
	h.ingest(input, batch.Options{}, filepath.Join(root, "initial_snapshot"))
	h.expectSize(29657, 42623)
	person := view.NodeByID(h.head, "Person:14")
	if person.Label != "Person" || person.Properties.Get("language").Len() != 3 || person.Properties.Get("birthday").Time().Year() != 1984 {
		t.Errorf("got %v", person)
	}
	if e := view.EdgeByID(h.head, "Person:14|studyAt|Organisation:4593"); e.Properties.Get("classYear") != graph.Int(2004) {
		t.Errorf("got %v", e)
	}
	for day := range 33 {
		folder := "batch_id=" + time.Date(2012, 11, 29+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		inserts, _ := filepath.Glob(filepath.Join(root, "inserts", "dynamic", "*", folder))
		deletes, _ := filepath.Glob(filepath.Join(root, "deletes", "dynamic", "*", folder))
		h.ingest(input, batch.Options{}, append(inserts, deletes...)...)
	}
	h.expectSize(30179, 44646)
}
