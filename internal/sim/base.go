package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
)

// Base is how a simulated robot responds, and what it reports of itself.
type Base struct {
	// A command takes effect after Delay, and then through a first-order Lag. Both are in seconds.
	Delay, Lag float64
	// Odometry comes every OdomPeriod seconds. Its noise is OdomNoise in metres and
	// radians, and five times that a second in the twist.
	OdomPeriod, OdomNoise float64
	// Grip is the share of its wheels' speed that the robot makes at a time. Nil is all.
	Grip func(t float64) float64
}

// usualBase is a small indoor robot with a velocity controller of no great stiffness.
var usualBase = Base{Delay: 0.02, Lag: 0.15, OdomPeriod: 0.02, OdomNoise: 0.002}

// body is a Base in motion.
type body struct {
	Base
	actuation.Pose
	wheels actuation.Command
	// queue holds one command for each step of the delay.
	queue []actuation.Command
}

// move advances the body by one step, in which the command is the latest one sent.
func (b *body) move(t float64, command actuation.Command) {
	b.queue = append(b.queue, command)
	var due actuation.Command
	if len(b.queue) > steps(b.Delay) {
		due, b.queue = b.queue[0], b.queue[1:]
	}
	share := -math.Expm1(-stepSeconds / b.Lag)
	b.wheels.Linear = r3.Add(b.wheels.Linear, r3.Scale(share, r3.Sub(due.Linear, b.wheels.Linear)))
	b.wheels.YawRate += share * (due.YawRate - b.wheels.YawRate)
	grip := 1.0
	if b.Grip != nil {
		grip = b.Grip(t)
	}
	b.Velocity, b.YawRate = r3.Scale(grip, turned(b.wheels.Linear, b.Yaw)), grip*b.wheels.YawRate
	b.Pose = b.Ahead(stepSeconds)
}

func turned(v r3.Vec, yaw float64) r3.Vec { return r3.Rotate(v, yaw, r3.Vec{Z: 1}) }
