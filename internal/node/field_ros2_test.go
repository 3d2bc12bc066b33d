//go:build linux && ros2

package node

import (
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

// Run these with: . "$(deploy/ros2/test/setup jazzy)" && go test -tags ros2 ./internal/node

const fieldIsROS2 = true

// A fieldGraph is a network of its own, since ROS 2 discovers by multicast.
type fieldGraph struct {
	host   *rostest.Master // which is never started
	binary string
}

var fieldBinary struct {
	sync.Mutex
	path string
}

func newFieldGraph(tb testing.TB) fieldGraph {
	tb.Helper()
	fieldBinary.Lock()
	defer fieldBinary.Unlock()
	if fieldBinary.path == "" {
		path := filepath.Join(testenv.Cache(tb, "field"), "wayahead")
		testenv.Run(tb, exec.Command("go", "build", "-tags", "ros2", "-buildvcs=false", "-o", path, testenv.Root("cmd", "wayahead")))
		fieldBinary.path = path
	}
	return fieldGraph{rostest.NewMaster(tb, rostest.Network(tb, 1)[0]), fieldBinary.path}
}

// launch keeps Fast DDS out of shared memory, which a network namespace does not divide.
func (g fieldGraph) launch(command ...string) *rostest.Process {
	return g.host.Start("env", append([]string{"FASTDDS_BUILTIN_TRANSPORTS=UDPv4"}, command...)...)
}

func (g fieldGraph) python(arguments ...string) *rostest.Process {
	return g.launch(append([]string{"python"}, arguments...)...)
}

func (g fieldGraph) wayahead(flags, remaps []string) *rostest.Process {
	command := append([]string{g.binary}, flags...)
	if !slices.Contains(flags, "--ros-args") {
		command = append(command, "--ros-args")
	}
	for _, remap := range remaps {
		command = append(command, "-r", remap)
	}
	return g.launch(command...)
}

// mergeScans has nothing to do: the node listens on both topics.
func (fieldGraph) mergeScans() {}
