//go:build linux

package node

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

// These tests run the program beside testdata/field.py, in whichever ROS the build speaks.

// A field is a graph with one of the script's scenes in it.
type field struct {
	fieldGraph
	t      *testing.T
	script *rostest.Process
	orders string
}

// fieldState is a line of the script's.
type fieldState struct {
	X, Y, Speed, Seconds, Gap, Yaw float64
	Commands                       int
	Waypoints                      map[string][2]float64
	Obstacles, People              [][2]float64
}

func startField(t *testing.T, scene string) *field {
	t.Helper()
	t.Parallel()
	f := &field{fieldGraph: newFieldGraph(t), t: t, orders: t.TempDir()}
	f.script = f.python(testenv.Root("internal", "node", "testdata", "field.py"), scene, f.orders)
	f.script.Await(`"Seconds"`)
	return f
}

// start runs a command of wayahead's. Arguments of the form from:=to are remappings.
func (f *field) start(command string, arguments ...string) *rostest.Process {
	f.t.Helper()
	flags, remaps := []string{command}, []string{}
	for _, argument := range arguments {
		switch {
		case strings.Contains(argument, ":="):
			remaps = append(remaps, argument)
		case strings.HasPrefix(argument, "--"):
			flags = append(flags, argument)
		default:
			flags = append(flags, "--set", argument)
		}
	}
	return f.wayahead(flags, remaps)
}

