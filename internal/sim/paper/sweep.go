package paper

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/wayahead-robotics/wayahead/internal/report"
)

// A sweep measures several variants over several periods. A variant without a
// number of steps takes those that the paper's budget allows.
type sweep struct {
	problem  problem
	variants []variant
	periods  []float64
	// outcomes is by variant, then period. It is zero where no step was affordable.
	outcomes [][]outcome
}

func (p problem) sweep(variants []variant, periods ...float64) (sweep, error) {
	s := sweep{problem: p, variants: variants, periods: periods}
	for _, v := range variants {
		row := make([]outcome, len(periods))
		for i, h := range periods {
			options := v.options
			if options.Steps == 0 {
				options.Steps = budgetedSteps(options.Method, h)
			}
			if options.Steps == 0 {
				continue
			}
			var err error
			if row[i], err = p.measure(options, h); err != nil {
				return sweep{}, fmt.Errorf("%s at h = %g s: %w", v.name, h, err)
			}
		}
		s.outcomes = append(s.outcomes, row)
	}
	return s, nil
}

func (o outcome) String() string {
	switch {
	case o.gammaUnstable:
		return "unstable γ"
	case o.worst == 0:
		return "–"
	case !o.measurable:
		return "rounding"
	}
	return fmt.Sprintf("%.3e", o.worst)
}

// periodLabel writes thirds as such.
func periodLabel(h float64) string {
	if thirds := 3 * h; thirds == math.Round(thirds) && h != math.Round(h) {
		return fmt.Sprintf("%g/3", thirds)
	}
	return fmt.Sprint(h)
}

func periodHeader(periods []float64) []string {
	header := []string{"h (s)"}
	for _, h := range periods {
		header = append(header, periodLabel(h))
	}
	return header
}

func (s sweep) table(title string) report.Table {
	table := report.Table{
		Title:   title,
		Caption: fmt.Sprintf("The largest distance from the optimum for %g s < t ≤ %g s.", s.problem.settled, s.problem.end),
		Header:  periodHeader(s.periods),
	}
	for i, v := range s.variants {
		row := []string{v.name}
		for _, o := range s.outcomes[i] {
			row = append(row, o.String())
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func (s sweep) tableWithOrders(title string) report.Table {
	table := s.table(title)
	table.Caption += " The order is the slope of a straight line through the logarithms."
	table.Header = append(table.Header, "order")
	for i, outcomes := range s.outcomes {
		cell := "–"
		if order := fittedOrder(s.periods, outcomes); !math.IsNaN(order) {
			cell = fmt.Sprintf("%.2f", order)
		}
		table.Rows[i] = append(table.Rows[i], cell)
	}
	return table
}

// chart plots the worst error over the period, leaving out what is not measurable.
func (s sweep) chart(title, caption, unit string) report.Chart {
	chart := report.Chart{
		Title: title, Caption: caption, Half: true, Height: figureHeight,
		X: report.Axis{Label: "period h (s)", Log: true}, Y: report.Axis{Label: "worst error" + unit, Log: true},
	}
	for _, h := range s.periods {
		chart.X.Ticks = append(chart.X.Ticks, plot.Tick{Value: h, Label: periodLabel(h)})
	}
	for i, v := range s.variants {
		var points []report.Point
		for j, o := range s.outcomes[i] {
			if o.measurable {
				points = append(points, report.Point{X: s.periods[j], Y: o.worst})
			}
		}
		chart.Series = append(chart.Series, v.series(points, report.Marked))
	}
	return chart
}

// withRoundingFloor raises errors at the level of rounding to that level, so that a chart shows them.
func (s sweep) withRoundingFloor() sweep {
	s.outcomes = slices.Clone(s.outcomes)
	for i, row := range s.outcomes {
		s.outcomes[i] = slices.Clone(row)
		for j, o := range row {
			if o.worst > 0 && o.worst <= s.problem.rounding {
				s.outcomes[i][j] = outcome{worst: s.problem.rounding, measurable: true}
			}
		}
	}
	return s
}

// withSlopes adds, for each named curve, a line of that order a little above it.
func withSlopes(chart report.Chart, orders map[string]float64) report.Chart {
	for _, series := range slices.Clone(chart.Series) {
		order, ok := orders[series.Name]
		if !ok || len(series.Points) == 0 {
			continue
		}
		first, last := series.Points[0], series.Points[len(series.Points)-1]
		last.Y *= 2.5
		first.Y = last.Y * math.Pow(first.X/last.X, order)
		chart.Series = append(chart.Series, report.Series{
			Name: "exact slopes", Points: []report.Point{first, last}, Color: report.Grey, Style: report.Dashed,
		})
	}
	return chart
}
