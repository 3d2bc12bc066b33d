package track

import "math"

// Covariance is that of position and velocity on one axis, in a constant-velocity Kalman filter.
// All axes share it, as they have the same noise.
type Covariance struct{ Position, Mixed, Velocity float64 }

// After returns the covariance dt seconds later or earlier, given the power of the random
// acceleration in m²/s³.
func (c Covariance) After(dt, acceleration float64) Covariance {
	q := math.Copysign(acceleration, dt)
	return Covariance{
		Position: c.Position + dt*(2*c.Mixed+dt*(c.Velocity+q*dt/3)),
		Mixed:    c.Mixed + dt*(c.Velocity+q*dt/2),
		Velocity: c.Velocity + dt*q,
	}
}

// Correct takes in a position of that variance. It returns the Kalman gains: the shares of the
// innovation to add to the position and to the velocity.
func (c *Covariance) Correct(variance float64) (toPosition, toVelocity float64) {
	total := c.Position + variance
	toPosition, toVelocity = c.Position/total, c.Mixed/total
	*c = Covariance{(1 - toPosition) * c.Position, (1 - toPosition) * c.Mixed, c.Velocity - toVelocity*c.Mixed}
	return toPosition, toVelocity
}
