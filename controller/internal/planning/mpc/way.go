package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// A Task is the critic that says what the robot is to do.
type Task interface {
	Critic
	// critic returns the task itself. Converting the interface would allocate once, at a random tick.
	critic() Critic
	smoothness() effort
	// guide returns the way that the task leads along, and how far along it to be.
	guide() (way *path.Way, from float64, marks *[Knots + 1]milestone)
}

// TrackWay is the task of driving along a way, for a base that cannot slide.
type TrackWay struct {
	way       *path.Way
	from      float64
	backwards bool
	style     effort
	marks     [Knots + 1]milestone

	stations [Knots + 1]path.Station
	yaws     [Knots + 1]float64
}

// A Bound limits how far along a way the robot may be after some seconds, and says how
// fast that limit is moving then.
type Bound func(seconds float64) (arc, speed float64)

// Set makes the course ready for a tick. The way must have its profile, and the robot is
// that far along it.
func (c *TrackWay) Set(way *path.Way, from float64, start *robot.Estimate, cruise *Cruise, bound Bound, backwards bool) {
	c.way, c.from, c.backwards, c.style = way, from, backwards, wayEffort.inGear(cruise.model, backwards)
	cursor, facing := way.Cursor(), start.Yaw
	if backwards {
		facing += math.Pi
	}
	direction := cursor.At(from).Direction
	c.marks = along(way, from, start, direction.At(0), cruise.Pivot(direction.Angle()-facing), cruise, bound)
}

// along returns the marks on a way, from that far along it. Their speeds are those to
// command, and their distances those that the lagging base then covers.
func along(way *path.Way, from float64, start *robot.Estimate, direction r3.Vec, wait float64, cruise *Cruise, bound Bound) [Knots + 1]milestone {
	// A stop is approached in whole steps, which may leave this many metres undriven.
	const rounding = 0.1
	cursor, lagged := way.Cursor(), start.SpeedAlong(start.Lagged, direction)
	// The commands run ahead of the base by what it would still cover without them.
	ahead := float64(cruise.lag * lagged)
	marks := cruise.travel(start.SpeedAlong(start.Command.Twist, direction), wait, func(seconds, distance float64) float64 {
		arc, speed := bound(seconds)
		return min(cursor.Fastest(from+ahead+distance), speed+cruise.approach(arc+float64(cruise.lag*speed)-from-ahead-distance))
	})
	for k := 1; k <= Knots; k++ {
		m := &marks[k]
		arc, speed := bound(Times[k])
		left := arc + float64(cruise.lag*speed) - from - ahead - m.distance
		if left <= 0 || m.speed <= speed && Times[k] > wait && left < min(rounding, cruise.Acceleration*Times[k]*Times[k]/2) {
			*m = milestone{m.distance + left, speed}
		}
		lagged += (float64((m.speed+marks[k-1].speed)/2) - lagged) * span(k) / (cruise.lag + float64(span(k)/2))
		m.distance += ahead - float64(cruise.lag*lagged)
	}
	return marks
}

func (c *TrackWay) critic() Critic { return c }

func (c *TrackWay) smoothness() effort { return c.style }

func (c *TrackWay) guide() (*path.Way, float64, *[Knots + 1]milestone) {
	return c.way, c.from, &c.marks
}

// Anchor implements Critic.
func (c *TrackWay) Anchor(t *Trajectory) {
	cursor, yaw, reach := c.way.Cursor(), t[0].Yaw, c.from
	cursor.At(c.from)
	for k := range t {
		// Cutting a corner gains way, but not without bound.
		reach += 2 * t[k].Step.Norm()
		c.stations[k] = cursor.Abreast(t[k].Position, reach)
		direction := c.stations[k].Direction
		if c.backwards {
			direction = direction.Scale(-1)
		}
		yaw = unwrap(direction.Angle(), yaw)
		c.yaws[k] = yaw
	}
}

// Judge implements Critic.
func (c *TrackWay) Judge(s *Stage) {
	station, mark := &c.stations[s.K], c.marks[s.K]
	offset, across := s.Position.Sub(station.Point), station.Direction.Left()
	s.charge(wayLateral.withPull(s.pulls.way), offset.Dot(across), slope{position: across})
	s.charge(wayHeading, s.Yaw-c.yaws[s.K]-s.Shift*(c.yaws[s.K]-c.yaws[s.K-1])/span(s.K), slope{yaw: 1})
	s.charge(waySpeed.withPull(s.pulls.progress), s.Command.Twist[robot.Forward]-float64(c.style.gear*mark.speed), slope{speed: 1})
	s.charge(wayProgress.withPull(s.pulls.progress), station.Arc+offset.Dot(station.Direction)-c.from-mark.distance-float64(s.Shift*mark.speed), slope{position: station.Direction})
}
