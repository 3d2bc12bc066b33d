// Package deploy_test tries each way of installing and launching wayahead, outside the checkout.
package deploy_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// An installation is a user's shell once wayahead is installed.
type installation struct {
	setup string // the commands that make ROS find the package
	dir   string // the working directory
}

// onPath is the package in the folder share, with the program in the folder bin.
func onPath(t *testing.T, share, bin string) installation {
	t.Helper()
	return installation{setup: "export ROS_PACKAGE_PATH='" + share + "' PATH='" + bin + "':$PATH", dir: t.TempDir()}
}

func checkout(t *testing.T) installation {
	t.Helper()
	return onPath(t, testenv.Root(), filepath.Dir(testenv.Binary(t)))
}

// start types a command into the shell.
func (in installation) start(t *testing.T, m *rostest.Master, command string) *rostest.Process {
	t.Helper()
	cmd := m.Command("bash", "-ec", in.setup+"\nexec "+command)
	cmd.Dir = in.dir
	return rostest.Start(t, cmd)
}

func (in installation) write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(in.dir, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// awaitNoLag waits for 50 waypoints in a row within 3 cm of the rospy circle, which a follower
// without prediction trails by 10 cm or more.
func awaitNoLag(waypoints *rostest.Inbox[msgs.PoseStamped]) {
	streak := 0
	waypoints.Await("waypoints on the target", func(waypoint msgs.PoseStamped) bool {
		sin, cos := math.Sincos(float64(waypoint.Header.Stamp) / 2e9)
		if streak++; !near(waypoint.Pose.Position, 2*cos, 2*sin, 0.03) {
			streak = 0
		}
		return streak == 50
	})
}

func near(position r3.Vec, x, y, tolerance float64) bool {
	return math.Hypot(position.X-x, position.Y-y) <= tolerance
}

// doesTheMainJob launches the installed package behind a late, moving target.
func doesTheMainJob(t *testing.T, in installation) {
	t.Helper()
	m := rostest.StartMaster(t)
	in.write(t, "my robot.yaml", "v_max: 2\n")
	m.Rospy("circle", "target:=/person")
	launch := in.start(t, m, "roslaunch wayahead follow.launch target:=/person settings:='my robot.yaml'")
	awaitNoLag(rostest.Listen[msgs.PoseStamped](m, "/waypoint"))
	launch.Interrupt()
	if output := launch.Output(); strings.Contains(output, "escalating") || strings.Contains(output, "process has died") {
		t.Error("the node did not end cleanly")
	}
}

func TestOneRobotFollowsAnotherInTwoNamespaces(t *testing.T) {
	m, in := rostest.StartMaster(t), checkout(t)
	in.write(t, "lap.csv", "x,y\n0,0\n1.5,0\n3,0\n")
	in.write(t, "robot.yaml", "drive: holonomic\nv_max: 1\nstandoff: 1\n")
	// One robot gets its namespace from the argument. The other gets it from a group, with a remap.
	in.write(t, "convoy.launch", `<launch>
	  <include file="$(find wayahead)/launch/path.launch">
	    <arg name="ns" value="leader"/> <arg name="file" value="lap.csv"/> <arg name="settings" value="robot.yaml"/>
	  </include>
	  <group ns="follower">
	    <remap from="cmd_vel" to="base/cmd_vel"/>
	    <include file="$(find wayahead)/launch/follow.launch">
	      <arg name="target" value="/leader/odom"/> <arg name="settings" value="robot.yaml"/>
	    </include>
	  </group>
	</launch>`)
	m.Rospy("robot", "__ns:=/leader")
	m.Rospy("robot", "__ns:=/follower", "cmd_vel:=base/cmd_vel")
	in.start(t, m, "roslaunch convoy.launch")

	for topic, x := range map[string]float64{"/leader/odom": 3, "/follower/odom": 2} {
		rostest.Listen[msgs.Odometry](m, topic).Await("the robot at rest at its goal", func(odom msgs.Odometry) bool {
			return near(odom.Pose.Position, x, 0, 0.1) && r3.Norm(odom.Twist.Linear) < 0.02
		})
	}
}

func TestReplayLaunchFollowsABagOnItsOwnClock(t *testing.T) {
	m, in := rostest.StartMaster(t), checkout(t)
	writer := m.Python(`
import math, sys, genpy, rosbag
from geometry_msgs.msg import PoseStamped
with rosbag.Bag(sys.argv[1], "w") as bag:
    for t in (100 + k / 10 for k in range(100)):
        pose = PoseStamped()
        pose.header.stamp, pose.header.frame_id = genpy.Time.from_sec(t), "odom"
        pose.pose.position.x, pose.pose.position.y = 2 * math.cos(t / 2), 2 * math.sin(t / 2)
        bag.write("/person", pose, genpy.Time.from_sec(t + 0.1))
`, filepath.Join(in.dir, "run.bag"))
	if writer.Wait() != 0 {
		t.Fatal("cannot write the bag")
	}
	in.start(t, m, "roslaunch wayahead replay.launch bag:=run.bag target:=/person loop:=true 'args:=--set v_max=2'")
	awaitNoLag(rostest.Listen[msgs.PoseStamped](m, "/replay/waypoint"))
}

func TestTheStandInSaysWhenTheProgramIsMissing(t *testing.T) {
	m, in := rostest.NewMaster(t, rostest.Loopback), installation{dir: t.TempDir()}
	standIn := in.start(t, m, "env PATH=/nowhere '"+testenv.Root("launch", "wayahead")+"'")
	if code := standIn.Wait(); code != 2 || !strings.Contains(standIn.Output(), "not on PATH") {
		t.Errorf("exit code %d", code)
	}
}

func TestShippedSettingsLoad(t *testing.T) {
	examples, _ := filepath.Glob("settings/*.yaml")
	if len(examples) == 0 {
		t.Fatal("found no examples")
	}
	for _, file := range append(examples, "debian/settings.yaml") {
		if _, err := (settings.Sources{File: file}).Load(); err != nil {
			t.Error(err)
		}
	}
}
