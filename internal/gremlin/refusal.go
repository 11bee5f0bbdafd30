package gremlin

import "github.com/graphver/graphver/internal/query"

// refusal unwinds the parser or the lowering, which recurse through every kind
// of argument, to the exported function that began it.
type refusal struct{ err error }

func refuse(err error) { panic(refusal{err}) }

func refuseSyntax(at query.Position, format string, args ...any) {
	refuse(query.Errorf(query.ErrSyntax, at, format, args...))
}

// catchRefusal, when deferred, turns a refusal into *err.
func catchRefusal(err *error) {
	switch caught := recover().(type) {
	case nil:
	case refusal:
		*err = caught.err
	default:
		panic(caught)
	}
}

func checkNesting(depth int, limits query.Limits, at query.Position) {
	if depth > limits.Nesting {
		refuse(query.Errorf(query.ErrLimit, at, "the query nests deeper than the limit of %d", limits.Nesting))
	}
}
