package controller

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/timing"
)

// clock is what the controller has been told of time.
type clock struct {
	// now is the latest time of any input or tick, and lastTick that of the last output.
	now, lastTick timing.Time
	known, ticked bool
	// hurry is set while there is news that no tick has used.
	hurry bool
}

const (
	// disorder is the furthest that a time may lie back and count as late, not as a
	// jump of the clock.
	disorder = 500 * time.Millisecond
	// fallbackPeriod paces what must move when neither rate nor samples do.
	fallbackPeriod = 20 * time.Millisecond
)

// arrive notes the time of an input or a tick, and returns the time to use for it.
func (c *Controller) arrive(t timing.Time) timing.Time {
	switch {
	case !c.clock.known || t >= c.clock.now:
		c.clock.now, c.clock.known = t, true
	case c.clock.now.Sub(t) > disorder:
		c.clock = clock{now: t, known: true}
		c.stats.ClockJumps++
		c.target.forget()
		c.path.rejoin()
		c.robot = robot{}
		c.solver.pause()
		c.waypoint.adrift = true
	}
	return c.clock.now
}

// NextTick returns when the next tick is due: at once after news, else when the timer
// or the time-out calls for one. It is false while only an input can change that.
// With `start` set and no input yet, a Tick at any time begins the output.
func (c *Controller) NextTick() (due timing.Time, scheduled bool) {
	switch {
	case !c.clock.known || !c.waypoint.placed && (c.driving() || c.stateAt(c.clock.now) != Tracking):
		return 0, false
	case !c.clock.ticked:
		return c.clock.now, true
	case c.clock.hurry:
		return max(c.clock.now, c.clock.lastTick.Add(1)), true
	}
	due = c.clock.lastTick.Add(c.period())
	followsTarget := !c.path.running() && (c.stats.State == Tracking || c.stats.State == Coasting)
	switch {
	case c.config.Rate > 0:
		return due, true
	case followsTarget && c.target.known:
		return max(c.target.lostAt(&c.config), c.clock.lastTick.Add(1)), true
	}
	return due, c.stats.State == Tracking || c.waypoint.Velocity != r3.Vec{}
}

// period is the usual time between ticks.
func (c *Controller) period() time.Duration {
	const longest = 1e6 // s
	switch {
	case c.config.Rate > 0:
		return time.Duration(min(1/c.config.Rate, longest) * 1e9)
	case c.target.period.usual > 0 && !c.path.running():
		return c.target.period.usual
	}
	return fallbackPeriod
}

// Allowance returns the compute budget of a tick: the setting, or else a tenth of the
// tick period.
func (c *Controller) Allowance() time.Duration {
	if c.config.Budget > 0 {
		return timing.Seconds(c.config.Budget)
	}
	return c.period() / 10
}

// stateAt returns the state that the inputs so far lead to at that time.
func (c *Controller) stateAt(now timing.Time) State {
	switch {
	case c.stats.Disabled || c.odometryStale(now):
		return Stopped
	case c.path.running():
		return Tracking
	case c.path.arrived:
		return Arrived
	case !c.target.known:
		return Waiting
	case now >= c.target.lostAt(&c.config):
		return Lost
	case now >= c.target.coastsAt():
		return Coasting
	}
	return Tracking
}
