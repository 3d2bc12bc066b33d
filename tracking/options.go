package tracking

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// MaxOrder is the highest order of prediction.
const MaxOrder = 4

// Options configure a Tracker. The zero value is first-order ANT, corrected until it
// has converged.
type Options struct {
	Method Method
	// Order is that of the prediction, whose error is O(h^(Order+1)) in the tick
	// period h. 0 means 1, the paper's Euler step. Above that, Backward reaches Order
	// ticks into the past, and Exact evaluates the cost ahead, at the coming tick.
	Order int
	// Steps is τ, the correction steps of a tick. 0 means until converged, but at most
	// 50 for the Newton corrector and 1000 for the others.
	Steps int
	// Gamma is the gradient step size. 0 chooses it from the cost's curvature.
	Gamma float64
	// Threshold is the norm of the gradient at which Switching turns to Newton steps.
	// 0 means the paper's 0.0034. See [Analysis.HybridThreshold].
	Threshold float64
	// Tolerance is the step, in any coordinate, that counts as converged. 0 means 1e-10.
	// The spacing of float64 values at the iterate is allowed for besides.
	Tolerance float64
	// Refine makes Prepare take more correction steps, in place of a prediction.
	Refine Refinement
}

// A Refinement is a number of steps taken on the old cost after publishing. The
// paper's RG+3G is RG with Refinement{Gradient, 3}.
type Refinement struct {
	Corrector Corrector
	Steps     int
}

// Validate says what is wrong with the options, if anything.
func (o Options) Validate() error {
	switch {
	case o.Method.Predictor() > NoPrediction || o.Method.Corrector() > Switching:
		return fmt.Errorf("unknown method %v: use a named one, or Combine a predictor and a corrector", o.Method)
	case o.Order < 0 || o.Order > MaxOrder:
		return fmt.Errorf("order is %d: use 1 to %d", o.Order, MaxOrder)
	case o.Steps < 0:
		return fmt.Errorf("steps is %d: use a positive number, or 0 to correct until converged", o.Steps)
	case o.Refine.Steps < 0 || o.Refine.Corrector > Switching:
		return fmt.Errorf("refinement is %+v: use a known corrector and 0 or more steps", o.Refine)
	case o.Refine.Steps > 0 && o.Method.Predictor() != NoPrediction:
		return fmt.Errorf("refinement takes the place of prediction: use rg or rn, not %v", o.Method)
	}
	return errors.Join(optional("gamma", o.Gamma), optional("threshold", o.Threshold), optional("tolerance", o.Tolerance))
}

func optional(name string, value float64) error {
	if value >= 0 && !math.IsInf(value, 1) {
		return nil
	}
	return fmt.Errorf("%s is %v: use a positive number, or 0 for the default", name, value)
}

func (o Options) withDefaults() Options {
	o.Order = cmp.Or(o.Order, 1)
	o.Threshold = cmp.Or(o.Threshold, 0.0034)
	o.Tolerance = cmp.Or(o.Tolerance, 1e-10)
	return o
}
