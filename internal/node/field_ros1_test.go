//go:build linux && !ros2

package node

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

const fieldIsROS2 = false

type fieldGraph struct {
	tb     testing.TB
	master *rostest.Master
}

func newFieldGraph(tb testing.TB) fieldGraph {
	tb.Helper()
	return fieldGraph{tb, rostest.StartMaster(tb)}
}

func (g fieldGraph) python(arguments ...string) *rostest.Process {
	return g.master.Start("env", append([]string{"ROS_VERSION=1", "/usr/bin/python3"}, arguments...)...)
}

func (g fieldGraph) wayahead(flags, remaps []string) *rostest.Process {
	return g.master.Start(testenv.Binary(g.tb), append(flags, remaps...)...)
}

// mergeScans puts the second sensor on the first one's topic.
func (g fieldGraph) mergeScans() { g.master.Start("/usr/lib/topic_tools/relay", "scan_2", "scan") }

func TestACancelledGoalOfMoveBaseStopsTheRobot(t *testing.T) {
	t.Parallel()
	g := newFieldGraph(t)
	robot, r := g.master.Rospy("robot"), startRig(t, g.master, "_drive:=holonomic")
	g.master.Start(testenv.Root("launch", "move_base_gate"), "plan:=/move_base/NavfnROS/plan")
	moveBase := g.python(testenv.Root("internal", "node", "testdata", "move_base.py"))
	awaitDriving(t, robot)
	moveBase.Await("cancelled")
	awaitStandstill(t, robot)
	time.Sleep(time.Second)
	if stats := r.look().Stats; stats.State == controller.Tracking || stats.Paths != 1 {
		t.Errorf("%v, after %d paths", stats.State, stats.Paths)
	}
}

// isolatedMaster runs where no name server can be reached.
func isolatedMaster(t *testing.T, hosts int) (*rostest.Master, []rostest.Host) {
	t.Helper()
	t.Parallel()
	network := rostest.Network(t, hosts)
	m := rostest.NewMaster(t, network[0])
	m.Up()
	return m, network
}

// withEnv starts a program with more in its environment.
func withEnv(t *testing.T, m *rostest.Master, env []string, program string, arguments ...string) *rostest.Process {
	t.Helper()
	cmd := m.Command(program, arguments...)
	cmd.Env = append(cmd.Env, env...)
	return rostest.Start(t, cmd)
}

var publishTarget = []string{"pub", "-r", "10", "target", "geometry_msgs/PointStamped", "{header: {frame_id: map}}"}

func TestSaysThatNobodyCanReachIt(t *testing.T) {
	m, network := isolatedMaster(t, 2)
	elsewhere := m.On(network[1])
	nameless := withEnv(t, elsewhere, []string{"ROS_HOSTNAME=nameless"}, testenv.Binary(t), "run", "__name:=first")
	nameless.Await(`or for a path (our own host name "nameless" does not resolve`)
	// This name resolves, but on the master's machine to that machine.
	withEnv(t, elsewhere, []string{"ROS_HOSTNAME=localhost"}, testenv.Binary(t), "run").Await("other nodes do not reach this one")
	withEnv(t, elsewhere, []string{"ROS_HOSTNAME=nameless"}, testenv.Binary(t), "doctor", "--listen=1s").Await(`"nameless" does not resolve`)
}

func TestFindsAHostThatOnlyTheCLibraryKnows(t *testing.T) {
	m, network := isolatedMaster(t, 2)
	wrappers, _ := filepath.Glob("/usr/lib/*/libnss_wrapper.so")
	if len(wrappers) == 0 {
		testenv.Missing(t, "libnss-wrapper is not installed")
	}
	names := filepath.Join(t.TempDir(), "hosts")
	must(t, os.WriteFile(names, []byte(network[0].IP+" robot.local\n"), 0o600))
	withEnv(t, m, []string{"ROS_HOSTNAME=robot.local"}, "rostopic", publishTarget...)

	laptop := m.On(network[1])
	laptop.Wayahead("__name:=first").Await(`"robot.local" does not resolve here: install libnss-mdns`)
	withEnv(t, laptop, []string{"LD_PRELOAD=" + wrappers[0], "NSS_WRAPPER_HOSTS=" + names}, testenv.Binary(t), "run").Await("tracking")
}

func TestHearsRospyOverIPv6(t *testing.T) {
	t.Parallel()
	m := rostest.NewMaster(t, rostest.Network(t, 1)[0])
	_, port, _ := strings.Cut(strings.TrimPrefix(m.URI(), "http://"), ":")
	env := []string{"ROS_IPV6=on", "ROS_IP=::1", "ROS_MASTER_URI=http://[::1]:" + port}
	withEnv(t, m, env, "rosmaster", "--core", "-p", port)
	node := withEnv(t, m, append(env, "ROS_MASTER_URI=http://::1:"+port+"/"), testenv.Binary(t), "run")
	node.Await("started")
	withEnv(t, m, env, "rostopic", publishTarget...)
	node.Await("tracking")
}
