//go:build linux && !ros2

package node

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

// following starts a node behind the circle's target. When the test ends, its waypoints
// must have kept to the limits throughout.
func following(t *testing.T, m *rostest.Master) (r *rig, target *rostest.Process, waypoints *rostest.Inbox[msgs.PoseStamped]) {
	t.Helper()
	target = m.Rospy("circle")
	r = startRig(t, m, "_v_max:=3")
	waypoints = rostest.Listen[msgs.PoseStamped](m, "/waypoint")
	awaitFollowing(waypoints)
	rostest.Eventually(t, "rosout to connect", func() bool { return r.logs.rosout.Subscribers() == 1 })
	t.Cleanup(func() { requireSmooth(t, waypoints.All(), 3) })
	return r, target, waypoints
}

func TestTheMasterStartsLate(t *testing.T) {
	t.Parallel()
	m := rostest.NewMaster(t, rostest.Loopback)
	impatient, node := m.Wayahead("__name:=impatient"), m.Wayahead("_v_max:=3")
	impatient.Await("waiting for the master")
	if code := impatient.Interrupt(); code != 0 {
		t.Errorf("exit code %d", code)
	}
	node.Await("waiting for the master at " + m.URI())
	m.Up()
	m.Rospy("circle")
	awaitFollowing(rostest.Listen[msgs.PoseStamped](m, "/waypoint"))
}

func TestTheMasterDiesAndRestarts(t *testing.T) {
	m := rostest.StartMaster(t)
	r, _, waypoints := following(t, m)
	settled := leakCheck(t)
	m.Down()
	r.awaitLog("lost the master")
	awaitFollowing(waypoints)

	m.Up()
	r.awaitLog("registered with the master again")
	newcomer := m.Rospy("echo")
	newcomer.Await("pose ")
	r.awaitSamples(10) // from a publisher that the new master has never heard of
	newcomer.Kill()
	settled()
}

func TestANamesakeTakesOver(t *testing.T) {
	m := rostest.StartMaster(t)
	first, _, waypoints := following(t, m)
	second := startRig(t, m, "waypoint:=second")
	must(t, first.ended())
	first.awaitLog("same name") // whether the master tells it or it finds out first
	requireSmooth(t, waypoints.All(), 3)

	awaitFollowing(rostest.Listen[msgs.PoseStamped](m, "/second"))
	if info := m.Run("rosnode", "info", "/wayahead"); !strings.Contains(info, second.dialect.URI()) || !strings.Contains(info, "/wayahead/enable") {
		t.Errorf("the first node's leaving has harmed the second:\n%s", info)
	}
}

// A master that restarts cannot tell the old holder of a name to go.
func TestANamesakeTakesOverUnannounced(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	first := m.Wayahead()
	first.Await("no publisher")
	first.Signal(syscall.SIGSTOP)
	m.Down()
	m.Up()
	second := m.Wayahead()
	second.Await("no publisher")
	first.Signal(syscall.SIGCONT)
	first.Await("a node of the same name has taken over")
	if first.Wait() != 0 || !second.Running() {
		t.Error("the wrong node ended, or badly")
	}
}

func TestThePublisherRestartsOrIsDoubled(t *testing.T) {
	m := rostest.StartMaster(t)
	r, target, waypoints := following(t, m)
	settled := leakCheck(t)
	target.Kill()
	r.awaitState(controller.Lost)
	waypoints.Next(10)

	target = m.Rospy("circle")
	awaitFollowing(waypoints)
	second := m.Roscpp("circle", "_rate:=7")
	rostest.Eventually(t, "two publishers", func() bool { return strings.Count(m.Run("rosnode", "info", "/wayahead"), "topic: /target") == 2 })
	awaitFollowing(waypoints)
	target.Interrupt()
	r.awaitSamples(5)
	awaitFollowing(waypoints)

	second.Interrupt()
	settled()
}

