package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
)

// spotTask keeps the robot at the goal. It also returns how far from that it is.
func (p *Pilot) spotTask(tick *Tick, c *chase, advice *obstacles.Advice) (mpc.Task, float64) {
	// The way goes on to where the goal will be in this many seconds. What bars the last share
	// of that may yet be turned away from.
	const foresight, unsure = 4, 0.4
	// A car turns round for a goal that is further off its nose than this, as a cosine.
	const steerable = 0.5
	s, start, model := &p.settings, &p.problem.Start, p.limits.Model
	if s.nominal() > 0 {
		p.keepFormation(c)
	}
	goal, velocity := geom.Flat(c.goal.Position), geom.Flat(c.goal.Velocity)
	apart, onward := geom.Apart(c.goal.Position, p.here()), foresight*velocity.Norm()
	if p.watchful() {
		p.query = append(p.query[:0], start.Position, goal, goal.Along(velocity, foresight))
		*advice = p.adviseOnward(tick, c.tolerance+onward*unsure, apart)
	}
	if diverts(advice) {
		return p.detourTarget(c, advice, onward), apart
	}
	course, needed := goal.Sub(start.Position).Add(velocity).Split()
	steering := c.tolerance * restShare
	if needed > steering {
		p.shift(course)
	}
	if model.TurnRadius() > 0 && needed > c.tolerance+path.Near && course.Dot(p.facing()) < steerable {
		return p.turnRound(c, 0), apart
	}
	if p.rest.resting || !p.rest.begun || model.TurnRadius() > 0 {
		steering = c.tolerance
	}
	p.foresee(c)
	p.spot.Pursue(&p.track, steering, &p.way, start, &p.pace, p.backwards)
	if free := robot.Slides(model) || needed <= c.tolerance && model.TurnRadius() == 0; free && s.Heading == target.AtTarget {
		p.spot.Watch(c.person, c.tolerance, start)
	} else if free && s.Heading == target.AsTarget && c.HasYaw {
		p.spot.Face(c.Yaw, start)
	}
	return &p.spot, apart
}

// keepFormation moves the goal back where the robot could not stop short of the person
// from it, and lets a robot that has overshot wait instead of turning its back.
func (p *Pilot) keepFormation(c *chase) {
	person, goal, here := geom.Flat(c.person.Position), geom.Flat(c.goal.Position), p.problem.Start.Position
	course, speed := geom.Flat(c.person.Velocity).Split()
	if local := goal.Sub(person).Unturn(course); local.X < 0 {
		inWake := 1 - geom.Ramp(math.Abs(local.Y), c.room.Contact, 2*c.room.Contact)
		goal = goal.Along(course, -inWake*max(0, p.gap(c, speed)+local.X)*geom.Ramp(speed, 0, c.tolerance))
	}
	// Straight behind them there is nothing to steer round: the robot brakes.
	facing := p.facing()
	toward, _ := person.Sub(here).Split()
	if side, _ := person.Sub(goal).Split(); min(toward.Dot(facing), toward.Dot(side)) > behindThem {
		p.senses.around.Person.Avoided = false
	}
	if over := here.Sub(goal).Dot(facing); !p.limits.Model.Reverses() && over > 0 && here.Distance(goal) < p.settings.nominal() &&
		geom.Flat(c.goal.Velocity).Dot(facing) > -c.tolerance {
		goal = here
	}
	c.goal.Position = goal.At(c.goal.Position.Z)
}

// offset returns the formation's, in the fixed frame.
func (p *Pilot) offset(c *chase) r3.Vec {
	s, b := &p.settings, &p.behind
	if !s.OffsetTurns {
		return s.Offset
	}
	if c.HasYaw {
		b.yaw = c.Yaw
	} else if !b.guessed {
		// Until the target shows its heading, it is the one for which the robot is in place.
		b.yaw = p.problem.Start.Position.Sub(geom.Flat(c.person.Position)).Angle() - geom.Flat(s.Offset).Angle()
	}
	b.guessed = true
	return geom.Flat(s.Offset).Turn(geom.Heading(b.yaw)).At(s.Offset.Z)
}
