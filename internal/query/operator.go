package query

import "github.com/graphver/graphver/internal/traversal"

// Traverser is what flows through a plan, standing for Bulk equal copies. What
// it points to is shared with others and never changed.
type Traverser struct {
	Value Value
	Bulk  int64
	Row   []Value // Cypher's bindings, by slot
	Trail *Trail  // Gremlin's path and step labels, if the query reads them
	Loop  *Loop   // the innermost repeat
	Sack  *Value
}

// Trail is a path, from its last item backwards.
type Trail struct {
	Value  Value
	Labels []string
	Before *Trail
	length int64
}

// Then returns the trail with one more item. A nil Trail is empty.
func (t *Trail) Then(v Value, labels []string) *Trail {
	return &Trail{Value: v, Labels: labels, Before: t, length: t.Len() + 1}
}

// Len returns the number of items.
func (t *Trail) Len() int64 {
	if t == nil {
		return 0
	}
	return t.length
}

// Loop counts the rounds of a repeat.
type Loop struct {
	Name  string
	Count int
	Outer *Loop
}

// Operator is one step of a plan. It is immutable: the state of a run lives in
// the Sink that Open returns.
type Operator interface {
	// Open returns the sink that does the step's work and feeds next.
	Open(run *Run, next Sink) Sink
	// String is the step's line in an explanation.
	String() string
}

// Sink takes the traversers of one run, on one goroutine.
type Sink interface {
	// Push takes a traverser. It returns false if it wants no more, because a
	// limit was reached further on or the run has failed.
	Push(t Traverser) bool
	// Flush ends the input, and is called even after Push returned false. The
	// sink pushes on what it has held back, forgets its state and flushes the
	// next sink. It can then take a new input, as a subquery does for each row.
	Flush()
}

// Translator is an Operator that a database may run in its place.
type Translator interface {
	// Translate returns steps that give the same values, or false. The first
	// operator of a plan starts them with V or E.
	Translate(run *Run) ([]traversal.Step, bool)
}

// Open chains the operators in front of next.
func Open(run *Run, operators []Operator, next Sink) Sink {
	for i := len(operators) - 1; i >= 0; i-- {
		next = operators[i].Open(run, next)
	}
	return next
}

// Each returns a sink with no state, whose push feeds next.
func Each(next Sink, push func(Traverser) bool) Sink { return &each{next, push} }

type each struct {
	next Sink
	push func(Traverser) bool
}

func (s *each) Push(t Traverser) bool { return s.push(t) }
func (s *each) Flush()                { s.next.Flush() }

// SinkFunc is the end of a chain.
type SinkFunc func(Traverser) bool

// Push calls f.
func (f SinkFunc) Push(t Traverser) bool { return f(t) }

// Flush does nothing.
func (SinkFunc) Flush() {}
