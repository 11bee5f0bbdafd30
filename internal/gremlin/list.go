package gremlin

import (
	"fmt"
	"slices"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// The complaints of this file are worded as Gremlin's scenarios ask.

func (s call) sequenceArrived(run *query.Run, v value) bool {
	switch {
	case calc.IsSequence(v):
		return true
	case v.IsNull():
		return run.Failf(s.Position, "Incoming traverser for %s step can't be null", s.Name)
	default:
		return run.Failf(s.Position, "%s step can only take an array or an Iterable type for incoming traversers, encountered %s", s.Name, v.Kind())
	}
}

// listComplaint says what is wrong with the argument of a list function, if anything.
func (s call) listComplaint(input, argument value) string {
	computed := isA[*Traversal](s.Args[0])
	switch {
	case input.Kind() == query.KindMap && argument.Kind() != query.KindMap:
		return fmt.Sprintf("merge step expected provided argument to evaluate to a Map, encountered %s", argument.Kind())
	case input.Kind() == query.KindMap || calc.IsSequence(argument):
		return ""
	case s.Name == "merge" && argument.Kind() == query.KindMap && !computed:
		return "merge step type mismatch: expected argument to be Iterable but got Map"
	case computed && argument.IsNull():
		return fmt.Sprintf("traversal argument for %s step must yield an iterable type, not null", s.Name)
	case computed:
		return fmt.Sprintf("traversal argument for %s step must yield an iterable type, encountered %s", s.Name, argument.Kind())
	case argument.IsNull():
		return fmt.Sprintf("Argument provided for %s step can't be null", s.Name)
	default:
		return fmt.Sprintf("%s step can only take an array or an Iterable as an argument, encountered %s", s.Name, argument.Kind())
	}
}

func lowerListFunction(c *chain, s call) {
	other := c.valueOrTraversal(s, s.Args[0])
	c.mapping(s, 0, func(run *query.Run) evaluator {
		evaluate := other.open(run)
		return func(t traverser) (value, bool) {
			mergesMaps := s.Name == "merge" && t.Value.Kind() == query.KindMap
			if !mergesMaps && !s.sequenceArrived(run, t.Value) {
				return value{}, false
			}
			argument, _ := evaluate(t)
			switch complaint := s.listComplaint(t.Value, argument); {
			case complaint != "":
				return value{}, run.Failf(s.Position, "%s", complaint)
			case mergesMaps:
				return calc.Like(t.Value, slices.Concat(calc.Members(t.Value), calc.Members(argument))), true
			case s.Name == "product" && !run.Fits(multiplyBulks(int64(t.Value.Len()), 5*argument.Size())):
				return value{}, false
			default:
				return calc.Combine(s.Name, t.Value.Items(), argument.Items()), true
			}
		}
	}).warm = other.warm
}

func lowerConjoin(c *chain, s call) {
	separator := c.text(s, s.Args[0])
	c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			text, between := textBuilder{run: run}, ""
			for _, item := range t.Value.Items() {
				if !item.IsNull() && run.Tick() {
					text.add(between + item.Format(run.Graph))
					between = separator
				}
			}
			return query.Text(text.String()), s.sequenceArrived(run, t.Value)
		}
	})
}

func lowerReverse(c *chain, s call) {
	c.function(s, func(_ *query.Run, v value) (value, error) { return calc.Reverse(v), nil })
}

func lowerIndex(c *chain, s call) {
	asMap := false
	for _, with := range s.modulators("with") {
		if with.checkCount(len(with.Args), 2, 2); c.text(with, with.Args[0]) != optionIndexer {
			refuse(query.Unsupported(with.Position, "with("+describe(with.Args[0])+") on index()"))
		}
		asMap = c.integer(with, with.Args[1]) == indexAsMap
	}
	c.function(s, func(_ *query.Run, v value) (value, error) {
		var items []value
		for i, member := range calc.Members(v) {
			if place := query.SizedInt(int64(i), 32); asMap {
				items = append(items, place, member)
			} else {
				items = append(items, query.List(member, place))
			}
		}
		if asMap {
			return query.Map(items...), nil
		}
		return query.List(items...), nil
	})
}
