// Package syntax parses Cypher text into a tree. It knows the grammar and
// nothing of scopes, types or graphs.
package syntax

import "github.com/graphver/graphver/internal/view"

// Pos is a byte offset into the query's text.
type Pos int

// Position makes every node that embeds a Pos report it.
func (p Pos) Position() Pos { return p }

// Query is one or more lists of clauses, joined by UNION or UNION ALL.
type Query struct {
	Parts [][]Clause
	// All is set for UNION ALL.
	All bool
}

// Clause is a *Match, *Unwind, *Projection, *Create, *Merge, *Set or *Delete.
type Clause interface {
	Position() Pos
	// Keyword names the clause in messages.
	Keyword() string
}

// Match is MATCH or OPTIONAL MATCH.
type Match struct {
	Pos
	Optional bool
	Patterns []*Pattern
	Where    *Expr
}

// Unwind is UNWIND List AS Variable.
type Unwind struct {
	Pos
	List     *Expr
	Variable string
}

// Projection is WITH or RETURN.
type Projection struct {
	Pos
	Return, Distinct, Star bool
	Items                  []Item
	Order                  []SortKey
	Skip, Limit, Where     *Expr
}

// Item is one column of a projection. Without an alias, its name is its text.
type Item struct {
	Expr    *Expr
	Name    string
	Aliased bool
}

// SortKey is one part of ORDER BY.
type SortKey struct {
	Expr       *Expr
	Descending bool
}

// Create is CREATE.
type Create struct {
	Pos
	Patterns []*Pattern
}

// Merge is MERGE with its ON CREATE and ON MATCH actions.
type Merge struct {
	Pos
	Pattern           *Pattern
	OnCreate, OnMatch []Assignment
}

// Set is SET or REMOVE.
type Set struct {
	Pos
	Remove      bool
	Assignments []Assignment
}

// AssignmentKind tells the forms of SET and REMOVE apart.
type AssignmentKind uint8

// The forms of assignment. REMOVE n.key is SetProperty with a null value.
const (
	SetProperty   AssignmentKind = iota // Target.Key = Value
	SetProperties                       // Target = Value
	AddProperties                       // Target += Value
	AddLabels                           // SET Target:Labels
	RemoveLabels                        // REMOVE Target:Labels
)

// Assignment is one item of SET or REMOVE.
type Assignment struct {
	Kind          AssignmentKind
	Target, Value *Expr
	Key           string
	Labels        []string
}

// Delete is DELETE or DETACH DELETE.
type Delete struct {
	Pos
	Detach  bool
	Targets []*Expr
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

// Keyword implements Clause.
func (c *Match) Keyword() string { return either(c.Optional, "OPTIONAL MATCH", "MATCH") }

// Keyword implements Clause.
func (*Unwind) Keyword() string { return "UNWIND" }

// Keyword implements Clause.
func (c *Projection) Keyword() string { return either(c.Return, "RETURN", "WITH") }

// Keyword implements Clause.
func (*Create) Keyword() string { return "CREATE" }

// Keyword implements Clause.
func (*Merge) Keyword() string { return "MERGE" }

// Keyword implements Clause.
func (c *Set) Keyword() string { return either(c.Remove, "REMOVE", "SET") }

// Keyword implements Clause.
func (c *Delete) Keyword() string { return either(c.Detach, "DETACH DELETE", "DELETE") }

// Shortest tells whether a pattern asks only for the shortest paths.
type Shortest uint8

// A plain pattern, shortestPath(…) and allShortestPaths(…).
const (
	EveryPath Shortest = iota
	OneShortest
	AllShortest
)

// Pattern is a chain of nodes, in which Rels[i] joins Nodes[i] to Nodes[i+1].
type Pattern struct {
	Pos
	Variable string
	Shortest Shortest
	Nodes    []*Element
	Rels     []*Rel
}

// Element is a node pattern, or what a relationship pattern shares with one.
type Element struct {
	Pos
	Variable string
	// Labels are all required of a node. A relationship has any one of them.
	Labels []string
	// Properties is a Map, a Parameter or nil.
	Properties *Expr
}

// PropertyTests returns variable.key = value for each property of the pattern. Their text has shown for the variable.
func (e *Element) PropertyTests(variable, shown string) (tests []*Expr) {
	if e.Properties == nil {
		return nil
	}
	subject := &Expr{Pos: e.Pos, Op: Variable, Name: variable, Text: shown}
	for i, key := range e.Properties.Names {
		wanted, property := e.Properties.Args[i], &Expr{Pos: e.Pos, Op: Property, Name: key, Args: []*Expr{subject}}
		tests = append(tests, &Expr{Pos: wanted.Pos, Op: Equal, Args: []*Expr{property, wanted}, Text: shown + "." + key + " = " + wanted.Text})
	}
	return tests
}

// Unbounded is the Max of a relationship pattern with no upper bound.
const Unbounded = 1<<31 - 1

// Rel is a relationship pattern.
type Rel struct {
	Element
	// Direction is as seen from the node on the left.
	Direction view.Direction
	VarLength bool
	Min, Max  int
}

// Elements returns the nodes and relationships in the order of the text.
func (p *Pattern) Elements() []*Element {
	elements := []*Element{p.Nodes[0]}
	for i, rel := range p.Rels {
		elements = append(elements, &rel.Element, p.Nodes[i+1])
	}
	return elements
}
