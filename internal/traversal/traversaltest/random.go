package traversaltest

import (
	"maps"
	"slices"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal"
)

// Random draws traversals that mostly name what a graph has.
type Random struct {
	model.Random
	nodeIDs, edgeIDs, nodeLabels, edgeLabels, keys []string
	values                                         []graph.Value
}

// NewRandom returns a source that always draws the same for a seed and a graph.
func NewRandom(seed uint64, g model.Graph) *Random {
	r := &Random{Random: model.NewRandom(seed), values: []graph.Value{graph.Int(7)}}
	note := func(properties graph.Properties) {
		for key, value := range properties.All() {
			if r.keys = append(r.keys, key); value.Kind() != graph.KindList {
				r.values = append(r.values, value)
			}
		}
	}
	r.nodeIDs, r.edgeIDs = slices.Sorted(maps.Keys(g.Nodes)), slices.Sorted(maps.Keys(g.Edges))
	for _, id := range r.nodeIDs {
		r.nodeLabels = append(r.nodeLabels, g.Nodes[id].Label)
		note(g.Nodes[id].Properties)
	}
	for _, id := range r.edgeIDs {
		r.edgeLabels = append(r.edgeLabels, g.Edges[id].Label)
		note(g.Edges[id].Properties)
	}
	return r
}

func (r *Random) name(pool []string) string {
	if len(pool) == 0 || r.IntN(12) == 0 {
		return []string{"Bob", "Alice", "unknown", "state", "A"}[r.IntN(5)]
	}
	return pool[r.IntN(len(pool))]
}

func (r *Random) names(pool []string, n int) (names []string) {
	for range n {
		names = append(names, r.name(pool))
	}
	return names
}

func (r *Random) kind(kinds ...traversal.Kind) traversal.Kind { return kinds[r.IntN(len(kinds))] }

// Traversal draws a whole traversal.
func (r *Random) Traversal() []traversal.Step {
	steps := []traversal.Step{{Kind: traversal.V, Names: r.names(r.nodeIDs, r.IntN(2)*r.IntN(5))}}
	if r.IntN(5) == 0 {
		steps[0] = traversal.Step{Kind: traversal.E, Names: r.names(r.edgeIDs, r.IntN(2)*r.IntN(4))}
	}
	for range r.IntN(5) {
		next := r.step(traversal.After(0, steps), 2)
		if r.IntN(10) == 0 {
			next = traversal.Step{Kind: traversal.Dedup}
		}
		steps = append(steps, next)
	}
	if r.IntN(6) == 0 {
		steps = append(steps, traversal.Step{Kind: traversal.Limit, N: r.Int64N(9)})
	}
	if r.IntN(6) == 0 {
		steps = append(steps, traversal.Step{Kind: traversal.Count})
	}
	return steps
}

func (r *Random) step(in traversal.Shape, depth int) traversal.Step {
	ids, labels := r.nodeIDs, r.nodeLabels
	if in == traversal.Edges {
		ids, labels = r.edgeIDs, r.edgeLabels
	}
	switch roll := r.IntN(20); {
	case in == traversal.Scalars:
		return traversal.Step{Kind: traversal.Is, Test: r.test(r.value)}
	case roll < 3 && depth > 0:
		return r.branching(in, depth-1)
	case roll < 11 && in == traversal.Edges:
		return traversal.Step{Kind: r.kind(traversal.OutV, traversal.InV)}
	case roll < 11:
		return r.walk(traversal.Out, traversal.In, traversal.Both, traversal.OutE, traversal.InE, traversal.BothE)
	case roll < 12:
		return traversal.Step{Kind: traversal.HasID, Test: r.test(func() graph.Value { return graph.Text(r.name(ids)) })}
	case roll < 13:
		return traversal.Step{Kind: traversal.HasLabel, Test: r.test(func() graph.Value { return graph.Text(r.name(labels)) })}
	case roll < 14:
		return traversal.Step{Kind: traversal.Has, Key: r.name(r.keys)}
	case roll < 16:
		return traversal.Step{Kind: traversal.Has, Key: r.name(r.keys), Test: r.test(r.value)}
	case roll < 19:
		return r.valuesStep()
	default:
		return traversal.Step{Kind: r.kind(traversal.ID, traversal.Label)}
	}
}

func (r *Random) valuesStep() traversal.Step {
	return traversal.Step{Kind: traversal.Values, Names: slices.Compact(slices.Sorted(slices.Values(r.names(r.keys, 1+r.IntN(4)))))}
}

func (r *Random) walk(kinds ...traversal.Kind) traversal.Step {
	return traversal.Step{Kind: r.kind(kinds...), Names: slices.Compact(slices.Sorted(slices.Values(r.names(r.edgeLabels, r.IntN(2)*r.IntN(4)))))}
}

func (r *Random) branching(in traversal.Shape, depth int) traversal.Step {
	branch := func() (steps []traversal.Step) {
		for range 1 + r.IntN(2) {
			steps = append(steps, r.step(traversal.After(in, steps), depth))
		}
		return steps
	}
	branchTo := func(out traversal.Shape) []traversal.Step {
		for {
			if steps := branch(); traversal.After(in, steps) == out {
				return steps
			}
		}
	}
	switch first := branch(); r.IntN(4) {
	case 0:
		return traversal.Step{Kind: traversal.Not, Branches: [][]traversal.Step{first}}
	case 1:
		return traversal.Step{Kind: traversal.Union, Branches: [][]traversal.Step{first, branchTo(traversal.After(in, first))}}
	case 2:
		if in == traversal.Vertices {
			return traversal.Step{Kind: traversal.Repeat, Branches: [][]traversal.Step{branchTo(in)}, N: 1 + r.Int64N(3), Emit: r.IntN(3) == 0}
		}
		fallthrough
	default:
		return traversal.Step{Kind: traversal.Where, Branches: [][]traversal.Step{first, branch()}[:1+r.IntN(2)]}
	}
}

func (r *Random) value() graph.Value { return r.values[r.IntN(len(r.values))] }

func (r *Random) test(operand func() graph.Value) *traversal.Test {
	t := &traversal.Test{Operator: traversal.Eq + traversal.Operator(r.IntN(int(traversal.Or)))}
	switch t.Operator {
	case traversal.And, traversal.Or:
		t.Operands = []traversal.Test{*r.test(operand), *r.test(operand)}
	case traversal.Within, traversal.Without:
		for range r.IntN(4) {
			t.Values = append(t.Values, operand())
		}
	case traversal.StartingWith, traversal.EndingWith, traversal.Containing:
		text := []rune(operand().String())
		if t.Operator != traversal.StartingWith {
			text = text[r.IntN(len(text)+1):]
		}
		if t.Operator != traversal.EndingWith {
			text = text[:r.IntN(len(text)+1)]
		}
		t.Values = []graph.Value{graph.Text(string(text))}
	default:
		t.Values = []graph.Value{operand()}
	}
	return t
}
