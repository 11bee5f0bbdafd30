package search

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/journal"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
	"github.com/graphver/graphver/internal/testkit/model"
)

func newIndex(t *testing.T, d *memdeploy.Deployment) Index {
	return Index{Path: filepath.Join(t.TempDir(), "a ?#%b", "search.db"), Journal: journal.New(d.Blobs)}
}

func find(t *testing.T, x Index, d *memdeploy.Deployment, q Query) (ids []string) {
	t.Helper()
	nodes, err := x.Search(t.Context(), d.Current(), q)
	if err != nil {
		t.Fatalf("%+v: %v", q, err)
	}
	for _, n := range nodes {
		if g, known := d.Graphs[q.Version]; known && g.Nodes[n.ID] != n {
			t.Fatalf("%+v: found %v, and the version has %v", q, n, g.Nodes[n.ID])
		}
		ids = append(ids, n.ID)
	}
	slices.Sort(ids)
	return ids
}

func TestWordsAreOnlyText(t *testing.T) {
	d := memdeploy.New(t, 3)
	d.Ingest("people", `{"id":"a","properties":{"name":"Zoë O'Neil","city":"New York","age":41}}
{"id":"b","properties":{"name":"Rock AND roll","tags":["jazz","NEAR"]}}
{"id":"c","properties":{"name":"Ann York","mail":"ann@example.org"}}
{"id":"york"}`)
	x := newIndex(t, d)
	for text, want := range map[string]string{
		"york": "a c", "ZOE york": "a", "o'neil": "a", "41": "a", "jazz": "b", "AND": "b", "NEAR(": "b", "ann@example.org": "c",
		`"york`: "a c", "york - ann": "c", "yor*": "", "zoe OR ann": "", "name": "", "text:york": "", "'; DROP TABLE states; --": "",
	} {
		if got := strings.Join(find(t, x, d, Query{Text: text}), " "); got != want {
			t.Errorf("%q finds %q, want %q", text, got, want)
		}
	}
	if got := find(t, x, d, Query{Text: "yo", Prefix: true}); len(got) != 2 {
		t.Errorf("the prefix finds %q", got)
	}
	if got := find(t, x, d, Query{Text: "york", Limit: 1}); len(got) != 1 {
		t.Errorf("the limit leaves %q", got)
	}
	if _, err := x.Search(t.Context(), d.Current(), Query{Text: " *"}); !errors.Is(err, ErrNoWords) {
		t.Errorf("no words: %v", err)
	}
	if _, err := x.Search(t.Context(), d.Current(), Query{Text: "york", Version: 1}); !errors.Is(err, datastore.ErrNotReadable) {
		t.Errorf("an unknown version: %v", err)
	}
}

var colours = []string{"red", "green", "blue"}

func recoloured(random model.Random, g model.Graph, round int) model.Graph {
	g = g.Clone()
	g.RemoveNode(random.NodeID())
	for _, id := range []string{random.NodeID(), random.NodeID(), "always"} {
		text := fmt.Sprint(colours[random.IntN(len(colours))], " ", round)
		g.Nodes[id] = graph.Node{ID: id, Label: "thing", Properties: graph.NewProperties(graph.Property{Key: "colour", Value: graph.Text(text)})}
	}
	return g
}

func TestAnswersAtEveryVersionThroughRollbacksAndGaps(t *testing.T) {
	for seed := range uint64(3) {
		random, d := model.NewRandom(seed), memdeploy.New(t, 4)
		x, head := newIndex(t, d), d.Publish(recoloured(random, model.New(), -1))
		for round := range 60 {
			readable := d.Current().Readable()
			some := readable[random.IntN(len(readable))].Version
			switch random.IntN(12) {
			case 0:
				d.Trim()
			case 1, 2:
				d.Rollback(some)
				head = some
			case 3, 4, 5, 6:
				colour := colours[random.IntN(len(colours))]
				var want []string
				for id, n := range d.Graphs[some].Nodes {
					if strings.HasPrefix(n.Properties.Get("colour").String(), colour) {
						want = append(want, id)
					}
				}
				slices.Sort(want)
				if got := find(t, x, d, Query{Text: colour, Version: some}); !slices.Equal(got, want) {
					t.Fatalf("seed %d, round %d: %s in version %d is %q, want %q", seed, round, colour, some, got, want)
				}
			default:
				head = d.Publish(recoloured(random, d.Graphs[head], round))
			}
		}
	}
}

func TestTheIndexIsOnlyACache(t *testing.T) {
	first, second := memdeploy.New(t, 3), memdeploy.New(t, 3)
	first.Ingest("first", `{"id":"a","word":"same"}`)
	second.Ingest("second", `{"id":"b","word":"same"}`)
	x := newIndex(t, first)
	find(t, x, first, Query{Text: "same"})
	first.JournalDown.Store(true)
	if got := find(t, x, first, Query{Text: "same"}); !slices.Equal(got, []string{"a"}) {
		t.Errorf("without the journal it finds %q", got)
	}
	x.Journal = journal.New(second.Blobs)
	if got := find(t, x, second, Query{Text: "same"}); !slices.Equal(got, []string{"b"}) {
		t.Errorf("for another store it finds %q", got)
	}
	if err := os.WriteFile(x.Path, []byte(strings.Repeat("rubbish", 1000)), 0o666); err != nil {
		t.Fatal(err)
	}
	if got := find(t, x, second, Query{Text: "same"}); !slices.Equal(got, []string{"b"}) {
		t.Errorf("after damage it finds %q", got)
	}
}
