//go:build linux && !ros2

package node

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// A rig is a node inside the test, where the race detector and leak checks can see it.
type rig struct {
	*node
	t         *testing.T
	console   *rostest.Buffer
	ended     func() error // waits for that
	interrupt func()
}

func optionsFor(t *testing.T, m *rostest.Master, arguments ...string) Options {
	t.Helper()
	return Options{Args: arguments, Getenv: m.Getenv, Console: &rostest.Buffer{}}
}

func startRig(t *testing.T, m *rostest.Master, arguments ...string) *rig {
	t.Helper()
	return startRigWith(t, optionsFor(t, m, arguments...))
}

func startRigWith(t *testing.T, options Options) *rig {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	n, err := open(ctx, options)
	must(t, err)
	must(t, n.start(options))
	result := make(chan error, 1)
	go func() {
		err := n.run()
		n.logs.close()
		result <- err
	}()
	r := &rig{node: n, t: t, interrupt: cancel, ended: sync.OnceValue(func() error { return <-result })}
	r.console, _ = options.Console.(*rostest.Buffer)
	t.Cleanup(func() {
		cancel()
		if err := r.ended(); t.Failed() && r.console != nil {
			t.Logf("%s ended with %v:\n%s", n.ros.Name(), err, r.console)
		}
	})
	return r
}

func (r *rig) look() snapshot {
	r.t.Helper()
	s, err := r.snapshot()
	must(r.t, err)
	return s
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	rostest.Eventually(r.t, fmt.Sprintf("the log to say %q", text), func() bool { return strings.Contains(r.console.String(), text) })
}

func (r *rig) awaitState(state controller.State) {
	r.t.Helper()
	rostest.Eventually(r.t, "the state "+state.String(), func() bool { return r.look().Stats.State == state })
}

// awaitSamples waits for that many more to be accepted.
func (r *rig) awaitSamples(count int) {
	r.t.Helper()
	want := r.look().Stats.Accepted + count
	rostest.Eventually(r.t, "further samples", func() bool { return r.look().Stats.Accepted >= want })
}

// leakCheck notes the goroutines and descriptors in use. Its result waits until no more
// are in use again, with the node still running.
func leakCheck(t *testing.T) (settled func()) {
	t.Helper()
	goroutines, files := runtime.NumGoroutine(), rostest.OpenFiles(t, os.Getpid())
	return func() {
		t.Helper()
		rostest.Eventually(t, fmt.Sprintf("a return to %d goroutines and %d descriptors", goroutines, files), func() bool {
			return runtime.NumGoroutine() <= goroutines && rostest.OpenFiles(t, os.Getpid()) <= files
		})
	}
}

// onCircle is where the peers' role "circle" has its target.
func onCircle(t timing.Time) r3.Vec {
	sin, cos := math.Sincos(float64(t) / 1e9 / 2)
	return r3.Vec{X: 2 * cos, Y: 2 * sin}
}

func lag(waypoint msgs.PoseStamped) float64 {
	return r3.Norm(r3.Sub(waypoint.Pose.Position, onCircle(waypoint.Header.Stamp)))
}

// awaitFollowing waits for a fresh waypoint on the circle's target.
func awaitFollowing(waypoints *rostest.Inbox[msgs.PoseStamped]) {
	since := timing.Now()
	waypoints.Await("a waypoint on the target", func(w msgs.PoseStamped) bool { return w.Header.Stamp > since && lag(w) < 0.02 })
}

// requireSmooth checks that stamps increase and that no step is faster than vMax.
func requireSmooth(t *testing.T, waypoints []msgs.PoseStamped, vMax float64) {
	t.Helper()
	for i := 1; i < len(waypoints); i++ {
		from, to := waypoints[i-1], waypoints[i]
		elapsed, step := to.Header.Stamp.Sub(from.Header.Stamp), r3.Norm(r3.Sub(to.Pose.Position, from.Pose.Position))
		if elapsed <= 0 || !(step <= vMax*elapsed.Seconds()+1e-9) {
			t.Fatalf("waypoint %d, at %v, is %v m on after %v", i, to.Header.Stamp, step, elapsed)
		}
	}
}

func poseAt(stamp timing.Time, position r3.Vec) *msgs.PoseStamped {
	return &msgs.PoseStamped{Header: msgs.Header{Stamp: stamp, Frame: "odom"}, Pose: msgs.Pose{Position: position, Orientation: msgs.Yaw(0)}}
}

// lastCommand returns what the peers' role "robot" last obeyed.
func lastCommand(robot *rostest.Process) string {
	lines := strings.Split(robot.Output(), "\n")
	for i := len(lines) - 2; i >= 0; i-- { // the last may be unfinished
		if command, found := strings.CutPrefix(lines[i], "command "); found {
			return strings.ReplaceAll(command, "-0.0 ", "0.0 ")
		}
	}
	return ""
}

const standstill = "0.0 0.0 0.0"

func awaitDriving(t *testing.T, robot *rostest.Process) {
	t.Helper()
	rostest.Eventually(t, "the robot to drive", func() bool { command := lastCommand(robot); return command != "" && command != standstill })
}

func awaitStandstill(t *testing.T, robot *rostest.Process) {
	t.Helper()
	rostest.Eventually(t, "a zero cmd_vel at the robot", func() bool { return lastCommand(robot) == standstill })
}
