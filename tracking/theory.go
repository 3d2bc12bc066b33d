package tracking

import (
	"math"

	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// Constants bound a cost's derivatives wherever the iterates and the optimum go
// (the paper's Assumptions 1 and 2). M is positive and the others are not negative.
type Constants struct {
	M, L float64 // the Hessian's eigenvalues lie between these
	C0   float64 // ‖∂∇f/∂t‖
	C1   float64 // ‖∇³f‖
	C2   float64 // ‖∂∇²f/∂t‖
	C3   float64 // ‖∂²∇f/∂t²‖
}

// MaxGamma returns 2/L. Gradient steps converge with any smaller step size.
func (c Constants) MaxGamma() float64 { return 2 / c.L }

// BestGamma returns the step size with the smallest Contraction.
func (c Constants) BestGamma() float64 { return 2 / (c.M + c.L) }

// Contraction returns ρ, the most that is left of an error after one gradient step.
func (c Constants) Contraction(gamma float64) float64 {
	return max(math.Abs(1-float64(gamma*c.M)), math.Abs(1-float64(gamma*c.L)))
}

// PredictionError bounds the error of one Euler prediction over a period h with the
// exact drift (Proposition 1).
func (c Constants) PredictionError(h float64) float64 {
	return float64(h * h / 2 * (c.C0*c.C0*c.C1/(c.M*c.M*c.M) + 2*c.C0*c.C2/(c.M*c.M) + c.C3/c.M))
}

// growth is δ₁: a prediction over h magnifies an error by at most σ = 1 + δ₁h.
func (c Constants) growth() float64 { return c.C0*c.C1/(c.M*c.M) + c.C2/c.M }

// An Analysis applies the paper's theorems to first-order prediction at a steady
// period, with no limit on the step. Bounds are on the distance from the optimum.
// Where a theorem's conditions fail, its bound is +Inf and its longest period is 0.
type Analysis struct {
	Constants
	// Predictor is Exact for Theorems 1 and 2 (GTT, NTT), or Backward for Theorems 3
	// and 4 (AGT, ANT). The paper has no theorem for NoPrediction.
	Predictor Predictor
	// Period is h, in seconds.
	Period float64
	// Steps is τ, at least 1.
	Steps int
	// Gamma is the gradient step size. The Newton bounds do not use it.
	Gamma float64
}

func (a Analysis) applies() bool { return a.Predictor < NoPrediction && a.Steps >= 1 && a.M > 0 }

// truncation is δ₂, or δ₂′ for a backward difference: a prediction adds at most δ₂h² to the error.
func (a Analysis) truncation() float64 {
	if a.Predictor == Backward {
		return a.PredictionError(1) + a.C3/(2*a.M)
	}
	return a.PredictionError(1)
}

func (a Analysis) sigma() float64 { return 1 + float64(a.Period*a.growth()) }

// tickContraction returns ρ^τ, and whether the theorems on gradient steps apply.
func (a Analysis) tickContraction() (float64, bool) {
	rho := portable.Pow(a.Contraction(a.Gamma), float64(a.Steps))
	return rho, a.applies() && rho < 1
}

// GradientBound bounds the error of GTT or AGT k ticks after it was initialError. It
// is the smaller of parts i and ii of Theorem 1 or 3.
func (a Analysis) GradientBound(k int, initialError float64) float64 {
	rho, ok := a.tickContraction()
	if !ok {
		return math.Inf(1)
	}
	// Each part solves: next error ≤ rate × error + ρ^τ × added.
	solve := func(rate, added float64) float64 {
		left := portable.Pow(rate, float64(k))
		return float64(left*initialError) + rho*added*(1-left)/(1-float64(rate))
	}
	h := a.Period
	bound := solve(rho, float64(2*a.C0/a.M*h)+float64(a.truncation()*h*h))
	if rate := rho * a.sigma(); rate < 1 {
		return min(bound, solve(rate, a.truncation()*h*h))
	}
	return bound
}

// GradientLimit bounds the error of GTT or AGT in the long run (Corollary 1). It is
// O(h²) below MaxGradientPeriod, and O(h) otherwise.
func (a Analysis) GradientLimit() float64 {
	rho, ok := a.tickContraction()
	if !ok {
		return math.Inf(1)
	}
	return min(2*a.C0*rho*a.Period/(a.M*(1-rho)), a.quadraticLimit())
}

func (a Analysis) quadraticLimit() float64 {
	rho, ok := a.tickContraction()
	if !ok || rho*a.sigma() >= 1 {
		return math.Inf(1)
	}
	return rho * a.truncation() * a.Period * a.Period / (1 - float64(rho*a.sigma()))
}

// MaxGradientPeriod returns the period below which GTT and AGT have an error of O(h²).
func (a Analysis) MaxGradientPeriod() float64 {
	rho, ok := a.tickContraction()
	if !ok {
		return 0
	}
	return (1/rho - 1) / a.growth()
}

// NewtonBound bounds the error of NTT or ANT at every tick after one whose error was
// at most c·h² (Theorem 2 or 4). The period must be within MaxNewtonPeriod(c).
func (a Analysis) NewtonBound(c float64) float64 {
	if !(a.Period <= a.MaxNewtonPeriod(c)) {
		return math.Inf(1)
	}
	predicted := (float64(a.sigma()*c) + a.truncation()) * a.Period * a.Period
	return predicted * portable.Pow(predicted*a.C1/(2*a.M), float64(2*a.Steps-1))
}

// MaxNewtonPeriod returns the longest period for which NewtonBound(c) holds.
func (a Analysis) MaxNewtonPeriod(c float64) float64 {
	if !a.applies() || !(c > 0) {
		return 0
	}
	// The paper's formula, arranged so that no power overflows.
	q, predicted := 2*a.M/a.C1, float64((1+a.growth())*c)+a.truncation()
	return min(1, math.Sqrt(q/predicted)*portable.Pow(c/predicted, 1/float64(4*a.Steps-2)))
}

// HybridThreshold returns the m·c·h² of Remark 3 for the smallest c. Options.Threshold
// should be above it, so that gradient steps come that near, and its own c should
// pass MaxNewtonPeriod.
func (a Analysis) HybridThreshold() float64 { return a.M * a.quadraticLimit() }
