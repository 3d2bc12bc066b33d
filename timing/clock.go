package timing

import "time"

// Now reads the wall clock, which is ROS's time outside a simulation. It may jump when
// the system's time is set.
func Now() Time { return Time(time.Now().UnixNano()) }
