package controller

import (
	"time"

	"github.com/wayahead-robotics/wayahead/timing"
)

// clock is what the controller has been told of time.
type clock struct {
	// now is the latest time of any input or tick. lastTick and lastState are those of the last output.
	now, lastTick timing.Time
	lastState     State
	known, ticked bool
	// news is set while there is an input that no tick has used.
	news bool
	// haltedFor is how long after haltedAt an emergency stop lasts.
	haltedAt  timing.Time
	haltedFor time.Duration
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
		c.jumpBack(t)
	}
	return c.clock.now
}

// jumpBack starts afresh on a clock that has gone back.
func (c *Controller) jumpBack(t timing.Time) {
	c.clock = clock{now: t, known: true}
	c.stats.ClockJumps++
	c.forget()
	c.path.Rewind()
	c.waypoint.Release()
}

// advance returns the time of a tick, and whether that is later than the last output's.
func (c *Controller) advance(t timing.Time) (now timing.Time, advanced bool) {
	now = c.arrive(t)
	switch {
	case !c.clock.ticked || now > c.clock.lastTick:
		return now, true
	case c.owesStop(now):
		return c.arrive(now.Add(1)), now < never
	case c.config.driving() && c.driver.base.Moving() && c.clock.lastTick.Sub(t) > c.period():
		// A pause would leave the base running on its last command, unwatched.
		c.jumpBack(t)
		return t, true
	}
	return now, false
}

// NextTick returns when the next tick is due: at once after news, else when the timer
// or a time-out calls for one. It is false while only an input can change that.
// With `start` set and no input yet, a Tick at any time begins the output.
//
// With a drive, only a stop is news: commands keep to `rate`. A stop may be due in the
// past, so that a clock which has stepped back does not delay it.
func (c *Controller) NextTick() (due timing.Time, scheduled bool) {
	clock := &c.clock
	soonest := max(clock.now, clock.lastTick.Add(1))
	switch {
	case !clock.known:
		return 0, false
	case c.owesStop(clock.now) && c.config.driving():
		return clock.now.Add(-disorder), true
	case c.withheld() || !c.waypoint.Placed() && (c.config.driving() || c.stateAt(clock.now) != Tracking):
		return 0, false
	case !clock.ticked:
		return clock.now, true
	case clock.news && (!c.config.driving() || c.follows(clock.lastState) && !c.follows(c.stateAt(clock.now))):
		return soonest, true
	}
	due = clock.lastTick.Add(c.period())
	followsTarget := !c.path.Running() && c.target.Known() && (c.follows(clock.lastState) || clock.lastState == Coasting)
	if c.config.Rate == 0 && c.driver == nil && followsTarget {
		due = c.target.LostAt()
	}
	scheduled = c.config.Rate > 0 || followsTarget || c.follows(clock.lastState) || !c.waypoint.Still()
	if scheduled && clock.lastState != Stopped {
		due = min(due, c.deadline())
	}
	return max(due, clock.lastTick.Add(1)), scheduled
}

// deadline returns when the robot must next be slowed or stopped, unless an input comes.
func (c *Controller) deadline() timing.Time {
	deadline := never
	if c.config.needsOdometry() {
		deadline = c.robot.staleAt(&c.config)
	}
	if c.scans.heeded || c.config.followsTrack() {
		deadline = min(deadline, c.scans.staleAt(&c.config))
	}
	if c.config.driving() && c.driver.base.Moving() {
		deadline = min(deadline, c.reference().changesAt(c.clock.lastTick))
	}
	return deadline
}

// period is the usual time between ticks.
func (c *Controller) period() time.Duration {
	const longest = 1e6 // s
	switch {
	case c.config.Rate > 0:
		return time.Duration(min(1/c.config.Rate, longest) * 1e9)
	case c.target.Period() > 0 && !c.path.Running() && c.driver == nil:
		return c.target.Period()
	}
	return fallbackPeriod
}
