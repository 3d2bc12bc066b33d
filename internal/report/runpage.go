package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/wayahead-robotics/wayahead/controller"
)

// Write writes the run as one HTML page.
func (r *Run) Write(w io.Writer) error {
	around := r.film.surroundings()
	charts := []Chart{
		r.roomChart(around.drift), r.mapChart(around), r.differenceChart(), r.gapChart(), r.errorChart(),
		r.linearChart(), r.angularChart(), r.speedChart(), r.heightChart(), r.stateChart(),
	}
	section := Section{Charts: slices.DeleteFunc(charts, Chart.empty)}
	if !r.tickClock.started {
		section.Text = "There was no tick, as no position ever became known."
	}
	page := Page{Title: r.Title, Subtitle: r.Subtitle, Alert: r.Failure, Facts: r.Facts, Sections: []Section{section}, playback: r.playback(around)}
	if r.Settings != "" {
		page.Sections = append(page.Sections, Section{Heading: "Settings", Listing: r.Settings})
	}
	return page.Write(w)
}

func (c Chart) empty() bool {
	return !slices.ContainsFunc(c.Series, func(s Series) bool { return !s.Backdrop && len(s.Points) > 0 })
}

// overTime returns a chart on the time axis that all but the map share.
func (r *Run) overTime(title, quantity string, series ...Series) Chart {
	label := "time since the start (s)"
	if r.tickClock.carried > 0 {
		label += ", carried on where the clock jumped back"
	}
	return Chart{
		Title: title, Series: series, Height: 230, margin: 150, cursor: true,
		X: Axis{Label: label, Max: cmp.Or(r.duration, 1)}, Y: Axis{Label: quantity},
	}
}

// fromZero makes the y axis run from zero to just above the data.
func (c Chart) fromZero() Chart {
	for _, series := range c.Series {
		for _, p := range series.Points {
			if c.shows(p) {
				c.Y.Max = max(c.Y.Max, 1.08*p.Y)
			}
		}
	}
	c.Y.Max = cmp.Or(c.Y.Max, 1)
	return c
}

func (r *Run) differenceChart() Chart {
	return r.overTime("Distance from the baseline's waypoint", "distance (m)", Series{Points: r.difference.Points(), Color: Red}).fromZero()
}

func (r *Run) otherName() string { return cmp.Or(r.Other, "without prediction") }

// mark adds a dashed line at a level, such as a limit's.
func (c *Chart) mark(name string, y float64) {
	c.Series = append(c.Series, Series{Name: name, Color: Red, Style: Dashed, Backdrop: true, Points: []Point{{Y: y}, {X: c.X.Max, Y: y}}})
}

func (r *Run) gapChart() Chart {
	chart := r.overTime("Distance to the target", "distance (m)",
		Series{Name: r.otherName(), Points: r.otherGap.Points(), Color: Orange},
		Series{Name: "wayahead", Points: r.gap.Points(), Color: Blue},
	).fromZero()
	chart.mark(fmt.Sprintf("standoff = %.4g m", r.Config.Standoff), r.Config.Standoff)
	return chart
}

func (r *Run) linearChart() Chart {
	chart := r.overTime("cmd_vel: linear", "velocity (m/s)",
		Series{Name: "the robot's x", Points: r.measured.forward.Points(), Color: Green, Style: Broad},
		Series{Name: "linear.x", Points: r.commanded.forward.Points(), Color: Blue},
	)
	if r.Config.Drive == "holonomic" {
		chart.Series = append(chart.Series,
			Series{Name: "the robot's y", Points: r.measured.sideways.Points(), Color: Gold, Style: Broad},
			Series{Name: "linear.y", Points: r.commanded.sideways.Points(), Color: Purple})
	}
	chart.Height = 200
	return chart
}

func (r *Run) angularChart() Chart {
	chart := r.overTime("cmd_vel: angular", "turn rate (rad/s)",
		Series{Name: "the robot's", Points: r.measured.turn.Points(), Color: Green, Style: Broad},
		Series{Name: "angular.z", Points: r.commanded.turn.Points(), Color: Blue},
	)
	chart.Height = 200
	return chart
}

