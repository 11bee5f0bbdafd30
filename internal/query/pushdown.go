package query

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/traversal"
	"github.com/graphver/graphver/internal/view"
)

// prefix is the start of a plan, as a database runs it.
type prefix struct {
	view.Pushed
	// counts tells that its results are counts, which unlike stored integers are always 64 bits wide.
	counts bool
}

// push hands the longest prefix that it can to the Graph's database, and
// returns the number of operators that this replaces.
func (p *Plan) push(run *Run) (*prefix, int) {
	pusher, ok := run.Graph.(view.Pusher)
	if !ok {
		return nil, 0
	}
	var steps []traversal.Step
	var ends []int // ends[i] steps stand for the first i+1 operators
	for _, operator := range p.Operators[:p.Pushable] {
		translator, ok := operator.(Translator)
		if !ok {
			break
		}
		translated, ok := translator.Translate(run)
		if !ok {
			break
		}
		steps = append(steps, translated...)
		ends = append(ends, len(steps))
	}
	// The database may stop in the middle of an operator; it is then offered less.
	for n := len(ends); n > 0 && ends[n-1] > 0; {
		pushed := pusher.Push(steps[:ends[n-1]:ends[n-1]])
		if pushed == nil {
			break
		}
		for n > 0 && ends[n-1] > pushed.Steps() {
			n--
		}
		if n > 0 && ends[n-1] == pushed.Steps() {
			isCount := func(s traversal.Step) bool { return s.Kind == traversal.Count }
			return &prefix{pushed, slices.ContainsFunc(steps[:pushed.Steps()], isCount)}, n
		}
	}
	return nil, 0
}

func (r *Run) runPushed(pushed *prefix, sink Sink) {
	ctx, cancel := context.WithTimeout(r.ctx, r.timeLeft())
	defer cancel()
	err := pushed.Run(ctx, func(item view.Item) bool {
		t := Traverser{Value: Stored(item.Value), Bulk: item.Bulk}
		if item.Value.IsNull() {
			t.Value = Element(item.Element)
		} else if pushed.counts {
			t.Value = Int(item.Value.Int())
		}
		return r.Tick() && sink.Push(t)
	})
	switch {
	case err == nil:
	case r.ctx.Err() != nil:
		r.Fail(r.ctx.Err())
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		r.Fail(r.timeout())
	default:
		r.Fail(err)
	}
}

// Explain describes how the plan would run on g: the operators that go to the
// database with the SQL or Gremlin that stands for them, and those that run here.
func (p *Plan) Explain(ctx context.Context, g view.Graph, options Options) (string, error) {
	p, err := p.bound(options.Params)
	if err != nil {
		return "", err
	}
	pushed, replaced := p.push(newRun(ctx, g, options))
	var text strings.Builder
	if pushed != nil {
		writeOperators(&text, "In the database:", p.Operators[:replaced])
		text.WriteString("As:\n" + strings.TrimRight(pushed.Explain(), "\n") + "\n")
	}
	writeOperators(&text, "In the executor:", p.Operators[replaced:])
	return text.String(), nil
}

func writeOperators(text *strings.Builder, heading string, operators []Operator) {
	for _, operator := range operators {
		line := operator.String()
		if line == "" {
			continue
		}
		if heading != "" {
			text.WriteString(heading + "\n")
			heading = ""
		}
		text.WriteString("  " + strings.ReplaceAll(line, "\n", "\n  ") + "\n")
	}
}
