package tracking_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/tracking"
)

// forEachSensor runs a test at several rates, with and without noise.
func forEachSensor(t *testing.T, test func(t *testing.T, rate, noise float64)) {
	t.Helper()
	for _, rate := range []float64{1, 5, 10, 30, 200} {
		for _, noise := range []float64{0, 0.03} {
			t.Run(fmt.Sprintf("%g Hz, %g m", rate, noise), func(t *testing.T) { test(t, rate, noise) })
		}
	}
}

func countVerdicts(outlooks []outlook, verdict tracking.Verdict) (count int) {
	for _, o := range outlooks {
		if o.verdict == verdict {
			count++
		}
	}
	return count
}

func TestGateIgnoresWildSamples(t *testing.T) {
	forEachSensor(t, func(t *testing.T, rate, noise float64) {
		t.Helper()
		random := rand.New(rand.NewPCG(9, 10))
		fixed := func(int) r3.Vec { return r3.Vec{X: 8} }
		scattered := func(i int) r3.Vec {
			sin, cos := math.Sincos(2.4 * float64(i))
			return r3.Scale(30+100*random.Float64(), r3.Vec{X: cos, Y: sin})
		}
		for name, c := range map[string]struct {
			run, every int
			wild       func(int) r3.Vec
		}{
			"single":             {1, 40, fixed},
			"every third":        {1, 3, scattered},
			"a false detection":  {min(3, int(rate/5)+1), 40, fixed},
			"a scattered stream": {min(10, 3*int(rate)), 40, scattered},
		} {
			wilds := 0
			outlooks := watch{truth: alongX(1), rate: rate, noise: noise, duration: 10 + 100/rate, spoil: func(i int) r3.Vec {
				if i < 20 || i%c.every >= c.run {
					return r3.Vec{}
				}
				wilds++
				return c.wild(i)
			}}.run()
			_, worst := summarise(outlooks, 5+15/rate, missOf)
			atMost(t, name+": the worst error", worst, 0.005+8*noise)
			if got := countVerdicts(outlooks, tracking.Outlier); got != wilds {
				t.Errorf("%s: %d outliers of %d wild samples", name, got, wilds)
			}
		}
	})
}

func TestGateRecoversFromAWildStart(t *testing.T) {
	for _, index := range []int{0, 1, 2} {
		for _, off := range []float64{0.5, 3, 20, 1e6} {
			outlooks := watch{truth: alongX(1), rate: 10, noise: 0.01, duration: 10, spoil: func(i int) r3.Vec {
				if i == index {
					return r3.Vec{Y: off}
				}
				return r3.Vec{}
			}}.run()
			_, worst := summarise(outlooks, 1.5, missOf)
			atMost(t, fmt.Sprintf("the error 1.5 s after sample %d was %g m off", index, off), worst, 0.1)
		}
	}
}

func TestGateBelievesAJumpButNotAsASpeed(t *testing.T) {
	const jumpAt = 30
	forEachSensor(t, func(t *testing.T, rate, noise float64) {
		t.Helper()
		for _, speeds := range [][2]float64{{0, 0}, {1, 1}, {1, 0}, {0, 1}, {1, -20}} {
			outlooks := watch{rate: rate, noise: noise, duration: 40, truth: func(t float64) r3.Vec {
				if t < jumpAt {
					return r3.Vec{X: speeds[0] * (t - jumpAt)}
				}
				return r3.Vec{X: speeds[1] * (t - jumpAt), Y: 6}
			}}.run()
			what := fmt.Sprintf("from %g to %g m/s, ", speeds[0], speeds[1])
			if jumps := countVerdicts(outlooks, tracking.Jumped); jumps != 1 {
				t.Errorf("%s%d jumps", what, jumps)
			}
			outliers := float64(countVerdicts(outlooks, tracking.Outlier))
			atMost(t, what+"the number of samples before it was believed", outliers, min(7, 2+rate/6))
			_, sideways := summarise(outlooks, jumpAt, func(o outlook) float64 { return math.Abs(o.velocity.Y) })
			if speeds[0] == speeds[1] || noise == 0 {
				atMost(t, what+"the speed along the jump", sideways, 0.01+5*noise)
			}
			_, worst := summarise(outlooks, jumpAt+1+4/rate, missOf)
			atMost(t, what+"the error afterwards", worst, 0.01+0.03/rate+10*noise)
		}
	})
}

