package target

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// Aim is the moving point that the cost pulls towards, as one tick sees it. It is a
// copy, because the tracker predicts from the last tick's cost after new samples have
// come. Its time is in seconds after that tick.
type Aim struct {
	// The point moves as motion does if curved is set, and else along line. Either
	// holds for age seconds before the tick.
	curved bool
	motion tracking.Motion
	line   actuation.Point
	age    float64

	// Likewise its heading is turning's if turns is set, and else yaw.
	turns   bool
	turning tracking.Motion
	yawAge  float64
	yaw     float64

	offset      r3.Vec
	offsetTurns bool
}

// Line returns the aim at a point that keeps its velocity.
func Line(point actuation.Point) Aim { return Aim{line: point} }

// Facing returns the aim with that heading.
func (a Aim) Facing(yaw float64) Aim {
	a.turns, a.yaw = false, yaw
	return a
}

// Aim returns the target as the method sees it at now + lead.
func (t *Target) Aim(now timing.Time) Aim {
	settings := &t.settings
	a := Aim{
		line: actuation.Point{Position: t.newest.Position}, age: now.Sub(t.motion.Stamp).Seconds() + settings.Lead,
		yaw: t.heading.yaw, offset: settings.Offset, offsetTurns: settings.OffsetTurns,
	}
	if !settings.Predicts {
		return a
	}
	if settings.UsesVelocity && t.newest.HasVelocity {
		a.line.Position, _, _ = t.motion.At(0)
		a.line.Velocity = t.newest.Velocity
	} else {
		a.curved, a.motion = true, t.motion
	}
	if h := &t.heading; h.turns {
		a.turns, a.turning, a.yawAge = true, h.turning, now.Sub(h.turning.Stamp).Seconds()+settings.Lead
	}
	return a
}

// Subject is the target itself, without the offset.
func (a *Aim) Subject(t float64) (point actuation.Point) {
	if a.curved {
		point.Position, point.Velocity, _ = a.motion.At(a.age + t)
		return point
	}
	return actuation.Point{Position: vec3.Add(a.line.Position, vec3.Scale(a.age+t, a.line.Velocity)), Velocity: a.line.Velocity}
}

// Heading is the target's.
func (a *Aim) Heading(t float64) (yaw, rate float64) {
	if !a.turns {
		return a.yaw, 0
	}
	angle, turn, _ := a.turning.At(a.yawAge + t)
	return angle.X, turn.X
}

// Point is the target with the offset.
func (a *Aim) Point(t float64) actuation.Point {
	point, offset := a.Subject(t), a.offset
	if a.offsetTurns {
		yaw, rate := a.Heading(t)
		sin, cos := portable.Sincos(yaw)
		offset.X, offset.Y = float64(cos*offset.X)-float64(sin*offset.Y), float64(sin*offset.X)+float64(cos*offset.Y)
		point.Velocity = vec3.Add(point.Velocity, r3.Vec{X: float64(-rate * offset.Y), Y: float64(rate * offset.X)})
	}
	point.Position = vec3.Add(point.Position, offset)
	return point
}
