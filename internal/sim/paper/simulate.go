package paper

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// A tick is one step of a simulation. Its slices are reused by the next.
type tick struct {
	k          int
	t          float64
	x, optimum []float64
	tracking.Result
}

func (t tick) distance() float64 { return floats.Distance(t.x, t.optimum, 2) }

// simulate runs a method with period h from time 0, and visits the ticks between
// two times, both included.
func (p problem) simulate(options tracking.Options, h, from, until float64, visit func(tick)) error {
	options.Gamma = p.gamma
	tracker, err := tracking.New(p.cost(), p.start, options)
	if err != nil {
		return err
	}
	solver, err := p.solver()
	if err != nil {
		return err
	}
	x := slices.Clone(p.start)
	for k := 0; float64(k)*h <= until; k++ {
		now := tick{k: k, t: float64(k) * h, x: x}
		if k == 0 {
			// The paper's x₀ is given, not corrected.
			now.Result = tracker.Correct(0, new(timing.Counted))
		} else {
			now.Result = tracker.Step(now.t)
		}
		moveTowards(x, tracker.X(), p.vMax*h)
		tracker.SetX(x)
		if now.t < from {
			continue
		}
		if !solver.Step(now.t).Converged {
			return fmt.Errorf("no optimum was found at t = %g s", now.t)
		}
		now.optimum = solver.X()
		visit(now)
	}
	return nil
}

// solver finds the true optimum, to rounding.
func (p problem) solver() (*tracking.Tracker, error) {
	return tracking.New(p.cost(), p.start, tracking.Options{Method: tracking.NTT, Tolerance: 1e-15})
}

// moveTowards is the paper's speed clamp. A reach of 0 is no limit.
func moveTowards(x, goal []float64, reach float64) {
	distance := floats.Distance(x, goal, 2)
	if reach == 0 || distance <= reach {
		copy(x, goal)
		return
	}
	for i := range x {
		x[i] += (goal[i] - x[i]) * reach / distance
	}
}

// An outcome is how a method did once it had settled.
type outcome struct {
	worst float64
	// measurable is set if the error is the method's: above rounding, and with a stable γ.
	measurable    bool
	gammaUnstable bool
}

func (p problem) measure(options tracking.Options, h float64) (o outcome, err error) {
	err = p.simulate(options, h, p.settled+h/2, p.end, func(now tick) {
		o.worst, o.gammaUnstable = max(o.worst, now.distance()), o.gammaUnstable || now.GammaUnstable
	})
	o.measurable = o.worst > p.rounding && !o.gammaUnstable
	return o, err
}

// fittedOrder is the slope of log error over log period, or NaN if fewer than three
// outcomes are measurable.
func fittedOrder(periods []float64, outcomes []outcome) float64 {
	var xs, ys []float64
	for i, o := range outcomes {
		if o.measurable {
			xs, ys = append(xs, math.Log(periods[i])), append(ys, math.Log(o.worst))
		}
	}
	if len(xs) < 3 {
		return math.NaN()
	}
	_, slope := stat.LinearRegression(xs, ys, nil, false)
	return slope
}
