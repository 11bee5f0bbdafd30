package tinkerpop

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/testkit/stores"
	"github.com/graphver/graphver/internal/view"
)

var histories = flag.Uint64("histories", 4, "how many random histories to query")

func answer(t *testing.T, text string, params map[string]query.Value, g view.Graph) (results []string, explanation string) {
	plan, err := gremlin.Prepare(text, query.Limits{})
	if err == nil {
		explanation, err = plan.Explain(t.Context(), g, query.Options{Params: params})
	}
	if err == nil {
		err = plan.Run(t.Context(), g, query.Options{Params: params}, func(v query.Value) bool {
			results = append(results, Spell(g, v))
			return true
		})
	}
	if err != nil {
		results = []string{"error: " + err.Error()}
	}
	slices.Sort(results)
	return results, explanation
}

// The reference reads the model with no index and no counter, and asks for paths,
// which turns off merging and the planner's other short cuts.
func TestStoresAgreeOnRandomTraversals(t *testing.T) {
	var runs, answered, pushed int
	for seed := range *histories {
		r := model.NewRandom(seed)
		history := r.History(3)
		holders := append(stores.EveryLayout(t, history), stores.Engine(t, history))
		for range 250 {
			version, drawn := r.IntN(len(history)), RandomTraversal(r)
			want, _ := answer(t, drawn.Start+".sideEffect(path())"+drawn.Rest, drawn.Params, history[version].View())
			if len(want) > 0 && strings.HasPrefix(want[0], "error") {
				t.Fatalf("%s: %s", drawn, want[0])
			}
			for _, store := range holders {
				store.Read(version, func(g view.Graph) {
					got, explanation := answer(t, drawn.String(), drawn.Params, g)
					if !slices.Equal(got, want) {
						t.Fatalf("seed %d, version %d, %s: %s\nwith %s\nwant %.50q\ngot  %.50q\n%s", seed, version, store.Name, drawn, spellParams(drawn), want, got, explanation)
					}
					runs++
					answered += min(len(got), 1)
					pushed += strings.Count(explanation, "In the database:")
				})
			}
		}
	}
	if t.Logf("%d runs, %d with results, %d pushed down", runs, answered, pushed); answered < runs/2 || pushed < runs/2 {
		t.Error("too few runs have results or reach the database")
	}
}

func spellParams(drawn Traversal) (spelled []string) {
	for name, v := range drawn.Params {
		spelled = append(spelled, name+"="+Spell(nil, v))
	}
	slices.Sort(spelled)
	return spelled
}
