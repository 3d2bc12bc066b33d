package guard

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// This file holds what the guard assumes of the followed person. Nobody could be followed if they
// might turn back at any moment, so while they walk away they are given a moment to do that in.

const (
	// To stop walking away and come back they need quickestTurn, and perPace more for each m/s beyond a stroll.
	// The more people_speed is, the less of that second part is counted on.
	quickestTurn, perPace, stroll = 0.8, 1.15, 0.55 // s, s²/m, m/s
	// A laser shows a turn so early that this much more may be counted on at any pace.
	legsWarning = 0.6 // s
	// They need all of that time from this speed away, or from this share of their pace if that is more.
	walkingAway, awayShare = 0.25, 0.45 // m/s
	// Once their speed is below the share steadyPace of their pace, they are taken to lose slowing times as much again.
	steadyPace, slowing = 0.88, 2.2
	// They are turning from this sine of the angle between their course and their recent one: the
	// first where people keep their course, and the second where they are brisk.
	sharpTurn, gentleTurn = 0.8, 0.2
	// stopHidden is how long a stop may hide in the samples' noise. It counts in full where people_speed is a
	// brisk walk. Below that, the plan's safe distance holds the rest of it.
	stopHidden = 0.2 // s
	// usualRadius is that of a robot which was given no size.
	usualRadius = 0.25 // m
)

// TargetRadius returns how far the target's centre is kept from an outline which reaches that far towards it.
// It reports whether that leaves room for a person.
func (a *Assumptions) TargetRadius(footprint *geom.Footprint, reach float64) (radius float64, person bool) {
	radius = personRadius
	if footprint.Outer == 0 {
		radius += usualRadius
	} else if a.PeopleSpeed > 0 && !a.Flies {
		return radius, true
	}
	// A distance this short means that the target is smaller than a person, so shrink its radius.
	const closest = 0.8
	return min(radius, float64(closest*a.Distance)-reach), reach+radius < closest*a.Distance
}

// turnaround returns the time to stop and come back. legs says that a laser sees theirs.
func (a *Assumptions) turnaround(pace float64, legs bool) float64 {
	if a.TargetBraking == 0 {
		// The gap is never to stretch behind a target that moves on.
		return robot.Boundless
	}
	slower := perPace * max(0, pace-stroll)
	if legs {
		slower = max(slower, legsWarning)
	}
	return quickestTurn + float64((1-a.briskness())*slower)
}

// target returns the followed person as the samples show them.
func (a *Assumptions) target(w *world.Snapshot, t *world.Forecast, hidden, legs bool) world.Hazard {
	h := world.Hazard{
		Disc: geom.Disc{Center: geom.Flat(vec3.Sub(t.Position, t.BrakingShortfall.Position)), Velocity: geom.Flat(vec3.Sub(t.Velocity, t.BrakingShortfall.Velocity))},
		Age:  t.Age + w.Robot.Latency, UsualAge: t.WorstAge + w.Robot.Latency, DetectionDelay: stopHidden * a.briskness(),
	}
	if a.follow(w, &h, geom.Flat(t.Velocity), t.Pace); hidden {
		h.Velocity = geom.Vec{}
	}
	// Someone who has just turned sharply may be on their way round.
	turning := sharpTurn + float64((gentleTurn-sharpTurn)*a.briskness())
	h.StrayDelay *= 1 - geom.Ramp(t.Veer/max(t.Pace, stroll), turning, turning+gentleTurn)
	if hidden || legs {
		// If they are there, the laser shows what they do.
		h.Stray, h.DetectionDelay = 0, 0
	}
	return h
}

// follow completes a hazard that is the followed person, who has that velocity and had that pace.
func (a *Assumptions) follow(w *world.Snapshot, h *world.Hazard, velocity geom.Vec, pace float64) {
	toward, _ := h.Center.Sub(w.Robot.Position).Split()
	radius, person := a.TargetRadius(w.Footprint, w.Footprint.Reach(toward.Unturn(geom.Heading(w.Robot.Yaw))))
	h.Cause, h.Radius, h.Braking, h.Tolerated = world.Followed, radius, a.TargetBraking, world.Creep
	if person && a.PeopleSpeed > 0 {
		// They may come back as fast as they went.
		h.Stray = max(a.PeopleSpeed, min(pace, world.Brisk))
	}
	speed, away := velocity.Norm(), velocity.Dot(toward)
	if a.Beside {
		// In a formation, walking alongside is as good as walking away.
		away, h.Persistence = speed+2*min(0, away), 1-a.briskness()
	}
	away -= float64(slowing * max(0, float64(steadyPace*pace)-speed))
	h.StrayDelay = max(speed/(2*bystanderBraking), w.Turnaround*geom.Ramp(away, 0, max(walkingAway, awayShare*pace)))
}
