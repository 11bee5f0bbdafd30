package cypher

import (
	"math"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// amount is the compiled argument of SKIP or LIMIT.
type amount func(x *state) int64

func (c *compiler) orderAndPage(p *syntax.Projection) {
	skip, limit := c.amount(p.Skip, "SKIP", 0), c.amount(p.Limit, "LIMIT", math.MaxInt64)
	paging := ""
	if p.Skip != nil {
		paging = " SKIP " + p.Skip.Text
	}
	if p.Limit != nil {
		paging += " LIMIT " + p.Limit.Text
	}
	if len(p.Order) > 0 {
		c.orderBy(p.Order, skip, limit, paging)
	} else if paging != "" {
		c.emit("Page"+paging, page(skip, limit))
	}
}

func (c *compiler) amount(e *syntax.Expr, keyword string, absent int64) amount {
	if e == nil {
		return func(*state) int64 { return absent }
	}
	const negative = "%s cannot be negative"
	firstSlot, firstUse := c.width, len(c.used)
	compiled := c.expr(e)
	if e.Any(func(e *syntax.Expr) bool { return e.Query != nil }) || slices.ContainsFunc(c.used[firstUse:], func(slot int) bool { return slot < firstSlot }) {
		syntax.Fail(e.Pos, nonConstant, "%s cannot depend on the rows or the graph", keyword)
	}
	compiled.require(anInt, keyword)
	if e.Op == syntax.Literal && e.Value.Int() < 0 {
		syntax.Fail(e.Pos, negativeArgument, negative, keyword)
	}
	return func(x *state) int64 {
		v := compiled.eval(x, make(row, x.width))
		if v.Kind() != query.KindInt {
			x.fail(e.Pos, invalidType, mismatch, keyword, anInt, kindOf(v))
		} else if v.Int() < 0 {
			x.fail(e.Pos, negativeArgument, negative, keyword)
		}
		return max(v.Int(), 0)
	}
}

// window returns the numbers of the first row wanted and of the one after the last.
func window(x *state, skip, limit amount) (first, end int64) {
	first = skip(x)
	return first, first + min(limit(x), math.MaxInt64-first)
}

func page(skip, limit amount) opener {
	return func(x *state, next query.Sink) query.Sink {
		first, end := window(x, skip, limit)
		var seen int64
		return &sink{next: next, flush: func() { seen = 0 }, push: func(r row) bool {
			seen++
			return seen <= end && (seen <= first || push(next, r)) && seen < end
		}}
	}
}

type sortKey struct {
	slot int
	sign int
}

func (c *compiler) orderBy(order []syntax.SortKey, skip, limit amount, paging string) {
	var keys []sortKey
	var assignments []assignment
	var texts []string
	outside := c.projected
	for _, key := range order {
		c.projected = outside.with(func(p *projected) { p.besideAggregate = len(p.aggregates) > 0 && key.Expr.Any(isAggregate) })
		compiled, sign, text := c.expr(key.Expr), 1, key.Expr.Text
		if key.Descending {
			sign, text = -1, text+" DESC"
		}
		slot := c.newSlot()
		keys, assignments, texts = append(keys, sortKey{slot, sign}), append(assignments, assignment{slot, compiled}), append(texts, text)
	}
	c.projected = outside
	c.assign("", assignments)
	c.emit("Sort "+strings.Join(texts, ", ")+paging, func(x *state, next query.Sink) query.Sink {
		s := &sorter{x: x, keys: keys}
		var first int64
		first, s.end = window(x, skip, limit)
		return &sink{push: s.add, next: next, flush: func() {
			s.trim()
			pushAll(x, next, s.rows[min(first, int64(len(s.rows))):])
			s.rows, s.worst = nil, nil
			s.held.release(x)
		}}
	})
}

// sorter is a stable sort that holds little more than the rows before end.
type sorter struct {
	x    *state
	keys []sortKey
	end  int64
	rows []row
	// worst is the last row wanted so far, once there are enough.
	worst row
	held  holding
}

func (s *sorter) compare(a, b row) int {
	if !s.x.Tick() {
		return 0
	}
	for _, key := range s.keys {
		if sign := order(s.x.Graph, a[key.slot], b[key.slot]); sign != 0 {
			return sign * key.sign
		}
	}
	return 0
}

func (s *sorter) add(r row) bool {
	if s.worst != nil && s.compare(r, s.worst) >= 0 {
		return !s.x.Failed()
	}
	s.rows = append(s.rows, s.held.keep(s.x, r))
	if int64(len(s.rows))/2 > s.end {
		s.trim()
		s.held.release(s.x)
		for i, kept := range s.rows {
			s.rows[i] = s.held.keep(s.x, kept)
			s.worst = s.rows[i]
		}
	}
	return s.x.Tick()
}

func (s *sorter) trim() {
	slices.SortStableFunc(s.rows, s.compare)
	s.rows = s.rows[:min(s.end, int64(len(s.rows)))]
}
