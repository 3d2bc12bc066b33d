package tracking_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/wayahead-robotics/wayahead/tracking"
)

// A follower returns its estimate of the optimum at a time. Times only increase.
type follower func(t float64) []float64

// A circuit is the robot problem at 10 Hz, over the stretch where the tether pulls hardest.
type circuit struct {
	b      *testing.B
	n      int
	optima [][]float64
}

const circuitStart, circuitPeriod, circuitWarmUp = 340, 0.1, 20

func circuitTime(k int) float64 { return circuitStart + circuitPeriod*float64(k) }

func newCircuit(b *testing.B, n, ticks int) circuit {
	b.Helper()
	c := circuit{b: b, n: n, optima: [][]float64{make([]float64, n)}}
	solver := c.tracker(tracking.Options{Tolerance: 1e-15})()
	c.optima = nil
	for k := range ticks {
		c.optima = append(c.optima, slices.Clone(solver(circuitTime(k))))
	}
	return c
}

func (c circuit) tracker(options tracking.Options) func() follower {
	return func() follower {
		tracker := newTracker(c.b, robotCost(c.n, 100, 5e-5), options, c.optima[0]...)
		return func(t float64) []float64 {
			tracker.Step(t)
			return tracker.X()
		}
	}
}

// gonumNewton starts each solve from the last, and reuses all that gonum lets it.
func (c circuit) gonumNewton(threshold float64) func() follower {
	return func() follower {
		x, now := c.optima[0], 0.0
		problem, method := gonumProblem(robotCost(c.n, 100, 5e-5), c.n, &now), &optimize.Newton{}
		settings := &optimize.Settings{GradientThreshold: threshold, Converger: optimize.NeverTerminate{}}
		return func(t float64) []float64 {
			now = t
			result, err := optimize.Minimize(problem, x, settings, method)
			if err != nil {
				c.b.Fatal(err)
			}
			x = result.X
			return x
		}
	}
}

func (c circuit) worstError(start func() follower) (worst float64) {
	follow := start()
	for k, optimum := range c.optima {
		if x := follow(circuitTime(k)); k >= circuitWarmUp {
			worst = max(worst, floats.Distance(x, optimum, 2))
		}
	}
	return worst
}

// race times the followers in turns, and returns each one's median nanoseconds a tick.
func (c circuit) race(starts ...func() follower) []float64 {
	laps := make([][]float64, len(starts))
	for c.b.Loop() {
		for i, start := range starts {
			follow, began := start(), time.Now()
			for k := range c.optima {
				follow(circuitTime(k))
			}
			laps[i] = append(laps[i], float64(time.Since(began))/float64(len(c.optima)))
		}
	}
	c.b.ReportMetric(0, "ns/op")
	medians := make([]float64, len(starts))
	for i, times := range laps {
		slices.Sort(times)
		medians[i] = times[len(times)/2]
	}
	return medians
}

// BenchmarkANTAgainstGonum times a whole ANT tick (prediction, one Newton step and
// its check) beside gonum's Newton with the loosest threshold that is as accurate.
func BenchmarkANTAgainstGonum(b *testing.B) {
	c := newCircuit(b, 2, 200)
	ant := c.tracker(tracking.Options{Steps: 1})
	antError, threshold := c.worstError(ant), 1.0
	for c.worstError(c.gonumNewton(threshold)) > antError {
		threshold /= 2
	}
	times := c.race(ant, c.gonumNewton(threshold))
	b.ReportMetric(times[0], "ant-ns")
	b.ReportMetric(times[1], "gonum-ns")
	b.ReportMetric(times[1]/times[0], "times-faster")
	b.ReportMetric(math.Log10(antError), "ant-log10-error")
	b.ReportMetric(math.Log10(c.worstError(c.gonumNewton(threshold))), "gonum-log10-error")
}

// BenchmarkDimensions times AGT and ANT: the whole tick, and the correction alone,
// which is what the budget pays for and the waypoint waits on. It then gives AGT as
// many steps as fit into the time of one Newton correction, and compares the errors.
func BenchmarkDimensions(b *testing.B) {
	const gamma, extraSteps = 2 / (1.005 + 3.46), 4
	for _, n := range []int{2, 20, 200} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			c := newCircuit(b, n, 40)
			method := func(method tracking.Method, steps int) func() follower {
				return c.tracker(tracking.Options{Method: method, Steps: steps, Gamma: gamma})
			}
			times := c.race(method(tracking.AGT, 1), method(tracking.ANT, 1),
				method(tracking.RG, 1), method(tracking.RN, 1), method(tracking.RG, 1+extraSteps))
			for i, name := range []string{"agt-tick-ns", "ant-tick-ns", "agt-correct-ns", "ant-correct-ns"} {
				b.ReportMetric(times[i], name)
			}
			gradient, newton, furtherStep := times[2], times[3], (times[4]-times[2])/extraSteps
			steps := 1 + int(max(newton-gradient, 0)/furtherStep)
			b.ReportMetric(float64(steps), "agt-steps-in-ant-time")
			b.ReportMetric(math.Log10(c.worstError(method(tracking.AGT, steps))), "agt-log10-error")
			b.ReportMetric(math.Log10(c.worstError(method(tracking.ANT, 1))), "ant-log10-error")
		})
	}
}
