package gremlin

import (
	"errors"
	"fmt"
	"slices"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// call is a step with its modulators.
type call struct {
	Step
	before []Step // of a repeat: the emit, until and times in front of it
	after  []Step
}

// refuse refuses the step's arguments.
func (s call) refuse(format string, args ...any) {
	refuseSyntax(s.Position, "%s() %s", s.Name, fmt.Sprintf(format, args...))
}

// fail ends a run that gave the step something it cannot work on.
func (s call) fail(run *query.Run, format string, args ...any) bool {
	return run.Failf(s.Position, "%s() %s", s.Name, fmt.Sprintf(format, args...))
}

// succeeds fails the run unless err is nil.
func (s call) succeeds(run *query.Run, err error) bool {
	switch {
	case err == nil:
		return !run.Failed()
	case errors.Is(err, calc.ErrBigNumber):
		return run.Fail(query.Unsupported(s.Position, err.Error()))
	default:
		return run.Failf(s.Position, "%s(): %v", s.Name, err)
	}
}

// modulators returns those of one name, each as a call of its own.
func (s call) modulators(name string) []call {
	var found []call
	for _, step := range s.after {
		if step.Name == name {
			found = append(found, call{Step: step})
		}
	}
	return found
}

func isLoopModulator(name string) bool { return name == "emit" || name == "until" || name == "times" }

func isModulator(step Step) bool {
	switch step.Name {
	case "by", "with", "option", "from":
		return true
	case "to":
		literal, _ := firstArg(step).(Literal)
		return literal.Value.Kind() != query.KindToken
	default:
		return false
	}
}

func firstArg(step Step) Arg {
	if len(step.Args) == 0 {
		return nil
	}
	return step.Args[0]
}

// groupModulators attaches each modulator to its step. An as() between the two
// still names the step's results.
func groupModulators(steps []Step) []call {
	calls := make([]call, 0, len(steps))
	var waiting []Step
	owner := -1
	for _, step := range steps {
		switch {
		case isLoopModulator(step.Name):
			if owner >= 0 && waiting == nil && calls[owner].lacks(step.Name) {
				calls[owner].after = append(calls[owner].after, step)
			} else {
				waiting = append(waiting, step)
			}
		case waiting != nil && step.Name != "repeat":
			refuseLoneModulator(waiting[0])
		case isModulator(step):
			if owner < 0 {
				refuseSyntax(step.Position, "%s() must follow the step that it modulates", step.Name)
			}
			calls[owner].after = append(calls[owner].after, step)
		default:
			calls, waiting = append(calls, call{Step: step, before: waiting}), nil
			if step.Name != "as" {
				owner = len(calls) - 1
			}
		}
	}
	if waiting != nil {
		refuseLoneModulator(waiting[0])
	}
	return calls
}

func refuseLoneModulator(step Step) {
	refuseSyntax(step.Position, "The repeat()-traversal was not defined for this %s()", step.Name)
}

// lacks reports whether s is a repeat that still has room for the modulator.
func (s call) lacks(modulator string) bool {
	sameRole := func(step Step) bool {
		return isLoopModulator(step.Name) && (step.Name == "emit") == (modulator == "emit")
	}
	return s.Name == "repeat" && !slices.ContainsFunc(s.before, sameRole) && !slices.ContainsFunc(s.after, sameRole)
}

// resolveConnectives rewrites a.or().b as or(a, b), and the same for and(),
// which binds tighter. Steps that start the traversal stay in front.
func resolveConnectives(steps []Step) []Step {
	for _, name := range []string{"or", "and"} {
		isInfix := func(step Step) bool { return step.Name == name && len(step.Args) == 0 }
		at := slices.IndexFunc(steps, isInfix)
		if at < 0 {
			continue
		}
		kept := 0
		for i, step := range steps[:at] {
			if step.Name == "V" || step.Name == "E" || step.Name == "inject" || step.Name == "as" && i == kept && i > 0 {
				kept = i + 1
			}
		}
		joined := steps[at]
		for rest := steps[kept:]; ; rest = rest[at+1:] {
			if at = slices.IndexFunc(rest, isInfix); at < 0 {
				joined.Args = append(joined.Args, &Traversal{Steps: rest})
				return append(slices.Clip(steps[:kept]), joined)
			}
			joined.Args = append(joined.Args, &Traversal{Steps: rest[:at]})
		}
	}
	return steps
}
