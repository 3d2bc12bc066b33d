package tracking_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// ridge is weight × log cosh(normal·x − offset − speed·t): convex, and far from quadratic.
type ridge struct {
	normal                []float64
	weight, offset, speed float64
}

func (r ridge) Add(dst *objective.Evaluation, x []float64, t float64) {
	z := floats.Dot(r.normal, x) - r.offset - r.speed*t
	tanh := math.Tanh(z)
	curvature := r.weight * (1 - tanh*tanh)
	dst.Value += r.weight * (math.Abs(z) + math.Log1p(math.Exp(-2*math.Abs(z))))
	floats.AddScaled(dst.Gradient, r.weight*tanh, r.normal)
	if len(dst.Drift) > 0 {
		floats.AddScaled(dst.Drift, -curvature*r.speed, r.normal)
	}
	for i := range len(dst.Hessian) / len(x) {
		floats.AddScaled(dst.Hessian[i*len(x):][:len(x)], curvature*r.normal[i], r.normal)
	}
}

// drawConvex returns a cost with m = 1 and L up to some hundreds, and a start.
func drawConvex(t *rapid.T) (objective.Term, []float64) {
	n := rapid.IntRange(1, 50).Draw(t, "n")
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	vector := func(scale float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = scale * random.NormFloat64()
		}
		return v
	}
	origin, velocity := vector(3), vector(1)
	cost := objective.Sum{&objective.Target{Trajectory: objective.TrajectoryFunc(func(p, v []float64, t float64) {
		floats.AddScaledTo(p, origin, t, velocity)
		copy(v, velocity)
	})}}
	for range rapid.IntRange(0, 12).Draw(t, "ridges") {
		cost = append(cost, ridge{vector(1 / math.Sqrt(float64(n))), 50 * random.Float64(), random.NormFloat64(), random.NormFloat64()})
	}
	return cost, vector(rapid.SampledFrom([]float64{1, 30, 1e4}).Draw(t, "distance"))
}

// gonumProblem poses the cost at the time that now points to.
func gonumProblem(cost objective.Term, n int, now *float64) optimize.Problem {
	e, hessian := objective.NewEvaluation(n), make([]float64, n*n)
	e.Drift = nil
	evaluate := func(x, hessian []float64) *objective.Evaluation {
		e.Hessian = hessian
		e.Evaluate(cost, x, *now)
		return e
	}
	symmetric := mat.NewSymDense(n, hessian)
	return optimize.Problem{
		Func: func(x []float64) float64 { return evaluate(x, nil).Value },
		Grad: func(dst, x []float64) { copy(dst, evaluate(x, nil).Gradient) },
		Hess: func(dst *mat.SymDense, x []float64) {
			evaluate(x, hessian)
			dst.CopySym(symmetric)
		},
	}
}

func TestConvergesToGonumsOptimum(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		cost, x0 := drawConvex(t)
		tracked := cost
		if rapid.Bool().Draw(t, "gradient only") {
			tracked = &objective.Func{Gradient: func(dst, x []float64, t float64) {
				(&objective.Evaluation{Gradient: dst}).Evaluate(cost, x, t)
			}}
		}
		options := tracking.Options{
			Method: rapid.SampledFrom(allMethods).Draw(t, "method"),
			Order:  rapid.IntRange(1, tracking.MaxOrder).Draw(t, "order"),
		}
		tracker, now := newTracker(t, tracked, options, x0...), 0.0
		for range 6 {
			now += rapid.Float64Range(0.01, 1).Draw(t, "period")
			if result := tracker.Step(now); !result.Converged {
				t.Fatalf("at %g s: %+v", now, result)
			}
		}
		want, err := optimize.Minimize(gonumProblem(cost, len(x0), &now), make([]float64, len(x0)),
			&optimize.Settings{GradientThreshold: 1e-6}, &optimize.Newton{})
		// Its line search can give up at rounding, just short of the threshold.
		if err != nil && residual(cost, want.X, now) > 1e-5 {
			t.Fatal(err)
		}
		if off, left := floats.Distance(tracker.X(), want.X, 2), residual(cost, tracker.X(), now); off > 2e-5 || left > 1e-6 {
			t.Fatalf("%g from gonum's optimum, with a gradient of %g", off, left)
		}
	})
}

// A live run asks for the velocity, prepares early and is cut short by its budget.
// Its replay does none of that, and knows only how many steps were taken.
func TestCountedStepsRepeatARunBitForBit(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		cost, x0 := drawConvex(t)
		options := tracking.Options{
			Method: rapid.SampledFrom(allMethods).Draw(t, "method"),
			Order:  rapid.IntRange(1, tracking.MaxOrder).Draw(t, "order"),
			Steps:  rapid.IntRange(0, 3).Draw(t, "steps"),
			Gamma:  rapid.SampledFrom([]float64{0, 0.01, 0.5}).Draw(t, "gamma"),
		}
		if options.Method.Predictor() == tracking.NoPrediction {
			options.Refine.Steps = rapid.IntRange(0, 2).Draw(t, "refine")
		}
		live, replay := newTracker(t, cost, options, x0...), newTracker(t, cost, options, x0...)
		now := 0.0
		for range 10 {
			now += rapid.Float64Range(-0.1, 1).Draw(t, "period")
			live.Predict(now)
			before := costAt(cost, live.X(), now).Value
			got := live.Correct(now, &timing.Modelled{Left: rapid.Float64Range(0, 30).Draw(t, "budget"), Gradient: 1, Newton: 3})
			if after := costAt(cost, live.X(), now).Value; after > before*(1+1e-9) {
				t.Fatalf("the correction raised the cost from %v to %v", before, after)
			}
			steps := timing.Counted(got.Steps)
			replay.Predict(now)
			if again := replay.Correct(now, &steps); again != got || steps != 0 || !slices.Equal(live.X(), replay.X()) {
				t.Fatalf("live: %+v at %v; replayed: %+v at %v", got, live.X(), again, replay.X())
			}
			live.Velocity(make([]float64, len(x0)))
			live.Prepare()
		}
	})
}
