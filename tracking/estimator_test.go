package tracking_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// course is a target's true position over time.
type course func(t float64) r3.Vec

func alongX(speed float64) course { return func(t float64) r3.Vec { return r3.Vec{X: speed * t} } }

func circling(t float64) r3.Vec { return r3.Vec{X: 2 * math.Cos(t/2), Y: 2 * math.Sin(t/2)} }

func weaving(t float64) r3.Vec { return r3.Vec{X: 0.9 * t, Y: math.Sin(0.6 * t)} }

// watch shows a course to a self-tuning estimator.
type watch struct {
	truth                 course
	rate, noise, duration float64
	// spoil, if set, is added to the sample of that index.
	spoil func(index int) r3.Vec
}

// outlook is the estimator's view after one sample, of the moment that the next one arrives.
type outlook struct {
	t                float64 // of the sample
	verdict          tracking.Verdict
	miss, velocity   r3.Vec
	acceleration     r3.Vec
	noise, speedMiss float64
}

const (
	watchDelay = 0.1
	watchEpoch = timing.Time(1_800_000_000e9)
)

func stampAt(t float64) timing.Time { return watchEpoch.Add(timing.Seconds(t)) }

func (w watch) run() []outlook {
	estimator, random := tracking.NewEstimator(0), rand.New(rand.NewPCG(1, 2))
	outlooks := make([]outlook, int(w.duration*w.rate))
	for i := range outlooks {
		t := float64(i) / w.rate
		sample := r3.Add(w.truth(t), r3.Scale(w.noise, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}))
		if w.spoil != nil {
			sample = r3.Add(sample, w.spoil(i))
		}
		verdict := estimator.Observe(stampAt(t), sample, timing.Seconds(watchDelay))
		then, motion := t+watchDelay+1/w.rate, estimator.Motion()
		position, velocity, acceleration := motion.At(stampAt(then).Sub(motion.Stamp).Seconds())
		trueVelocity := r3.Scale(500, r3.Sub(w.truth(then+1e-3), w.truth(then-1e-3)))
		outlooks[i] = outlook{t, verdict, r3.Sub(position, w.truth(then)), velocity, acceleration,
			estimator.Noise(), r3.Norm(r3.Sub(velocity, trueVelocity))}
	}
	return outlooks
}

func missOf(o outlook) float64      { return r3.Norm(o.miss) }
func speedMissOf(o outlook) float64 { return o.speedMiss }

// summarise returns the RMS and the worst of a measure from some time on.
func summarise(outlooks []outlook, from float64, measure func(outlook) float64) (rms, worst float64) {
	count := 0.0
	for _, o := range outlooks {
		if o.t >= from {
			value := measure(o)
			rms, worst, count = rms+value*value, max(worst, value), count+1
		}
	}
	return math.Sqrt(rms / count), worst
}

func atMost(t *testing.T, what string, got, limit float64) {
	t.Helper()
	if !(got <= limit) {
		t.Errorf("%s is %.4g, want at most %.4g", what, got, limit)
	}
}

func TestEstimatorPredictsSmoothTargets(t *testing.T) {
	for name, c := range map[string]struct {
		watch
		position, velocity float64 // RMS
	}{
		"clean line at 1 Hz":      {watch{truth: alongX(1), rate: 1}, 1e-3, 1e-3},
		"clean line at 40 m/s":    {watch{truth: alongX(40), rate: 10}, 1e-3, 1e-3},
		"clean circle":            {watch{truth: circling, rate: 10}, 1e-3, 5e-3},
		"clean circle at 200 Hz":  {watch{truth: circling, rate: 200}, 1e-3, 5e-3},
		"noisy circle at 200 Hz":  {watch{truth: circling, rate: 200, noise: 0.02}, 0.01, 0.02},
		"noisy weave":             {watch{truth: weaving, rate: 10, noise: 0.02}, 0.045, 0.11},
		"very noisy line at 5 Hz": {watch{truth: alongX(1), rate: 5, noise: 0.3}, 0.25, 0.12},
	} {
		t.Run(name, func(t *testing.T) {
			c.duration = 60
			outlooks := c.run()
			position, _ := summarise(outlooks, 10, missOf)
			velocity, _ := summarise(outlooks, 10, speedMissOf)
			atMost(t, "the position's error", position, c.position)
			atMost(t, "the velocity's error", velocity, c.velocity)
			for _, o := range outlooks {
				if o.verdict != tracking.Accepted {
					t.Fatalf("the good sample at %g s got verdict %d", o.t, o.verdict)
				}
			}
		})
	}
}

