package guard

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// This file plays a stop for the guard, and measures it against each kind of hazard.

// A passage is a moment of a stop.
type passage struct {
	seconds                float64
	position, facing, step geom.Vec
	// doubt is how far off that position may be, in metres.
	doubt float64
}

const (
	mostPassages = 32
	// The least gaps that a stop keeps, in metres: what a laser, a track and odometry may be off by.
	pointSkin, moverSkin, zoneSkin = 0.03, 0.05, 0.01
	// A base may slide by this share of the way, and by this share of its radius for each
	// radian that it turns, as skid steering does.
	drift, pivotDrift = 0.04, 0.2
	// moverBraking is how hard someone who passes by may stop, in m/s².
	moverBraking = 3.7
)

// play fills in the stop.
func (g *Guard) play(command robot.Command) {
	// The braking takes about this many steps, and then the lag runs out over this many time constants.
	const steps, lags = 10, 4
	l, r, state := &g.limits, &g.world.Robot.Responses, g.world.Robot.State
	speed, turn := command.Twist.Speed(), math.Abs(command.Twist[robot.Turn])
	slowing := speed/min(l.Acceleration, r.Linear.Ramp) + 2*min(l.Acceleration/l.Jerk, math.Sqrt(speed/l.Jerk))
	h, curvature := max(max(slowing, turn/min(l.TurnAcceleration, r.Turn.Ramp))/steps, g.world.Period), command.Twist.Curvature()

	g.stop = append(g.store[:0], passage{position: state.Position, facing: geom.Heading(state.Yaw)})
	advance := func(twist robot.Twist, dt float64) {
		before := &g.stop[len(g.stop)-1]
		turned := state.Advance(r, twist, dt)[robot.Turn]
		step := state.Position.Sub(before.position)
		doubt := before.doubt + drift*step.Norm() + pivotDrift*g.world.Footprint.Outer*math.Abs(turned)
		g.stop = append(g.stop, passage{before.seconds + dt, state.Position, geom.Heading(state.Yaw), step, doubt})
	}
	advance(command.Twist, g.world.Period)
	// A long step has the rate of its middle, so the first gets only half of the jerk.
	stepwise := *l
	stepwise.Jerk /= 2
	for len(g.stop) < mostPassages-2 && (command.Twist != robot.Twist{} || state.Ramped != robot.Twist{}) {
		next := stepwise.Brake(command, curvature, h)
		advance(command.Twist.Halfway(next.Twist), h)
		command, stepwise.Jerk = next, l.Jerk
	}
	if lag := max(r.Linear.Lag, r.Turn.Lag); lag > 0 {
		advance(command.Twist, lag)
		advance(command.Twist, (lags-1)*lag)
	}
}

// lack returns what a gap lacks of the skin, or of the gap at the start if that is less.
func lack(gap, initial, skin float64) float64 {
	const rounding = 1e-9 // m
	return max(0, min(skin, initial)-gap-rounding)
}

func (g *Guard) intoZones() (depth float64) {
	start := g.stop[0].position
	for _, circle := range g.world.Zones.KeepOuts {
		center := geom.Flat(circle.Center)
		initial := start.Distance(center) - circle.Radius
		for _, p := range g.stop {
			depth = max(depth, lack(geom.Swept(center.Sub(p.position), p.step).Norm()-circle.Radius, initial, zoneSkin+p.doubt))
		}
	}
	for _, wall := range g.world.Zones.Walls {
		point, normal := geom.Flat(wall.Point), geom.Flat(wall.Normal)
		for _, p := range g.stop {
			depth = max(depth, lack(point.Sub(p.position).Dot(normal), point.Sub(start).Dot(normal), zoneSkin+p.doubt))
		}
	}
	return depth
}

// gap returns how far a point is from the outline at its nearest in the step to a passage.
func (g *Guard) gap(p *passage, point geom.Vec) float64 {
	gap, _ := g.world.Footprint.Gap(geom.Swept(point.Sub(p.position), p.step).Unturn(p.facing))
	return gap
}

func (g *Guard) intoPoints() (depth float64) {
	if g.world.Grid == nil {
		return 0
	}
	start, last := &g.stop[0], &g.stop[len(g.stop)-1]
	center, radius := start.position.Mix(last.position, 0.5), 0.0
	for _, p := range g.stop {
		radius = max(radius, p.position.Distance(center))
	}
	// A robot that has slid into the skin may have no move left that nears nothing. So one that is
	// cornered may use half of it, at a crawl whose whole stop is shorter than that.
	least := pointSkin
	if turned := last.facing.Distance(start.facing); g.Cornered && 2*radius+turned*g.world.Footprint.Outer < pointSkin/2 {
		least = pointSkin / 2
	}
	points := g.near(center, radius+g.world.Footprint.Outer+least+last.doubt)
	for i := 1; i < len(g.stop); i++ {
		p := &g.stop[i]
		skin := least + p.doubt
		near := g.world.Footprint.Outer + skin + p.step.Norm()
		for _, point := range points {
			if point.Sub(p.position).Norm2() > near*near {
				continue
			}
			if gap := g.gap(p, point); gap < skin {
				depth = max(depth, lack(gap, g.gap(start, point), skin))
			}
		}
	}
	return depth
}

// closing reports whether the robot drives towards something, both where that is by a
// passage and where it was at first. Braking does not stop what runs into a robot.
func (g *Guard) closing(p *passage, point, initial geom.Vec) bool {
	return p.step.Dot(point.Sub(p.position).Add(p.step)) > 0 && p.step.Dot(initial.Sub(g.stop[0].position)) > 0
}

// intoMovers counts how far the robot drives while it is too near one. Each may stop or,
// unless the plan has a way past them all, go on: to brake in front of what does not stop
// is how a robot gets hit.
func (g *Guard) intoMovers() (depth float64) {
	for _, m := range g.world.Movers {
		for i := 1; i < len(g.stop); i++ {
			p := &g.stop[i]
			meets := func(braking float64) bool {
				center, near := braked(m.Center, m.Velocity, braking, p.seconds), g.world.Footprint.Outer+m.Radius+moverSkin+p.step.Norm()
				return center.Sub(p.position).Norm2() < near*near && g.closing(p, center, m.Center) && g.gap(p, center)-m.Radius < moverSkin
			}
			if meets(moverBraking) || !g.Evades && meets(0) {
				depth += p.step.Norm()
			}
		}
	}
	return depth
}

// braked returns where something is after braking for that many seconds. At 0 it does not brake.
func braked(position, velocity geom.Vec, braking, seconds float64) geom.Vec {
	course, speed := velocity.Split()
	if braking > 0 {
		seconds = min(seconds, speed/braking)
	}
	return position.Along(course, seconds*(speed-braking*seconds/2))
}

func (g *Guard) touchesPerson(caution float64) bool {
	if !g.world.HasPerson {
		return false
	}
	person := &g.world.Person
	seen, braking := person.Position.Along(person.Velocity, -person.Unseen), person.Braking
	if person.Velocity.Dot(person.Position.Sub(g.stop[0].position)) < 0 {
		braking = 0 // Who comes towards the robot is the nearer for going on.
	}
	for i := 1; i < len(g.stop); i++ {
		p := &g.stop[i]
		if at := braked(seen, person.Velocity, braking, person.Unseen+p.seconds); g.closing(p, at, person.Position) && at.Distance(p.position) < person.Contact+caution {
			return true
		}
	}
	return false
}
