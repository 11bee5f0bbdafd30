// Package traversal is the part of a query plan that a graph database can run:
// steps that need no path, no labels and no side effects. The planner states a
// query's start in these steps on the user's graph, the layout rewrites them as
// steps on the stored graph, and a back end turns those into SQL or Gremlin.
// Every step means what it means in Gremlin 3.8.
package traversal

import "github.com/graphver/graphver/graph"

// Kind names a step.
type Kind uint8

// The steps, with the fields of Step that each one uses.
const (
	V        Kind = iota + 1 // first step only: vertices with the ids in Names (a repeated id repeats), or all if Names is empty
	E                        // the same for edges
	OutE                     // vertex to edges with the labels in Names, or any label
	InE                      //
	BothE                    //
	Out                      // vertex to adjacent vertices, over the labels in Names, or any label
	In                       //
	Both                     //
	OutV                     // edge to its source
	InV                      // edge to its target
	HasID                    // keeps elements whose id passes Test
	HasLabel                 // keeps elements whose label passes Test
	Has                      // keeps elements that have property Key, and whose value passes Test unless that is nil
	Is                       // keeps values that pass Test
	Where                    // keeps what gives a result in any of Branches; a chain of them is "and"
	Not                      // keeps what gives no result in Branches[0]
	Union                    // the results of all Branches
	Values                   // element to the values under the keys in Names, of which there is at least one
	ID                       // element to its id
	Label                    // element to its label
	Dedup                    // never inside a branch
	Limit                    // the first N results; never inside a branch
	Count                    // never inside a branch
	Repeat                   // runs Branches[0], from vertices to vertices, N >= 1 times; Emit adds the result of every earlier round
)

// Step is one step of a traversal.
type Step struct {
	Kind     Kind
	Names    []string
	Key      string
	Test     *Test
	Branches [][]Step
	N        int64
	Emit     bool
}

// Operator names a test.
type Operator uint8

// Integers and floats compare as numbers. Values of other different kinds are
// unequal and unordered, and so is NaN with anything. Text compares by code
// point. A text operator fails every value that is not text.
const (
	Eq           Operator = iota + 1 // with Values[0]
	Neq                              // the negation of Eq
	Lt                               //
	Lte                              //
	Gt                               //
	Gte                              //
	Within                           // Eq to any of Values, which may be empty
	Without                          // the negation of Within
	StartingWith                     // with Values[0], which is text
	EndingWith                       //
	Containing                       //
	And                              // all of Operands
	Or                               // any of Operands
)

// Test is a condition on one value. No operand is null.
type Test struct {
	Operator Operator
	Values   []graph.Value
	Operands []Test
}

// Shape is what flows out of a step.
type Shape uint8

// The shapes.
const (
	Vertices Shape = iota + 1
	Edges
	Scalars
)

// After returns what flows out of steps when in flows into them. All branches
// of a Union have the same shape.
func After(in Shape, steps []Step) Shape {
	for _, step := range steps {
		switch step.Kind {
		case V, Out, In, Both, OutV, InV, Repeat:
			in = Vertices
		case E, OutE, InE, BothE:
			in = Edges
		case Values, ID, Label, Count:
			in = Scalars
		case Union:
			in = After(in, step.Branches[0])
		default:
		}
	}
	return in
}
