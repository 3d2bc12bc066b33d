package bridge

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func TestEveryTargetType(t *testing.T) {
	h, p := header("/beacon", 0), planar(1, 0, 0)
	for _, m := range []msgs.Message{
		&msgs.PointStamped{Header: h, Point: p.Position},
		&msgs.PoseStamped{Header: h, Pose: p},
		&msgs.PoseWithCovarianceStamped{Header: h, Pose: p},
		&msgs.TransformStamped{Header: h, Child: "tag", Transform: p},
		&msgs.Odometry{Header: h, Pose: p},
	} {
		t.Run(m.Type().Name, func(t *testing.T) {
			r := newRig(t, inFrame("/map"))
			r.send(0, TFStatic, transform("map", "beacon", -100, planar(10, 20, math.Pi/2)))
			r.send(0, Target, m)
			r.runUntil(0)
			r.expectTarget("map", 10, 21)
		})
	}
}

func TestAStandingTargetSeenFromASpinningDrivingRobot(t *testing.T) {
	target := r3.Vec{X: 3, Y: -2}
	robot := func(s float64) (x, y, yaw float64) { return s, math.Sin(s), 3 * s }
	for name, c := range map[string]struct{ tfDelay, cameraDelay float64 }{
		"tf before the sample": {tfDelay: 0, cameraDelay: 0.107},
		"tf after the sample":  {tfDelay: 0.24, cameraDelay: 0.007},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, inFrame("odom"))
			r.send(0, TFStatic, transform("base", "camera", 0, planar(0.3, 0.1, -0.5)))
			r.every(0.02, 0, 10, func(s float64) {
				r.send(s, TF, transform("odom", "base", s-c.tfDelay, planar(robot(s-c.tfDelay))))
				if seen := s - c.cameraDelay; int(math.Round(s*50))%5 == 0 && seen > 0 {
					x, y, yaw := robot(seen)
					point := seenFrom(0.3, 0.1, -0.5, seenFrom(x, y, yaw, target))
					r.send(s, Target, &msgs.PointStamped{Header: header("camera", seen), Point: point})
				}
			})
			for _, output := range r.outputs {
				// What is left is the error of interpolating the robot's curve at 50 Hz.
				r.expectNear("the waypoint", output.Position, target, 3e-4)
				r.expectNear("its velocity", output.Velocity, r3.Vec{}, 5e-3)
			}
			if accepted := r.Stats().Accepted; accepted < 97 || r.last().State != controller.Tracking {
				t.Errorf("%d samples accepted, and %v", accepted, r.last().State)
			}
			r.expectWarnings()
		})
	}
}

func TestAMissingTransformIsCountedAndNamedOnce(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.every(0.1, 0, 3, func(s float64) { r.send(s, Target, pose("camera", s, 1, 0)) })
	r.expectReason(`no transform from "camera" to "odom"`)
	r.expectWarnings(`no transform from "camera" to "odom"`)
	r.expectRejected(controller.NoTransform, 21)
	r.Flush()
	r.expectRejected(controller.NoTransform, 31)
	if len(r.outputs) > 0 {
		t.Errorf("published %v", r.outputs[0])
	}

	r.send(3.1, TFStatic, transform("odom", "camera", 0, planar(1, 0, 0)))
	r.send(3.1, Target, pose("camera", 3.1, 1, 0))
	r.runUntil(3.1)
	r.expectTarget("odom", 2, 0)
	r.expectReason("")
	r.expectWarnings()
}

func TestALoneTargetWithoutATransformIsNamedToo(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.send(0, Target, pose("camera", 0, 1, 0))
	r.runUntil(5)
	r.expectReason(`no transform from "camera" to "odom"`)
}

func TestTargetsFromBeforeTfAreNoFault(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.send(0, Target, pose("camera", 0, 1, 0))
	r.every(0.1, 0.1, 2, func(s float64) {
		r.send(s, Target, pose("camera", s, 1, 0))
		r.send(s, TF, transform("odom", "camera", s, planar(1, 0, 0)))
	})
	r.expectTarget("odom", 2, 0)
	r.expectRejected(controller.NoTransform, 1)
	r.expectWarnings()
}