func (f *field) order(what string) {
	f.t.Helper()
	if err := os.WriteFile(filepath.Join(f.orders, what), nil, 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func (f *field) await(what string, holds func(fieldState) bool) (state fieldState) {
	f.t.Helper()
	rostest.Eventually(f.t, what, func() bool {
		if !f.script.Running() {
			f.t.Fatal("the script has ended")
		}
		for _, line := range slices.Backward(strings.Split(f.script.Output(), "\n")) {
			if state = (fieldState{}); json.Unmarshal([]byte(line), &state) == nil {
				return holds(state)
			}
		}
		return false
	})
	return state
}

func (f *field) after(seconds float64) fieldState {
	f.t.Helper()
	from := f.await("a state", func(fieldState) bool { return true }).Seconds
	return f.await("time to pass", func(s fieldState) bool { return s.Seconds > from+seconds })
}

func (f *field) awaitWaypoint(namespace string, x, y float64) {
	f.t.Helper()
	f.await("the waypoint in "+namespace, func(s fieldState) bool {
		return math.Hypot(s.Waypoints[namespace][0]-x, s.Waypoints[namespace][1]-y) < 0.01
	})
}

func TestFollowsOneOfEveryKindOfList(t *testing.T) {
	f := startField(t, "lists")
	for namespace, id := range map[string]string{"poses": "", "marker": "", "markers": "people/3", "boxes": "", "depthai": "3", "tags": "13"} {
		if namespace == "tags" && fieldIsROS2 {
			continue // There apriltag_ros sends its poses on tf.
		}
		node := f.start("run", "__ns:=/"+namespace, "odom:=/odom", "v_max=5", "a_max=20", "target_id='"+id+"'")
		if id == "" {
			f.awaitWaypoint(namespace, 2, 1)
		} else {
			f.awaitWaypoint(namespace, 4, 0)
		}
		node.Interrupt()
	}
}

func TestFollowsWestwardsOnTheOdometryOfARearCamera(t *testing.T) {
	f := startField(t, "rear_camera")
	node := f.start("run", "drive=diff", "standoff=1", "v_max=1", "target_braking=0")
	node.Await("fits its poses only in the header's frame")
	if s := f.await("3 m of driving", func(s fieldState) bool { return math.Abs(s.X) > 3 }); s.X > 0 || math.Abs(s.Gap-1) > 0.25 {
		t.Errorf("the robot is at (%.2f, %.2f), %.2f m from the target", s.X, s.Y, s.Gap)
	}
	if count := strings.Count(node.Output(), "the twist on"); count != 1 {
		t.Errorf("%d warnings of the twist", count)
	}
}

func TestFollowsAFrameInAMapThatIsPostDated(t *testing.T) {
	f := startField(t, "amcl")
	f.start("run", "__ns:=/dock", "odom:=/odom", "target_frame=dock", "frame=odom", "v_max=5")
	f.awaitWaypoint("dock", 2, 2)
}

func TestSaysThatTheBasesClockIsBehind(t *testing.T) {
	f := startField(t, "late_clock")
	f.start("run", "drive=diff").Await("the base's clock is behind ours")
	doctor := f.start("doctor", "--listen=2s")
	doctor.Await("/odom is stamped 1.0")
	if code := doctor.Wait(); code != 1 {
		t.Errorf("exit code %d", code)
	}
}

func TestARestartDoesNotDriveAFinishedLatchedPathAgain(t *testing.T) {
	f := startField(t, "latched_path")
	first := f.start("run", "drive=diff")
	first.Await("arrived")
	first.Interrupt()
	before := f.await("the end of the path", func(s fieldState) bool { return s.X > 0.9 && s.Speed == 0 })
	f.start("run", "drive=diff").Await("seems to have been driven")
	if now := f.after(0.5); now.X != before.X || now.Y != before.Y {
		t.Errorf("the robot has moved from %+v to %+v", before, now)
	}
}

func TestADronesSetpointStaysOnItsLeash(t *testing.T) {
	f := startField(t, "drone")
	f.start("run", "--config="+testenv.Root("deploy", "settings", "drone-mavros.yaml"),
		"target:=/person", "odom:=/mavros/local_position/odom", "waypoint:=/mavros/setpoint_position/local").Await("no odometry")
	if s := f.after(0.5); s.Commands != 0 {
		t.Fatalf("%d setpoints before any odometry", s.Commands)
	}
	f.order("odometry")
	f.await("the setpoint to reach the end of its leash", func(s fieldState) bool { return s.Gap > 2 })
	f.order("pilot")
	// The drone flies on at 2 m/s while its odometry and the setpoint are on their way.
	const leash, onTheWay = 3, 1
	before := f.await("the target to be lost", func(s fieldState) bool { return s.X < -4 })
	s := f.await("the pilot to fly off", func(s fieldState) bool { return s.X < -10 })
	if s.Gap > leash+onTheWay || s.Commands == before.Commands {
		t.Errorf("%d more setpoints, and one %.1f m from the drone", s.Commands-before.Commands, s.Gap)
	}
	if math.Cos(s.Yaw) > -0.95 {
		t.Errorf("the drone heads west, and its setpoint has a yaw of %.2f", s.Yaw)
	}
}

func TestSeesWithALaserAndACameraAndStopsWithoutEither(t *testing.T) {
	f := startField(t, "sensors")
	f.mergeScans()
	node := f.start("run", "drive=diff", "obstacles=true", "zones.robot_radius=0.2", "v_max=0.1")
	onPost := func(point [2]float64) bool { return math.Hypot(point[0], point[1]-2) < 0.35 }
	onKerb := func(point [2]float64) bool { return math.Abs(point[0]-1.5) < 0.1 }
	s := f.await("the post and the kerb", func(s fieldState) bool {
		return slices.ContainsFunc(s.Obstacles, onPost) && slices.ContainsFunc(s.Obstacles, onKerb)
	})
	if others := slices.DeleteFunc(slices.DeleteFunc(s.Obstacles, onPost), onKerb); len(others) > 0 {
		t.Errorf("there is nothing at %v", others)
	}
	f.order("target")
	f.await("the robot to drive", func(s fieldState) bool { return s.Speed > 0.05 })
	f.order("unplug")
	node.Await(`no usable scan from the sensor "camera"`)
	if s := f.after(0.2); s.Speed != 0 || s.X > 0.7 {
		t.Errorf("the robot is at %.2f m, at %.2f m/s", s.X, s.Speed)
	}
}

func TestFollowsByLaserWhoeverWalksOrIsSelected(t *testing.T) {
	f := startField(t, "legs")
	f.start("run", "drive=diff", "target_from=scan", "standoff=1", "zones.robot_radius=0.2").Await("waiting for someone to take a step")
	first := func(s fieldState, x, y float64) bool {
		return len(s.People) > 0 && math.Hypot(s.People[0][0]-x, s.People[0][1]-y) < 0.15
	}
	f.order("walk")
	f.await("the robot to follow the walker", func(s fieldState) bool { return s.X > 1 && first(s, 2.5, 0) })
	f.order("select")
	f.await("the robot to go to the other", func(s fieldState) bool { return s.Y > 0.3 && first(s, 1, 2) && len(s.People) == 2 })
}

func TestTheDoctorsCommandLineFollows(t *testing.T) {
	f := startField(t, "unknown_names")
	doctor := f.start("doctor")
	code, report := doctor.Wait(), strings.Join(strings.Fields(doctor.Output()), " ")
	t.Log("\n" + doctor.Output())
	for _, want := range []string{
		"* /detector/people geometry_msgs/PoseArray", `in "camera", up to 2 at a time`, "/goal geometry_msgs/PointStamped", "* /base/odom",
		"heard by /field", "odom holds base_link, camera", "What is wrong none",
	} {
		if !strings.Contains(report, want) || code != 0 {
			t.Errorf("exit code %d; want 0, and %q", code, want)
		}
	}
	if s := f.after(0); s.Commands != 0 {
		t.Errorf("the doctor sent %d commands", s.Commands)
	}
	_, line, _ := strings.Cut(doctor.Output(), "wayahead run ")
	line, _, _ = strings.Cut(line, "\n")
	f.wayahead(append([]string{"run"}, strings.Fields(line)...), nil)
	f.await("the robot to stand a metre from the person", func(s fieldState) bool { return math.Abs(s.X-1.5) < 0.15 && math.Abs(s.Speed) < 0.01 })
}
