//go:build linux && !ros2

package node

import (
	"errors"
	ossignal "os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// chase starts a robot and a target that is too fast for it, so that only a stop is a zero command.
func chase(t *testing.T) (*rostest.Master, *rostest.Process) {
	t.Helper()
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	return m, m.Rospy("robot")
}

var chasing = []string{"_drive:=holonomic", "_v_max:=0.1", "_timeout:=60"}

func TestASignalOrRosnodeKillStopsTheRobot(t *testing.T) {
	t.Parallel()
	m, robot := chase(t)
	ends := map[string]func(*rostest.Process){"rosnode kill": func(*rostest.Process) { m.Run("rosnode", "kill", "/wayahead") }}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGTSTP} {
		if signal != syscall.SIGHUP || !ossignal.Ignored(signal) { // nohup is inherited
			ends[signal.String()] = func(node *rostest.Process) { node.Signal(signal) }
		}
	}
	for name, end := range ends {
		node := m.Wayahead(chasing...)
		awaitDriving(t, robot)
		end(node)
		if code := node.Wait(); code != 0 {
			t.Errorf("%s: exit code %d", name, code)
		}
		awaitStandstill(t, robot)
	}
}

func TestAPanicStopsTheRobot(t *testing.T) {
	m, robot := chase(t)
	crash := func() { panic("on purpose") }
	for place, provoke := range map[string]func(*rig){
		"the control loop": func(r *rig) { _ = r.onLoop(crash) },
		"a task beside it": func(r *rig) { r.ros.Go(crash) },
	} {
		r := startRig(t, m, chasing...)
		awaitDriving(t, robot)
		provoke(r)
		if err := r.ended(); !errors.As(err, new(*transport.PanicError)) {
			t.Errorf("a panic in %s ended the node with %v", place, err)
		}
		awaitStandstill(t, robot)
		r.awaitLog("stop_test.go") // in the stack
	}
}

func TestAHungLoopDoesNotKeepTheRobotGoing(t *testing.T) {
	m, robot := chase(t)
	r := startRig(t, m, chasing...)
	awaitDriving(t, robot)
	hanging, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	r.ros.Go(func() { _ = r.onLoop(func() { close(hanging); <-release }) })
	<-hanging
	r.interrupt()
	awaitStandstill(t, robot)
}

func TestDisablingStopsTheRobot(t *testing.T) {
	m, robot := chase(t)
	r := startRig(t, m, chasing...)
	awaitDriving(t, robot)
	if answer := m.Run("rosservice", "call", "/wayahead/enable", "false"); !strings.Contains(answer, "success: True") {
		t.Errorf("the answer is %q", answer)
	}
	awaitStandstill(t, robot)
	r.awaitState(controller.Stopped)
	m.Run("rosservice", "call", "/wayahead/enable", "true")
	awaitDriving(t, robot)
}

func TestStaleOdometryStopsTheRobot(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Rospy("circle")
	odometry, motors := m.Rospy("robot"), m.Rospy("robot", "odom:=unused")
	r := startRig(t, m, chasing...)
	awaitDriving(t, motors)
	odometry.Signal(syscall.SIGSTOP)
	awaitStandstill(t, motors)
	r.awaitLog("odometry")
	odometry.Signal(syscall.SIGCONT)
	awaitDriving(t, motors)
}
