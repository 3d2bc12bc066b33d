package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// standstill is the speed below which the robot counts as stopped.
const standstill = 0.03 // m/s

// setRobot takes in the robot and its surroundings.
func (r *router) setRobot(q *Query, work *workBudget) {
	const (
		baseline  = 0.03 // m of travel that show a direction
		maxSpeed  = 10.0 // m/s
		maxRadius = 1e3  // m
	)
	r.grid, r.zones, r.work = q.Map, q.Zones, work
	if q.Footprint == nil || q.Map == nil {
		r.setFootprint(&r.point)
	} else {
		r.setFootprint(q.Footprint)
	}
	r.speed, r.turnRadius = min(math.Abs(q.Speed), maxSpeed), max(0, min(q.TurnRadius, maxRadius))
	if r.turningRoom, r.reverses = r.turnRadius, q.Reverse; q.Reverse {
		r.turningRoom = 0
	}
	at := q.Robot.Position
	if direction, distance := at.Sub(r.trail).Split(); !r.started || r.speed < standstill {
		r.trail, r.moved = at, geom.Vec{}
	} else if distance > baseline {
		r.trail, r.moved = at, direction
	}
	if r.speed >= standstill {
		r.lastProgress = q.Now
	}
}

// setStart sets the start of any search. Its course is the robot's heading, reversed on a backward
// way, unless the robot is in fact moving in another direction.
func (r *router) setStart(q *Query) {
	const (
		alongside = 0.9 // the cosine of the angle within which it moves as it points
		// The distance over which it keeps its course is this many metres, plus this many seconds of its speed.
		minMomentum, momentumTime = 0.3, 0.7
	)
	r.heading = geom.Heading(q.Robot.Yaw)
	r.request.start, r.request.course, r.request.momentum = q.Robot.Position, r.heading.Scale(gear(q)), minMomentum+float64(momentumTime*r.speed)+2*r.turnRadius
	if r.moved != (geom.Vec{}) && r.moved.Dot(r.request.course) < alongside && r.turnRadius == 0 {
		r.request.course = r.moved
	}
	r.startGap = r.gap(q.Robot.Position, r.heading, inflationGap)
}

// canFace reports whether a robot that is about to stop has room to turn to a heading.
// One that can back out instead wants room to spare, as wheels slide in a turn on the spot.
func (r *router) canFace(heading geom.Vec) bool {
	const slow, step, sharp = 0.3, 0.1, 1.0 // m/s, rad, rad
	angle, wanted := heading.Unturn(r.heading).Angle(), passGap
	if math.Abs(angle) > sharp && r.reverses {
		wanted = tightGap
	}
	if r.speed > slow*max(1, math.Abs(angle)) || r.turnRadius > 0 || r.startGap > r.footprint.Outer-r.footprint.Inner+wanted {
		return true
	}
	for turned := step; turned < math.Abs(angle)-step; turned += step {
		if r.gap(r.request.start, r.heading.Turn(geom.Heading(math.Copysign(turned, angle))), wanted) < min(wanted, r.startGap-keptGap/2) {
			return false
		}
	}
	return true
}
