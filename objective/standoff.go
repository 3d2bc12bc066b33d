package objective

import "math"

// Standoff is the term ½‖x − g(t)‖², where g is the point at Distance from a moving
// target, on the side where Anchor is.
//
// Every point at that distance would do, and a cost that said only that would have no
// single minimiser. With Anchor kept at the follower's position the nearest one wins,
// and the follower moves like a trailer behind the target. The term allocates on its
// first use only.
type Standoff struct {
	Trajectory Trajectory
	Distance   float64
	// Anchor has at least as many coordinates as x. Exactly on the target, it counts
	// as lying towards the negative first axis.
	Anchor []float64

	scratch []float64
}

// Add implements Term.
func (s *Standoff) Add(dst *Evaluation, x []float64, t float64) {
	n := len(x)
	s.scratch = resized(s.scratch, 3*n)
	target, velocity, bearing := s.scratch[:n:n], s.scratch[n:2*n:2*n], s.scratch[2*n:]
	s.Trajectory.At(target, velocity, t)
	var squared float64
	for i, y := range target {
		bearing[i] = y - s.Anchor[i]
		squared += float64(bearing[i] * bearing[i])
	}
	apart := math.Sqrt(squared)
	if apart == 0 {
		bearing[0], apart = 1, 1
	}
	var receding float64
	for i := range bearing {
		bearing[i] /= apart
		receding += float64(bearing[i] * velocity[i])
		offset := x[i] - target[i] + float64(s.Distance*bearing[i])
		dst.Value += float64(offset * offset / 2)
		dst.Gradient[i] += offset
	}
	addDiagonal(dst.Hessian, n, 1)
	// The bearing swings without bound as the target passes through the anchor, so
	// within half the distance the drift is not the true one.
	sideways := max(-1, 1-s.Distance/apart)
	for i := range dst.Drift {
		radial := float64(receding * bearing[i])
		dst.Drift[i] -= radial + float64(sideways*(velocity[i]-radial))
	}
}
