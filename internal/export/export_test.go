package export_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/export"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/view"
)

func exported(t *testing.T, g model.Graph, format export.Format) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := export.Graph(t.Context(), &out, g.View(), format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// checkIngest checks that ingesting the data turns one graph into another.
func checkIngest(t *testing.T, from, want model.Graph, name string, data []byte) {
	t.Helper()
	b, err := batch.Read(t.Context(), ingest.NewReader([]ingest.Source{ingest.Bytes(name, data)}, ingest.Options{}), batch.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, data)
	}
	result, err := b.Resolve(t.Context(), from.View(), from.Summary())
	if err != nil {
		t.Fatalf("%v\n%s", err, data)
	}
	got, err := from.After(result.Delta)
	if err := errors.Join(err, want.Equal(got)); err != nil {
		t.Fatalf("%v\n%s", err, data)
	}
}

func checkRoundTrip(t *testing.T, g model.Graph) {
	t.Helper()
	checkIngest(t, model.New(), g, "edges.jsonl", exported(t, g, export.JSONL))
	text := exported(t, g, export.CSV)
	checkIngest(t, model.New(), g, "edges.csv", text)

	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = -1
	records, err := reader.ReadAll()
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	for _, record := range records {
		for _, cell := range record {
			_, notNumber := strconv.ParseFloat(cell, 64)
			if start := strings.TrimSpace(cell); start != "" && strings.Contains("=+-@", start[:1]) && (notNumber != nil || strings.Contains(cell, "Inf")) {
				t.Fatalf("a spreadsheet would run %q", cell)
			}
		}
	}
}

func TestRandomGraphsAndTheirDiffsComeBack(t *testing.T) {
	checkRoundTrip(t, model.New())
	for seed := range uint64(40) {
		history := model.NewRandom(seed).History(6)
		for i, g := range history {
			checkRoundTrip(t, g)
			for _, other := range []model.Graph{history[(i+1)%6], history[(i+3)%6], g, model.New()} {
				var rows bytes.Buffer
				if err := export.Delta(&rows, model.Diff(g, other)); err != nil {
					t.Fatal(err)
				}
				checkIngest(t, g, other, "diff.jsonl", rows.Bytes())
			}
		}
	}
}

