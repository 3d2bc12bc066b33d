// Package rostest runs real ROS for tests: a private roscore, ROS's own tools, and rospy
// and roscpp peers. All of it stays on loopback or in network namespaces of its own, and
// ends with the test.
package rostest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// Patience is how long a test waits for something that should happen at once. It is
// generous because the machine may be busy, and costs nothing when all is well.
const Patience = 60 * time.Second

// Eventually waits until the condition holds, and otherwise fails the test.
func Eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	deadline := time.Now().Add(Patience)
	for !condition() {
		if time.Now().After(deadline) {
			tb.Fatalf("waited %v for %s", Patience, what)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// A Master is a private roscore, and the place from which programs talk to it.
type Master struct {
	tb   testing.TB
	port int
	home string
	at   Host // of roscore
	from Host // of the programs that are started
	core *Process
}

// StartMaster starts roscore on a free loopback port.
func StartMaster(tb testing.TB) *Master {
	tb.Helper()
	m := NewMaster(tb, Loopback)
	m.Up()
	return m
}

// NewMaster chooses the address of a master that is not yet running.
func NewMaster(tb testing.TB, host Host) *Master {
	tb.Helper()
	testenv.Need(tb, "roscore")
	return &Master{tb: tb, port: reservePort(tb), home: tb.TempDir(), at: host, from: host}
}

// On returns the same master as programs on another host see it.
func (m *Master) On(host Host) *Master {
	elsewhere := *m
	elsewhere.from = host
	return &elsewhere
}

// Up starts roscore, the first time or again, and waits until it has started rosout.
func (m *Master) Up() {
	m.tb.Helper()
	m.core = m.Start("roscore", "-p", fmt.Sprint(m.port))
	m.core.Await("started core service [/rosout]")
}

// Down kills roscore without warning.
func (m *Master) Down() { m.core.Kill() }

// URI returns the master's ROS_MASTER_URI.
func (m *Master) URI() string {
	return "http://" + net.JoinHostPort(m.at.IP, fmt.Sprint(m.port))
}

// Env returns the environment of a program that belongs to this master.
func (m *Master) Env() []string {
	env := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.Contains([]string{"ROS_HOSTNAME", "ROS_NAMESPACE", "ROS_LOG_DIR", "NOTIFY_SOCKET", "WATCHDOG_USEC"}, name)
	})
	return append(env, "ROS_MASTER_URI="+m.URI(), "ROS_IP="+m.from.IP, "ROS_HOME="+m.home, "PYTHONUNBUFFERED=1")
}

// Getenv looks a variable up in Env.
func (m *Master) Getenv(name string) string {
	for _, entry := range slices.Backward(m.Env()) {
		if value, found := strings.CutPrefix(entry, name+"="); found {
			return value
		}
	}
	return ""
}

// Command prepares a program with Env, for a caller that has more to set before [Start].
func (m *Master) Command(program string, args ...string) *exec.Cmd {
	m.tb.Helper()
	testenv.Need(m.tb, program)
	cmd := m.from.command(program, args...)
	cmd.Env = m.Env()
	return cmd
}

// Start starts a program in the background.
func (m *Master) Start(program string, args ...string) *Process {
	m.tb.Helper()
	return Start(m.tb, m.Command(program, args...))
}

// Run runs a program to its end and returns its output. If it fails, so does the test.
func (m *Master) Run(program string, args ...string) string {
	m.tb.Helper()
	p := m.Start(program, args...)
	if code := p.Wait(); code != 0 {
		m.tb.Fatalf("%s: exit code %d", p, code)
	}
	return p.Output()
}

// Python starts a script with Debian's Python, which is the one that has rospy.
func (m *Master) Python(script string, args ...string) *Process {
	m.tb.Helper()
	return m.Start("/usr/bin/python3", append([]string{"-c", script}, args...)...)
}

// Wayahead starts `wayahead run`, built as it is shipped.
func (m *Master) Wayahead(args ...string) *Process {
	m.tb.Helper()
	return m.Start(testenv.Binary(m.tb), append([]string{"run"}, args...)...)
}