func TestAFloodWithLateTfStillGetsThrough(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.every(1e-4, 0, 1, func(s float64) {
		r.send(s, Target, pose("camera", s, 1, 0))
		if int(math.Round(s*1e4))%200 == 0 {
			r.send(s, TF, transform("odom", "camera", s-0.1, planar(1, 0, 0)))
		}
	})
	if stats := r.Stats(); cap(r.targets.held) > 2*maxHeld || stats.State != controller.Tracking || stats.SampleAge.Seconds() > 0.3 {
		t.Errorf("room for %d, %v, and the newest sample is %v old", cap(r.targets.held), stats.State, stats.SampleAge)
	}
}

func TestStampsThatTellNothingTakeTheNewestTransform(t *testing.T) {
	for name, c := range map[string]struct {
		policy string
		stamp  func(s float64) msgs.Header
	}{
		"zero":          {"auto", func(float64) msgs.Header { return msgs.Header{Frame: "camera"} }},
		"another clock": {"auto", func(s float64) msgs.Header { return header("camera", s-1e9) }},
		"whole seconds": {"auto", func(s float64) msgs.Header { return header("camera", math.Floor(s)) }},
		"not asked for": {"receive", func(s float64) msgs.Header { return header("camera", s-0.5) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, func(config *controller.Config) { config.Frame, config.Stamps = "odom", c.policy })
			see := func(s float64) { r.send(s, Target, &msgs.PoseStamped{Header: c.stamp(s), Pose: planar(9-s, 0, 0)}) }
			r.every(0.05, 0, 4.5, func(s float64) {
				r.send(s, TF, transform("odom", "camera", s, planar(s, 0, 0)))
				see(s)
			})
			r.expectTarget("odom", 9, 0)
			see(6)
			r.expectRejected(controller.NoTransform, 1)
			r.expectReason("no longer published")
		})
	}
}

// So it is when a simulation was recorded by the wall clock.
func TestWaitingForTfOnAnotherClockDoesNotRedateTargets(t *testing.T) {
	const shift = -1e9
	r := newRig(t, inFrame("odom"))
	r.every(0.05, 0, 4, func(s float64) {
		r.send(s, Target, pose("camera", s+shift, 1, 0))
		if int(math.Round(s*20))%4 == 0 {
			r.send(s, TF, transform("odom", "camera", s+shift, planar(s, 0, 0)))
		}
	})
	r.runUntil(4.1)
	r.expectRejected(controller.Repeated, 0)
	r.expectNear("the prediction", r.last().Predicted, r3.Vec{X: 1 + r.last().Time.Sub(at(0)).Seconds()}, 1e-4)
	r.expectWarnings("stamps are on another clock")
}

func TestATwistIsTurnedIntoTheFixedFrame(t *testing.T) {
	follow := func(t *testing.T, frameYaw func(s float64) float64) *rig {
		t.Helper()
		r := newRig(t, func(c *controller.Config) { c.Frame, c.Method, c.Derivative, c.AMax = "map", "ntt", "1", 0 })
		r.send(0, TF, transform("map", "field", -0.1, planar(0, 0, frameYaw(-0.1))))
		r.every(0.1, 0, 1, func(s float64) {
			r.send(s, TF, transform("map", "field", s, planar(0, 0, frameYaw(s))))
			// It stands, so only its twist can make the waypoint move on.
			m := odometry("field", s, planar(0, 0, math.Pi/4))
			m.Twist.Linear.X = 2
			r.send(s, Target, m)
		})
		return r
	}
	t.Run("still frame", func(t *testing.T) {
		r := follow(t, func(float64) float64 { return math.Pi / 4 })
		r.runUntil(1.045)
		r.expectNear("the prediction", r.last().Predicted, r3.Vec{Y: 2 * r.last().Time.Sub(at(1)).Seconds()}, 1e-9)
		r.expectWarnings()
	})
	t.Run("turning frame", func(t *testing.T) {
		r := follow(t, func(s float64) float64 { return s })
		r.expectRejected(controller.NoVelocity, 11)
		r.expectReason("method ntt needs the target's velocity")
		r.expectWarnings("method ntt needs the target's velocity")
	})
}

