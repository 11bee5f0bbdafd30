package calc

import (
	"fmt"
	"math"
	"math/big"

	"github.com/graphver/graphver/internal/query"
)

// Sum adds numbers exactly and rounds once, so that every store gives the same
// sum whatever order it reads in. The zero Sum is empty.
type Sum struct {
	count    float64
	width    int
	hasFloat bool
	ints     int64
	spilled  big.Int   // the integers that overflowed ints
	partials []float64 // Shewchuk's expansion of the finite floats
	infinite float64   // the sum of the others
}

// Add adds v, times times. It passes over null.
func (s *Sum) Add(v query.Value, times int64) error {
	switch v.Kind() {
	case query.KindNull:
		return nil
	case query.KindInt:
		s.addInt(v.Int(), times)
	case query.KindFloat:
		s.hasFloat = true
		product := v.Float() * float64(times)
		if s.addFloat(product); times > 1 && s.infinite == 0 {
			s.addFloat(math.FMA(v.Float(), float64(times), -product))
		}
	default:
		return fmt.Errorf("only numbers can be added up, not %s", v.Kind())
	}
	s.count += float64(times)
	s.width = max(s.width, v.Width())
	return nil
}

func (s *Sum) addInt(n, times int64) {
	if product, err := multiplyInts(n, times); err == nil {
		if sum, err := addInts(s.ints, product); err == nil {
			s.ints = sum
			return
		}
	}
	s.spilled.Add(&s.spilled, new(big.Int).Mul(big.NewInt(n), big.NewInt(times)))
}

func (s *Sum) addFloat(x float64) {
	kept := s.partials[:0]
	for _, y := range s.partials {
		if math.Abs(x) < math.Abs(y) {
			x, y = y, x
		}
		high := x + y
		if low := y - (high - x); low != 0 {
			kept = append(kept, low)
		}
		x = high
	}
	if s.partials = append(kept, x); math.IsInf(x, 0) || math.IsNaN(x) {
		s.partials, s.infinite = nil, s.infinite+x
	}
}

func (s *Sum) integers() *big.Int { return new(big.Int).Add(&s.spilled, big.NewInt(s.ints)) }

func (s *Sum) float() float64 {
	if s.infinite != 0 {
		return s.infinite
	}
	const everyBitOfAFloat = 2200
	total := new(big.Float).SetPrec(everyBitOfAFloat).SetInt(s.integers())
	for _, partial := range s.partials {
		total.Add(total, big.NewFloat(partial))
	}
	f, _ := total.Float64()
	return f
}

// Total returns the sum, or null if only nulls were added.
func (s *Sum) Total() (query.Value, error) {
	switch {
	case s.count == 0:
		return query.Value{}, nil
	case s.hasFloat:
		return sizedFloat(s.float(), s.width), nil
	}
	if total := s.integers(); total.IsInt64() {
		return query.SizedInt(total.Int64(), s.width), nil
	}
	return query.Value{}, errOverflow
}

// Mean returns the mean, or null if only nulls were added.
func (s *Sum) Mean() (query.Value, error) {
	if s.count == 0 {
		return query.Value{}, nil
	}
	return query.Float(s.float() / s.count), nil
}
