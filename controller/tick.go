package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/guard"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// work is what the stages of a tick are handed.
type work struct {
	waypoint waypoint.Tick
	budget   fairBudget
	// stalled is for how many seconds zones have held a waypoint from its goal.
	stalled float64
	// points and movers are storage for [Controller.View].
	points []geom.Vec
	movers []geom.Disc
}

// Tick computes the output for that time, taking correction steps while the budget
// allows; nil allows all. It is false when there is nothing to publish, because no
// position is known yet or time has not advanced since the last output.
func (c *Controller) Tick(now timing.Time, budget timing.Budget) (Output, bool) {
	now, advanced := c.advance(now)
	if !advanced {
		return Output{}, false
	}
	if grid := c.perception.grid; grid != nil {
		grid.Overlay(c.costmap.layer)
	}
	followed := c.follows(c.stats.State)
	owed := c.owesStop(now)
	c.become(c.stateAt(now))
	if !owed && !c.place(now) {
		return Output{}, false
	}
	tick := c.begin(now, budget)
	out := Output{Time: now, State: c.stats.State}
	switch {
	case out.State == Stopped:
		c.stop(tick)
	case !c.follows(out.State):
		c.brake(&out, tick)
	case !c.follow(&out, tick, followed):
		c.stats.Failures++
		c.brake(&out, tick)
	}
	if out.Guard.Emergency {
		c.stopForEmergency(&out, tick)
	}
	c.waypoint.Restrain(tick.Robot, c.follows(out.State))
	c.finish(&out)
	return out, true
}

// Prepare does the part of the next tick that need not wait for it: the prediction's
// linear algebra, or the refinement. Call it after publishing. The results are the
// same without it.
func (c *Controller) Prepare() {
	c.waypoint.Prepare()
	if c.driver != nil {
		c.driver.planner.Prepare()
	}
}

// place reports whether there is a waypoint to publish. When nothing says where the robot
// is, it begins the waypoint at whatever there is to follow.
func (c *Controller) place(now timing.Time) bool {
	if c.withheld() {
		return false
	}
	if c.waypoint.Placed() {
		return true
	}
	if c.stats.State != Tracking {
		return false
	}
	position, yaw, height := c.reference().outset(now, &c.waypoint)
	if !geom.Usable(position) {
		return false
	}
	if c.config.Dims == 2 {
		position.Z = height
	}
	c.waypoint.Place(position, yaw)
	c.clock.ticked = false
	return true
}

// withheld reports whether a leash forbids any waypoint, as it is not known where the robot is.
func (c *Controller) withheld() bool {
	return c.config.Leash > 0 && !c.config.driving() && !c.robot.known
}

func (c *Controller) begin(now timing.Time, budget timing.Budget) *waypoint.Tick {
	w := &c.work
	w.budget.begin(budget)
	w.waypoint = waypoint.Tick{Now: now, Period: c.period().Seconds(), Robot: c.robot.at(now, &c.config), Budget: &w.budget}
	if c.clock.ticked {
		w.waypoint.Elapsed = now.Sub(c.clock.lastTick).Seconds()
	}
	return &w.waypoint
}

// follow leads the robot after the reference, and reports whether all of that was finite.
func (c *Controller) follow(out *Output, tick *waypoint.Tick, followed bool) bool {
	// Time in which there was nothing to follow is not made up for.
	if tick.Elapsed > tick.Period && (!followed || tick.Elapsed > c.config.Timeout+tick.Period) {
		c.waypoint.Brake(tick.Elapsed - tick.Period)
		tick.Elapsed = tick.Period
	}
	if c.config.driving() {
		c.waypoint.Release()
	}
	if c.waypoint.Resume(tick.Robot) && !c.config.driving() {
		c.path.Rejoin()
	}
	var o outcome
	if c.driver == nil {
		o = c.reference().lead(&c.waypoint, tick)
	} else {
		c.gatherClues(out.State, tick.Now)
		o = c.drive(tick, c.reference())
	}
	out.Steps, out.Overrun = o.Steps, o.OutOfBudget
	c.stats.UnstableGamma = c.stats.UnstableGamma || o.GammaUnstable
	if o.NotFinite {
		return false
	}
	switch {
	case c.config.driving():
		out.Command = o.command
		c.waypoint.Mirror(tick, o.pose)
	case c.driver != nil:
		c.waypoint.Move(o.pose)
	case o.blockage == "":
		o.blockage = c.work.stall(&c.waypoint, o.goal, tick.Elapsed)
	}
	out.Guard = c.publishedVerdict(o.verdict)
	out.HasTarget, out.Newest, out.Predicted, out.Optimum, out.SpeedLimited = true, o.newest, o.predicted, o.goal, o.speedLimited
	if c.stats.Blockage = o.blockage; c.path.Arrived() {
		c.target.Suspend()
	}
	return true
}

// stall says why a waypoint cannot get to its goal, once it has stood at a zone for a while.
func (w *work) stall(point *waypoint.Waypoint, goal r3.Vec, elapsed float64) string {
	const patience = 1 // s
	if w.stalled += elapsed; !point.Barred(goal) {
		w.stalled = 0
	}
	if w.stalled > patience {
		return "zones block the way"
	}
	return ""
}

// brake brings waypoint and robot to rest within the limits.
func (c *Controller) brake(out *Output, tick *waypoint.Tick) {
	out.Command = actuation.Command{}
	if c.config.driving() {
		var verdict guard.Verdict
		out.Command, verdict = c.brakeDrive(tick)
		out.Guard = c.publishedVerdict(verdict)
	} else if c.driver != nil {
		c.driver.halt(tick.Now)
	}
	// Before anything has been followed, someone may be flying the robot into place.
	c.waypoint.Idle(tick, out.State == Waiting && !c.config.driving() && len(c.config.Start) == 0 && c.stats.Paths == 0)
}

// stop halts waypoint and robot at once.
func (c *Controller) stop(tick *waypoint.Tick) {
	if c.driver != nil {
		c.driver.halt(tick.Now)
	}
	if c.waypoint.Placed() {
		c.waypoint.Stop(tick.Robot)
	}
}

// finish completes the output and counts it.
func (c *Controller) finish(out *Output) {
	up := r3.Vec{Z: c.waypoint.Height()}
	out.Position, out.Velocity = vec3.Add(c.waypoint.Position, up), c.waypoint.Velocity
	out.Yaw, out.YawRate = c.waypoint.Yaw, c.waypoint.YawRate
	if out.HasTarget {
		out.Predicted, out.Optimum, out.Newest = vec3.Add(out.Predicted, up), vec3.Add(out.Optimum, up), vec3.Add(out.Newest, up)
	}
	c.clock.lastTick, c.clock.lastState, c.clock.ticked, c.clock.news = out.Time, out.State, true, false
	c.work.budget.starved = out.Overrun && out.Steps == 0
	c.stats.Ticks++
	if out.Overrun {
		c.stats.Overruns++
	}
	if out.SpeedLimited {
		c.stats.SpeedLimited++
	}
	c.countVerdict(out)
}

// uninterrupted caps the time since the last tick, for what must not leap after the process was held up.
func uninterrupted(elapsed, period float64) float64 {
	const longest = 0.2 // s
	return min(elapsed, max(longest, period))
}
