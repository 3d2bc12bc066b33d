// Package ros2_test runs the tests in the folder test, which are rclpy's, against each release of ROS 2.
package ros2_test

import (
	"encoding/xml"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestAgainstRclpy(t *testing.T) {
	if os.Getenv("CI") != "true" {
		t.Skip("this installs two releases of ROS 2, and needs root; CI=true runs it, and test/run one release")
	}
	testenv.Need(t, "python3", "cmake", "g++", "unshare", "ip")
	static := "WAYAHEAD_STATIC=" + testenv.Binary(t)
	for _, release := range []string{"jazzy", "kilted"} {
		t.Run(release, func(t *testing.T) {
			t.Parallel() // they mostly wait
			for _, run := range []struct{ environment, arguments string }{
				{"NAV2=jazzy", ""},
				{"NAV2=humble", "test_shapes.py"},
				{"NAV2=1.5", "test_shapes.py"},
				{"GOEXPERIMENT=cgocheck2", "-m soak -s"},
			} {
				cmd := exec.Command("test/run", append([]string{release}, strings.Fields(run.arguments)...)...)
				cmd.Env = append(cmd.Environ(), static, run.environment)
				output := strings.TrimSpace(testenv.Run(t, cmd))
				t.Log(run.environment, output[strings.LastIndex(output, "\n")+1:])
			}
		})
	}
}

func TestTheDefaultBuildSaysHowToGetTheOther(t *testing.T) {
	output, err := exec.Command(testenv.Binary(t), "--ros-args", "-p", "v_max:=1").CombinedOutput()
	if err == nil || !strings.Contains(string(output), "colcon build") || strings.Count(string(output), "\n") != 1 {
		t.Errorf("%v: %s", err, output)
	}
}

// Nav2 decides on a recovery by the error codes on its blackboard. One that no action writes never starts any.
func TestTheTreeWritesEachErrorCodeThatItReads(t *testing.T) {
	tree, err := os.Open("behavior_trees/navigate_to_pose.xml")
	if err != nil {
		t.Fatal(err)
	}
	defer tree.Close()
	ports := map[string][]string{}
	for decoder := xml.NewDecoder(tree); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if element, ok := token.(xml.StartElement); ok {
			for _, port := range element.Attr {
				ports[port.Name.Local] = append(ports[port.Name.Local], port.Value)
			}
		}
	}
	if !slices.Contains(ports["error_code"], "{follow_path_error_code}") || !slices.Contains(ports["server_name"], "wayahead/follow_path") {
		t.Errorf("the tree does not recover from wayahead's failures: %v", ports)
	}
	for _, code := range ports["error_code"] {
		if !slices.Contains(ports["error_code_id"], code) {
			t.Errorf("no action writes %s", code)
		}
	}
}