// FuzzAnyTextComesBack puts two texts in every place that takes one.
func FuzzAnyTextComesBack(f *testing.F) {
	texts := []string{
		"x", "~id", "~label", "~from", "~to", "id", "op", "from", "to", "label", "type", "properties", "action", ":ID", ":START_ID", "x:END_ID", "a:Int", `a\`, `a\:b`,
		"=1+1", "-5", "+1 555", "@x", "\t=x", " x", "x\u00a0", "\ufeffx", `"q"`, "'=x", "a;b", "a::b", "a,b", "a|b", "a\r\nb", "a\rb", "\x00", "Edges", "Total", "a{b:c}", "sep=;", "\ufffd",
	}
	for i, a := range texts {
		for _, b := range []string{a, "x", texts[(i+1)%len(texts)]} {
			f.Add(a, b)
		}
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		if a, b = strings.ToValidUTF8(a, ""), strings.ToValidUTF8(b, ""); a == "" || b == "" {
			return
		}
		for _, properties := range []graph.Properties{
			{}, graph.NewProperties(graph.Property{Key: a, Value: graph.Text(b)}, graph.Property{Key: b + b, Value: graph.List(graph.Text(a), graph.Text(b))}),
		} {
			g := model.New()
			g.Nodes[a] = graph.Node{ID: a, Label: b, Properties: properties}
			g.Nodes[b] = graph.Node{ID: b, Label: a}
			g.Edges[a] = graph.Edge{ID: a, From: b, To: a, Label: b, Properties: properties}
			checkRoundTrip(t, g)
		}
	})
}

func TestAnyValueComesBackAloneInItsColumn(t *testing.T) {
	values := []graph.Value{
		graph.Float(1.234), graph.Float(math.Inf(-1)), graph.Float(math.Copysign(0, -1)), graph.Float(5e-324),
		graph.List(graph.Int(-1), graph.Int(2)), graph.List(graph.Float(1.234), graph.Float(-2)), graph.List(graph.Value{}), graph.List(graph.List(graph.Int(1))),
	}
	for random := model.NewRandom(1); len(values) < 150; {
		v := random.Value()
		values = append(values, v, graph.List(v, v))
	}
	for _, v := range values {
		g := model.New()
		g.Nodes["n"] = graph.Node{ID: "n", Label: "l", Properties: graph.NewProperties(graph.Property{Key: "", Value: v})}
		checkRoundTrip(t, g)
	}
}

func sample() model.Graph {
	g := model.New()
	g.Nodes["b"] = graph.Node{ID: "b", Label: "person", Properties: graph.NewProperties(graph.Property{Key: "note", Value: graph.Text("=1<2")})}
	g.Nodes["a"] = graph.Node{ID: "a", Label: "person", Properties: graph.NewProperties(graph.Property{Key: "age", Value: graph.Int(7)})}
	g.Edges["e"] = graph.Edge{ID: "e", From: "a", To: "b", Label: "knows", Properties: graph.NewProperties(graph.Property{Key: "w", Value: graph.Float(0.5)})}
	return g
}

func TestTheFormsAreAsDocumented(t *testing.T) {
	for format, want := range map[export.Format]string{
		export.JSONL: `{"type":"node","id":"a","label":"person","properties":{"age":7}}
{"type":"node","id":"b","label":"person","properties":{"note":"=1<2"}}
{"type":"edge","id":"e","from":"a","to":"b","label":"knows","properties":{"w":0.5}}
`,
		export.CSV: `~id,~label,age:Long,note:Json
a,person,7,
b,person,,"""=1<2"""

~id,~from,~to,~label,w:Double
e,a,b,knows,0.5
`,
		export.GraphML: xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="labelV" for="node" attr.name="labelV" attr.type="string"/>
  <key id="n0" for="node" attr.name="age" attr.type="long"/>
  <key id="n1" for="node" attr.name="note" attr.type="string"/>
  <key id="labelE" for="edge" attr.name="labelE" attr.type="string"/>
  <key id="e0" for="edge" attr.name="w" attr.type="double"/>
  <graph id="G" edgedefault="directed">
    <node id="a"><data key="labelV">person</data><data key="n0">7</data></node>
    <node id="b"><data key="labelV">person</data><data key="n1">=1&lt;2</data></node>
    <edge id="e" source="a" target="b"><data key="labelE">knows</data><data key="e0">0.5</data></edge>
  </graph>
</graphml>
`,
	} {
		if got := string(exported(t, sample(), format)); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestGraphMLKeepsAwkwardText(t *testing.T) {
	g := model.NewRandom(3).History(5)[4]
	var document struct {
		Edges []struct {
			ID     string   `xml:"id,attr"`
			Source string   `xml:"source,attr"`
			Data   []string `xml:"data"`
		} `xml:"graph>edge"`
	}
	if err := xml.Unmarshal(exported(t, g, export.GraphML), &document); err != nil || len(document.Edges) != len(g.Edges) {
		t.Fatalf("%d edges, want %d: %v", len(document.Edges), len(g.Edges), err)
	}
	for _, e := range document.Edges {
		want := []string{g.Edges[e.ID].Label}
		for _, value := range g.Edges[e.ID].Properties.All() {
			want = append(want, value.String())
		}
		if e.Source != g.Edges[e.ID].From || strings.Join(e.Data, "\x00") != strings.Join(want, "\x00") {
			t.Errorf("got %q, want %q", e, g.Edges[e.ID])
		}
	}

	g.Nodes["bell\a"] = graph.Node{ID: "bell\a", Label: "l"}
	var out bytes.Buffer
	if err := export.Graph(t.Context(), &out, g.View(), export.GraphML); err == nil || !strings.Contains(err.Error(), `"bell\a"`) || out.Len() > 0 {
		t.Errorf("a control character gave %v and %d bytes", err, out.Len())
	}
}

// remote is a graph whose content must be fetched first, and which can fail.
type remote struct {
	view.Graph
	view.Prefetcher
	fetched map[view.Ref]bool
	err     error
}

func (r *remote) PrefetchContent(elements []view.Ref) {
	for _, ref := range elements {
		r.fetched[ref] = true
	}
}

func (r *remote) Label(ref view.Ref) string {
	if !r.fetched[ref] {
		r.err = errors.New("a round trip for one element")
	}
	return r.Graph.Label(ref)
}

func (r *remote) Err() error { return r.err }

func TestPrefetchesAndReportsAFailedRead(t *testing.T) {
	for _, format := range []export.Format{export.JSONL, export.CSV, export.GraphML} {
		g := &remote{Graph: sample().View(), fetched: map[view.Ref]bool{}}
		if err := export.Graph(t.Context(), new(bytes.Buffer), g, format); err != nil {
			t.Errorf("%s: %v", format, err)
		}
		g.err = context.DeadlineExceeded
		var out bytes.Buffer
		if err := export.Graph(t.Context(), &out, g, format); !errors.Is(err, g.err) || out.Len() > 0 {
			t.Errorf("%s from a failed graph: %v, and %q", format, err, out.Bytes())
		}
	}
}
