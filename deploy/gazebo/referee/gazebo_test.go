package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// inGazebo returns the command that plays scenes in the real Gazebo.
func inGazebo(t *testing.T, arguments ...string) *exec.Cmd {
	t.Helper()
	testenv.Need(t, "bash", "ip", "unshare")
	if os.Geteuid() != 0 {
		testenv.Missing(t, "Gazebo's root file system and namespaces need root")
	}
	// A test does not download gigabytes unasked.
	if exec.Command(testenv.Root("deploy", "gazebo", "setup"), "--check").Run() != nil {
		testenv.Missing(t, "Gazebo is not set up: run deploy/gazebo/setup")
	}
	testenv.Binary(t) // so that go test reuses no result once the program has changed
	cmd := exec.Command(testenv.Root("deploy", "gazebo", "run"), arguments...)
	cmd.Env = append(os.Environ(), "WAYAHEAD=", "TRACES=")
	return cmd
}

func inBARN(t *testing.T, arguments ...string) *exec.Cmd {
	t.Helper()
	cmd := inGazebo(t, arguments...)
	cmd.Env = append(cmd.Env, "BARN="+testenv.Shared(t, "drive/data/barn.json.gz"))
	return cmd
}

func TestFollowingInGazebo(t *testing.T) {
	for _, scene := range []string{"launch", "standoff", "stop", "door"} {
		t.Run(scene, func(t *testing.T) { t.Log("\n" + testenv.Run(t, inGazebo(t, scene))) })
	}
}

// The straight line is barred in each of these worlds.
func TestAFewOfBARNsWorlds(t *testing.T) {
	t.Log("\n" + testenv.Run(t, inBARN(t, "barn:0,120,240,294")))
}

func TestARobotWithoutItsLaserCollides(t *testing.T) {
	cmd := inBARN(t, "barn:150", "--set", "obstacles=false")
	output, _ := cmd.CombinedOutput()
	if code := cmd.ProcessState.ExitCode(); code != 1 || !strings.Contains(string(output), collided) {
		t.Errorf("exit code %d after\n%s", code, output)
	}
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
