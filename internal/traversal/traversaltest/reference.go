// Package traversaltest holds what tests of a translator need: the meaning of
// each step, written as plainly as possible, and random traversals.
package traversaltest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal"
)

// Item is a vertex id, an edge or a value.
type Item struct {
	Vertex string
	Edge   graph.Edge
	Value  graph.Value
}

// Bag counts results.
type Bag map[Item]int64

func (b Bag) size() (n int64) {
	for _, bulk := range b {
		n += bulk
	}
	return n
}

// Check returns an error unless got is a right answer for steps on g. A Limit
// must be the last step, or be followed by Count.
func Check(g model.Graph, steps []traversal.Step, got Bag) error {
	want := run(g, steps, nil)
	right := maps.Equal(want, got)
	if last := len(steps) - 1; steps[last].Kind == traversal.Limit {
		all := run(g, steps[:last], nil)
		right = got.size() == want.size()
		for item, bulk := range got {
			right = right && bulk > 0 && bulk <= all[item]
		}
	}
	if !right {
		return fmt.Errorf("want %v, got %v", want, got)
	}
	return nil
}

func run(g model.Graph, steps []traversal.Step, bag Bag) Bag {
	for _, step := range steps {
		bag = apply(g, step, bag)
	}
	return bag
}

func apply(g model.Graph, step traversal.Step, in Bag) Bag {
	out := Bag{}
	switch step.Kind {
	case traversal.V:
		start(g.Nodes, step.Names, func(n graph.Node) { out[Item{Vertex: n.ID}]++ })
	case traversal.E:
		start(g.Edges, step.Names, func(e graph.Edge) { out[Item{Edge: e}]++ })
	case traversal.Count:
		out[Item{Value: graph.Int(in.size())}] = 1
	case traversal.Dedup:
		for item := range in {
			out[item] = 1
		}
	case traversal.Limit:
		for item, bulk := range in {
			if n := min(bulk, step.N-out.size()); n > 0 {
				out[item] = n
			}
		}
	case traversal.Repeat:
		for round := int64(1); round <= step.N; round++ {
			if in = run(g, step.Branches[0], in); step.Emit || round == step.N {
				out.add(in, 1)
			}
		}
	default:
		for item, bulk := range in {
			out.add(from(g, step, item), bulk)
		}
	}
	return out
}

func (b Bag) add(other Bag, times int64) {
	for item, bulk := range other {
		b[item] += bulk * times
	}
}

func start[E graph.Element](elements map[string]E, ids []string, emit func(E)) {
	if len(ids) == 0 {
		ids = slices.Collect(maps.Keys(elements))
	}
	for _, id := range ids {
		if element, ok := elements[id]; ok {
			emit(element)
		}
	}
}

// from returns what a step makes of one item.
func from(g model.Graph, step traversal.Step, item Item) Bag {
	id, label, properties := item.Edge.ID, item.Edge.Label, item.Edge.Properties
	if n, ok := g.Nodes[item.Vertex]; ok {
		id, label, properties = n.ID, n.Label, n.Properties
	}
	out := Bag{}
	keepIf := func(passes bool) {
		if passes {
			out[item] = 1
		}
	}
	gives := func(branch []traversal.Step) bool { return len(run(g, branch, Bag{item: 1})) > 0 }
	switch step.Kind {
	case traversal.OutV:
		out[Item{Vertex: item.Edge.From}] = 1
	case traversal.InV:
		out[Item{Vertex: item.Edge.To}] = 1
	case traversal.HasID:
		keepIf(passes(*step.Test, graph.Text(id)))
	case traversal.HasLabel:
		keepIf(passes(*step.Test, graph.Text(label)))
	case traversal.Has:
		value := properties.Get(step.Key)
		keepIf(!value.IsNull() && (step.Test == nil || passes(*step.Test, value)))
	case traversal.Is:
		keepIf(passes(*step.Test, item.Value))
	case traversal.Where:
		keepIf(slices.ContainsFunc(step.Branches, gives))
	case traversal.Not:
		keepIf(!gives(step.Branches[0]))
	case traversal.Union:
		for _, branch := range step.Branches {
			out.add(run(g, branch, Bag{item: 1}), 1)
		}
	case traversal.Values:
		for key, value := range properties.All() {
			if slices.Contains(step.Names, key) {
				out[Item{Value: value}]++
			}
		}
	case traversal.ID:
		out[Item{Value: graph.Text(id)}] = 1
	case traversal.Label:
		out[Item{Value: graph.Text(label)}] = 1
	default:
		return walk(g, step, id)
	}
	return out
}

func walk(g model.Graph, step traversal.Step, vertex string) Bag {
	out := Bag{}
	is := func(kinds ...traversal.Kind) bool { return slices.Contains(kinds, step.Kind) }
	reach := func(e graph.Edge, far string) {
		if is(traversal.OutE, traversal.InE, traversal.BothE) {
			out[Item{Edge: e}]++
		} else {
			out[Item{Vertex: far}]++
		}
	}
	for _, e := range g.Edges {
		if len(step.Names) > 0 && !slices.Contains(step.Names, e.Label) {
			continue
		}
		if e.From == vertex && !is(traversal.In, traversal.InE) {
			reach(e, e.To)
		}
		if e.To == vertex && !is(traversal.Out, traversal.OutE) {
			reach(e, e.From)
		}
	}
	return out
}

func passes(t traversal.Test, v graph.Value) bool {
	equals := func(operand graph.Value) bool {
		order, ordered := compare(v, operand)
		return ordered && order == 0
	}
	switch t.Operator {
	case traversal.Eq, traversal.Within:
		return slices.ContainsFunc(t.Values, equals)
	case traversal.Neq, traversal.Without:
		return !slices.ContainsFunc(t.Values, equals)
	case traversal.And:
		return !slices.ContainsFunc(t.Operands, func(operand traversal.Test) bool { return !passes(operand, v) })
	case traversal.Or:
		return slices.ContainsFunc(t.Operands, func(operand traversal.Test) bool { return passes(operand, v) })
	case traversal.StartingWith:
		return v.Kind() == graph.KindText && strings.HasPrefix(v.Text(), t.Values[0].Text())
	case traversal.EndingWith:
		return v.Kind() == graph.KindText && strings.HasSuffix(v.Text(), t.Values[0].Text())
	case traversal.Containing:
		return v.Kind() == graph.KindText && strings.Contains(v.Text(), t.Values[0].Text())
	default:
		order, ordered := compare(v, t.Values[0])
		return ordered && map[traversal.Operator]bool{
			traversal.Lt: order < 0, traversal.Lte: order <= 0, traversal.Gt: order > 0, traversal.Gte: order >= 0,
		}[t.Operator]
	}
}

func compare(a, b graph.Value) (order int, ordered bool) {
	if x, y := number(a), number(b); x != nil && y != nil {
		return x.Cmp(y), true
	}
	switch {
	case a.Kind() != b.Kind() || a.Kind() == graph.KindFloat:
		return 0, false
	case a.Kind() == graph.KindTime:
		return a.Time().Compare(b.Time()), true
	case a.Kind() == graph.KindList:
		return 0, a == b
	default:
		return cmp.Compare(a.String(), b.String()), true
	}
}

func number(v graph.Value) *big.Float {
	switch {
	case v.Kind() == graph.KindInt:
		return new(big.Float).SetInt64(v.Int())
	case v.Kind() == graph.KindFloat && !math.IsNaN(v.Float()):
		return big.NewFloat(v.Float())
	default:
		return nil
	}
}
