package target

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// watch samples a walk along y at 10 Hz, and hands on the forecast after each sample.
func watch(seed uint64, noise, seconds float64, walk func(float64) float64, each func(float64, Forecast)) {
	var t Target
	t.Configure(Settings{Flat: true, Stamps: "header", Timeout: time.Second, Predicts: true, NeedsYaw: true})
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range int(10 * seconds) {
		now := timing.Time(i) * 1e8
		t.Observe(Sample{Stamp: now, Received: now, Position: r3.Vec{X: noise * random.NormFloat64(), Y: walk(float64(i)/10) + noise*random.NormFloat64()}})
		each(float64(i)/10, t.Forecast(now))
	}
}

func TestAStopIsBelievedWithinThreeSamplesAndLeavesTheHeading(t *testing.T) {
	for seed := range uint64(20) {
		believed := math.Inf(1)
		watch(seed, 0.02, 30, func(t float64) float64 { return 1.2 * min(t, 10) }, func(now float64, f Forecast) {
			if now > 10 && now < 10.35 {
				believed = min(believed, f.Velocity.Y-f.BrakingShortfall.Velocity.Y)
			}
			if now > 13 && (!f.Stationary || geom.Apart(f.Mean, r3.Vec{Y: 12}) > 0.06 || math.Abs(f.Yaw-math.Pi/2) > 0.4) {
				t.Fatalf("seed %d at %v s: %+v", seed, now, f)
			}
		})
		if believed > 0.4 {
			t.Errorf("seed %d: it still believes in %.2f m/s", seed, believed)
		}
	}
}

func TestNoiseIsNoHeadingAndNoSprint(t *testing.T) {
	for seed := range uint64(20) {
		watch(seed, 0.08, 30, func(float64) float64 { return 0 }, func(now float64, f Forecast) {
			if f.HasYaw || now < 0.35 && geom.Length(f.Velocity) > 0.9 {
				t.Fatalf("seed %d at %v s: %+v", seed, now, f)
			}
		})
	}
}

func TestTheTrailKeepsCornersAndDropsLoops(t *testing.T) {
	length := func(corners ...geom.Vec) (sum float64) {
		var trail Trail
		var crumbs []geom.Vec
		for i, to := range corners[1:] {
			for step := range 1001 {
				crumbs = trail.Update(geom.Vec{}, corners[i].Mix(to, float64(step)/1000), 1, 0)
			}
		}
		for i, crumb := range crumbs[1:] {
			sum += crumb.Distance(crumbs[i])
		}
		return sum
	}
	for name, c := range map[string]struct{ got, want float64 }{
		"a corner":     {length(geom.Vec{X: 1}, geom.Vec{X: 5}, geom.Vec{X: 5, Y: 3}), 8},
		"a wide U":     {length(geom.Vec{X: 1}, geom.Vec{X: 5}, geom.Vec{X: 5, Y: 3}, geom.Vec{X: 1, Y: 3}), 12},
		"out and back": {length(geom.Vec{X: 1}, geom.Vec{X: 9}, geom.Vec{X: 2}), 2},
		"far ahead":    {length(geom.Vec{X: 1}, geom.Vec{X: 150}), 150},
	} {
		if math.Abs(c.got-c.want) > 0.3 {
			t.Errorf("%s is %.2f m long, want %v", name, c.got, c.want)
		}
	}
}
