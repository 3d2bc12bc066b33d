package behavior

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// This file chooses where to be for a robot that walks beside someone. It drops behind them when they slow down,
// as they may turn into it, and where there is no room at their side. It changes sides behind them, never in front.

// beside is the state of that.
type beside struct {
	// blocked is for how many more seconds each side counts as blocked: the wanted one, and the other.
	blocked [2]float64
	// behind says that it follows in their steps for now.
	behind bool
}

// place returns the offset from the target to go to, in place of the wanted one.
func (b *beside) place(c *context, t *pursuit, wanted geom.Vec, hesitation float64) geom.Vec {
	const (
		// A side stays blocked for this many seconds, so that the robot does not dart in and out.
		memory = 1.0
		// The place is no further round the target from the robot than this, in radians.
		stepRound = 0.8
		// From someone who hesitates it drops back by this share of its distance.
		dropped = 1.1
	)
	person := geom.Flat(t.person.Position)
	_, distance := wanted.Split()
	// Angles count from straight behind them, towards the wanted side.
	back := wanted.Unturn(geom.Heading(geom.Flat(c.settings.Offset).Angle())).Scale(-1 / distance)
	sign := math.Copysign(1, back.Cross(wanted))
	angleOf := func(offset geom.Vec) float64 { return sign * offset.Unturn(back).Angle() }
	at := func(angle float64) geom.Vec { return geom.Heading(sign * angle).Turn(back).Scale(distance) }
	full, now := angleOf(wanted), angleOf(c.Robot.Position.Sub(person))

	for i, angle := range [...]float64{full, -full} {
		if b.blocked[i] = max(0, b.blocked[i]-c.Elapsed); !laneFree(c, t, person.Add(at(angle))) {
			b.blocked[i] = memory
		}
	}
	angle := 0.0
	switch {
	case b.blocked[0] == 0:
		angle = full
	case b.blocked[1] == 0 && now < -full/2:
		angle = -full
	}
	// It must head their way before it draws level, within the second of these cosines.
	const astray, aligned = 0.3, 0.85
	course, speed := geom.Flat(t.person.Velocity).Split()
	heading := course.Dot(geom.Heading(c.Robot.Yaw))
	if robot.Slides(c.Limits.Model) {
		heading = 1
	}
	switch {
	case speed < 2*walking:
		b.behind = b.behind && (hesitation > 0 || angle == 0)
	case angle == 0 || heading < astray:
		b.behind = true
	case heading > aligned && hesitation == 0:
		b.behind = false
	}
	if speed > walking || hesitation > 0 {
		angle = float64(now) + float64(geom.Clamp(float64(angle)-float64(now), stepRound))
	}
	if hesitation == 0 {
		return at(angle)
	}
	// Straight back, as steering would swing its nose into their way.
	here := c.Robot.Position.Sub(person).Unturn(back)
	return at(angle).Mix(geom.Vec{X: max(dropped*distance, here.X), Y: here.Y}.Turn(back), hesitation)
}

// laneFree reports whether the robot could keep a place beside the target for the next seconds, and keep them in view.
func laneFree(c *context, t *pursuit, place geom.Vec) bool {
	const seconds, step, margin = 2.5, 0.25, 0.1 // s, s, m
	person, velocity, radius := geom.Flat(t.person.Position), geom.Flat(t.person.Velocity), c.Footprint.Inner+margin
	for ahead := 0.0; ahead <= seconds; ahead += step {
		ours, theirs := place.Along(velocity, ahead), person.Along(velocity, ahead)
		if _, gap, _ := c.Grid.Nearest(ours, radius); gap < radius || c.settings.Zones.Distance(ours.At(0)) < 0 {
			return false
		}
		if _, gap, _ := c.Grid.Nearest(ours.Mix(theirs, 0.4), radius); gap < radius {
			return false
		}
		for _, m := range c.Movers {
			p := m.Center.Along(m.Velocity, ahead)
			if p.Distance(ours.Mix(theirs, min(0.5, p.Foot(ours, theirs)))) < m.Radius+radius {
				return false
			}
		}
	}
	return true
}