func TestEstimatorIsCalmOnAStandingTarget(t *testing.T) {
	const noise = 0.05
	arriving := func(t float64) r3.Vec { return r3.Vec{X: min(t, 10)} }
	for name, truth := range map[string]course{"from the start": alongX(0), "after a drive": arriving} {
		for _, rate := range []float64{10, 30, 100} {
			t.Run(fmt.Sprint(name, " at ", rate), func(t *testing.T) {
				outlooks := watch{truth: truth, rate: rate, noise: noise, duration: 60}.run()
				position, _ := summarise(outlooks, 20, missOf)
				speed, _ := summarise(outlooks, 20, speedMissOf)
				acceleration, _ := summarise(outlooks, 20, func(o outlook) float64 { return r3.Norm(o.acceleration) })
				atMost(t, "the position's error", position, 0.45*noise)
				atMost(t, "the speed", speed, 0.02)
				atMost(t, "the acceleration", acceleration, 0.1)
			})
		}
	}
}

func TestEstimatorMeasuresTheNoise(t *testing.T) {
	for _, noise := range []float64{0.002, 0.05, 0.3} {
		for _, rate := range []float64{5, 10, 100} {
			outlooks := watch{truth: weaving, rate: rate, noise: noise, duration: 60}.run()
			got, _ := summarise(outlooks, 10, func(o outlook) float64 { return o.noise })
			if math.Abs(got/noise-1) > 0.2 {
				t.Errorf("noise of %g m at %g Hz was measured as %.3g", noise, rate, got)
			}
		}
	}
}

func TestEstimatorHasNoPreferredFrame(t *testing.T) {
	rotation, origin := r3.NewRotation(1.1, r3.Vec{X: 1, Y: 2, Z: 3}), r3.Vec{X: 458e3, Y: 5429e3, Z: 300}
	near, far := tracking.NewEstimator(0), tracking.NewEstimator(0)
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 600 {
		at := float64(i) / 10
		sample := r3.Add(weaving(at), r3.Vec{X: 0.03 * random.NormFloat64(), Y: 0.03 * random.NormFloat64()})
		near.Observe(stampAt(at), sample, 100*time.Millisecond)
		far.Observe(stampAt(at), r3.Add(origin, rotation.Rotate(sample)), 100*time.Millisecond)
		want, _, _ := near.Motion().At(0.2)
		got, _, _ := far.Motion().At(0.2)
		if off := r3.Norm(r3.Sub(got, r3.Add(origin, rotation.Rotate(want)))); !(off < 1e-6) {
			t.Fatalf("the frames disagree by %g m at %g s", off, at)
		}
	}
}

// Some drivers stamp a batch of positions as they hand them over.
func TestEstimatorTakesNoSpeedFromABurst(t *testing.T) {
	estimator, random := tracking.NewEstimator(0), rand.New(rand.NewPCG(5, 6))
	for batch := range 100 {
		at := float64(batch) / 5
		for i := range 4 {
			sample := r3.Vec{X: at + 0.02*random.NormFloat64()}
			estimator.Observe(stampAt(at)+timing.Time(i), sample, 0)
			if _, velocity, _ := estimator.Motion().At(0); r3.Norm(velocity) > 1.5 || batch > 20 && velocity.X < 0.8 {
				t.Fatalf("the velocity in batch %d is %v, of a target at 1 m/s", batch, velocity)
			}
		}
	}
}

func TestBackwardDifferencesAreExactOnTheirPolynomials(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		order := rapid.IntRange(1, tracking.MaxOrder).Draw(t, "order")
		samples := rapid.IntRange(1, 9).Draw(t, "samples")
		degree := min(order, samples-1)
		coefficients := rapid.SliceOfN(rapid.Float64Range(-2, 2), degree+1, degree+1).Draw(t, "coefficients")
		exact := func(at float64) (d [3]float64) {
			for k, c := range coefficients {
				for j := range min(k+1, len(d)) {
					d[j] += c * math.Pow(at, float64(k-j))
					c *= float64(k - j)
				}
			}
			return d
		}
		estimator, at := tracking.NewEstimator(order), 0.0
		for i := range samples {
			at += float64(rapid.IntRange(50, 500).Draw(t, "gap in ms")) / 1000
			position := r3.Vec{Y: exact(at)[0]}
			if i < samples-order-1 {
				position.Y = 1e6 // too old to matter, and no gate may notice it
			}
			if verdict := estimator.Observe(stampAt(at), position, 0); verdict != tracking.Accepted {
				t.Fatalf("verdict %d", verdict)
			}
		}
		position, velocity, acceleration := estimator.Motion().At(0.3)
		want := exact(at + 0.3)
		for j, got := range []r3.Vec{position, velocity, acceleration} {
			if !(r3.Norm(r3.Sub(got, r3.Vec{Y: want[j]})) < 1e-6) {
				t.Fatalf("derivative %d is %v, want y = %g", j, got, want[j])
			}
		}
	})
}

