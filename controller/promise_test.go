package controller

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// These hold the manual to its word where states, settings and the robot change under each other.

func TestALeashHoldsInEveryState(t *testing.T) {
	const leash = 2
	for name, lose := range map[string]func(*loop){
		"tracking": func(*loop) {},
		"lost":     func(l *loop) { l.target = nil },
		"disabled": func(l *loop) { l.Enable(false) },
		"arrived":  func(l *loop) { l.target = nil; l.send(l.robot.Position) },
	} {
		l := newLoop(t, "none", func(c *Config) { c.Leash, c.Dims, c.Start = leash, 3, []float64{30, 0} })
		l.target = fixed(line(20))
		l.feed(stream(l.target, -1, 0, 0.1, 0)...)
		expect(t, "the setpoints before odometry", len(l.outputs), 0)
		l.run(3, nil)
		lose(l)
		l.run(3, nil)
		// A pilot takes over, and flies off sideways.
		l.held, l.robot.Velocity, l.robot.Yaw = true, r3.Vec{Y: 3}, 2
		for range 250 {
			l.robot.Position.Y += 3 * loopStep
			l.run(loopStep, nil)
		}
		for i, out := range l.outputs {
			if away := apart(out.Position, l.track[max(i-1, 0)].Position); away > leash+3*loopStep+0.2 {
				t.Fatalf("%s: the setpoint is %.2f m away at %.2f s", name, away, since(out.Time))
			}
		}
		l.robot.Velocity = r3.Vec{}
		l.run(3, nil)
		if last := l.last(); name != "tracking" && (apart(last.Position, l.robot.Position) > 0.3 || math.Abs(last.Yaw-2) > 0.11) {
			t.Errorf("%s: the setpoint stays at %v with a yaw of %.2f, and the drone is at %v", name, last.Position, last.Yaw, l.robot.Position)
		}
	}
}

func TestAnEndThatZonesBarIsBlockedUntilTheyGo(t *testing.T) {
	for _, drive := range followers {
		for name, zones := range map[string]ZonesConfig{
			"fence": {Fence: box(-4, 4, 4), Margin: 0.2}, "keep-out": {KeepOut: [][]float64{{9, 0.1, 2}}, Margin: 0.2},
		} {
			l := newLoop(t, drive, func(c *Config) { c.Zones = zones })
			l.send(line(0), line(9))
			l.run(30, l.arrived)
			if stats := l.Stats(); stats.State != Blocked || stats.Blockage == "" {
				t.Errorf("%s, %s: %v (%q) at %v", drive, name, stats.State, stats.Blockage, l.robot.Position)
			}
			l.change(func(c *Config) { c.Zones.Fence, c.Zones.KeepOut = nil, nil })
			l.run(30, l.arrived)
			if stats := l.Stats(); stats.State != Arrived || stats.Blockage != "" {
				t.Errorf("%s, without the %s: %v (%q) at %v", drive, name, stats.State, stats.Blockage, l.robot.Position)
			}
		}
	}
}

func TestAReplanBesideTheRobotGoesOnFromThere(t *testing.T) {
	for _, drive := range followers {
		l := newLoop(t, drive, defaults)
		l.send(line(0), line(20))
		l.run(20, l.beyond(12))
		l.track = nil
		l.send(r3.Vec{Y: 1.2}, r3.Vec{X: 15, Y: 1.2}, line(20))
		l.run(20, l.arrived)
		if back := 12 + l.most(func(p actuation.Pose) float64 { return -p.Position.X }); back > 0.1 || l.last().State != Arrived {
			t.Errorf("%s: went %.1f m back, and is %v", drive, back, l.last().State)
		}
	}
}

