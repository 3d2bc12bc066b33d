package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Tick computes the output for that time, taking correction steps while the budget
// allows; nil allows all. It is false when there is nothing to publish, because no
// position is known yet or time has not advanced since the last output.
func (c *Controller) Tick(now timing.Time, budget timing.Budget) (Output, bool) {
	now = c.arrive(now)
	if c.clock.ticked && now <= c.clock.lastTick {
		return Output{}, false
	}
	out := Output{Time: now, State: c.stateAt(now)}
	if !c.waypoint.placed && !c.placeAtTarget(now, out.State) {
		c.stats.State = out.State
		return Output{}, false
	}
	var dt float64
	if c.clock.ticked {
		dt = now.Sub(c.clock.lastTick).Seconds()
	}

	switch out.State {
	case Tracking:
		c.track(&out, dt, budget)
	case Stopped:
		c.stop()
	case Waiting, Coasting, Lost, Arrived:
		c.brake(&out, dt)
	}
	c.finish(&out)
	return out, true
}

// Prepare does the part of the next tick that need not wait for it: the prediction's
// linear algebra, or the refinement. Call it after publishing. The results are the
// same without it.
func (c *Controller) Prepare() { c.solver.tracker.Prepare() }

// track moves the waypoint after the cost's minimiser, and the robot after the waypoint.
func (c *Controller) track(out *Output, dt float64, budget timing.Budget) {
	// Time in which there was nothing to follow is not made up for.
	if period := c.period().Seconds(); dt > period && (c.stats.State != Tracking || dt > c.config.Timeout+period) {
		c.waypoint.Point, dt = c.limiter.Brake(c.waypoint.Point, dt-period), period
	}
	c.limiter.Leash, c.limiter.Settle = c.leash(out.Time), c.settle()
	if c.path.running() {
		// A path's reference tails off by itself.
		c.limiter.Settle = c.period().Seconds() / 2
	}
	c.reseat(out.Time)

	problem := c.problemAt(out.Time, dt)
	optimum, result := c.solver.solve(out.Time, &problem, budget)
	out.Steps, out.Overrun = result.Steps, result.OutOfBudget
	c.stats.UnstableGamma = c.stats.UnstableGamma || result.GammaUnstable
	subject := problem.aim.subject(0).Position
	if result.NotFinite || !usable(subject) || !usable(optimum.Position) || !usable(optimum.Velocity) {
		c.stats.Failures++
		c.brake(out, dt)
		return
	}
	out.HasTarget, out.Predicted, out.Optimum = true, subject, optimum.Position

	next, limited := c.limiter.Pursue(c.waypoint.Point, optimum, dt)
	c.waypoint.move(next, dt)
	out.SpeedLimited = limited
	// As in the paper, the clamped point is the next iterate. Planning a_max's braking
	// needs the true optimum, so there the iterate runs ahead.
	if c.config.AMax == 0 {
		c.solver.moveTo(next.Position)
	}
	c.chooseHeading(&problem.aim, optimum)
	c.waypoint.turn(c.limiter.Limits, dt)
	if c.driving() {
		out.Command = c.drive.Follow(c.robot.Pose, c.reference(out.Time, &problem, optimum), c.uninterrupted(dt))
	}
	if c.path.running() {
		c.checkArrival(out.Time, optimum.Position)
	}
}

// problemAt returns what to follow at this tick.
func (c *Controller) problemAt(now timing.Time, dt float64) problem {
	p := problem{from: c.waypoint.Position}
	if c.path.running() {
		p.aim.line = c.advancePath(now, c.uninterrupted(dt))
		if !c.config.predicts() {
			p.aim.line.Velocity = r3.Vec{}
		}
		return p
	}
	p.aim, p.standoff = c.target.aim(now, &c.config), c.config.Standoff
	p.anchor = r3.Add(c.waypoint.Position, r3.Scale(min(dt, c.period().Seconds()), c.waypoint.Velocity))
	if c.driving() {
		p.anchor = c.limiter.Leash.Robot.Position
	}
	return p
}

func (c *Controller) chooseHeading(aim *aim, optimum actuation.Point) {
	// Below these, in metres and m/s, a direction is mostly noise.
	const nearest, slowest = 0.05, 0.1
	if c.config.Heading == headingTarget && !c.path.running() {
		if yaw, _ := aim.heading(0); usableAngle(yaw) {
			c.waypoint.wanted = yaw
		}
		return
	}
	faces := c.config.Heading == headingFace && !c.path.running()
	if !faces || !c.waypoint.head(r3.Sub(aim.subject(0).Position, c.waypoint.Position), nearest+4*c.noise()) {
		c.waypoint.headAlong(optimum, c.noise(), min(slowest, c.config.VMax/5))
	}
}

// brake brings waypoint and robot to rest within the limits.
func (c *Controller) brake(out *Output, dt float64) {
	c.solver.pause()
	next := c.limiter.Brake(c.waypoint.Point, dt)
	if home, astray := c.home(out); astray {
		c.limiter.Leash = actuation.Leash{}
		next, _ = c.limiter.Pursue(c.waypoint.Point, actuation.Point{Position: home}, min(dt, c.period().Seconds()))
	}
	c.waypoint.move(next, dt)
	c.waypoint.wanted, c.waypoint.YawRate = c.waypoint.Yaw, 0
	if c.driving() {
		out.Command = c.drive.Brake(c.robot.Pose, c.uninterrupted(dt))
		c.waypoint.adrift = true
	}
}

// stop halts waypoint and robot at once.
func (c *Controller) stop() {
	c.solver.pause()
	c.drive.Halt()
	c.path.speed = 0
	c.waypoint.place(c.waypoint.Position, c.waypoint.Yaw, c.config.Dims)
	c.waypoint.adrift = true
}

// finish completes the output and counts it.
func (c *Controller) finish(out *Output) {
	up := r3.Vec{Z: c.waypoint.height}
	out.Position, out.Velocity = r3.Add(c.waypoint.Position, up), c.waypoint.Velocity
	out.Yaw, out.YawRate = c.waypoint.Yaw, c.waypoint.YawRate
	if out.HasTarget {
		out.Predicted, out.Optimum, out.Newest = r3.Add(out.Predicted, up), r3.Add(out.Optimum, up), r3.Add(c.target.newest.Position, up)
		if c.path.running() || c.path.arrived {
			out.Newest = out.Predicted
		}
	}
	c.clock.lastTick, c.clock.ticked, c.clock.hurry = out.Time, true, false
	c.stats.State = out.State
	c.stats.Ticks++
	if out.Overrun {
		c.stats.Overruns++
	}
	if out.SpeedLimited {
		c.stats.SpeedLimited++
	}
}

// uninterrupted caps dt for what must not leap after the process was held up.
func (c *Controller) uninterrupted(dt float64) float64 {
	const longest = 0.2 // s
	return min(dt, max(longest, c.period().Seconds()))
}

// noise is that of whatever is being followed.
func (c *Controller) noise() float64 {
	if c.path.running() {
		return 0
	}
	return c.target.noise
}
