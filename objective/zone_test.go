package objective

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestStandoffAndZoneDerivatives(t *testing.T) {
	circling := TrajectoryFunc(func(position, velocity []float64, t float64) {
		copy(position, []float64{5 * math.Cos(t), 5 * math.Sin(t), t})
		copy(velocity, []float64{-5 * math.Sin(t), 5 * math.Cos(t), 1})
	})
	terms := []Term{
		&Standoff{Trajectory: circling, Distance: 2, Anchor: []float64{1, -1, 0.5}},
		&KeepOut{Center: [2]float64{-0.5, -0.2}, Radius: 3, Margin: 1},
		&Wall{Point: [2]float64{-1, 0}, Normal: [2]float64{0.6, 0.8}, Margin: 0.5},
	}
	testenv.Property(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float64Range(0.1, 2), 2, 3).Draw(t, "x")
		if err := Check(rapid.SampledFrom(terms).Draw(t, "term"), x, rapid.Float64Range(0, 3).Draw(t, "t")); err != nil {
			t.Fatal(err)
		}
	})
}

func TestZonesAreZeroBeyondTheirMargin(t *testing.T) {
	e := NewEvaluation(2)
	e.Evaluate(Sum{&KeepOut{Radius: 1, Margin: 0.2}, &Wall{Point: [2]float64{1.5, 0}, Normal: [2]float64{1, 0}, Margin: 0.2}}, []float64{1.25, 0}, 0)
	if e.Value != 0 || e.Gradient[0] != 0 || e.Hessian[0] != 0 {
		t.Errorf("got %+v, want zeros", e)
	}
}

func TestKeepOutBalancesATargetAtItsCenterWithinTheMargin(t *testing.T) {
	e := NewEvaluation(2)
	e.Evaluate(&KeepOut{Radius: 3, Margin: 0.2}, []float64{3.1, 0}, 0)
	if push := -e.Gradient[0]; push < 3.1 {
		t.Errorf("halfway through the margin it pushes with %v, less than the target's pull of 3.1", push)
	}
}
