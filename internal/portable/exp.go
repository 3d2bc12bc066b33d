package portable

import "math"

// ln 2 in two parts. The product of the first with any exponent is exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

var (
	// expSeries is that of (eˣ − 1)/x − 1.
	expSeries = []float64{
		1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800,
	}
	// logSeries is that of 2·artanh(s)/s − 2, in s².
	logSeries = []float64{2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21}
)

// splitExp returns eˣ as (1 + rest)·2^exponent.
func splitExp(x float64) (rest float64, exponent int) {
	doublings := math.RoundToEven(x * math.Log2E)
	x = x - float64(doublings*ln2High) - float64(doublings*ln2Low)
	return x + float64(x*series(x, expSeries)), int(doublings)
}

// powerOfTwo takes an exponent from −1022 to 1023.
func powerOfTwo(exponent int) float64 { return math.Float64frombits(uint64(exponent+1023) << 52) }

// Exp returns eˣ.
func Exp(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	// Beyond this the result is 0 or infinite.
	const limit = 800
	rest, exponent := splitExp(max(-limit, min(x, limit)))
	// Two steps reach the results whose power of two is no float64.
	half := exponent / 2
	return float64((1 + rest) * powerOfTwo(half) * powerOfTwo(exponent-half))
}

// Expm1 returns eˣ − 1, which is more exact than Exp(x) - 1 near zero.
func Expm1(x float64) float64 {
	if x == 0 {
		return x
	}
	if !(math.Abs(x) < 2) {
		return Exp(x) - 1
	}
	rest, exponent := splitExp(x)
	scale := powerOfTwo(exponent)
	return float64(scale*rest) + (scale - 1)
}

// Tanh returns the hyperbolic tangent.
func Tanh(x float64) float64 {
	// From here on the result rounds to 1.
	const saturated = 20
	grown := Expm1(2 * min(math.Abs(x), saturated))
	return math.Copysign(grown/(grown+2), x)
}

// Log returns the natural logarithm.
func Log(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Log(x) // infinite or NaN
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = 2*fraction, exponent-1
	}
	// ln(1 + f) = 2·artanh(s), and 2s = f − s·f, of which the larger part is exact.
	f, doublings := fraction-1, float64(exponent)
	s := f / (2 + f)
	return float64(doublings*ln2High) + (f - (float64(s*(f-series(s*s, logSeries))) - float64(doublings*ln2Low)))
}

// Log1p returns ln(1 + x), which is more exact than Log(1 + x) near zero.
func Log1p(x float64) float64 {
	sum := 1 + x
	if sum == 1 || sum > math.MaxFloat64 {
		return x
	}
	// The quotient makes up for what the sum has lost.
	return float64(Log(sum) * (x / (sum - 1)))
}

// Log10 returns the decimal logarithm.
func Log10(x float64) float64 { return float64(Log(x) * math.Log10E) }

// Pow returns x to the power of y. Its error grows with |y|, and with |ln x| if y is no whole number.
func Pow(x, y float64) float64 {
	if size := math.Abs(x); !(size > 0 && size <= math.MaxFloat64 && math.Abs(y) < 1<<63) {
		return math.Pow(x, y) // 0, 1, infinite or NaN
	}
	if y < 0 {
		return 1 / Pow(x, -y)
	}
	whole, fraction := math.Modf(y)
	result := 1.0
	if fraction != 0 {
		result = Exp(fraction * Log(x))
	}
	for n := uint64(whole); n > 0; n, x = n/2, x*x {
		if n%2 == 1 {
			result *= x
		}
	}
	return result
}
