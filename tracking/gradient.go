package tracking

import (
	"math"

	"github.com/wayahead-robotics/wayahead/internal/portable"
)

func (c *correction) usesGamma() bool { return c.options.Gamma > 0 && !c.gammaUnstable }

// aimDownhill aims a gradient step, and reports whether it is finite.
func (c *correction) aimDownhill() bool {
	// γ is stable again where 2I − γ∇²f is positive definite.
	if c.gammaUnstable && c.gamma == 0 && c.evaluate(withHessian) {
		c.gammaUnstable, c.factored = !c.factor.factor(c.iterate.Hessian, -c.options.Gamma, 2), false
	}
	if c.usesGamma() {
		return c.aimAlongGradient(c.options.Gamma)
	}
	// A proposal from a much steeper place must not pass for convergence.
	if c.gamma > 0 && c.aimAlongGradient(c.gamma) && !c.negligible(1) {
		return true
	}
	return c.aimByCurvature()
}

func (c *correction) aimAlongGradient(gamma float64) bool {
	c.evaluate(withGradient)
	for i, g := range c.iterate.Gradient {
		c.direction[i] = -gamma * g
	}
	c.gamma = gamma
	return allFinite(c.direction)
}

// aimByCurvature takes γ = 1/L of the Hessian here. That overshoots in no direction.
// The step to the lowest point along the gradient is longer, but zigzags from tick
// to tick behind a moving optimum.
func (c *correction) aimByCurvature() bool {
	c.evaluate(withHessian)
	hessian, n := c.iterate.Hessian, len(c.direction)
	var rowSum, frobenius float64
	for i := range n {
		var sum float64
		for _, entry := range hessian[i*n:][:n] {
			sum, frobenius = sum+math.Abs(entry), portable.Hypot(frobenius, entry)
		}
		rowSum = max(rowSum, sum)
	}
	gamma := 1 / min(rowSum, frobenius)
	if !(gamma > 0 && isFinite(gamma)) {
		gamma = 1
	}
	ok := c.aimAlongGradient(gamma)
	var curvature float64
	for i, d := range c.direction {
		curvature += float64(d * dot(hessian[i*n:][:n], c.direction))
	}
	// Where the cost is flat or concave, any length may do.
	if c.slopeLeft = 0; curvature > 0 {
		c.slopeLeft = 1 + curvature/dot(c.iterate.Gradient, c.direction)
	}
	return ok
}

// learnFromGradientStep notes whether the step to the trial point came near enough
// for Newton's method, and proposes the next step size. A few steps keep theirs, to
// stay smooth. On the way to convergence, Barzilai and Borwein's is much faster.
func (c *correction) learnFromGradientStep(length float64) {
	gradient := c.trial.Gradient
	c.switched = math.Sqrt(dot(gradient, gradient)) <= c.options.Threshold
	if !c.untilConverged {
		if c.slopeLeft = 1; length != 1 {
			c.gamma = 0
		}
		return
	}
	var along, squared float64
	for i, g := range gradient {
		change := g - c.iterate.Gradient[i]
		along += float64(length * c.direction[i] * change)
		squared += float64(change * change)
	}
	if c.gamma, c.slopeLeft = along/squared, 0; !(c.gamma > 0 && isFinite(c.gamma)) {
		c.gamma = 0
	}
}
