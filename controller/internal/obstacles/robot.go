package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const standstill = 0.03 // m/s

// sense takes in the robot and its surroundings.
func (p *pilot) sense(q *Query, work *effort) {
	const (
		baseline = 0.03 // m of travel that show a direction
		fastest  = 10.0 // m/s
		widest   = 1e3  // m
	)
	p.standing, p.zones, p.work = q.Map, q.Zones, work
	if q.Footprint == nil || q.Map == nil {
		p.setFootprint(&p.point)
	} else {
		p.setFootprint(q.Footprint)
	}
	p.speed, p.turnRadius = min(math.Abs(q.Speed), fastest), max(0, min(q.TurnRadius, widest))
	if p.turningRoom, p.reverses = p.turnRadius, q.Reverse; q.Reverse {
		p.turningRoom = 0
	}
	at := q.Robot.Position
	if direction, distance := at.Sub(p.trail).Split(); !p.started || p.speed < standstill {
		p.trail, p.moved = at, geom.Vec{}
	} else if distance > baseline {
		p.trail, p.moved = at, direction
	}
	if p.speed >= standstill {
		p.underWay = q.Now
	}
}

// aim sets the start of any search. The course is the way's gear's, unless the robot is backing or sliding.
func (p *pilot) aim(q *Query) {
	const alongside = 0.9
	p.heading = geom.Heading(q.Robot.Yaw)
	p.request.start, p.request.course, p.request.momentum = q.Robot.Position, p.heading.Scale(gear(q)), 0.3+0.7*p.speed+2*p.turnRadius
	if p.moved != (geom.Vec{}) && p.moved.Dot(p.request.course) < alongside && p.turnRadius == 0 {
		p.request.course = p.moved
	}
	p.startGap = p.gap(q.Robot.Position, p.heading, roomyGap)
}

// canFace reports whether a robot that is about to stop has room to turn to a heading.
// One that can back out instead wants room to spare, as wheels slide in a turn on the spot.
func (p *pilot) canFace(heading geom.Vec) bool {
	const slow, step, sharp = 0.3, 0.1, 1.0 // m/s, rad, rad
	angle, wanted := heading.Unturn(p.heading).Angle(), passGap
	if math.Abs(angle) > sharp && p.reverses {
		wanted = tightGap
	}
	if p.speed > slow*max(1, math.Abs(angle)) || p.turnRadius > 0 || p.startGap > p.footprint.Outer-p.footprint.Inner+wanted {
		return true
	}
	for turned := step; turned < math.Abs(angle)-step; turned += step {
		if p.gap(p.request.start, p.heading.Turn(geom.Heading(math.Copysign(turned, angle))), wanted) < min(wanted, p.startGap-keptGap/2) {
			return false
		}
	}
	return true
}
