package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/sim"
)

// robot returns one of any kind with a top speed between those two. Its settings are true to
// its base, as the manual asks, but say nothing of delays, deadband or noise.
func robot(random sim.Random, slowest, fastest float64) *sim.Scenario {
	c := controller.DefaultConfig()
	c.Drive, c.Rate = oneOf(random, "diff", "diff", "holonomic", "car"), oneOf(random, 20.0, 50, 50)
	c.VMax = slowest * math.Pow(fastest/slowest, random.Float64())
	c.AMax = random.Within(max(0.4, 0.6*c.VMax), 3)
	c.WMax, c.AlphaMax = random.Within(1, 2.5), random.Within(1.5, 6)
	c.Reverse = c.Drive != "holonomic" && random.IntN(4) == 0
	base := sim.Base{
		Delay: random.Within(0, 0.15), Lag: random.Within(0.02, 0.3),
		Ramp: c.AMax * oneOf(random, 0, 1, 1.5), TurnRamp: c.AlphaMax * oneOf(random, 0, 1, 1.5),
		Deadband: random.Within(0, 0.02), TurnDeadband: random.Within(0, 0.04),
		OdomPeriod: oneOf(random, 0.01, 0.02, 0.05), OdomDelay: random.Within(0, 0.03), OdomNoise: random.Within(0, 0.003),
	}
	switch {
	case c.Drive == "car":
		c.TurnRadius, base.Steering = random.Within(0.4, 1.2), random.Within(0.1, 0.5)
	case c.Drive == "diff" && random.IntN(2) == 0:
		c.WheelTrack = random.Within(0.2, 0.5)
		base.Track, base.WheelSpeed = c.WheelTrack, c.VMax
	}
	sensor := sim.Sensor{Period: oneOf(random, 0.035, 0.065, 0.1, 0.2), Delay: random.Within(0, 0.2), Noise: random.Within(0, 0.05)}
	return &sim.Scenario{Config: c, Base: base, Sensor: sensor}
}

func oneOf[T any](random sim.Random, choices ...T) T { return choices[random.IntN(len(choices))] }

func describe(s *sim.Scenario) string {
	c, b := &s.Config, &s.Base
	return fmt.Sprintf("%s: v_max %.2f, a_max %.2f, w_max %.2f, alpha_max %.2f, rate %g, reverse %v, turn_radius %.2f, wheel_track %.2f, standoff %.2f\n"+
		"base: delay %.2f, lag %.2f, ramps %.2f and %.2f, deadbands %.3f and %.3f, steering %.2f; odometry: period %g, delay %.2f, noise %.4f\n"+
		"sensor: period %g, delay %.2f, noise %.3f, view %.2f",
		c.Drive, c.VMax, c.AMax, c.WMax, c.AlphaMax, c.Rate, c.Reverse, c.TurnRadius, c.WheelTrack, c.Standoff,
		b.Delay, b.Lag, b.Ramp, b.TurnRamp, b.Deadband, b.TurnDeadband, b.Steering, b.OdomPeriod, b.OdomDelay, b.OdomNoise,
		s.Sensor.Period, s.Sensor.Delay, s.Sensor.Noise, s.Sensor.View)
}

// reaction is how many seconds pass between a change in the target and the base's answer.
func reaction(s *sim.Scenario) float64 {
	return s.Sensor.Delay + s.Sensor.Period + 1/s.Config.Rate + s.Base.Delay + s.Base.Lag
}

// easyRadius is that of a curve which the robot takes at that speed with half of what it has.
func easyRadius(c *controller.Config, speed float64) float64 {
	return 2 * max(speed/c.WMax, speed*speed/c.AMax, c.TurnRadius, c.WheelTrack)
}

// winding returns a way of about that length from a point, which sets off along x and bends by up
// to a right angle at a time, on no less than that radius.
func winding(random sim.Random, from r3.Vec, length, radius float64) []r3.Vec {
	// A right angle that is rounded from this far before it has that radius at its apex.
	before := math.Sqrt2 * radius
	corners, heading := []r3.Vec{from}, 0.0
	for len(corners) < 3 || sim.Length(corners) < length {
		leg := r3.Vec{X: before*random.Within(2.1, 3) + 0.1*length*random.Float64()}
		corners = append(corners, r3.Add(corners[len(corners)-1], sim.Turned(leg, heading)))
		// It never turns back, so a person never walks at the robot.
		heading = random.Within(max(heading-math.Pi/2, -math.Pi/2), min(heading+math.Pi/2, math.Pi/2))
	}
	return sim.Rounded(corners, before)
}
