package rostest

import (
	"fmt"
	"os"
	"os/exec"
	"sync/atomic"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// A Host is a place where programs run.
type Host struct {
	IP string

	namespace  string
	switchedIn string // the namespace of the bridge
	port       string // on that bridge
}

// Loopback is the host that the test itself runs on.
var Loopback = Host{IP: "127.0.0.1"}

func (h Host) command(program string, args ...string) *exec.Cmd {
	if h.namespace == "" {
		return exec.Command(program, args...)
	}
	return exec.Command("ip", append([]string{"netns", "exec", h.namespace, program}, args...)...)
}

var networks atomic.Int32

// Network makes hosts in network namespaces that reach each other and nothing else.
func Network(tb testing.TB, count int) []Host {
	tb.Helper()
	testenv.Need(tb, "ip")
	hub := fmt.Sprintf("wayahead-%d-%d", os.Getpid(), networks.Add(1))
	addNamespace(tb, hub)
	ip(tb, hub, "link", "add", "switch", "up", "type", "bridge")
	hosts := make([]Host, count)
	for i := range hosts {
		h := Host{
			IP: fmt.Sprintf("192.0.2.%d", i+1), namespace: fmt.Sprintf("%s-%d", hub, i),
			switchedIn: hub, port: fmt.Sprintf("port%d", i),
		}
		addNamespace(tb, h.namespace)
		ip(tb, hub, "link", "add", h.port, "up", "type", "veth", "peer", "name", "eth0", "netns", h.namespace)
		ip(tb, h.namespace, "address", "add", h.IP+"/24", "dev", "eth0")
		ip(tb, h.namespace, "link", "set", "eth0", "up")
		ip(tb, h.namespace, "link", "set", "lo", "up")
		h.Connect(tb)
		hosts[i] = h
	}
	return hosts
}

// Cut makes the host's packets vanish. Its interface stays up, as with a radio out of range.
func (h Host) Cut(tb testing.TB) {
	tb.Helper()
	ip(tb, h.switchedIn, "link", "set", h.port, "nomaster")
}

// Connect undoes Cut.
func (h Host) Connect(tb testing.TB) {
	tb.Helper()
	ip(tb, h.switchedIn, "link", "set", h.port, "master", "switch")
}

func addNamespace(tb testing.TB, name string) {
	tb.Helper()
	if out, err := exec.Command("ip", "netns", "add", name).CombinedOutput(); err != nil {
		testenv.Missing(tb, "making a network namespace needs root: %s", out)
	}
	tb.Cleanup(func() { testenv.Run(tb, exec.Command("ip", "netns", "delete", name)) })
}

func ip(tb testing.TB, namespace string, args ...string) {
	tb.Helper()
	testenv.Run(tb, exec.Command("ip", append([]string{"-n", namespace}, args...)...))
}
