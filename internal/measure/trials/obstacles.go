package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/sim"
)

// The trials with a laser.

// seeingRobot is round or oblong. It also returns half its width, and the radius that it turns within.
func seeingRobot(random sim.Random, slowest float64) (s *sim.Scenario, inner, outer float64) {
	s = robot(random, slowest, 2)
	c := &s.Config
	c.Obstacles, inner = true, random.Within(0.15, 0.3)
	if c.Zones.Radius, outer = inner, inner; random.IntN(3) > 0 {
		x := inner * random.Within(1, 1.6)
		c.Zones.Radius, c.Footprint, outer = 0, [][]float64{{x, inner}, {-x, inner}, {-x, -inner}, {x, -inner}}, math.Hypot(x, inner)
	}
	if c.Drive == "car" {
		// Indoors, a car that cannot back up is soon stuck for good.
		c.TurnRadius, c.Reverse = min(c.TurnRadius, 0.7), true
	}
	s.Laser = sim.Laser{
		Beams: oneOf(random, 360, 540, 720), View: oneOf(random, 1.5, 2) * math.Pi, Range: random.Within(5, 12),
		Period: oneOf(random, 0.05, 0.1), Delay: random.Within(0, 0.06), Noise: random.Within(0.003, 0.02), Speckle: oneOf(random, 0, 0.001),
	}
	s.About = fmt.Sprintf("half width %.2f, outer radius %.2f; laser: %+.3v", inner, outer, s.Laser)
	return s, inner, outer
}

// rooms is a person who walks through three doors, each 0.3 to 0.6 m wider than the robot.
func rooms(random sim.Random) trial {
	const doors, depth, side, thickness = 3, 4.5, 3.5, 0.12 // m
	s, inner, outer := seeingRobot(random, 0.5)
	s.Config.Standoff = outer + random.Within(0.7, 1.2)
	last := (doors + 1) * depth
	s.World.AddBox(r3.Vec{X: last / 2}, last+3, 2*side, 0)
	corners := []r3.Vec{{X: s.Config.Standoff}}
	for i := range doors {
		x, y, half := float64(i+1)*depth, random.Within(-1.5, 1.5), max(inner+random.Within(0.15, 0.3), 0.35)
		s.World.AddBox(r3.Vec{X: x, Y: (y - half - side) / 2}, thickness, y-half+side, 0)
		s.World.AddBox(r3.Vec{X: x, Y: (y + half + side) / 2}, thickness, side-y-half, 0)
		y += (half - sim.BodyRadius - 0.05) * random.Within(-1, 1)
		corners = append(corners, r3.Vec{X: x - 0.8, Y: y}, r3.Vec{X: x + 0.8, Y: y})
	}
	way := sim.Rounded(append(corners, r3.Vec{X: last, Y: random.Within(-1, 1)}), 0.7)
	s.World.Scatter(random, 10, r3.Vec{X: 2, Y: -side}, r3.Vec{X: last, Y: side}, way, outer+0.3)
	var walked float64
	s.Target, walked = sim.Walk(way, min(s.Config.VMax*random.Within(0.4, 0.6), 0.9), sim.Halt{Seconds: 1})
	s.Seconds = walked + 2*settling
	return trial{s, func(trip *sim.Trip, found *faults) { checkStop(s, trip, found) }}
}

// clutter is a straight path through posts and crates, which leave a winding way with 0.15 m to spare.
func clutter(random sim.Random) trial {
	const length, side = 12, 3 // m
	s, _, outer := seeingRobot(random, 0.3)
	s.Path = []r3.Vec{{}, {X: length}}
	s.World.AddBox(r3.Vec{X: length / 2}, length+4, 2*side, 0)
	bend := func(x float64) r3.Vec { return r3.Vec{X: x, Y: random.Within(-1.5, 1.5)} }
	free := sim.Rounded([]r3.Vec{{}, {X: 1}, bend(3.5), bend(6), bend(8.5), {X: length - 1}, {X: length}}, 1.2)
	s.World.Scatter(random, 15+random.IntN(35), r3.Vec{X: 1.5, Y: -side}, r3.Vec{X: length - 1.5, Y: side}, free, outer+0.15)
	s.Seconds = 20 + 3*sim.Length(free)/min(s.Config.VMax, 0.7)
	return trial{s, func(trip *sim.Trip, found *faults) { checkArrival(s, trip, found) }}
}

// crowd is a straight path, or a person, across a square with 6 to 16 others who take no notice of the robot.
func crowd(random sim.Random) trial {
	const length = 16 // m
	s, _, outer := seeingRobot(random, 0.8)
	speed, people := min(0.6*s.Config.VMax, 1.2), 6+random.IntN(11)
	s.Config.Standoff = outer + random.Within(0.7, 1.2)
	scene, walked := sim.Walk([]r3.Vec{{X: s.Config.Standoff}, {X: length}}, speed, sim.Halt{Seconds: 1})
	judge := checkStop
	if s.Target, s.Seconds = scene, walked+3*settling; random.IntN(2) == 0 {
		s.Target, s.Path, s.Config.Standoff, judge = nil, []r3.Vec{{}, {X: length}}, 0, checkArrival
	}
	s.Crowd(random, people, 1, scene, walked)
	return trial{s, func(trip *sim.Trip, found *faults) { judge(s, trip, found) }}
}
