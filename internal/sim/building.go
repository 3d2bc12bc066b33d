package sim

import "gonum.org/v1/gonum/spatial/r3"

// Building is a robot with nothing but a laser. Its person walks faster than it can, and is soon two corners ahead.
func Building() *Scenario {
	s := seeingRobot()
	s.Name = "building"
	s.About = "a slow robot with only a laser follows a person past a table and a passer-by, loses them round two corners, and searches until it finds them"
	s.Config.TargetFrom, s.Config.Search, s.Config.Timeout = "scan", 30, 1
	s.Config.Standoff, s.Config.VMax = 1.2, 0.8
	w := &s.World
	// A lobby opens on a hall, which ends in a corridor that goes both ways. A room lies off its left arm.
	w.AddWalls(
		r3.Vec{X: -1, Y: 3}, r3.Vec{X: 6, Y: 3}, r3.Vec{X: 6, Y: 0.9}, r3.Vec{X: 10, Y: 0.9}, r3.Vec{X: 10, Y: 8}, r3.Vec{X: 18, Y: 8},
		r3.Vec{X: 18, Y: 2.5}, r3.Vec{X: 11.92, Y: 2.5}, r3.Vec{X: 11.92, Y: 5}, r3.Vec{X: 11.8, Y: 5}, r3.Vec{X: 11.8, Y: -4},
		r3.Vec{X: 10, Y: -4}, r3.Vec{X: 10, Y: -0.9}, r3.Vec{X: 6, Y: -0.9}, r3.Vec{X: 6, Y: -4}, r3.Vec{X: -1, Y: -4}, r3.Vec{X: -1, Y: 3},
	)
	w.AddBox(r3.Vec{X: 11.86, Y: 7.1}, 0.12, 1.8, 0)
	w.AddBox(r3.Vec{X: 15.5, Y: 7.5}, 3, 0.8, 0)
	// The table's legs are as thick as a person's.
	for _, leg := range []r3.Vec{{X: 1.5, Y: 1.1}, {X: 1.5, Y: 1.8}, {X: 2.9, Y: 1.1}, {X: 2.9, Y: 1.8}} {
		w.Posts = append(w.Posts, Post{leg, 0.05})
	}
	passerBy, _ := Walk([]r3.Vec{{X: 4.6, Y: -3.4}, {X: 4.6, Y: 2.4}}, 1, Halt{0, 2.9})
	w.People = []Track{passerBy}

	way := Rounded([]r3.Vec{{X: 1.2}, {X: 10.9}, {X: 10.9, Y: 5.6}, {X: 13.2, Y: 5.6}, {X: 14, Y: 3.6}}, 0.7)
	hurrying, arrival := Walk(way, 1.3, Halt{0, 2}, Halt{4.6, 1.5})
	// In the room they look round, a few steps at a time.
	browsing, seconds := Walk([]r3.Vec{way[len(way)-1], {X: 16.8, Y: 3.6}, {X: 16.8, Y: 6}}, 0.5, Halt{0, 8}, Halt{1.2, 2})
	s.Target = func(t float64) r3.Vec {
		if t < arrival {
			return hurrying(t)
		}
		return browsing(t - arrival)
	}
	s.Seconds = arrival + seconds + 4
	return s
}
