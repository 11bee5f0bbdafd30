package syntax

import (
	"slices"

	"github.com/graphver/graphver/graph"
)

// Op is the form of an expression. An operator's Op is its spelling.
type Op string

// The forms of expression, each with the fields that it uses. An argument in
// brackets may be nil.
const (
	Literal   Op = "literal"         // Value
	Parameter Op = "parameter"       // Name
	Variable  Op = "variable"        // Name
	Property  Op = "property access" // Args[0].Name
	HasLabels Op = "label test"      // Args[0]:Names
	List      Op = "list"            // Args
	Map       Op = "map"             // Names[i]: Args[i]
	Index     Op = "subscript"       // container, index
	Slice     Op = "slice"           // list, [from], [to]
	Call      Op = "function call"   // Name in lower case, Distinct, Args; count(*) has no Args
	Case      Op = "CASE"            // [subject], [else], when, then, when, then…

	MapProjection Op = "map projection"     // Args[0] {Names[i]: Args[i+1]}; .* has a nil argument
	Comprehension Op = "list comprehension" // Names[0] IN list, [where], [result]
	Quantifier    Op = "quantifier"         // Name(Names[0] IN list, where)
	Reduce        Op = "reduce()"           // Names[0] IN list, start of Names[1], step

	PatternTest          Op = "pattern predicate"     // Query, a single MATCH
	PatternComprehension Op = "pattern comprehension" // Query, a MATCH and a RETURN
	Exists               Op = "EXISTS subquery"       // Query
	Count                Op = "COUNT subquery"        // Query

	Or             Op = "OR"
	Xor            Op = "XOR"
	And            Op = "AND"
	Not            Op = "NOT"
	Equal          Op = "="
	NotEqual       Op = "<>"
	Less           Op = "<"
	LessOrEqual    Op = "<="
	Greater        Op = ">"
	GreaterOrEqual Op = ">="
	In             Op = "IN"
	StartsWith     Op = "STARTS WITH"
	EndsWith       Op = "ENDS WITH"
	Contains       Op = "CONTAINS"
	Matches        Op = "=~"
	IsNull         Op = "IS NULL"
	IsNotNull      Op = "IS NOT NULL"
	Add            Op = "+"
	Subtract       Op = "-"
	Multiply       Op = "*"
	Divide         Op = "/"
	Modulo         Op = "%"
	Power          Op = "^"
	Negate         Op = "unary -"
	Plus           Op = "unary +"
)

// Expr is an expression. Its Op says which fields are in use.
type Expr struct {
	Pos
	Op       Op
	Name     string
	Names    []string
	Value    graph.Value
	Distinct bool
	Args     []*Expr
	Query    *Query
	// Text is the expression as it was written.
	Text string

	height int
}

// Same reports whether two expressions differ only in their spelling.
func (e *Expr) Same(other *Expr) bool {
	if e == nil || other == nil || e == other {
		return e == other
	}
	return e.Op == other.Op && e.height == other.height && e.Name == other.Name && e.Value == other.Value &&
		e.Distinct == other.Distinct && (e.Query == nil || e.Text == other.Text) &&
		slices.Equal(e.Names, other.Names) && slices.EqualFunc(e.Args, other.Args, (*Expr).Same)
}

// Any reports whether test holds for e or for an expression inside it. It does
// not enter subqueries.
func (e *Expr) Any(test func(*Expr) bool) bool {
	return e != nil && (test(e) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Any(test) }))
}

// Conjuncts returns the operands of a chain of ANDs, or else e alone.
func (e *Expr) Conjuncts() []*Expr {
	switch {
	case e == nil:
		return nil
	case e.Op == And:
		return append(e.Args[0].Conjuncts(), e.Args[1].Conjuncts()...)
	default:
		return []*Expr{e}
	}
}

// ComprehensionColumn names the result of a pattern comprehension. It is not
// UTF-8, so no query can spell it.
const ComprehensionColumn = "\xffitem"
