package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// A Motion is a point at the start and at each knot.
type Motion [Knots + 1]actuation.Point

// Stand makes it that of a point which stands there.
func (t *Motion) Stand(at r3.Vec) *Motion {
	for k := range t {
		t[k] = actuation.Point{Position: at}
	}
	return t
}

// TrackPoint is the task of being at a point, which may move.
type TrackPoint struct {
	way    *path.Way
	from   float64
	marks  [Knots + 1]milestone
	style  effort
	place  penalty
	points Motion
	yaws   [Knots + 1]float64
}

// Trace makes a base that slides follow a way, facing along it unless a yaw is given.
func (s *TrackPoint) Trace(way *path.Way, from float64, start *robot.Estimate, cruise *Cruise, bound Bound) {
	cursor := way.Cursor()
	s.way, s.from, s.style, s.place = way, from, wayEffort, wayPosition
	s.marks = along(way, from, start, tangent(&cursor, from), 0, cruise, bound)
	yaw := start.Yaw
	for k, m := range s.marks {
		station := cursor.At(from + m.distance)
		yaw = unwrap(station.Direction.Angle(), yaw)
		s.points[k] = actuation.Point{Position: station.Point.At(station.Height), Velocity: vec3.Scale(m.speed, tangent(&cursor, station.Arc))}
		s.yaws[k] = yaw
	}
}

func tangent(cursor *path.Cursor, arc float64) r3.Vec {
	const step = 0.01 // m
	a, b := cursor.At(arc-step), cursor.At(arc+step)
	return vec3.Scale(1/(2*step), vec3.Sub(b.Point.At(b.Height), a.Point.At(a.Height)))
}

// Pursue makes the robot go to a goal that moves along a track. It faces
// the way that it must go, once that is further than the tolerance. The way is scratch space.
func (s *TrackPoint) Pursue(track *Motion, tolerance float64, way *path.Way, start *robot.Estimate, cruise *Cruise, backwards bool) {
	// A moving goal is steered for where it will be in this many seconds.
	const lead = 1.0
	goal := track[0]
	here, facing := start.Position.At(start.Height), geom.Heading(start.Yaw)
	s.style, s.place = pointEffort.inGear(cruise.model, backwards), pointPosition
	gap := vec3.Sub(goal.Position, here)
	distance := geom.Length(gap)
	direction := vec3.Scale(1/max(distance, 1e-9), gap)
	steering := geom.Flat(gap)
	if cruise.slides {
		// It slides to what is near without turning.
		steering = steering.Scale(geom.Ramp(distance, 2*path.Near, 4*path.Near))
	}
	course := steering.Along(geom.Flat(goal.Velocity), lead)
	if backwards {
		facing = facing.Scale(-1)
	}
	var wait float64
	if course.Norm() > tolerance {
		wait = cruise.Pivot(course.Unturn(facing).Angle())
	}
	receding := vec3.Dot(goal.Velocity, direction)
	speed := start.SpeedAlong(start.Command.Twist, direction)
	s.marks = cruise.travel(speed, wait, func(seconds, travelled float64) float64 {
		return max(0, receding) + cruise.approach(distance+float64(receding*seconds)-travelled-cruise.slack-float64(cruise.lag*(speed-receding)))
	})
	yaw := start.Yaw
	for k, m := range s.marks {
		point := track[k]
		if behind := vec3.Dot(vec3.Sub(point.Position, here), direction) - m.distance - cruise.slack; behind > 0 {
			point.Position = vec3.Sub(point.Position, vec3.Scale(behind, direction))
			point.Velocity = vec3.Add(point.Velocity, vec3.Scale(m.speed-receding, direction))
		}
		if course.Norm() > tolerance {
			left := steering.Scale(portable.Exp(-m.distance/max(distance, tolerance))).Along(geom.Flat(track[k].Velocity), lead)
			yaw = unwrap(start.Yaw+left.Unturn(facing).Angle(), yaw)
		}
		s.points[k], s.yaws[k] = point, yaw
	}
	way.Clear()
	way.Add(here)
	way.Add(s.points[Knots].Position)
	way.Finish(facing)
	s.way, s.from = way, 0
	for k := range s.marks {
		s.marks[k].distance = geom.Apart(s.points[k].Position, here)
	}
}

// Face makes the robot keep that yaw, wherever it goes.
func (s *TrackPoint) Face(yaw float64, start *robot.Estimate) {
	for k := range s.yaws {
		s.yaws[k] = unwrap(yaw, start.Yaw)
	}
}

// Watch makes the robot face a point that keeps its velocity, while that is further than the tolerance.
func (s *TrackPoint) Watch(point actuation.Point, tolerance float64, start *robot.Estimate) {
	yaw := start.Yaw
	for k := range s.yaws {
		if sight := geom.Flat(vec3.Sub(point.Position, s.points[k].Position)).Along(geom.Flat(point.Velocity), Times[k]); sight.Norm() > tolerance {
			yaw = unwrap(sight.Angle(), yaw)
		}
		s.yaws[k] = yaw
	}
}

func (s *TrackPoint) critic() Critic { return s }

func (s *TrackPoint) smoothness() effort { return s.style }

func (s *TrackPoint) guide() (*path.Way, float64, *[Knots + 1]milestone) {
	return s.way, s.from, &s.marks
}

// Anchor implements Critic.
func (s *TrackPoint) Anchor(*Trajectory) {}

// Judge implements Critic.
func (s *TrackPoint) Judge(stage *Stage) {
	point := &s.points[stage.K]
	miss := stage.Position.Sub(geom.Flat(point.Position)).Along(geom.Flat(point.Velocity), -stage.Shift)
	direction, distance := miss.Split()
	stage.charge(s.place, distance, slope{position: direction})
	// Across the miss the penalty curves too, though it has no slope there.
	stage.charge(penalty{weight: s.place.weight / math.Sqrt(1+distance*distance/(s.place.width*s.place.width))}, 0, slope{position: direction.Left()})
	stage.chargeHeight(s.place, stage.Height-point.Position.Z-float64(stage.Shift*point.Velocity.Z))
	forward := geom.Heading(s.yaws[stage.K])
	stage.charge(pointSpeed, stage.Command.Twist[robot.Forward]-forward.Dot(geom.Flat(point.Velocity)), slope{speed: 1})
	stage.charge(pointHeading, stage.Yaw-s.yaws[stage.K], slope{yaw: 1})
}
