package objgraph

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/graphver/graphver/internal/cypher"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/objects"
	"github.com/graphver/graphver/internal/query"
)

// The errors that a caller can tell apart with errors.Is.
var (
	// ErrSyntax is a query that is not valid in its language.
	ErrSyntax = query.ErrSyntax
	// ErrUnsupported is a query that uses a part of its language that is not implemented.
	ErrUnsupported = query.ErrUnsupported
	// ErrNoResult is returned by [One] for a query that gives nothing.
	ErrNoResult = errors.New("the query gave no result")
)

// Query is a prepared query. It can run any number of times, on any store.
type Query struct {
	plan    *query.Plan
	columns []string // none in Gremlin
	updates bool
	err     error
}

// Cypher prepares a Cypher query. If the text is at fault, [Query.Err] and every
// run return the error, with its line and column.
func Cypher(text string) *Query {
	statement, err := cypher.CompileStatement(text, query.Limits{})
	if err != nil {
		return &Query{err: err}
	}
	return &Query{plan: statement.Plan, columns: statement.Columns, updates: statement.Updates}
}

// Gremlin is [Cypher] for a Gremlin traversal, which can only read.
func Gremlin(text string) *Query {
	plan, err := gremlin.Prepare(text, query.Limits{})
	return &Query{plan: plan, err: err}
}

// Err returns the fault in the query's text, if it has one.
func (q *Query) Err() error { return q.err }

// Columns returns the names of the columns of a Cypher query, in order.
func (q *Query) Columns() []string { return slices.Clone(q.columns) }

// Params holds a query's parameters by name. A value is nil, a plain value, a
// pointer to a captured struct, a graph.Node or graph.Edge that a query returned,
// or a slice or map of these. It is never read as query text.
type Params map[string]any

// Path is a path in a result. In Cypher, nodes and edges alternate in it.
type Path []any

// All runs a query until it ends or ctx does, and returns each result as a T.
// A query that fails changes nothing.
//
// If T is a map or a struct, it takes a whole Cypher row: a column goes to the
// field with that graph tag or name, in any letter case. Any other T takes the
// only column. A value goes into any type that holds it without loss, and null
// gives the zero value. A node goes into a pointer to its struct, an interface
// that the pointer satisfies, or a graph.Node; an edge into a graph.Edge.
//
// In an empty interface a value is nil, a bool, int64, float64, string, time.Time,
// []any, map[string]any (map[any]any if a key is not text), [Path], graph.Edge,
// the program's own pointer, or a graph.Node for a dynamic node.
func All[T any](ctx context.Context, s *Store, q *Query, params Params) ([]T, error) {
	return collect[T](ctx, s, q, params, false)
}

// One is [All] for a query that must give exactly one result. If it gives none,
// the error is [ErrNoResult].
func One[T any](ctx context.Context, s *Store, q *Query, params Params) (result T, err error) {
	results, err := collect[T](ctx, s, q, params, true)
	if err != nil {
		return result, err
	}
	return results[0], nil
}

// Exec runs a query for its updates. If it fails, it changes nothing.
func (s *Store) Exec(ctx context.Context, q *Query, params Params) error {
	return s.session(q, func(session *objects.Session) error {
		return q.run(ctx, session, params, func(query.Value) error { return nil })
	})
}

func collect[T any](ctx context.Context, s *Store, q *Query, params Params, exactlyOne bool) ([]T, error) {
	var results []T
	err := s.session(q, func(session *objects.Session) error {
		decode, err := decoder{session}.forResults(reflect.TypeFor[T](), q.columns)
		if err != nil {
			return err
		}
		err = q.run(ctx, session, params, func(v query.Value) error {
			if exactlyOne && len(results) > 0 {
				return errors.New("the query gave more than one result")
			}
			results = append(results, *new(T))
			return decode(reflect.ValueOf(&results[len(results)-1]).Elem(), v)
		})
		if err == nil && exactlyOne && len(results) == 0 {
			return ErrNoResult
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

func (s *Store) session(q *Query, f func(*objects.Session) error) error {
	switch {
	case q.err != nil:
		return q.err
	case q.plan == nil:
		return errors.New("the query was not made by Cypher or Gremlin")
	case q.updates:
		return s.objects.Write(f)
	default:
		return s.objects.Read(f)
	}
}

func (q *Query) run(ctx context.Context, session *objects.Session, params Params, each func(query.Value) error) error {
	values, err := encodeParams(session, params)
	if err != nil {
		return err
	}
	var stopped error
	err = q.plan.Run(ctx, session, query.Options{Params: values, Limits: limitsFor(session.Size())}, func(v query.Value) bool {
		stopped = each(v)
		return stopped == nil
	})
	if err != nil {
		return err
	}
	return stopped
}

// limitsFor leaves time to the context. The other limits still end a runaway
// query, and grow with the store so that a walk through all of it fits.
func limitsFor(nodes int) query.Limits {
	const bytesPerNode = 4 << 10
	limits := query.Limits{Timeout: math.MaxInt64}.OrDefaults()
	limits.Loops += nodes
	limits.Memory += int64(nodes) * bytesPerNode
	return limits
}
