package cypher

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

// aggregator is an aggregating function. It sees no nulls.
type aggregator struct {
	signature
	add    func(t *total, in aggregateInput)
	finish func(t *total) (value, error)
}

// total is the state of one aggregate for one group.
type total struct {
	count int64
	value value
	items []value
	// sum is exact, so that the order in which a store reads cannot change it.
	sum *calc.Sum
}

type aggregateInput struct {
	*state
	at        syntax.Pos
	held      *holding
	value     value
	parameter value
}

func takes(result kinds, params ...kinds) signature {
	return signature{params: params, result: typeOf(result)}
}

var aggregators = map[string]aggregator{
	"count":          {signature{params: []kinds{anything}, optional: 1, result: typeOf(anInt)}, func(*total, aggregateInput) {}, (*total).counted},
	"sum":            {takes(aNumber, aNumber), (*total).accumulate, (*total).added},
	"avg":            {takes(aFloat, aNumber), (*total).accumulate, (*total).average},
	"min":            {takes(anything, anything), extreme(-1), (*total).best},
	"max":            {takes(anything, anything), extreme(1), (*total).best},
	"collect":        {takes(aList, anything), (*total).collect, (*total).collected},
	"stdev":          {takes(aFloat, aNumber), (*total).collect, deviation(1)},
	"stdevp":         {takes(aFloat, aNumber), (*total).collect, deviation(0)},
	"percentiledisc": {takes(aNumber, aNumber, aNumber), (*total).rank, (*total).nearestRank},
	"percentilecont": {takes(aFloat, aNumber, aNumber), (*total).rank, (*total).interpolatedRank},
}

func isAggregate(e *syntax.Expr) bool { return e.Op == syntax.Call && aggregators[e.Name].add != nil }

func (t *total) counted() (value, error)   { return query.Int(t.count), nil }
func (t *total) best() (value, error)      { return t.value, nil }
func (t *total) collected() (value, error) { return query.List(t.items...), nil }

func (t *total) accumulate(in aggregateInput) {
	if t.sum == nil {
		t.sum = new(calc.Sum)
		in.held.charge(in.state, 3*valueSize)
	}
	_ = t.sum.Add(in.value, 1) // it refuses only what is not a number
}

func (t *total) added() (value, error) {
	if t.sum == nil {
		return query.Int(0), nil
	}
	return t.sum.Total()
}

func (t *total) average() (value, error) {
	if t.sum == nil {
		return null, nil
	}
	return t.sum.Mean()
}

func extreme(sign int) func(*total, aggregateInput) {
	return func(t *total, in aggregateInput) {
		if t.count == 1 || order(in.Graph, in.value, t.value)*sign > 0 {
			t.value = in.value
		}
	}
}

func (t *total) collect(in aggregateInput) {
	t.items = append(t.items, in.value)
	in.held.charge(in.state, in.value.Size())
}

// deviation divides by the count less lost, the degrees of freedom that a sample loses.
func deviation(lost int64) func(*total) (value, error) {
	return func(t *total) (value, error) {
		slices.SortFunc(t.items, compareNumbers) // so that every store rounds alike
		var mean, squares float64
		for i, item := range t.items {
			distance := item.Float() - mean
			mean += distance / float64(i+1)
			squares += distance * (item.Float() - mean)
		}
		return query.Float(math.Sqrt(squares / float64(max(t.count-lost, 1)))), nil
	}
}

func (t *total) rank(in aggregateInput) {
	if p := in.parameter.Float(); !in.parameter.IsNumber() || !(p >= 0 && p <= 1) {
		in.fail(in.at, outOfRange, "a percentile is a number from 0 to 1")
		return
	}
	t.value = cmp.Or(t.value, in.parameter)
	t.collect(in)
}

func (t *total) nearestRank() (value, error) {
	if len(t.items) == 0 {
		return null, nil
	}
	slices.SortFunc(t.items, compareNumbers)
	return t.items[max(int(math.Ceil(t.value.Float()*float64(len(t.items))))-1, 0)], nil
}

func (t *total) interpolatedRank() (value, error) {
	if len(t.items) == 0 {
		return null, nil
	}
	slices.SortFunc(t.items, compareNumbers)
	whole, part := math.Modf(t.value.Float() * float64(len(t.items)-1))
	below := t.items[int(whole)].Float()
	if part == 0 {
		return query.Float(below), nil
	}
	return query.Float(below + part*(t.items[int(whole)+1].Float()-below)), nil
}

// aggregate is one aggregating call in a projection.
type aggregate struct {
	aggregator
	call *syntax.Expr
	args []expr
	slot int
}

// grouping folds rows into one for each distinct tuple of keys. That row is a
// copy of the group's first, with the aggregates' slots filled in.
type grouping struct {
	keys       []int
	aggregates []aggregate
}

func (g grouping) open(x *state, next query.Sink) query.Sink {
	run := &groups{grouping: g, x: x}
	return &sink{push: run.add, next: next, flush: func() {
		pushAll(x, next, run.finish())
		run.numbers.clear(x)
		run.seen.clear(x)
		run.held.release(x)
		run.rows, run.totals = nil, nil
	}}
}

type groups struct {
	grouping
	x       *state
	numbers valueSet
	// seen holds (number of the total, value) for the DISTINCT aggregates.
	seen   valueSet
	held   holding
	tuple  []value
	rows   []row
	totals []total // len(aggregates) for each of rows
}

func (g *groups) start(r row) {
	g.rows = append(g.rows, g.held.keep(g.x, r))
	g.totals = append(g.totals, make([]total, len(g.aggregates))...)
	g.held.charge(g.x, 2*valueSize*int64(len(g.aggregates)))
}

func (g *groups) add(r row) bool {
	number := 0
	if len(g.keys) > 0 {
		g.tuple = pick(g.tuple[:0], r, g.keys)
		number, _ = g.numbers.number(g.x, g.tuple...)
	}
	if number == len(g.rows) {
		g.start(r)
	}
	for i := range g.aggregates {
		g.feed(&g.aggregates[i], number*len(g.aggregates)+i, r)
	}
	return g.x.Tick()
}

func (g *groups) feed(a *aggregate, index int, r row) {
	t := &g.totals[index]
	if len(a.args) == 0 {
		t.count++
		return
	}
	in := aggregateInput{state: g.x, at: a.call.Pos, held: &g.held, value: a.args[0].eval(g.x, r)}
	if !g.x.is(in.value, a.params[0], in.at, a.call.Name) || a.call.Distinct && !g.seen.add(g.x, query.Int(int64(index)), in.value) {
		return
	}
	if len(a.args) > 1 {
		in.parameter = a.args[1].eval(g.x, r)
	}
	t.count++
	a.add(t, in)
}

func (g *groups) finish() []row {
	if g.x.Failed() {
		return nil
	}
	if len(g.rows) == 0 && len(g.keys) == 0 {
		empty := make(row, g.x.width)
		copy(empty, g.x.seed)
		g.start(empty)
	}
	for number, r := range g.rows {
		for i, a := range g.aggregates {
			var err error
			if r[a.slot], err = a.finish(&g.totals[number*len(g.aggregates)+i]); err != nil {
				g.x.fail(a.call.Pos, "IntegerOverflow", "%s: %v", a.call.Text, err)
			}
		}
	}
	return g.rows
}

func pick(dst []value, r row, slots []int) []value {
	for _, slot := range slots {
		dst = append(dst, r[slot])
	}
	return dst
}
