package mpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// BenchmarkPlanAgainstGonum follows a weaving target in closed loop. At each tick
// gonum/optimize solves the very cost that the tracker has just corrected for: as it comes,
// with the tracker's own Hessian, and told besides to stop as early as the tracker does.
func BenchmarkPlanAgainstGonum(b *testing.B) {
	const ticks, dt = 1000, 0.02
	rivals := []struct {
		unit      string
		method    optimize.Method
		threshold float64
		x         []float64
		took      []float64
	}{{unit: "default-ns"}, {unit: "newton-ns", method: new(optimize.Newton)}, {unit: "loose-newton-ns", method: new(optimize.Newton), threshold: 0.01}}
	var ours, misses []float64
	for b.Loop() {
		s, random := newScene(robot.Differential{}, 0), rand.New(rand.NewPCG(1, 1))
		p, _ := NewPlanner(2)
		if err := p.Configure(tracking.Options{}); err != nil {
			b.Fatal(err)
		}
		var noise r3.Vec
		for i := range ticks {
			now := float64(i) * dt
			if i%5 == 0 {
				noise = r3.Vec{X: 0.01 * random.NormFloat64(), Y: 0.01 * random.NormFloat64()}
			}
			sin, cos := math.Sincos(0.7 * now)
			began := time.Now()
			p.Predict(timing.Time(timing.Seconds(now)), true)
			spent := time.Since(began)
			s.follow(r3.Add(noise, r3.Vec{X: 1.5 + 0.8*now, Y: sin}), r3.Add(r3.Scale(3, noise), r3.Vec{X: 0.8, Y: 0.7 * cos}), 1.5)
			began = time.Now()
			p.Correct(&s.Problem, timing.Unlimited{})
			p.Prepare()
			ours = append(ours, float64(spent+time.Since(began)))

			for r := range rivals {
				rival := &rivals[r]
				if i == 0 {
					rival.x = make([]float64, 2*Knots)
				}
				began = time.Now()
				// An error here is a line search that has got down to rounding.
				result, _ := optimize.Minimize(gonumProblem(&p.cost), rival.x, &optimize.Settings{GradientThreshold: rival.threshold}, rival.method)
				rival.x, rival.took = result.X, append(rival.took, float64(time.Since(began)))
			}
			misses = append(misses, floats.Distance(rivals[0].x, p.tracker.X(), math.Inf(1)))

			last := s.Robot.Command
			s.Robot.Command = s.Problem.Limits.Next(last, p.Plan().Next(dt), dt)
			s.Robot.Jerk = robot.Twist{}.Along(s.Robot.Command.Rate.Along(last.Rate, -1), 1/dt)
			s.Robot.Advance(&s.Robot.Responses, s.Robot.Command.Twist, dt)
		}
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	b.ReportMetric(median(ours), "tracker-ns")
	b.ReportMetric(median(misses), "miss-m/s²")
	for _, rival := range rivals {
		b.ReportMetric(median(rival.took), rival.unit)
	}
}

func gonumProblem(cost *Cost) optimize.Problem {
	var e objective.Evaluation
	return optimize.Problem{
		Func: func(x []float64) float64 {
			e = objective.Evaluation{}
			e.Evaluate(cost, x, cost.time)
			return e.Value
		},
		Grad: func(gradient, x []float64) {
			e = objective.Evaluation{Gradient: gradient}
			e.Evaluate(cost, x, cost.time)
		},
		Hess: func(hessian *mat.SymDense, x []float64) {
			e = objective.Evaluation{Gradient: cost.store[:len(x)], Hessian: hessian.RawSymmetric().Data}
			e.Evaluate(cost, x, cost.time)
		},
	}
}
