package portable

import "math"

// π/2 in three parts. The first two have 33 bits, so their products with a count of up to 2²⁰ are exact.
const (
	quarterTurnHigh   = 0x1.921fb544p0
	quarterTurnMiddle = 0x1.0b4611a6p-34
	quarterTurnLow    = math.Pi/2 - quarterTurnHigh - quarterTurnMiddle
	largestExactAngle = 1 << 20
)

// The series in x², after their first terms.
var (
	sinSeries  = []float64{-1. / 6, 1. / 120, -1. / 5040, 1. / 362880, -1. / 39916800, 1. / 6227020800, -1. / 1307674368000, 1. / 355687428096000}
	cosSeries  = []float64{-1. / 2, 1. / 24, -1. / 720, 1. / 40320, -1. / 3628800, 1. / 479001600, -1. / 87178291200, 1. / 20922789888000}
	atanSeries = []float64{-1. / 3, 1. / 5, -1. / 7, 1. / 9, -1. / 11, 1. / 13, -1. / 15, 1. / 17, -1. / 19, 1. / 21, -1. / 23, 1. / 25}
)

// series returns c[0]·x + c[1]·x² + … for an even number of coefficients. It sums the odd and the even powers
// apart, so that the processor can work on both at once.
func series(x float64, c []float64) float64 {
	square, last := x*x, len(c)-1
	odd, even := c[last-1], c[last]
	for i := last - 2; i > 0; i -= 2 {
		odd, even = float64(odd*square)+c[i-1], float64(even*square)+c[i]
	}
	return float64(odd*x) + float64(even*square)
}

// Sincos returns Sin(x) and Cos(x). Beyond a million radians, the error is that of x's own last bit.
func Sincos(x float64) (sin, cos float64) {
	if x == 0 {
		return x, 1
	}
	if !(math.Abs(x) <= largestExactAngle) {
		if x = math.Remainder(x, 2*math.Pi); math.IsNaN(x) {
			return x, x
		}
	}
	quarters := math.RoundToEven(x * (2 / math.Pi))
	x = x - float64(quarters*quarterTurnHigh) - float64(quarters*quarterTurnMiddle) - float64(quarters*quarterTurnLow)
	sin, cos = x+float64(x*series(x*x, sinSeries)), 1+series(x*x, cosSeries)
	switch int(quarters) & 3 {
	case 1:
		return cos, -sin
	case 2:
		return -sin, -cos
	case 3:
		return -cos, sin
	}
	return sin, cos
}

// Sin returns the sine of x radians.
func Sin(x float64) float64 {
	sin, _ := Sincos(x)
	return sin
}

// Cos returns the cosine of x radians.
func Cos(x float64) float64 {
	_, cos := Sincos(x)
	return cos
}

// Tan returns the tangent of x radians.
func Tan(x float64) float64 {
	sin, cos := Sincos(x)
	return sin / cos
}

// Atan2 returns the direction of (x, y), in [−π, π].
func Atan2(y, x float64) float64 {
	across, along := math.Abs(y), math.Abs(x)
	if !(across > 0 && along > 0 && max(across, along) <= math.MaxFloat64) {
		return math.Atan2(y, x) // a multiple of π/4, or NaN
	}
	var angle float64
	if across <= along {
		angle = atanUpToOne(across / along)
	} else {
		angle = math.Pi/2 - atanUpToOne(along/across)
	}
	if x < 0 {
		angle = math.Pi - angle
	}
	return math.Copysign(angle, y)
}

// atanUpToOne measures the angle from the nearest of 0, π/8 and π/4.
func atanUpToOne(x float64) float64 {
	const tanEighth = math.Sqrt2 - 1
	var from float64
	switch {
	case x > 0.668: // tan(3π/16)
		from, x = math.Pi/4, (x-1)/(1+x)
	case x > 0.199: // tan(π/16)
		from, x = math.Pi/8, (x-tanEighth)/(1+float64(x*tanEighth))
	}
	return from + (x + float64(x*series(x*x, atanSeries)))
}

// Atan returns the arctangent, in radians.
func Atan(x float64) float64 { return Atan2(x, 1) }

// Asin returns the arcsine, in radians.
func Asin(x float64) float64 { return Atan2(x, math.Sqrt((1-x)*(1+x))) }

// Acos returns the arccosine, in radians.
func Acos(x float64) float64 { return Atan2(math.Sqrt((1-x)*(1+x)), x) }

// Hypot returns √(x² + y²), without needless overflow or underflow.
func Hypot(x, y float64) float64 {
	const huge, tiny = 0x1p500, 0x1p-500
	scale := 1.0
	switch larger := max(math.Abs(x), math.Abs(y)); {
	case math.IsInf(x, 0) || math.IsInf(y, 0):
		return math.Inf(1)
	case larger > huge:
		scale, x, y = 0x1p600, x*0x1p-600, y*0x1p-600
	case larger < tiny:
		scale, x, y = 0x1p-600, x*0x1p600, y*0x1p600
	}
	return float64(scale * math.Sqrt(float64(x*x)+float64(y*y)))
}
