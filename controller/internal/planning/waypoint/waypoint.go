// Package waypoint moves the published point: after the minimiser of its cost, within the
// limits, outside the zones and near the robot.
package waypoint

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// Settings are those of the controller that concern the waypoint.
type Settings struct {
	Dims    int
	Limits  actuation.Limits
	Options tracking.Options

	Zones  actuation.Zones
	Margin float64
	// Tether is nil without one.
	Tether *objective.Tether

	// Leash is 0 unless the user set one.
	Leash float64
	// Trailing is by how many seconds a robot that is following may be behind its waypoint.
	Trailing float64
}

// Robot is the newest odometry, if it is Fresh.
type Robot struct {
	actuation.Pose
	Fresh bool
	// Behind is how many seconds it is behind the tick's waypoint.
	Behind float64
}

// Tick is what every step needs to know.
type Tick struct {
	Now timing.Time
	// Elapsed is the time since the last tick and Period the usual one, in seconds.
	Elapsed, Period float64
	Robot           Robot
	Budget          timing.Budget
}

// Goal is what the waypoint is to follow at one tick.
type Goal struct {
	Aim      world.Aim
	Standoff float64
	Heading  world.Facing
	// Noise is that of the samples behind the aim.
	Noise float64
}

// Result is how following went.
type Result struct {
	tracking.Result
	Optimum      actuation.Point
	SpeedLimited bool
}

// Waypoint is the point that is published.
type Waypoint struct {
	actuation.Pose
	settings Settings
	solver   *solver
	limiter  actuation.Limiter
	heading  heading

	placed bool
	// height is the z that it keeps in two dimensions, where Position.Z is zero.
	height float64
	// released says that the robot has not been following it, and may be elsewhere.
	released bool
	// overridden says that someone else has taken the robot further than the leash is long.
	overridden bool
}

// Configure changes the settings. The waypoint goes on from where it is.
func (w *Waypoint) Configure(settings Settings) error {
	if w.solver == nil {
		w.solver, w.limiter.Limits = newSolver(settings.Dims), settings.Limits
	}
	if err := w.solver.configure(&settings); err != nil {
		return err
	}
	w.settings, w.limiter.Zones = settings, settings.Zones
	w.adoptLimits()
	return nil
}

// adoptLimits puts the settings' limits in force. It keeps the former acceleration for
// as long as only that can stop short of the zones, and reports whether it has done so.
func (w *Waypoint) adoptLimits() (deferred bool) {
	if w.limiter.Limits == w.settings.Limits {
		return false
	}
	former := w.limiter.Limits.Acceleration
	w.limiter.Limits = w.settings.Limits
	if deferred = (former == 0 || former > w.limiter.Limits.Acceleration) && !w.limiter.CanStop(w.Point); deferred {
		w.limiter.Limits.Acceleration = former
	}
	return deferred
}

// Placed reports whether the waypoint is anywhere yet.
func (w *Waypoint) Placed() bool { return w.placed }

// Height is what to add to the z of the waypoint and its goals.
func (w *Waypoint) Height() float64 { return w.height }

// Still reports whether the waypoint does not move at all.
func (w *Waypoint) Still() bool { return w.Velocity == r3.Vec{} }

// Stands reports whether it has all but come to rest.
func (w *Waypoint) Stands() bool {
	const atRest = 1e-3 // m/s
	return geom.Length(w.Velocity) <= atRest
}

// Cleared returns the point that the waypoint makes for in place of that one, given the zones.
func (w *Waypoint) Cleared(point r3.Vec) r3.Vec { return w.limiter.Zones.Clear(point) }

// Barred reports whether the waypoint stands at a zone, well short of a goal.
func (w *Waypoint) Barred(goal r3.Vec) bool {
	zones := &w.limiter.Zones
	return w.Stands() && zones.Distance(w.Position) <= 2*zones.Clearance && geom.Apart(w.Position, zones.Clear(goal)) > zones.Clearance
}

// Lift forgets the waypoint's position, until it is placed again.
func (w *Waypoint) Lift() {
	w.placed, w.Velocity, w.YawRate = false, r3.Vec{}, 0
	w.solver.pause()
}

// Place puts the waypoint somewhere, at rest.
func (w *Waypoint) Place(position r3.Vec, yaw float64) {
	if w.settings.Dims == 2 {
		if !w.placed {
			w.height = position.Z
		}
		position.Z = 0
	}
	w.Pose = actuation.Pose{Point: actuation.Point{Position: position}, Yaw: geom.Wrap(yaw)}
	w.heading = heading{wanted: w.Yaw, tail: position}
	w.placed, w.released, w.overridden = true, false, false
	w.solver.pause()
}

