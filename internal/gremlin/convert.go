package gremlin

import (
	"errors"
	"math"
	"time"

	"github.com/graphver/graphver/internal/gremlin/calc"
	"github.com/graphver/graphver/internal/query"
)

func lowerAsString(c *chain, s call) {
	_, local := s.scoped(0, 0)
	c.eachItem(s, local, func(run *query.Run, v value) (value, error) {
		if v.IsNull() {
			return v, errors.New("Can't parse null as String") //nolint:staticcheck // the scenarios' words
		}
		return query.Text(v.Format(run.Graph)), nil
	}).warm = warmContent
}

func lowerAsNumber(c *chain, s call) {
	var to calc.Type
	if len(s.Args) > 0 {
		switch to = c.typeNamed(s, s.Args[0]); tokenOf(s.Args[0], "GType") {
		case "BIGINT", "BIGDECIMAL":
			refuse(query.Unsupported(s.Position, calc.ErrBigNumber.Error()))
		}
		if !to.IsNumeric() {
			s.refuse("requires a numeric type token, got %s", c.constant(s, s.Args[0]).Format(nil))
		}
	}
	c.function(s, func(_ *query.Run, v value) (value, error) {
		number, err := calc.AsNumber(v)
		if err != nil || !to.IsNumeric() {
			return number, err
		}
		return calc.Narrow(number, to)
	})
}

func lowerAsBool(c *chain, s call) {
	c.function(s, func(_ *query.Run, v value) (value, error) { return calc.AsBool(v) })
}

func lowerAsDate(c *chain, s call) {
	c.function(s, func(_ *query.Run, v value) (value, error) { return calc.AsDate(v) })
}

func lowerDateAdd(c *chain, s call) {
	unit := map[string]int64{"second": 1, "minute": 60, "hour": 3600, "day": 86400}[tokenOf(s.Args[0], "DT")]
	amount := c.integer(s, s.Args[1])
	if unit == 0 || amount < math.MinInt32 || amount > math.MaxInt32 {
		s.refuse("takes DT.second, DT.minute, DT.hour or DT.day, and a 32-bit integer")
	}
	c.mapping(s, 0, func(run *query.Run) evaluator {
		return func(t traverser) (value, bool) {
			date := t.Value.Time()
			moved := query.Time(time.Unix(date.Unix()+amount*unit, int64(date.Nanosecond())))
			return moved, t.Value.Kind() == query.KindTime || s.wrongInput(run, "a date-time", t.Value)
		}
	})
}

// lowerDateDiff gives milliseconds. A null argument stands for 1970.
func lowerDateDiff(c *chain, s call) {
	other := c.valueOrTraversal(s, s.Args[0])
	c.mapping(s, 0, func(run *query.Run) evaluator {
		evaluate := other.open(run)
		return func(t traverser) (value, bool) {
			since, _ := evaluate(t)
			if since.IsNull() {
				since = query.Time(time.Unix(0, 0))
			}
			for _, v := range []value{t.Value, since} {
				if v.Kind() != query.KindTime {
					return v, s.wrongInput(run, "a date-time", v)
				}
			}
			return query.Int(t.Value.Time().UnixMilli() - since.Time().UnixMilli()), true
		}
	}).warm = other.warm
}

func lowerMath(c *chain, s call) {
	formula, err := calc.ParseFormula(c.text(s, s.Args[0]), c.limits.Nesting)
	if err != nil {
		s.refuse("cannot read its expression: %v", err)
	}
	bys := c.detachedRing(s)
	c.mapping(s, readsTrail, func(run *query.Run) evaluator {
		modulate, numbers := bys.open(run), make([]float64, len(formula.Variables))
		return func(t traverser) (value, bool) {
			for i, name := range formula.Variables {
				var ok bool
				v := t.Value
				if name != "_" {
					if v, ok = c.scoped(run, t, popLast, query.Text(name)); !ok {
						return v, s.fail(run, "finds no step label, side effect or map key %q", name)
					}
				}
				if v, ok = modulate(i, c.at(t, v)); !ok {
					return v, false
				} else if !v.IsNumber() {
					return v, s.wrongInput(run, "a number for "+name, v)
				}
				numbers[i] = v.Float()
			}
			result, err := formula.Evaluate(numbers)
			return query.Float(result), s.succeeds(run, err)
		}
	}).warm = bys.warmer()
}
