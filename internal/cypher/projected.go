package cypher

import (
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
)

// projected says what an expression may use once rows have been folded by an
// aggregate or by DISTINCT. The earlier variables are gone by then, but an
// expression that repeats a column or an aggregate stands for its value. A nil
// *projected allows nothing of the kind.
type projected struct {
	before     scope
	columns    []*column
	aggregates []aggregate
	// inColumn is set within a column that aggregates, and not in ORDER BY or WHERE.
	inColumn bool
	// besideAggregate is set within an expression that has an aggregate.
	besideAggregate bool
	// shadowed holds the names that no longer mean what they did in the columns.
	shadowed []string
}

func (p *projected) with(change func(*projected)) *projected {
	if p == nil {
		return nil
	}
	changed := *p
	change(&changed)
	return &changed
}

func (p *projected) besideAggregates() *projected {
	return p.with(func(p *projected) { p.inColumn, p.besideAggregate = true, true })
}

func (p *projected) afterwards(after scope) *projected {
	return p.with(func(p *projected) {
		for name, v := range after {
			if earlier, ok := p.before[name]; ok && earlier.slot != v.slot {
				p.shadowed = append(p.shadowed, name)
			}
		}
	})
}

func (p *projected) withoutAggregates() *projected {
	return p.with(func(p *projected) { p.aggregates = nil })
}

// withLocals is for the body of an iteration, which cannot aggregate.
func (p *projected) withLocals(names ...string) *projected {
	return p.with(func(p *projected) { p.aggregates, p.shadowed = nil, slices.Concat(p.shadowed, names) })
}

func (p *projected) forSubquery() *projected {
	return p.with(func(p *projected) { p.aggregates, p.columns = nil, nil })
}

func (p *projected) aggregateFor(call *syntax.Expr) *aggregate {
	for i := range p.aggregates {
		if p.aggregates[i].call.Same(call) {
			return &p.aggregates[i]
		}
	}
	return nil
}

// lookUp returns the variable that holds the value of e, if there is one.
func (p *projected) lookUp(e *syntax.Expr) (variable, bool) {
	if p == nil || e.Op == syntax.Literal || e.Op == syntax.Parameter {
		return variable{}, false
	}
	if a := p.aggregateFor(e); a != nil {
		return variable{slot: a.slot, staticType: a.result}, true
	}
	for _, col := range p.columns {
		if col.aggregates || !col.Expr.Same(e) || e.Any(p.isShadowed) {
			continue
		}
		if p.besideAggregate && !isSimpleKey(e) && e.Any(func(e *syntax.Expr) bool { return e.Op == syntax.Variable }) {
			syntax.Fail(e.Pos, ambiguousAggregate, "beside an aggregate, a grouping key must be a variable or a property; name %s in an earlier WITH", e.Text)
		}
		return col.variable, true
	}
	return variable{}, false
}

func (p *projected) isShadowed(e *syntax.Expr) bool {
	return e.Op == syntax.Variable && slices.Contains(p.shadowed, e.Name)
}

func isSimpleKey(e *syntax.Expr) bool {
	return e.Op == syntax.Variable || e.Op == syntax.Property && isSimpleKey(e.Args[0])
}

// explainHidden refuses a variable that is out of scope only because it is not a grouping key.
func (p *projected) explainHidden(at syntax.Pos, name string) {
	if p == nil || !p.inColumn {
		return
	}
	if _, existed := p.before[name]; existed {
		syntax.Fail(at, ambiguousAggregate, "%s is used beside an aggregate, so it must be a column of its own too", name)
	}
}
