package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
)

// Base is how a simulated robot responds, and what it reports of itself. Its kind, a car's
// tightest turn and its outline come from the scenario's settings. What is 0 does not apply.
type Base struct {
	// A command takes effect after Delay, and then through a first-order Lag. Both are in seconds.
	Delay, Lag float64
	// Ramp and TurnRamp are the driver's own limits on acceleration, in m/s² and rad/s².
	Ramp, TurnRamp float64
	// Commands below Deadband, in m/s, and TurnDeadband, in rad/s, move nothing.
	Deadband, TurnDeadband float64
	// Wheels that are Track metres apart each saturate at WheelSpeed, in m/s, which bends the curve.
	Track, WheelSpeed float64
	// Steering is how many seconds a car takes from straight ahead to full lock.
	Steering float64
	// Odometry comes every OdomPeriod seconds, OdomDelay late. Its noise is OdomNoise in
	// metres and radians, and five times that a second in the twist.
	OdomPeriod, OdomDelay, OdomNoise float64
	// Grip is the share of its wheels' speed that the robot makes at a time. Nil is all.
	Grip func(t float64) float64
}

// usualBase is a small indoor robot with a velocity controller of no great stiffness.
var usualBase = Base{
	Delay: 0.02, Lag: 0.15, Ramp: 3, TurnRamp: 6, Deadband: 0.005, TurnDeadband: 0.01, Steering: 0.3,
	OdomPeriod: 0.02, OdomNoise: 0.002,
}

// Pose is where a robot is and how it moves, in the fixed frame.
type Pose struct {
	Position, Velocity r3.Vec
	Yaw, YawRate       float64
}

// local returns a point in the robot's frame.
func (p Pose) local(point r3.Vec) r3.Vec { return Turned(r3.Sub(point, p.Position), -p.Yaw) }

// body is a Base in motion.
type body struct {
	Base
	Pose
	config *controller.Config
	// queue holds one command for each step of the delay.
	queue []actuation.Command
	// ramped is what the driver asks of the wheels.
	ramped, wheels actuation.Command
	curvature      float64 // of a car's steering, in 1/m
}

// move advances the body by one step, in which the command is the latest one sent.
func (b *body) move(t float64, command actuation.Command) {
	b.queue = append(b.queue, command)
	var due actuation.Command
	if len(b.queue) > steps(b.Delay) {
		due = b.queue[0]
		b.queue = slices.Delete(b.queue, 0, 1)
	}
	b.ramp(b.attainable(due))
	share := -math.Expm1(-stepSeconds / b.Lag)
	b.wheels.Linear = mix(b.wheels.Linear, b.ramped.Linear, share)
	b.wheels.YawRate += share * (b.ramped.YawRate - b.wheels.YawRate)
	if b.config.Drive == "car" {
		b.steer(due)
		b.wheels.YawRate = b.curvature * b.wheels.Linear.X
	}
	grip := 1.0
	if b.Grip != nil {
		grip = b.Grip(t)
	}
	b.YawRate = grip * b.wheels.YawRate
	b.Velocity = r3.Scale(grip, Turned(b.wheels.Linear, b.Yaw+b.YawRate*stepSeconds/2))
	b.Position = r3.Add(b.Position, r3.Scale(stepSeconds, b.Velocity))
	b.Yaw = math.Remainder(b.Yaw+b.YawRate*stepSeconds, 2*math.Pi)
}

// attainable returns what is left of a command after the deadband and the wheels' top speed.
func (b *body) attainable(command actuation.Command) actuation.Command {
	if b.config.Drive != "holonomic" {
		command.Linear = r3.Vec{X: command.Linear.X}
	}
	if norm(command.Linear) < b.Deadband {
		command.Linear = r3.Vec{}
	}
	if math.Abs(command.YawRate) < b.TurnDeadband {
		command.YawRate = 0
	}
	if b.WheelSpeed > 0 {
		rim := command.YawRate * b.Track / 2
		left, right := clamp(command.Linear.X-rim, b.WheelSpeed), clamp(command.Linear.X+rim, b.WheelSpeed)
		command.Linear.X, command.YawRate = (left+right)/2, (right-left)/b.Track
	}
	return command
}

func (b *body) ramp(wanted actuation.Command) {
	b.ramped.Linear = mix(b.ramped.Linear, wanted.Linear, stepShare(distance(b.ramped.Linear, wanted.Linear), b.Ramp))
	change := wanted.YawRate - b.ramped.YawRate
	b.ramped.YawRate += change * stepShare(math.Abs(change), b.TurnRamp)
}

// steer turns a car's wheels towards the commanded curve. Without speed they stay as they are.
func (b *body) steer(command actuation.Command) {
	if command.Linear.X == 0 {
		return
	}
	lock := 1 / b.config.TurnRadius
	change := clamp(command.YawRate/command.Linear.X, lock) - b.curvature
	b.curvature += change * stepShare(math.Abs(change), lock/b.Steering)
}

// stepShare returns how much of a change fits into a step at that rate. A rate of 0 is no limit.
func stepShare(change, rate float64) float64 {
	if rate == 0 || change <= rate*stepSeconds {
		return 1
	}
	return rate * stepSeconds / change
}

func (b *body) outline() outline {
	return outline{polygonOf(b.config.Footprint, b.Position, b.Yaw), Post{b.Position, b.config.Zones.Radius}}
}
