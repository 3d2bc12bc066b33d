package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
)

// A Scenario is a robot with a target to follow or else a path to drive.
type Scenario struct {
	Name, About string
	Config      controller.Config
	Base        Base
	Start       actuation.Pose

	// Target is the true position, by seconds since the start.
	Target func(t float64) r3.Vec
	Sensor Sensor
	Path   []r3.Vec

	// The run lasts Seconds or until the path ends. Errors count after WarmUp.
	Seconds, WarmUp float64
	Seed            uint64
}

// Sensor is how the target is seen.
type Sensor struct {
	// Period and Delay are in seconds, and Noise is each axis's standard deviation in metres.
	Period, Delay, Noise float64
	// Wild is the share of samples that are metres off.
	Wild float64
	// Blind says when nothing is seen. Nil is never.
	Blind func(t float64) bool
}

// Scenarios returns those of the demo. The first is the default.
func Scenarios() []*Scenario { return []*Scenario{Weave(), Wander(), Glitches(), Zones(), Eight()} }

func groundRobot() *Scenario {
	config := controller.DefaultConfig()
	config.Drive, config.VMax = "diff", 1.5
	return &Scenario{Config: config, Base: usualBase, Sensor: Sensor{Period: 0.1, Delay: 0.1, Noise: 0.02}, Seed: 1}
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
