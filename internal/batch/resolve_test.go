package batch_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/testkit/model"
)

// rows reads files that are named after their places: 1.csv, 2.csv and so on.
func rows(contents ...string) *ingest.Reader {
	var files []string
	for i, content := range contents {
		files = append(files, fmt.Sprintf("%d.csv", i+1), content)
	}
	return ingest.NewReader(batchtest.Files(files...), ingest.Options{})
}

func load(t *testing.T, contents ...string) model.Graph {
	t.Helper()
	g, _, err := batchtest.Apply(t, model.New(), rows(contents...), batch.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// checkBatches takes files split by "/", each with the outcome that batchtest.Check
// takes. A batch that is accepted must do the same when it is replayed.
func checkBatches(t *testing.T, base model.Graph, options batch.Options, cases map[string]string) {
	t.Helper()
	for files, want := range cases {
		t.Run(files, func(t *testing.T) {
			contents := strings.Split(files, "/")
			got, _, refusal := batchtest.Apply(t, base, rows(contents...), options)
			if batchtest.Check(t, want, got, refusal); refusal == nil {
				batchtest.Check(t, want, replayed(t, base, rows(contents...), options), nil)
			}
		})
	}
}

func replayed(t *testing.T, base model.Graph, rows batch.Rows, options batch.Options) model.Graph {
	t.Helper()
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	b, err := batch.Read(t.Context(), rows, options)
	must(err)
	_, err = b.Resolve(t.Context(), base.View(), base.Summary())
	must(err)
	var recording bytes.Buffer
	must(b.Record(&recording))
	b, err = batch.ReadRecording(t.Context(), &recording)
	must(err)
	result, err := b.Resolve(t.Context(), base.View(), base.Summary())
	must(err)
	next, err := base.After(result.Delta)
	must(err)
	return next
}

const smallGraph = "id,x,y\na,1,2\nb,,\n\nid,from,to\ne,a,b\n"

func TestWhatRowsMean(t *testing.T) {
	const same = `a{"x":"1","y":"2"} b e=a>b`
	checkBatches(t, load(t, smallGraph), batch.Options{}, map[string]string{
		"id,x\na,5\nc,6":                                   `a{"x":"5","y":"2"} b c{"x":"6"} e=a>b`,
		"id,label,x,op\na,p,,updated":                      `a:p{"y":"2"} b e=a>b`,
		"id,from,to,op\ne,b,,modified":                     `a{"x":"1","y":"2"} b e=b>b`,
		"from,to,w\na,b,1":                                 `a{"x":"1","y":"2"} b e=a>b{"w":"1"}`,
		"from,to,op\na,b,removed\na,b,removed":             `a{"x":"1","y":"2"} b`,
		"id,op\na,removed":                                 "b",
		"id,op\na,removed\na,added":                        "a b",
		"id,op\na,removed/from,to,op\na,b,removed":         "b",
		"from,to,op\na,b,added/id,op\nb,removed\nb,added":  `a{"x":"1","y":"2"} b a>b`,
		"from,to\nc,c/id\nc":                               `a{"x":"1","y":"2"} b c c>c e=a>b`,
		"id,op\nc,added\nc,added\nc,removed":               same,
		"id,x,op\na,1,added":                               same,
		"id,x,op\na,9,updated\na,1,updated":                same,
		"id,x,op\na,5,added":                               `!1.csv:2: id "a": the node is added, but it exists with other content: "x" is "1", not "5"`,
		"id,op\nc,updated\nd,removed":                      `!2 faults…1.csv:2: id "c"…does not exist…1.csv:3: id "d"`,
		"from,to\na,c":                                     `!1.csv:2: id "a|edge|c": the edge runs to node "c", which neither exists nor is added`,
		"id,op\na,removed/from,to\na,a":                    "!2.csv:2:…has been removed (1.csv:2)",
		"id,x\nc,1/id,x\nc,2":                              `!2.csv:2:…"2" here and "1" before (1.csv:2)`,
		"id,from,to\nf,a,b/from,to,op\na,b,removed":        "!2 edges fit it",
		"id,n:Int\nc,x/from,to\nc,a":                       `!1 fault…1.csv:2: id "c": column "n"`,
		"id,op\na,removed/id,from,to,w,op\ne,,,1,modified": "!it went when its node",
	})
}

func TestUpsertKeepEmptyAndSnapshots(t *testing.T) {
	base := load(t, smallGraph)
	checkBatches(t, base, batch.Options{Upsert: true}, map[string]string{
		"id,x,op\na,5,added\nc,,updated\nd,,removed": `a{"x":"5","y":"2"} b c e=a>b`,
		"from,to\na,c": "!neither exists nor is added",
	})
	checkBatches(t, base, batch.Options{KeepEmpty: true}, map[string]string{"id,x,y\na,,5": `a{"x":"1","y":"5"} b e=a>b`})
	checkBatches(t, base, batch.Options{Full: true}, map[string]string{
		"id,x\na,1\nc,":      `a{"x":"1"} c`,
		"id\na/from,to\na,b": "!neither exists nor is added",
		"id,op\na,removed":   "!without --full",
	})
}

func TestAHeaderInAnotherCaseUpdatesTheSameProperties(t *testing.T) {
	base := load(t, "id,phone,Name,name\na,1,,\nb,,B,b\n\nfrom,to,w\na,b,1\n")
	const b = `b{"Name":"B","name":"b"}`
	checkBatches(t, base, batch.Options{}, map[string]string{
		"ID,PHONE,Zip,OP\nc,3,9,ADDED\na,2,,UPDATED": `a{"phone":"2"} ` + b + ` c{"Zip":"9","phone":"3"} a>b{"w":"1"}`,
		"ID,PHONE\na,/FROM,TO,W\na,b,2":              `a ` + b + ` a>b{"w":"2"}`,
		"id,phone,Phone\na,1,2":                      `a{"Phone":"2","phone":"1"} ` + b + ` a>b{"w":"1"}`,
		"id,PHONE\nc,3":                              `a{"phone":"1"} ` + b + ` c{"phone":"3"} a>b{"w":"1"}`,
		"id,label,PHONE\nc,firm,3":                   `a{"phone":"1"} ` + b + ` c:firm{"PHONE":"3"} a>b{"w":"1"}`,
		"id,Name\nb,":                                `a{"phone":"1"} b{"name":"b"} a>b{"w":"1"}`,
		`{"id":"a","Phone":"2"}`:                     `a{"Phone":"2","phone":"1"} ` + b + ` a>b{"w":"1"}`,
	})
}

func TestOverlaysShowWhatTheChangesMake(t *testing.T) {
	for seed := range uint64(20) {
		history := model.NewRandom(seed).History(5)
		overlay := history[0].View()
		for i, want := range history[1:] {
			overlay = batch.Overlay(overlay, model.Diff(history[i], want))
			if err := want.Check(overlay); err != nil {
				t.Fatalf("seed %d, change %d: %v", seed, i+1, err)
			}
		}
	}
}

// Rows that are entered by their hashes alone must still meet the rows with their ids.
func TestALargeFirstLoadKnowsRepeatedEdges(t *testing.T) {
	file := numbered(3000, 3000)
	if g := load(t, file, file, "from,to,op\n7,7,removed\n8,8,removed\n8,8,added"); len(g.Edges) != 2999 {
		t.Errorf("%d edges", len(g.Edges))
	}
	got, _, refusal := batchtest.Apply(t, model.New(), rows(file, "id,from,to\ne,1,2\nf,1,2\ne,2,1"), batch.Options{})
	batchtest.Check(t, `!1 fault…2.csv:4: id "e"`, got, refusal)
}