// Outset returns where the waypoint starts if there is no odometry and no start setting. It keeps the
// standoff on the side of the frame's origin.
func (w *Waypoint) Outset(goal *Goal) r3.Vec {
	first := problem{aim: goal.Aim, standoff: goal.Standoff}
	return w.limiter.Zones.Clear(first.unconstrained())
}

// Solve returns the minimiser of the cost, with the standoff on the anchor's side.
func (w *Waypoint) Solve(now timing.Time, goal *Goal, anchor r3.Vec, budget timing.Budget) Result {
	p := problem{aim: goal.Aim, from: w.Position, anchor: anchor, standoff: goal.Standoff}
	optimum, result := w.solver.solve(now, &p, budget)
	result.NotFinite = result.NotFinite || !geom.Usable(optimum.Position) || !geom.Usable(optimum.Velocity) ||
		!geom.Usable(goal.Aim.Subject(0).Position)
	return Result{Result: result, Optimum: optimum}
}

// Prepare does the part of the next Solve that need not wait for it.
func (w *Waypoint) Prepare() { w.solver.tracker.Prepare() }

// Track moves the waypoint after the minimiser, unless that is not finite.
func (w *Waypoint) Track(tick *Tick, goal *Goal, leash actuation.Leash) Result {
	dt := tick.Elapsed
	result := w.Solve(tick.Now, goal, vec3.Add(w.Position, vec3.Scale(min(dt, tick.Period), w.Velocity)), tick.Budget)
	if result.NotFinite {
		return result
	}
	result.SpeedLimited = w.pursue(tick, result.Optimum, leash)
	// As in the paper, the clamped point is the next iterate. Planning a_max's braking
	// needs the true optimum, so there the iterate runs ahead.
	if w.limiter.Limits.Acceleration == 0 {
		w.solver.moveTo(w.Position)
	}
	w.heading.choose(w.Point, goal, result.Optimum, w.limiter.Limits.Speed)
	w.turn(dt)
	return result
}

// Mirror moves the waypoint after the pose that a plan has for the robot.
func (w *Waypoint) Mirror(tick *Tick, planned actuation.Pose) {
	w.pursue(tick, planned.Point, actuation.Leash{})
	w.heading.wanted = planned.Yaw
	w.turn(tick.Elapsed)
}

// Move sets the waypoint's pose. The caller must keep the limits.
func (w *Waypoint) Move(pose actuation.Pose) {
	w.Pose, w.heading = pose, heading{wanted: pose.Yaw, tail: pose.Position}
}

func (w *Waypoint) pursue(tick *Tick, goal actuation.Point, leash actuation.Leash) (speedLimited bool) {
	if w.adoptLimits() {
		w.Point = w.limiter.Brake(w.Point, tick.Elapsed)
		return false
	}
	w.limiter.Leash, w.limiter.Settle = leash, tick.Period/2
	w.Point, speedLimited = w.limiter.Pursue(w.Point, goal, tick.Elapsed)
	return speedLimited
}

// Brake slows the waypoint for that many seconds.
func (w *Waypoint) Brake(seconds float64) {
	w.adoptLimits()
	w.Point = w.limiter.Brake(w.Point, seconds)
}

// Idle brings the waypoint to rest. With followRobot, or once the robot has been taken over,
// it stays near a robot that someone else is moving.
func (w *Waypoint) Idle(tick *Tick, followRobot bool) {
	w.solver.pause()
	home := w.Position
	if (followRobot || w.overridden) && tick.Robot.Fresh {
		var yaw float64
		home, yaw = w.idlePose(tick.Robot)
		w.Yaw, _ = w.limiter.Limits.Turn(w.Yaw, yaw, tick.Elapsed)
	}
	if w.heading.wanted, w.YawRate = w.Yaw, 0; home == w.Position {
		w.Brake(tick.Elapsed)
		return
	}
	w.pursue(&Tick{Elapsed: min(tick.Elapsed, tick.Period), Period: tick.Period}, actuation.Point{Position: home}, actuation.Leash{})
}

// Stop halts the waypoint at once.
func (w *Waypoint) Stop(robot Robot) {
	position, yaw, overridden := w.Position, w.Yaw, w.overridden
	if overridden && robot.Fresh {
		position, yaw = w.idlePose(robot)
	}
	w.Place(position, yaw)
	w.released, w.overridden = true, overridden
}