func (r *Run) errorChart() Chart {
	chart := r.overTime("Error", "error (m)",
		Series{Name: r.otherName(), Points: r.otherErr.Points(), Color: Orange},
		Series{Name: "wayahead", Points: r.err.Points(), Color: Blue},
	).fromZero()
	chart.Caption, chart.Height = r.ErrorCaption, 280

	// Catching up at the start can be a hundred times the error that follows, and
	// would flatten all of it.
	if usual := 2 * max(quantile(chart.Series[0].Points, 0.9), quantile(chart.Series[1].Points, 0.9)); usual > 0 && chart.Y.Max > 2*usual {
		chart.Caption += fmt.Sprintf(" Peaks of up to %.3g m run off the top.", chart.Y.Max/1.08)
		chart.Y.Max = usual
	}
	return chart
}

func quantile(points []Point, share float64) float64 {
	if len(points) == 0 {
		return 0
	}
	sorted := slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.Y, b.Y) })
	return sorted[int(share*float64(len(sorted)))].Y
}

func (r *Run) speedChart() Chart {
	chart := r.overTime("Speed", "speed (m/s)",
		Series{Name: "baseline", Points: r.baselineSpeed.Points(), Color: Purple, Style: Broad},
		Series{Name: "waypoint", Points: r.speed.Points(), Color: Blue},
	).fromZero()
	limit := r.Config.VMax
	if limit > 5*chart.Y.Max {
		chart.Caption = fmt.Sprintf("The limit, v_max = %.4g m/s, is far above.", limit)
		return chart
	}
	chart.mark(fmt.Sprintf("v_max = %.4g m/s", limit), limit)
	chart.Y.Max = max(chart.Y.Max, 1.08*limit)
	return chart
}

func (r *Run) heightChart() Chart {
	return r.overTime("Height", "z (m)",
		Series{Name: "samples", Points: r.targetHeight.Points(), Color: Grey, Style: Broad},
		Series{Name: "waypoint", Points: r.height.Points(), Color: Blue},
	)
}

// stateChart has a lane for each state, each cause of the guard's and each reason for rejection that occurred.
func (r *Run) stateChart() Chart {
	chart := r.overTime("States and rejected samples", "")
	addLane := func(label string, color Color, spans []valueRange) {
		if len(spans) == 0 {
			return
		}
		y, lane := -float64(len(chart.Series)), Series{Color: color, Style: Block}
		for _, span := range spans {
			left, right, bottom, top := min(span.low, 0.998*chart.X.Max), span.high, y-0.3, y+0.3
			lane.Points = append(lane.Points, Point{X: left, Y: bottom}, Point{X: right, Y: bottom},
				Point{X: right, Y: top}, Point{X: left, Y: top}, Point{X: math.NaN()})
		}
		chart.Series = append(chart.Series, lane)
		chart.Y.Ticks = append(chart.Y.Ticks, plot.Tick{Value: y, Label: label})
	}
	for lane, seconds := range r.stateSeconds {
		state := controller.State(lane)
		addLane(fmt.Sprintf("%v, %.1f s", state, seconds), stateColor(state), r.states.spans(lane))
	}
	for lane, cause := range r.brakings.causes {
		addLane(fmt.Sprintf("guard: %s, %.1f s", cause, r.brakings.seconds[lane]), Orange, r.brakings.times.spans(lane))
	}
	chart.Caption = "No sample was rejected."
	for lane, count := range r.rejectionCounts {
		addLane(fmt.Sprintf("%d × %v", count, controller.Rejection(lane)), Red, r.rejections.spans(lane))
		if count > 0 {
			chart.Caption = "Rejected samples are red, by reason, at the time they arrived."
		}
	}
	if len(r.brakings.causes) > 0 {
		chart.Caption += " Orange is when the guard braked, and for what."
	}
	lanes := float64(len(chart.Series))
	chart.Y.Min, chart.Y.Max, chart.Height = 0.4-lanes, 0.6, 56+26*lanes
	return chart
}

func stateColor(state controller.State) Color {
	switch state {
	case controller.Tracking:
		return Blue
	case controller.Coasting:
		return Gold
	case controller.Searching:
		return Orange
	case controller.Lost:
		return Brown
	case controller.Stopped:
		return Ink
	case controller.Arrived:
		return Green
	case controller.Blocked:
		return Purple
	default:
		return Grey
	}
}
