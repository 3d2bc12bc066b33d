package node

import (
	"sync/atomic"

	"github.com/wayahead-robotics/wayahead/timing"
)

// A clock tells ROS's time to any goroutine.
type clock struct {
	simulated atomic.Bool
	latest    atomic.Int64 // from /clock
}

// now is zero in a simulation until /clock has spoken.
func (c *clock) now() timing.Time {
	if c.simulated.Load() {
		return timing.Time(c.latest.Load())
	}
	return timing.Now()
}
