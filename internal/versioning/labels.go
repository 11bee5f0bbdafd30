package versioning

import (
	"fmt"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

// labels stores an edge once for each letter whose version has it: under the
// bare letter if it has the default label, else as knows_A. A letter holds no
// underscore, so no label of the user's can be mistaken for either.
type labels struct{}

func storedLabel(plain, letter string) string {
	if plain == graph.DefaultEdgeLabel {
		return letter
	}
	return plain + "_" + letter
}

func splitLabel(stored string) (plain, letter string) {
	cut := strings.LastIndexByte(stored, '_')
	if cut < 0 {
		return graph.DefaultEdgeLabel, stored
	}
	return stored[:cut], stored[cut+1:]
}

func (labels) Validate(slot Slot) error {
	if slot.Letter == "" || strings.ContainsFunc(slot.Letter, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return fmt.Errorf("the labels layout has no place for %s: a label is made of the capitals A to Z", slot)
	}
	return nil
}

func (labels) Name(slot Slot) string { return slot.Letter }

func (labels) Stamp(plain graph.Edge, slot Slot) graphclient.Edge {
	return graphclient.Edge{
		EdgeID: graphclient.EdgeID{Key: plain.ID, Copy: slot.Letter},
		From:   plain.From, To: plain.To, Label: storedLabel(plain.Label, slot.Letter), Properties: plain.Properties,
	}
}

func (l labels) Plain(e graphclient.Edge) graph.Edge {
	return graph.Edge{ID: e.Key, From: e.From, To: e.To, Label: l.PlainLabel(e.Label), Properties: e.Properties}
}

func (labels) PlainLabel(stored string) string {
	plain, _ := splitLabel(stored)
	return plain
}

// Shown goes by the label, as queries do. An edge that is under the letter but
// is not what Stamp makes is shown only in part, so that a repair rewrites it.
func (labels) Shown(e graphclient.Edge, span Span) (some, all bool) {
	plain, letter := splitLabel(e.Label)
	some = letter == span.Letter
	spelt := plain != graph.DefaultEdgeLabel || e.Label == letter
	return some, some && spelt && e.Copy == letter && e.Expired == 0
}

func (labels) Filter(slot Slot, plain []string) (filter graphclient.EdgeFilter) {
	for _, label := range plain {
		filter.Labels = append(filter.Labels, storedLabel(label, slot.Letter))
	}
	return filter
}

func (l labels) Set(m *graphclient.Mutation, span Span, copies []graphclient.Edge, want graph.Edge) {
	stamped, missing := l.Stamp(want, span.Slot), want.ID != ""
	for _, e := range copies {
		if e == stamped {
			missing = false
		} else if e.Copy == span.Letter || Shows(l, e, span.Slot) {
			m.DropEdges = append(m.DropEdges, e)
		}
	}
	if missing {
		m.PutEdges = append(m.PutEdges, stamped)
	}
}

func (l labels) Needed(e graphclient.Edge, keep []Slot) bool {
	return slices.ContainsFunc(keep, func(slot Slot) bool { return Shows(l, e, slot) })
}

func (labels) Weave(steps []traversal.Step, slot Slot) []traversal.Step {
	rename := func(plain string) string { return storedLabel(plain, slot.Letter) }
	underLetter := traversal.Step{Kind: traversal.HasLabel, Test: &traversal.Test{Operator: traversal.Or, Operands: []traversal.Test{
		*traversal.TextTest(traversal.Eq, slot.Letter), *traversal.TextTest(traversal.EndingWith, "_"+slot.Letter),
	}}}
	return rewrite(steps, 0, func(step traversal.Step, in traversal.Shape) []traversal.Step {
		switch step.Kind {
		case traversal.E:
			return []traversal.Step{step, underLetter}
		case traversal.OutE, traversal.InE, traversal.BothE:
			if len(step.Names) == 0 {
				return []traversal.Step{step, underLetter}
			}
			step = step.Renamed(rename)
		case traversal.Out, traversal.In, traversal.Both:
			if len(step.Names) == 0 {
				return step.ByEdges(underLetter)
			}
			step = step.Renamed(rename)
		case traversal.HasLabel:
			if in == traversal.Edges {
				step.Test = step.Test.Renamed(rename)
			}
		default:
		}
		return []traversal.Step{step}
	})
}
