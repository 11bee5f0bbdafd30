package batch

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/graphver/graphver/internal/delta"
)

// Unless MaxRemoved is set, a snapshot of a graph with more elements than
// guardedSize may remove defaultMaxRemoved percent of its nodes or edges.
const (
	guardedSize       = 1000
	defaultMaxRemoved = 20
)

// Guards are limits on what a batch may do to the graph.
type Guards struct {
	// MaxRemoved (--max-removed) and MaxAdded (--max-added) limit the change as a
	// share of the nodes, and of the edges, that the graph had.
	MaxRemoved, MaxAdded Percent
	// MinNodes (--min-nodes) is the fewest nodes that the graph may be left with.
	MinNodes int64
	// Force (--force) lets a batch through that fails these guards.
	Force bool
}

// Check is one guard's measured value beside its limit.
type Check struct {
	Guard    string `json:"guard"`
	Measured string `json:"measured"`
	Limit    string `json:"limit"`
	Passed   bool   `json:"passed"`
}

// String returns the check as one line.
func (c Check) String() string {
	return fmt.Sprintf("--%s: %s; the limit is %s", c.Guard, c.Measured, c.Limit)
}

// Run measures a change against every guard that applies to it. It returns a
// *Refusal as well if one fails and Force is not set.
func (g Guards) Run(before delta.Summary, d *delta.Delta, snapshot bool) ([]Check, error) {
	checks := g.measure(before, d.Nodes.Counts(), d.Edges.Counts(), snapshot)
	for _, check := range checks {
		if !check.Passed && !g.Force {
			return checks, &Refusal{Checks: checks}
		}
	}
	return checks, nil
}

func (g Guards) measure(before delta.Summary, nodes, edges delta.Counts, snapshot bool) []Check {
	var checks []Check
	measure := func(guard string, limit Percent, verb, what string, part, whole int64) {
		// A first load is no percentage of anything.
		if limit.given && whole > 0 {
			measured := fmt.Sprintf("%s %d of %d %s (%s)", verb, part, whole, what, percentage(part, whole))
			checks = append(checks, Check{guard, measured, limit.String(), limit.allows(part, whole)})
		}
	}
	maxRemoved := g.MaxRemoved
	if !maxRemoved.given && snapshot && before.Nodes+before.Edges > guardedSize {
		maxRemoved = Percent{defaultMaxRemoved, true}
	}
	measure("max-removed", maxRemoved, "removes", "nodes", nodes.Removed, before.Nodes)
	measure("max-removed", maxRemoved, "removes", "edges", edges.Removed, before.Edges)
	measure("max-added", g.MaxAdded, "adds", "nodes", nodes.Added, before.Nodes)
	measure("max-added", g.MaxAdded, "adds", "edges", edges.Added, before.Edges)

	minNodes := g.MinNodes
	if minNodes == 0 && snapshot && before.Nodes > 0 && !g.MaxRemoved.given {
		minNodes = 1 // an export that came out empty must not empty even a small graph
	}
	if left := before.Nodes + nodes.Added - nodes.Removed; g.MinNodes > 0 || left < minNodes {
		checks = append(checks, Check{"min-nodes", fmt.Sprintf("leaves %d nodes", left), "at least " + strconv.FormatInt(minNodes, 10), left >= minNodes})
	}
	return checks
}

func percentage(part, whole int64) string {
	digits := strconv.FormatFloat(float64(part)*100/float64(max(whole, 1)), 'f', 2, 64)
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + "%"
}
