package report

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
)

// An Axis is one of a chart's two scales.
type Axis struct {
	Label string
	Log   bool
	// Min and Max set the range. If they are equal, the data do.
	Min, Max float64
	// Ticks, if any, replace the round numbers.
	Ticks []plot.Tick
}

// largestShown is far beyond any measurement, and keeps the drawing's arithmetic finite.
const largestShown = 1e100

func (a Axis) shows(v float64) bool { return math.Abs(v) < largestShown && (!a.Log || v > 0) }

type valueRange struct{ low, high float64 }

func emptyRange() valueRange { return valueRange{math.Inf(1), math.Inf(-1)} }

func (r *valueRange) include(v float64) { r.low, r.high = min(r.low, v), max(r.high, v) }

func (a Axis) apply(axis *plot.Axis, data valueRange) {
	axis.Min, axis.Max = a.limits(data)
	axis.Tick.Marker = plot.TickerFunc(roundTicks)
	if a.Log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decadeTicks)
	}
	if a.Ticks != nil {
		axis.Tick.Marker = plot.ConstantTicks(a.Ticks)
	}
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 12.5}
	axis.Label.Text, axis.Label.Padding = a.Label, 6
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans, sans
	axis.Label.TextStyle.Color, axis.Tick.Label.Color = labelColor, labelColor
	// The grid marks the ticks. Their length is left as a gap, for browsers with a wider font.
	axis.Color, axis.Tick.Color = axisColor, color.Transparent
	axis.Width, axis.Tick.Length, axis.Padding = 1, 8, 0
}

// limits returns a range that is never empty, with a small margin around the data.
func (a Axis) limits(data valueRange) (low, high float64) {
	if a.Min < a.Max {
		return a.Min, a.Max
	}
	if data.low > data.high {
		data = valueRange{1, 1}
	}
	if a.Log {
		air := max(math.Pow(data.high/data.low, 0.04), 1.05)
		return data.low / air, data.high * air
	}
	air := 0.04 * (data.high - data.low)
	if air <= 1e-12*math.Abs(data.high) {
		air = max(1, 1e-9*math.Abs(data.high))
	}
	return data.low - air, data.high + air
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const most = 9
	exponent := math.Floor(math.Log10((high - low) / most))
	step := math.Pow(10, exponent)
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	decimals := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	first := math.Ceil(low / step)
	for i := range most + 1 {
		value := (first + float64(i)) * step
		if value > high {
			break
		}
		label := strconv.FormatFloat(value, 'f', decimals, 64)
		if len(label) > 14 {
			label = strconv.FormatFloat(value, 'g', 4, 64)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}

// decadeTicks marks powers of ten, skipping some where there are many.
func decadeTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(math.Log10(low))), int(math.Floor(math.Log10(high)))
	if last <= first {
		return roundTicks(low, high)
	}
	stride := (last-first)/10 + 1
	for exponent := first; exponent <= last; exponent++ {
		label := "1e" + strconv.Itoa(exponent)
		if exponent >= -2 && exponent <= 3 {
			label = strconv.FormatFloat(math.Pow10(exponent), 'f', -1, 64)
		}
		if exponent%stride == 0 {
			ticks = append(ticks, plot.Tick{Value: math.Pow10(exponent), Label: label})
		}
	}
	return ticks
}
