//go:build linux && !ros2

package node

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

func awaitStateTopic(states *rostest.Inbox[msgs.String], want string) {
	states.Await("the state "+want, func(state msgs.String) bool { return state.Data == want })
}

// awaitTeleop waits for a second in which only the joystick's commands come.
func awaitTeleop(commands *rostest.Inbox[msgs.Twist]) {
	streak := 0
	commands.Await("teleop alone", func(command msgs.Twist) bool {
		if streak++; command.Linear.Y != 0.25 {
			streak = 0
		}
		return streak == 20
	})
}

func joystick(m *rostest.Master, topic string) *rostest.Process {
	return m.Start("rostopic", "pub", "-r", "20", topic, "geometry_msgs/Twist", "{linear: {y: 0.25}}")
}

func TestTeleopHasTheBaseWhileThereIsNothingToFollow(t *testing.T) {
	t.Parallel()
	m, robot := chase(t)
	commands := rostest.Listen[msgs.Twist](m, "/cmd_vel")
	node := m.Wayahead(append(chasing, "_start_disabled:=true")...)
	node.Await("disabled")
	states := rostest.Listen[msgs.String](m, "/wayahead/state")
	awaitStateTopic(states, "stopped")
	teleop := joystick(m, "/cmd_vel")
	awaitTeleop(commands)
	teleop.Kill()

	m.Run("rosservice", "call", "/wayahead/enable", "true")
	awaitStateTopic(states, "tracking")
	m.Run("rosservice", "call", "/wayahead/enable", "false")
	awaitStandstill(t, robot)
	joystick(m, "/cmd_vel")
	awaitTeleop(commands)
	heard := len(commands.All())
	node.Interrupt()
	awaitTeleop(commands)
	if slices.Contains(commands.All()[heard:], msgs.Twist{}) {
		t.Error("its end interrupts teleop")
	}
}

func TestTopicToolsMuxSharesTheBase(t *testing.T) {
	t.Parallel()
	m, robot := chase(t)
	commands := rostest.Listen[msgs.Twist](m, "/cmd_vel")
	m.Start("/usr/lib/topic_tools/mux", "cmd_vel", "follower", "teleop", "__name:=mux")
	joystick(m, "/teleop")
	m.Wayahead(append(chasing, "cmd_vel:=follower")...)
	awaitDriving(t, robot)
	m.Run("rosservice", "call", "--wait", "/mux/select", "teleop")
	awaitTeleop(commands)
	m.Run("rosservice", "call", "/mux/select", "follower")
	commands.Await("following again", func(command msgs.Twist) bool { return command.Linear.Y != 0.25 && command != msgs.Twist{} })
}

func TestRateIsACeilingButAStopGoesAtOnce(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Roscpp("circle", "_rate:=200")
	m.Rospy("robot", "cmd_vel:=unused")
	r := startRig(t, m, append(chasing, "_rate:=2", "_cmd_vel_stamped:=true", "_odom_timeout:=60")...)
	commands := rostest.Listen[msgs.TwistStamped](m, "/cmd_vel")
	commands.Await("driving", func(command msgs.TwistStamped) bool { return command.Twist != msgs.Twist{} })
	r.awaitSamples(50)
	if sent := commands.Next(5); sent[4].Header.Stamp.Sub(sent[0].Header.Stamp) < 1990*time.Millisecond {
		t.Errorf("five commands in %v", sent[4].Header.Stamp.Sub(sent[0].Header.Stamp))
	}
	var disabled timing.Time
	driven, stops := len(commands.All()), func(c msgs.TwistStamped) bool { return c.Twist == msgs.Twist{} }
	must(t, r.onLoop(func() { r.loop.enable(false); disabled = timing.Now() }))
	commands.Await("a stop", stops)
	since := commands.All()[driven:]
	if stop := since[slices.IndexFunc(since, stops)]; stop.Header.Stamp > disabled {
		t.Errorf("the stop is sent %v late", stop.Header.Stamp.Sub(disabled))
	}
}

func awaitDiagnosis(reports *rostest.Inbox[msgs.DiagnosticArray], level uint8, words string) {
	reports.Await(words, func(report msgs.DiagnosticArray) bool {
		return report.Status[0].Level == level && strings.Contains(report.Status[0].Message, words)
	})
}

