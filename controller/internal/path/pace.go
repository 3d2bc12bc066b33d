package path

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
)

// pace is the share of a robot's limits that a waypoint's reference may use. The rest is
// left for feedback.
type pace struct {
	// limits.Acceleration is along the route, and cornering across it.
	limits    actuation.Limits
	cornering float64
}

// newPace returns the pace for a path with or without a schedule. One that has a
// schedule was planned by someone who knows the robot, so it gets nearly everything.
func newPace(settings *Settings, timed bool) pace {
	const unlimited = 1e6
	limits := settings.Limits
	speed, along, across := 0.97, 0.5, 0.6
	if timed {
		speed, along, across = 1, 0.9, 0.9
	}
	if limits.Acceleration == 0 {
		limits.Acceleration = unlimited
	}
	p := pace{actuation.Limits{Speed: speed * limits.Speed, Acceleration: along * limits.Acceleration}, across * limits.Acceleration}
	if settings.Speed > 0 && !timed {
		p.limits.Speed = min(p.limits.Speed, settings.Speed)
	}
	return p
}

// profile returns the square of the highest speed at each node: slow enough for its
// curve, and for braking to the curves after it.
func (p pace) profile(r *route) []float64 {
	// Even a cusp is passed at this speed, in m/s, or the reference would never leave it.
	const creep = 0.02
	squares := make([]float64, len(r.nodes))
	for i := len(squares) - 1; i >= 0; i-- {
		curvature := r.curvature(i)
		speed := min(p.limits.Speed, max(creep, math.Sqrt(p.cornering/curvature)))
		squares[i] = speed * speed
		if i+1 < len(squares) {
			squares[i] = min(squares[i], squares[i+1]+float64(2*p.limits.Acceleration*(r.arc[i+1]-r.arc[i])))
		}
	}
	return squares
}
