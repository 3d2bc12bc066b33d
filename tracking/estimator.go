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
	// Outlier means that the sample was set aside: the Motion is as it was.
	Outlier
	// Jumped means that the target is believed to be somewhere else now. The
	// Motion continues from there, and the jump is no part of its velocity.
	Jumped
)

// Estimator turns stamped positions of a target, in metres, into its Motion.
// Its results do not depend on the origin or the orientation of the axes, and
// it allocates nothing. The zero value tunes itself.
type Estimator struct {
	order int
	table differenceTable
	bank  filterBank
	gate  outlierGate
}

// NewEstimator returns an Estimator of the given order, or of the nearest
// from 0 to 4.
//
// Order 0 tunes itself: it runs filters from short to long memory side by
// side, blends those that have lately predicted best, and sets outliers aside.
//
// Orders 1 to 4 are backward differences: the polynomial through the newest
// order+1 samples, or through all while there are fewer. They believe every
// sample and smooth nothing.
func NewEstimator(order int) *Estimator {
	return &Estimator{order: min(max(order, 0), MaxOrder)}
}

// Observe takes a sample. Its position must be finite, and its stamp later
// than any since the last Reset.
//
// The age says how far ahead the Motion will be evaluated when the sample has
// just arrived: the sensor's delay plus any lead. Self-tuning favours what
// predicts best over that time.
func (e *Estimator) Observe(stamp timing.Time, position r3.Vec, age time.Duration) Verdict {
	if e.order > 0 {
		e.table.add(stamp, position, e.order)
		return Accepted
	}
	return e.gate.admit(&e.bank, sighting{stamp, position, max(age.Seconds(), 0)})
}

// Motion returns the current estimate, which is zero before the first sample.
func (e *Estimator) Motion() Motion {
	if e.order > 0 {
		return e.table.motion()
	}
	return e.bank.blend.motion(e.bank.stamp)
}

// Noise returns the estimated standard deviation of a sample on one axis, in
// metres. Motion that is too quick for the sample rate counts as noise.
// Orders 1 to 4 estimate none, and return 0.
func (e *Estimator) Noise() float64 { return e.bank.noise() }

// Reset forgets every sample.
func (e *Estimator) Reset() { *e = Estimator{order: e.order} }

// sighting is one sample of the target.
type sighting struct {
	stamp    timing.Time
	position r3.Vec
	age      float64 // s
}
