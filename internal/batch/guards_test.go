package batch_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/testkit/model"
)

// numbered returns a file of so many nodes, and loops on the first of them.
func numbered(nodes, edges int) string {
	var file strings.Builder
	file.WriteString("id\n")
	for i := range nodes {
		fmt.Fprintln(&file, i)
	}
	file.WriteString("\nfrom,to\n")
	for i := range edges {
		fmt.Fprintf(&file, "%d,%[1]d\n", i)
	}
	return file.String()
}

func percent(text string) (p batch.Percent) {
	_ = p.Set(text)
	return p
}

func allowance(text string) (a batch.Allowance) {
	_ = a.Set(text)
	return a
}

func TestGuardsOnASnapshot(t *testing.T) {
	large, small := load(t, numbered(1000, 100)), load(t, numbered(900, 100))
	for _, c := range []struct {
		base         model.Graph
		nodes, edges int
		guards       batch.Guards
		refusal      string
	}{
		{large, 800, 80, batch.Guards{}, ""},
		{large, 799, 100, batch.Guards{}, "--max-removed: removes 201 of 1000 nodes (20.1%); the limit is 20%"},
		{large, 1000, 79, batch.Guards{}, "--max-removed: removes 21 of 100 edges (21%); the limit is 20%"},
		{large, 0, 0, batch.Guards{Force: true}, ""},
		{large, 500, 50, batch.Guards{MaxRemoved: percent("50")}, ""},
		{small, 1, 0, batch.Guards{}, ""},
		{small, 0, 0, batch.Guards{}, "--min-nodes: leaves 0 nodes; the limit is at least 1"},
		{small, 899, 100, batch.Guards{MaxRemoved: percent("0%")}, "--max-removed: removes 1 of 900 nodes (0.11%); the limit is 0%"},
		{small, 900, 111, batch.Guards{MaxAdded: percent("10")}, "--max-added: adds 11 of 100 edges (11%); the limit is 10%"},
		{small, 5, 0, batch.Guards{MinNodes: 5}, ""},
		{model.New(), 4, 0, batch.Guards{MinNodes: 5, MaxAdded: percent("1")}, "--min-nodes: leaves 4 nodes; the limit is at least 5"},
	} {
		_, _, err := batchtest.Apply(t, c.base, rows(numbered(c.nodes, c.edges)), batch.Options{Full: true, Guards: c.guards})
		if (err == nil) != (c.refusal == "") || err != nil && !strings.HasSuffix(err.Error(), "overrides)\n  "+c.refusal) {
			t.Errorf("%d nodes and %d edges under %+v: %v\nwant %s", c.nodes, c.edges, c.guards, err, c.refusal)
		}
	}
}

func TestAGuardCountsTheEdgesThatGoWithANode(t *testing.T) {
	checkBatches(t, load(t, smallGraph), batch.Options{Guards: batch.Guards{MaxRemoved: percent("50")}}, map[string]string{
		"id,op\na,removed": "!removes 1 of 1 edges (100%)",
	})
}

func TestARefusalHasTheFirstFaultsInOrderAndTheCount(t *testing.T) {
	_, _, err := batchtest.Apply(t, model.New(), rows("from,to\na,b\n", "id,n:Int\n"+strings.Repeat("c,x\n", 50)), batch.Options{})
	refusal, ok := errors.AsType[*batch.Refusal](err)
	if !ok || refusal.Count != 51 || len(refusal.Faults) != 20 || refusal.Faults[0].File != "1.csv" || refusal.Faults[19].Line != 20 {
		t.Errorf("got %v", err)
	}
}

func TestMaxRejects(t *testing.T) {
	const files = "id,n:Int\na,1\nb,x/from,to\na,a\na,b"
	for limit, want := range map[string]string{
		"2": `a{"n":1} a>a`, "50%": `a{"n":1} a>a`, "1": "!--max-rejects: 2 of 4 rows are bad (50%); the limit is 1", "49.9%": "!the limit is 49.9%",
	} {
		checkBatches(t, model.New(), batch.Options{MaxRejects: allowance(limit), Guards: batch.Guards{Force: true}}, map[string]string{files: want})
	}
	checkBatches(t, load(t, smallGraph), batch.Options{Full: true, MaxRejects: allowance("9")}, map[string]string{
		"id,x:Int\na,bad\nb,3/id,from,to,w:Int\ne,a,b,bad": `a{"x":"1","y":"2"} b{"x":3} e=a>b`, // a row left out removes nothing
		"id\na\n\"b": "!never closes",
	})

	var rejects bytes.Buffer
	_, result, err := batchtest.Apply(t, model.New(), rows(strings.Split(files, "/")...), batch.Options{MaxRejects: allowance("2"), Rejects: &rejects})
	const want = `{"file":"1.csv","line":3,"id":"b","reason":"column \"n\": \"x\" is not a 64-bit integer","text":"b,x"}
{"file":"2.csv","line":3,"id":"a|edge|b","reason":"the edge runs to node \"b\", whose row is rejected","row":{"type":"edge","op":"upsert","from":"a","to":"b","properties":{}}}
`
	if err != nil || result.Rejected != 2 || rejects.String() != want {
		t.Errorf("got %+v, %v and\n%s", result, err, rejects.String())
	}
}
