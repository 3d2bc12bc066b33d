package tracking

import (
	"math/bits"

	"github.com/wayahead-robotics/wayahead/timing"
)

// Prepare does the part of the next tick that need not wait for it: it solves for
// the optimum's velocity, or takes the steps of Options.Refine. Call it after
// publishing. If you do not, Predict does, with the same result.
func (tr *Tracker) Prepare() {
	if tr.prepared || tr.ticks.count == 0 {
		return
	}
	if refine := tr.options.Refine; refine.Steps > 0 {
		tr.correct(refine.Corrector, refine.Steps, timing.Unlimited{})
	} else if tr.options.Method.Predictor() != NoPrediction {
		tr.Velocity(tr.velocity)
	}
	tr.prepared = true
}

// Predict moves the iterate to time t so that the gradient there stays what it is
// now. Before the first tick, and for a t that is not later than the last, it predicts nothing.
func (tr *Tracker) Predict(t float64) {
	tr.Prepare()
	if tr.ticks.count == 0 || !isFinite(t) || t <= tr.ticks.newest() {
		return
	}
	if tr.options.Method.Predictor() != NoPrediction && tr.trial.moveTo(tr.iterate.x, t-tr.ticks.newest(), tr.velocity) {
		copy(tr.residual, tr.iterate.Gradient)
		tr.acceptTrial()
		tr.raiseOrder(t)
	}
	tr.ticks.advance(t)
	tr.invalidate()
}

// Velocity stores in dst the velocity −(∇²f)⁻¹ ∂∇f/∂t that keeps up with the
// optimum, at the iterate: the feed-forward. A Backward method differences the
// gradient for it, and the others use the cost's drift. Where it is unknown or not
// finite, or dst has the wrong length, dst is zeroed and the result is false.
func (tr *Tracker) Velocity(dst []float64) bool {
	ok := len(dst) == len(tr.iterate.x) && tr.ticks.count > 0 &&
		tr.drift(dst) && tr.factorHessian() && tr.factor.solveNegated(dst, dst)
	if !ok {
		clear(dst)
	}
	return ok
}

func (tr *Tracker) drift(dst []float64) bool {
	if tr.options.Method.Predictor() != Backward {
		ok := tr.evaluate(withDrift)
		copy(dst, tr.iterate.Drift)
		return ok
	}
	times := tr.ticks.latest(tr.options.Order)
	if !tr.evaluate(withHessian) || len(times) < 2 {
		return false
	}
	clear(dst)
	past := tr.past
	copy(past.x, tr.iterate.x)
	for j := 1; j < len(times); j++ {
		past.evaluate(tr.cost, times[j], withGradient)
		weight := slopeWeight(times, j)
		for i, now := range tr.iterate.Gradient {
			dst[i] += float64(weight * (past.Gradient[i] - now))
		}
	}
	return true
}

// raiseOrder improves the Euler step by Newton steps on "forecast gradient =
// residual". A better drift alone would gain nothing, as the Euler step is off by
// O(h²) wherever the path curves. Each Newton step doubles that exponent. A step is
// kept only if it brings the two sides closer.
func (tr *Tracker) raiseOrder(t float64) {
	order := tr.options.Order
	if tr.options.Method.Predictor() == Backward {
		order = len(tr.ticks.latest(order)) - 1
	}
	if order < 2 || !tr.forecast(tr.iterate, t) {
		return
	}
	for range bits.Len(uint(order)) - 1 {
		ok := tr.factor.factor(tr.iterate.Hessian, 1, 0) &&
			tr.factor.solveNegated(tr.direction, tr.iterate.Gradient) &&
			tr.trial.moveTo(tr.iterate.x, 1, tr.direction) && tr.forecast(tr.trial, t)
		if !ok || largest(tr.trial.Gradient) >= largest(tr.iterate.Gradient) {
			return
		}
		tr.acceptTrial()
	}
}

// forecast gives p the Hessian that is expected at time t, and the expected
// gradient less the residual. It reports whether that gradient is finite.
func (tr *Tracker) forecast(p *point, t float64) bool {
	if tr.options.Method.Predictor() == Exact {
		p.evaluate(tr.cost, t, withHessian)
	} else {
		tr.extrapolate(p, t)
	}
	for i, r := range tr.residual {
		p.Gradient[i] -= r
	}
	return allFinite(p.Gradient)
}

// extrapolate gives p the gradient and Hessian at t of the polynomial through those
// at the latest tick times.
func (tr *Tracker) extrapolate(p *point, t float64) {
	times, past := tr.ticks.latest(tr.options.Order), tr.past
	p.want(withHessian)
	clear(p.Gradient)
	clear(p.Hessian)
	copy(past.x, p.x)
	for j, then := range times {
		past.evaluate(tr.cost, then, withHessian)
		weight := valueWeight(times, j, t)
		accumulate(p.Gradient, weight, past.Gradient)
		accumulate(p.Hessian, weight, past.Hessian)
	}
}

func accumulate(dst []float64, weight float64, values []float64) {
	for i, value := range values {
		dst[i] += float64(weight * value)
	}
}
