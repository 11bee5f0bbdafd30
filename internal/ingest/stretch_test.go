package ingest_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

func describeRows(t *testing.T, content string) (rows []string) {
	err := ingest.NewReader(batchtest.Files("f.csv", content), ingest.Options{}).Each(t.Context(), func(r *ingest.Row) error {
		rows = append(rows, strings.ReplaceAll(fmt.Sprint(r.Line, r.Table.Edges, r.ID, r.From, r.Label, r.Properties, r.Problem), `\r`, `\n`))
		return nil
	})
	return append(rows, fmt.Sprint(err))
}

// A file with bare CR line ends is never cut into stretches, so it is the reference.
func TestALargeFileIsReadAsIfLineByLine(t *testing.T) {
	oddLines := []string{
		"", "~id,~label,w:Double,note", "alone,,,", "short", "x,p,bad,", "x,p,1.234,", `x,p,"0,5",`, `x,p,1,\N`, "é,p,1,", "\xe9,p,1,", "\nA note,,,",
		"~from,~to,w:Double,note", "x,p,1,\"" + strings.Repeat("a,b,1,c\n", 6000) + `"`, `x,p,1,"a"b`,
	}
	for seed := range uint64(2 * len(oddLines)) {
		random := rand.New(rand.NewPCG(seed, 0))
		lines := []string{"~id,~label,w:Double,note"}
		for i := range 6000 {
			lines = append(lines, fmt.Sprintf([]string{"n%d,a;b,%d,plain", "n%d,p,%d,\"a \"\"b\"\"\nc,d,1,e\""}[random.IntN(20)/19], i, i))
		}
		for _, odd := range []string{oddLines[seed/2], oddLines[random.IntN(len(oddLines))]} {
			lines = slices.Insert(lines, 1+random.IntN(6000), odd)
		}
		content := strings.Join(lines, "\n")
		got, want := describeRows(t, content), describeRows(t, strings.ReplaceAll(content, "\n", "\r"))
		for i := range min(len(got), len(want)) {
			if got[i] != want[i] {
				t.Fatalf("seed %d: got %.200s\nwant %.200s", seed, got[i], want[i])
			}
		}
	}
}
