package controller

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestEveryMethodDrives(t *testing.T) {
	for _, method := range []string{"ant", "agt", "ntt", "gtt", "hybrid", "rn", "rg"} {
		l := newLoop(t, "diff", func(c *Config) { c.Method = method })
		lap := trace(eight, 2*math.Pi, 300)
		l.robot.Yaw = math.Pi / 4
		l.send(lap...)
		l.run(40, l.arrived)
		if off := l.most(func(p actuation.Pose) float64 { return offPath(lap, p.Position) }); l.last().State != Arrived || off > 0.1 {
			t.Errorf("%s: %v, after straying %.3f m", method, l.last().State, off)
		}
	}
}

func TestATargetThatStopsDeadIsNotTouched(t *testing.T) {
	for _, drive := range drives {
		for name, change := range map[string]func(*Config){
			"standoff":  func(c *Config) { c.Standoff = 0.8 },
			"formation": func(c *Config) { c.Offset, c.OffsetFrame = []float64{-0.8, 0}, "target" },
		} {
			l := newLoop(t, drive, func(c *Config) { change(c); c.VMax, c.AMax, c.TargetBraking = 2, 1, 1000 })
			l.target = func(t float64) r3.Vec { return line(1 + 1.4*min(t, 15)) }
			l.run(20, nil)
			if gap := 22 - l.most(eastward); gap < 0.45 || gap > 0.9 || math.Abs(l.robot.Yaw) > 0.2 {
				t.Errorf("%s, %s: came within %.2f m, and ends with a yaw of %.2f", drive, name, gap, l.robot.Yaw)
			}
		}
	}
}

func TestWithoutTargetBrakingTheGapNeverStretches(t *testing.T) {
	l := newLoop(t, "diff", func(c *Config) { c.Standoff, c.VMax, c.AMax, c.TargetBraking = 0.8, 2, 1, 0 })
	l.target = func(t float64) r3.Vec { return line(1 + 1.4*t) }
	l.run(15, nil)
	if gap := apart(l.target(l.now), l.robot.Position); math.Abs(gap-0.8) > 0.03 {
		t.Errorf("the gap is %.2f m", gap)
	}
}

func TestTheCourseIsTheTrailOrDirect(t *testing.T) {
	corner := []r3.Vec{{}, {X: 8}, {X: 8, Y: 12}}
	for course, within := range map[string][2]float64{"trail": {0, 0.4}, "direct": {0.5, 2}} {
		l := newLoop(t, "diff", func(c *Config) { c.Standoff, c.Course, c.VMax = 3, course, 1.5 })
		l.target = func(t float64) r3.Vec { return r3.Vec{X: min(3+0.8*t, 8), Y: max(0, 0.8*t-5)} }
		l.run(18, nil)
		if cut := l.most(func(p actuation.Pose) float64 { return offPath(corner, p.Position) }); cut < within[0] || cut > within[1] {
			t.Errorf("%s: cuts the corner by %.2f m", course, cut)
		}
	}
}

func TestADriveBalancesTargetAndTetherAsAWaypointDoes(t *testing.T) {
	var ends [2]r3.Vec
	for i, drive := range []string{"none", "diff"} {
		l := newLoop(t, drive, func(c *Config) { c.Tether = TetherConfig{[]float64{0, 0}, 4, 0.1} })
		l.target = fixed(r3.Vec{X: 6, Y: 6})
		l.run(15, nil)
		ends[i] = l.robot.Position
	}
	if apart(ends[0], ends[1]) > 0.06 || r3.Norm(ends[0]) > 5 {
		t.Errorf("the waypoint ends at %v, and the drive at %v", ends[0], ends[1])
	}
}

func TestABaseThatClimbsFollowsInThreeDimensions(t *testing.T) {
	l := newLoop(t, "holonomic", func(c *Config) { c.Dims = 3 })
	path := []r3.Vec{{}, {Z: 2}, {X: 2, Z: 2}, {X: 2, Y: 2, Z: 1}}
	l.send(path...)
	l.run(20, l.arrived)
	if off := l.most(func(p actuation.Pose) float64 { return offPath(path, p.Position) }); l.last().State != Arrived || off > 0.1 {
		t.Errorf("on a path: %v at %v, after straying %.2f m", l.last().State, l.robot.Position, off)
	}
	l.target = func(t float64) r3.Vec { return r3.Vec{X: 0.3 * t, Y: 2, Z: 0.2 * t} }
	l.run(15, nil)
	if miss := apart(l.robot.Position, l.target(l.now)); miss > 0.03 {
		t.Errorf("%.2f m from a climbing target", miss)
	}
}

