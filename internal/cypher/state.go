package cypher

import (
	"fmt"
	"slices"
	"time"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

// program is what all the operators of one statement share.
type program struct {
	text       string
	width      int // slots in a row
	subqueries int
	updates    bool
}

// state is one run of a program.
type state struct {
	*query.Run
	*program
	mutator Mutator // nil unless the program updates
	// seed is the row that the innermost running subquery started from.
	seed    row
	opened  []*openSubquery
	indexes map[string]adHocIndex
	regexps map[syntax.Pos]compiledRegexp
	deleted []deletion
	now     time.Time
}

func (p *program) stateOf(run *query.Run) *state {
	x := query.Shared[state](run)
	if x.Run != nil {
		return x
	}
	x.Run, x.program, x.opened = run, p, make([]*openSubquery, p.subqueries)
	if p.updates {
		if x.mutator, _ = run.Graph.(Mutator); x.mutator == nil {
			x.fail(0, readOnly, "an updating clause")
		}
	}
	return x
}

// fail ends the run. Evaluation carries on with nulls until an operator notices.
func (x *state) fail(at syntax.Pos, code, format string, args ...any) value {
	if !x.Failed() {
		x.Fail(newError(x.text, &syntax.Error{Pos: at, Code: code, Message: fmt.Sprintf(format, args...)}, query.ErrRuntime))
	}
	return null
}

// is reports whether v is of an allowed kind. If it is not, and is not null, the run fails.
func (x *state) is(v value, allowed kinds, at syntax.Pos, user string) bool {
	if kindOf(v)&allowed != 0 {
		return true
	}
	if !v.IsNull() {
		x.fail(at, invalidType, mismatch, user, allowed, kindOf(v))
	}
	return false
}

// admit returns a value that was just built, if it is within the limits.
func (x *state) admit(v value) value {
	if !x.Admit(v) {
		return null
	}
	return v
}

// live reports whether an element may be read or changed, and fails the run if not.
func (x *state) live(element view.Ref, at syntax.Pos) bool {
	if x.mutator != nil && x.mutator.Deleted(element) {
		x.fail(at, deletedEntityAccess, "this query has deleted the element that it uses here")
		return false
	}
	return true
}

// clock returns one time for the whole run.
func (x *state) clock() time.Time {
	if x.now.IsZero() {
		x.now = time.Now()
	}
	return x.now
}

var valueSize = null.Size()

// holding counts what an operator keeps against the memory limit.
type holding struct {
	bytes int64
	last  row
}

func (h *holding) charge(x *state, bytes int64) bool {
	h.bytes += bytes
	return x.Charge(bytes)
}

// keep returns a copy of r. A large value that rows share in turn counts once.
func (h *holding) keep(x *state, r row) row {
	bytes := valueSize * int64(len(r)+1)
	for i, v := range r {
		if !v.IsNull() && (h.last == nil || v != h.last[i]) {
			bytes += v.Size() - valueSize
		}
	}
	h.charge(x, bytes)
	h.last = slices.Clone(r)
	return h.last
}

func (h *holding) release(x *state) {
	x.Release(h.bytes)
	*h = holding{}
}
