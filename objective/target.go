package objective

// A Trajectory is a point that moves.
type Trajectory interface {
	// At stores where the point is at time t and its velocity. Both slices have the
	// cost's dimension.
	At(position, velocity []float64, t float64)
}

// TrajectoryFunc makes a Trajectory of a function.
type TrajectoryFunc func(position, velocity []float64, t float64)

// At implements Trajectory.
func (f TrajectoryFunc) At(position, velocity []float64, t float64) { f(position, velocity, t) }

// Target is the term ½‖x − y(t)‖², which pulls x towards a moving point y.
// It allocates on its first use only.
type Target struct {
	Trajectory Trajectory

	scratch []float64
}

// Add implements Term.
func (g *Target) Add(dst *Evaluation, x []float64, t float64) {
	n := len(x)
	g.scratch = resized(g.scratch, 2*n)
	position, velocity := g.scratch[:n:n], g.scratch[n:]
	g.Trajectory.At(position, velocity, t)
	for i, y := range position {
		offset := x[i] - y
		dst.Value += float64(offset * offset / 2)
		dst.Gradient[i] += offset
	}
	addDiagonal(dst.Hessian, n, 1)
	for i := range dst.Drift {
		dst.Drift[i] -= velocity[i]
	}
}
