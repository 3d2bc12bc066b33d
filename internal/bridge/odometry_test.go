package bridge

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

func (r *rig) watchOdometry() *controller.Odometry {
	newest := new(controller.Odometry)
	r.Watch(nil, func(odometry controller.Odometry) { *newest = odometry })
	return newest
}

func TestOdometryOfARearCameraIsBroughtToTheBase(t *testing.T) {
	for _, c := range []struct{ child, base, setting string }{
		{"camera", "base_link", ""}, {"camera", "base_footprint", ""}, {"r1/camera", "r1/base_link", ""}, {"camera", "chassis", "chassis"},
	} {
		r := newRig(t, func(config *controller.Config) { config.Drive, config.BaseFrame = "diff", c.setting })
		got := r.watchOdometry()
		r.send(0, TFStatic, transform(c.base, c.child, 0, planar(-0.5, 0, math.Pi)))
		// The base is at (1, 2), heads north at 1 m/s and turns left at 2 rad/s.
		r.send(0, Odom, &msgs.Odometry{
			Header: header("odom", 0), Child: c.child, Pose: planar(1, 1.5, -math.Pi/2),
			Twist: msgs.Twist{Linear: r3.Vec{X: -1, Y: 1}, Angular: r3.Vec{Z: 2}},
		})
		r.expectNear("the position", got.Position, r3.Vec{X: 1, Y: 2}, 1e-9)
		r.expectNear("the velocity", got.Velocity, r3.Vec{Y: 1}, 1e-9)
		r.expectNear("yaw and its rate", r3.Vec{X: got.Yaw, Y: got.YawRate}, r3.Vec{X: math.Pi / 2, Y: 2}, 1e-9)
		if r.base != c.base {
			t.Errorf("the base is %q, want %q", r.base, c.base)
		}
	}
}

func TestAnotherRobotsBaseIsNotOurs(t *testing.T) {
	r := newRig(t, withDrive)
	got := r.watchOdometry()
	r.send(0, TF, transform("arena", "base_link", 0, planar(9, 9, 0)))
	r.send(0, TF, transform("arena", "base", 0, planar(1, 2, 0)))
	r.send(0, Odom, odometry("arena", 0, planar(1, 2, 0)))
	r.expectNear("the position", got.Position, r3.Vec{X: 1, Y: 2}, 0)
}

func TestABaseFrameThatTfLacksStopsTheRobot(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.Drive, c.BaseFrame = "diff", "chassis" })
	r.every(0.1, 0, 1.5, func(s float64) { r.send(s, Odom, odometry("odom", s, planar(0, 0, 0))) })
	r.expectReason(`no transform from "chassis" to "base"`)
	r.expectWarnings(`"chassis"`)
}

func TestAChoiceMadeBeforeTheBaseWasKnownIsMadeAgain(t *testing.T) {
	r := newRig(t, nil)
	r.showPoses(0, 0.2, r3.Vec{X: 1}, r3.Vec{X: -3})
	r.send(0.25, TFStatic, transform("base_link", "base", 0, planar(0, 0, math.Pi)))
	r.showPoses(0.3, 1, r3.Vec{X: 1}, r3.Vec{X: -3})
	r.expectTarget("odom", -3, 0)
}

// circling is odometry that starts westwards at 1 m/s and turns left, with the twist that a sender makes of that.
func circling(s float64, send func(world r3.Vec) msgs.Twist) (*msgs.Odometry, r3.Vec) {
	const turnRate = 0.3
	sin, cos := math.Sincos(math.Pi + turnRate*s)
	m, velocity := odometry("odom", s, planar(sin/turnRate, -cos/turnRate, math.Pi+turnRate*s)), r3.Vec{X: cos, Y: sin}
	m.Twist = send(velocity)
	return m, velocity
}

