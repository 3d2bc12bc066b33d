package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// Scenarios returns those of the demo. The first is the default.
func Scenarios() []*Scenario {
	return []*Scenario{Stop(), Building(), Door(), Clutter(), Crowd(), Weave(), Wander(), Glitches(), Zones(), Eight()}
}

func groundRobot() *Scenario {
	config := controller.DefaultConfig()
	config.Drive, config.VMax = "diff", 1.5
	return &Scenario{Config: config, Base: usualBase, Sensor: Sensor{Period: 0.1, Delay: 0.1, Noise: 0.02}, Laser: usualLaser, Seed: 1}
}

// Stop is a robot behind a person who walks round two bends and twice stops dead.
func Stop() *Scenario {
	s := groundRobot()
	s.Name, s.About = "stop", "a two-wheeled robot follows 1 m behind a person who walks at 1.2 m/s and twice stops dead, seen at 10 Hz, 100 ms late, with 2 cm of noise"
	way := Rounded([]r3.Vec{{X: 1}, {X: 6}, {X: 10, Y: 3}, {X: 19, Y: 2}}, 2)
	s.Target, s.Seconds = Walk(way, 1.2, Halt{0, 1}, Halt{8, 3})
	s.Config.Standoff, s.Seconds = 1, s.Seconds+3
	return s
}

// Weave is a robot keeping 1 m behind a target that weaves at about 1 m/s.
func Weave() *Scenario {
	s := groundRobot()
	s.Name, s.About = "weave", "a two-wheeled robot keeps 1 m behind a target that weaves at about 1 m/s, seen at 10 Hz, 100 ms late, with 2 cm of noise"
	s.Config.Standoff, s.Seconds, s.WarmUp = 1, 40, 5
	s.Target = func(t float64) r3.Vec { return r3.Vec{X: 1.5 + 0.8*t, Y: 1.2 * math.Sin(0.7*t)} }
	return s
}

// Wander is Weave without its steady rhythm, which is easy to predict.
func Wander() *Scenario {
	s := Weave()
	s.Name, s.About = "wander", "as weave, but the target changes its speed and course with no steady rhythm"
	s.Target = func(t float64) r3.Vec {
		return r3.Vec{
			X: 1.5 + 0.8*t + 0.3*math.Sin(0.47*t) + 0.07*math.Sin(1.31*t),
			Y: 1.2*math.Sin(0.29*t) + 0.4*math.Sin(0.83*t) + 0.06*math.Sin(1.9*t),
		}
	}
	return s
}

// Glitches is Weave with a sensor that sends wild samples and drops others.
func Glitches() *Scenario {
	s := Weave()
	s.Name, s.About = "glitches", "as weave, but one sample in twenty is metres off, and every 4 s the target is hidden for 0.3 s"
	s.Sensor.Wild, s.Sensor.Blind = 0.05, func(t float64) bool { return math.Mod(t, 4) > 3.65 }
	return s
}

// Zones is a holonomic robot on a target that cuts through keep-outs and the fence.
func Zones() *Scenario {
	s := groundRobot()
	s.Name, s.About = "zones", "a holonomic robot stays on a target, but goes round the keep-outs and along the fence that the target ignores"
	s.Config.Drive, s.Seconds, s.WarmUp = "holonomic", 42, 3
	s.Config.Zones.KeepOut = [][]float64{{4, 3, 0.6}, {-3.7, 4.4, 0.5}}
	s.Config.Zones.Fence, s.Config.Zones.Radius = [][]float64{{-6, -1}, {6, -1}, {6, 5.9}, {-6, 5.9}}, 0.2
	s.Target = func(t float64) r3.Vec { return r3.Vec{X: 4 * math.Sin(0.15*t), Y: 3 - 3*math.Cos(0.15*t)} }
	return s
}

// Eight is a robot driving a figure of eight that ends where it starts.
func Eight() *Scenario {
	s := groundRobot()
	s.Name, s.About = "eight", "a two-wheeled robot drives a figure of eight, 6 m by 3 m, as fast as its limits allow"
	s.Seconds, s.Start.Yaw = 60, math.Pi/4
	const points = 400
	for i := range points + 1 {
		angle := 2 * math.Pi * float64(i) / points
		s.Path = append(s.Path, r3.Vec{X: 3 * math.Sin(angle), Y: 1.5 * math.Sin(2*angle)})
	}
	return s
}