func TestTargetQuaternions(t *testing.T) {
	for name, c := range map[string]struct {
		orientation quat.Number
		yaw         float64
	}{
		"unit":     {msgs.Yaw(0.5), 1.5},
		"too long": {quat.Scale(7, msgs.Yaw(0.5)), 1.5},
		"zero":     {quat.Number{}, 0}, // no heading at all, rather than the frame's
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, func(c *controller.Config) { c.Frame, c.Heading = "map", "target" })
			r.send(0, TFStatic, transform("map", "beacon", 0, planar(1, 2, 1)))
			r.every(0.1, 0, 4, func(s float64) {
				r.send(s, Target, &msgs.PoseStamped{Header: header("beacon", s), Pose: msgs.Pose{Orientation: c.orientation}})
			})
			r.expectTarget("map", 1, 2)
			if yaw := r.last().Yaw; math.Abs(yaw-c.yaw) > 1e-3 {
				t.Errorf("the heading is %v, want %v", yaw, c.yaw)
			}
		})
	}
}

func TestPosesThatAreNotFiniteAreDropped(t *testing.T) {
	r := newRig(t, nil)
	for _, bad := range []msgs.Pose{planar(math.NaN(), 0, 0), planar(0, math.Inf(1), 0), planar(0, 0, math.NaN())} {
		r.send(0, Target, &msgs.PoseStamped{Header: header("map", 0), Pose: bad})
	}
	r.expectRejected(controller.NotFinite, 3)
	r.expectReason("not finite")
}

func TestATfFrameAsTheTarget(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.TargetFrame = "/tag" })
	r.send(0, TFStatic, transform("person", "tag", 0, planar(0, 1, 0)))
	r.every(0.1, 0.1, 3, func(s float64) {
		r.send(s, TF, transform("world", "person", s, planar(s, 0, 0)))
		r.send(s, TF, transform("world", "bystander", s+0.01, planar(0, 0, 0)))
		r.send(s, Target, pose("world", s, 100, 100))
	})
	r.expectTarget("world", 3, 1)
	r.expectNear("the velocity", r.last().Velocity, r3.Vec{X: 1}, 0.01)
	for reason := range r.Stats().Rejections() {
		t.Errorf("samples were rejected as %v", reason)
	}
	if accepted := r.Stats().Accepted; accepted != 30 {
		t.Errorf("%d samples, want one for each stamp", accepted)
	}
	r.runUntil(6)
	r.expectReason(`nothing new for the frame "/tag"`)
}

func TestAStaticTargetFrameIsNeverLost(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.Frame, c.TargetFrame = "map", "dock" })
	r.send(0, TFStatic, transform("map", "dock", -1e6, planar(2, 3, 0)))
	r.runUntil(10)
	r.expectTarget("map", 2, 3)
	r.expectReason("")
}

func TestAnUnknownTargetFrameIsNamed(t *testing.T) {
	for frame, want := range map[string]string{"map": `no transform from "tga" to "map"`, "": `no transform for the frame "tga"`} {
		r := newRig(t, func(c *controller.Config) { c.Frame, c.TargetFrame = frame, "tga" })
		r.send(0, TF, transform("map", "tag", 0, planar(2, 3, 0)))
		r.expectReason(want)
		r.Flush()
		r.expectWarnings(want)
	}
}

func TestAClockThatJumpsBackKeepsOnlyStaticTransforms(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.send(0, TFStatic, transform("base", "camera", 0, planar(1, 0, 0)))
	for _, y := range []float64{0, 7} {
		r.every(0.1, 0, 0.5, func(s float64) {
			r.send(s, Target, pose("camera", s, 1, 0))
			r.send(s, TF, transform("odom", "base", s, planar(0, y, 0)))
			r.runUntil(s)
			r.expectTarget("odom", 2, y)
		})
		r.send(0.55, Target, pose("camera", 0.55, 50, 50))
	}
	r.expectRejected(controller.NoTransform, 1)
}
