package opencypher

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/graphver/graphver/internal/testkit/shared"
)

var otherTCK = flag.String("tck", "", "run the TCK in this `folder`, which holds features/, and report on it")

// tally counts scenarios by Outcome.
type tally [Different + 1]int

func (c tally) row(name string) string {
	return fmt.Sprintf("| %s | %d | %d | %d | %d |", name, c[Passed]+c[Refused]+c[Different], c[Passed], c[Refused], c[Different])
}

// runAll fails the test for a scenario that does not end as listed, or pass if it is not listed.
func runAll(t *testing.T, root string, listed func(Scenario, Outcome) bool) (total tally) {
	scenarios, err := ReadScenarios(root)
	if err != nil || len(scenarios) == 0 {
		t.Fatalf("read %d scenarios: %v", len(scenarios), err)
	}
	byFolder := map[string]tally{}
	for _, s := range scenarios {
		outcome, why := s.Run(t.Context())
		if !listed(s, outcome) {
			t.Errorf("%s: %v", s.Name, why)
		} else if why != nil {
			t.Logf("%s: %v", s.Name, why)
		}
		counts := byFolder[s.Folder]
		counts[outcome]++
		total[outcome]++
		byFolder[s.Folder] = counts
	}
	t.Log("| Folder | Scenarios | Passed | Refused | Different |")
	for _, folder := range slices.Sorted(maps.Keys(byFolder)) {
		t.Log(byFolder[folder].row(folder))
	}
	t.Log(total.row("all"))
	return total
}

func TestTCK(t *testing.T) {
	if *otherTCK != "" {
		runAll(t, *otherTCK, func(_ Scenario, outcome Outcome) bool { return outcome != Different })
		return
	}
	runAll(t, shared.Data(t, "opencypher-tck"), func(_ Scenario, outcome Outcome) bool { return outcome == Passed })
}
