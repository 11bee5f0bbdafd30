package query

import (
	"context"
	"time"

	"github.com/graphver/graphver/internal/view"
)

// Run is one execution of a plan. Its first error sticks, and from then on
// every method that reports success reports false, so that a Push can return it.
type Run struct {
	Graph  view.Graph
	Limits Limits // with the defaults filled in

	ctx        context.Context
	params     map[string]Value
	prefetcher view.Prefetcher
	started    time.Duration // since epoch
	untilPoll  int
	held       int64
	err        error
	shared     []any
	results    results
}

// A look at the clock costs more than a step in memory, and less than a round trip.
const (
	pollInMemory = 1024
	pollRemote   = 16
)

// epoch lets a run read only the monotonic clock, at half the cost of time.Now.
var epoch = time.Now()

func newRun(ctx context.Context, g view.Graph, options Options) *Run {
	r := &Run{Graph: g, Limits: options.Limits.OrDefaults(), ctx: ctx, params: options.Params, started: time.Since(epoch), untilPoll: pollRemote}
	r.prefetcher, _ = g.(view.Prefetcher)
	return r
}

// Prefetcher returns the Graph if its reads are round trips, or else nil.
func (r *Run) Prefetcher() view.Prefetcher { return r.prefetcher }

// Param returns a parameter that the plan has declared.
func (r *Run) Param(name string) Value { return r.params[name] }

// Tick counts one unit of work, and now and then looks at the deadline, the
// context and the Graph's error. Every loop that the data or the query can make
// long calls it.
func (r *Run) Tick() bool {
	r.untilPoll--
	return r.untilPoll > 0 || r.poll()
}

func (r *Run) poll() bool {
	if r.err != nil {
		return false
	}
	if err := r.ctx.Err(); err != nil {
		return r.Fail(err)
	}
	if r.timeLeft() < 0 {
		return r.Fail(r.timeout())
	}
	if err := r.Graph.Err(); err != nil {
		return r.Fail(err)
	}
	r.untilPoll = pollInMemory
	if r.prefetcher != nil {
		r.untilPoll = pollRemote
	}
	return true
}

func (r *Run) timeLeft() time.Duration { return r.Limits.Timeout - (time.Since(epoch) - r.started) }

func (r *Run) timeout() error {
	return Errorf(ErrTimeout, Position{}, "the query ran beyond its time limit of %s", r.Limits.Timeout)
}

// Fail ends the run with err, and returns false.
func (r *Run) Fail(err error) bool {
	if r.err == nil {
		r.err = err
	}
	r.untilPoll = 0
	return false
}

// Failf ends the run with an ErrRuntime, and returns false.
func (r *Run) Failf(at Position, format string, args ...any) bool {
	return r.Fail(Errorf(ErrRuntime, at, format, args...))
}

// Failed reports whether the run has an error.
func (r *Run) Failed() bool { return r.err != nil }

// Charge counts bytes that an operator is about to hold against the memory
// limit. They count until Release, even if Charge reports false.
func (r *Run) Charge(bytes int64) bool {
	fits := r.Fits(bytes)
	r.held += bytes
	return fits
}

// Release gives back what Charge counted.
func (r *Run) Release(bytes int64) { r.held -= bytes }

// Fits checks that there is room for bytes that are held only in passing.
func (r *Run) Fits(bytes int64) bool {
	if bytes > r.Limits.Memory-r.held {
		return r.Fail(Errorf(ErrLimit, Position{}, "the query needs more than its memory limit of %d bytes", r.Limits.Memory))
	}
	return r.err == nil
}

// Admit checks the size and the depth of a value that an operator has built,
// and counts the work of building it.
func (r *Run) Admit(v Value) bool {
	if v.parts == nil && len(v.text) < 256 {
		return r.Tick()
	}
	if v.depth > maxValueDepth {
		return r.Fail(Errorf(ErrLimit, Position{}, tooDeep))
	}
	size := v.Size()
	r.untilPoll -= int(min(size>>8, pollInMemory))
	return r.Fits(size) && r.Tick()
}

// Shared returns the run's one T, which starts as the zero T. The operators of
// a language keep there what they have in common, such as side effects.
func Shared[T any](r *Run) *T {
	for _, s := range r.shared {
		if t, ok := s.(*T); ok {
			return t
		}
	}
	t := new(T)
	r.shared = append(r.shared, t)
	return t
}
