package bridge

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// obey reports, in odom, a robot that is wherever the waypoint is.
func (r *rig) obey(seconds float64) {
	r.runUntil(seconds - 1e-9)
	robot := planar(0, 0, 0)
	if len(r.outputs) > 0 && r.Frame() == "odom" {
		robot.Position = r.last().Position
	}
	r.send(seconds, Odom, odometry("odom", seconds, robot))
}

func (r *rig) expectArrival(x, y float64) {
	r.t.Helper()
	r.expectNear("the waypoint", r.last().Position, r3.Vec{X: x, Y: y}, r.Config().Path.Tolerance)
	if state := r.last().State; state != controller.Arrived {
		r.t.Errorf("the state is %v", state)
	}
}

func TestAPathInMapWithOdometryInOdom(t *testing.T) {
	for name, pathFirst := range map[string]bool{"latched before all else": true, "sent later": false} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, nil)
			if pathFirst {
				r.send(0, Path, line("map", -600, 2))
			}
			r.every(0.02, 0, 12, func(s float64) {
				r.obey(s)
				if s >= 2 {
					r.send(s, TF, transform("map", "odom", s, planar(0, 0, math.Pi/2)))
				}
				if s == 3 && !pathFirst {
					r.send(s, Path, line("/map", s, 2))
				}
			})
			r.expectArrival(0, -2)
		})
	}
}

func TestAPathInMapMovesWithTheLocalisation(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.VMax = 0.5 })
	r.send(0, Odom, odometry("odom", 0, planar(0, 0, 0)))
	r.send(0, Path, line("map", 0, 3))
	r.every(0.02, 0.02, 12, func(s float64) {
		r.obey(s)
		r.send(s, TF, transform("map", "odom", s, planar(0, min(s, 4)/10, 0)))
	})
	r.expectArrival(3, -0.4)
	if paths := r.Stats().Paths; paths != 1 {
		t.Errorf("followed as %d paths", paths)
	}
}

func TestAPathInTheRobotsFrameLiesWhereTheRobotWas(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.send(0, TF, transform("odom", "base", 0, planar(0, 0, 0)))
	r.send(0.4, Path, line("base", 0.25, 2))
	r.send(0.5, TF, transform("odom", "base", 0.5, planar(0, 0, math.Pi/2)))
	r.runUntil(10)
	r.expectArrival(math.Sqrt2, math.Sqrt2)
}

func TestAPathWithoutAFrameTakesThatOfItsPoses(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	r.send(0, TFStatic, transform("odom", "site", 0, planar(0, 5, 0)))
	path := line("", 0, 2)
	path.Poses[0].Header.Frame = "site"
	r.send(0, Path, path)
	r.runUntil(10)
	r.expectArrival(2, 5)
}

func TestANewPlanEndsTheOldOneEvenIfItIsOfNoUse(t *testing.T) {
	for name, c := range map[string]struct {
		path     *msgs.Path
		warnings []string
	}{
		"empty":        {&msgs.Path{Header: header("elsewhere", 1)}, nil},
		"no transform": {line("elsewhere", 1, 2), []string{`no transform from "elsewhere" to "odom"`}},
		"not finite":   {line("odom", 1, math.Inf(1)), []string{"dropped a path"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, inFrame("odom"))
			r.send(0, Path, line("odom", 0, 1000))
			r.send(1, Path, c.path)
			if r.last().Velocity.X < 1 {
				t.Fatalf("the first path is followed at %v", r.last().Velocity)
			}
			r.runUntil(6)
			r.expectNear("the velocity", r.last().Velocity, r3.Vec{}, 0)
			r.expectWarnings(c.warnings...)
		})
	}
}

func TestAPathFromAFileOutlastsAChangeOfFrame(t *testing.T) {
	r := newRig(t, nil)
	r.send(0, Path, line("map", 0, 50))
	if err := r.Follow([]controller.PathPoint{{}, {Position: r3.Vec{Y: 1}}}, at(0)); err != nil {
		t.Fatal(err)
	}
	r.every(0.02, 0, 6, r.obey)
	r.expectArrival(0, 1)
}
