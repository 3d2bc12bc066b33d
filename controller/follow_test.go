package controller

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestALateTargetIsNotTrailed(t *testing.T) {
	for _, method := range []string{"ant", "agt", "ntt", "gtt", "hybrid"} {
		r := newRig(t, func(c *Config) { c.Method = method })
		for _, sample := range stream(circle, 0, 10, 0.1, 0.1) {
			sample.Velocity, sample.HasVelocity = r3.Vec{X: -sample.Position.Y / 2, Y: sample.Position.X / 2}, true
			r.feed(sample)
		}
		r.expectNear(3, 10, circle, 0.015)
	}
}

func TestWithoutPredictionTheNewestSampleIsHeld(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Method, c.AMax, c.VMax = "rn", 0, 100 })
	r.feed(stream(line, 0, 2, 0.1, 0.1)...)
	if worst := r.worst(1, 2, func(_ float64, out Output) float64 { return apart(out.Position, out.Newest) }); worst > 1e-9 {
		t.Errorf("%g m from the newest sample", worst)
	}
}

func TestLeadAimsAhead(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Lead = 0.3 })
	r.feed(stream(line, 0, 5, 0.1, 0.1)...)
	r.expectNear(3, 5, func(t float64) r3.Vec { return line(t + 0.3) }, 1e-3)
}

func TestExactMethodsRefuseSamplesWithoutAVelocity(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Method = "ntt" })
	r.feed(stream(line, 0, 1, 0.1, 0)...)
	expect(t, "the count", r.Stats().Rejected(NoVelocity), 10)
	expect(t, "the number of outputs", len(r.outputs), 0)
}

func TestHeight(t *testing.T) {
	climbing := func(t float64) r3.Vec { return r3.Vec{X: t, Z: 2 + t/2} }
	flat, full := newRig(t, defaults), newRig(t, func(c *Config) { c.Dims = 3 })
	flat.feed(stream(climbing, 0, 5, 0.1, 0)...)
	full.feed(stream(climbing, 0, 5, 0.1, 0)...)
	flat.expectNear(3, 5, func(t float64) r3.Vec { return r3.Vec{X: t, Z: 2} }, 1e-3)
	full.expectNear(3, 5, climbing, 1e-3)

	r := newRig(t, defaults)
	r.ObserveOdometry(Odometry{Received: at(0), Position: r3.Vec{Z: 7}})
	r.feed(stream(climbing, 0, 1, 0.1, 0)...)
	expect(t, "the height of a waypoint that began at the odometry", r.last().Position.Z, 7)
}

func TestStandoffIsKeptLikeATrailer(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Standoff, c.Start = 1, []float64{0, 0} })
	r.feed(stream(circle, 0, 20, 0.1, 0.1)...)
	if worst := r.worst(4, 20, func(t float64, out Output) float64 { return math.Abs(apart(out.Position, circle(t)) - 1) }); worst > 0.005 {
		t.Errorf("%g m off the standoff", worst)
	}
	// A trailer of length 1 behind a circle of radius 2 runs on one of radius √3.
	if radius := r3.Norm(r.last().Position); math.Abs(radius-math.Sqrt(3)) > 0.01 {
		t.Errorf("runs on a radius of %v", radius)
	}
}

func TestStandoffIsKeptFromTheStartAndOnTheTarget(t *testing.T) {
	target := r3.Vec{X: 3, Y: 4}
	for _, start := range [][]float64{nil, {3, 4}} {
		r := newRig(t, func(c *Config) { c.Standoff, c.Start = 1, start })
		r.feed(stream(fixed(target), 0, 3, 0.1, 0)...)
		if got := apart(r.last().Position, target); math.Abs(got-1) > 1e-6 || start == nil && r.outputs[0].Position != r.last().Position {
			t.Errorf("start %v: went from %v to %v", start, r.outputs[0].Position, r.last().Position)
		}
	}
}

func TestOffsets(t *testing.T) {
	outside := func(t float64) r3.Vec { return r3.Scale(1.5, circle(t)) }
	for name, c := range map[string]struct {
		frame     string
		hasYaw    bool
		want      func(float64) r3.Vec
		tolerance float64
	}{
		"world":          {"world", true, func(t float64) r3.Vec { return r3.Add(circle(t), r3.Vec{Y: -1}) }, 0.005},
		"target's yaw":   {"target", true, outside, 0.005},
		"target's track": {"target", false, outside, 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, func(config *Config) { config.Offset, config.OffsetFrame = []float64{0, -1}, c.frame })
			for _, sample := range stream(circle, 0, 20, 0.1, 0.1) {
				sample.Yaw, sample.HasYaw = geom.Wrap(since(sample.Stamp)/2+math.Pi/2), c.hasYaw
				r.feed(sample)
			}
			r.expectNear(5, 20, c.want, c.tolerance)
		})
	}
}

func TestHeadingsWrapAndDoNotLag(t *testing.T) {
	for heading, want := range map[string]func(float64, Output) float64{
		"motion": func(_ float64, out Output) float64 { return math.Atan2(out.Velocity.Y, out.Velocity.X) },
		"target": func(t float64, _ Output) float64 { return -t },
		"face": func(t float64, out Output) float64 {
			return math.Atan2(circle(t).Y-out.Position.Y, circle(t).X-out.Position.X)
		},
	} {
		r := newRig(t, func(c *Config) { c.Heading, c.Offset = heading, []float64{1, 0} })
		for _, sample := range stream(circle, 0, 20, 0.1, 0.1) {
			sample.Yaw, sample.HasYaw = geom.Wrap(-since(sample.Stamp)), true
			r.feed(sample)
		}
		if worst := r.worst(5, 20, func(t float64, out Output) float64 { return math.Abs(geom.Wrap(out.Yaw - want(t, out))) }); worst > 0.05 {
			t.Errorf("%s: %g rad off", heading, worst)
		}
	}
}

