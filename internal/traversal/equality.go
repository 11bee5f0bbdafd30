package traversal

import "github.com/graphver/graphver/graph"

// TextTest returns the test that applies op to one text.
func TextTest(op Operator, text string) *Test {
	return &Test{Operator: op, Values: []graph.Value{graph.Text(text)}}
}

// Renamed returns the test that passes rename(name) exactly if t passes name,
// for a rename that never merges two names. It is nil if t depends on more than
// equality, which is all that such a rename keeps.
func (t *Test) Renamed(rename func(string) string) *Test {
	renamed := &Test{Operator: t.Operator}
	switch t.Operator {
	case Eq, Neq, Within, Without:
		for _, v := range t.Values {
			if v.Kind() == graph.KindText {
				v = graph.Text(rename(v.Text()))
			}
			renamed.Values = append(renamed.Values, v)
		}
	case And, Or:
		for _, operand := range t.Operands {
			r := operand.Renamed(rename)
			if r == nil {
				return nil
			}
			renamed.Operands = append(renamed.Operands, *r)
		}
	default:
		return nil
	}
	return renamed
}

// Renamed returns the step with rename applied to each of its Names.
func (s Step) Renamed(rename func(string) string) Step {
	names := s.Names
	s.Names = nil
	for _, name := range names {
		s.Names = append(s.Names, rename(name))
	}
	return s
}

// ByEdges returns an Out, In or Both step as steps that stop at each edge on
// the way and apply filters to it.
func (s Step) ByEdges(filters ...Step) []Step {
	via := func(edges, end Kind) []Step {
		return append(append([]Step{{Kind: edges, Names: s.Names}}, filters...), Step{Kind: end})
	}
	switch s.Kind {
	case Out:
		return via(OutE, InV)
	case In:
		return via(InE, OutV)
	default:
		return []Step{{Kind: Union, Branches: [][]Step{via(OutE, InV), via(InE, OutV)}}}
	}
}
