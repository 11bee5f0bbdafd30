package gremlin

import (
	"math/rand/v2"
	"slices"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// ordering is the by() modulators of an order step.
type ordering struct {
	bys    ring
	orders []string // asc, desc or shuffle
}

func (c *chain) ordering(s call) ordering {
	var o ordering
	for _, by := range s.modulators("by") {
		args, order := by.Args, "asc"
		if n := len(args); n > 0 && tokenOf(args[n-1], "Order") != "" {
			args, order = args[:n-1], tokenOf(args[n-1], "Order")
		}
		if len(args) > 1 {
			by.refuse("takes an Order as its second argument, not %s", describe(args[1]))
		}
		o.bys, o.orders = append(o.bys, c.modulator(by, firstArg(Step{Args: args}))), append(o.orders, order)
	}
	if o.bys == nil {
		return ordering{ring{identity}, []string{"asc"}}
	}
	return o
}

// open returns a sorter, and what adds a traverser to it unless a by() gives nothing.
func (o ordering) open(run *query.Run, keep int64) (*sorter, func(traverser) bool) {
	modulate := o.bys.open(run)
	sorter := &sorter{ledger: ledger{run: run}, keep: keep, compare: func(a, b []value) int {
		for i, order := range o.orders {
			if c := calc.Order(run.Graph, a[i], b[i]); c != 0 && order == "desc" {
				return -c
			} else if c != 0 {
				return c
			}
		}
		return 0
	}}
	return sorter, func(t traverser) bool {
		keys := make([]value, len(o.bys))
		for i := range keys {
			var ok bool
			if keys[i], ok = modulate(i, t); !ok {
				return run.Tick()
			} else if o.orders[i] == "shuffle" {
				keys[i] = query.Int(rand.Int64())
			}
		}
		return sorter.add(t, keys)
	}
}

func lowerOrder(c *chain, s call) {
	if _, local := s.scoped(0, 0); local {
		lowerLocalOrder(c, s)
		return
	}
	o, keep := c.ordering(s), int64(tooMany)
	if c.nextIs("limit") || c.nextIs("range") {
		if _, high, local := c.bounds(c.rest[0]); !local {
			keep = high
		}
	}
	c.sorted = true
	c.add(s, filters|stateful|ignoresOrder, func(run *query.Run, next sink) sink {
		sorter, add := o.open(run, keep)
		opened := &holding{next: next, push: add, finish: func() { sorter.drain(next) }}
		if slices.Contains(o.orders, "shuffle") {
			return unbulked(run, opened)
		}
		return opened
	}).warm = o.bys.warmer()
}

func lowerLocalOrder(c *chain, s call) {
	c.shape = 0
	o := c.ordering(s)
	c.mapping(s, 0, func(run *query.Run) evaluator {
		sorter, add := o.open(run, tooMany)
		return func(t traverser) (value, bool) {
			if !calc.IsCollection(t.Value) || t.Value.Kind() == query.KindPath {
				return t.Value, true
			}
			for _, member := range calc.Members(t.Value) {
				if !add(c.fresh(member)) {
					return value{}, false
				}
			}
			var sorted []value
			sorter.drain(query.SinkFunc(func(member traverser) bool {
				sorted = append(sorted, member.Value)
				return true
			}))
			if t.Value.Kind() == query.KindMap {
				return calc.Like(t.Value, sorted), true
			}
			return query.List(sorted...), true
		}
	}).warm = o.bys.warmer()
}

// sorter sorts traversers by their keys, stably. It may forget all but the
// first keep of them.
type sorter struct {
	ledger
	compare func(a, b []value) int
	keep    int64
	rows    []*sortRow
	added   int
	cutOff  []value // no row with these keys or later ones is needed
}

type sortRow struct {
	traverser
	keys    []value
	arrival int
}

func (r *sortRow) size() int64 {
	size := sizeOf(r.traverser)
	for _, key := range r.keys {
		size += key.Size()
	}
	return size
}

func (s *sorter) add(t traverser, keys []value) bool {
	const slack = 256
	if s.cutOff != nil && s.compare(keys, s.cutOff) >= 0 {
		return s.run.Tick()
	}
	row := &sortRow{t, keys, s.added}
	s.rows, s.added = append(s.rows, row), s.added+1
	if int64(len(s.rows)-slack)/2 > s.keep {
		s.sort()
		for _, dropped := range s.rows[s.keep:] {
			s.charge(-dropped.size())
		}
		s.cutOff, s.rows = s.rows[s.keep].keys, s.rows[:s.keep]
	}
	return s.charge(row.size())
}

func (s *sorter) sort() {
	slices.SortFunc(s.rows, func(a, b *sortRow) int {
		if s.run.Tick() {
			if order := s.compare(a.keys, b.keys); order != 0 {
				return order
			}
		}
		return a.arrival - b.arrival
	})
}

func (s *sorter) drain(next sink) {
	s.sort()
	for _, row := range s.rows {
		if !s.run.Tick() || !next.Push(row.traverser) {
			break
		}
	}
	s.rows, s.cutOff = nil, nil
	s.release()
}
