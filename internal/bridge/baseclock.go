package bridge

import (
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// sameClock is the largest offset that is put down to delay, or to the steps of a /clock at 10 Hz.
	// It is well under 0.25 s, the shortest time-out that bases commonly have for a command.
	sameClock = 150 * time.Millisecond
	// offsetWindow is how long one measurement of the offset counts at least, and half of how long at most.
	offsetWindow = 500 * time.Millisecond
)

// A baseClock estimates the base's clock from the stamps of its odometry. A base such as
// diff_drive_controller compares a TwistStamped's stamp with its own clock. It ignores a command
// that looks old, and obeys one from the future until that time has come, even if we have died.
//
// A stamp minus its time of arrival is the offset less the message's delay. So the largest recent
// value is the best estimate, and it errs towards a command that times out early.
type baseClock struct {
	lastStamp timing.Time
	// current is the largest value in the window that began at windowStart, and previous that of the one before.
	current, previous time.Duration
	windowStart       timing.Time
	// windowsOff counts the windows in a row that have ended with the clocks apart.
	windowsOff int
}

func (c *baseClock) observe(stamp, received timing.Time) {
	if stamp == 0 {
		return
	}
	step, isFirst := stamp.Sub(c.lastStamp), c.lastStamp == 0
	if c.lastStamp = stamp; isFirst || step == 0 {
		return // Only stamps that change come from a clock.
	}
	offset, age := stamp.Sub(received), received.Sub(c.windowStart)
	switch {
	case c.windowStart == 0 || step < -sameClock || age < 0:
		// One of the clocks has been set back, so what was measured before is void.
		c.previous, c.current, c.windowStart, c.windowsOff = offset, offset, received, 0
	case age < offsetWindow:
		c.current = max(c.current, offset)
	default:
		if c.windowsOff++; c.current.Abs() <= sameClock {
			c.windowsOff = 0
		}
		c.previous, c.current, c.windowStart = c.current, offset, received
	}
}

// BaseClockOffset returns how far the base's clock is ahead of ours, or zero if they agree.
// The stamp of a TwistStamped on cmd_vel is moved by that much.
func (b *Bridge) BaseClockOffset() time.Duration {
	offset := max(b.out.baseClock.current, b.out.baseClock.previous)
	// Late odometry looks like a clock that is behind. With stamps: header, the user says that it is late.
	if offset.Abs() <= sameClock || offset < 0 && b.config.Stamps == "header" {
		return 0
	}
	return offset
}

// observeBaseClock takes the stamp of an odometry message.
func (b *Bridge) observeBaseClock(stamp, received timing.Time) {
	const lasting = 2 // windows, which is longer than it takes to read a backlog
	b.out.baseClock.observe(stamp, received)
	offset := b.BaseClockOffset()
	if offset == 0 || b.out.baseClock.windowsOff < lasting || !b.drives() || b.CommandType() != msgs.TwistStampedType || !b.warnings.first("base clock") {
		return
	}
	relation, remedy := "ahead of", "synchronise the clocks"
	if offset < 0 {
		relation, remedy = "behind", remedy+", or set stamps to header if they agree and the odometry is only late"
	}
	b.warnings.add("base clock", "the base's clock is %.2f s %s ours, going by its odometry, so cmd_vel is stamped by the base's clock: %s",
		offset.Abs().Seconds(), relation, remedy)
}
