package gremlin

import (
	"strings"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// modulator is a by().
type modulator struct {
	open func(run *query.Run) evaluator
	warm warmer
}

func itself(t traverser) (value, bool) { return t.Value, true }

var identity = modulator{open: func(*query.Run) evaluator { return itself }}

// modulator lowers what a by() with that argument computes. Nil is no argument.
func (c *chain) modulator(s call, arg Arg) modulator {
	m := c.strictModulator(s, arg)
	if !c.productiveBy {
		return m
	}
	return modulator{warm: m.warm, open: func(run *query.Run) evaluator {
		evaluate := m.open(run)
		return func(t traverser) (value, bool) {
			if v, ok := evaluate(t); ok {
				return v, true
			}
			return value{}, !run.Failed()
		}
	}}
}

func (c *chain) strictModulator(s call, arg Arg) modulator {
	reading := func(warm warmer, read func(run *query.Run, v value) (value, bool)) modulator {
		return modulator{warm: warm, open: func(run *query.Run) evaluator {
			return func(t traverser) (value, bool) { return read(run, t.Value) }
		}}
	}
	switch token, column := tokenOf(arg, "T"), tokenOf(arg, "Column"); {
	case arg == nil:
		return identity
	case isA[*Traversal](arg):
		child := c.child(s, arg)
		return modulator{warm: child.warm, open: func(run *query.Run) evaluator { return child.subquery(run).first }}
	case token != "":
		return reading(warmContent, func(run *query.Run, v value) (value, bool) { return s.readToken(run, v, token) })
	case column != "":
		return reading(nil, func(run *query.Run, v value) (value, bool) { return s.readColumn(run, v, column) })
	default:
		key := c.text(s, arg)
		return reading(warmContent, func(run *query.Run, v value) (value, bool) { return s.readKey(run, v, key) })
	}
}

func (s call) readColumn(run *query.Run, v value, column string) (value, bool) {
	read, ok := calc.Column(v, column == "keys")
	return read, ok || s.wrongInput(run, "a map, a map entry or a path", v)
}

func (s call) readKey(run *query.Run, v value, key string) (value, bool) {
	switch {
	case v.Kind() == query.KindMap:
		found, _ := v.Get(query.Text(key))
		return found, true
	case hasProperties(v):
		found := readProperty(run.Graph, v, key)
		return found, !found.IsNull()
	default:
		return value{}, s.wrongInput(run, "a node, an edge or a map", v)
	}
}

// ring is the by() modulators of a step, which are used in turn.
type ring []modulator

// ring returns the step's modulators, or the identity if it has none.
func (c *chain) ring(s call) ring {
	var r ring
	for _, by := range s.modulators("by") {
		by.checkCount(len(by.Args), 0, 1)
		r = append(r, c.modulator(by, firstArg(by.Step)))
	}
	if r == nil {
		return ring{identity}
	}
	return r
}

// detachedRing is ring for modulators that are given other values than the
// step's input.
func (c *chain) detachedRing(s call) ring {
	shape := c.shape
	c.shape = 0
	r := c.ring(s)
	c.shape = shape
	return r
}

func (c *chain) onlyBy(s call) modulator {
	r := c.ring(s)
	if len(r) > 1 {
		refuseSyntax(s.Position, "%s step can only have one by modulator", strings.ToUpper(s.Name[:1])+s.Name[1:])
	}
	return r[0]
}

// open returns what applies the i-th modulator in turn.
func (r ring) open(run *query.Run) func(i int, t traverser) (value, bool) {
	evaluators := make([]evaluator, len(r))
	for i, m := range r {
		evaluators[i] = m.open(run)
	}
	return func(i int, t traverser) (value, bool) { return evaluators[i%len(evaluators)](t) }
}

func (r ring) warmer() warmer {
	var warmers []warmer
	for _, m := range r {
		if m.warm != nil {
			warmers = append(warmers, m.warm)
		}
	}
	if warmers == nil {
		return nil
	}
	return warmAll(warmers...)
}

// at returns the traverser moved to v.
func (l *lowerer) at(t traverser, v value) traverser {
	l.moveTo(&t, v)
	return t
}
