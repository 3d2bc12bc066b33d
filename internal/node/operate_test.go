//go:build linux && !ros2

package node

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

func requireText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestWorksWithTheCommandLineTools(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	node := m.Wayahead()
	m.Start("rostopic", "echo", "/waypoint_velocity").Await("linear:")
	m.Start("rostopic", "hz", "/waypoint").Await("average rate:")
	requireText(t, m.Run("rosnode", "ping", "-c", "1", "/wayahead"), "xmlrpc reply")
	requireText(t, m.Run("rosnode", "info", "/wayahead"), fmt.Sprint("Pid: ", node.PID()),
		"/waypoint [geometry_msgs/PoseStamped]", "/wayahead/enable", "topic: /target", "direction: inbound", "direction: outbound")
	requireText(t, m.Run("rosservice", "info", "/wayahead/enable"), "std_srvs/SetBool")

	m.Run("rosnode", "kill", "/wayahead")
	if code := node.Wait(); code != 0 {
		t.Errorf("exit code %d", code)
	}
	if nodes := m.Run("rosnode", "list"); strings.Contains(nodes, "wayahead") {
		t.Errorf("it is still registered:\n%s", nodes)
	}
}

func TestEachSourceOfSettingsBeatsTheOneBefore(t *testing.T) {
	m := rostest.StartMaster(t)
	options := optionsFor(t, m, "_w_max:=3", "_lead:=3", "_tether/mu2:=1e-3")
	options.Settings.File = filepath.Join(t.TempDir(), "settings.yaml")
	must(t, os.WriteFile(options.Settings.File, []byte("{v_max: 1, a_max: 1, w_max: 1, lead: 1}"), 0o600))
	m.Run("rosparam", "set", "/wayahead", `{a_max: 2, w_max: 2, lead: 2, tether: {mu1: "2e0", center: [0, 0]}}`)
	options.Settings.Set = []string{"lead=4"}

	c := startRigWith(t, options).look().Config
	if got, want := fmt.Sprint(c.VMax, c.AMax, c.WMax, c.Lead, c.Tether.Mu1, c.Tether.Mu2), "1 2 3 4 2 0.001"; got != want {
		t.Errorf("the settings are %s, want %s", got, want)
	}
	requireText(t, m.Run("rosparam", "get", "/wayahead/tether/mu2"), "0.001")
}

func TestBadSettingsAreOneLineAndExitCode2(t *testing.T) {
	t.Parallel()
	m := rostest.NewMaster(t, rostest.Loopback)
	refused := func(want string, args ...string) {
		t.Helper()
		node := m.Wayahead(args...)
		if code := node.Wait(); code != 2 || strings.Count(node.Output(), "\n") != 1 || !strings.Contains(node.Output(), want) {
			t.Errorf("%v: exit code %d and %q, want %q", args, code, node.Output(), want)
		}
	}
	refused("v_max", "--set", "v_max=-1") // with no master to wait for
	refused("topic:=name", "target=/pose")
	m.Up()
	refused("v_max", "_vmax:=1")
	refused("absent.csv", "_path/file:=absent.csv", "__name:=walker")
	refused("absent/flight.bag", "--record", "absent/flight.bag")
	refused("both published as /waypoint", "waypoint_velocity:=waypoint")
	m.Run("rosparam", "set", "/other/dims", "4")
	refused("~dims", "__name:=other")
	m.Wayahead().Await("no publisher") // the misspelt parameter was not left on the server
}

func TestTheLogSaysOnceWhyNothingMoves(t *testing.T) {
	m := rostest.StartMaster(t)
	rosout := rostest.Listen[msgs.Log](m, "/rosout")
	r := startRig(t, m, "target:=/person")
	r.awaitLog("no publisher on /person")
	rosout.Await("the warning", func(l msgs.Log) bool {
		return l.Level == msgs.LogWarn && l.Node == "/wayahead" && strings.Contains(l.Message, "no publisher on /person")
	})

	wrong := m.Start("rostopic", "pub", "-r", "50", "/person", "std_msgs/String", "hello")
	r.awaitLog("publishes std_msgs/String, but it must be geometry_msgs/PoseStamped or ")
	r.awaitLog("(wrong type on /person")
	wrong.Kill()
	m.Rospy("circle", "target:=/person")
	r.awaitLog("INFO  tracking")
	if log := r.console.String(); strings.Count(log, "no publisher") != 1 || strings.Count(log, "refused a publisher") != 1 {
		t.Errorf("it repeats itself:\n%s", log)
	}
}