func TestARobotMovedByHandGoesOnFromThere(t *testing.T) {
	for _, drive := range followers {
		for _, moved := range []r3.Vec{{X: 8, Y: 5}, {X: 1}} {
			l := newLoop(t, drive, defaults)
			l.send(line(0), line(8), r3.Vec{X: 8, Y: 8})
			l.run(20, l.beyond(5))
			l.Enable(false)
			l.run(1, nil)
			l.robot, l.track = actuation.Pose{Point: actuation.Point{Position: moved}, Yaw: moved.Y / 5 * math.Pi / 2}, nil
			l.Enable(true)
			l.run(0.1, nil)
			if left, want := l.Stats().PathLeft, 16-moved.X-moved.Y; math.Abs(left-want) > 0.4 {
				t.Errorf("%s at %v: %.1f m are left, want %.1f", drive, moved, left, want)
			}
			l.run(30, l.arrived)
			if back := l.most(func(p actuation.Pose) float64 { return moved.X + moved.Y - p.Position.X - p.Position.Y }); back > 0.1 || l.last().State != Arrived {
				t.Errorf("%s at %v: went %.1f m back, and is %v", drive, moved, back, l.last().State)
			}
		}
	}
}

func TestALowerAMaxWaitsUntilItCanStopShort(t *testing.T) {
	for _, drive := range followers {
		l := newLoop(t, drive, func(c *Config) { c.VMax, c.Zones.Fence = 2, box(-3, 8, 3) })
		l.target = fixed(line(12))
		l.run(10, l.beyond(5))
		l.change(func(c *Config) { c.AMax = 0.2 })
		l.run(10, nil)
		if furthest := l.most(eastward); furthest > 8 {
			t.Errorf("%s: went %.2f m beyond the fence", drive, furthest-8)
		}
		// By now the rig holds it to the new one.
		l.former.AMax, l.target = 0, fixed(line(0))
		l.run(25, nil)
		if drive != driveCar && l.robot.Position.X > 1 {
			t.Errorf("%s: got no further back than %v", drive, l.robot.Position)
		}
	}
}

func TestALowerWMaxHoldsAtOnce(t *testing.T) {
	for _, drive := range []string{"none", "diff"} {
		l := newLoop(t, drive, defaults)
		l.target = fixed(r3.Vec{X: -9, Y: 1})
		l.run(3, func() bool { return l.last().YawRate > 1 })
		l.change(func(c *Config) { c.WMax = 0.1 })
		l.run(0.2, nil) // The rig checks each output.
		if rate := l.last().YawRate; rate < 0.09 {
			t.Errorf("%s: turns at %v rad/s", drive, rate)
		}
	}
}

func TestOneZoneDoesNotSwitchOffTheOthers(t *testing.T) {
	for _, drive := range followers {
		// The nearest way out of the keep-out is through the fence.
		l := newLoop(t, drive, func(c *Config) { c.Zones.KeepOut, c.Zones.Fence = [][]float64{{-0.5, 0, 2}}, box(-9, 1.2, 9) })
		l.target = fixed(r3.Vec{X: 5, Y: 4})
		l.run(20, nil)
		if furthest := l.most(eastward); furthest > 1.2 || l.zones().Distance(l.robot.Position) < 0 {
			t.Errorf("%s: went as far as x = %.2f, and ends at %v", drive, furthest, l.robot.Position)
		}
	}
}

func TestOverlappingKeepOutsAreLeft(t *testing.T) {
	for _, drive := range []string{"none", "diff"} {
		l := newLoop(t, drive, func(c *Config) {
			for i := range 36 {
				c.Zones.KeepOut = append(c.Zones.KeepOut, []float64{float64(i%6) - 2.4, float64(i/6) - 2.4, 0.8})
			}
		})
		l.target = fixed(line(8))
		l.run(40, nil)
		// Only a drive searches for a way round them all.
		if l.zones().Distance(l.robot.Position) < 0 || drive != "none" && apart(l.robot.Position, line(8)) > 0.1 {
			t.Errorf("%s: ends at %v, %v", drive, l.robot.Position, l.last().State)
		}
	}
}

