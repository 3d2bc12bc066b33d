package paper

import (
	"fmt"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// A variant is a method with its settings, as one curve of a figure.
type variant struct {
	name    string
	color   report.Color
	options tracking.Options
}

func newVariant(method tracking.Method, steps int, color report.Color) variant {
	name := strings.ToUpper(method.String())
	if steps > 1 {
		name += fmt.Sprintf(" τ = %d", steps)
	}
	return variant{name, color, tracking.Options{Method: method, Steps: steps}}
}

func scalarVariants() []variant {
	return []variant{
		newVariant(tracking.RG, 1, report.Orange),
		newVariant(tracking.AGT, 1, report.Green),
		newVariant(tracking.GTT, 1, report.Purple),
		newVariant(tracking.GTT, 3, report.Gold),
		newVariant(tracking.GTT, 5, report.Brown),
		newVariant(tracking.RN, 1, report.Red),
		newVariant(tracking.ANT, 1, report.Blue),
		{"Hybrid", report.Sky, tracking.Options{Method: tracking.Hybrid, Steps: 1}},
		newVariant(tracking.NTT, 1, report.Ink),
	}
}

func robotVariants() []variant {
	return []variant{
		newVariant(tracking.RG, 1, report.Orange),
		newVariant(tracking.AGT, 1, report.Green),
		newVariant(tracking.AGT, 3, report.Gold),
		newVariant(tracking.AGT, 5, report.Brown),
		newVariant(tracking.RN, 1, report.Red),
		newVariant(tracking.ANT, 1, report.Blue),
	}
}

func orderVariants() (variants []variant) {
	for i, color := range []report.Color{report.Blue, report.Green, report.Purple, report.Red} {
		variants = append(variants, variant{
			fmt.Sprintf("derivative %d", i+1), color, tracking.Options{Method: tracking.ANT, Steps: 1, Order: i + 1},
		})
	}
	return variants
}

// budgetVariants spend the time after publishing on a prediction, or on as much
// refinement as fits instead. Their correction steps depend on the period.
func budgetVariants() []variant {
	refined := func(method tracking.Method, with tracking.Corrector, letter string, color report.Color) variant {
		const predictionSeconds = 1.0 / 40
		v := newVariant(method, 0, color)
		v.options.Refine = tracking.Refinement{Corrector: with, Steps: affordable(predictionSeconds, with)}
		v.name += fmt.Sprintf("+%d%s", v.options.Refine.Steps, letter)
		return v
	}
	return []variant{
		refined(tracking.RG, tracking.Gradient, "G", report.Orange),
		refined(tracking.RG, tracking.Newton, "N", report.Gold),
		refined(tracking.RN, tracking.Newton, "N", report.Red),
		newVariant(tracking.AGT, 0, report.Green),
		newVariant(tracking.ANT, 0, report.Blue),
	}
}

// budgetedSteps is the paper's Table 1: the steps that fit into a tenth of the period.
func budgetedSteps(method tracking.Method, h float64) int {
	return affordable(h/10, method.Corrector())
}

// affordable counts the steps that fit into some seconds at the paper's prices.
func affordable(seconds float64, corrector tracking.Corrector) (steps int) {
	budget, step := timing.Modelled{Left: seconds, Gradient: 1.0 / 120, Newton: 3.0 / 120}, timing.GradientStep
	if corrector == tracking.Newton {
		step = timing.NewtonStep
	}
	for budget.Allow(step) {
		steps++
	}
	return steps
}

func (v variant) series(points []report.Point, style report.Style) report.Series {
	// The hybrid ends on NTT's curve, and shows only if it is broader.
	if v.options.Method == tracking.Hybrid {
		style = report.Broad
	}
	return report.Series{Name: v.name, Points: points, Color: v.color, Style: style}
}
