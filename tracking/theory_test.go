package tracking_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wayahead-robotics/wayahead/tracking"
)

// The constants are those of the paper's scalar problem.
func ExampleAnalysis() {
	analysis := tracking.Analysis{
		Constants: tracking.Constants{M: 1, L: 6.7422, C0: 0.06283, C1: 3.8678, C3: 0.003948},
		Predictor: tracking.Exact, Period: 0.1, Steps: 1, Gamma: 0.2,
	}
	fmt.Printf("γ below %.3f, best %.3f\n", analysis.MaxGamma(), analysis.BestGamma())
	fmt.Printf("GTT is of second order for h < %.2f s\n", analysis.MaxGradientPeriod())
	fmt.Printf("GTT ends within %.1e, NTT within %.1e\n", analysis.GradientLimit(), analysis.NewtonBound(0.34))
	fmt.Printf("the hybrid's threshold is above %.1e\n", analysis.HybridThreshold())
	// Output:
	// γ below 0.297, best 0.258
	// GTT is of second order for h < 1.03 s
	// GTT ends within 4.3e-04, NTT within 2.5e-05
	// the hybrid's threshold is above 4.3e-04
}

// The wanted values are the paper's formulas, worked out on constants that give
// δ₁ = 2, δ₂ = 4, δ₂′ = 5, Q = 4, and ρ = ½ at γ = ¼.
func TestTheoremsAgainstWorkedValues(t *testing.T) {
	constants := tracking.Constants{M: 2, L: 6, C0: 4, C1: 1, C2: 2, C3: 4}
	exact := tracking.Analysis{Constants: constants, Predictor: tracking.Exact, Period: 0.25, Steps: 2, Gamma: 0.25}
	with := func(change func(*tracking.Analysis)) tracking.Analysis {
		a := exact
		change(&a)
		return a
	}
	backward := with(func(a *tracking.Analysis) { a.Predictor = tracking.Backward })
	slow := with(func(a *tracking.Analysis) { a.Period = 2 })
	unstable := with(func(a *tracking.Analysis) { a.Gamma = a.MaxGamma() })
	running := with(func(a *tracking.Analysis) { a.Predictor = tracking.NoPrediction })
	quadratic := with(func(a *tracking.Analysis) { a.C1, a.C2 = 0, 0 })
	inf := math.Inf(1)
	for name, c := range map[string][2]float64{
		"Proposition 1":                 {exact.PredictionError(0.5), 1},
		"ρ":                             {exact.Contraction(exact.BestGamma()), 0.5},
		"Theorem 1 i":                   {slow.GradientBound(2, 16), 1 + 0.25*(8+16)*1.25},
		"Theorem 1 i, from far":         {exact.GradientBound(1, 16), 4 + 0.25*1.25},
		"Theorem 1 ii":                  {exact.GradientBound(2, 1), 0.375*0.375 + 0.25*0.25*1.375},
		"Theorem 3 ii":                  {backward.GradientBound(1, 0), 0.25 * 5 / 16},
		"Corollary 1, O(h)":             {slow.GradientLimit(), 8.0 / 3},
		"Corollary 1, O(h²)":            {exact.GradientLimit(), 0.1},
		"longest gradient period":       {exact.MaxGradientPeriod(), 1.5},
		"Theorem 2":                     {exact.NewtonBound(2), math.Pow(7, 4) / 64 / 65536},
		"Theorem 4":                     {backward.NewtonBound(2), math.Pow(8, 4) / 64 / 65536},
		"longest Newton period":         {exact.MaxNewtonPeriod(2), math.Pow(64*2/1e4, 1.0/6)},
		"Remark 3":                      {exact.HybridThreshold(), 0.2},
		"Newton on a quadratic":         {quadratic.NewtonBound(1e6), 0},
		"any period on a quadratic":     {quadratic.MaxGradientPeriod(), inf},
		"Newton with too long a period": {slow.NewtonBound(2), inf},
		"hybrid with too long a period": {slow.HybridThreshold(), inf},
		"unstable γ":                    {unstable.GradientBound(1, 0), inf},
		"no period for an unstable γ":   {unstable.MaxGradientPeriod(), 0},
		"no theorem for RG":             {running.GradientLimit(), inf},
		"no theorem for RN":             {running.NewtonBound(2), inf},
	} {
		if got, want := c[0], c[1]; got != want && !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
