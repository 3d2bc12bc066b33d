package objective_test

import (
	"fmt"
	"math"

	"github.com/wayahead-robotics/wayahead/objective"
)

// A gradient is enough. Finite differences supply the Hessian and the drift.
func ExampleFunc() {
	cost := &objective.Func{Gradient: func(dst, x []float64, t float64) {
		dst[0] = x[0]*x[0]*x[0] - 5*t
	}}
	e := objective.NewEvaluation(1)
	e.Evaluate(cost, []float64{2}, 1)
	fmt.Printf("gradient %.4f, Hessian %.4f, drift %.4f\n", e.Gradient, e.Hessian, e.Drift)
	// Output: gradient [3.0000], Hessian [12.0000], drift [-5.0000]
}

func ExampleCheck() {
	cost := &objective.Func{
		Gradient: func(dst, x []float64, t float64) { dst[0] = x[0] - math.Cos(2*t) },
		Drift:    func(dst, _ []float64, t float64) { dst[0] = math.Sin(2 * t) }, // forgets the inner derivative
	}
	fmt.Println(objective.Check(cost, []float64{0}, 1))
	// Output: at x = [0], t = 1: drift[0] is 0.909297, but finite differences give 1.81859
}

// floor is exp(−z), which keeps the last coordinate above the ground.
type floor struct{}

func (floor) Add(dst *objective.Evaluation, x []float64, _ float64) {
	z := len(x) - 1
	push := math.Exp(-x[z])
	dst.Value += push
	dst.Gradient[z] -= push
	if len(dst.Hessian) > 0 {
		dst.Hessian[z*len(x)+z] += push
	}
}

// A term of one's own adds to what the others have left in dst.
func ExampleTerm() {
	landing := objective.TrajectoryFunc(func(position, velocity []float64, t float64) {
		copy(position, []float64{t, 2 - t})
		copy(velocity, []float64{1, -1})
	})
	cost := objective.Sum{&objective.Target{Trajectory: landing}, floor{}}
	e := objective.NewEvaluation(2)
	e.Evaluate(cost, []float64{2, 0}, 2)
	fmt.Println(e.Gradient, e.Hessian, objective.Check(cost, []float64{2, 0}, 2))
	// Output: [0 -1] [1 0 0 2] <nil>
}
