package controller

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/timing"
)

// changes returns each state in turn, and when it began.
func (r *rig) changes() (states []State, times []float64) {
	for i, out := range r.outputs {
		if i == 0 || out.State != r.outputs[i-1].State {
			states, times = append(states, out.State), append(times, since(out.Time))
		}
	}
	return states, times
}

func TestSilenceLeadsThroughCoastingToLostAndBack(t *testing.T) {
	for _, c := range []struct{ period, timeout, coasts float64 }{{0.1, 2, 0.5}, {1, 5, 3}} {
		r := newRig(t, func(config *Config) { config.Timeout = c.timeout })
		r.feed(stream(line, 0, 10+c.period, c.period, 0)...)
		r.feed(stream(line, 20, 40, c.period, 0)...)
		states, times := r.changes()
		states, times = states[len(states)-3:], times[len(times)-3:]
		if !slices.Equal(states, []State{Coasting, Lost, Tracking}) || math.Abs(times[0]-10.01-c.coasts) > 0.011 || math.Abs(times[1]-10.01-c.timeout) > 0.011 {
			t.Errorf("%+v: ended with %v at %v", c, states, times)
		}
		r.expectNear(16, 19.9, fixed(line(10+c.coasts+1/(2*2.5))), 0.03)
		r.expectNear(30, 39, line, 1e-3)
		for i, out := range r.outputs[1:] {
			if gap := out.Time.Sub(r.outputs[i].Time); gap > 20*time.Millisecond {
				t.Fatalf("no output for %v", gap)
			}
		}
	}
}

func TestRateZeroTicksOnSamplesAndTheTimeOut(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Rate = 0 })
	r.feed(stream(line, 0, 5, 1, 0)...)
	r.runUntil(at(100))
	expect(t, "the number of ticks", len(r.outputs), 6)
	expect(t, "the last tick's time", r.last().Time, at(6)+1)
	expect(t, "the last state", r.last().State, Lost)
}

func TestRejectionsAreCountedByReason(t *testing.T) {
	for reason, spoil := range map[Rejection]func(*Sample){
		NotFinite: func(s *Sample) { s.Position.Y = math.NaN() },
		Repeated:  func(s *Sample) { s.Stamp = at(4.9) },
		Reordered: func(s *Sample) { s.Stamp = at(4.5) },
		Stale:     func(s *Sample) { s.Stamp = 0 },
		Future:    func(s *Sample) { s.Stamp = at(1e6) },
		Outlier:   func(s *Sample) { s.Position.Y = 40 },
	} {
		r, samples := newRig(t, defaults), stream(line, 0, 10, 0.1, 0.1)
		spoil(&samples[50])
		r.feed(samples...)
		r.expectNear(3, 10, line, 1e-3)
		expect(t, reason.String(), r.Stats().Rejected(reason), 1)
		expect(t, "Accepted", r.Stats().Accepted, 99)
		expect(t, "StampProblem", r.Stats().StampProblem, "")
	}
}

func TestUnusableStampsGiveWayToReceiveTimes(t *testing.T) {
	for _, c := range []struct {
		problem string
		stamp   func(timing.Time) timing.Time
	}{
		{"zero", func(timing.Time) timing.Time { return 0 }},
		{"too coarse", func(t timing.Time) timing.Time { return t - t%1e9 }},
		{"too coarse", func(t timing.Time) timing.Time { return t - t%1e8 }},
		{"too coarse", func(timing.Time) timing.Time { return epoch }},
		{"on another clock", func(t timing.Time) timing.Time { return t - epoch + 5e9 }},
		{"on another clock", func(t timing.Time) timing.Time { return t.Add(2 * time.Hour) }},
	} {
		for _, from := range []float64{0, 4} {
			r := newRig(t, defaults)
			for _, sample := range stream(line, 0, 10, 0.021, 0) {
				if since(sample.Stamp) >= from {
					sample.Stamp = c.stamp(sample.Stamp)
				}
				r.feed(sample)
			}
			r.expectNear(from+2, 10, line, 1e-3)
			expect(t, "StampProblem", r.Stats().StampProblem, c.problem)
		}
	}
}

func TestAClockThatBeginsAtZeroHasGoodStamps(t *testing.T) {
	r := newRig(t, defaults)
	for _, sample := range stream(line, 0, 2, 0.1, 0.1) {
		sample.Stamp, sample.Received = sample.Stamp-epoch, sample.Received-epoch
		r.feed(sample)
	}
	expect(t, "Accepted", r.Stats().Accepted, 20)
	expect(t, "StampProblem", r.Stats().StampProblem, "")
}

func TestAFrozenSensorIsLost(t *testing.T) {
	r := newRig(t, defaults)
	for _, sample := range stream(line, 0, 10, 0.1, 0) {
		if since(sample.Stamp) > 5 {
			sample.Stamp, sample.Position = at(5), line(5)
		}
		r.feed(sample)
	}
	r.runUntil(at(10))
	expect(t, "the state", r.last().State, Lost)
}

func TestBurstsAreFollowedByTheirStamps(t *testing.T) {
	r := newRig(t, defaults)
	for i, sample := range stream(line, 0, 10, 0.05, 0) {
		sample.Received = at(0.4*float64(i/8+1) + 1e-6*float64(i%8))
		r.feed(sample)
	}
	r.expectNear(3, 10, line, 1e-3)
}

func TestAClockThatJumpsBackStartsAfresh(t *testing.T) {
	r := newRig(t, defaults)
	r.feed(stream(line, 0, 10, 0.1, 0)...)
	before := r.last()
	r.outputs = nil
	r.feed(stream(line, 0, 10, 0.1, 0)...)
	expect(t, "the first position on the new clock", r.outputs[0].Position, before.Position)
	expect(t, "ClockJumps", r.Stats().ClockJumps, 1)
	r.expectNear(7, 9.9, line, 1e-3)
}

