package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Sample is one sighting of the target, in the fixed frame.
type Sample struct {
	// Stamp is when the sender says it was taken, and Received is when it arrived
	// on the clock that ticks run on.
	Stamp, Received timing.Time
	Position        r3.Vec
	Yaw             float64
	Velocity        r3.Vec
	// HasYaw and HasVelocity say whether the message carried those.
	HasYaw, HasVelocity bool
	// Noise is the standard deviation of Position on one axis, in metres, as its sender
	// states it. 0 is unknown.
	Noise float64
}

// Odometry is the robot's own state. Position and Velocity are both in the fixed frame.
type Odometry struct {
	Stamp, Received    timing.Time
	Position, Velocity r3.Vec
	Yaw, YawRate       float64
}

// PathPoint is one point of a path.
type PathPoint struct {
	// Stamp is when to be there; see [Controller.Follow]. Zero on every point is no schedule.
	Stamp    timing.Time
	Position r3.Vec
	// Yaw is the heading there, if HasYaw is set. Only the last point's counts, and only
	// with path.final_heading.
	Yaw    float64
	HasYaw bool
}

// Scan is one sweep of a range sensor, in the fixed frame.
type Scan struct {
	Stamp, Received timing.Time
	// Origin is the sensor's position.
	Origin r3.Vec
	// Beams are in the order of the sweep. The caller may reuse the slice.
	Beams []Beam
}

// Beam is free up to End, where it met something if Hit is set.
type Beam struct {
	End r3.Vec
	Hit bool
}

// Output is the result of a tick. Every number in it is finite.
type Output struct {
	Time  timing.Time
	State State

	// Position and Yaw are the waypoint: where to be at Time + lead. Velocity and
	// YawRate are its feed-forward.
	Position, Velocity r3.Vec
	Yaw, YawRate       float64
	// Command is zero without a drive.
	Command actuation.Command

	// Newest is the last accepted sample, Predicted is where the target (or a
	// path's reference) is thought to be at Time + lead, and Optimum is the cost's
	// minimiser before any limit. They mean something only if HasTarget is set.
	Newest, Predicted, Optimum r3.Vec
	HasTarget                  bool

	// Steps is the number of correction steps that the budget allowed.
	Steps int
	// Overrun says that the budget ended the correction early.
	Overrun bool
	// SpeedLimited says that v_max held the waypoint back.
	SpeedLimited bool
	// Guard is what the guard did to the command.
	Guard Verdict
}
