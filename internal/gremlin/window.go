package gremlin

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/traversal"
)

// bounds reads limit(), skip() or range().
func (l *lowerer) bounds(s call) (low, high int64, local bool) {
	count := 1
	if s.Name == "range" {
		count = 2
	}
	args, local := s.scoped(count, count)
	if high = -1; s.Name != "limit" {
		low = l.integer(s, args[0])
	}
	if s.Name != "skip" {
		high = l.integer(s, args[count-1])
	}
	if low < -1 || high != -1 && low > high {
		refuseSyntax(s.Position, "Not a legal range: [%d, %d]", low, high)
	}
	if high == -1 {
		high = tooMany
	}
	return max(low, 0), high, local
}

// onMembers adds a step that picks from the members of a collection, and leaves
// any other value as it is.
func (c *chain) onMembers(s call, pick func(members []value) []value) {
	c.function(s, func(_ *query.Run, v value) (value, error) {
		if !calc.IsCollection(v) {
			return v, nil
		}
		return calc.Like(v, pick(calc.Members(v))), nil
	})
}

func lowerRange(c *chain, s call) {
	low, high, local := c.bounds(s)
	if local {
		c.onMembers(s, func(members []value) []value {
			return members[min(low, int64(len(members))):min(high, int64(len(members)))]
		})
		return
	}
	o := c.add(s, filters|stateful|wholeOnly, func(_ *query.Run, next sink) sink { return &window{next: next, low: low, high: high} })
	if low == 0 && high > 0 && high < tooMany {
		o.translatesTo(traversal.Step{Kind: traversal.Limit, N: high})
	}
}

type window struct {
	next            sink
	low, high, seen int64
}

func (w *window) Push(t traverser) bool {
	from := max(w.seen, w.low)
	w.seen = addBulks(w.seen, t.Bulk)
	if t.Bulk = min(w.seen, w.high) - from; t.Bulk > 0 && !w.next.Push(t) {
		return false
	}
	return w.seen < w.high
}

func (w *window) Flush() {
	w.seen = 0
	w.next.Flush()
}

// amount reads the number of tail() or sample().
func (l *lowerer) amount(s call, args []Arg) int64 {
	if len(args) == 0 {
		return 1
	}
	n := l.integer(s, args[0])
	if n < 0 {
		s.refuse("cannot take a negative number")
	}
	return n
}

func lowerTail(c *chain, s call) {
	args, local := s.scoped(0, 1)
	n := c.amount(s, args)
	if local {
		c.onMembers(s, func(members []value) []value { return members[max(0, int64(len(members))-n):] })
		return
	}
	c.add(s, filters|stateful, func(run *query.Run, next sink) sink {
		q, room := &queue{ledger: ledger{run: run}}, n
		return &holding{next: next, finish: func() { q.drain(next); room = n }, push: func(t traverser) bool {
			t.Bulk = min(t.Bulk, n)
			for room -= t.Bulk; room < 0; {
				dropped := min(-room, q.items[0].Bulk)
				room += dropped
				if q.items[0].Bulk -= dropped; q.items[0].Bulk == 0 {
					q.charge(-sizeOf(q.items[0]))
					q.items = q.items[1:]
				}
			}
			return t.Bulk == 0 || q.add(t)
		}}
	})
}

func lowerSample(c *chain, s call) {
	args, local := s.scoped(1, 1)
	n, weight := c.amount(s, args), c.onlyBy(s)
	if local {
		stepRule{most: many}.check(s)
		c.onMembers(s, func(members []value) []value {
			members = slices.Clone(members)
			rand.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
			return members[:min(n, int64(len(members)))]
		})
		return
	}
	// The n least of exponential draws, each over its weight, are a weighted
	// sample without replacement.
	c.add(s, filters|stateful|ignoresOrder, func(run *query.Run, next sink) sink {
		weigh := weight.open(run)
		sorter := &sorter{ledger: ledger{run: run}, keep: n, compare: func(a, b []value) int { return cmp.Compare(a[0].Float(), b[0].Float()) }}
		first := &window{next: next, high: n}
		return unbulked(run, &holding{next: first, finish: func() { sorter.drain(first) }, push: func(t traverser) bool {
			w, ok := query.Int(1), true
			if len(s.after) > 0 {
				w, ok = weigh(t)
			}
			if ok && !w.IsNumber() {
				return s.wrongInput(run, "a number as weight", w)
			}
			return !ok || sorter.add(t, []value{query.Float(rand.ExpFloat64() / math.Max(w.Float(), 0))})
		}})
	}).warm = weight.warm
}