func TestASubscriberStopsReading(t *testing.T) {
	m := rostest.StartMaster(t)
	r, _, waypoints := following(t, m)
	settled := leakCheck(t)
	sleeper := m.Rospy("echo")
	sleeper.Await("pose ")
	sleeper.Signal(syscall.SIGSTOP)
	slept := len(waypoints.All())

	fast := r.look().Config
	fast.Rate = 5000
	must(t, r.reconfigure(fast))
	const overflow = 20_000 // far more than the kernel's buffers hold
	waypoints.Next(overflow)
	awaitFollowing(waypoints)

	fast.Rate = 50
	must(t, r.reconfigure(fast))
	woke := timing.Now()
	sleeper.Signal(syscall.SIGCONT)
	rostest.Eventually(t, "the subscriber to catch up", func() bool {
		output := sleeper.Output()
		return output[strings.LastIndex(output, "pose "):] > "pose "+woke.String()
	})
	if got, sent := strings.Count(sleeper.Output(), "pose "), len(waypoints.All())-slept; got > sent/2 {
		t.Errorf("it was given %d of %d old waypoints", got, sent)
	}
	sleeper.Kill()
	settled()
}

func TestTargetsFloodIn(t *testing.T) {
	m := rostest.StartMaster(t)
	r, target, waypoints := following(t, m)
	settled := leakCheck(t)
	target.Interrupt()
	flood := m.Roscpp("circle", "_rate:=10000", "_delay:=0")
	r.awaitSamples(20_000)
	awaitFollowing(waypoints)

	// A loop that is held up must skip what has piled up, not work through it.
	skipped := r.subscriptions[bridge.Target].Skipped()
	must(t, r.onLoop(func() { time.Sleep(time.Second) }))
	rostest.Eventually(t, "the backlog to be skipped", func() bool { return r.subscriptions[bridge.Target].Skipped() > skipped+500 })
	rostest.Eventually(t, "fresh samples", func() bool { return r.look().Stats.SampleAge < 20*time.Millisecond })
	flood.Interrupt()
	settled()
}

func TestTheProcessIsPaused(t *testing.T) {
	t.Parallel()
	m := rostest.StartMaster(t)
	target := m.Rospy("circle")
	node := m.Wayahead("_v_max:=3")
	waypoints := rostest.Listen[msgs.PoseStamped](m, "/waypoint")
	pause := func() timing.Time {
		node.Signal(syscall.SIGSTOP)
		time.Sleep(time.Second)
		resumed := timing.Now()
		node.Signal(syscall.SIGCONT)
		return resumed
	}
	awaitFollowing(waypoints)
	pause()
	awaitFollowing(waypoints)

	// With no samples, each tick is the timer's, and none may follow another early.
	target.Kill()
	waypoints.Next(10)
	resumed := pause()
	waypoints.Next(20)
	after := slices.DeleteFunc(slices.Clone(waypoints.All()), func(w msgs.PoseStamped) bool { return w.Header.Stamp < resumed })
	if took := after[10].Header.Stamp.Sub(after[0].Header.Stamp); took < 9*20*time.Millisecond {
		t.Errorf("a burst: ten ticks in %v", took)
	}
	requireSmooth(t, waypoints.All(), 3)

	node.Interrupt()
	var missed int
	_, summary, _ := strings.Cut(node.Output(), "missed=")
	if _, err := fmt.Sscanf(summary, "%d", &missed); err != nil || missed < 60 {
		t.Errorf("it counted %d missed ticks in two seconds of pause: %v", missed, err)
	}
}

func TestTheLinkIsCutAndRestored(t *testing.T) {
	t.Parallel()
	hosts := rostest.Network(t, 3)
	m := rostest.NewMaster(t, hosts[0])
	m.Up()
	camera, vehicle := hosts[1], hosts[2]
	m.On(camera).Rospy("circle")
	robot, operator := m.On(vehicle).Rospy("robot"), m.Rospy("echo")
	node := m.On(vehicle).Wayahead("_drive:=holonomic")
	awaitDriving(t, robot)
	operator.Await("pose ")
	node.Await("tracking")
	files := rostest.OpenFiles(t, node.PID())

	vehicle.Cut(t)
	awaitStandstill(t, robot)
	node.Await("lost the master")
	node.Await("the publisher of /target")

	heard := len(operator.Output())
	vehicle.Connect(t)
	awaitDriving(t, robot)
	node.Await("registered with the master again")
	rostest.Eventually(t, "waypoints across the link", func() bool { return len(operator.Output()) > heard })
	rostest.Eventually(t, "no more descriptors than before", func() bool { return rostest.OpenFiles(t, node.PID()) <= files })
}
