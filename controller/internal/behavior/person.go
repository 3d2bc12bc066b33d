package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
)

// This file says how much room the followed person gets.

const (
	// personRadius is half of a person's width, and usualRadius that of a robot which was given no size, in metres.
	personRadius, usualRadius = 0.2, 0.25
	// The plan and the check keep this much more than touching, in metres.
	planSkin, checkSkin = 0.01, 0.035
	// noticing is how many seconds a stop takes to show in the samples.
	noticing = 0.105
	// Of braking beyond sureBraking, in m/s², the gap counts on half, as wheels may skid. The rest is a reserve.
	sureBraking = 1.5
	// behindThem is the cosine of the angle within which the robot is straight behind the person.
	behindThem = 0.8
)

// nominal is the distance that the robot is meant to keep from the target on the floor.
// It is 0 for one that is to go to the target or hover over it.
func (s *Settings) nominal() float64 { return max(s.Standoff, geom.Flat(s.Offset).Norm()) }

// mindPerson works out the room to stop in, and tells plan and check of the person.
func (p *Pilot) mindPerson(tick *Tick, c *chase) {
	s, start, limits, response := &p.settings, &p.problem.Start, &p.problem.Limits, &p.problem.Responses.Linear
	toward, _ := geom.Flat(c.person.Position).Sub(start.Position).Split()
	reach := s.Footprint.Reach(toward.Unturn(geom.Heading(start.Yaw)))
	if s.Footprint.Outer == 0 {
		reach = usualRadius
	}
	// Who asks for little more distance than that is following something smaller than a person.
	const closest = 0.8
	contact := min(reach+personRadius, closest*s.nominal())

	// A tick of the usual period is part of the noticing. A limit on jerk delays the braking.
	const usualPeriod = 0.02 // s
	late := max(0, tick.Period-usualPeriod) + min(limits.Acceleration/limits.Jerk, math.Sqrt(limits.Speed/limits.Jerk))
	c.room = mpc.SafeDistance{
		Contact: contact + planSkin, Reaction: c.WorstAge + noticing + late + response.DeadTime + response.Lag,
		Braking: min(limits.Acceleration, (limits.Acceleration+sureBraking)/2), TargetBraking: s.TargetBraking,
	}
	seen, velocity := geom.Flat(r3.Sub(c.Position, c.BrakingShortfall.Position)), geom.Flat(r3.Sub(c.Velocity, c.BrakingShortfall.Velocity))
	unseen := c.Age + p.ahead
	p.senses.around.HasPerson, p.senses.around.Person = true, mpc.Person{
		Position: seen.Along(velocity, unseen), Velocity: velocity, Contact: contact + checkSkin, Caution: p.caution(tick, c),
		Braking: s.TargetBraking, Unseen: unseen, Avoided: c.standoff == 0 || s.Offset != r3.Vec{},
	}
	if c.Hidden {
		// It goes on to look round the corner, but no nearer than is safe if they stand there.
		const berth = 0.15 // m
		c.goal, c.standoff, c.room.Reaction = c.person, min(s.nominal(), contact+berth), noticing
	}
}

// caution returns the margin to add while the person seems to be stopping, which makes the
// robot brake before it is sure. That costs false alarms, so it is only as much as the
// noise hides a stop, and only as far as the standoff is no margin already.
func (p *Pilot) caution(tick *Tick, c *chase) float64 {
	const (
		// Each metre of noise hides this many seconds of walking, up to that noise.
		hiding, noisiest = 6, 0.07
		// It sets in as the room to stop in, with so many times the noise, exceeds the standoff by these metres.
		spread, from, to = 2.6, 0.18, 0.45
		// The speed is that of the last second or so, which braking does not at once take back.
		memory = 1
	)
	b := &p.behind
	b.speed += (p.command.Twist.Speed() - b.speed) * min(1, tick.Elapsed/memory)
	needed := geom.Ramp(p.gap(c, b.speed)+spread*c.Noise-p.settings.nominal(), from, to)
	return c.StopAlarm * needed * hiding * min(c.Noise, noisiest) * b.speed
}

// gap returns the distance to keep from something that moves at that speed.
func (p *Pilot) gap(c *chase, speed float64) float64 {
	if p.settings.TargetBraking == 0 {
		return 0
	}
	room, _ := c.room.At(speed, speed)
	return room
}
