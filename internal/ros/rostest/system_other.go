//go:build !linux

package rostest

import (
	"os/exec"
	"testing"
)

func endWithParent(*exec.Cmd) {}

func reservePort(tb testing.TB) int {
	tb.Helper()
	tb.Skip("a live ROS node needs Linux")
	return 0
}
