package objective_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wayahead-robotics/wayahead/objective"
)

func helix(position, velocity []float64, t float64) {
	for i := range position {
		position[i], velocity[i] = 3*math.Sin(t+float64(i)), 3*math.Cos(t+float64(i))
	}
}

func paperCost() objective.Sum {
	return objective.Sum{
		&objective.Target{Trajectory: objective.TrajectoryFunc(helix)},
		&objective.Tether{Center: []float64{100, 100, 5}, Mu1: 1000, Mu2: 0.005},
	}
}

func square(v float64) float64 { return v * v }

func evaluate(term objective.Term, t float64, x ...float64) *objective.Evaluation {
	e := objective.NewEvaluation(len(x))
	e.Evaluate(term, x, t)
	return e
}

func TestDerivativesOfTheTerms(t *testing.T) {
	for _, x := range [][]float64{{90}, {100, 100}, {80, 110}, {0, 0}, {-900, 300}, {95, 120, -7}, {1e3, 1e3, 1e3}} {
		for _, term := range append(paperCost(), paperCost()) {
			if err := objective.Check(term, x, 0.7); err != nil {
				t.Errorf("%T: %v", term, err)
			}
		}
	}
}

func TestValueIsThePapers(t *testing.T) {
	want := (90*90 + square(120-3*math.Sin(1)) + 1000*math.Exp(0.005*500)) / 2
	if got := evaluate(paperCost(), 0, 90, 120).Value; math.Abs(got/want-1) > 1e-14 {
		t.Errorf("value = %v, want %v", got, want)
	}
}

func TestTetherIsSmoothAndFiniteBeyondItsExponential(t *testing.T) {
	tether := &objective.Tether{Center: []float64{0}, Mu1: 1000, Mu2: 0.005}
	inside, outside := evaluate(tether, 0, 200-1e-9), evaluate(tether, 0, 200+1e-9)
	if math.Abs(outside.Value/inside.Value-1) > 1e-8 || math.Abs(outside.Gradient[0]/inside.Gradient[0]-1) > 1e-8 {
		t.Errorf("a jump at the joint: %+v, then %+v", inside, outside)
	}
	strongest := &objective.Tether{Center: []float64{0}, Mu1: 1e12, Mu2: 1e6}
	for _, term := range []objective.Term{tether, strongest} {
		for _, x := range []float64{1e3, 1e9} {
			e := evaluate(term, 0, x)
			if step := e.Gradient[0] / e.Hessian[0]; math.IsInf(e.Value, 0) || !(math.Abs(step/x-1) < 1e-12) {
				t.Errorf("at %g m: %+v, whose Newton step does not lead home", x, e)
			}
		}
	}
}

func TestTermsAllocateNothing(t *testing.T) {
	withoutDrift := quartic()
	withoutDrift.Drift = nil
	var cost objective.Term = append(paperCost(), quartic(), withoutDrift)
	e, x := objective.NewEvaluation(2), []float64{1, 2}
	e.Drift = nil
	if allocations := testing.AllocsPerRun(10, func() { e.Evaluate(cost, x, 1) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestFuncDifferencesWhatIsMissing(t *testing.T) {
	// The gradient accumulates, as it may, at map coordinates.
	const east = 5e6
	cost := &objective.Func{Gradient: func(dst, x []float64, t float64) {
		dst[0] += 2*(x[0]-east) + x[1] - t*t
		dst[1] += (x[0] - east) + math.Exp(x[1])
	}}
	e := evaluate(objective.Sum{cost, cost}, 3, east+1, 0)
	if !floats.EqualApprox(e.Hessian, []float64{4, 2, 2, 2}, 1e-8) || !floats.EqualApprox(e.Drift, []float64{-12, 0}, 1e-8) ||
		!floats.Equal(e.Gradient, []float64{-14, 4}) || !math.IsNaN(e.Value) {
		t.Errorf("got %+v", e)
	}
}

// quartic is (x₀x₁ − t)², with every derivative written out.
func quartic() *objective.Func {
	return &objective.Func{
		Value: func(x []float64, t float64) float64 { return square(x[0]*x[1] - t) },
		Gradient: func(dst, x []float64, t float64) {
			dst[0], dst[1] = 2*(x[0]*x[1]-t)*x[1], 2*(x[0]*x[1]-t)*x[0]
		},
		Hessian: func(dst, x []float64, t float64) {
			copy(dst, []float64{2 * x[1] * x[1], 4*x[0]*x[1] - 2*t, 4*x[0]*x[1] - 2*t, 2 * x[0] * x[0]})
		},
		Drift: func(dst, x []float64, _ float64) { dst[0], dst[1] = -2*x[1], -2*x[0] },
	}
}

type overwriting struct{ value, gradient bool }

func (o overwriting) Add(dst *objective.Evaluation, x []float64, t float64) {
	if o.value {
		dst.Value = 0
	}
	if o.gradient {
		clear(dst.Gradient)
	}
	quartic().Add(dst, x, t)
}

func TestCheckNamesTheMistake(t *testing.T) {
	spoiled := func(derivative func(dst, x []float64, t float64), i int, factor float64) func(dst, x []float64, t float64) {
		return func(dst, x []float64, t float64) {
			derivative(dst, x, t)
			dst[i] *= factor
		}
	}
	gradient, hessian, drift, notFinite := quartic(), quartic(), quartic(), quartic()
	gradient.Gradient = spoiled(gradient.Gradient, 1, 1.001)
	hessian.Hessian = spoiled(hessian.Hessian, 2, 0)
	drift.Drift = spoiled(drift.Drift, 0, -1)
	notFinite.Hessian = spoiled(notFinite.Hessian, 3, math.NaN())
	x := []float64{1.5, -2}
	for want, term := range map[string]objective.Term{
		"gradient[1] is":   gradient,
		"Hessian[1][0] is": hessian,
		"drift[0] is -4, but finite differences give 4": drift,
		"Hessian[1][1] is NaN":                          notFinite,
		"overwrites the value":                          overwriting{value: true},
		"overwrites gradient[0]":                        overwriting{gradient: true},
	} {
		if err := objective.Check(term, x, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, right := range []objective.Term{quartic(), &objective.Func{Gradient: quartic().Gradient}} {
		if err := objective.Check(right, x, 1); err != nil {
			t.Error(err)
		}
	}
	if objective.Check(quartic(), nil, 0) == nil {
		t.Error("an empty point passed")
	}
}
