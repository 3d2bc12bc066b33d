package tracking_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// witness is a budget that notes what it was asked for.
type witness []timing.Step

func (w *witness) Allow(step timing.Step) bool {
	*w = append(*w, step)
	return true
}

func TestEveryMethodComesHomeOnTheStiffTether(t *testing.T) {
	for _, method := range allMethods {
		for _, gamma := range []float64{0, 0.05} {
			for _, away := range []float64{150, 199, 201, 1e3, 1e6, 1e9} {
				tracker := newTracker(t, stiffRobot(), tracking.Options{Method: method, Gamma: gamma}, 100-0.6*away, 100+0.8*away)
				result := tracker.Step(300)
				tooSlow := method.Corrector() == tracking.Newton && result.Steps > 12
				if left := residual(stiffRobot(), tracker.X(), 300); !result.Converged || left > 1e-7 || tooSlow {
					t.Errorf("%v, γ = %g, from %g m: %+v leaves a gradient of %g", method, gamma, away, result, left)
				}
			}
		}
	}
}

func TestBacktrackingTamesADivergentNewtonStep(t *testing.T) {
	// From beyond |x| = 1.39, plain Newton steps on atan grow without end.
	withValue := scalarCost(func(x, _ float64) float64 { return math.Atan(x) })
	withValue.Value = func(x []float64, _ float64) float64 { return x[0]*math.Atan(x[0]) - math.Log1p(x[0]*x[0])/2 }
	for _, cost := range []*objective.Func{withValue, {Gradient: withValue.Gradient}} {
		for _, x0 := range []float64{1.5, -10, 300} {
			tracker := newTracker(t, cost, tracking.Options{}, x0)
			if result := tracker.Step(0); !result.Converged || math.Abs(tracker.X()[0]) > 1e-9 {
				t.Errorf("from %v: at %v after %+v", x0, tracker.X(), result)
			}
		}
	}
}

func TestStepsGoDownhillWhereTheHessianIsNotPositive(t *testing.T) {
	// Two wells at (±1, 0), with a ridge between them and an inflection at x = 1/√3.
	wells := &objective.Func{
		Value:    func(x []float64, _ float64) float64 { return (x[0]*x[0]-1)*(x[0]*x[0]-1) + x[1]*x[1] },
		Gradient: func(dst, x []float64, _ float64) { dst[0], dst[1] = 4*x[0]*(x[0]*x[0]-1), 2*x[1] },
	}
	for _, method := range allMethods {
		for _, x0 := range []float64{1e-3, 0.3, 1 / math.Sqrt(3)} {
			tracker := newTracker(t, wells, tracking.Options{Method: method, Steps: 1}, x0, 0.01)
			for range 40 {
				before := wells.Value(tracker.X(), 0)
				if tracker.Step(0); wells.Value(tracker.X(), 0) > before+1e-15 {
					t.Fatalf("%v from %v: the cost rose at %v", method, x0, tracker.X())
				}
			}
			if value := wells.Value(tracker.X(), 0); value > 1e-9 {
				t.Errorf("%v from %v: ended at %v", method, x0, tracker.X())
			}
		}
	}
}

func TestAFlatHessianStillGivesAStep(t *testing.T) {
	huber := scalarCost(func(x, _ float64) float64 { return max(-1, min(x, 1)) })
	for _, method := range allMethods {
		tracker := newTracker(t, huber, tracking.Options{Method: method}, 500)
		if result := tracker.Step(0); !result.Converged || math.Abs(tracker.X()[0]) > 1e-9 {
			t.Errorf("%v: at %v after %+v", method, tracker.X(), result)
		}
	}
}

func TestConvergesAtMapCoordinates(t *testing.T) {
	const east, north = 6e5, 5e6
	circle := objective.TrajectoryFunc(func(position, velocity []float64, t float64) {
		sin, cos := math.Sincos(t)
		position[0], position[1], velocity[0], velocity[1] = east+9*cos, north+9*sin, -9*sin, 9*cos
	})
	cost := objective.Sum{&objective.Target{Trajectory: circle}, &objective.Tether{Center: []float64{east + 3, north}, Mu1: 10, Mu2: 0.02}}
	for _, method := range allMethods {
		tracker := newTracker(t, cost, tracking.Options{Method: method, Gamma: 0.1}, east, north)
		for k := range 100 {
			now := 0.1 * float64(k)
			result := tracker.Step(now)
			if left := residual(cost, tracker.X(), now); result != (tracking.Result{Steps: result.Steps, Converged: true}) || left > 1e-7 {
				t.Fatalf("%v at %g s: %+v leaves a gradient of %g", method, now, result, left)
			}
		}
	}
}

func TestAQuadraticTakesOneStep(t *testing.T) {
	for _, method := range allMethods {
		tracker := newTracker(t, mildRobot()[0], tracking.Options{Method: method}, -50, 7)
		if result := tracker.Step(0); result != (tracking.Result{Steps: 1, Converged: true}) || !slices.Equal(tracker.X(), []float64{100, 0}) {
			t.Errorf("%v: at %v after %+v", method, tracker.X(), result)
		}
	}
}

