package tracking_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

var allMethods = []tracking.Method{tracking.ANT, tracking.AGT, tracking.NTT, tracking.GTT, tracking.Hybrid, tracking.RN, tracking.RG}

// robotCost is the paper's robot problem at n = 2. In more dimensions each pair of
// coordinates repeats it, scaled so that distances and curvatures stay the same.
func robotCost(n int, mu1, mu2 float64) objective.Sum {
	size := 100 * math.Sqrt(2/float64(n))
	target := objective.TrajectoryFunc(func(position, velocity []float64, t float64) {
		sin, cos := math.Sincos(0.01 * t)
		sin3, cos3 := math.Sincos(0.03 * t)
		for i := 0; i < n; i += 2 {
			position[i], position[i+1] = size*cos, size*sin3
			velocity[i], velocity[i+1] = -0.01*size*sin, 0.03*size*cos3
		}
	})
	return objective.Sum{
		&objective.Target{Trajectory: target},
		&objective.Tether{Center: slices.Repeat([]float64{size}, n), Mu1: mu1, Mu2: mu2},
	}
}

func mildRobot() objective.Sum  { return robotCost(2, 100, 5e-5) }
func stiffRobot() objective.Sum { return robotCost(2, 1000, 0.005) }

func newTracker(tb interface{ Fatal(...any) }, cost objective.Term, options tracking.Options, x0 ...float64) *tracking.Tracker {
	tracker, err := tracking.New(cost, x0, options)
	if err != nil {
		tb.Fatal(err)
	}
	return tracker
}

func costAt(cost objective.Term, x []float64, t float64) *objective.Evaluation {
	e := objective.NewEvaluation(len(x))
	e.Evaluate(cost, x, t)
	return e
}

// residual is the gradient's norm. It bounds the error where m is at least 1.
func residual(cost objective.Term, x []float64, t float64) float64 {
	return floats.Norm(costAt(cost, x, t).Gradient, 2)
}

func scalarCost(gradient func(x, t float64) float64) *objective.Func {
	return &objective.Func{Gradient: func(dst, x []float64, t float64) { dst[0] = gradient(x[0], t) }}
}

// The oracle is Algorithms 1 to 4 as they are printed, on uneven times.
func TestGoodPlainStepsAreLeftAlone(t *testing.T) {
	const gamma, steps = 0.05, 2
	cost := mildRobot()
	solve := func(h, b []float64) []float64 {
		determinant := h[0]*h[3] - h[1]*h[2]
		return []float64{(h[3]*b[0] - h[1]*b[1]) / determinant, (h[0]*b[1] - h[2]*b[0]) / determinant}
	}
	times := []float64{0, 1, 1.5, 2.7, 3, 5, 5.1, 6}
	for _, method := range slices.DeleteFunc(slices.Clone(allMethods), func(m tracking.Method) bool { return m == tracking.Hybrid }) {
		x := []float64{0, 0}
		tracker := newTracker(t, cost, tracking.Options{Method: method, Steps: steps, Gamma: gamma}, x...)
		for k, now := range times {
			if k >= 1 && method.Predictor() == tracking.Exact || k >= 2 && method.Predictor() == tracking.Backward {
				e := costAt(cost, x, times[k-1])
				if method.Predictor() == tracking.Backward {
					floats.SubTo(e.Drift, e.Gradient, costAt(cost, x, times[k-2]).Gradient)
					floats.Scale(1/(times[k-1]-times[k-2]), e.Drift)
				}
				floats.AddScaled(x, times[k-1]-now, solve(e.Hessian, e.Drift))
			}
			for range steps {
				if e := costAt(cost, x, now); method.Corrector() == tracking.Newton {
					floats.Sub(x, solve(e.Hessian, e.Gradient))
				} else {
					floats.AddScaled(x, -gamma, e.Gradient)
				}
			}
			if result := tracker.Step(now); result.Steps != steps || floats.Distance(tracker.X(), x, 2) > 1e-12 {
				t.Fatalf("%v at %g s: %v after %+v, want %v", method, now, tracker.X(), result, x)
			}
		}
	}
}