func TestAPausedClockGivesNoOutput(t *testing.T) {
	r := newRig(t, defaults)
	r.feed(stream(line, 0, 1, 0.1, 0)...)
	expect(t, "a second tick at one time", r.tick(r.last().Time), false)
}

func TestDisablingStopsAtOnceAndEnablingResumesGently(t *testing.T) {
	r := newRig(t, defaults)
	r.feed(stream(line, 0, 5, 0.1, 0)...)
	held := r.last().Position
	r.Enable(false)
	r.feed(stream(line, 5, 7, 0.1, 0)...)
	r.expectNear(4.9, 7, fixed(held), 0)
	expect(t, "the state", r.last().State, Stopped)
	r.Enable(true)
	r.feed(stream(line, 7, 12, 0.1, 0)...)
	r.expectNear(11, 12, line, 1e-3)
}

func TestADriveNeedsFreshOdometry(t *testing.T) {
	for name, frozen := range map[string]bool{"silent": false, "repeating its last message": true} {
		r := newRig(t, func(c *Config) { c.Drive = "holonomic" })
		for _, sample := range stream(fixed(r3.Vec{X: 5}), 0, 4, 0.1, 0) {
			r.runUntil(sample.Received)
			if now := since(sample.Received); now >= 1 && (now <= 2 || frozen) {
				r.ObserveOdometry(Odometry{Stamp: min(sample.Received, at(2)), Received: sample.Received})
			}
			r.feed(sample)
		}
		states, times := r.changes()
		if !slices.Equal(states, []State{Tracking, Stopped}) || times[0] != 1 || math.Abs(times[1]-2.51) > 0.011 || !r.Stats().OdometryStale {
			t.Errorf("%s: went through %v at %v", name, states, times)
		}
	}
}

func TestAWaitingWaypointStaysNearARobotThatIsMovedByHand(t *testing.T) {
	r := newRig(t, defaults)
	for _, sample := range stream(func(t float64) r3.Vec { return line(min(t, 5)) }, 0, 8, 0.05, 0) {
		r.runUntil(sample.Received)
		r.ObserveOdometry(Odometry{Stamp: sample.Stamp, Received: sample.Received, Position: sample.Position})
	}
	r.expectNear(7, 8, fixed(line(5)), waypoint.Strayed/2)
}

func TestReconfigure(t *testing.T) {
	r := newRig(t, defaults)
	r.feed(stream(circle, 0, 5, 0.1, 0.1)...)
	config := r.config
	config.Method, config.Derivative = "agt", "2"
	if err := r.Reconfigure(config); err != nil {
		t.Fatal(err)
	}
	r.feed(stream(circle, 5, 10, 0.1, 0.1)...)
	r.expectNear(3, 10, circle, 0.02)

	config.VMax, config.Dims = 0.2, 3
	if err := r.Reconfigure(config); err == nil || !strings.Contains(err.Error(), "dims cannot change") {
		t.Errorf("a change of dims gave %v", err)
	}
	config.Dims = 2
	if err := r.Reconfigure(config); err != nil {
		t.Fatal(err)
	}
	out, _ := r.Tick(at(10.02), nil)
	if speed := r3.Norm(out.Velocity); math.Abs(speed-r3.Norm(r.last().Velocity)+2.5*out.Time.Sub(r.last().Time).Seconds()) > 0.01 {
		t.Errorf("just after v_max fell the speed is %v, want it braking at a_max", speed)
	}
}

func TestValidateNamesTheCause(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"v_max is -1, out of range: use at least": func(c *Config) { c.VMax = -1 },
		"lead is NaN":                    func(c *Config) { c.Lead = math.NaN() },
		"dims is 4, out of range":        func(c *Config) { c.Dims = 4 },
		"use one of ant, agt":            func(c *Config) { c.Method = "pid" },
		"start is [1]":                   func(c *Config) { c.Start = []float64{1} },
		"offset holds +Inf":              func(c *Config) { c.Offset = []float64{1, math.Inf(1)} },
		"without tether.center":          func(c *Config) { c.Tether.Mu1 = 1 },
		"method rn or rg":                func(c *Config) { c.Refine.Steps = 1 },
		"cannot climb":                   func(c *Config) { c.Drive, c.Dims = "diff", 3 },
		"needs turn_radius":              func(c *Config) { c.Drive = "car" },
		"set robot_radius, or footprint": func(c *Config) { c.Obstacles = true },
		"footprint corner 2":             func(c *Config) { c.Footprint = [][]float64{{0, 1}, {1}} },
		"it has no area":                 func(c *Config) { c.Footprint = [][]float64{{0, 0}, {1, 1}} },
		"it is not convex":               func(c *Config) { c.Footprint = [][]float64{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}, {0.2, 0}} },
		"does not hold [0, 0]":           func(c *Config) { c.Footprint = [][]float64{{1, 1}, {2, 1}, {2, 2}} },
		"set rate above 0":               func(c *Config) { c.Drive, c.Rate = "diff", 0 },
		"zones.keep_out entry 2":         func(c *Config) { c.Zones.KeepOut = [][]float64{{0, 0, 1}, {0, 0}} },
		"zones.fence corner 1":           func(c *Config) { c.Zones.Fence = [][]float64{{0}} },
		"zones.fence is unusable: i":     func(c *Config) { c.Zones.Fence = [][]float64{{0, 0}, {1, 1}} },
	} {
		config := DefaultConfig()
		spoil(&config)
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
