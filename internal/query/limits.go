package query

import (
	"cmp"
	"time"
)

// Limits bound one query. A zero field takes its default.
type Limits struct {
	Timeout time.Duration // of a run; 30 s
	Memory  int64         // estimated bytes that a run holds at once; 512 MiB
	Loops   int           // rounds of one repeat that has no bound of its own; 100,000
	Length  int           // bytes of text; 1 MiB
	Nesting int           // depth of brackets in the text; 64
	Steps   int           // steps or clauses; 10,000
}

// OrDefaults fills in the zero fields.
func (l Limits) OrDefaults() Limits {
	return Limits{
		Timeout: cmp.Or(l.Timeout, 30*time.Second),
		Memory:  cmp.Or(l.Memory, 512<<20),
		Loops:   cmp.Or(l.Loops, 100_000),
		Length:  cmp.Or(l.Length, 1<<20),
		Nesting: cmp.Or(l.Nesting, 64),
		Steps:   cmp.Or(l.Steps, 10_000),
	}
}

// CheckLength refuses a text that is too long.
func (l Limits) CheckLength(text string) error {
	if limit := l.OrDefaults().Length; len(text) > limit {
		return Errorf(ErrLimit, Position{}, "the query is %d bytes long, and the limit is %d; pass long values as parameters", len(text), limit)
	}
	return nil
}

// A value is walked by recursion, so its depth is bounded whatever the Limits.
const (
	maxValueDepth = 1000
	tooDeep       = "collections nest more than 1000 deep"
)
