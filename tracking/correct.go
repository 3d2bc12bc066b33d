package tracking

import "github.com/wayahead-robotics/wayahead/timing"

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
	untilConverged bool
	// aimed is set while the tracker's direction is the next step, of the kind in newton.
	aimed, newton bool
	// slopeLeft is the share of the slope that the step is expected to leave.
	slopeLeft float64
	// gamma is the size of the gradient step. Between steps it is a proposal for the next, or 0.
	gamma float64
}

func (tr *Tracker) correct(corrector Corrector, steps int, budget timing.Budget) Result {
	c := correction{Tracker: tr, untilConverged: steps == 0}
	if c.untilConverged {
		steps = maxGradientSteps
		if corrector == Newton {
			steps = maxNewtonSteps
		}
	}
	for c.Steps < steps && !c.NotFinite {
		if c.OutOfBudget = !budget.Allow(c.choose(corrector)); c.OutOfBudget {
			break
		}
		c.Steps++
		c.step()
		if c.untilConverged && c.settled(corrector) {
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
		c.slopeLeft, c.gamma = 0, 0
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
	c.aimed = false
	length := 1.0
	switch {
	case c.negligible(1):
		// Rounding would decide a line search on so short a step.
		c.Converged, c.switched = true, true
		c.trial.moveTo(c.iterate.x, 1, c.direction)
		c.acceptTrial()
		return
	case c.newton || !c.usesGamma():
		length = c.search()
	case !c.plainStepDescends():
		c.gammaUnstable, c.GammaUnstable = true, true
		if c.NotFinite = !c.aimByCurvature(); c.NotFinite {
			return
		}
		length = c.search()
	}
	if c.Converged = length == 0; c.Converged {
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
	return length*largest(tr.direction) <= tr.options.Tolerance+float64(spacing*largest(tr.iterate.x))
}
