package robot

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// Response is how one axis of a base obeys. A command waits for the dead time, passes
// the driver's own ramp, and reaches the wheels through a first-order lag.
type Response struct {
	DeadTime, Lag float64 // s
	// Ramp is the driver's limit on acceleration, or Boundless.
	Ramp float64
	// Gain is the share of a command that it achieves. Skid steering turns less than it is told.
	Gain float64
}

// Responses are those of the linear axes and of the turn.
type Responses struct{ Linear, Turn Response }

// Of returns the response of an axis.
func (r *Responses) Of(axis int) *Response {
	if axis == Turn {
		return &r.Turn
	}
	return &r.Linear
}

// Instant is a base that does what it is told, at once.
var Instant = Responses{Response{Ramp: Boundless, Gain: 1}, Response{Ramp: Boundless, Gain: 1}}

// Kept returns the share of a difference that the lag has not yet made up after dt.
func (r *Response) Kept(dt float64) float64 {
	if r.Lag == 0 {
		return 0
	}
	return portable.Exp(-dt / r.Lag)
}

// State is a base in motion.
type State struct {
	geom.Pose
	Height float64
	// Ramped is what the driver has made of the commands, and Lagged what the lag has
	// made of that. The gain is in neither.
	Ramped, Lagged Twist
}

// Velocity returns the twist that the base really has.
func (s *State) Velocity(r *Responses) (velocity Twist) {
	for axis, lagged := range s.Lagged {
		velocity[axis] = r.Of(axis).Gain * lagged
	}
	return velocity
}

// Advance lets a command act for dt, and returns the step in the robot's frame.
func (s *State) Advance(r *Responses, command Twist, dt float64) (step Twist) {
	linear, turn := r.Linear.Kept(dt), r.Turn.Kept(dt)
	for axis, kept := range [MostAxes]float64{Forward: linear, Turn: turn, Left: linear, Up: linear} {
		response, before := r.Of(axis), s.Ramped[axis]
		change := geom.Clamp(command[axis]-before, response.Ramp*dt)
		s.Ramped[axis] += change
		// The mean over the step, of which the ramp takes |change|/Ramp.
		held := s.Ramped[axis] - change*math.Abs(change)/(2*response.Ramp*dt)
		gained := float64((held - s.Lagged[axis]) * (1 - kept))
		s.Lagged[axis] += gained
		step[axis] = response.Gain * (float64(held*dt) - float64(response.Lag*gained))
	}
	s.Move(step)
	return step
}

// Move takes a short step that is given in the robot's frame.
func (s *State) Move(step Twist) {
	s.Position = s.Position.Add(step.Level().Turn(geom.Heading(s.Yaw + float64(step[Turn]/2))))
	s.Yaw += step[Turn]
	s.Height += step[Up]
}
