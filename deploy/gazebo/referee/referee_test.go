package main

import (
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/testenv"
)

func TestRobotInGazebo(t *testing.T) {
	testenv.Need(t, "bash", "ip", "unshare")
	if os.Geteuid() != 0 {
		testenv.Missing(t, "Gazebo's root file system and namespaces need root")
	}
	// A test does not download gigabytes unasked.
	if exec.Command(testenv.Root("deploy", "gazebo", "setup"), "--check").Run() != nil {
		testenv.Missing(t, "Gazebo is not set up: run deploy/gazebo/setup")
	}
	t.Log("\n" + testenv.Run(t, exec.Command(testenv.Root("deploy", "gazebo", "run"))))
}

// Debian has no gazebo_ros, so a package of that name only notes the arguments that it is given.
func TestLaunchFileHandsOverTheWorldAndTheSettings(t *testing.T) {
	testenv.Need(t, "roslaunch")
	standIn := filepath.Join(t.TempDir(), "gazebo_ros")
	if err := os.CopyFS(standIn, fstest.MapFS{
		"package.xml": {Data: []byte(`<package><name>gazebo_ros</name></package>`)},
		"launch/empty_world.launch": {Data: []byte(`<launch><arg name="world_name"/><arg name="gui"/>
			<param name="world" textfile="$(arg world_name)"/><param name="gui" value="$(arg gui)"/></launch>`)},
	}); err != nil {
		t.Fatal(err)
	}
	for want, arguments := range map[string][]string{
		"libgazebo_ros_diff_drive.so":         {"--dump-params"},
		"/gui: false":                         {"--dump-params"},
		testenv.Root("launch", "gazebo.yaml"): {"--args", "/wayahead"},
	} {
		cmd := exec.Command("roslaunch", append(arguments, "wayahead", "gazebo.launch", "gui:=false")...)
		cmd.Env = append(os.Environ(), "ROS_HOME="+t.TempDir(), "ROS_IP=127.0.0.1", "ROS_PACKAGE_PATH="+testenv.Root()+":"+standIn,
			"PATH="+filepath.Dir(testenv.Binary(t))+":"+os.Getenv("PATH"))
		if got := testenv.Run(t, cmd); !strings.Contains(got, want) {
			t.Errorf("roslaunch %s printed\n%s\nwant %q in it", arguments, got, want)
		}
	}
}

func TestCrossTrackSeesOffsetsAndShortcuts(t *testing.T) {
	eight := figureOfEight(moment{robot: r3.Vec{X: 5, Y: 1}, heading: r3.Vec{Y: 1}})
	if start := r3.Unit(r3.Sub(eight[1], eight[0])); start.Y < 0.999 {
		t.Errorf("the figure starts along %v, and not straight ahead", start)
	}
	drive := func(points []r3.Vec, offset r3.Vec) (worst, left float64) {
		moments := make([]moment, len(points))
		for i, point := range points {
			moments[i].robot = r3.Add(point, offset)
		}
		return crossTrack(eight, moments)
	}
	if worst, left := drive(eight, r3.Vec{}); worst > 1e-9 || left > 1e-9 {
		t.Errorf("an exact lap is %g m off and leaves %g m", worst, left)
	}
	if worst, _ := drive(eight, r3.Vec{X: 0.07}); math.Abs(worst-0.07) > 1e-3 {
		t.Errorf("a lap that is 7 cm off scores %g m", worst)
	}
	// This ends where the whole figure does.
	if _, left := drive(eight[:len(eight)/2+1], r3.Vec{}); math.Abs(left-9.15) > 0.01 {
		t.Errorf("one loop of two leaves %g m", left)
	}
}

func TestStandoffErrorAndTimeToRest(t *testing.T) {
	moments := make([]moment, 100)
	for i := range moments {
		moments[i].robot.X = 0.01 * float64(min(i, 30))
		moments[i].heading.Y = 0.01 * float64(min(i, 59))
		moments[i].target = r3.Add(moments[i].robot, r3.Vec{Y: standoff + 0.04*float64(1-2*(i%2))})
	}
	if got := standoffError(moments); math.Abs(got-0.04) > 1e-9 {
		t.Errorf("4 cm to either side scores %g m", got)
	}
	if got := timeToRest(moments); got != 600*time.Millisecond {
		t.Errorf("a robot that turns for 600 ms rests after %v", got)
	}
}

func TestReportFailsOnAnyMiss(t *testing.T) {
	for measured, want := range map[float64]bool{5: true, 5.01: false, math.NaN(): false} {
		if held := report(io.Discard, []figure{{measured: measured, limit: 5}, {limit: 1}}); held != want {
			t.Errorf("%g against a limit of 5 holds: %v", measured, held)
		}
	}
}
