package node

import (
	"time"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A cloudGate holds a cloud back for a tick that it would make late.
type cloudGate struct {
	alarm *timing.Alarm
	// longest is how long a cloud has lately taken at most.
	longest time.Duration
}

func (g *cloudGate) note(took time.Duration) {
	const memory = 32 // clouds
	g.longest = max(took, g.longest-g.longest/memory)
}

// holds reports whether a cloud should wait for a tick that is so near. It never waits for
// over a quarter of a period, since the robot learns of what it shows a tick later.
func (g *cloudGate) holds(near, period time.Duration) bool {
	return near > 0 && near < min(g.longest, period/4)
}

func (l *loop) receiveScan(topic string, input bridge.Input) {
	isCloud := input.Type == msgs.PointCloud2Type
	if due, scheduled := l.bridge.NextTick(); isCloud && scheduled && !l.clock.simulated.Load() {
		if near := due.Sub(l.clock.now()); l.clouds.holds(near, l.pace.period) && l.clouds.alarm.Set(time.Now().Add(near)) == nil {
			_ = l.clouds.alarm.Wait() // if that fails, the tick is only as late as it would have been
		}
	}
	l.tickIfDue() // several scans may be waiting
	began := time.Now()
	input.Received = l.clock.now()
	l.bridge.handleOn(topic, l.bridge.Thin(input))
	if isCloud {
		l.clouds.note(time.Since(began))
	}
}
