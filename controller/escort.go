package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// This file keeps the waypoint and the robot together.

// strayed is how far, in metres, an idle robot may be from the waypoint and still
// count as being where it was left.
const strayed = 0.5

// placeAtTarget begins the waypoint at the first target, when nothing says where the
// robot is. It keeps the standoff on the side of the frame's origin.
func (c *Controller) placeAtTarget(now timing.Time, state State) (placed bool) {
	if state != Tracking {
		return false
	}
	var position r3.Vec
	var yaw, height float64
	if c.path.running() {
		position, height = c.path.beginning()
	} else {
		first := problem{aim: c.target.aim(now, &c.config), standoff: c.config.Standoff}
		position, height = first.unhindered(), c.target.height
		if c.config.Heading == headingTarget {
			yaw = c.target.yaw
		}
	}
	if !usable(position) {
		return false
	}
	if position = c.limiter.Zones.Clear(position); c.config.Dims == 2 {
		position.Z = height
	}
	c.waypoint.place(position, yaw, c.config.Dims)
	c.clock.ticked = false
	return true
}

// home says where a waiting waypoint should go to stay near a robot that someone else
// is moving, such as a drone's pilot. Within a short distance it holds still, so that
// it does not drift with a robot that is holding position on it.
func (c *Controller) home(out *Output) (position r3.Vec, astray bool) {
	if out.State != Waiting || c.driving() || len(c.config.Start) > 0 || c.stats.Paths > 0 || !c.robot.fresh(out.Time, &c.config) {
		return r3.Vec{}, false
	}
	away := r3.Sub(c.waypoint.Position, c.robot.Position)
	distance := r3.Norm(away)
	if distance <= strayed/2 {
		return r3.Vec{}, false
	}
	return r3.Add(c.robot.Position, r3.Scale(strayed/4/distance, away)), true
}

// reseat puts the waypoint back on a robot that was moved while it was not following,
// or whose odometry has jumped further than any leash could stretch.
func (c *Controller) reseat(now timing.Time) {
	adrift := c.waypoint.adrift
	c.waypoint.adrift = false
	if !adrift && !c.driving() || !c.robot.fresh(now, &c.config) {
		return
	}
	// The waypoint runs on for about this many seconds past a robot that hits something.
	const overshoot = 1
	speed := norm(c.waypoint.Velocity)
	furthest := strayed + speed*(c.config.Lead+c.config.OdomTimeout)
	if !adrift {
		furthest += 2*c.limiter.Leash.Length + speed*overshoot
	}
	if r3.Norm2(r3.Sub(c.waypoint.Position, c.robot.Position)) > furthest*furthest {
		position := c.robot.Position
		if zones := &c.limiter.Zones; zones.Distance(position) > -strayed/2 {
			// A robot that has only grazed a zone does not take the waypoint in with it.
			position = zones.Clear(position)
		}
		c.waypoint.place(position, c.robot.Yaw, c.config.Dims)
		c.solver.pause()
	}
}

// leash ties the waypoint to the robot, as it will be when the waypoint is due.
func (c *Controller) leash(now timing.Time) actuation.Leash {
	if !c.robot.fresh(now, &c.config) {
		return actuation.Leash{}
	}
	length, speed := c.config.Leash, norm(c.waypoint.Velocity)
	switch {
	case length > 0:
	case c.driving():
		length = 0.3 + 0.1*speed
	case c.path.running():
		// An autopilot that is given positions alone trails them by about a second.
		length = 1 + speed
	default:
		return actuation.Leash{}
	}
	return actuation.Leash{Robot: c.robot.Ahead(c.robot.behind(now, &c.config)).Point, Length: length}
}

// settle is the time constant of the last centimetres before a stop. A driven base
// obeys late, so it can only follow a stop that tails off.
func (c *Controller) settle() float64 {
	quickest := c.period().Seconds() / 2
	if c.driving() {
		return max(quickest, c.drive.Lag())
	}
	return quickest
}
