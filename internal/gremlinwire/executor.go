package gremlinwire

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/gremlin"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

const (
	cachedScripts = 1024
	// A longer script is parsed each time, which bounds the cache's memory.
	longestCachedScript = 4 << 10
)

// Executor answers requests. It is safe for concurrent use.
type Executor struct {
	limits         query.Limits
	maxResultBytes int
	scripts        *lru.Cache[string, prepared]
}

// prepared is a plan with the options that its script sets by g.with.
type prepared struct {
	plan    *query.Plan
	options options
}

// NewExecutor returns an Executor that refuses an answer above maxResultBytes.
func NewExecutor(limits query.Limits, maxResultBytes int64) *Executor {
	scripts, _ := lru.New[string, prepared](cachedScripts) // fails only for a size below 1
	return &Executor{limits.OrDefaults(), int(min(maxResultBytes, math.MaxInt32)), scripts}
}

// Run returns the whole answer, as frames for api.EachFrame. So a query that
// fails late still gets its own status, and a slow client holds up no query.
// An error is the plan's, or an *api.Error.
func (e *Executor) Run(ctx context.Context, r *Request, version graph.Version, g view.Graph) ([]byte, error) {
	p, err := e.prepare(r)
	if err != nil {
		return nil, err
	}
	run := query.Options{Limits: e.limits}
	if run.Params, err = parameters(r, p.plan, g); err != nil {
		return nil, cmp.Or(g.Err(), err)
	}
	run.Limits.Timeout = min(e.limits.Timeout, cmp.Or(p.options.timeout, r.options.timeout, e.limits.Timeout))
	a := newAnswer(r, version, e.maxResultBytes)
	defer a.release()
	a.graph, a.tokensOnly = g, cmp.Or(p.options.properties, r.options.properties) == "tokens"
	a.batchSize = cmp.Or(p.options.batchSize, r.options.batchSize, defaultBatchSize)
	if r.bytecode != nil {
		err = p.plan.RunBulked(ctx, g, run, a.add)
	} else {
		err = p.plan.Run(ctx, g, run, func(v query.Value) bool { return a.add(v, 0) })
	}
	switch {
	case errors.Is(err, gremlin.ErrFailStep):
		return api.AppendFrame(nil, r.frameOf(&refusal{statusFailStep, api.CodeBadQuery, err.Error()})), nil
	case err != nil:
		return nil, err
	default:
		return a.finish()
	}
}

// prepare caches only scripts. Bytecode holds its values, so it seldom repeats,
// and needs no parsing.
func (e *Executor) prepare(r *Request) (p prepared, err error) {
	if r.bytecode != nil {
		p.plan, err = gremlin.Lower(r.bytecode, e.limits)
		return p, err
	}
	if p, cached := e.scripts.Get(r.script); cached {
		return p, nil
	}
	script := strings.Clone(r.script) // or the plan would keep the whole message alive
	if p, err = prepareScript(script, e.limits); err == nil && len(script) <= longestCachedScript {
		e.scripts.Add(script, p)
	}
	return p, err
}

func prepareScript(script string, limits query.Limits) (p prepared, err error) {
	t, err := gremlin.Parse(script, limits)
	if err != nil {
		return p, err
	}
	for _, step := range t.Steps {
		if !strings.HasPrefix(step.Name, "with") {
			break
		}
		if step.Name == "with" && len(step.Args) == 2 {
			value, _ := step.Args[1].(gremlin.Literal)
			if refusal := p.options.set(textOf(step.Args[0]), value.Value); refusal != nil {
				return p, refusal.asError()
			}
		}
	}
	// A script's results are the members of its value, and next() may give a collection.
	if last := t.Steps[len(t.Steps)-1]; last.Name == "next" && len(last.Args) == 0 {
		limit := gremlin.Step{Name: "limit", Args: []gremlin.Arg{literal(query.Int(1))}, Position: last.Position}
		t.Steps = append(slices.Clip(t.Steps[:len(t.Steps)-1]), limit, gremlin.Step{Name: "unfold", Position: last.Position})
	}
	p.plan, err = gremlin.Lower(t, limits)
	return p, err
}

// parameters returns a script's bindings, or the elements that bytecode names.
func parameters(r *Request, plan *query.Plan, g view.Graph) (params map[string]query.Value, err error) {
	params = map[string]query.Value{}
	if r.bytecode != nil {
		for _, name := range plan.Params {
			if params[name], err = findElement(g, name); err != nil {
				return nil, err
			}
		}
		return params, nil
	}
	bindings, err := valueOf(g, r.bindings)
	for name, value := range bindings.Entries() {
		params[name.Text()] = value
	}
	return params, err
}
