// Package paper repeats the experiments of Simonetto, Mokhtari, Koppel, Leus and
// Ribeiro (arXiv 1509.05196) with packages objective and tracking, and adds one on
// higher orders of prediction.
package paper

import (
	"math"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// A problem is a cost with the settings that the paper runs it under.
type problem struct {
	// cost makes a cost, as each has scratch space of its own.
	cost  func() objective.Term
	start []float64
	gamma float64
	// vMax limits the speed of the iterate. 0 is no limit.
	vMax float64
	// The worst error is taken over settled < t ≤ end.
	settled, end float64
	// rounding is the error below which the arithmetic has a say.
	rounding  float64
	constants tracking.Constants
}

const scalarOmega = 0.02 * math.Pi

func steepScalar() problem { return scalar(7.5, 1.75, 0.2) }
func mildScalar() problem  { return scalar(0.1, 0.5, 1) }

// scalar is ½(x − cos ωt)² + κ log(1 + exp μx).
func scalar(kappa, mu, gamma float64) problem {
	wave := objective.TrajectoryFunc(func(position, velocity []float64, t float64) {
		sin, cos := math.Sincos(scalarOmega * t)
		position[0], velocity[0] = cos, -scalarOmega*sin
	})
	return problem{
		cost:  func() objective.Term { return objective.Sum{&objective.Target{Trajectory: wave}, softplus{kappa, mu}} },
		start: []float64{0}, gamma: gamma, settled: 1000, end: 1200, rounding: 2e-14,
		constants: tracking.Constants{
			M: 1, L: 1 + kappa*mu*mu/4,
			C0: scalarOmega, C1: kappa * mu * mu * mu / (6 * math.Sqrt(3)), C3: scalarOmega * scalarOmega,
		},
	}
}

// softplus is κ log(1 + exp μx) in one dimension.
type softplus struct{ kappa, mu float64 }

func (s softplus) Add(dst *objective.Evaluation, x []float64, _ float64) {
	z := s.mu * x[0]
	logistic := 1 / (1 + math.Exp(-z))
	dst.Value += s.kappa * (max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))))
	dst.Gradient[0] += s.kappa * s.mu * logistic
	if len(dst.Hessian) > 0 {
		dst.Hessian[0] += s.kappa * s.mu * s.mu * logistic * (1 - logistic)
	}
}

// inferredRobot has the tether that gives the paper's printed m and L.
func inferredRobot() problem { return robot(100, 5e-5, []float64{0, 0}) }

// printedRobot has the tether as the paper prints it, which is far stiffer.
func printedRobot() problem { return robot(1000, 0.005, base()) }

func base() []float64 { return []float64{100, 100} }

func robot(mu1, mu2 float64, start []float64) problem {
	return problem{
		cost: func() objective.Term {
			return objective.Sum{
				&objective.Target{Trajectory: objective.TrajectoryFunc(lissajous)},
				&objective.Tether{Center: base(), Mu1: mu1, Mu2: mu2},
			}
		},
		start: start, gamma: 0.05, vMax: 4, settled: 1500, end: 2200, rounding: 2e-12,
	}
}

// lissajous is the robot's target, 100 (cos ωt, sin 3ωt).
func lissajous(position, velocity []float64, t float64) {
	const size, omega = 100, 0.01
	sin, cos := math.Sincos(omega * t)
	sin3, cos3 := math.Sincos(3 * omega * t)
	position[0], position[1] = size*cos, size*sin3
	velocity[0], velocity[1] = -size*omega*sin, 3*size*omega*cos3
}
