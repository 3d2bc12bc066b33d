package behavior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// This file says how much room the followed person gets.

const (
	// planSkin is how much more than touching the plan keeps while it moves, and berth how much once it stands, in metres.
	planSkin, berth = 0.01, 0.15
	// A stop takes about as long to show as a sample gets old, less promptAge, and within these bounds. All are seconds.
	promptAge, shortestDetection, longestDetection = 0.1, 0.105, 0.33
	// However prompt the samples are, with that much noise a stop takes so long to be known.
	noisy, noisyDetection = 0.04, 0.3 // m, s
	// Of braking beyond sureBraking, in m/s², the gap counts only on the share skidShare, as wheels may skid.
	sureBraking, skidShare = 1.5, 0.5
	// tailWeight is how many times the lag's tail counts, as it is the least certain part of a stop.
	tailWeight = 1.8
	// behindThem is the cosine of the angle within which the robot is straight behind the person.
	behindThem = 0.8
)

// setSafeDistance works out the distance to stop in, and enters the person as an obstacle of the plan.
func (t *pursuit) setSafeDistance(c *context) {
	s, start, limits, response := &c.settings, &c.Robot, &c.task.Limits, &c.Robot.Responses.Linear
	person := &c.Hazards[0]
	toward, _ := geom.Flat(t.person.Position).Sub(start.Position).Split()
	contact := c.Footprint.Reach(toward.Unturn(geom.Heading(start.Yaw))) + person.Radius

	// A tick of the usual period is part of the detection delay. A limit on jerk delays the braking.
	const usualPeriod = 0.02 // s
	late := max(0, c.Period-usualPeriod) + min(limits.Acceleration/limits.Jerk, math.Sqrt(limits.Speed/limits.Jerk))
	age, noise, strays := t.WorstAge, t.Noise, person.Stray > 0
	for _, legs := range c.Hazards[1:] {
		// A laser that sees their legs shows a stop, however late or rough the samples are.
		if legs.Cause == world.Followed && legs.Age <= 2*legs.UsualAge {
			age, noise, strays = min(age, legs.UsualAge-start.Latency+promptAge/2), 0, legs.Stray > 0
		}
	}
	detection := max(shortestDetection, min(age-promptAge, longestDetection), float64(noisyDetection*geom.Ramp(noise, 0, noisy))-age)
	t.safeDistance = mpc.SafeDistance{
		Contact: contact + planSkin, Reaction: detection + age + response.DeadTime + response.Lag + late,
		Braking: min(limits.Acceleration, sureBraking+float64((limits.Acceleration-sureBraking)*skidShare)), TargetBraking: s.TargetBraking,
		Turnaround: math.Inf(1), SureBraking: min(limits.Acceleration, sureBraking),
	}
	if s.TimeGap > 0 {
		// With a time gap, nearly all of the standoff is to be left when both stand.
		const nearly = 0.9
		t.safeDistance.Contact = max(t.safeDistance.Contact, nearly*s.Standoff)
	}
	if strays {
		tail := response.Lag * portable.Log(max(1, limits.Acceleration*response.Lag/world.Creep))
		t.safeDistance.Turnaround = c.Turnaround - age - response.DeadTime - late - float64(tailWeight*tail)
	}
	c.task.Person = geom.Disc{Center: geom.Flat(t.person.Position), Velocity: geom.Flat(t.person.Velocity), Radius: contact + 3*planSkin}
	c.task.AvoidPerson = t.standoff == 0 || s.Offset != r3.Vec{}
	if t.standoff > 0 && contact >= t.standoff-planSkin {
		// The standoff is shorter than the robot's nose.
		t.standoff = contact + berth
	}
	if t.Coasting && !someoneAt(c, c.task.Person.Center) {
		// It goes on to look round the corner, but no nearer than is safe if they stand there.
		t.goal, t.standoff, t.safeDistance.Reaction = t.person, min(max(s.Distance(), t.standoff), contact+berth), shortestDetection
	}
}

// someoneAt reports whether the laser shows someone within a step of a place.
func someoneAt(c *context, place geom.Vec) bool {
	const step = 0.6 // m
	return slices.ContainsFunc(c.Hazards[1:], func(h world.Hazard) bool { return h.Cause != world.BlindCorner && h.Center.Distance(place) < step })
}

// safeGap returns the distance to keep from something that moves at that speed.
func (t *pursuit) safeGap(speed float64) float64 {
	if t.safeDistance.TargetBraking == 0 {
		return 0
	}
	room, _ := t.safeDistance.At(speed, speed)
	return room + t.safeDistance.Comeback(speed)
}
