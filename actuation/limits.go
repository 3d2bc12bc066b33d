package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Limits are what a robot can do. Speed and Acceleration bound a vector's norm.
type Limits struct {
	Speed float64
	// Acceleration is unlimited at 0.
	Acceleration float64
	TurnRate     float64
}

// Approach returns the highest speed at which one can go on for the reaction time,
// which must be positive, and then still brake within the distance.
func (l Limits) Approach(distance, reaction float64) float64 {
	switch {
	case distance <= 0:
		return 0
	case l.Acceleration == 0 || math.IsInf(distance, 1):
		return distance / reaction
	}
	return 2 * distance / (reaction + math.Sqrt(float64(reaction*reaction)+2*distance/l.Acceleration))
}

// Turn returns the yaw that is as near to wanted as the turn rate allows after dt,
// in [−π, π], and the rate that it took.
func (l Limits) Turn(yaw, wanted, dt float64) (next, rate float64) {
	if dt <= 0 {
		return wrap(yaw), 0
	}
	rate = clamp(wrap(wanted-yaw)/dt, l.TurnRate)
	return wrap(yaw + float64(rate*dt)), rate
}

// gentler returns the limits with only a share of the acceleration, to plan with.
func (l Limits) gentler(share float64) Limits {
	l.Acceleration *= share
	return l
}

// accelerate returns the velocity nearest to wanted that can be reached in dt.
func (l Limits) accelerate(velocity, wanted r3.Vec, dt float64) r3.Vec {
	change := vec3.Sub(wanted, velocity)
	if most := l.Acceleration * dt; l.Acceleration > 0 && norm(change) > most {
		return vec3.Add(velocity, shorten(change, most))
	}
	return wanted
}

// brakingDistance is how far one travels while braking from that speed.
func (l Limits) brakingDistance(speed float64) float64 {
	if l.Acceleration == 0 {
		return 0
	}
	return speed * speed / (2 * l.Acceleration)
}