func TestGateLetsManoeuvresThrough(t *testing.T) {
	const changeAt = 30.01
	forEachSensor(t, func(t *testing.T, rate, noise float64) {
		t.Helper()
		for name, c := range map[string]struct {
			before, after r3.Vec
			late          int // samples that may be set aside at first
		}{
			"dead stop":    {r3.Vec{X: 2}, r3.Vec{}, 0},
			"sudden start": {r3.Vec{}, r3.Vec{X: 2}, 1},
			"right angle":  {r3.Vec{X: 2}, r3.Vec{Y: 2}, 1},
			"bounce":       {r3.Vec{X: 3}, r3.Vec{X: -3}, 1},
		} {
			outlooks := watch{rate: rate, noise: noise, duration: 45, truth: func(t float64) r3.Vec {
				return r3.Add(r3.Scale(min(t-changeAt, 0), c.before), r3.Scale(max(t-changeAt, 0), c.after))
			}}.run()
			if jumps := countVerdicts(outlooks, tracking.Jumped); jumps > 0 {
				t.Errorf("%s: taken for a jump", name)
			}
			if noise == 0 {
				atMost(t, name+": the number of outliers", float64(countVerdicts(outlooks, tracking.Outlier)), float64(c.late))
			}
			_, worst := summarise(outlooks, changeAt+1+4/rate, missOf)
			atMost(t, name+": the error afterwards", worst, 0.01+0.03/rate+10*noise)
		}
	})
}

func TestGateFollowsTheNoise(t *testing.T) {
	for _, rate := range []float64{10, 100} {
		random := rand.New(rand.NewPCG(11, 12))
		// The sensor is exact, then poor from 10 s to 30 s, then exact again but for one small blip.
		blip := int(55 * rate)
		outlooks := watch{truth: alongX(0.3), rate: rate, duration: 60, spoil: func(i int) r3.Vec {
			if at := float64(i) / rate; at > 10 && at < 30 {
				return r3.Vec{X: 0.3 * random.NormFloat64(), Y: 0.3 * random.NormFloat64()}
			} else if i == blip {
				return r3.Vec{Y: 0.3}
			}
			return r3.Vec{}
		}}.run()
		poor := outlooks[int(12*rate):int(30*rate)]
		if accepted := countVerdicts(poor, tracking.Accepted); accepted != len(poor) {
			t.Errorf("%g Hz: only %d of %d noisy samples were accepted", rate, accepted, len(poor))
		}
		if outlooks[blip].verdict != tracking.Outlier {
			t.Errorf("%g Hz: the gate did not narrow again", rate)
		}
	}
}

// A relay may repeat the last position under new stamps, and a sensor may report on a grid.
func TestGateTakesAStaircaseForMotion(t *testing.T) {
	for _, c := range []struct{ rate, updates float64 }{{10, 2}, {30, 10}, {50, 5}, {100, 10}, {100, 5}, {200, 30}} {
		// The target stands at first, so that the gate is narrow when the steps begin.
		truth := func(t float64) r3.Vec { return r3.Vec{X: max(0, t-10)} }
		outlooks := watch{truth: truth, rate: c.rate, duration: 40, spoil: func(i int) r3.Vec {
			at := float64(i) / c.rate
			return r3.Sub(truth(math.Floor(at*c.updates)/c.updates), truth(at))
		}}.run()
		what := fmt.Sprintf("%g updates in %g samples: ", c.updates, c.rate)
		steady := outlooks[int(20*c.rate):]
		atMost(t, what+"the number of samples set aside", float64(countVerdicts(steady, tracking.Outlier)), 0)
		// Holding the newest sample would be behind by the delay and half a step.
		position, _ := summarise(steady, 0, missOf)
		atMost(t, what+"the error", position, 0.6*(watchDelay+0.5/c.updates))
	}
}
