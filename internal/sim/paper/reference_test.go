package paper

import (
	"math"

	"github.com/wayahead-robotics/wayahead/tracking"
)

// A reference is worst errors that a separate implementation of Algorithms 1 to 4
// computed in double precision.
type reference struct {
	name    string
	problem problem
	periods []float64
	rows    []referenceRow
}

type referenceRow struct {
	method tracking.Method
	steps  int
	worst  []float64
}

// Entries that are not numbers.
const (
	atRounding = -1
	chatters   = -2
)

func scalarReferences() []reference {
	return []reference{
		{"steep", steepScalar(), []float64{0.1, 1}, []referenceRow{
			{tracking.RG, 1, []float64{2.123e-3, 2.130e-2}},
			{tracking.GTT, 1, []float64{1.277e-5, 1.257e-3}},
			{tracking.GTT, 3, []float64{2.228e-6, 2.223e-4}},
			{tracking.GTT, 5, []float64{6.411e-7, 6.396e-5}},
			{tracking.AGT, 1, []float64{2.553e-5, 2.525e-3}},
			{tracking.RN, 1, []float64{2.235e-6, 2.263e-4}},
			{tracking.NTT, 1, []float64{3.612e-11, 3.606e-7}},
			{tracking.ANT, 1, []float64{1.445e-10, 1.442e-6}},
			{tracking.Hybrid, 1, []float64{3.612e-11, 3.606e-7}}, // NTT's, once it has switched
		}},
		{"mild", mildScalar(), []float64{0.25, 1}, []referenceRow{
			{tracking.RG, 1, []float64{9.695e-5, 3.876e-4}},
			{tracking.GTT, 1, []float64{7.190e-7, 1.150e-5}},
			{tracking.GTT, 3, []float64{2.515e-11, 4.025e-10}},
			{tracking.GTT, 5, []float64{atRounding, atRounding}},
			{tracking.AGT, 1, []float64{1.438e-6, 2.300e-5}},
			{tracking.RN, 1, []float64{3.685e-8, 5.952e-7}},
			{tracking.NTT, 1, []float64{5.464e-12, 1.398e-9}},
			{tracking.ANT, 1, []float64{2.186e-11, 5.594e-9}},
		}},
	}
}

func robotReferences() []reference {
	return []reference{
		{"inferred", inferredRobot(), []float64{0.25, 0.5, 1}, []referenceRow{
			{tracking.RG, 1, []float64{14.28, 27.75, 50.25}},
			{tracking.AGT, 1, []float64{1.052e-1, 4.082e-1, 1.471}},
			{tracking.AGT, 3, []float64{3.357e-2, 1.338e-1, 5.280e-1}},
			{tracking.AGT, 5, []float64{1.911e-2, 7.635e-2, 3.038e-1}},
			{tracking.RN, 1, []float64{6.974e-4, 2.801e-3, 1.129e-2}},
			{tracking.ANT, 1, []float64{5.634e-8, 9.007e-7, 1.439e-5}},
		}},
		{"printed", printedRobot(), []float64{0.25, 1}, []referenceRow{
			{tracking.RG, 1, []float64{chatters, chatters}},
			{tracking.AGT, 1, []float64{chatters, chatters}},
			{tracking.AGT, 3, []float64{chatters, chatters}},
			{tracking.AGT, 5, []float64{chatters, chatters}},
			{tracking.RN, 1, []float64{2.997e-4, 4.905e-3}},
			{tracking.ANT, 1, []float64{1.276e-8, 3.052e-6}},
		}},
	}
}

// agrees reports whether an outcome is within 1% of a reference's entry. Where the
// paper's algorithm chatters, by a whole clamped step of 4 m/s × h, ours must say so
// and lag by less than a quarter of that.
func (o outcome) agrees(want, h float64) bool {
	switch want {
	case atRounding:
		return o.worst < 2e-14 && !o.gammaUnstable
	case chatters:
		return o.gammaUnstable && o.worst < h
	}
	return math.Abs(o.worst/want-1) <= 0.01 && !o.gammaUnstable
}
