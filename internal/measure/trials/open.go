package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/sim"
)

// The trials on open ground.

const (
	slowest, fastest = 0.2, 2.5 // m/s
	// touching is the distance between centers, in metres, at which a small robot meets a person.
	touching = 0.4
	// A person stands for standing seconds before a walk, and for settling seconds after it.
	standing, settling = 3, 8
)

// follow is a person who stands, walks a winding way, stops dead, walks on and stops dead again.
func follow(random sim.Random) trial {
	s := robot(random, slowest, fastest)
	c := &s.Config
	c.Standoff = random.Within(0.8, 2)
	if c.Drive != "holonomic" && random.IntN(2) == 0 {
		s.Sensor.View = random.Within(1.5, 2.1)
	}
	speed := c.VMax * random.Within(0.4, 0.75)
	// A bend that is tighter than the gap would take the person out of any camera's view.
	way := winding(random, r3.Vec{X: c.Standoff}, 20*speed, max(easyRadius(c, speed), 0.5, c.Standoff*min(s.Sensor.View, 1)))
	var walked float64
	s.Target, walked = sim.Walk(way, speed, sim.Halt{Seconds: standing}, sim.Halt{After: sim.Length(way) * random.Within(0.3, 0.7), Seconds: 4})
	s.Seconds, s.About = walked+settling, fmt.Sprintf("the person walks at %.2f m/s", speed)
	return trial{s, func(trip *sim.Trip, found *faults) {
		moved, turned := trip.Motion(0, standing)
		found.unless(moved < 0.05+2*s.Sensor.Noise && turned < 0.2, "moved %.2f m and turned %.2f rad before the person did", moved, turned)
		// The gap that it takes to stop short of somebody who stops at once, and what is lost in setting off.
		needed := max(c.Standoff, touching+speed*reaction(s)+speed*speed/(2*c.AMax))
		// They may also come back after a second, while a sluggish robot still brakes.
		needed += speed * max(0, reaction(s)+2*s.Base.Lag+speed/c.AMax-1)
		lost := speed*reaction(s) + speed*speed/c.AMax
		farthest := slices.MaxFunc(trip.Moments, func(a, b sim.Moment) int { return cmp.Compare(a.Gap, b.Gap) })
		found.unless(farthest.Gap < needed+lost+0.5, "fell %.2f m behind at %.1f s, where %.2f m is enough", farthest.Gap, sim.Since(farthest.Time), needed)
		found.unless(trip.Gap < needed+0.35, "kept a mean gap of %.2f m, where %.2f m is enough", trip.Gap, needed)
		found.unless(trip.Acceleration < 0.15+0.6*speed, "commanded %.2f m/s² RMS behind %.2f m/s", trip.Acceleration, speed)
		found.unless(trip.TurnAcceleration < 1, "commanded %.2f rad/s² RMS", trip.TurnAcceleration)
		checkStop(s, trip, found)
	}}
}

// checkStop wants the robot to have kept off the person, and to end at rest at the standoff or nearer.
func checkStop(s *sim.Scenario, trip *sim.Trip, found *faults) {
	found.unless(trip.Closest >= touching, "came within %.2f m of the person", trip.Closest)
	found.unless(trip.End().Gap < s.Config.Standoff+0.15+3*s.Sensor.Noise, "ended %.2f m from the person, %v", trip.End().Gap, trip.Ticks[len(trip.Ticks)-1].State)
	moved, turned := trip.Motion(s.Seconds-2, s.Seconds)
	found.unless(moved < 0.05 && turned < 0.1, "still moved %.2f m and turned %.2f rad in the last 2 s", moved, turned)
}

// path is a winding path, from a start that is a little off it.
func path(random sim.Random) trial {
	s := robot(random, slowest, fastest)
	c := &s.Config
	s.Path = winding(random, r3.Vec{}, 15*c.VMax, max(random.Within(0.3, 1.5), 1.3*c.TurnRadius))
	s.Start = sim.Pose{Position: r3.Vec{Y: random.Within(-0.05, 0.05)}, Yaw: random.Within(-0.2, 0.2)}
	allowed := 1.3*leastTime(s) + 3
	s.Seconds = 2 * allowed
	return trial{s, func(trip *sim.Trip, found *faults) {
		checkArrival(s, trip, found)
		found.unless(!trip.Finished || trip.Seconds < allowed, "took %.1f s, where %.1f s is enough", trip.Seconds, allowed)
		found.unless(trip.Worst < 0.12+0.05*c.VMax, "strayed %.2f m from the path", trip.Worst)
	}}
}