// seeingRobot heeds its laser, and is 0.7 m long and 0.5 m wide.
func seeingRobot() *Scenario {
	s := groundRobot()
	s.Config.Obstacles = true
	s.Config.Footprint = [][]float64{{0.35, 0.25}, {-0.35, 0.25}, {-0.35, -0.25}, {0.35, -0.25}}
	return s
}

// Door is a robot behind a person who brushes past furniture and two door frames.
func Door() *Scenario {
	s := seeingRobot()
	s.Name, s.About = "door", "a robot of 0.7 m by 0.5 m follows a person round a table and through two doors of 0.9 m, close by their frames"
	w := &s.World
	w.AddWalls(r3.Vec{X: -1, Y: -1.5}, r3.Vec{X: 16, Y: -1.5}, r3.Vec{X: 16, Y: 4}, r3.Vec{X: -1, Y: 4}, r3.Vec{X: -1, Y: -1.5})
	for _, door := range []r3.Vec{{X: 5.5, Y: 2.2}, {X: 10.5, Y: 0}} {
		const width, thickness = 0.9, 0.12
		below, above := door.Y-width/2, door.Y+width/2
		w.AddBox(r3.Vec{X: door.X, Y: (below - 1.5) / 2}, thickness, below+1.5, 0)
		w.AddBox(r3.Vec{X: door.X, Y: (above + 4) / 2}, thickness, 4-above, 0)
	}
	for _, leg := range []r3.Vec{{X: 2, Y: 0.9}, {X: 2, Y: 1.7}, {X: 0.8, Y: 0.9}, {X: 0.8, Y: 1.7}} {
		w.Posts = append(w.Posts, Post{leg, 0.03})
	}
	w.AddBox(r3.Vec{X: 8.3, Y: 3.6}, 1.8, 0.8, 0)
	w.Posts = append(w.Posts, Post{r3.Vec{X: 7.2, Y: 0.6}, 0.25}, Post{r3.Vec{X: 12.5, Y: 1.35}, 0.2})
	way := Rounded([]r3.Vec{{X: 1.2}, {X: 3}, {X: 4.7, Y: 1.98}, {X: 7.4, Y: 1.98}, {X: 9.2, Y: -0.22}, {X: 12.4, Y: -0.22}, {X: 14.6, Y: 2.8}}, 0.7)
	s.Target, s.Seconds = Walk(way, 0.9, Halt{0, 1})
	s.Config.Standoff, s.Seconds = 1.2, s.Seconds+4
	return s
}

// Clutter is a robot that is given a straight line to its goal, with much in the way.
func Clutter() *Scenario {
	s := seeingRobot()
	s.Name, s.About = "clutter", "a robot of 0.7 m by 0.5 m is given only a straight line to its goal, and finds a way between posts and crates"
	s.Path, s.Seconds, s.Config.VMax = []r3.Vec{{}, {X: 14}}, 90, 1
	s.World.AddWalls(r3.Vec{X: -1, Y: -2.5}, r3.Vec{X: 15, Y: -2.5}, r3.Vec{X: 15, Y: 2.5}, r3.Vec{X: -1, Y: 2.5}, r3.Vec{X: -1, Y: -2.5})
	free := Rounded([]r3.Vec{{}, {X: 1.5}, {X: 4, Y: 1.5}, {X: 8, Y: -1.6}, {X: 11, Y: 1.2}, {X: 13}, {X: 14}}, 1)
	s.World.Scatter(NewRandom(1, 0), 45, r3.Vec{X: 1.5, Y: -2.2}, r3.Vec{X: 12.5, Y: 2.2}, free, 0.55)
	return s
}

// Crowd is a robot behind a person who crosses a busy square.
func Crowd() *Scenario {
	s := seeingRobot()
	s.Name, s.About = "crowd", "a robot of 0.7 m by 0.5 m follows a person across a square, among 20 others who take no notice of it"
	var walking float64
	s.Target, walking = Walk(Rounded([]r3.Vec{{X: 1.2}, {X: 7, Y: 1.5}, {X: 13, Y: -1}, {X: 19, Y: 0.5}}, 2), 0.9, Halt{0, 1})
	s.Config.Standoff, s.Seconds = 1.2, walking+4
	s.Crowd(NewRandom(1, 0), 20, 1, s.Target, walking)
	return s
}
