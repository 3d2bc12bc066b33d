package paper

import (
	"fmt"
	"math"

	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/tracking"
)

const figureHeight = 400

// errorOverTime plots each variant's error from the first tick until the given time.
func (p problem) errorOverTime(variants []variant, h, until float64, unit string) (report.Chart, error) {
	chart := report.Chart{
		Title: fmt.Sprintf("Error over time, h = %g s", h), Half: true, Height: figureHeight,
		X: report.Axis{Label: "time (s)", Max: until}, Y: report.Axis{Label: "error" + unit, Log: true},
	}
	for _, v := range variants {
		var errors report.Envelope
		err := p.simulate(v.options, h, 0, until, func(now tick) { errors.Add(now.t, max(now.distance(), 1e-16)) })
		if err != nil {
			return report.Chart{}, fmt.Errorf("%s: %w", v.name, err)
		}
		chart.Series = append(chart.Series, v.series(errors.Points(), report.Line))
	}
	return chart, nil
}

func (p problem) analysis(options tracking.Options, h float64) tracking.Analysis {
	return tracking.Analysis{
		Constants: p.constants, Predictor: options.Method.Predictor(), Period: h, Steps: options.Steps, Gamma: p.gamma,
	}
}

// bound returns the long-run bound of the variant's theorem, or +Inf if it has none.
// The Newton theorems take the c with which the hybrid may switch at the latest.
func (p problem) bound(options tracking.Options, h float64) float64 {
	analysis := p.analysis(options, h)
	if options.Method.Corrector() == tracking.Gradient {
		return analysis.GradientLimit()
	}
	return analysis.NewtonBound(analysis.HybridThreshold() / (analysis.M * h * h))
}

// boundLines draws the bounds of the variants that take one step.
func (p problem) boundLines(variants []variant, h, until float64) (lines []report.Series) {
	for _, v := range variants {
		if bound := p.bound(v.options, h); v.options.Steps == 1 && v.options.Method != tracking.Hybrid && !math.IsInf(bound, 1) {
			lines = append(lines, report.Series{Points: []report.Point{{X: h, Y: bound}, {X: until, Y: bound}}, Color: v.color, Style: report.Dashed})
		}
	}
	return lines
}

// withBounds adds to a sweep's table each variant's bound at the shortest period.
func (s sweep) withBounds(table report.Table) report.Table {
	h := s.periods[0]
	table.Header = append(table.Header, fmt.Sprintf("bound, h = %g", h))
	for i, v := range s.variants {
		cell := "–"
		if bound := s.problem.bound(v.options, h); !math.IsInf(bound, 1) {
			cell = fmt.Sprintf("%.1e", bound)
		}
		table.Rows[i] = append(table.Rows[i], cell)
	}
	return table
}

// trajectories plots from above where the target, the optimum and each variant go.
func (p problem) trajectories(variants []variant, h, until float64) (report.Chart, error) {
	chart := report.Chart{
		Title: fmt.Sprintf("Trajectories of the first %g s, h = %g s", until, h), SameScale: true, Half: true, Height: figureHeight,
		X: report.Axis{Label: "x (m)"}, Y: report.Axis{Label: "y (m)"},
	}
	var targets, optima []report.Point
	target, velocity := make([]float64, 2), make([]float64, 2)
	for i, v := range variants {
		var way []report.Point
		err := p.simulate(v.options, h, 0, until, func(now tick) {
			way = append(way, planar(now.x))
			if i == 0 {
				lissajous(target, velocity, now.t)
				targets, optima = append(targets, planar(target)), append(optima, planar(now.optimum))
			}
		})
		if err != nil {
			return report.Chart{}, fmt.Errorf("%s: %w", v.name, err)
		}
		chart.Series = append(chart.Series, v.series(way, report.Line))
	}
	chart.Series = append([]report.Series{
		{Name: "target", Points: targets, Color: report.Grey, Style: report.Dashed},
		{Name: "optimum", Points: optima, Color: report.Grey, Style: report.Broad},
		{Name: "base", Points: []report.Point{planar(base())}, Color: report.Brown, Style: report.Pins},
	}, chart.Series...)
	return chart, nil
}

func planar(x []float64) report.Point { return report.Point{X: x[0], Y: x[1]} }
