package query

import (
	"context"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/testkit/model"
	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

func TestKeys(t *testing.T) {
	a, b := Text("a"), Text("b")
	classes := [][]Value{
		{{}}, {Bool(true)}, {Int(1), SizedInt(1, 8)}, {Float(1), Float32(1)}, {Float(math.NaN()), Float(-math.NaN())},
		{a}, {Token("a")}, {Text("ab")}, {List(a, b)}, {List(b, a)}, {List(List(a), b)}, {List(List(a, b))}, {Path([]Value{a, b}, nil)},
		{Set(a, b), Set(b, a, b)}, {Map(a, b, b, a), Map(b, b, a, b, b, a)}, {Map(a, a, b, b)}, {Entry(a, b)},
		{Element(view.NodeRef(1))}, {Element(view.EdgeRef(1))},
		{Property(view.NodeRef(1), "k", a)}, {Property(view.NodeRef(2), "k", a)},
		{Property(view.EdgeRef(1), "k", a), Property(view.EdgeRef(2), "k", a)}, {Property(view.EdgeRef(1), "k", b)},
	}
	var index, nested Index
	for want, class := range classes {
		for _, v := range class {
			got, _ := index.Add(v)
			if inList, _ := nested.Add(List(v)); got != want || inList != want {
				t.Fatalf("a %s of class %d has the key of class %d, and in a list of %d", v.Kind(), want, got, inList)
			}
		}
	}
}

func TestStoredValuesComeBack(t *testing.T) {
	r := model.NewRandom(1)
	for range 200 {
		want := r.Value()
		var parsed Value
		err := json.Unmarshal(Stored(want).AppendJSON(nil, nil), &parsed)
		if got, ok := parsed.Storable(); got != want || !ok || err != nil {
			t.Fatalf("got %v (%v), want %v", got, err, want)
		}
	}
	for _, text := range []string{"9223372036854775808", `{"$datetime":3}`, strings.Repeat("[", 2000) + strings.Repeat("]", 2000)} {
		if err := json.Unmarshal([]byte(text), new(Value)); err == nil {
			t.Errorf("%.30s was accepted", text)
		}
	}
}

func TestDetachedValuesNeedNoGraph(t *testing.T) {
	g := model.NewRandom(2).History(1)[0].View()
	var pairs []Value
	for node := range g.Nodes() {
		pairs = append(pairs, Text(g.ID(node)), Element(node))
	}
	for edge := range g.Edges() {
		from, _ := g.Ends(edge)
		pairs = append(pairs, Element(edge), Path([]Value{Element(from), Property(from, "k", Int(1))}, nil))
	}
	live := Map(pairs...)
	detached := live.Detach(g)
	if got, want := string(detached.AppendJSON(nil, nil)), string(live.AppendJSON(nil, g)); got != want || live.Len() <= indexAbove {
		t.Errorf("got %s, want %s", got, want)
	}
	if found, _ := detached.Get(pairs[len(pairs)-2]); found.Key() != pairs[len(pairs)-1].Key() {
		t.Errorf("a look-up in the detached map gives %s", found.Format(nil))
	}
}

// pair is an operator that translates to two steps.
type pair struct{}

func (pair) Open(_ *Run, next Sink) Sink             { return next }
func (pair) String() string                          { return "pair" }
func (pair) Translate(*Run) ([]traversal.Step, bool) { return make([]traversal.Step, 2), true }

// upTo is a database that runs at most so many steps.
type upTo struct {
	view.Graph
	steps int
}

func (u upTo) Push(steps []traversal.Step) view.Pushed       { return upTo{steps: min(u.steps, len(steps))} }
func (u upTo) Steps() int                                    { return u.steps }
func (u upTo) Explain() string                               { return strings.Repeat("step ", u.steps) }
func (upTo) Run(context.Context, func(view.Item) bool) error { return nil }

func TestPushdownNeverSplitsAnOperator(t *testing.T) {
	plan := Plan{Operators: []Operator{pair{}, pair{}, pair{}}, Pushable: 2}
	for most, want := range map[int]int{1: 0, 2: 2, 3: 2, 6: 4} {
		if text, err := plan.Explain(t.Context(), upTo{steps: most}, Options{}); strings.Count(text, "step") != want || err != nil {
			t.Errorf("with room for %d steps, want %d pushed, got\n%s%v", most, want, text, err)
		}
	}
}