func TestPredictionHasItsOrderOnUnevenTimes(t *testing.T) {
	// Both the gradient and the Hessian move, and neither is polynomial.
	cost := &objective.Func{
		Gradient: func(dst, x []float64, t float64) { dst[0] = (2+math.Sin(t))*math.Sinh(x[0]) - 3*math.Cos(t) },
		Hessian:  func(dst, x []float64, t float64) { dst[0] = (2 + math.Sin(t)) * math.Cosh(x[0]) },
		Drift:    func(dst, x []float64, t float64) { dst[0] = math.Cos(t)*math.Sinh(x[0]) + 3*math.Sin(t) },
	}
	worst := func(options tracking.Options, h float64) (worst float64) {
		tracker := newTracker(t, cost, options, 0)
		for k, now := 0, 0.0; now < 8; k++ {
			now += h * []float64{1, 0.5, 1.6, 0.8, 1.1}[k%5]
			if tracker.Predict(now); now > 1 {
				worst = max(worst, math.Abs(tracker.X()[0]-math.Asinh(3*math.Cos(now)/(2+math.Sin(now)))))
			}
			tracker.Correct(now, nil)
		}
		return worst
	}
	for _, method := range []tracking.Method{tracking.ANT, tracking.NTT} {
		for order := 1; order <= tracking.MaxOrder; order++ {
			options := tracking.Options{Method: method, Order: order, Tolerance: 1e-15}
			coarse, fine := worst(options, 0.08), worst(options, 0.04)
			if got := math.Log2(coarse / fine); got < float64(order)+0.8 {
				t.Errorf("%v of order %d: the error goes as h^%.2f (%.1e, %.1e)", method, order, got, coarse, fine)
			}
		}
	}
}

func TestVelocityIsTheOptimums(t *testing.T) {
	cost := scalarCost(func(x, t float64) float64 { return math.Sinh(x) - t*t })
	for _, method := range allMethods {
		tracker, velocity := newTracker(t, cost, tracking.Options{Method: method, Order: 2}, 0), []float64{9}
		if tracker.Velocity(velocity) || velocity[0] != 0 {
			t.Errorf("%v: a velocity of %v before the first tick", method, velocity)
		}
		for _, now := range []float64{0, 0.3, 1} {
			tracker.Step(now)
		}
		if !tracker.Velocity(velocity) || math.Abs(velocity[0]-math.Sqrt2) > 1e-7 {
			t.Errorf("%v: velocity %v, want √2", method, velocity)
		}
		if tracker.Velocity(make([]float64, 2)) {
			t.Errorf("%v: a velocity of the wrong length", method)
		}
	}
}

func TestCostMayChangeBetweenPredictAndCorrect(t *testing.T) {
	speed := 1.0
	cost := scalarCost(func(x, t float64) float64 { return x - speed*t })
	tracker := newTracker(t, cost, tracking.Options{Method: tracking.NTT, Order: 2, Steps: 1}, 0)
	tracker.Step(1)
	tracker.Predict(2)
	predicted := tracker.X()[0]
	speed = 5
	if tracker.Correct(2, nil); math.Abs(predicted-2) > 1e-9 || math.Abs(tracker.X()[0]-10) > 1e-9 {
		t.Errorf("predicted %v and corrected to %v, want 2 and 10", predicted, tracker.X())
	}
}

