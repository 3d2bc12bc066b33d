package report

import (
	"fmt"
	"math"
	"slices"
)

// mostSpecks bounds the points of one kind on a map.
const mostSpecks = 6000

// mapChart shows the run from above.
func (r *Run) mapChart(around surroundings) Chart {
	rejected := r.rejected.series("rejected samples", Red, Crosses)
	rejected.Backdrop = true
	chart := Chart{
		Title: "Seen from above", X: Axis{Label: "x (m)"}, Y: Axis{Label: "y (m)"}, SameScale: true,
		Series: append(r.scenery(),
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
	if around.drift == nil {
		chart.Series = slices.Insert(chart.Series, len(r.scenery()), r.seen(around, chart)...)
	} else {
		chart.Caption = "In the fixed frame, which drifts. The scans are on the map of the room."
	}
	return chart.withFittedHeight()
}

// withFittedHeight gives a map the aspect ratio of its contents, within bounds.
func (c Chart) withFittedHeight() Chart {
	c.Height = 600
	if xs, ys := c.ranges(); xs.high > xs.low {
		c.Height = min(c.Height, max(220, 60+fullWidth*(ys.high-ys.low)/(xs.high-xs.low)))
	}
	return c
}

// roomChart shows the run with the odometry's drift taken out, and is empty if there is none.
func (r *Run) roomChart(drift []correction) Chart {
	if drift == nil {
		return Chart{}
	}
	var robot, hits []Point
	for i, c := range drift {
		robot, hits = append(robot, c.to), append(hits, c.apply(r.film.frames[i].hits...)...)
	}
	return Chart{
		Title: "The room", X: Axis{Label: "x (m)"}, Y: Axis{Label: "y (m)"}, SameScale: true,
		Caption: fmt.Sprintf("The scans fit together only with the odometry's heading corrected, by %.0f° at the end. This map and the playback "+
			"do that. The controller does not, so its zones and paths turn against the walls: check the wheels' track, the gyro and the scans' stamps.",
			math.Abs(drift[len(drift)-1].turn)*180/math.Pi),
		Series: []Series{
			{Name: "scans", Color: Sky, Style: Specks, Points: subsample(hits, mostSpecks)},
			{Name: "robot", Color: Green, Style: Broad, Points: robot},
		},
	}.withFittedHeight()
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

// seen returns the hits, obstacles and movers of all the film's frames that are near what the map shows.
func (r *Run) seen(around surroundings, chart Chart) []Series {
	const reach = 4 // m
	xs, ys := chart.ranges()
	specks := func(name string, color Color, all []sighting) Series {
		var near []Point
		for _, seen := range all {
			if p := seen.at; max(xs.low-p.X, p.X-xs.high, ys.low-p.Y, p.Y-ys.high) < reach {
				near = append(near, p)
			}
		}
		return Series{Name: name, Color: color, Style: Specks, Points: subsample(near, mostSpecks)}
	}
	var movers []sighting
	for _, frame := range r.film.frames {
		for _, mover := range frame.movers {
			movers = append(movers, sighting{at: topView(mover.Position)})
		}
	}
	return []Series{specks("scans", Sky, around.hits), specks("obstacles", Red, around.obstacles), specks("movers", Purple, movers)}
}

// subsample returns at most so many of the points, evenly chosen.
func subsample(points []Point, most int) (few []Point) {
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
