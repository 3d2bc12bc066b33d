package robot

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Estimate is the base at the moment when the next command begins to act.
type Estimate struct {
	State
	Responses Responses
	// Latency is how many seconds after the tick that moment is.
	Latency float64
	// Command is the last one that was sent, and Jerk is how fast its rate was changing.
	Command Command
	Jerk    Twist
	// Slip is the velocity that the responses do not explain.
	Slip Twist
	// Overspeed is how much faster the base has just gone than the responses explain, in m/s.
	Overspeed float64
	// Stuck says that the base does less than half of what it is told. It then has StuckSpeed, in m/s.
	Stuck      bool
	StuckSpeed float64
}

// Point returns the position in space.
func (e *Estimate) Point() r3.Vec { return e.Position.At(e.Height) }

// FloorVelocity returns the velocity in the fixed frame.
func (e *Estimate) FloorVelocity() geom.Vec {
	return e.Velocity(&e.Responses).Along(e.Slip, 1).Level().Turn(geom.Heading(e.Yaw))
}

// Course returns the unit direction in which the robot is told to move or, if it stands, in which it faces.
func (e *Estimate) Course() geom.Vec {
	direction, _ := e.Command.Twist.Level().Split()
	return direction.Turn(geom.Heading(e.Yaw))
}

// SpeedAlong returns how fast a twist in the robot's frame goes in a direction of the fixed frame.
func (e *Estimate) SpeedAlong(twist Twist, direction r3.Vec) float64 {
	return vec3.Dot(twist.Level().Turn(geom.Heading(e.Yaw)).At(twist[Up]), direction)
}

// After returns the estimate a short time later or earlier.
func (e Estimate) After(seconds float64) Estimate {
	if seconds != 0 {
		e.Move(Twist{}.Along(e.Velocity(&e.Responses).Along(e.Slip, 1), seconds))
		e.Lagged = e.Lagged.Along(e.Command.Rate, seconds)
		e.Command = Command{Twist: e.Command.Twist.Along(e.Command.Rate, seconds), Rate: e.Command.Rate.Along(e.Jerk, seconds)}
	}
	return e
}

// A Base remembers what the robot was told, and estimates its state from that and from odometry.
type Base struct {
	*Observer
	command Command
	jerk    Twist
}

// NewBase returns a base that stands.
func NewBase() Base { return Base{Observer: NewObserver()} }

// Command returns the last one that was sent.
func (b *Base) Command() Command { return b.command }

// Moving reports whether the last command was anything but zero.
func (b *Base) Moving() bool { return b.command.Twist != Twist{} }

// Send notes a command that comes dt after the last one.
func (b *Base) Send(now timing.Time, command Command, dt float64) {
	for axis, rate := range command.Rate {
		b.jerk[axis] = (rate - b.command.Rate[axis]) / dt
	}
	b.command = command
	b.Sent(now, command.Twist)
}

// Halt notes that the base was told to stop at once.
func (b *Base) Halt(now timing.Time) {
	b.Send(now, Command{}, 1)
	b.jerk = Twist{}
}

// Estimate returns the state for a command that is sent now and held for that many seconds.
func (b *Base) Estimate(now timing.Time, held float64) Estimate {
	e := Estimate{Responses: b.Responses(), Command: b.command, Jerk: b.jerk, Slip: b.Slip(), Overspeed: max(0, b.overspeed)}
	// A command that is held stands for the middle of its time.
	e.Latency = e.Responses.Linear.DeadTime - float64(held/2)
	e.State = b.Predict(now.Add(timing.Seconds(e.Latency)))
	e.StuckSpeed, e.Stuck = b.Held()
	return e
}

// EstimateWaypoint treats a waypoint that was published that many seconds ago as a base which obeys at once.
func (b *Base) EstimateWaypoint(w actuation.Pose, age float64) Estimate {
	velocity := geom.Flat(w.Velocity).Unturn(geom.Heading(w.Yaw))
	twist := Twist{Forward: velocity.X, Left: velocity.Y, Up: w.Velocity.Z, Turn: w.YawRate}
	b.command.Twist = twist
	state := State{Pose: geom.Pose{Position: geom.Flat(w.Position), Yaw: w.Yaw}, Height: w.Position.Z, Ramped: twist, Lagged: twist}
	return Estimate{State: state, Responses: Instant, Latency: -age, Command: b.command, Jerk: b.jerk}
}
