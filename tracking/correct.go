package tracking

import (
	"math"

	"github.com/wayahead-robotics/wayahead/timing"
)

// The most steps that "until converged" takes, so that a tick ends on any cost.
const (
	maxNewtonSteps   = 50
	maxGradientSteps = 1000
)

// Correct steps towards the optimum of the cost as it is now, at time t. No step
// raises the cost, so the iterate is the best so far whenever it stops.
//
// It asks the budget once before each step and nowhere else. A [timing.Counted] of
// the result's Steps therefore repeats it exactly. A nil budget allows every step.
func (tr *Tracker) Correct(t float64, budget timing.Budget) Result {
	if !isFinite(t) {
		return Result{NotFinite: true}
	}
	if budget == nil {
		budget = timing.Unlimited{}
	}
	tr.ticks.advance(t)
	tr.invalidate()
	return tr.correct(tr.options.Method.Corrector(), tr.options.Steps, budget)
}

// A correction is the state of one run of steps.
type correction struct {
	*Tracker
	Result
	// aimed is set while the tracker's direction is the next step, of the kind in newton.
	aimed, newton bool
	// secant is the step size that the curvature along the last gradient step suggests, or 0.
	secant float64
}

func (tr *Tracker) correct(corrector Corrector, steps int, budget timing.Budget) Result {
	untilConverged := steps == 0
	if untilConverged {
		steps = maxGradientSteps
		if corrector == Newton {
			steps = maxNewtonSteps
		}
	}
	c := correction{Tracker: tr}
	for c.Steps < steps && !c.NotFinite {
		if c.OutOfBudget = !budget.Allow(c.choose(corrector)); c.OutOfBudget {
			break
		}
		c.Steps++
		c.step()
		if untilConverged && c.settled(corrector) {
			break
		}
	}
	c.GammaUnstable = c.GammaUnstable || tr.gammaUnstable
	return c.Result
}

// choose decides the kind of the next step.
func (c *correction) choose(corrector Corrector) timing.Step {
	if c.newton = corrector == Newton || corrector == Switching && c.switched; c.newton {
		return timing.NewtonStep
	}
	return timing.GradientStep
}

// settled looks at the step that would come next, so that none is spent on finding
// out that it was not needed.
func (c *correction) settled(corrector Corrector) bool {
	if !c.Converged && !c.NotFinite {
		c.choose(corrector)
		c.Converged = c.aim() && c.negligible(1)
	}
	return c.Converged
}

// aim makes sure that the direction is the plain step from the iterate.
func (c *correction) aim() bool {
	switch {
	case c.aimed:
	case c.newton:
		c.aimed = c.factorHessian() && c.factor.solveNegated(c.direction, c.iterate.Gradient)
	default:
		c.aimed = c.aimDownhill()
	}
	c.NotFinite = !c.aimed
	return c.aimed
}

func (c *correction) step() {
	c.Converged = false
	if !c.aim() {
		return
	}
	c.aimed, c.secant = false, 0
	length := 1.0
	switch {
	case c.negligible(1):
		// Rounding would decide a line search on so short a step.
		c.Converged = true
		c.trial.moveTo(c.iterate.x, 1, c.direction)
	case c.newton || !c.usesGamma():
		length = c.search()
	case !c.plainStepDescends():
		c.gammaUnstable, c.GammaUnstable = true, true
		if c.NotFinite = !c.aimAlongGradient(c.cauchyStep()); c.NotFinite {
			return
		}
		length = c.search()
	}
	if length == 0 {
		c.Converged = true
		return
	}
	if c.newton {
		c.switched = c.switched && length == 1
	} else {
		c.learnFromGradientStep(length)
	}
	c.acceptTrial()
}

// negligible reports whether that multiple of the direction is within the tolerance.
func (tr *Tracker) negligible(length float64) bool {
	const spacing = 4 * 0x1p-52
	return length*largest(tr.direction) <= tr.options.Tolerance+spacing*largest(tr.iterate.x)
}

func (c *correction) usesGamma() bool { return c.options.Gamma > 0 && !c.gammaUnstable }

func (c *correction) aimDownhill() bool {
	gamma := c.options.Gamma
	// γ is stable again where 2I − γ∇²f is positive definite.
	if c.gammaUnstable && c.secant == 0 && c.evaluate(withHessian) {
		c.gammaUnstable, c.factored = !c.factor.factor(c.iterate.Hessian, -gamma, 2), false
	}
	if !c.usesGamma() {
		// A secant from a much steeper place must not pass for convergence.
		if c.secant > 0 && c.aimAlongGradient(c.secant) && !c.negligible(1) {
			return true
		}
		gamma = c.cauchyStep()
	}
	return c.aimAlongGradient(gamma)
}

func (c *correction) aimAlongGradient(gamma float64) bool {
	c.evaluate(withGradient)
	for i, g := range c.iterate.Gradient {
		c.direction[i] = -gamma * g
	}
	return allFinite(c.direction)
}

// cauchyStep returns the step size that minimises the local quadratic along the
// gradient. Where that has no minimum it goes by the Hessian's magnitude.
func (c *correction) cauchyStep() float64 {
	c.evaluate(withHessian)
	gradient, hessian, unit := c.iterate.Gradient, c.iterate.Hessian, c.direction
	n, scale := len(unit), largest(gradient)
	for i, g := range gradient {
		unit[i] = g / scale
	}
	var curvature float64
	for i, u := range unit {
		curvature += u * dot(hessian[i*n:][:n], unit)
	}
	for _, gamma := range [...]float64{dot(unit, unit) / curvature, 1 / largest(hessian)} {
		if gamma > 0 && isFinite(gamma) {
			return gamma
		}
	}
	return 1
}

// learnFromGradientStep notes, of the step to the trial point, Barzilai and
// Borwein's step size and whether it came near enough for Newton's method.
func (c *correction) learnFromGradientStep(length float64) {
	if c.trial.known == nothing {
		c.switched = true
		return
	}
	var along, squared float64
	for i, g := range c.trial.Gradient {
		change := g - c.iterate.Gradient[i]
		along += length * c.direction[i] * change
		squared += change * change
	}
	if secant := along / squared; secant > 0 && isFinite(secant) {
		c.secant = secant
	}
	c.switched = math.Sqrt(dot(c.trial.Gradient, c.trial.Gradient)) <= c.options.Threshold
}
