// Package gremlin reads Gremlin 3.8 and lowers it to a query.Plan.
package gremlin

import "github.com/graphver/graphver/internal/query"

// Traversal is a chain of steps. A whole query starts with those of its source,
// such as withSack, and may end with a terminal such as toList.
type Traversal struct {
	// Source is the name before the first step, such as "g". It is empty in an
	// anonymous traversal.
	Source string
	Steps  []Step
	// words are the bare names in a whole query that were read as Gremlin's own.
	words []string
}

// Step is a step or a modulator, named as in the grammar: "out", "in", "by".
type Step struct {
	Name     string
	Args     []Arg
	Position query.Position
	// opensWhere marks the select that stands for an as() at the start of a where().
	opensWhere bool
}

// Arg is an argument: a Literal, a Variable, a *Predicate, a *Traversal, a
// Collection or a Strategy.
type Arg interface{ isArg() }

// Literal is a constant. A member of an enumeration is a query.Token, named in
// full: "T.id", "Order.desc", "Scope.local", "Direction.OUT", "GType.INT".
// An element is given by its id.
type Literal struct{ Value query.Value }

// Variable is a parameter.
type Variable struct{ Name string }

// Predicate is a P or a TextP, such as "gt" or "containing". The Args of "and",
// "or" and "not" are predicates.
type Predicate struct {
	Name     string
	Args     []Arg
	Position query.Position
}

// Collection is a list, a set or a map that has a Variable in it. A map's keys
// and values alternate.
type Collection struct {
	Kind  query.Kind
	Items []Arg
}

// Strategy is an argument of withStrategies or withoutStrategies, named by its
// class without the package.
type Strategy struct {
	Name    string
	Options map[string]Arg
}

func (Literal) isArg()    {}
func (Variable) isArg()   {}
func (*Predicate) isArg() {}
func (*Traversal) isArg() {}
func (Collection) isArg() {}
func (Strategy) isArg()   {}
