package rostest

import (
	"os/exec"
	"syscall"
	"testing"
)

// endWithParent leaves nothing running after a test that times out or crashes.
func endWithParent(cmd *exec.Cmd) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Pdeathsig = syscall.SIGTERM
}

// reservePort keeps a loopback port from other tests, also while its master is down. A
// socket that is bound but not listening does that, and still lets rosmaster listen there.
func reservePort(tb testing.TB) int {
	tb.Helper()
	check := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	check(err)
	tb.Cleanup(func() { _ = syscall.Close(fd) })
	check(syscall.Bind(fd, &syscall.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	check(syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1))
	address, err := syscall.Getsockname(fd)
	check(err)
	return address.(*syscall.SockaddrInet4).Port
}
