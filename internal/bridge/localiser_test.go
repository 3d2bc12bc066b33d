package bridge

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func standoff(c *controller.Config) { c.Standoff = 1 }

// drifted is the odometry of wheels that began elsewhere, and count 5% too much.
func drifted(pose msgs.Pose) msgs.Pose {
	position := complex(pose.Position.X, pose.Position.Y)*cmplx.Rect(1.05, 0.5) - 0.8 + 0.4i
	return planar(real(position), imag(position), 2*math.Atan2(pose.Orientation.Kmag, pose.Orientation.Real)+0.5)
}

func TestTheRobotIsWhereTfSaysAlthoughTheWheelsHaveDrifted(t *testing.T) {
	box := walls(1.4-0.5i, 1.4+0.2i, 1.8+0.2i, 1.8-0.5i, 1.4-0.5i)
	s := newScene(t, &byTheBook, slices.Concat(office, box), nil)
	s.wheels = drifted
	s.drive(3)
	s.run(12)
	s.expectState(controller.Arrived)
	s.expectNear("the robot", r3.Vec{X: real(s.position), Y: imag(s.position)}, r3.Vec{X: 3}, 0.1)
	s.expectFinding("odometry/filtered")

	s = newScene(t, nil, nil, standoff)
	s.wheels, s.person = drifted, func(float64) complex128 { return 2.5 }
	s.run(6)
	s.expectNear("the robot", r3.Vec{X: real(s.position), Y: imag(s.position)}, r3.Vec{X: 1.5}, 0.1)
}

func TestOdometryBridgesTheTimeSinceASlowFiltersTransform(t *testing.T) {
	truth := func(s float64) msgs.Pose { return planar(math.Sin(s), 1-math.Cos(s), s) }
	for name, c := range map[string]struct {
		wheels         func(msgs.Pose) msgs.Pose
		lag, tolerance float64
		warnings       []string
	}{
		"that agrees":    {func(pose msgs.Pose) msgs.Pose { return pose }, 0.15, 0, nil},
		"at the axle":    {func(pose msgs.Pose) msgs.Pose { pose.Position.Z = 0.15; return pose }, 0.15, 0.151, nil},
		"that lags":      {drifted, 0.15, 0.02, []string{"odom and tf disagree"}},
		"stamped ahead":  {drifted, -0.15, 0.02, []string{"odom and tf disagree"}},
		"on other clock": {drifted, 7200, 0.13, []string{"odom and tf disagree"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, withDrive)
			got := r.watchOdometry()
			r.every(0.02, 0, 3, func(s float64) {
				m := odometry("odom", s, c.wheels(truth(s)))
				m.Twist = msgs.Twist{Linear: r3.Vec{X: 1}, Angular: r3.Vec{Z: 1}}
				if r.send(s, Odom, m); s > 0.3 {
					r.expectNear("the position", got.Position, truth(s).Position, c.tolerance)
					r.expectNear("the velocity", got.Velocity, r3.Vec{X: math.Cos(s), Y: math.Sin(s)}, c.tolerance+1e-9)
				}
				if int(math.Round(50*s))%5 == 0 {
					r.send(s, TF, transform("odom", "base", s-c.lag, truth(s-math.Mod(c.lag, 3600))))
				}
			})
			r.expectWarnings(c.warnings...)
		})
	}
}

func TestATransformThatStandsStillWhileTheRobotMovesStopsIt(t *testing.T) {
	for _, role := range []Role{TF, TFStatic} {
		r := newRig(t, withDrive)
		drive := func(from, to float64, x func(float64) float64) {
			r.every(0.05, from, to, func(s float64) {
				r.send(s, role, transform("odom", "base", s, planar(0, 0, 0)))
				r.send(s, Odom, odometry("odom", s, planar(x(s), 0, 0)))
				r.send(s, Target, pose("odom", s, 9, 0))
			})
		}
		drive(0, 1, func(s float64) float64 { return 5 * math.Floor(2*s) }) // A reset of the odometry is no motion.
		r.expectReason("")
		drive(1.05, 3, func(s float64) float64 { return 10 + 0.5*(s-1) })
		r.expectReason(`tf has "base" standing still`)
	}
}
