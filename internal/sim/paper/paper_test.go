package paper

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/tracking"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestReferenceValues(t *testing.T) {
	for _, ref := range append(scalarReferences(), robotReferences()...) {
		for _, row := range ref.rows {
			for i, h := range ref.periods {
				got := must(ref.problem.measure(tracking.Options{Method: row.method, Steps: row.steps}, h))(t)
				if !got.agrees(row.worst[i], h) {
					t.Errorf("%s, %v, τ = %d, h = %g: got %#v, want %g", ref.name, row.method, row.steps, h, got, row.worst[i])
				}
			}
		}
	}
}

func TestFittedOrders(t *testing.T) {
	want := map[tracking.Method]float64{
		tracking.RG: 1, tracking.GTT: 2, tracking.AGT: 2, tracking.RN: 2, tracking.NTT: 4, tracking.ANT: 4, tracking.Hybrid: 4,
	}
	for _, s := range []sweep{
		must(steepScalar().sweep(scalarVariants(), 0.25, 0.5, 1))(t),
		must(mildScalar().sweep(slices.DeleteFunc(scalarVariants(), func(v variant) bool { return v.options.Steps == 5 }), 0.25, 0.5, 1))(t),
		must(inferredRobot().sweep(robotVariants(), 0.25, 0.5, 1))(t),
	} {
		for i, v := range s.variants {
			if got := fittedOrder(s.periods, s.outcomes[i]); !(math.Abs(got-want[v.options.Method]) < 0.1) {
				t.Errorf("%s: order %.2f, want %g", v.name, got, want[v.options.Method])
			}
		}
	}
}

func TestHigherDerivativesGainTheirOrder(t *testing.T) {
	s := must(steepScalar().sweep(orderVariants(), 0.5, 0.7, 1, 1.4, 2))(t)
	for i, v := range s.variants {
		if got, want := fittedOrder(s.periods, s.outcomes[i]), float64(2*v.options.Order+2); !(got > want-0.2) {
			t.Errorf("%s: order %.2f, want %g", v.name, got, want)
		}
	}
	if smallest := s.outcomes[1][0].worst; smallest < 1000*s.problem.rounding {
		t.Errorf("derivative 2 was measured down to %g, too near rounding", smallest)
	}
}

// unclampedRobot has the constants of [−100, 100]², whose far corner is 200√2 m from the base.
func unclampedRobot() problem {
	const mu1, mu2, r = 100, 5e-5, 200 * math.Sqrt2
	p, stiffness := inferredRobot(), mu1*mu2*math.Exp(mu2*r*r)
	p.vMax, p.constants = 0, tracking.Constants{
		M: 1 + mu1*mu2, L: 1 + stiffness*(1+2*mu2*r*r),
		C0: math.Hypot(1, 3), C1: stiffness * (6*mu2*r + 4*mu2*mu2*r*r*r), C3: math.Hypot(0.01, 0.09),
	}
	return p
}

func TestNoErrorExceedsItsBound(t *testing.T) {
	for name, p := range map[string]problem{"steep": steepScalar(), "mild": mildScalar(), "robot": unclampedRobot()} {
		for _, h := range []float64{0.1, 0.5, 1} {
			for _, method := range []tracking.Method{tracking.GTT, tracking.AGT, tracking.NTT, tracking.ANT} {
				for _, steps := range []int{1, 3, 5} {
					options := tracking.Options{Method: method, Steps: steps}
					if k, excess := worstExcess(t, p, options, h); excess > p.rounding {
						t.Errorf("%s, %v, τ = %d, h = %g: tick %d is %g above its bound", name, method, steps, h, k, excess)
					}
				}
			}
		}
	}
}