func TestTheHeadingHoldsStillOnANoisyStandingTarget(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		r := newRig(t, defaults)
		r.feed(stream(func(t float64) r3.Vec {
			return r3.Vec{X: 0.03 * random.NormFloat64(), Y: min(t, 5) + 0.03*random.NormFloat64()}
		}, 0, 40, 0.1, 0.1)...)
		if turned := r.worst(10, 40, func(_ float64, out Output) float64 { return math.Abs(geom.Wrap(out.Yaw - r.last().Yaw)) }); turned > 0 {
			t.Errorf("seed %d: turns by %.2f rad", seed, turned)
		}
	}
}

func TestATargetThroughAKeepOutIsRejoined(t *testing.T) {
	for _, aMax := range []float64{0, 2.5} {
		for _, y := range []float64{0, 1e-9, 0.3} {
			r := newRig(t, func(c *Config) { c.AMax, c.Zones.KeepOut, c.Zones.Radius = aMax, [][]float64{{5, y, 1}}, 0.2 })
			r.feed(stream(line, 0, 12, 0.1, 0.1)...)
			r.expectNear(2, 3.5, line, 0.01)
			r.expectNear(9.5, 12, line, 0.01)
			if nearest := -r.worst(0, 12, func(_ float64, out Output) float64 { return -apart(out.Position, r3.Vec{X: 5, Y: y}) }); nearest < 1.2 {
				t.Errorf("a_max %v: came within %v m of the center", aMax, nearest)
			}
		}
	}
}

func TestTheWaypointSlidesAlongTheFence(t *testing.T) {
	for _, beyond := range []float64{0.5, 500} {
		r := newRig(t, func(c *Config) {
			c.Start, c.Zones.Fence = []float64{0, 0}, [][]float64{{-1, -1}, {20, -1}, {20, 1}, {-1, 1}}
		})
		r.feed(stream(func(t float64) r3.Vec { return r3.Vec{X: t, Y: 1 + beyond} }, 0, 10, 0.1, 0.1)...)
		r.expectNear(4, 10, func(t float64) r3.Vec { return r3.Vec{X: t, Y: 0.87} }, 0.06)
	}
}

func TestAStartInAForbiddenPlaceIsLeft(t *testing.T) {
	for _, start := range [][]float64{{0, 0}, {0.3, 0}, {30, 7}} {
		r := newRig(t, func(c *Config) {
			c.Start, c.Zones.KeepOut, c.Zones.Fence = start, [][]float64{{0, 0, 1}}, [][]float64{{-5, -5}, {5, -5}, {5, 5}, {-5, 5}}
		})
		r.feed(stream(fixed(r3.Vec{X: -3}), 0, 20, 0.1, 0)...)
		r.expectNear(19, 20, fixed(r3.Vec{X: -3}), 1e-3)
	}
}

func TestOverrunsAreCountedAndTheBestIterateIsUsed(t *testing.T) {
	r := newRig(t, func(c *Config) {
		c.AMax, c.VMax, c.Method, c.Gamma, c.Start = 0, 1e3, "rg", 0.5, []float64{0, 0}
	})
	r.feed(Sample{Stamp: at(0), Received: at(0), Position: r3.Vec{X: 8}})
	budget := timing.Counted(2)
	out, _ := r.Tick(at(0.02), &budget)
	expect(t, "the waypoint after two half steps", out.Position.X, 6)
	expect(t, "Overrun", out.Overrun, true)
	expect(t, "Steps", out.Steps, 2)
	expect(t, "Overruns", r.Stats().Overruns, 1)
}

func TestAnUnstableGammaIsReported(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Method, c.Gamma = "agt", 2.5 })
	r.feed(stream(line, 0, 5, 0.1, 0)...)
	expect(t, "UnstableGamma", r.Stats().UnstableGamma, true)
	r.expectNear(3, 5, line, 1e-3)
}

func TestPrepareChangesNothing(t *testing.T) {
	var runs [2][]Output
	for i := range runs {
		r := newRig(t, func(c *Config) {
			c.Method, c.Steps, c.Gamma, c.Refine.Steps, c.Rate = "rg", 1, 0.1, 3, 0
		})
		for _, sample := range stream(circle, 0, 3, 0.1, 0) {
			if r.feed(sample); i == 1 {
				r.Prepare()
			}
		}
		runs[i] = r.outputs
	}
	expect(t, "the runs' being equal", slices.Equal(runs[0], runs[1]), true)
}

func TestATickDoesNotAllocate(t *testing.T) {
	r := newRig(t, func(c *Config) {
		c.Drive, c.Standoff, c.Heading, c.Zones.KeepOut = "diff", 1, "target", [][]float64{{2, 0, 0.5}}
	})
	var now float64
	step := func() {
		now += 0.02
		r.ObserveOdometry(Odometry{Stamp: at(now), Received: at(now)})
		r.Observe(Sample{Stamp: at(now), Received: at(now), Position: circle(now)})
		r.Tick(at(now), nil)
		r.Prepare()
	}
	expect(t, "allocations behind a target", testing.AllocsPerRun(200, step), 0)
	r.follow(now, r3.Vec{}, r3.Vec{Y: 5})
	expect(t, "allocations on a path", testing.AllocsPerRun(200, step), 0)
}
