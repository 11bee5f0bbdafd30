package proxynodes

import (
	"slices"

	"github.com/graphver/graphver/internal/traversal"
)

// Output says which stored names, if any, a woven traversal yields in place of
// the user's.
type Output uint8

// The outputs. A vertex in a result is any one of its node's vertices.
const (
	Unchanged Output = iota
	VertexIDs
	VertexLabels
	EdgeIDs
	EdgeLabels
)

// Weave rewrites steps on the user's graph as steps on the plain graph. It
// returns nil if one of them has no exact equal there.
func (m *Model) Weave(steps []traversal.Step) ([]traversal.Step, Output) {
	w := &weaver{Model: m}
	if !w.add(w.start(steps)) || w.shape == 0 {
		return nil, Unchanged
	}
	return w.steps, w.output
}

// place is the vertex of a node at which a traverser stands. It moves only when
// a step needs another, so that a walk along edges reads no state.
type place uint8

const (
	atEntry place = iota
	atState
	atExit
)

type weaver struct {
	*Model
	steps  []traversal.Step
	shape  traversal.Shape
	at     place
	output Output
}

func (w *weaver) emit(steps ...traversal.Step) { w.steps = append(w.steps, steps...) }

func (w *weaver) branch() *weaver { return &weaver{Model: w.Model, shape: w.shape, at: w.at} }

func (w *weaver) moveTo(to place) {
	if w.shape != traversal.Vertices {
		return
	}
	hop := func(kind traversal.Kind) { w.emit(traversal.Step{Kind: kind, Names: []string{w.tieLabel}}) }
	switch {
	case w.hasProxies():
		for ; w.at < to; w.at++ {
			hop(traversal.Out)
		}
		for ; w.at > to; w.at-- {
			hop(traversal.In)
		}
	case w.at == atState && to != atState:
		hop(traversal.Out)
	case w.at != atState && to == atState:
		hop(traversal.In)
	}
	w.at = to
}

func (w *weaver) anchor(nodeID string) string {
	if w.at == atEntry {
		return w.Entry(nodeID)
	}
	return w.Exit(nodeID)
}

func hasLabel(op traversal.Operator, label string) traversal.Step {
	return traversal.Step{Kind: traversal.HasLabel, Test: traversal.TextTest(op, label)}
}

func where(steps ...traversal.Step) traversal.Step {
	return traversal.Step{Kind: traversal.Where, Branches: [][]traversal.Step{steps}}
}

// start weaves the first step and returns those that are left. Edges are not
// found by id, because a stored id holds more than the user's.
func (w *weaver) start(steps []traversal.Step) []traversal.Step {
	switch first := steps[0]; {
	case first.Kind == traversal.V && len(first.Names) > 0:
		w.startAtIDs(first, steps[1:])
	case first.Kind == traversal.V:
		return w.startAtStates(steps[1:])
	case first.Kind == traversal.E && len(first.Names) == 0:
		w.shape = traversal.Edges
		w.emit(first)
		if w.hasProxies() {
			isProxy := hasLabel(traversal.Eq, proxyLabel)
			w.emit(where(traversal.Step{Kind: traversal.OutV}, isProxy), where(traversal.Step{Kind: traversal.InV}, isProxy))
		} else {
			w.emit(hasLabel(traversal.Neq, stateLabel))
		}
	default:
		return nil
	}
	return steps[1:]
}

func (w *weaver) startAtIDs(first traversal.Step, rest []traversal.Step) {
	next := func(kinds ...traversal.Kind) bool { return len(rest) > 0 && slices.Contains(kinds, rest[0].Kind) }
	w.shape, w.at = traversal.Vertices, atExit
	if next(traversal.In, traversal.InE) {
		w.at = atEntry
	}
	w.emit(first.Renamed(w.anchor))
	// An anchor outlives its node. Any step that follows an edge or a tie proves
	// that the node is in the version; before another, that must be tested.
	if !next(traversal.Out, traversal.OutE, traversal.In, traversal.InE, traversal.Both, traversal.BothE,
		traversal.Has, traversal.HasLabel, traversal.Values, traversal.Label) {
		tied := w.branch()
		tied.moveTo(atState)
		w.emit(where(tied.steps...))
	}
}

