package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// This file says how much room the followed person gets.

const (
	// personRadius is half of a person's width, and usualRadius that of a robot which was given no size, in metres.
	personRadius, usualRadius = 0.2, 0.25
	// The plan and the check keep this much more than touching, in metres.
	planSkin, checkSkin = 0.01, 0.035
	// detectionDelay is how many seconds a stop takes to show in the samples.
	detectionDelay = 0.105
	// Of braking beyond sureBraking, in m/s², the gap counts on half, as wheels may skid. The rest is a reserve.
	sureBraking = 1.5
	// behindThem is the cosine of the angle within which the robot is straight behind the person.
	behindThem = 0.8
)

// setSafeDistance works out the distance to stop in, and enters the person as an obstacle.
func (f *targetFollower) setSafeDistance(c *context, t *pursuit) {
	s, start, limits, response := &c.settings, &c.Robot, &c.task.Limits, &c.Robot.Responses.Linear
	toward, _ := geom.Flat(t.person.Position).Sub(start.Position).Split()
	reach := c.Footprint.Reach(toward.Unturn(geom.Heading(start.Yaw)))
	if c.Footprint.Outer == 0 {
		reach = usualRadius
	}
	// A standoff this short means the target is smaller than a person, so shrink its radius.
	const closest = 0.8
	contact := min(reach+personRadius, closest*s.Distance())

	// A tick of the usual period is part of the detectionDelay. A limit on jerk delays the braking.
	const usualPeriod = 0.02 // s
	late := max(0, c.Period-usualPeriod) + min(limits.Acceleration/limits.Jerk, math.Sqrt(limits.Speed/limits.Jerk))
	t.safeDistance = mpc.SafeDistance{
		Contact: contact + planSkin, Reaction: t.WorstAge + detectionDelay + late + response.DeadTime + response.Lag,
		Braking: min(limits.Acceleration, (limits.Acceleration+sureBraking)/2), TargetBraking: s.TargetBraking,
	}
	seen, velocity := geom.Flat(r3.Sub(t.Position, t.BrakingShortfall.Position)), geom.Flat(r3.Sub(t.Velocity, t.BrakingShortfall.Velocity))
	unseen := t.Age + c.Robot.Latency
	c.HasPerson, c.Person = true, world.Person{
		Position: seen.Along(velocity, unseen), Velocity: velocity, Contact: contact + checkSkin, Caution: f.caution(c, t),
		Braking: s.TargetBraking, Unseen: unseen,
	}
	c.task.AvoidPerson = t.standoff == 0 || s.Offset != r3.Vec{}
	if t.Coasting {
		// It goes on to look round the corner, but no nearer than is safe if they stand there.
		const berth = 0.15 // m
		t.goal, t.standoff, t.safeDistance.Reaction = t.person, min(s.Distance(), contact+berth), detectionDelay
	}
}

// caution returns the margin to add while the person seems to be stopping, which makes the
// robot brake before it is sure. That costs false alarms, so it is only as much as the
// noise hides a stop, and only as far as the standoff is no margin already.
func (f *targetFollower) caution(c *context, t *pursuit) float64 {
	const (
		// Each metre of noise hides this many seconds of walking, up to that noise.
		hiding, noisiest = 6, 0.07
		// It sets in as the room to stop in, with so many times the noise, exceeds the standoff by these metres.
		spread, from, to = 2.6, 0.18, 0.45
		// The speed is that of the last second or so, which braking does not at once take back.
		memory = 1
	)
	f.speed += (c.Robot.Command.Twist.Speed() - f.speed) * min(1, c.Elapsed/memory)
	needed := geom.Ramp(t.safeGap(f.speed)+spread*t.Noise-c.settings.Distance(), from, to)
	return t.StopAlarm * needed * hiding * min(t.Noise, noisiest) * f.speed
}

// safeGap returns the distance to keep from something that moves at that speed.
func (t *pursuit) safeGap(speed float64) float64 {
	if t.safeDistance.TargetBraking == 0 {
		return 0
	}
	room, _ := t.safeDistance.At(speed, speed)
	return room
}