func TestAStopIsNeverLate(t *testing.T) {
	for name, c := range map[string]struct {
		upset func(*loop)
		// The stop is due this many seconds after the last tick, on the clock as it then is.
		due float64
	}{
		"a restart":                   {func(l *loop) { l.Restart() }, 0.001},
		"disabled after a step back":  {func(l *loop) { l.Enable(false) }, -0.4},
		"odometry ends at a low rate": {func(l *loop) { l.change(func(c *Config) { c.Rate = 0.2 }) }, 0.501},
	} {
		l := newLoop(t, "diff", defaults)
		l.target = fixed(line(50))
		l.run(3, nil)
		last := l.last()
		c.upset(l)
		now := last.Time.Add(timing.Seconds(c.due))
		due, scheduled := l.NextTick()
		out, ok := l.Tick(now, nil)
		if last.Command.Linear.X < 0.9 || !scheduled || due > now || !ok || out.Command != (actuation.Command{}) || out.Time <= last.Time {
			t.Errorf("%s: due at %v (%v), and at %v gave %+v (%v)", name, due, scheduled, now, out, ok)
		}
	}
}

func TestAMovingBaseIsNotLeftAloneWhenTheClockStepsBack(t *testing.T) {
	l := newLoop(t, "diff", defaults)
	l.target = fixed(line(50))
	l.run(3, nil)
	if out, ok := l.Tick(l.last().Time.Add(-300*time.Millisecond), nil); !ok || out.State != Stopped {
		t.Errorf("gave %+v (%v)", out, ok)
	}
}

func TestABudgetBelowOneStepStillFollows(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Start = []float64{0, 0} })
	var out Output
	for _, sample := range stream(func(t float64) r3.Vec { return line(10 - t) }, 0, 10, 0.02, 0) {
		r.Observe(sample)
		out, _ = r.Tick(sample.Received, new(timing.Counted))
	}
	if miss := apart(out.Position, out.Predicted); miss > 0.01 || r.Stats().Overruns < 200 {
		t.Errorf("%.2f m off, after %d overruns", miss, r.Stats().Overruns)
	}
}

func TestAFixThatIsSentAgainIsOneSample(t *testing.T) {
	r := newRig(t, defaults)
	r.feed(stream(func(t float64) r3.Vec { return line(min(math.Floor(t+1e-6), 20)) }, 0, 30, 0.05, 0)...)
	r.expectNear(8, 20, line, 0.01)
	r.expectNear(28, 30, fixed(line(20)), 0.01)
	if states, _ := r.changes(); len(states) != 1 || r.Stats().Rejected(Repeated) < 250 {
		t.Errorf("went through %v, with %d repeats", states, r.Stats().Rejected(Repeated))
	}
}

func TestASampleThatSaysItIsPoorCountsForLittle(t *testing.T) {
	var worst [2]float64
	for i := range worst {
		r := newRig(t, defaults)
		for n, sample := range stream(line, 0, 10, 0.1, 0) {
			if sample.Noise = 0.01 * float64(i); n%20 == 19 {
				sample.Position.Y, sample.Noise = 0.1, 0.1*float64(i)
			}
			r.feed(sample)
		}
		worst[i] = r.worst(3, 10, func(_ float64, out Output) float64 { return math.Abs(out.Position.Y) })
	}
	if worst[1] > worst[0]/5 {
		t.Errorf("%.4f m off with the noise stated, and %.4f m without", worst[1], worst[0])
	}
}

func BenchmarkResendingAPath(b *testing.B) {
	path := untimed(trace(line, 10_000, 200_000)...)
	c, _ := New(DefaultConfig())
	send := func() time.Duration {
		began := time.Now()
		if err := c.Follow(path, 1); err != nil {
			b.Fatal(err)
		}
		return time.Since(began)
	}
	first := send()
	for b.Loop() {
		send()
	}
	b.ReportMetric(float64(first), "first-ns")
}
