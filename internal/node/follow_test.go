//go:build linux && !ros2

package node

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// Holding the newest sample of this target is 15 cm behind it.
func TestFollowsALateTargetWithoutLag(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	for name, start := range map[string]func(string, ...string) *rostest.Process{"rospy": m.Rospy, "roscpp": m.Roscpp} {
		start("circle", "__ns:="+name, "_rate:=10", "_delay:=0.1")
		subscriber := start("echo", "__ns:="+name)
		m.Wayahead("__ns:="+name, "_v_max:=2")
		waypoints := rostest.Listen[msgs.PoseStamped](m, name+"/waypoint")
		subscriber.Await("pose ")

		var lags []float64
		for _, waypoint := range waypoints.Next(400) {
			lags = append(lags, lag(waypoint))
		}
		t.Logf("median error behind %s: %.1f mm", name, 1000*median(lags))
		if median(lags) > 0.03 {
			t.Error("that is over 3 cm")
		}
		requireSmooth(t, waypoints.All(), 2)
	}
}

func TestTakesEveryTypeOfTarget(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	const position = "{x: 3, y: 4}"
	const pose = "{position: " + position + ", orientation: {w: 1}}"
	for kind, fields := range map[string]string{
		"geometry_msgs/PointStamped":              "point: " + position,
		"geometry_msgs/PoseStamped":               "pose: " + pose,
		"geometry_msgs/PoseWithCovarianceStamped": "pose: {pose: " + pose + "}",
		"geometry_msgs/TransformStamped":          "transform: {translation: " + position + ", rotation: {w: 1}}",
		"nav_msgs/Odometry":                       "pose: {pose: " + pose + "}",
	} {
		node := m.Wayahead("__ns:=" + kind)
		publisher := m.Start("rostopic", "pub", "-r", "10", kind+"/target", kind, "{header: {frame_id: map}, "+fields+"}")
		rostest.Listen[msgs.PoseStamped](m, kind+"/waypoint").Await(kind, func(w msgs.PoseStamped) bool {
			return w.Header.Frame == "map" && r3.Norm(r3.Sub(w.Pose.Position, r3.Vec{X: 3, Y: 4})) < 1e-6
		})
		publisher.Kill()
		node.Kill()
	}
}

func TestOneRobotFollowsAnother(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	m.Rospy("circle", "__ns:=first")
	for namespace, target := range map[string]string{"first": "target", "second": "/first/odom"} {
		m.Rospy("robot", "__ns:="+namespace)
		m.Wayahead("__ns:="+namespace, "target:="+target, "_drive:=holonomic", "_v_max:=2")
	}
	rostest.Listen[msgs.Odometry](m, "/second/odom").Await("the second robot on the first's target", func(o msgs.Odometry) bool {
		return lag(msgs.PoseStamped{Header: o.Header, Pose: o.Pose}) < 0.2
	})
}

func TestTargetAndOdometryMayBeOneTopic(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Rospy("robot")
	r := startRig(t, m, "target:=odom", "_drive:=holonomic")
	r.awaitSamples(100)
	if info := m.Run("rosnode", "info", "/wayahead"); strings.Count(info, "topic: /odom") != 1 {
		t.Errorf("want one connection to /odom:\n%s", info)
	}
	r.awaitState(controller.Tracking)
}

func TestCommandsMayBeStamped(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	m.Rospy("robot", "cmd_vel:=unused")
	node := m.Wayahead("_drive:=diff", "_cmd_vel_stamped:=true")
	commands := rostest.Listen[msgs.TwistStamped](m, "/cmd_vel")
	commands.Await("a command to move", func(c msgs.TwistStamped) bool { return c.Twist != msgs.Twist{} && c.Header.Stamp > 0 })
	stopped := timing.Now()
	node.Interrupt()
	commands.Await("a stamped stop", func(c msgs.TwistStamped) bool { return c.Twist == msgs.Twist{} && c.Header.Stamp > stopped })
}

func (r *rig) awaitArrival(end r3.Vec) {
	r.t.Helper()
	r.awaitState(controller.Arrived)
	if at := r.look().Output.Position; r3.Norm(r3.Sub(at, end)) > 0.06 {
		r.t.Errorf("arrived at %v, not %v", at, end)
	}
}

func TestDrivesAPathFromItsTopic(t *testing.T) {
	m := rostest.StartMaster(t)
	robot := m.Rospy("robot")
	r := startRig(t, m, "_drive:=holonomic", "_v_max:=1")
	end := r3.Vec{X: 0.5, Y: 0.5}
	m.Advertise("/path", msgs.PathType).Publish(msgs.Encode(&msgs.Path{
		Header: msgs.Header{Frame: "odom"},
		Poses:  []msgs.PoseStamped{*poseAt(0, r3.Vec{}), *poseAt(0, r3.Vec{X: 0.5}), *poseAt(0, end)},
	}))
	r.awaitArrival(end)
	awaitStandstill(t, robot)
}

func TestDrivesAPathFromAFile(t *testing.T) {
	m := rostest.StartMaster(t)
	file := filepath.Join(t.TempDir(), "path.csv")
	must(t, os.WriteFile(file, []byte("x,y\n0,0\n0,0.5\n-0.5,0.5\n"), 0o600))
	r := startRig(t, m, "_drive:=holonomic", "_v_max:=1", "_path/file:="+file)
	m.Rospy("robot")
	r.awaitArrival(r3.Vec{X: -0.5, Y: 0.5})
}