func TestEstimatorStaysFinite(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		estimator, stamp := tracking.NewEstimator(rapid.SampledFrom([]int{0, 0, 0, -1, 1, 4, 9}).Draw(t, "order")), watchEpoch
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range rapid.IntRange(1, 30).Draw(t, "phases") {
			gap := math.Pow10(rapid.IntRange(0, 13).Draw(t, "log of the gap in ns"))
			size := math.Pow10(rapid.IntRange(-12, 9).Draw(t, "log of the scatter"))
			age := time.Duration(rapid.Int64().Draw(t, "age"))
			for range rapid.IntRange(1, 60).Draw(t, "samples") {
				stamp += timing.Time(1 + gap*random.Float64())
				estimator.Observe(stamp, r3.Scale(size, r3.Vec{X: random.Float64(), Y: random.Float64(), Z: random.Float64()}), age)
				p, v, a := estimator.Motion().At(3)
				if sum := r3.Norm2(p) + r3.Norm2(v) + r3.Norm2(a) + estimator.Noise(); math.IsNaN(sum) || math.IsInf(sum, 0) {
					t.Fatalf("position %v, velocity %v, acceleration %v, noise %g", p, v, a, estimator.Noise())
				}
			}
		}
	})
}

func TestEstimatorResetForgetsEverything(t *testing.T) {
	for order := range tracking.MaxOrder + 1 {
		used := tracking.NewEstimator(order)
		for i := range 20 {
			used.Observe(stampAt(float64(i)), circling(float64(i)), 0)
		}
		if used.Reset(); *used != *tracking.NewEstimator(order) {
			t.Errorf("order %d remembers something", order)
		}
	}
}

// feedCircle returns a function that gives an estimator its next sample. One in a hundred is wild.
func feedCircle(estimator *tracking.Estimator) func() {
	random, i := rand.New(rand.NewPCG(7, 8)), 0
	var lap [1000]r3.Vec
	for k := range lap {
		lap[k] = r3.Add(circling(float64(k)*0.032*math.Pi), r3.Vec{X: 0.02 * random.NormFloat64(), Y: 0.02 * random.NormFloat64()})
		if k%100 == 50 {
			lap[k].X += 30
		}
	}
	return func() {
		i++
		estimator.Observe(timing.Time(i)*1e8, lap[i%len(lap)], 100*time.Millisecond)
	}
}

func TestEstimatorAllocatesNothing(t *testing.T) {
	for _, order := range []int{0, 4} {
		estimator := tracking.NewEstimator(order)
		feed := feedCircle(estimator)
		allocations := testing.AllocsPerRun(1, func() {
			estimator.Reset()
			for range 300 {
				feed()
				estimator.Motion().At(0.1)
			}
		})
		atMost(t, "the number of allocations", allocations, 0)
	}
}

func BenchmarkEstimatorObserve(b *testing.B) {
	for _, order := range []int{0, 1, 4} {
		b.Run(fmt.Sprint("order=", order), func(b *testing.B) {
			feed := feedCircle(tracking.NewEstimator(order))
			for b.Loop() {
				feed()
			}
		})
	}
}

func ExampleEstimator() {
	// A target passes at 2 m/s. Its sensor is 100 ms late, and once sees a reflection.
	estimator := tracking.NewEstimator(0)
	for i := range 30 {
		stamp := timing.Time(0).Add(time.Duration(i) * 100 * time.Millisecond)
		position := r3.Vec{X: 0.2 * float64(i)}
		if i == 25 {
			position.Y = 40
		}
		if estimator.Observe(stamp, position, 100*time.Millisecond) == tracking.Outlier {
			fmt.Println("ignored the sample of", stamp)
		}
	}
	position, velocity, _ := estimator.Motion().At(0.1)
	fmt.Printf("now at %.2f m, doing %.2f m/s\n", position.X, velocity.X)
	// Output:
	// ignored the sample of 2.500000000
	// now at 6.00 m, doing 2.00 m/s
}
