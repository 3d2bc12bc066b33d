package waypoint

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// This file keeps the waypoint and the robot together.

// Strayed is how far, in metres, an idle robot may be from the waypoint and still count
// as being where it was left.
const Strayed = 0.5

// Release notes that the robot is not following the waypoint.
func (w *Waypoint) Release() {
	w.released = true
	w.solver.pause()
}

// Resume puts the waypoint back on a robot that was moved while it was released, and
// reports whether it did.
func (w *Waypoint) Resume(robot Robot) (moved bool) {
	released := w.released || w.overridden
	w.released, w.overridden = false, false
	if !released || !robot.Fresh || geom.Apart(w.Position, robot.Position) <= Strayed+float64(geom.Length(w.Velocity)*w.settings.Trailing) {
		return false
	}
	position := robot.Position
	if zones := &w.limiter.Zones; zones.Distance(position) > -Strayed/2 {
		// A robot that has only grazed a zone does not take the waypoint in with it.
		position = zones.Clear(position)
	}
	w.Place(position, robot.Yaw)
	return true
}

// Leash ties the waypoint to the robot, as it will be when the waypoint is due. Where the
// user set none there is one only if it is needed.
func (w *Waypoint) Leash(robot Robot, needed bool) actuation.Leash {
	length := w.settings.Leash
	if length == 0 && needed {
		// An autopilot that is given positions alone trails them by about a second.
		length = 1 + geom.Length(w.Velocity)
	}
	if length == 0 || !robot.Fresh {
		return actuation.Leash{}
	}
	return actuation.Leash{Robot: robot.Ahead(robot.Behind).Point, Length: length}
}

// Restrain enforces the user's leash, before any other limit. A robot that pulls it taut
// while there is nothing to follow has been taken over.
func (w *Waypoint) Restrain(robot Robot, following bool) {
	away, leash := vec3.Sub(w.Position, robot.Position), w.settings.Leash
	distance := geom.Length(away)
	if leash == 0 || !robot.Fresh || distance <= leash {
		return
	}
	outward := vec3.Scale(1/distance, away)
	if !following && vec3.Dot(w.Velocity, outward) <= 0 || distance > 2*leash {
		w.Place(robot.Position, robot.Yaw)
		w.overridden = !following
		return
	}
	const rounding = 1 - 1e-9
	w.Position = vec3.Add(robot.Position, vec3.Scale(rounding*leash, outward))
	if faster := vec3.Dot(w.Velocity, outward) - max(0, vec3.Dot(robot.Velocity, outward)); faster > 0 {
		w.Velocity = vec3.Sub(w.Velocity, vec3.Scale(faster, outward))
	}
}

// idlePose says where an idle waypoint belongs beside a robot that someone else is moving,
// such as a drone's pilot. Within a short distance and a small angle it holds still, so
// that it does not drift with a robot that is holding position on it.
func (w *Waypoint) idlePose(robot Robot) (position r3.Vec, yaw float64) {
	const smallAngle = 0.1 // rad
	position, yaw = w.Position, robot.Yaw+geom.Clamp(geom.Wrap(w.Yaw-robot.Yaw), smallAngle)
	if distance := geom.Apart(w.Position, robot.Position); distance > Strayed/2 {
		position = geom.Between(robot.Position, w.Position, Strayed/4/distance)
	}
	return position, yaw
}
