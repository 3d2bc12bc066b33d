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

// differential keeps the curvature. The wanted turn rate is the one for the speed that
// the base has, so limits on speed and on its change leave the curve alone, and where
// the turn is too much the base slows down in proportion. Acceleration counts along
// the track and across it.
func (l Limits) differential(last, wanted Command, dt float64) Command {
	speed, yawRate, rolling := clamp(wanted.Linear.X, l.Speed), wanted.YawRate, math.Abs(last.Linear.X)
	slower := l.TurnRate / math.Abs(yawRate)
	if l.Acceleration > 0 {
		slower = min(slower, math.Sqrt(corneringShare*l.Acceleration/math.Abs(rolling*yawRate)))
	}
	if slower < 1 {
		speed = clamp(speed, slower*max(rolling, crawl))
	}
	yawRate = clamp(yawRate, l.TurnRate)
	if l.Acceleration == 0 {
		return Command{r3.Vec{X: speed}, yawRate}
	}
	across := min(corneringShare, math.Abs(rolling*yawRate)/l.Acceleration)
	speed = l.gentler(math.Sqrt(1-float64(across*across))).accelerate(last.Linear, r3.Vec{X: speed}, dt).X
	if speed != 0 {
		forward := min(1, math.Abs(speed-last.Linear.X)/(l.Acceleration*dt))
		yawRate = clamp(yawRate, l.Acceleration*math.Sqrt(1-float64(forward*forward))/math.Abs(speed))
	}
	return Command{r3.Vec{X: speed}, yawRate}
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
