package report

import (
	"math"
	"slices"
)

// mapChart shows the run from above.
func (r *Run) mapChart(obstacles []sighting) Chart {
	rejected := r.rejected.series("rejected samples", Red, Crosses)
	rejected.Backdrop = true
	chart := Chart{
		Title: "Seen from above", X: Axis{Label: "x (m)"}, Y: Axis{Label: "y (m)"}, SameScale: true,
		Series: append(append(r.scenery(), r.seen(obstacles)...),
			r.target.series("target", Grey, Broad),
			r.baseline.series("baseline", Purple, Broad),
			r.accepted.series("samples", Grey, Dots),
			r.robot.series("robot", Green, Broad),
			r.other.series(r.otherName(), Orange, Line),
			r.waypoint.series("waypoint", Blue, Line),
			rejected,
		),
	}
	if way := r.waypoint.kept; len(way) > 0 {
		chart.Series = append(chart.Series,
			Series{Name: "start", Points: way[:1], Color: Ink, Style: Pins},
			Series{Name: "end", Points: []Point{r.waypoint.last}, Color: Blue, Style: Pins})
	}
	chart.admitNearBackdrops()
	// As tall as the run's own shape asks, within reason.
	chart.Height = 600
	if xs, ys := chart.ranges(); xs.high > xs.low {
		chart.Height = min(chart.Height, max(220, 60+fullWidth*(ys.high-ys.low)/(xs.high-xs.low)))
	}
	return chart
}

// admitNearBackdrops makes room for what lies near the run. One wild sample, or a
// fence around the whole site, must not shrink it to a speck.
func (c Chart) admitNearBackdrops() {
	xs, ys := c.ranges()
	reach := max(xs.high-xs.low, ys.high-ys.low) / 2
	far := func(p Point) bool { return max(xs.low-p.X, p.X-xs.high, ys.low-p.Y, p.Y-ys.high) > reach }
	for i, series := range c.Series {
		c.Series[i].Backdrop = series.Backdrop && slices.ContainsFunc(series.Points, far)
	}
}

// seen returns the obstacles and the movers of all the film's frames.
func (r *Run) seen(obstacles []sighting) []Series {
	const most = 8000
	standing := Series{Name: "obstacles", Color: Red, Style: Specks, Backdrop: true}
	for _, seen := range obstacles {
		standing.Points = append(standing.Points, seen.at)
	}
	moving := Series{Name: "movers", Color: Purple, Style: Specks, Backdrop: true}
	for _, frame := range r.film.frames {
		for _, mover := range frame.movers {
			moving.Points = append(moving.Points, level(mover.Position))
		}
	}
	standing.Points, moving.Points = everyFew(standing.Points, most), everyFew(moving.Points, most/2)
	return []Series{standing, moving}
}

// everyFew returns at most so many of the points, evenly chosen.
func everyFew(points []Point, most int) (few []Point) {
	n := min(len(points), most)
	for i := range n {
		few = append(few, points[i*len(points)/n])
	}
	return few
}

// outline returns the robot's, in its own frame, or nothing if it has no size.
func (r *Run) outline() (corners []Point) {
	for _, corner := range r.Config.Footprint {
		corners = append(corners, Point{X: corner[0], Y: corner[1]})
	}
	if corners == nil && r.Config.Zones.Radius > 0 {
		return Circle(0, 0, r.Config.Zones.Radius)
	}
	return corners
}

// scenery returns what never moves.
func (r *Run) scenery() []Series {
	fence := Series{Name: "fence", Color: Ink, Style: Dashed, Backdrop: true}
	if corners := r.Config.Zones.Fence; len(corners) > 0 {
		for i := range len(corners) + 1 {
			corner := corners[i%len(corners)]
			fence.Points = append(fence.Points, Point{X: corner[0], Y: corner[1]})
		}
	}
	zones := append([]Series{fence}, r.Scenery...)
	for _, zone := range r.Config.Zones.KeepOut {
		zones = append(zones, Series{Name: "keep-out", Points: Circle(zone[0], zone[1], zone[2]), Color: Red, Style: Area, Backdrop: true})
	}
	if tether := r.Config.Tether; tether.Mu1 > 0 {
		base := Point{X: tether.Center[0], Y: tether.Center[1]}
		zones = append(zones, Series{Name: "tether's base", Points: []Point{base}, Color: Brown, Style: Pins, Backdrop: true})
	}
	return zones
}

// Circle returns the corners of a polygon that passes for a circle.
func Circle(x, y, radius float64) []Point {
	points := make([]Point, 48)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(points)))
		points[i] = Point{X: x + radius*cos, Y: y + radius*sin}
	}
	return points
}
