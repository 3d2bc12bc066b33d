package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// limit returns the command nearest to wanted that the limits allow, dt after the last.
func (d *Drive) limit(wanted Command, dt float64) Command {
	if d.Differential {
		return d.Limits.differential(d.last, wanted, dt)
	}
	return d.Limits.holonomic(d.last, wanted, dt)
}

// differential scales speed and turn rate together, so that the base keeps to the
// curve and only goes slower. Acceleration counts along the track and across it.
func (l Limits) differential(last, wanted Command, dt float64) Command {
	speed, yawRate := wanted.Linear.X, wanted.YawRate
	scale := min(1, l.Speed/math.Abs(speed), l.TurnRate/math.Abs(yawRate))
	if l.Acceleration > 0 {
		scale = min(scale, math.Sqrt(corneringShare*l.Acceleration/math.Abs(speed*yawRate)))
	}
	speed, yawRate = scale*speed, scale*yawRate
	if l.Acceleration == 0 {
		return Command{r3.Vec{X: speed}, yawRate}
	}

	across := min(corneringShare, math.Abs(last.Linear.X*yawRate)/l.Acceleration)
	reached := l.gentler(math.Sqrt(1-across*across)).accelerate(last.Linear, r3.Vec{X: speed}, dt).X
	if share := reached / speed; share >= 0 && share < 1 {
		yawRate *= share
	}
	if reached != 0 {
		forward := min(1, math.Abs(reached-last.Linear.X)/(l.Acceleration*dt))
		yawRate = clamp(yawRate, l.Acceleration*math.Sqrt(1-forward*forward)/math.Abs(reached))
	}
	return Command{r3.Vec{X: reached}, yawRate}
}

// holonomic bounds the change of velocity both as the world sees it and as the
// wheels do, which differ while the base turns.
func (l Limits) holonomic(last, wanted Command, dt float64) Command {
	linear := l.accelerate(rotate(last.Linear, -last.YawRate*dt), shorten(wanted.Linear, l.Speed), dt)
	linear = l.accelerate(last.Linear, linear, dt)
	most := l.TurnRate
	if l.Acceleration > 0 {
		// Turning must leave most of the acceleration for steering and braking.
		most = min(most, (1-corneringShare)*2*l.Acceleration/norm(linear))
	}
	return Command{linear, clamp(wanted.YawRate, most)}
}
