package tracking

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Motion is an Estimator's belief of how a target moves around one instant.
// The zero value stands still at the origin.
type Motion struct {
	// Stamp is that instant: the stamp of the newest sample that was believed.
	Stamp timing.Time

	// taylor[k] is the k-th derivative of the position at Stamp, over k!.
	taylor [MaxOrder + 1]r3.Vec
}

// At returns the target's position, velocity and acceleration the given
// number of seconds after Stamp.
func (m Motion) At(seconds float64) (position, velocity, acceleration r3.Vec) {
	for k := MaxOrder; k >= 0; k-- {
		acceleration = addScaled(vec3.Scale(2, velocity), seconds, acceleration)
		velocity = addScaled(position, seconds, velocity)
		position = addScaled(m.taylor[k], seconds, position)
	}
	return position, velocity, acceleration
}

// addScaled returns a + s·b.
func addScaled(a r3.Vec, s float64, b r3.Vec) r3.Vec {
	return r3.Vec{X: a.X + float64(s*b.X), Y: a.Y + float64(s*b.Y), Z: a.Z + float64(s*b.Z)}
}