func TestATwistIsCheckedAgainstThePoses(t *testing.T) {
	for name, c := range map[string]struct {
		send     func(world r3.Vec) msgs.Twist
		warnings []string
	}{
		"as defined": {func(r3.Vec) msgs.Twist { return msgs.Twist{Linear: r3.Vec{X: 1}, Angular: r3.Vec{Z: 0.3}} }, nil},
		"p3d":        {func(v r3.Vec) msgs.Twist { return msgs.Twist{Linear: v, Angular: r3.Vec{Z: 0.3}} }, []string{"only in the header's frame"}},
		"VINS":       {func(v r3.Vec) msgs.Twist { return msgs.Twist{Linear: v} }, []string{"only in the header's frame"}},
		"none":       {func(r3.Vec) msgs.Twist { return msgs.Twist{} }, []string{"taken from the poses"}},
	} {
		for _, role := range []Role{Odom, Target} {
			t.Run(name+" on "+role.String(), func(t *testing.T) {
				r := newRig(t, nil)
				var got controller.Odometry
				r.Watch(func(s controller.Sample, _ controller.Rejection) { got.Velocity, got.YawRate = s.Velocity, 0.3 },
					func(o controller.Odometry) { got = o })
				r.every(0.02, 0, 30, func(s float64) {
					m, velocity := circling(s, c.send)
					if r.send(s, role, m); s > 0.35 {
						r.expectNear("velocity and turn rate", r3.Add(got.Velocity, r3.Vec{Z: got.YawRate}), r3.Add(velocity, r3.Vec{Z: 0.3}), 0.06)
					}
				})
				r.expectWarnings(c.warnings...)
			})
		}
	}
}

func TestNoiseAndJumpsDoNotDiscreditATwist(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		noise, period := []float64{0, 0.02, 0.2}[seed%3], []float64{0.01, 0.1}[seed%2]
		var judge twistJudge
		truth := tf.Transform{Rotation: msgs.Yaw(6 * random.Float64())}
		for s := 0.0; s < 120; s += period {
			twist := msgs.Twist{Linear: r3.Vec{X: max(0, -math.Sin(s/5))}} // It stands at first.
			truth.Translation = truth.Apply(r3.Scale(period, twist.Linear))
			if random.Float64() < period/5 {
				truth.Translation = r3.Add(truth.Translation, r3.Vec{X: 0.2 * random.NormFloat64(), Y: 0.2 * random.NormFloat64()})
			}
			seen := truth
			seen.Translation = r3.Add(seen.Translation, r3.Vec{X: noise * random.NormFloat64(), Y: noise * random.NormFloat64()})
			if judge.read(at(s), seen, twist); judge.reading != inChildFrame {
				t.Errorf("seed %d: reading %d at %.1f s", seed, judge.reading, s)
				break
			}
		}
	}
}

func TestOdometryThatArrivesIsNotCalledMissing(t *testing.T) {
	r := newRig(t, withDrive)
	r.every(0.1, 0, 1, func(s float64) { r.send(s, Odom, odometry("odom", s-1, planar(0, 0, 0))) })
	r.expectReason("the base's clock is behind ours")
	r.every(0.1, 1.1, 2, func(s float64) { r.send(s, Odom, odometry("odom", 1.1, planar(0, 0, 0))) })
	r.expectReason("its stamp stands still")
	r.send(3, Target, pose("odom", 3, 1, 0))
	r.expectReason("no odometry: drive diff")
}

func TestATargetFrameInAMapThatAMCLPostDates(t *testing.T) {
	for _, lead := range []float64{0.1, 0.25, 1} {
		r := newRig(t, func(c *controller.Config) { c.Frame, c.TargetFrame = "odom", "dock" })
		r.send(0, TFStatic, transform("map", "dock", 0, planar(3, 2, 0)))
		r.every(0.1, 0, 3, func(s float64) { r.send(s, TF, transform("map", "odom", s+lead, planar(1, 0, 0))) })
		r.expectTarget("odom", 2, 2)
		r.expectReason("")
		r.expectRejected(controller.Future, 0)
	}
}
