package cypher

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

var numberFunctions = map[string]function{
	"abs":      fn(aNumber, abs, aNumber),
	"sign":     fn(anInt, sign, aNumber),
	"round":    fn(aFloat, round, aNumber, anInt).lastOptional(),
	"isnan":    fn(aBool, func(c call) value { return query.Bool(isNaN(c.args[0])) }, aNumber),
	"rand":     fn(aFloat, func(call) value { return query.Float(rand.Float64()) }),
	"e":        fn(aFloat, func(call) value { return query.Float(math.E) }),
	"pi":       fn(aFloat, func(call) value { return query.Float(math.Pi) }),
	"atan2":    fn(aFloat, func(c call) value { return query.Float(math.Atan2(c.args[0].Float(), c.args[1].Float())) }, aNumber, aNumber),
	"ceil":     floatFunction(math.Ceil),
	"floor":    floatFunction(math.Floor),
	"sqrt":     floatFunction(math.Sqrt),
	"exp":      floatFunction(math.Exp),
	"log":      floatFunction(math.Log),
	"log10":    floatFunction(math.Log10),
	"sin":      floatFunction(math.Sin),
	"cos":      floatFunction(math.Cos),
	"tan":      floatFunction(math.Tan),
	"asin":     floatFunction(math.Asin),
	"acos":     floatFunction(math.Acos),
	"atan":     floatFunction(math.Atan),
	"cot":      floatFunction(func(f float64) float64 { return 1 / math.Tan(f) }),
	"haversin": floatFunction(func(f float64) float64 { return (1 - math.Cos(f)) / 2 }),
	"degrees":  floatFunction(func(f float64) float64 { return f * (180 / math.Pi) }),
	"radians":  floatFunction(func(f float64) float64 { return f * (math.Pi / 180) }),
}

func floatFunction(f func(float64) float64) function {
	return fn(aFloat, func(c call) value { return query.Float(f(c.args[0].Float())) }, aNumber)
}

func abs(c call) value {
	if c.args[0].Kind() == query.KindFloat {
		return query.Float(math.Abs(c.args[0].Float()))
	}
	return c.calculate(syntax.Multiply, c.args[0], sign(c), c.at)
}

func sign(c call) value {
	if isNaN(c.args[0]) {
		return query.Int(0)
	}
	return query.Int(int64(cmp.Compare(c.args[0].Float(), 0)))
}

// round takes a tie upwards, or away from zero when it keeps decimal places.
func round(c call) value {
	f := c.args[0].Float()
	if len(c.args) == 1 || c.args[1].Int() == 0 {
		if math.Ceil(f)-f <= 0.5 {
			return query.Float(math.Ceil(f) + 0) // adding 0 turns -0 into 0
		}
		return query.Float(math.Floor(f))
	}
	places := c.args[1].Int()
	if places < 0 {
		return c.fail(c.at, negativeArgument, "round() cannot keep %d decimal places", places)
	}
	// The decimal digits decide, so that 1.005 is a tie although its float is below that.
	exact, ok := new(big.Rat).SetString(strconv.FormatFloat(f, 'f', -1, 64))
	if ok {
		f, _ = strconv.ParseFloat(exact.FloatString(int(min(places, 400))), 64)
	}
	return query.Float(f)
}
