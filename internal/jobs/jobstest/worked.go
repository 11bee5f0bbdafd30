package jobstest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/fixtures"
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/jobs"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/stored"
	"github.com/graphver/graphver/internal/view"
)

// workedHistory is one of the fixtures, with what must hold after its three weeks.
type workedHistory struct {
	name string
	// query gives answers[v] on the user's own graph at version v.
	query   string
	answers [3]string
	// raw has, by layout, queries on the stored graph and their answers.
	raw map[Layout]map[string]string
}

var workedHistories = []workedHistory{
	{"links", "g.V('node3').out().id()", [3]string{"node4", "node5", "node5"}, map[Layout]map[string]string{
		{"timeslice", "split"}: {
			"g.V().hasId('node3').outE().has('created', lte(0)).has('expired', gt(0)).inV().id()": "node4",
			"g.V().hasId('node3').outE().has('created', lte(1)).has('expired', gt(1)).inV().id()": "node5",
		},
		{"labels", "split"}: {
			"g.V().hasId('node3').outE('C').inV().id()": "node4",
			"g.V().hasId('node3').outE('A').inV().id()": "node5",
			"g.V().hasId('node5').outE('B').inV().id()": "node6",
		},
	}},
	{"social", "g.V('Alice').out().values('phoneNumber')", [3]string{"phoneNumber2 phoneNumber3", "phoneNumber4 phoneNumber5", "phoneNumber4"}, map[Layout]map[string]string{
		{"labels", "proxy"}: {
			"g.V().hasId('Alice_proxy_out').outE('C').inV().outE('C').inV().values('phoneNumber')": "phoneNumber2 phoneNumber3",
			"g.V().hasId('Alice_proxy_out').outE('A').inV().outE('A').inV().values('phoneNumber')": "phoneNumber4 phoneNumber5",
			"g.V().hasId('Alice_proxy_out').outE('B').inV().outE('B').inV().values('phoneNumber')": "phoneNumber4",
			"g.V('Dave_proxy_in').out('C')": "",
			"g.V('Carl_proxy_in').out('A')": "",
		},
	}},
}

var labelTables = [4]string{
	"-2A:DELETED -1B:DELETED 0C:ACTIVE",
	"-1B:DELETED 0C:ACTIVE 1A:ACTIVE",
	"0C:ACTIVE 1A:ACTIVE 2B:ACTIVE",
	"0C:DELETED 1A:ACTIVE 2B:ACTIVE 3C:ACTIVE",
}

// Worked ingests the files of the two example histories, and asks their questions.
func (s Suite) Worked(t *testing.T) {
	s.EachLayout(t, func(t *testing.T, layout Layout) {
		for _, h := range workedHistories {
			t.Run(h.name, func(t *testing.T) { s.Deploy(t, layout, 0).work(h, layout) })
		}
	})
}

func (d *Deployment) work(h workedHistory, layout Layout) {
	ctx := d.t.Context()
	for week := range 3 {
		sources, err := ingest.FS(fixtures.Batches, fmt.Sprintf("%s/week%d", h.name, week))
		d.must(err, "list week %d", week)
		d.ingestWeek(week, sources...)
	}
	d.must(d.replica.Sync(ctx, d.seen.Readable()), "follow the journal")
	for v, want := range h.answers {
		g, _ := d.replica.Snapshot(graph.Version(v))
		d.ask(g, h.query, want)
	}
	if !d.hasGraph() {
		return
	}
	d.WithDatabase(func(_ graphclient.Client, store *stored.Store) {
		for _, e := range d.seen.Readable() {
			g, err := store.View(ctx, stored.Slot{Version: e.Version, Letter: e.Label})
			d.must(err, "open version %d", e.Version)
			d.ask(g, h.query, h.answers[e.Version])
			d.must(g.Close(), "close version %d", e.Version)
		}
		raw, err := store.Raw(ctx)
		d.must(err, "open the stored graph")
		for text, want := range h.raw[layout] {
			d.ask(raw, text, want)
		}
		d.must(raw.Close(), "close the stored graph")
	})
	d.ingestWeek(3, ingest.Bytes("nodes.csv", []byte("id,op\nnewcomer,added\n")))
	for _, v := range d.Contents().Vertices {
		if strings.HasPrefix(v.ID, "node4") || strings.HasPrefix(v.ID, "Carl") {
			d.t.Errorf("no retained version has %q, and it is still stored", v.ID)
		}
	}
}

func (d *Deployment) ingestWeek(week int, sources ...ingest.Source) {
	d.t.Helper()
	b := jobs.Batch{Name: fmt.Sprint("week", week), Rows: ingest.NewReader(sources, ingest.Options{})}
	_, err := d.Runner().Ingest(d.t.Context(), b, jobs.IngestOptions{})
	d.must(err, "ingest week %d", week)
	d.seen = d.Read()
	listed := d.seen
	listed.Entries = listed.Listed()
	if got := strings.TrimSpace(describe(listed)); d.hasLabels() && got != labelTables[week] {
		d.t.Errorf("after week %d the table is %s, want %s", week, got, labelTables[week])
	}
}

func (d *Deployment) ask(g view.Graph, text, want string) {
	d.t.Helper()
	plan, err := gremlin.Prepare(text, query.Limits{})
	d.must(err, "%s", text)
	var results []string
	d.must(plan.JSON(d.t.Context(), g, query.Options{}, func(line []byte) error {
		results = append(results, strings.Trim(string(line), `"`))
		return nil
	}), "%s", text)
	if slices.Sort(results); strings.Join(results, " ") != want {
		d.t.Errorf("%s gives %q, want %q", text, results, want)
	}
}
