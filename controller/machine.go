package controller

import "github.com/wayahead-robotics/wayahead/timing"

// This file is the state machine. stateAt says which state the inputs call for, and
// become is the only place where it changes.

// reference returns what there is to follow. A path comes before a target.
func (c *Controller) reference() reference {
	if c.path.Running() || c.path.Arrived() {
		return &c.path
	}
	return &c.target
}

// stateAt returns the state that the inputs so far lead to at that time.
func (c *Controller) stateAt(now timing.Time) State {
	if c.stats.Disabled || c.odometryStale(now) || c.scanStale(now) || c.halted(now) {
		return Stopped
	}
	state := c.reference().state(now)
	if state == Tracking && c.stats.Blockage != "" {
		return Blocked
	}
	return state
}

// follows reports whether the robot is led somewhere in that state. One that sees
// obstacles goes on after a target that it has lost sight of.
func (c *Controller) follows(state State) bool {
	return state == Tracking || state == Blocked || c.searches(state) || state == Coasting && c.scans.heeded && c.config.Standoff > 0
}

// become changes the state.
func (c *Controller) become(next State) {
	if c.stats.State = next; !c.follows(next) {
		c.stats.Blockage, c.work.stalled = "", 0
	}
	if next == Stopped || !c.follows(next) && c.config.driving() {
		c.waypoint.Release()
	}
	if next == Stopped {
		c.path.Halt()
	}
	// Through a pause in the samples, the trail and any detour are kept.
	if c.driver != nil && !c.follows(next) && next != Coasting {
		c.driver.abandon()
	}
}

// owesStop reports whether the robot must be stopped at once, and has not been told so.
func (c *Controller) owesStop(now timing.Time) bool {
	if !c.waypoint.Placed() {
		return c.config.driving() && c.driver.base.Moving()
	}
	return c.clock.ticked && c.clock.lastState != Stopped && c.stateAt(now) == Stopped
}
