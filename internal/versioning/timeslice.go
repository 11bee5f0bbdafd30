package versioning

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/traversal"
)

// timeslice stamps each edge: version v sees created <= v < expired.
type timeslice struct{}

func (timeslice) Validate(slot Slot) error {
	if slot.Letter != "" || slot.Version < 0 || slot.Version >= Forever {
		return fmt.Errorf("the timeslice layout has no place for %s", slot)
	}
	return nil
}

func (timeslice) Name(slot Slot) string { return strconv.Itoa(int(slot.Version)) }

func (t timeslice) Stamp(plain graph.Edge, slot Slot) graphclient.Edge {
	return graphclient.Edge{
		EdgeID: graphclient.EdgeID{Key: plain.ID, Copy: t.Name(slot)},
		From:   plain.From, To: plain.To, Label: plain.Label, Properties: plain.Properties,
		Created: int32(slot.Version), Expired: Forever,
	}
}

func (timeslice) Plain(e graphclient.Edge) graph.Edge {
	return graph.Edge{ID: e.Key, From: e.From, To: e.To, Label: e.Label, Properties: e.Properties}
}

func (timeslice) PlainLabel(stored string) string { return stored }

func (timeslice) Shown(e graphclient.Edge, span Span) (some, all bool) {
	start := int32(span.Version)
	return max(e.Created, start) < min(e.Expired, span.Until), e.Created <= start && span.Until <= e.Expired
}

func (timeslice) Filter(slot Slot, labels []string) graphclient.EdgeFilter {
	return graphclient.EdgeFilter{Labels: labels, Stamped: true, At: int32(slot.Version)}
}

func (t timeslice) Set(m *graphclient.Mutation, span Span, copies []graphclient.Edge, want graph.Edge) {
	start := int32(span.Version)
	// A copy that ends where the span starts can be stretched. That is how a
	// broken-off version is undone without a trace.
	kept := -1
	for i, e := range copies {
		if e.Created <= start && start <= e.Expired && e.Expired != 0 && t.Plain(e) == want && (kept < 0 || e.Expired > copies[kept].Expired) {
			kept = i
		}
	}
	taken := slices.Clip(copies)
	put := func(plain graph.Edge, from, until int32) {
		e := t.Stamp(plain, Slot{Version: graph.Version(from)})
		e.Copy, e.Expired = freeCopy(e.Copy, taken), until
		m.PutEdges, taken = append(m.PutEdges, e), append(taken, e)
	}
	restamp := func(e graphclient.Edge, expired int32) {
		e.Expired = expired
		m.Restamp = append(m.Restamp, e)
	}
	for i, e := range copies {
		some, all := t.Shown(e, span)
		switch {
		case i == kept && !all:
			restamp(e, span.Until)
		case i == kept || !some:
		case e.Created < start && start > 0:
			restamp(e, start)
		default:
			m.DropEdges = append(m.DropEdges, e)
		}
		if i != kept && some && e.Expired > span.Until {
			put(t.Plain(e), span.Until, e.Expired)
		}
	}
	if kept < 0 && want.ID != "" {
		put(want, start, span.Until)
	}
}

// freeCopy returns name, unless a damaged copy has it already.
func freeCopy(name string, copies []graphclient.Edge) string {
	free := name
	for n := 1; slices.ContainsFunc(copies, func(e graphclient.Edge) bool { return e.Copy == free }); n++ {
		free = name + "." + strconv.Itoa(n)
	}
	return free
}

// Needed always keeps a live edge: the next version is written on top of the
// last one, even if that was rolled back.
func (t timeslice) Needed(e graphclient.Edge, keep []Slot) bool {
	return e.Expired == Forever || slices.ContainsFunc(keep, func(slot Slot) bool { return Shows(t, e, slot) })
}

func (timeslice) Weave(steps []traversal.Step, slot Slot) []traversal.Step {
	version := []graph.Value{graph.Int(int64(slot.Version))}
	during := []traversal.Step{
		{Kind: traversal.Has, Key: graphclient.CreatedKey, Test: &traversal.Test{Operator: traversal.Lte, Values: version}},
		{Kind: traversal.Has, Key: graphclient.ExpiredKey, Test: &traversal.Test{Operator: traversal.Gt, Values: version}},
	}
	return rewrite(steps, 0, func(step traversal.Step, _ traversal.Shape) []traversal.Step {
		switch step.Kind {
		case traversal.E, traversal.OutE, traversal.InE, traversal.BothE:
			return append([]traversal.Step{step}, during...)
		case traversal.Out, traversal.In, traversal.Both:
			return step.ByEdges(during...)
		default:
			return []traversal.Step{step}
		}
	})
}
