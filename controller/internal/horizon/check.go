package horizon

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/base"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
)

// A Check is the last word on a command: after it, the robot must still be able to stop
// short of everything. It plays that stop through the learnt response, and trusts nothing
// of the plan. Whatever is too near already bars only coming nearer.
type Check struct {
	Start     *Start
	Responses *base.Responses
	Limits    *base.Limits
	Around    *Surroundings
	// Period is how long a command holds, in seconds.
	Period float64
	// Evades says that the plan keeps clear of all movers.
	Evades bool

	speed  float64
	stop   []passage
	store  [mostPassages]passage
	points []plane.Vec
}

// A passage is a moment of a stop.
type passage struct {
	seconds                float64
	position, facing, step plane.Vec
	// doubt is how far off that position may be, in metres.
	doubt float64
}

const mostPassages = 32

var (
	// The least gaps that a stop keeps, in metres: a laser's noise and a little.
	pointSkin  = 0.03
	drift      = 0.04
	creeping   = 10.0
	pivotDrift = 0.2
	moverSkin  = 0.05
	zoneSkin   = 0.01
)

// Pass returns the command nearest to wanted, dt after the last, that keeps the limits and
// leaves room to stop. It reports whether it had to brake for that.
func (c *Check) Pass(wanted base.Twist, dt float64) (command base.Command, braked bool) {
	last := c.Start.Command
	command = c.Limits.Next(last, wanted, dt)
	if c.Intrusion(command) == 0 {
		return command, false
	}
	// It brakes with the steering that was wanted, or else along its curve or straight on.
	// Where no stop is clear any more, nothing is allowed that is worse than the best of these.
	along := c.Limits.Brake(last, last.Twist.Curvature(), dt)
	steered := along.Twist
	steered[base.Turn] = wanted[base.Turn]
	best, least := along, math.Inf(1)
	for _, option := range [...]base.Command{c.Limits.Next(last, steered, dt), along, c.Limits.Brake(last, 0, dt)} {
		if depth := c.Intrusion(option); depth < least {
			if best, least = option, depth; depth == 0 {
				break
			}
		}
	}
	// A turn that is barred need not bar the way.
	straight := wanted
	straight[base.Turn] = along.Twist[base.Turn]
	if option := c.Limits.Next(last, straight, dt); c.Intrusion(option) == 0 && option.Twist.Speed() < c.Limits.Acceleration*c.Period*creeping {
		return option, true
	}
	// Brake no harder than is needed.
	const halvings = 3
	safe, bold := best.Twist, command.Twist
	for range halvings {
		middle := safe.Along(bold, 0.5).Along(safe, -0.5)
		if trial := c.Limits.Next(last, middle, dt); c.Intrusion(trial) <= least {
			best, safe = trial, middle
		} else {
			bold = middle
		}
	}
	return best, true
}

// Intrusion returns how far into the surroundings a stop goes that begins after that command.
func (c *Check) Intrusion(first base.Command) float64 {
	around := c.Around
	if around.Map == nil && !around.HasPerson && len(around.Movers)+len(around.Zones.KeepOuts)+len(around.Zones.Walls) == 0 {
		return 0
	}
	c.speed = first.Twist.Speed()
	c.play(first)
	depth := max(c.intoZones(), c.intoPoints(), c.intoMovers())
	if around.HasPerson {
		depth = max(depth, c.intoPerson())
	}
	return depth
}

