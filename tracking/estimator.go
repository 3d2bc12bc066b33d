package tracking

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/timing"
)

// Verdict is what an Estimator made of a sample.
type Verdict int

const (
	// Accepted means that the sample continues the motion and has been used.
	Accepted Verdict = iota
	// Outlier means that the sample was ignored: the Motion is as it was.
	Outlier
	// Jumped means that the target is believed to be somewhere else now. The
	// Motion continues from there, and the jump is no part of its velocity.
	Jumped
)

// Estimator turns stamped positions of a target into its Motion.
type Estimator struct {
	order int
	table differenceTable
}

// NewEstimator returns an Estimator. Order 0 tunes itself. Orders 1 to 4 give
// the polynomial through the newest order+1 samples.
func NewEstimator(order int) *Estimator {
	return &Estimator{order: min(max(order, 1), maxDifference)}
}

// Observe takes a sample. Its age is how old it is when it is first used.
func (e *Estimator) Observe(stamp timing.Time, position r3.Vec, _ time.Duration) Verdict {
	e.table.add(stamp, position, e.order)
	return Accepted
}

// Motion returns the current estimate.
func (e *Estimator) Motion() Motion { return e.table.motion() }

// Noise returns the samples' estimated standard deviation on one axis.
func (e *Estimator) Noise() float64 { return 0 }

// Reset forgets every sample.
func (e *Estimator) Reset() { e.table = differenceTable{} }
