package portable

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"testing"
)

type function = func(x, y float64) float64

func unary(f func(float64) float64) function { return func(x, _ float64) float64 { return f(x) } }

// functions are compared with math's for arguments up to a size. An error counts in units of the last place
// of the result, or of floor if that is larger: there math's own error is absolute.
var functions = []struct {
	name              string
	ours, theirs      function
	size, floor, ulps float64
}{
	{"Sin", unary(Sin), unary(math.Sin), 1e6, 0, 4},
	{"Cos", unary(Cos), unary(math.Cos), 1e6, 0, 4},
	{"Tan", unary(Tan), unary(math.Tan), 100, 0, 6},
	{"Asin", unary(Asin), unary(math.Asin), 0.9, 0, 6},
	{"Acos", unary(Acos), unary(math.Acos), 0.9, 1, 4},
	{"Atan", unary(Atan), unary(math.Atan), 1e3, 0, 4},
	{"Atan2", Atan2, math.Atan2, 1e3, 0, 4},
	{"Hypot", Hypot, math.Hypot, 1e300, 0, 4},
	{"Exp", unary(Exp), unary(math.Exp), 700, 0, 4},
	{"Expm1", unary(Expm1), unary(math.Expm1), 50, 0, 4},
	{"Tanh", unary(Tanh), unary(math.Tanh), 50, 0, 4},
	{"Log", unary(Log), unary(math.Log), 1e3, 0, 4},
	{"Log1p", unary(Log1p), unary(math.Log1p), 1e3, 0, 4},
	{"Log10", unary(Log10), unary(math.Log10), 1e3, 1, 4},
	{"Pow", Pow, math.Pow, 20, 0, 40},
}

// arguments are of both signs, and spread over six decades.
func arguments(size float64, each func(x, y float64)) {
	random := rand.New(rand.NewPCG(1, 2))
	some := func() float64 { return math.Ldexp(float64(random.Int64N(1<<53)-1<<52), -52-random.IntN(20)) * size }
	for range 20_000 {
		each(some(), some())
	}
}

func ulpsApart(got, want, floor float64) float64 {
	if got == want || math.IsNaN(got) && math.IsNaN(want) {
		return 0
	}
	size := max(math.Abs(want), floor)
	return math.Abs(got-want) / (size - math.Nextafter(size, 0))
}

func TestAgreesWithMath(t *testing.T) {
	for _, f := range functions {
		var worst float64
		arguments(f.size, func(x, y float64) { worst = max(worst, ulpsApart(f.ours(x, y), f.theirs(x, y), f.floor)) })
		if t.Logf("%s: %v", f.name, worst); !(worst <= f.ulps) {
			t.Errorf("%s is %v units of the last place from math's", f.name, worst)
		}
	}
}

func TestSpecialValuesAreThoseOfMath(t *testing.T) {
	special := []float64{0, math.Copysign(0, -1), 1, -1, 2, -2, 3, 0.5, -0.5, 1e-300, -1e-300, 1000, -1000, math.Inf(1), math.Inf(-1), math.NaN()}
	for _, f := range functions {
		for _, x := range special {
			for _, y := range special {
				got, want := f.ours(x, y), f.theirs(x, y)
				// Pow's error grows with the logarithm of the result.
				if !(ulpsApart(got, want, 0) <= 500) || want == 0 && math.Signbit(got) != math.Signbit(want) {
					t.Errorf("%s(%v, %v) is %v, want %v", f.name, x, y, got, want)
				}
			}
		}
	}
}

func TestTheEndsOfTheRange(t *testing.T) {
	for name, c := range map[string]struct{ got, want float64 }{
		"the largest Exp":  {Exp(709.78), 1.7928227943945155e308},
		"the smallest Exp": {Exp(-745), math.SmallestNonzeroFloat64},
		"the smallest Log": {Log(math.SmallestNonzeroFloat64), -1074 * math.Ln2},
		"a tiny Hypot":     {Hypot(3*0x1p-1070, 4*0x1p-1070), 5 * 0x1p-1070},
		"Acos near 1":      {Acos(1 - 0x1p-53), 0x1p-26},
	} {
		if !(ulpsApart(c.got, c.want, 0) <= 4) {
			t.Errorf("%s is %v, want %v", name, c.got, c.want)
		}
	}
	if got, want := Sin(1e9), math.Sin(1e9); !(math.Abs(got-want) < 1e-7) {
		t.Errorf("a huge angle's sine is %v, want %v", got, want)
	}
}

// A change of any bit here changes users' baselines. This also runs as arm64, in ./internal/measure/unfuse.
func TestTheBitsAreTheSameEverywhere(t *testing.T) {
	sum := crc32.NewIEEE()
	for _, f := range functions {
		arguments(f.size, func(x, y float64) {
			if result := f.ours(x, y); !math.IsNaN(result) {
				sum.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(result)))
			}
		})
	}
	if got, want := sum.Sum32(), uint32(0xb368643); got != want {
		t.Errorf("the checksum is %#x, want %#x", got, want)
	}
}

func BenchmarkAgainstMath(b *testing.B) {
	for _, f := range functions {
		for side, call := range []function{f.ours, f.theirs} {
			b.Run(f.name+[]string{"/portable", "/math"}[side], func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					call(float64(i&63)/71+0.01, 1.3)
				}
			})
		}
	}
}
