//go:build linux && !ros2

package node

import (
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The whole way from socket to socket. What runs beside the loop allocates a little, which
// rounds to nothing over this many ticks.
func TestALiveTickAllocatesNothing(t *testing.T) {
	m := rostest.StartMaster(t)
	m.Roscpp("circle", "_rate:=10000", "_delay:=0")
	m.Roscpp("echo")
	options := optionsFor(t, m, "_rate:=0")
	n, err := open(t.Context(), options)
	must(t, err)
	defer n.logs.close()
	must(t, n.start(options))
	defer n.loop.close()
	defer n.ros.Close()
	rostest.Eventually(t, "both peers", func() bool {
		must(t, n.loop.turn())
		return n.loop.pace.ticks > 0 && n.loop.outputs.waypoint.Subscribers() > 0
	})

	allocations := testing.AllocsPerRun(20_000, func() {
		for before := n.loop.pace.ticks; err == nil && n.loop.pace.ticks == before; {
			err = n.loop.turn()
		}
	})
	if allocations != 0 || err != nil {
		t.Errorf("%v allocations a tick, %v", allocations, err)
	}
}

func TestOnlyWholePeriodsOfLatenessAreMissedTicks(t *testing.T) {
	var p pace
	p.setRate(50)
	for _, late := range []time.Duration{-time.Millisecond, time.Millisecond, 19 * time.Millisecond, 1010 * time.Millisecond} {
		p.wakeAt(timing.Now().Add(time.Hour), true)
		p.ticked(p.deadline.Add(late))
	}
	if p.ticks != 4 || p.missed != 50 || p.lateness.Count() != 3 {
		t.Errorf("%d ticks, %d missed, %d of them the timer's", p.ticks, p.missed, p.lateness.Count())
	}
}
