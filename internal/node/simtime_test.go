//go:build linux && !ros2

package node

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A simulation owns /clock and the circle's target.
type simulation struct {
	clock, target transport.Publisher
	waypoints     *rostest.Inbox[msgs.PoseStamped]
	now           timing.Time
}

func startSimulation(t *testing.T, record string, arguments ...string) (*rostest.Master, *simulation, *rig) {
	t.Helper()
	m := rostest.StartMaster(t)
	m.Run("rosparam", "set", "/use_sim_time", "true")
	options := optionsFor(t, m, arguments...)
	options.Record = record
	r := startRigWith(t, options)
	s := &simulation{
		clock: m.Advertise("/clock", msgs.ClockType), target: m.Advertise("/target", msgs.PoseStampedType),
		waypoints: rostest.Listen[msgs.PoseStamped](m, "/waypoint"),
	}
	rostest.Eventually(t, "connections", func() bool {
		return s.clock.Subscribers() > 0 && r.subscriptions[bridge.Target].Trouble() == nil && r.loop.outputs.waypoint.Subscribers() == 1
	})
	return m, s, r
}

// step advances time with a sample of 20 ms ago.
func (s *simulation) step(by time.Duration) {
	s.now = s.now.Add(by)
	taken := s.now.Add(-20 * time.Millisecond)
	s.clock.Publish(msgs.Encode(&msgs.Clock{Time: s.now}))
	s.target.Publish(msgs.Encode(poseAt(taken, onCircle(taken))))
}

// follow steps as fast as the node answers, until the waypoint is on the target.
func (s *simulation) follow(t *testing.T) {
	t.Helper()
	for range 1000 {
		s.step(50 * time.Millisecond)
		if lag(s.waypoints.Await("the tick at "+s.now.String(), func(w msgs.PoseStamped) bool { return w.Header.Stamp == s.now })) < 0.02 {
			return
		}
	}
	t.Fatal("the waypoint does not reach the target")
}

func TestSimulatedTimePausesRacesAndLoops(t *testing.T) {
	_, s, r := startSimulation(t, "", "_v_max:=3", "_start:=[0, 0]")
	r.awaitLog("no /clock")
	if ticks := r.look().Stats.Ticks; ticks != 0 {
		t.Errorf("%d ticks before there was a clock", ticks)
	}
	settled := leakCheck(t)
	s.now = 100e9
	s.follow(t)

	ticks := r.look().Stats.Ticks
	s.step(0)
	r.awaitLog("/clock stands still")
	if more := r.look().Stats.Ticks - ticks; more != 0 {
		t.Errorf("%d ticks while time stood still", more)
	}

	for range 50_000 {
		s.step(10 * time.Millisecond)
	}
	s.follow(t)
	requireSmooth(t, s.waypoints.All(), 3)

	for before, restart := range []timing.Time{100e9, 0} {
		s.now = restart
		s.follow(t)
		if jumps := r.look().Stats.ClockJumps; jumps != before+1 {
			t.Errorf("%d jumps counted after %d", jumps, before+1)
		}
	}
	settled()
}

func TestAPathWaitsForTheClock(t *testing.T) {
	m, s, r := startSimulation(t, "", "_start:=[0, 0]")
	end := r3.Vec{X: 1}
	path := msgs.Path{Header: msgs.Header{Frame: "odom"}, Poses: []msgs.PoseStamped{*poseAt(0, r3.Vec{}), *poseAt(0, end)}}
	m.Advertise("/path", msgs.PathType).Publish(msgs.Encode(&path))
	rostest.Eventually(t, "the path", func() (waiting bool) {
		must(t, r.onLoop(func() { waiting = r.loop.onceClockRuns != nil }))
		return waiting
	})
	for s.now = 5000e9; s.now < 5005e9; s.now += 50e6 {
		s.clock.Publish(msgs.Encode(&msgs.Clock{Time: s.now}))
		s.waypoints.Await("the tick", func(w msgs.PoseStamped) bool { return w.Header.Stamp == s.now })
	}
	r.awaitArrival(end)
}
