package track

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// How things are expected to move: as people on foot do.
const (
	// agility is the power of the acceleration, in m²/s³: about 1 m/s of change in a second.
	agility = 0.9
	// fastest bounds a track's speed, in m/s.
	fastest = 8.0
)

// Covariance is that of position and velocity on one axis, in a constant-velocity Kalman filter.
// All axes share it, as they have the same noise.
type Covariance struct{ Position, Mixed, Velocity float64 }

// After returns the covariance dt seconds later or earlier, given the power of the random
// acceleration in m²/s³.
func (c Covariance) After(dt, acceleration float64) Covariance {
	q := math.Copysign(acceleration, dt)
	return Covariance{
		Position: c.Position + float64(dt*(2*c.Mixed+float64(dt*(c.Velocity+q*dt/3)))),
		Mixed:    c.Mixed + float64(dt*(c.Velocity+float64(q*dt/2))),
		Velocity: c.Velocity + float64(dt*q),
	}
}

// Correct takes in a position of that variance. It returns the Kalman gains: the shares of the
// innovation to add to the position and to the velocity.
func (c *Covariance) Correct(variance float64) (toPosition, toVelocity float64) {
	total := c.Position + variance
	toPosition, toVelocity = c.Position/total, c.Mixed/total
	*c = Covariance{(1 - toPosition) * c.Position, (1 - toPosition) * c.Mixed, c.Velocity - float64(toVelocity*c.Mixed)}
	return toPosition, toVelocity
}

// estimate is a constant-velocity Kalman filter, as of one time. Only lists give heights.
type estimate struct {
	time             timing.Time
	center, velocity geom.Vec
	height, climb    float64
	spread           Covariance
}

// newEstimate begins at a position of that variance, with a speed of that deviation on each axis.
func newEstimate(time timing.Time, position r3.Vec, variance, speed float64) estimate {
	return estimate{time: time, center: geom.Flat(position), height: position.Z, spread: Covariance{Position: variance, Velocity: speed * speed}}
}

func (e *estimate) position() r3.Vec { return e.center.At(e.height) }

// at returns the estimate for a later or an earlier time.
func (e *estimate) at(time timing.Time) estimate {
	dt := time.Sub(e.time).Seconds()
	return estimate{time, e.center.Along(e.velocity, dt), e.velocity, e.height + float64(dt*e.climb), e.climb, e.spread.After(dt, agility)}
}

// correct takes in a position of that variance. One that is a little older than the estimate is carried on to it.
func (e *estimate) correct(time timing.Time, position r3.Vec, variance float64) {
	if time > e.time {
		*e = e.at(time)
	}
	then := e.at(time)
	surprise := vec3.Sub(position, then.position())
	toPosition, toVelocity := e.spread.Correct(variance)
	e.center, e.velocity = e.center.Along(geom.Flat(surprise), toPosition), e.velocity.Along(geom.Flat(surprise), toVelocity)
	e.height, e.climb = e.height+float64(toPosition*surprise.Z), e.climb+float64(toVelocity*surprise.Z)
}