func TestADriveKeepsASchedule(t *testing.T) {
	pausing := func(t float64) r3.Vec { return line(0.6 * (max(0, min(t, 4)) + max(0, min(t-7, 4)))) }
	for _, drive := range drives {
		l := newLoop(t, drive, defaults)
		var path []PathPoint
		for i, point := range trace(pausing, 11, 22) {
			path = append(path, PathPoint{Stamp: at(1 + float64(i)/2), Position: point})
		}
		l.sendPath(path)
		l.run(15, l.arrived)
		for _, when := range []float64{3.5, 7, 10.5} {
			if late := apart(l.track[int(when/loopStep)].Position, pausing(when-1)); late > 0.05 {
				t.Errorf("%s: %.2f m off the schedule at %v s", drive, late, when)
			}
		}
		if l.last().State != Arrived || l.now < 12 {
			t.Errorf("%s: %v at %.1f s", drive, l.last().State, l.now)
		}
	}
}

func TestTheFinalHeadingTurnsWithThePathsFrame(t *testing.T) {
	for _, drive := range []string{"none", "diff", "holonomic"} {
		for wanted, yaw := range map[bool]float64{true: -1.5, false: 0.5} {
			l := newLoop(t, drive, func(c *Config) { c.Path.FinalHeading = wanted })
			l.PlacePath(r3.NewRotation(0.5, r3.Vec{Z: 1}), r3.Vec{})
			l.sendPath([]PathPoint{{}, {Position: line(2), Yaw: -2, HasYaw: true}})
			l.run(15, l.arrived)
			if l.last().State != Arrived || math.Abs(geom.Wrap(l.robot.Yaw-yaw)) > 0.05 {
				t.Errorf("%s, final_heading %v: %v with a yaw of %.2f", drive, wanted, l.last().State, l.robot.Yaw)
			}
		}
	}
}

func TestAPathThatBeginsBehindIsDrivenWhole(t *testing.T) {
	for _, drive := range drives {
		l := newLoop(t, drive, defaults)
		l.send(line(-3), r3.Vec{X: -3, Y: 4}, r3.Vec{X: 1, Y: 4})
		l.run(40, l.arrived)
		if nearest := -l.most(func(p actuation.Pose) float64 { return -apart(p.Position, line(-3)) }); l.last().State != Arrived || nearest > 0.5+2*l.config.TurnRadius {
			t.Errorf("%s: %v at %v, and came within %.1f m of the start", drive, l.last().State, l.robot.Position, nearest)
		}
	}
}

func TestCommandsKeepToTheRateAndStopsDoNotWait(t *testing.T) {
	r := newRig(t, func(c *Config) { c.Drive, c.Rate = "diff", 10 })
	r.mayJump = true
	for _, sample := range stream(fixed(line(5)), 0, 2.03, 0.005, 0) {
		r.runUntil(sample.Received)
		r.ObserveOdometry(Odometry{Stamp: sample.Stamp, Received: sample.Received})
		r.Observe(sample)
	}
	expect(t, "the commands in two seconds of samples at 200 Hz", len(r.outputs), 21)
	r.Enable(false)
	r.runUntil(at(2.026))
	expect(t, "the state just after", r.last().State, Stopped)
}

func TestTheCountOfStepsRepeatsARun(t *testing.T) {
	var runs [2][]Output
	for i := range runs {
		l := newLoop(t, "diff", func(c *Config) { c.Zones.KeepOut, c.Standoff = [][]float64{{3, 0.1, 0.5}}, 1 })
		for n := range 400 {
			now, budget := at(float64(n)*loopStep), timing.Counted(n%7)
			l.ObserveOdometry(Odometry{Stamp: now, Received: now, Position: l.robot.Position, Yaw: l.robot.Yaw})
			l.Observe(Sample{Stamp: now, Received: now, Position: line(1 + 0.8*since(now))})
			if i == 1 {
				budget = timing.Counted(runs[0][n].Steps)
			}
			out, _ := l.Tick(now, &budget)
			if l.obey(out); i == 1 {
				l.Prepare()
			}
			out.Overrun, runs[i] = false, append(runs[i], out)
		}
	}
	if !slices.Equal(runs[0], runs[1]) || runs[0][399].Position.X < 4 {
		t.Errorf("the runs end as\n%+v\n%+v", runs[0][399], runs[1][399])
	}
}
