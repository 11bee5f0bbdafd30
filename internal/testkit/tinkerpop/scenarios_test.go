package tinkerpop

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/testkit/shared"
	"github.com/graphver/graphver/internal/testkit/stores"
	"github.com/graphver/graphver/internal/view"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// knownDifferences reads the file in which each reason is followed by its scenarios.
func knownDifferences(t *testing.T) map[string]bool {
	text, err := os.ReadFile("testdata/differences.txt")
	must(t, err)
	known := map[string]bool{}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
		if !strings.HasPrefix(paragraph, "# ") {
			t.Fatalf("no reason is given for %s", paragraph)
		}
		for line := range strings.Lines(paragraph) {
			if !strings.HasPrefix(line, "#") {
				known[strings.TrimSpace(line)] = true
			}
		}
	}
	return known
}

// suiteHistory returns a graph of the suite as version 0, and a version 1 that
// a careless read would mix in.
func suiteHistory(t *testing.T, dir, name string) []model.Graph {
	d, err := LoadGraph(t.Context(), dir, name)
	must(t, err)
	first, err := model.New().After(d)
	must(t, err)
	second := first.Clone()
	second.RemoveNode("4")
	return []model.Graph{first, model.NewRandom(1).Next(second)}
}

func TestScenarios(t *testing.T) {
	dir := shared.Data(t, "tinkerpop")
	all, err := ReadScenarios(dir)
	must(t, err)
	docs, err := os.ReadFile("../../../docs/querying.md")
	must(t, err)
	known := knownDifferences(t)
	unseen := maps.Clone(known)
	for _, name := range []string{"modern", "empty", "grateful"} {
		scenarios := slices.DeleteFunc(slices.Clone(all), func(s Scenario) bool { return s.Graph != name || s.Writes })
		history := suiteHistory(t, dir, name)
		holders := []stores.Store{stores.Engine(t, history)}
		if name == "modern" {
			holders = append(holders, stores.EveryLayout(t, history)...)
		}
		for _, store := range holders {
			counts := map[Verdict]int{}
			for _, s := range scenarios {
				counts[judge(t, s, store, known[s.Name])]++
				delete(unseen, s.Name)
			}
			row := fmt.Sprintf("| %s | %d | %d | %d | %d |", name, len(scenarios), counts[Passed], counts[Refused], counts[Different])
			if t.Log(row, store.Name); !strings.Contains(strings.ReplaceAll(string(docs), ",", ""), row) {
				t.Errorf("%s: docs/querying.md lacks the row %s", store.Name, row)
			}
		}
	}
	if len(unseen) > 0 {
		t.Errorf("differences are listed for scenarios that did not run: %v", unseen)
	}
}

// judge counts a listed scenario as different even where a store's order of
// reading happens to give the expected answer.
func judge(t *testing.T, s Scenario, store stores.Store, listed bool) (verdict Verdict) {
	store.Read(0, func(g view.Graph) {
		var why string
		if verdict, why = s.Check(t.Context(), g); listed && verdict != Refused {
			verdict = Different
		} else if verdict == Different {
			t.Errorf("%s: %s\n%s\n%s", store.Name, s.Name, s.Query, why)
		}
	})
	return verdict
}

func TestAWrongGraphFailsScenarios(t *testing.T) {
	dir := shared.Data(t, "tinkerpop")
	all, err := ReadScenarios(dir)
	must(t, err)
	damaged := suiteHistory(t, dir, "modern")[0]
	delete(damaged.Edges, "12")
	different := 0
	for _, s := range all {
		if s.Graph == "modern" && !s.Writes {
			if verdict, _ := s.Check(t.Context(), damaged.View()); verdict == Different {
				different++
			}
		}
	}
	if different < 100 {
		t.Errorf("only %d scenarios notice a missing edge", different)
	}
}
