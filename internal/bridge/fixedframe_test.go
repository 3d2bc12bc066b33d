package bridge

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestACameraTargetWaitsForTheFirstOdometry(t *testing.T) {
	for name, c := range map[string]struct {
		adjust func(*controller.Config)
		from   float64
	}{"briefly": {nil, 0.3}, "for ever with a drive": {withDrive, 3}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, c.adjust)
			r.every(0.1, 0, c.from+0.1, func(s float64) {
				r.send(s, TF, transform("odom", "camera", s, planar(10, 0, math.Pi/2)))
				r.send(s, Target, pose("camera", s, 2, 0))
				if s > c.from-0.01 {
					r.send(s, Odom, odometry("odom", s, planar(10, 0, math.Pi/2)))
				} else if len(r.outputs) > 0 || r.Frame() != "" {
					t.Fatalf("published in %q before odometry", r.Frame())
				}
			})
			r.expectTarget("odom", 10, 2)
			r.expectNear("the first waypoint", r.outputs[0].Position, r3.Vec{X: 10}, 0.01)
		})
	}
}

func TestWithoutOdometryTheFirstTargetsFrameIsFixed(t *testing.T) {
	for frame, first := range map[string]float64{"map": 0, "robot1/odom": 0, "": 0, "mocap": 0.5} {
		r := newRig(t, nil)
		r.send(0, Target, pose(frame, 0, 1, 2))
		r.runUntil(0.5)
		r.expectTarget(frame, 1, 2)
		if got := r.outputs[0].Time; got != at(first) {
			t.Errorf("in %q the first tick is at %v", frame, got)
		}
		r.expectWarnings()
	}
}

func TestTargetsThatWaitedForTheFrameAreNotTakenForNew(t *testing.T) {
	r := newRig(t, nil)
	r.every(0.1, 0, 0.4, func(s float64) { r.send(s, Target, pose("mocap", s-1e9, s, 0)) })
	r.runUntil(0.5)
	r.expectTarget("mocap", 0.4, 0)
}

func TestAFixedFrameThatMovesIsWarnedOf(t *testing.T) {
	r := newRig(t, nil)
	r.every(0.1, 0, 1, func(s float64) {
		r.send(s, TF, transform("odom", "camera", s, planar(s, 0, 0)))
		r.send(s, Target, pose("camera", s, 2, 0))
	})
	r.expectWarnings(`"camera", which moves in "odom"`)
}

func TestLateOdometryReplacesTheTargetsFrame(t *testing.T) {
	r := newRig(t, nil)
	r.send(0, TFStatic, transform("map", "odom", 0, planar(100, 0, 0)))
	see := func(s float64) { r.send(s, Target, pose("map", s, 101, 0)) }
	r.every(0.1, 0, 1, see)
	r.expectTarget("map", 101, 0)

	r.outputs = nil
	r.every(0.01, 1.01, 4, func(s float64) {
		r.send(s, Odom, odometry("odom", s, planar(0, 0, 0)))
		see(s)
	})
	r.expectTarget("odom", 1, 0)
	for _, output := range r.outputs {
		r.expectNear("the waypoint", output.Position, r3.Vec{X: 0.5}, 0.51)
	}
	r.expectWarnings(`changes from "map" to the odometry's "odom"`)
}

func TestAnEmptyFrameIsTheFixedOne(t *testing.T) {
	r := newRig(t, nil)
	r.send(0, Target, pose("", 0, 1, 2))
	r.send(0.1, Odom, odometry("/odom", 0.1, planar(0, 0, 0)))
	r.runUntil(0.2)
	r.expectTarget("odom", 1, 2)
	r.expectWarnings()
}

func TestIgnoredFramesDoNotMatter(t *testing.T) {
	r := newRig(t, nil)
	r.IgnoreFrames()
	for i, frame := range []string{"camera", "map", ""} {
		s := float64(i) / 10
		r.send(s, Target, pose(frame, s, s, 0))
		r.runUntil(s)
		r.expectTarget("camera", s, 0)
	}
}

func TestOdometryInAnotherFrame(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.Frame, c.Drive = "map", "holonomic" })
	report := func(s float64) {
		r.send(s, Odom, odometry("odom", s, planar(1, 0, 0)))
		r.send(s, Target, pose("map", s, 10, 3))
	}
	r.every(0.1, 0, 1.5, report)
	r.expectReason(`no transform from "odom" to "map"`)
	r.expectWarnings(`no transform from "odom" to "map"`)
	if bad := r.Stats().BadOdometry; bad != 16 {
		t.Errorf("%d dropped", bad)
	}

	// Localisation is slower than odometry, which must not wait for it.
	r.send(1.55, TF, transform("map", "odom", 1, planar(10, 0, math.Pi/2)))
	r.every(0.1, 1.6, 3, report)
	r.expectReason("")
	if command := r.last().Command.Linear; command.X < 0.1 || math.Abs(command.Y) > 1e-6 {
		t.Errorf("the robot is at (10, 1) and faces the target, but is sent %v", command)
	}

	r.every(0.1, 3.1, 8, report)
	r.expectReason("no longer published")
	r.expectNear("the command", r.last().Command.Linear, r3.Vec{}, 0)
}

func TestADriveNeedsTheRobotsHeading(t *testing.T) {
	r := newRig(t, withDrive)
	r.every(0.1, 0, 1, func(s float64) {
		r.send(s, Odom, odometry("odom", s, msgs.Pose{}))
		r.send(s, Target, pose("odom", s, 1, 0))
	})
	r.expectWarnings("orientation is zero")
	r.expectReason("no odometry")
}

func TestADriveNeverGuessesThatACameraIsFixed(t *testing.T) {
	r := newRig(t, withDrive)
	r.every(0.1, 0, 2, func(s float64) {
		r.send(s, Odom, odometry("", s, planar(0, 0, 0)))
		r.send(s, Target, pose("camera", s, 1, 0))
	})
	r.expectReason(`no fixed frame to bring "camera" into`)
	r.expectNear("the command", r.last().Command.Linear, r3.Vec{}, 0)
}