// play fills in the stop.
func (c *Check) play(command base.Command) {
	// The braking takes about this many steps, and then the lag runs out over this many time constants.
	const steps, lags = 10, 4
	l, r, state := c.Limits, c.Responses, c.Start.State
	speed, turn := command.Twist.Speed(), math.Abs(command.Twist[base.Turn])
	braking := max(speed/min(l.Acceleration, r.Linear.Ramp)+2*min(l.Acceleration/l.Jerk, math.Sqrt(speed/l.Jerk)), turn/min(l.TurnAcceleration, r.Turn.Ramp))
	h, curvature := max(braking/steps, c.Period), command.Twist.Curvature()

	c.stop = append(c.store[:0], passage{position: state.Position, facing: plane.Heading(state.Yaw)})
	advance := func(twist base.Twist, dt float64) {
		before, yaw := c.stop[len(c.stop)-1], state.Yaw
		state.Advance(r, twist, dt)
		step := state.Position.Sub(before.position)
		c.stop = append(c.stop, passage{before.seconds + dt, state.Position, plane.Heading(state.Yaw), step, before.doubt + drift*step.Norm() + pivotDrift*c.Around.Footprint.Outer*math.Abs(state.Yaw-yaw)})
	}
	advance(command.Twist, c.Period)
	// A long step has the rate of its middle, so the first gets only half of the jerk.
	stepwise := *l
	stepwise.Jerk /= 2
	for len(c.stop) < mostPassages-2 && (command.Twist != base.Twist{} || state.Ramped != base.Twist{}) {
		next := stepwise.Brake(command, curvature, h)
		stepwise.Jerk = l.Jerk
		advance(command.Twist.Along(next.Twist, 0.5).Along(command.Twist, -0.5), h)
		command = next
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

func (c *Check) intoZones() (depth float64) {
	start := c.stop[0].position
	for _, circle := range c.Around.Zones.KeepOuts {
		center := plane.Flat(circle.Center)
		initial := start.Distance(center) - circle.Radius
		for i := 1; i < len(c.stop); i++ {
			from, to := c.stop[i-1].position, c.stop[i].position
			depth = max(depth, lack(center.Distance(from.Mix(to, center.Foot(from, to)))-circle.Radius, initial, zoneSkin+c.stop[i].doubt))
		}
	}
	for _, wall := range c.Around.Zones.Walls {
		point, normal := plane.Flat(wall.Point), plane.Flat(wall.Normal)
		for _, p := range c.stop {
			depth = max(depth, lack(point.Sub(p.position).Dot(normal), point.Sub(start).Dot(normal), zoneSkin+p.doubt))
		}
	}
	return depth
}

// gap returns how far a point is from the outline at its nearest in the step to a passage.
func (c *Check) gap(p *passage, point plane.Vec) float64 {
	offset := point.Sub(p.position)
	gap, _ := c.Around.Footprint.Gap(offset.Add(sweep(offset, p.step)).Unturn(p.facing))
	return gap
}

func (c *Check) intoPoints() (depth float64) {
	if c.Around.Map == nil {
		return 0
	}
	start, last := &c.stop[0], &c.stop[len(c.stop)-1]
	center, radius := start.position.Mix(last.position, 0.5), 0.0
	for _, p := range c.stop {
		radius = max(radius, p.position.Distance(center))
	}
	c.points = c.Around.Map.Around(c.points[:0], center, radius+c.Around.Footprint.Outer+pointSkin+last.doubt)
	for i := 1; i < len(c.stop); i++ {
		p := &c.stop[i]
		skin := pointSkin + p.doubt
		near := c.Around.Footprint.Outer + skin + p.step.Norm()
		for _, point := range c.points {
			if point.Sub(p.position).Norm2() > near*near {
				continue
			}
			if gap := c.gap(p, point); gap < skin {
				depth = max(depth, lack(gap, c.gap(start, point), skin))
			}
		}
	}
	return depth
}

// closing reports whether the robot drives towards a point in the step to a passage. What
// runs into a robot that stands or flees is not the robot's to prevent by braking.
func (c *Check) closing(p *passage, point, initial plane.Vec) bool {
	return p.step.Dot(point.Sub(p.position).Add(p.step)) > 0 && p.step.Dot(initial.Sub(c.stop[0].position)) > 0
}

// intoMovers counts how far the robot drives while it is too near one. Each may stop or,
// unless the plan has a way past them all, go on: to brake in front of what does not is
// how a robot gets hit.
func (c *Check) intoMovers() (depth float64) {
	for _, m := range c.Around.Movers {
		for i := 1; i < len(c.stop); i++ {
			p := &c.stop[i]
			meets := func(center plane.Vec) bool {
				near := c.Around.Footprint.Outer + m.Radius + moverSkin + p.step.Norm()
				return center.Sub(p.position).Norm2() < near*near && c.closing(p, center, m.Center) && c.gap(p, center)-m.Radius < moverSkin
			}
			if moverBraking > 0 && meets(braked(m.Center, m.Velocity, moverBraking, p.seconds)) || !c.Evades && meets(m.Center.Along(m.Velocity, p.seconds)) {
				depth += p.step.Norm()
			}
		}
	}
	return depth
}

var moverBraking = 3.7

// braked returns where something is after braking for that many seconds. At 0 it does not brake.
func braked(position, velocity plane.Vec, braking, seconds float64) plane.Vec {
	course, speed := velocity.Split()
	if braking > 0 {
		seconds = min(seconds, speed/braking)
	}
	return position.Along(course, seconds*(speed-braking*seconds/2))
}

func (c *Check) intoPerson() float64 {
	person := &c.Around.Person
	seen, braking := person.Position.Along(person.Velocity, -person.Unseen), person.Braking
	if person.Velocity.Dot(person.Position.Sub(c.stop[0].position)) < 0 {
		braking = 0 // Who comes towards the robot is the nearer for going on.
	}
	for i := 1; i < len(c.stop); i++ {
		p := &c.stop[i]
		if at := braked(seen, person.Velocity, braking, person.Unseen+p.seconds); c.closing(p, at, person.Position) && at.Distance(p.position) < person.Contact {
			// Only braking counts. To swerve past them would be no way to treat a person.
			return 1 + c.speed
		}
	}
	return 0
}