func TestACostWithoutAMinimumEndsTheTick(t *testing.T) {
	for _, method := range allMethods {
		tracker := newTracker(t, scalarCost(func(_, _ float64) float64 { return 1 }), tracking.Options{Method: method}, 0)
		if result := tracker.Step(0); result.Converged || result.Steps > 1000 || !(tracker.X()[0] < 0) {
			t.Errorf("%v: at %v after %+v", method, tracker.X(), result)
		}
	}
}

func TestUnstableGammaIsReportedAndDoesNotChatter(t *testing.T) {
	stiffness := 0.0
	cost := &objective.Func{Gradient: func(dst, x []float64, t float64) {
		dst[0], dst[1] = stiffness*(x[0]-1), x[1]-t
	}}
	tracker := newTracker(t, cost, tracking.Options{Method: tracking.GTT, Steps: 1, Gamma: 0.1}, 0, 0)
	now := 0.0
	for _, stiffness = range []float64{19.9, 20.1, 300, 19.9, 1e6, 1} {
		tracker.SetX([]float64{2, now})
		for k := range 50 {
			now++
			result := tracker.Step(now)
			if result.GammaUnstable != (stiffness > 20) {
				t.Fatalf("γL = %g, tick %d: %+v", 0.1*stiffness, k, result)
			}
			if result.GammaUnstable && math.Abs(tracker.X()[0]-1) > 0.05 {
				t.Fatalf("γL = %g, tick %d: chatters to %v", 0.1*stiffness, k, tracker.X())
			}
		}
	}
}

func TestAChosenGammaDoesNotZigzag(t *testing.T) {
	cost := &objective.Func{Gradient: func(dst, x []float64, t float64) { dst[0], dst[1] = 12*(x[0]-0.3*t), x[1]-t }}
	for _, options := range []tracking.Options{{Steps: 1}, {Steps: 3}, {Steps: 1, Gamma: 0.5}, {Steps: 3, Gamma: 0.5}} {
		options.Method = tracking.RG
		tracker := newTracker(t, cost, options, 0, 0)
		var before []float64
		for k := range 300 {
			before = slices.Clone(tracker.X())
			tracker.Step(float64(k))
		}
		if floats.SubTo(before, tracker.X(), before); !floats.EqualApprox(before, []float64{0.3, 1}, 1e-6) {
			t.Errorf("%+v: a step of %v behind an optimum that moves by [0.3 1]", options, before)
		}
	}
}

func TestHybridSwitchesAtItsThresholdAndBack(t *testing.T) {
	cost := scalarCost(func(x, _ float64) float64 { return math.Atan(x) })
	tracker := newTracker(t, cost, tracking.Options{Method: tracking.Hybrid, Steps: 4, Gamma: 0.5, Threshold: 0.1}, 0.3)
	const g, n = timing.GradientStep, timing.NewtonStep
	var near, far witness
	tracker.Correct(0, &near)
	tracker.SetX([]float64{40})
	tracker.Correct(1, &far)
	if !slices.Equal(near, witness{g, g, n, n}) || !slices.Equal(far[:2], witness{n, g}) {
		t.Errorf("steps near the optimum: %v, and after a push: %v", near, far)
	}
}

func TestTheBudgetEndsTheCorrection(t *testing.T) {
	best := math.Inf(1)
	for steps := range 4 {
		tracker := newTracker(t, stiffRobot(), tracking.Options{}, 50, 50)
		result := tracker.Correct(0, &timing.Modelled{Left: 3*float64(steps) + 2, Gradient: 1, Newton: 3})
		value := costAt(stiffRobot(), tracker.X(), 0).Value
		if result != (tracking.Result{Steps: steps, OutOfBudget: true}) || value >= best {
			t.Errorf("with room for %d steps: %+v, and a cost of %g after %g", steps, result, value, best)
		}
		best = value
	}
}

func TestACostThatIsNotFiniteLeavesTheIterate(t *testing.T) {
	for _, method := range allMethods {
		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			cost := scalarCost(func(x, t float64) float64 {
				if t > 1.5 && t < 2.5 {
					return bad
				}
				return x - 1
			})
			tracker := newTracker(t, cost, tracking.Options{Method: method, Order: 3}, 0)
			for k := range 8 {
				result := tracker.Step(float64(k))
				if result.NotFinite != (k == 2) || !floats.EqualApprox(tracker.X(), []float64{1}, 1e-9) {
					t.Fatalf("%v, tick %d: at %v after %+v", method, k, tracker.X(), result)
				}
			}
		}
	}
}

func TestStepsStayInsideTheCostsDomain(t *testing.T) {
	// The plain Newton step from 10 lands at −80, where the cost is undefined.
	barrier := scalarCost(func(x, _ float64) float64 { return 1 - 1/math.Pow(math.Sqrt(x), 2) })
	tracker := newTracker(t, barrier, tracking.Options{}, 10)
	if result := tracker.Step(0); !result.Converged || math.Abs(tracker.X()[0]-1) > 1e-9 {
		t.Errorf("at %v after %+v", tracker.X(), result)
	}
}
