package gremlin

import (
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

// reducer folds traversers into one value.
type reducer struct {
	add func(t traverser) bool
	// finish returns the value, if there is one, and starts afresh.
	finish func() (value, bool)
}

// reducing adds a step that gives at most one result for its whole input.
func (c *chain) reducing(s call, traits trait, open func(memory *ledger) reducer) *op {
	c.hops, c.sorted = 0, false
	return c.add(s, traits|stateful|wholeOnly, func(run *query.Run, next sink) sink {
		opened := &reducingSink{lowerer: c.lowerer, memory: ledger{run: run}, next: next}
		opened.reducer = open(&opened.memory)
		return opened
	})
}

type reducingSink struct {
	*lowerer
	reducer
	memory ledger
	next   sink
}

func (s *reducingSink) Push(t traverser) bool { return s.add(t) }

func (s *reducingSink) Flush() {
	if run := s.memory.run; !run.Failed() {
		v, ok := s.finish()
		if s.memory.release(); ok && run.Admit(v) {
			s.next.Push(s.fresh(v))
		}
	}
	s.next.Flush()
}

// countable fails the run if a number of traversers has stopped growing.
func (s call) countable(run *query.Run, n int64) bool {
	return n < tooMany || run.Fail(query.Errorf(query.ErrLimit, s.Position, "%s() got more traversers than a 64-bit integer can count", s.Name))
}

func lowerCount(c *chain, s call) {
	if _, local := s.scoped(0, 0); local {
		c.function(s, func(_ *query.Run, v value) (value, error) {
			if calc.IsCollection(v) {
				return query.Int(int64(v.Len())), nil
			}
			return query.Int(1), nil
		})
		return
	}
	c.reducing(s, ignoresOrder, func(memory *ledger) reducer {
		var n int64
		return reducer{
			add: func(t traverser) bool {
				n = addBulks(n, t.Bulk)
				return s.countable(memory.run, n)
			},
			finish: func() (count value, ok bool) {
				count, n = query.Int(n), 0
				return count, true
			},
		}
	}).translatesTo(traversal.Step{Kind: traversal.Count})
	c.shape = traversal.Scalars
}

// statistic is sum(), mean(), min() or max(). It gives nothing for no input, and
// null for nothing but nulls.
func (s call) statistic(run *query.Run) reducer {
	var sum calc.Sum
	var best value
	var fed bool
	better := calc.OperatorNamed("Operator." + s.Name)
	isExtreme := s.Name == "min" || s.Name == "max"
	return reducer{
		add: func(t traverser) bool {
			var err error
			if fed = true; isExtreme {
				best, err = better(run.Graph, best, t.Value)
			} else if s.countable(run, t.Bulk) {
				err = sum.Add(t.Value, t.Bulk)
			}
			return s.succeeds(run, err)
		},
		finish: func() (value, bool) {
			result, ok := best, fed
			var err error
			switch s.Name {
			case "sum":
				result, err = sum.Total()
			case "mean":
				result, err = sum.Mean()
			}
			sum, best, fed = calc.Sum{}, value{}, false
			return result, s.succeeds(run, err) && ok
		},
	}
}

func lowerStatistic(c *chain, s call) {
	if _, local := s.scoped(0, 0); !local {
		c.reducing(s, ignoresOrder, func(memory *ledger) reducer { return s.statistic(memory.run) })
		return
	}
	c.mapping(s, 0, func(run *query.Run) evaluator {
		r := s.statistic(run)
		return func(t traverser) (value, bool) {
			for _, member := range calc.Members(t.Value) {
				if !r.add(traverser{Value: member, Bulk: 1}) {
					break
				}
			}
			return r.finish()
		}
	})
}

// appendCopies appends v bulk times, if that fits in memory.
func (l *ledger) appendCopies(items []value, v value, bulk int64) ([]value, bool) {
	size := multiplyBulks(bulk, v.Size())
	if !l.run.Fits(size) || !l.charge(size) {
		return items, false
	}
	for range bulk {
		items = append(items, v)
	}
	return items, true
}

func lowerFold(c *chain, s call) {
	if len(s.Args) > 0 {
		lowerSeededFold(c, s)
		return
	}
	c.reducing(s, 0, func(memory *ledger) reducer {
		var items []value
		return reducer{
			add: func(t traverser) (ok bool) {
				items, ok = memory.appendCopies(items, t.Value, t.Bulk)
				return ok
			},
			finish: func() (list value, ok bool) {
				list, items = query.List(items...), nil
				return list, true
			},
		}
	})
}

func lowerSeededFold(c *chain, s call) {
	s.checkCount(len(s.Args), 2, 2)
	seed, operator := c.operand(s, s.Args[0]), c.operator(s, s.Args[1])
	c.reducing(s, 0, func(memory *ledger) reducer {
		state := &folded{run: memory.run, operator: operator, current: seed.get(memory.run)}
		return reducer{
			add: func(t traverser) bool { return state.add(s, t.Value, t.Bulk) },
			finish: func() (result value, ok bool) {
				result, state.current = state.current, seed.get(memory.run)
				return result, true
			},
		}
	})
}

// folded is a value that an operator combines others into.
type folded struct {
	run      *query.Run
	operator calc.Operator
	current  value
}

func (f *folded) value() value { return f.current }

func (f *folded) add(s call, v value, times int64) bool {
	for range times {
		var err error
		if f.current, err = f.operator(f.run.Graph, f.current, v); !s.succeeds(f.run, err) || !f.run.Admit(f.current) {
			return false
		}
	}
	return true
}

func lowerUnfold(c *chain, s call) {
	c.flatMapping(s, func(_ *query.Run, dst []value, v value) []value { return append(dst, calc.Members(v)...) })
}
