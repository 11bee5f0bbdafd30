package workload

import (
	"slices"
	"strconv"
	"strings"
)

// Totals sums up a whole version.
type Totals struct {
	Nodes   float64 `json:"nodes"`
	Edges   float64 `json:"edges"`
	Ages    float64 `json:"ages"`
	Weights float64 `json:"weights"`
}

func (g *model) totals() (t Totals) {
	for _, n := range g.nodes {
		if !n.removed {
			t.Nodes++
			t.Ages += float64(n.age)
			t.Edges += float64(len(n.out))
		}
		for _, e := range n.out {
			t.Weights += float64(e.weight) / eighths
		}
	}
	return t
}

// Read is a kind of query that starts at one node.
type Read string

// The reads give the node's name, the ids that it points at, and the number of
// paths of two edges that leave it.
const (
	Lookup  Read = "lookup"
	OneHop  Read = "one_hop"
	TwoHops Read = "two_hops"
)

// Reads lists every kind.
var Reads = []Read{Lookup, OneHop, TwoHops}

// probes returns the ids of nodes spread evenly over the first load. Some are
// updated later, and some removed.
func (g *model) probes(count int) []string {
	count = min(count, g.first)
	ids := make([]string, count)
	for i := range ids {
		ids[i] = id(int32(i * (g.first / count)))
	}
	return ids
}

// Answer is the one form in which results are compared.
func Answer(results []string) string { return strings.Join(slices.Sorted(slices.Values(results)), ",") }

// answers returns what a read gives now for each of the probes.
func (g *model) answers(read Read, probes []string) []string {
	answers := make([]string, len(probes))
	for i, probe := range probes {
		n, _ := strconv.Atoi(probe[1:])
		answers[i] = Answer(g.results(read, int32(n)))
	}
	return answers
}

func (g *model) results(read Read, n int32) (results []string) {
	paths := 0
	for _, e := range g.nodes[n].out {
		results = append(results, id(e.to))
		paths += len(g.nodes[e.to].out)
	}
	switch {
	case read == TwoHops:
		return []string{strconv.Itoa(paths)}
	case read == Lookup && !g.nodes[n].removed:
		return []string{g.name(n)}
	default:
		return results
	}
}