// leastTime is about how many seconds the path takes, with half of a_max in curves and at its ends.
func leastTime(s *sim.Scenario) float64 {
	c := &s.Config
	seconds := 2 * c.VMax / c.AMax
	for i := 1; i < len(s.Path); i++ {
		edge, next := r3.Sub(s.Path[i], s.Path[i-1]), r3.Sub(s.Path[min(i+1, len(s.Path)-1)], s.Path[i])
		curvature := 2 * math.Abs(math.Atan2(r3.Cross(edge, next).Z, r3.Dot(edge, next))) / (r3.Norm(edge) + r3.Norm(next))
		seconds += r3.Norm(edge) / min(c.VMax/(1+curvature*c.WheelTrack/2), c.WMax/curvature, math.Sqrt(c.AMax/2/curvature))
	}
	return seconds
}

func checkArrival(s *sim.Scenario, trip *sim.Trip, found *faults) {
	miss := r3.Norm(r3.Sub(trip.End().Robot.Position, s.Path[len(s.Path)-1]))
	found.unless(trip.Finished, "never arrived: %v, %.2f m from the end", trip.Ticks[len(trip.Ticks)-1].State, miss)
	found.unless(!trip.Finished || miss < 2*s.Config.Path.Tolerance, "came to rest %.2f m from the end", miss)
}

// zones is a target that ignores keep-outs and finally leaves through the fence. On the way the
// limits are lowered, a keep-out is added and the fence is drawn in.
func zones(random sim.Random) trial {
	s := robot(random, 0.5, fastest)
	c := &s.Config
	c.Standoff, c.Zones.Radius = oneOf(random, 0.0, 1), random.Within(0, 0.3)
	next := *c
	next.VMax, next.AMax = c.VMax*random.Within(0.6, 0.9), c.AMax*random.Within(0.3, 0.9)
	next.WMax, next.AlphaMax = c.WMax*random.Within(0.5, 0.9), c.AlphaMax*random.Within(0.5, 0.9)
	speed := 0.55 * c.VMax
	// Each zone is this far from the next, so that there is always a way, and room to stop.
	spacing := 3 + 2*c.TurnRadius + c.VMax*reaction(s) + c.VMax*c.VMax/(2*next.AMax)
	end := 4 * spacing
	var walked float64
	s.Target, walked = sim.Walk([]r3.Vec{{X: 1}, {X: end + 3, Y: random.Within(-1, 1)}}, speed)
	s.Seconds, s.Sensor.Wild = 1.3*walked+settling, 0.02

	keepOut := func(x float64) []float64 { return []float64{x, random.Within(-0.7, 0.7), random.Within(0.2, 0.9)} }
	fence := func(x float64) [][]float64 { return [][]float64{{-3, -6}, {x, -6}, {x, 6}, {-3, 6}} }
	c.Zones.KeepOut, c.Zones.Fence = [][]float64{keepOut(spacing)}, fence(end+6)
	next.Zones.KeepOut, next.Zones.Fence = append([][]float64{keepOut(3 * spacing)}, c.Zones.KeepOut...), fence(end)
	s.Changed, s.ChangeAt = &next, random.Within(0.5, 2)*spacing/speed
	if random.IntN(3) == 0 {
		// The zones stand already, and the robot is running up to the fence when its brakes are weakened.
		c.Zones, s.ChangeAt = next.Zones, walked-(3+speed*random.Float64())/speed
	}
	s.About = fmt.Sprintf("at %.1f s: v_max %.2f, a_max %.2f, w_max %.2f, alpha_max %.2f", s.ChangeAt, next.VMax, next.AMax, next.WMax, next.AlphaMax)
	return trial{s, func(trip *sim.Trip, found *faults) {
		short := end - c.Zones.Radius - trip.End().Robot.Position.X
		// A car may wait where it can still turn away.
		found.unless(short < 1+c.TurnRadius, "ended %.2f m short of the fence, %v", short, trip.Ticks[len(trip.Ticks)-1].State)
	}}
}
