package calc

import (
	"math"
	"math/big"
	"testing"

	"github.com/graphver/graphver/internal/query"
	"github.com/graphver/graphver/internal/testkit/model"
)

var edgeCases = []int64{math.MinInt64, math.MinInt64 + 1, -1 << 53, -129, -2, -1, 0, 1, 2, 127, 1 << 31, 1<<53 + 1, math.MaxInt64 - 1, math.MaxInt64}

func TestIntegerArithmeticIsExactOrRefused(t *testing.T) {
	exact := map[string]func(z, a, b *big.Int) *big.Int{"sum": (*big.Int).Add, "minus": (*big.Int).Sub, "mult": (*big.Int).Mul, "div": (*big.Int).Quo}
	for name, compute := range exact {
		for _, a := range edgeCases {
			for _, b := range edgeCases {
				got, err := OperatorNamed("Operator."+name)(nil, query.SizedInt(a, 8), query.SizedInt(b, 8))
				var want *big.Int
				if name != "div" || b != 0 {
					want = compute(new(big.Int), big.NewInt(a), big.NewInt(b))
				}
				if fits := want != nil && want.IsInt64(); fits != (err == nil) || fits && got.Int() != want.Int64() {
					t.Errorf("%s(%d, %d): got %d (%v), want %v", name, a, b, got.Int(), err, want)
				}
			}
		}
	}
}

func TestIntegersAndFloatsCompareExactly(t *testing.T) {
	for _, a := range edgeCases {
		for _, b := range edgeCases {
			n, f := query.Int(a), query.Float(float64(b))
			want := new(big.Float).SetInt64(a).Cmp(big.NewFloat(float64(b)))
			if Order(nil, n, f) != want || Order(nil, f, n) != -want {
				t.Errorf("%d against %v: want %d", a, f.Float(), want)
			}
		}
	}
}

func TestWithinAgreesWithEqual(t *testing.T) {
	r := model.NewRandom(1)
	for range 500 {
		v, members, want := query.Stored(r.Value()), make([]query.Value, r.IntN(20)), false
		for i := range members {
			members[i] = query.Stored(r.Value())
			want = want || Equal(nil, v, members[i])
		}
		if Within(nil, members)(v) != want {
			t.Fatalf("%s within %s: want %t", v.Format(nil), query.List(members...).Format(nil), want)
		}
	}
}

func TestSumsAreRoundedOnce(t *testing.T) {
	r := model.NewRandom(1)
	for range 200 {
		var sum Sum
		exact := new(big.Rat)
		for range 20 {
			f, times := math.Ldexp(r.NormFloat64(), r.IntN(120)-60), 1+r.Int64N(5)
			exact.Add(exact, new(big.Rat).Mul(new(big.Rat).SetFloat64(f), big.NewRat(times, 1)))
			if err := sum.Add(query.Float(f), times); err != nil {
				t.Fatal(err)
			}
		}
		want, _ := exact.Float64()
		if got, err := sum.Total(); got.Float() != want || err != nil {
			t.Fatalf("got %v (%v), want %v", got.Float(), err, want)
		}
	}
}
