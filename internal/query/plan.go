// Package query is the plan and the executor that Gremlin and Cypher share.
//
// A language lowers its text to a Plan, which is a chain of Operators. Running
// the plan opens a Sink for each operator and pushes one empty Traverser into
// the first. Traversers then flow depth first, so results stream out and a
// limit stops the work upstream. A plan holds no state: it can be prepared once
// and run on any view.Graph, from many goroutines.
package query

import (
	"context"

	"github.com/graphver/graphver/internal/view"
)

// Plan is a prepared query. Its results are the Values of the traversers that
// leave the last operator.
type Plan struct {
	Operators []Operator
	// Params are the parameters that a run must be given.
	Params []string
	// Reserved are names that the query uses as words of its language. A run
	// must not be given a parameter of such a name, which would go unread.
	Reserved []string
	// Pushable is how many leading operators a database may run, as far as
	// they are Translators. Their results then carry a Value and a Bulk and
	// nothing else, and come in no set order.
	Pushable int
	// Bind, if set, returns the plan to run for these parameters. It is for
	// queries whose very shape depends on one.
	Bind func(params map[string]Value) (*Plan, error)
}

// Options are what varies between runs of a plan.
type Options struct {
	Params map[string]Value
	Limits Limits
}

// Run yields the results one by one until yield returns false. The Graph has
// no error at the time of a yield, but yield may cause one by reading it; so a
// caller that passes results on before Run returns uses JSON or Collect.
func (p *Plan) Run(ctx context.Context, g view.Graph, options Options, yield func(Value) bool) error {
	run := newRun(ctx, g, options)
	run.results.each = yield
	return p.execute(run)
}

// RunBulked is Run with equal results possibly folded into one.
func (p *Plan) RunBulked(ctx context.Context, g view.Graph, options Options, yield func(v Value, bulk int64) bool) error {
	run := newRun(ctx, g, options)
	run.results.bulked = yield
	return p.execute(run)
}

// JSON yields each result as one JSON value, with no line break, until yield
// returns an error. The bytes are reused.
func (p *Plan) JSON(ctx context.Context, g view.Graph, options Options, yield func(line []byte) error) error {
	run := newRun(ctx, g, options)
	var line []byte
	run.results.bulked = func(v Value, bulk int64) bool {
		if line = v.AppendJSON(line[:0], g); !run.graphIsSound() {
			return false
		}
		for i := int64(0); i < bulk && run.Tick(); i++ {
			if err := yield(line); err != nil {
				return run.Fail(err)
			}
		}
		return !run.Failed()
	}
	return p.execute(run)
}

// Collect returns all the results, detached. They count against the memory limit.
func (p *Plan) Collect(ctx context.Context, g view.Graph, options Options) ([]Value, error) {
	run := newRun(ctx, g, options)
	var results []Value
	run.results.bulked = func(v Value, bulk int64) bool {
		v = v.Detach(g)
		for i := int64(0); i < bulk && run.Charge(v.Size()) && run.Tick(); i++ {
			results = append(results, v)
		}
		return !run.Failed()
	}
	if err := p.execute(run); err != nil {
		return nil, err
	}
	return results, nil
}

// bound returns the plan to run with the parameters.
func (p *Plan) bound(params map[string]Value) (*Plan, error) {
	for _, name := range p.Params {
		if _, given := params[name]; !given {
			return nil, Errorf(ErrRuntime, Position{}, "no value was given for the parameter %q", name)
		}
	}
	for _, name := range p.Reserved {
		if _, given := params[name]; given {
			return nil, Errorf(ErrSyntax, Position{}, "a parameter cannot be called %q, which the query uses as a word of its language", name)
		}
	}
	if p.Bind != nil {
		return p.Bind(params)
	}
	return p, nil
}

func (p *Plan) execute(run *Run) error {
	p, err := p.bound(run.params)
	if err != nil {
		return err
	}
	if err := run.ctx.Err(); err != nil {
		return err
	}
	run.results.run = run
	out := Batch(run, &run.results, PrefetchContent)
	pushed, replaced := p.push(run)
	sink := Open(run, p.Operators[replaced:], out)
	switch {
	case run.Failed():
	case pushed != nil:
		run.runPushed(pushed, sink)
	default:
		sink.Push(Traverser{Bulk: 1})
	}
	sink.Flush()
	// A failed read gives zero values, which can make an operator fail in turn.
	// The Graph's error is then the cause.
	if err := run.Graph.Err(); err != nil {
		return err
	}
	return run.err
}