// startAtStates tests the state vertices first, where a database can use its
// property indexes, and then follows the ties of those that pass.
func (w *weaver) startAtStates(rest []traversal.Step) []traversal.Step {
	w.shape, w.at = traversal.Vertices, atState
	w.emit(traversal.Step{Kind: traversal.V})
	for len(rest) > 0 && (rest[0].Kind == traversal.Has || rest[0].Kind == traversal.HasLabel) && w.step(rest[0]) {
		rest = rest[1:]
	}
	w.emit(hasLabel(traversal.Neq, w.anchorLabel))
	w.moveTo(atExit)
	return rest
}

func (w *weaver) add(steps []traversal.Step) bool {
	for _, step := range steps {
		if !w.step(step) {
			return false
		}
	}
	return true
}

func (w *weaver) step(step traversal.Step) bool {
	switch step.Kind {
	case traversal.Out, traversal.In, traversal.Both, traversal.OutE, traversal.InE, traversal.BothE:
		return w.shape == traversal.Vertices && w.walk(step)
	case traversal.OutV:
		w.at = atExit
	case traversal.InV:
		w.at = atEntry
	case traversal.Where, traversal.Not, traversal.Union, traversal.Repeat:
		return w.output == Unchanged && w.branches(step)
	case traversal.Is:
		if w.output != Unchanged {
			return false
		}
	case traversal.Count:
		w.output = Unchanged
	case traversal.Dedup, traversal.Limit:
	default:
		return w.shape != traversal.Scalars && w.content(step)
	}
	w.pass(step)
	return true
}

func (w *weaver) pass(step traversal.Step) {
	w.emit(step)
	w.shape = traversal.After(w.shape, []traversal.Step{step})
}

func (w *weaver) walk(step traversal.Step) bool {
	either := func(out, in traversal.Kind) bool {
		return w.branches(traversal.Step{Kind: traversal.Union, Branches: [][]traversal.Step{
			{{Kind: out, Names: step.Names}}, {{Kind: in, Names: step.Names}},
		}})
	}
	meetsTies := !w.hasProxies() && len(step.Names) == 0
	switch step.Kind {
	case traversal.Both:
		return either(traversal.Out, traversal.In)
	case traversal.BothE:
		return either(traversal.OutE, traversal.InE)
	case traversal.Out, traversal.OutE:
		w.moveTo(atExit)
		w.at, meetsTies = atEntry, false
	default:
		w.moveTo(atEntry)
		w.at = atExit
	}
	switch notTie := hasLabel(traversal.Neq, stateLabel); {
	case !meetsTies:
		w.pass(step.Renamed(w.PlainLabel))
	case step.Kind == traversal.In:
		w.emit(step.ByEdges(notTie)...)
	default:
		w.pass(step)
		w.emit(notTie)
	}
	return true
}

// content weaves the steps that read an element's id, label or properties.
func (w *weaver) content(step traversal.Step) bool {
	keys, labels, idOutput, labelOutput := vertexKeys, w.vertexLabels, VertexIDs, VertexLabels
	if w.shape == traversal.Edges {
		keys, labels, idOutput, labelOutput = edgeKeys, w.edgeLabels, EdgeIDs, EdgeLabels
	}
	switch step.Kind {
	case traversal.ID:
		w.output = idOutput
	case traversal.HasID:
		if w.at == atState {
			w.moveTo(atExit)
		}
		if step.Test = step.Test.Renamed(w.anchor); step.Test == nil || w.shape == traversal.Edges {
			return false
		}
	case traversal.HasLabel:
		if step.Test = step.Test.Renamed(labels.escape); step.Test == nil {
			return false
		}
		w.moveTo(atState)
	case traversal.Label:
		w.output = labelOutput
		w.moveTo(atState)
	case traversal.Has, traversal.Values:
		step = step.Renamed(keys.escape)
		step.Key = keys.escape(step.Key)
		w.moveTo(atState)
	default:
		return false
	}
	w.pass(step)
	return true
}

// branches weaves a step that holds traversals. The results of a Union or a
// Repeat must all stand at one place, so that what follows treats them alike.
func (w *weaver) branches(step traversal.Step) bool {
	if step.Kind == traversal.Repeat {
		w.moveTo(atExit)
	}
	end, sources := w.at, step.Branches
	step.Branches = nil
	for i, source := range sources {
		b := w.branch()
		if !b.add(source) || step.Kind == traversal.Union && b.output != Unchanged {
			return false
		}
		if step.Kind == traversal.Union && i == 0 {
			end = b.at
		}
		if step.Kind == traversal.Union || step.Kind == traversal.Repeat {
			b.moveTo(end)
		}
		step.Branches = append(step.Branches, b.steps)
	}
	w.at = end
	w.pass(step)
	return true
}