func TestADriveThatNobodyHearsIsNotOK(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	m.Rospy("robot", "cmd_vel:=base/cmd_vel")
	// Under the race detector a slow machine overruns the usual budget, which is a warning of its own.
	r := startRig(t, m, append([]string{"_budget:=1"}, chasing...)...)
	reports := rostest.Listen[msgs.DiagnosticArray](m, "/diagnostics")
	awaitDiagnosis(reports, msgs.DiagnosticWarn, "nobody subscribes to /cmd_vel")
	r.awaitLog("not moving: nobody subscribes")
	rostest.Listen[msgs.Twist](m, "/cmd_vel")
	awaitDiagnosis(reports, msgs.DiagnosticOK, "tracking")
}

// room has a laser see a round wall of a metre about the origin, where the robot stays, and a
// detector a person within it and then a nearer one.
const room = `
import math, rospy
from geometry_msgs.msg import Point, Pose, PoseArray
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
import sys
rospy.init_node(sys.argv[1])
scan, target = rospy.Publisher("scan", LaserScan, queue_size=1), rospy.Publisher("target", PoseArray, queue_size=1)
rate = rospy.Rate(20)
while not rospy.is_shutdown():
    now = rospy.Time.now()
    if sys.argv[1] == "laser":
        scan.publish(LaserScan(Header(0, now, "odom"), -math.pi, math.pi * 179 / 180, math.pi / 180, 0, 0, 0.1, 9, [1] * 360, []))
    else:
        people = [4, 0.5] if rospy.get_param("crowd", False) else [4]
        target.publish(PoseArray(Header(0, now, "odom"), [Pose(position=Point(x, 0, 0)) for x in people]))
    rate.sleep()
`

func TestScansAndAResetAreShownAndReplayed(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Rospy("robot", "cmd_vel:=unused")
	m.Python(room, "detector", "scan:=unused")
	options := optionsFor(t, m, "_drive:=holonomic", "_obstacles:=true", "_robot_radius:=0.2", "_scan/timeout:=2", "_odom_timeout:=60")
	options.Record = filepath.Join(t.TempDir(), "flight.bag")
	r := startRigWith(t, options)
	reports, markers := rostest.Listen[msgs.DiagnosticArray](m, "/diagnostics"), rostest.Listen[msgs.MarkerArray](m, "/wayahead/markers")
	awaitDiagnosis(reports, msgs.DiagnosticError, "no publisher on /scan")

	laser := m.Python(room, "laser", "target:=unused_too")
	markers.Await("the wall", func(array msgs.MarkerArray) bool {
		return slices.ContainsFunc(array.Markers, func(marker msgs.Marker) bool {
			return marker.Namespace == "obstacles" && len(marker.Points) > 50 && math.Abs(r3.Norm(marker.Points[0])-1) < 0.1
		})
	})
	awaitDiagnosis(reports, msgs.DiagnosticWarn, "blocked: ")
	m.Run("rosparam", "set", "crowd", "true")
	if r.awaitSamples(10); r.look().Output.Newest.X != 4 {
		t.Errorf("it has swapped to %v", r.look().Output.Newest)
	}
	requireText(t, m.Run("rosservice", "call", "/wayahead/reset"), "success: True")
	rostest.Eventually(t, "the nearer person", func() bool { return r.look().Output.Newest.X == 0.5 })

	laser.Kill()
	r.awaitState(controller.Stopped)
	awaitDiagnosis(reports, msgs.DiagnosticError, "scan")
	r.interrupt()
	must(t, r.ended())
	requireExactReplay(t, options.Record)
}

func TestThePlanAndMoversAreDrawn(t *testing.T) {
	mover := controller.Mover{Position: r3.Vec{X: 2}, Velocity: r3.Vec{Y: 1}, Radius: 0.3}
	drawn := viewMarkers(&controller.View{Plan: []r3.Vec{{}, {X: 1}}, Movers: []controller.Mover{mover}})
	if len(drawn) != 3 || drawn[0].Namespace != "plan" || drawn[1].Scale.X != 0.6 || drawn[1].ID == drawn[2].ID || drawn[2].Points[1] != (r3.Vec{X: 2, Y: 1}) {
		t.Errorf("%+v", drawn)
	}
}
