package bridge

import (
	"math"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func loop(seconds float64) *msgs.Path {
	path := &msgs.Path{Header: header("odom", seconds)}
	for i := range 41 {
		sin, cos := math.Sincos(math.Pi * float64(i) / 20)
		path.Poses = append(path.Poses, msgs.PoseStamped{Pose: planar(sin, 1-cos, 0)})
	}
	return path
}

func unstamped(path *msgs.Path) *msgs.Path {
	path.Header.Stamp = 0
	return path
}

func TestALatchedPathIsDrivenUnlessItHasBeen(t *testing.T) {
	for name, c := range map[string]struct {
		path   *msgs.Path
		robot  msgs.Pose
		driven bool
	}{
		"at its start":                {line("odom", -60, 4), planar(0, 0, 0), true},
		"on the way to its start":     {line("odom", -60, 4), planar(-1, 2, 0), true},
		"half way":                    {line("odom", -60, 4), planar(2, 0, 0), true},
		"at its end":                  {line("odom", -60, 4), planar(4.03, 0, 0), false},
		"at its end, with no stamp":   {unstamped(line("odom", 0, 4)), planar(4, 0, 0), false},
		"at its end, and sent afresh": {line("odom", 0, 4), planar(4, 0, 0), false},
		"pushed on from its end":      {line("odom", -60, 4), planar(6, 1, 0), false},
		"beyond the end of a new one": {line("odom", -0.1, 4), planar(6, 1, 0), true},
		"an old loop":                 {loop(-60), planar(0, 0, 0), false},
		"a loop too new to be done":   {loop(-1), planar(0, 0, 0), true},
	} {
		for _, drive := range []string{"none", "diff"} {
			t.Run(name+", drive "+drive, func(t *testing.T) {
				r := newRig(t, func(config *controller.Config) { config.Drive = drive })
				if c.path.Header.Stamp == at(0) {
					r.send(0, Odom, odometry("odom", 0, c.robot))
				}
				r.send(0, Path, c.path)
				r.every(0.1, 0.2, 2, func(s float64) { r.send(s, Odom, odometry("odom", s, c.robot)) })
				if r.send(2, Path, c.path); (r.Stats().Paths > 0) != c.driven {
					t.Fatalf("%d paths were followed: %s", r.Stats().Paths, r.Reason())
				}
				if !c.driven {
					r.expectReason("seems to have been driven")
					r.send(2, Path, &msgs.Path{})
					if r.send(2, Path, c.path); r.Stats().Paths != 1 {
						t.Errorf("it cannot be ordered again: %s", r.Reason())
					}
				}
			})
		}
	}
}

func TestALatchedPathNeedsNoOdometryWithoutADrive(t *testing.T) {
	r := newRig(t, nil)
	r.send(0, Path, line("odom", -60, 4))
	r.runUntil(0.6)
	if r.last().State != controller.Tracking {
		t.Error(r.Reason())
	}
}

func TestAPathsHeadingsReachTheController(t *testing.T) {
	r := newRig(t, inFrame("odom"))
	path := line("odom", 0, 1)
	path.Poses[10].Pose.Orientation = msgs.Yaw(2)
	r.send(0, Path, path)
	if first, last := r.route.points[0], r.route.points[10]; first.HasYaw || !last.HasYaw || math.Abs(last.Yaw-2) > 1e-9 {
		t.Errorf("%+v, %+v", first, last)
	}
}
