// Package cypher checks Cypher queries and lowers them to the plans of package query.
//
// Each variable has a slot in the traverser's row. Rows flow depth first and
// only one operator writes a given slot, so operators write in place, and
// whichever holds a row back takes a copy.
package cypher

import (
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// Compile returns the plan of a query that only reads. Each result is a map
// from column to value, in the order of the columns.
func Compile(text string, limits query.Limits) (*query.Plan, error) {
	statement, err := compile(text, limits, false)
	if err != nil {
		return nil, err
	}
	return statement.Plan, nil
}

// Statement is a query that may write.
type Statement struct {
	Plan *query.Plan
	// Columns is empty if there is no RETURN.
	Columns []string
	// Updates tells that the plan must run on a Graph that is a Mutator.
	Updates bool
}

// CompileStatement is Compile with the updating clauses allowed.
func CompileStatement(text string, limits query.Limits) (*Statement, error) {
	return compile(text, limits, true)
}

// Mutator is a view.Graph that a statement can change. Its reads show each
// change at once. After a run that failed, its owner undoes the changes.
type Mutator interface {
	CreateNode(labels []string, properties graph.Properties) (view.Ref, error)
	CreateEdge(from, to view.Ref, label string, properties graph.Properties) (view.Ref, error)
	// SetProperty removes the property if value is null.
	SetProperty(element view.Ref, key string, value graph.Value) error
	SetLabels(node view.Ref, labels []string) error
	// Delete takes an element out of scans and hops, and may be repeated. The
	// edges of a deleted node stay until they are deleted too.
	Delete(element view.Ref) error
	Deleted(element view.Ref) bool
}

// Error is a query.Error with openCypher's name for the fault, such as
// UndefinedVariable.
type Error struct {
	Code  string
	cause *query.Error
}

func (e *Error) Error() string { return e.cause.Error() }

// Unwrap returns the *query.Error.
func (e *Error) Unwrap() error { return e.cause }

// The codes that several checks share.
const (
	alreadyBound        = "VariableAlreadyBound"
	ambiguousAggregate  = "AmbiguousAggregationExpression"
	invalidAggregation  = "InvalidAggregation"
	invalidComposition  = "InvalidClauseComposition"
	invalidType         = "InvalidArgumentType"
	invalidValue        = "InvalidArgumentValue"
	negativeArgument    = "NegativeIntegerArgument"
	nonConstant         = "NonConstantExpression"
	outOfRange          = "NumberOutOfRange"
	deletedEntityAccess = "DeletedEntityAccess"
	readOnly            = "ReadOnly" // ours, for query.ErrReadOnly
)

func compile(text string, limits query.Limits, writable bool) (*Statement, error) {
	if err := limits.CheckLength(text); err != nil {
		return nil, err
	}
	var statement *Statement
	tree, fault := syntax.Parse(text, limits.OrDefaults().Nesting)
	if fault == nil {
		c := &compiler{program: &program{text: text}, scope: scope{}, writable: writable, stepLimit: limits.OrDefaults().Steps}
		fault = syntax.Catch(func() { statement = c.statement(tree) })
	}
	if fault != nil {
		return nil, newError(text, fault, query.ErrSyntax)
	}
	return statement, nil
}

// newError gives a fault its line and column, and class unless its code has one.
func newError(text string, fault *syntax.Error, class error) *Error {
	at := query.PositionAt(text, int(fault.Pos))
	switch fault.Code {
	case syntax.Unsupported:
		return &Error{fault.Code, query.Unsupported(at, fault.Message)}
	case readOnly:
		return &Error{fault.Code, query.ReadOnly(at, fault.Message)}
	case syntax.OverLimit:
		class = query.ErrLimit
	}
	return &Error{fault.Code, query.Errorf(class, at, "%s", fault.Message)}
}