func TestNoPredictionAcrossABreak(t *testing.T) {
	cost := scalarCost(func(x, t float64) float64 { return x - t })
	for name, c := range map[string]struct {
		interrupt func(*tracking.Tracker)
		want      float64
	}{
		"none":               {func(*tracking.Tracker) {}, 20},
		"a repeated time":    {func(tr *tracking.Tracker) { tr.Step(11) }, 20},
		"a time that is NaN": {func(tr *tracking.Tracker) { tr.Step(math.NaN()) }, 20},
		"a clamp":            {func(tr *tracking.Tracker) { tr.SetX([]float64{4}) }, 13},
		"a reset":            {(*tracking.Tracker).Reset, 11},
		"a clock set back":   {func(tr *tracking.Tracker) { tr.Step(3) }, 3},
	} {
		tracker := newTracker(t, cost, tracking.Options{}, 0)
		tracker.Step(10)
		tracker.Step(11)
		tracker.Prepare()
		c.interrupt(tracker)
		if tracker.Predict(20); math.Abs(tracker.X()[0]-c.want) > 1e-8 {
			t.Errorf("%s: predicted %v, want %v", name, tracker.X(), c.want)
		}
	}
}

func TestRefinementIsMoreCorrectionOnTheOldCost(t *testing.T) {
	options := tracking.Options{Method: tracking.RG, Steps: 1, Gamma: 0.5, Refine: tracking.Refinement{Corrector: tracking.Gradient, Steps: 3}}
	tracker := newTracker(t, scalarCost(func(x, t float64) float64 { return x - t }), options, 16)
	tracker.Step(0)
	published := tracker.X()[0]
	tracker.Prepare()
	tracker.Prepare()
	refined := tracker.X()[0]
	if tracker.Step(5); published != 8 || refined != 1 || tracker.X()[0] != 3 {
		t.Errorf("published %v, refined to %v and went on to %v; want 8, 1 and 3", published, refined, tracker.X())
	}
}

func TestATickAllocatesNothing(t *testing.T) {
	for _, n := range []int{2, 100} {
		for _, method := range allMethods {
			options := tracking.Options{Method: method, Order: tracking.MaxOrder}
			tracker := newTracker(t, robotCost(n, 1000, 0.005), options, make([]float64, n)...)
			now, velocity, budget := 0.0, make([]float64, n), new(timing.Counted)
			allocations := testing.AllocsPerRun(6, func() {
				now, *budget = now+1, 3
				tracker.Predict(now)
				tracker.Correct(now, budget)
				tracker.Velocity(velocity)
				tracker.Prepare()
			})
			if allocations != 0 {
				t.Errorf("%v at n = %d: %v allocations", method, n, allocations)
			}
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	refine := tracking.Refinement{Steps: 1}
	for want, options := range map[string]tracking.Options{
		"unknown method Combine(7, 0)": {Method: tracking.Combine(7, tracking.Newton)},
		"order is 5":                   {Order: 5},
		"steps is -1":                  {Steps: -1},
		"gamma is NaN":                 {Gamma: math.NaN()},
		"threshold is -1":              {Threshold: -1},
		"tolerance is +Inf":            {Tolerance: math.Inf(1)},
		"use rg or rn, not ant":        {Refine: refine},
		"0 or more steps":              {Refine: tracking.Refinement{Steps: -1}},
	} {
		if _, err := tracking.New(mildRobot(), []float64{0, 0}, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	tracker := newTracker(t, mildRobot(), tracking.Options{}, 1, 2)
	for _, x := range [][]float64{nil, {0, math.NaN()}, {math.Inf(1), 0}} {
		if _, err := tracking.New(mildRobot(), x, tracking.Options{}); err == nil || tracker.SetX(x) {
			t.Errorf("%v was taken for an iterate", x)
		}
	}
	if _, err := tracking.New(nil, []float64{0}, tracking.Options{}); err == nil {
		t.Error("a nil cost was taken")
	}
}

func TestMethodNames(t *testing.T) {
	for _, method := range allMethods {
		parsed, err := tracking.ParseMethod(strings.ToUpper(method.String()))
		if err != nil || parsed != tracking.Combine(method.Predictor(), method.Corrector()) {
			t.Errorf("%v: parsed as %v, %v", method, parsed, err)
		}
	}
	if _, err := tracking.ParseMethod("pid"); err == nil || !strings.Contains(err.Error(), "ant, agt") {
		t.Errorf("got %v", err)
	}
}