func TestAConsoleThatNobodyReadsHoldsNothingUp(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	unread, console := io.Pipe()
	defer unread.Close()
	options := optionsFor(t, m)
	options.Console = console
	r := startRigWith(t, options)
	must(t, r.onLoop(func() {
		for i := range 10 * consoleQueue {
			r.log.Warn(fmt.Sprint("line ", i))
		}
	}))
	r.awaitSamples(3)
	r.interrupt()
	must(t, r.ended())
}

func TestSystemdsWatchdogIsFedByTheControlLoop(t *testing.T) {
	m := rostest.StartMaster(t)
	address := fmt.Sprint("@wayahead-test-", os.Getpid())
	systemd, err := net.ListenPacket("unixgram", address)
	must(t, err)
	defer systemd.Close()
	t.Setenv("NOTIFY_SOCKET", address)
	next := func(within time.Duration) string {
		must(t, systemd.SetDeadline(time.Now().Add(within)))
		message := make([]byte, 1000)
		n, _, _ := systemd.ReadFrom(message)
		return string(message[:max(n, 0)])
	}

	r := startRig(t, m)
	for range 3 {
		requireText(t, next(rostest.Patience), "READY=1\n", "WATCHDOG=1\n", "no publisher on /target")
	}
	must(t, r.onLoop(func() {
		fed := 0
		for stale := "?"; stale != ""; {
			stale = next(10 * time.Millisecond)
		}
		for fed < 3 && next(4*watchPeriod) != "" {
			fed++
		}
		if fed > 1 { // one may have been on its way
			t.Error("the watchdog is fed while the loop hangs")
		}
	}))
	r.interrupt()
	rostest.Eventually(t, "STOPPING=1", func() bool { return next(time.Second) == "STOPPING=1" })
}

var realtime = []string{"_realtime/priority:=7", "_realtime/cpu:=0", "_realtime/lock_memory:=true"}

func TestRealtimeSettingsTakeEffect(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		testenv.Missing(t, "SCHED_FIFO needs root")
	}
	node := rostest.StartMaster(t).Wayahead(realtime...)
	node.Await("no publisher")
	threads, err := os.ReadDir(fmt.Sprintf("/proc/%d/task", node.PID()))
	must(t, err)
	pinned := 0
	for _, thread := range threads {
		id, _ := strconv.Atoi(thread.Name())
		if policy, err := unix.SchedGetAttr(id, 0); err != nil || policy.Policy != unix.SCHED_FIFO || policy.Priority != 7 {
			t.Errorf("a thread has the policy %+v, %v", policy, err)
		}
		if rostest.Status(id, "Cpus_allowed_list") == "0" {
			pinned++
		}
	}
	if locked := rostest.Status(node.PID(), "VmLck"); pinned != 1 && runtime.NumCPU() > 1 || locked == "0" {
		t.Errorf("%d threads are pinned, and %s kB locked", pinned, locked)
	}
}

func TestRealtimeSettingsWithoutThePrivilegeOnlyWarn(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	command := []string{"prlimit", "--rtprio=0", "--memlock=65536", testenv.Binary(t), "run", "--set", "realtime.cpu=1023"}
	if os.Geteuid() == 0 {
		command = append([]string{"setpriv", "--bounding-set=-sys_nice,-ipc_lock", "--inh-caps=-all"}, command...)
	}
	node := m.Start(command[0], append(command[1:], realtime...)...)
	node.Await("tracking")
	requireText(t, node.Output(), "without realtime.priority", "without realtime.cpu", "without realtime.lock_memory")
}
