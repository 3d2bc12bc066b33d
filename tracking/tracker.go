package tracking

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Tracker follows the minimiser of one cost. It belongs to one goroutine.
//
// The cost may change just before Correct, and at no other moment: every other call
// takes it to be as the last Correct saw it.
type Tracker struct {
	cost    objective.Term
	options Options
	ticks   tickTimes

	// iterate is the estimate of the optimum at the newest tick time. A step is
	// tried in trial, and taken by swapping the two.
	iterate, trial *point
	// past is scratch space for the cost at earlier times.
	past *point
	// factor is of the iterate's Hessian while factored is set.
	factor   cholesky
	factored bool

	direction, velocity, residual []float64
	prepared                      bool

	switched      bool // Switching has turned to Newton steps
	gammaUnstable bool
}

// A Result says how a correction went.
type Result struct {
	// Steps is how many steps the budget allowed.
	Steps int
	// Converged is set when the last step, or the one to follow it, was within the tolerance.
	Converged bool
	// OutOfBudget is set when the budget refused a step.
	OutOfBudget bool
	// GammaUnstable is set while Options.Gamma is too large for the cost's curvature.
	// Meanwhile the tracker chooses the step size itself.
	GammaUnstable bool
	// NotFinite is set when the time, or the cost at the iterate, was NaN or infinite.
	// The iterate is then the last one that was finite.
	NotFinite bool
}

// New returns a tracker of the cost that starts at x0, which sets the dimension.
func New(cost objective.Term, x0 []float64, options Options) (*Tracker, error) {
	n := len(x0)
	switch {
	case cost == nil:
		return nil, errors.New("the cost is nil: give an objective.Term")
	case n == 0 || !allFinite(x0):
		return nil, fmt.Errorf("the start is %v: give one finite number for each dimension", x0)
	}
	tr := &Tracker{
		cost: cost, iterate: newPoint(n), trial: newPoint(n), past: newPoint(n), factor: newCholesky(n),
		direction: make([]float64, n), velocity: make([]float64, n), residual: make([]float64, n),
	}
	if err := tr.Configure(options); err != nil {
		return nil, err
	}
	copy(tr.iterate.x, x0)
	return tr, nil
}

// Configure changes the options and keeps the iterate. After an error the old options hold.
func (tr *Tracker) Configure(options Options) error {
	if err := options.Validate(); err != nil {
		return err
	}
	tr.options, tr.prepared, tr.gammaUnstable = options.withDefaults(), false, false
	return nil
}

// Reset forgets everything but the iterate, so that the next tick predicts nothing.
// Call it when the cost or its clock has jumped.
func (tr *Tracker) Reset() {
	tr.ticks, tr.switched, tr.gammaUnstable = tickTimes{}, false, false
	tr.invalidate()
}

// Step is one whole tick with no budget: it predicts and corrects for time t.
func (tr *Tracker) Step(t float64) Result {
	tr.Predict(t)
	return tr.Correct(t, timing.Unlimited{})
}

// X returns the iterate. The slice is the tracker's own: leave it unchanged, and
// copy what must outlast the next call.
func (tr *Tracker) X() []float64 { return tr.iterate.x }

// SetX replaces the iterate, as with the point that a speed limit allowed. It
// refuses, and returns false, if x is not finite or has the wrong length.
func (tr *Tracker) SetX(x []float64) bool {
	if len(x) != len(tr.iterate.x) || !allFinite(x) {
		return false
	}
	if !slices.Equal(x, tr.iterate.x) {
		copy(tr.iterate.x, x)
		tr.invalidate()
	}
	return true
}

// invalidate drops what was computed for the iterate.
func (tr *Tracker) invalidate() {
	tr.iterate.known, tr.factored, tr.prepared = nothing, false, false
}

// acceptTrial makes the trial point the iterate.
func (tr *Tracker) acceptTrial() {
	tr.iterate, tr.trial = tr.trial, tr.iterate
	tr.factored, tr.prepared = false, false
}

// evaluate makes sure of that much of the cost at the iterate, and reports whether it is finite.
func (tr *Tracker) evaluate(want detail) bool {
	if tr.iterate.known < want {
		tr.iterate.evaluate(tr.cost, tr.ticks.newest(), want)
	}
	return tr.iterate.finite
}

// factorHessian makes sure of the factor at the iterate, and reports whether there is one.
func (tr *Tracker) factorHessian() bool {
	if !tr.factored {
		tr.factored = tr.evaluate(tr.fullDetail()) && tr.factor.factorPositive(tr.iterate.Hessian)
	}
	return tr.factored
}

// fullDetail is all that a Newton step and the prediction after it need of one point.
func (tr *Tracker) fullDetail() detail {
	if tr.options.Method.Predictor() == Exact {
		return withDrift
	}
	return withHessian
}
