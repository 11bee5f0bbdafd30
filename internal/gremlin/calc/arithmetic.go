package calc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/view"
)

var errOverflow = errors.New("the result does not fit a 64-bit integer")

// Operator is a member of Gremlin's Operator enumeration.
type Operator func(g view.Graph, a, b query.Value) (query.Value, error)

// OperatorNamed returns the operator for a token such as "Operator.sum", or nil.
func OperatorNamed(token string) Operator {
	switch token {
	case "Operator.sum", "Operator.sumLong":
		return arithmetic(addInts, func(a, b float64) float64 { return a + b })
	case "Operator.minus":
		return arithmetic(subtractInts, func(a, b float64) float64 { return a - b })
	case "Operator.mult":
		return arithmetic(multiplyInts, func(a, b float64) float64 { return a * b })
	case "Operator.div":
		return arithmetic(divideInts, func(a, b float64) float64 { return a / b })
	case "Operator.min":
		return extreme(-1)
	case "Operator.max":
		return extreme(1)
	case "Operator.and":
		return logical(func(a, b bool) bool { return a && b })
	case "Operator.or":
		return logical(func(a, b bool) bool { return a || b })
	case "Operator.assign":
		return func(_ view.Graph, _, b query.Value) (query.Value, error) { return b, nil }
	case "Operator.addAll":
		return addAll
	default:
		return nil
	}
}

// arithmetic works in the wider operand's width, and widens a result that does
// not fit. With a null operand the result is the first operand.
func arithmetic(ints func(a, b int64) (int64, error), floats func(a, b float64) float64) Operator {
	return func(_ view.Graph, a, b query.Value) (query.Value, error) {
		width := max(a.Width(), b.Width())
		switch {
		case a.IsNull() || b.IsNull():
			return a, nil
		case !a.IsNumber() || !b.IsNumber():
			return query.Value{}, fmt.Errorf("arithmetic needs numbers, not %s and %s", a.Kind(), b.Kind())
		case a.Kind() == query.KindInt && b.Kind() == query.KindInt:
			n, err := ints(a.Int(), b.Int())
			return query.SizedInt(n, width), err
		default:
			return sizedFloat(floats(a.Float(), b.Float()), width), nil
		}
	}
}

func sizedFloat(f float64, width int) query.Value {
	if width == 64 || math.Abs(f) > math.MaxFloat32 && !math.IsInf(f, 0) {
		return query.Float(f)
	}
	return query.Float32(float32(f))
}

func addInts(a, b int64) (int64, error) {
	if sum := a + b; (sum > a) == (b > 0) {
		return sum, nil
	}
	return 0, errOverflow
}

func subtractInts(a, b int64) (int64, error) {
	if difference := a - b; (difference < a) == (b > 0) {
		return difference, nil
	}
	return 0, errOverflow
}

func multiplyInts(a, b int64) (int64, error) {
	if product := a * b; b == 0 || product/b == a && (b != -1 || a != math.MinInt64) {
		return product, nil
	}
	return 0, errOverflow
}

func divideInts(a, b int64) (int64, error) {
	switch b {
	case 0:
		return 0, errors.New("division by zero")
	case -1:
		return subtractInts(0, a)
	default:
		return a / b, nil
	}
}

// extreme passes over null and NaN. Of two numbers it gives the type that their
// sum would have.
func extreme(sign int) Operator {
	return func(g view.Graph, a, b query.Value) (query.Value, error) {
		order, comparable := Compare(g, a, b)
		numbers, best := a.IsNumber() && b.IsNumber(), a
		switch {
		case a.IsNull():
			return b, nil
		case !comparable && !numbers && !b.IsNull():
			return query.Value{}, fmt.Errorf("%s and %s cannot be compared", a.Kind(), b.Kind())
		case numbers && math.IsNaN(a.Float()), comparable && order == -sign:
			best = b
		}
		switch width := max(a.Width(), b.Width()); {
		case !numbers:
			return best, nil
		case a.Kind() == query.KindInt && b.Kind() == query.KindInt:
			return query.SizedInt(best.Int(), width), nil
		default:
			return sizedFloat(best.Float(), width), nil
		}
	}
}

func logical(combine func(a, b bool) bool) Operator {
	return func(_ view.Graph, a, b query.Value) (query.Value, error) {
		switch {
		case a.IsNull():
			return b, nil
		case b.IsNull():
			return a, nil
		case a.Kind() != query.KindBool || b.Kind() != query.KindBool:
			return query.Value{}, fmt.Errorf("logic needs booleans, not %s and %s", a.Kind(), b.Kind())
		default:
			return query.Bool(combine(a.Bool(), b.Bool())), nil
		}
	}
}

func addAll(_ view.Graph, a, b query.Value) (query.Value, error) {
	switch {
	case a.IsNull():
		return b, nil
	case b.IsNull():
		return a, nil
	case a.Kind() == query.KindMap && b.Kind() == query.KindMap:
		return Like(a, slices.Concat(Members(a), Members(b))), nil
	case IsSequence(a) && b.Kind() != query.KindMap:
		return Like(a, slices.Concat(a.Items(), Members(b))), nil
	default:
		return query.Value{}, fmt.Errorf("addAll needs two maps or two collections, not %s and %s", a.Kind(), b.Kind())
	}
}
