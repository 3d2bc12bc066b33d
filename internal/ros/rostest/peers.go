package rostest

import (
	"crypto/sha256"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

var (
	//go:embed peers/peer.py
	rospyPeer string
	//go:embed peers/peer.cpp
	roscppPeer string
)

// Rospy starts peers/peer.py, which describes its roles. ROS arguments may follow the role.
func (m *Master) Rospy(role string, args ...string) *Process {
	m.tb.Helper()
	return m.Python(rospyPeer, append([]string{role}, args...)...)
}

// Roscpp starts peers/peer.cpp, which describes its roles. ROS arguments may follow the role.
func (m *Master) Roscpp(role string, args ...string) *Process {
	m.tb.Helper()
	return m.Start(Compile(m.tb, roscppPeer), append([]string{role}, args...)...)
}

// Compile builds a roscpp program, once for each source, and returns its path.
func Compile(tb testing.TB, source string) string {
	tb.Helper()
	testenv.Need(tb, "g++", "pkg-config")
	flags, err := exec.Command("pkg-config", "--cflags", "--libs", "roscpp", "geometry_msgs").Output()
	if err != nil {
		testenv.Missing(tb, "libroscpp-dev and libgeometry-msgs-dev are not installed: %v", err)
	}
	path := filepath.Join(testenv.Cache(tb, "roscpp"), fmt.Sprintf("%.8x", sha256.Sum256(append(flags, source...))))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	fresh := fmt.Sprintf("%s.%d", path, os.Getpid()) // another package's tests may be at it too
	cmd := exec.Command("g++", append([]string{"-O2", "-std=c++17", "-o", fresh, "-x", "c++", "-"}, strings.Fields(string(flags))...)...)
	cmd.Stdin = strings.NewReader(source)
	testenv.Run(tb, cmd)
	if err := os.Rename(fresh, path); err != nil {
		tb.Fatal(err)
	}
	return path
}