// worstExcess applies the theorems from a tick on at which a backward difference is
// known, and for Newton steps the iterate is near. It fails if they promise nothing.
func worstExcess(t *testing.T, p problem, options tracking.Options, h float64) (k int, excess float64) {
	t.Helper()
	analysis, newton, first := p.analysis(options, h), options.Method.Corrector() == tracking.Newton, 1
	if newton {
		first = 6
	}
	var initial float64
	err := p.simulate(options, h, 0, 400, func(now tick) {
		if now.k <= first {
			initial = now.distance()
			return
		}
		bound := analysis.GradientBound(now.k-first, initial)
		if newton {
			// The smallest c, to a factor of two, that the theorem admits.
			bound = math.Inf(1)
			for c := max(initial/(h*h), 1e-9); c < 1e3 && math.IsInf(bound, 1); c *= 2 {
				bound = analysis.NewtonBound(c)
			}
		} else if now.t > 300 && p.constants.L < 2 {
			bound = min(bound, analysis.GradientLimit())
		}
		if math.IsInf(bound, 1) {
			t.Fatalf("%+v has no bound", analysis)
		}
		if now.distance()-bound > excess {
			k, excess = now.k, now.distance()-bound
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return k, excess
}

func TestPredictionErrorIsWithinPropositionOne(t *testing.T) {
	for _, p := range []problem{steepScalar(), mildScalar()} {
		const h = 0.5
		tracker, worst := must(p.solver())(t), 0.0
		tracker.Step(0)
		for now := h; now < 100; now += h {
			tracker.Predict(now)
			predicted := tracker.X()[0]
			tracker.Correct(now, nil)
			worst = max(worst, math.Abs(predicted-tracker.X()[0]))
		}
		if bound := p.constants.PredictionError(h); worst > bound || worst < bound/20 {
			t.Errorf("the worst prediction was off by %g, against a bound of %g", worst, bound)
		}
	}
}

func TestThePapersPrintedConstants(t *testing.T) {
	scalar := steepScalar().analysis(tracking.Options{Method: tracking.GTT, Steps: 1}, 0.1)
	robot := unclampedRobot().constants
	for name, c := range map[string][2]float64{
		"L": {scalar.L, 6.7422}, "C1": {scalar.C1, 3.8678}, "longest h": {scalar.MaxGradientPeriod(), 1.028},
		"hybrid threshold": {scalar.HybridThreshold(), 4.3e-4}, "mild L": {mildScalar().constants.L, 1.0063},
		"robot m": {robot.M, 1.01}, "robot L": {robot.L, 3.45}, "robot C0": {robot.C0, 3.16},
	} {
		if math.Abs(c[0]/c[1]-1) > 0.01 {
			t.Errorf("%s is %g, want %g", name, c[0], c[1])
		}
	}
}

func TestTableOne(t *testing.T) {
	want := [][]string{
		{"RG", "1", "3", "4", "6", "8", "9", "12"},
		{"RN", "0", "1", "1", "2", "2", "3", "4"},
		{"AGT", "1", "3", "4", "6", "8", "9", "12"},
		{"ANT", "0", "1", "1", "2", "2", "3", "4"},
	}
	if diff := cmp.Diff(want, stepsTable().Rows); diff != "" {
		t.Error(diff)
	}
}

func TestPredictionBeatsRefinement(t *testing.T) {
	s := must(inferredRobot().sweep(budgetVariants(), 0.25))(t)
	worst := map[string]float64{}
	for i, v := range s.variants {
		worst[v.name] = s.outcomes[i][0].worst
	}
	ranked := []float64{0, worst["ANT"], worst["RN+1N"], worst["AGT"], worst["RG+1N"], worst["RG+3G"]}
	if !slices.IsSorted(ranked) || len(slices.Compact(ranked)) != 6 {
		t.Errorf("worst errors: %v", worst)
	}
}

func TestComesHomeFromAKilometreAtFullSpeed(t *testing.T) {
	p := printedRobot()
	p.start, p.settled, p.end = []float64{100, -900}, 260, 300
	for _, v := range robotVariants() {
		if got := must(p.measure(v.options, 1))(t); !(got.worst < 1) {
			t.Errorf("%s is still %g m away", v.name, got.worst)
		}
	}
}

func TestDerivativesOfTheProblems(t *testing.T) {
	for _, p := range []problem{steepScalar(), mildScalar(), inferredRobot(), printedRobot()} {
		for _, x := range []float64{-0.7, 0.2, 90} {
			if err := objective.Check(p.cost(), slices.Repeat([]float64{x}, len(p.start)), 17); err != nil {
				t.Error(err)
			}
		}
	}
}
