package controller

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

// tee is a hall that ends in one that goes both ways. Its left arm bends again.
var tee = scantest.Walls(geom.Polyline{
	{X: -1, Y: 0.8}, {X: 6, Y: 0.8}, {X: 6, Y: 6.6}, {X: 13, Y: 6.6}, {X: 13, Y: 5}, {X: 7.6, Y: 5}, {X: 7.6, Y: -7}, {X: 6, Y: -7}, {X: 6, Y: -0.8}, {X: -1, Y: -0.8}, {X: -1, Y: 0.8},
})

func (s *stage) searched() (sum float64) {
	for _, out := range s.outputs {
		if out.State == Searching {
			sum += loopStep
		}
	}
	return sum
}

// inCamera reports whether a camera of 70° shows a place.
func (s *stage) inCamera(p geom.Vec) bool {
	here := geom.Flat(s.robot.Position)
	for share := 0.0; share < 1; share += 0.02 {
		if s.scenery.Gap(scantest.Circle(0), geom.Pose{Position: here.Mix(p, share)}) < 0.06 {
			return false
		}
	}
	return math.Abs(geom.Wrap(p.Sub(here).Angle()-s.robot.Yaw)) < 0.6
}

func TestASearchFindsSomeoneWhoIsTwoCornersOn(t *testing.T) {
	// They wait there, and later take a step back.
	walk := via(1, 1.2, 0, 5, 6.8, 0, 9, 6.8, 5.8, 12, 11, 5.8, 25, 11, 5.8, 26, 10.3, 5.8)
	for _, c := range []struct{ drive, source string }{{"diff", "sample"}, {"diff", "list"}, {"diff", fromScan}, {"holonomic", fromBoth}} {
		s := newStage(t, c.drive, func(config *Config) {
			if config.VMax, config.Timeout, config.Search, config.TargetFrom = 0.6, 1, 30, fromTopic; c.source == fromScan || c.source == fromBoth {
				config.TargetFrom = c.source
			}
		}, walk)
		s.scenery = tee
		s.until(34, func() {
			list := Detections{Stamp: at(s.now), Received: at(s.now)}
			if p := walk(s.now); c.source != fromScan && s.inCamera(p) {
				list.Items = []Detection{{Position: p.At(0)}}
			}
			if c.source == "list" {
				s.ObserveDetections(list)
			} else if len(list.Items) > 0 {
				s.Observe(Sample{Stamp: list.Stamp, Received: list.Received, Position: list.Items[0].Position})
			}
		})
		gap := -s.most(func(p actuation.Pose) float64 {
			return -tee.Gap(scantest.Circle(0.25), geom.Pose{Position: geom.Flat(p.Position)})
		})
		if s.followed() != 0 || s.searched() < 2 || apart(s.robot.Position, walk(34).At(0)) > 1.6 || gap < 0.02 {
			t.Errorf("%v: %v at %.1f after searching for %.1f s, and %.2f m from a wall", c, s.last().State, s.robot.Position, s.searched(), gap)
		}
	}
}

func TestASearchTakesNoStrangerWhoComesTheOtherWay(t *testing.T) {
	s := newStage(t, "diff", func(c *Config) { c.VMax, c.Timeout, c.Search = 0.5, 1, 12 },
		via(1, 1.2, 0, 5, 6.8, 0, 9, 6.8, 5.8, 13, 12.5, 5.8), via(9, 7.2, -6.5, 17, 7.2, -0.3, 20, 7.2, 3))
	s.scenery = tee
	s.until(22, func() {
		if s.now > 9 && s.followed() != -1 {
			t.Fatalf("at %.1f s the followed is %d", s.now, s.followed())
		}
	})
}

func TestWithoutScansASearchOnlyTurnsAndThenGivesUp(t *testing.T) {
	for _, drive := range drives {
		l := newLoop(t, drive, func(c *Config) { c.Standoff, c.Timeout, c.Search = 1, 1, 10 })
		l.target = fixed(line(1))
		l.run(1, nil)
		l.target = nil
		l.run(13, nil)
		s := stage{loop: l}
		moved, turned := l.most(func(p actuation.Pose) float64 { return r3.Norm(p.Position) }), 0.0
		for _, p := range l.track {
			turned += p.YawRate * loopStep
		}
		if math.Abs(s.searched()-10) > 0.05 || l.last().State != Lost || l.last().Command != (actuation.Command{}) ||
			moved > 0.02 || (math.Abs(turned) > 2*math.Pi) == (drive == driveCar) {
			t.Errorf("%s: %v after %.2f s of searching, %.2f m and %.1f rad", drive, l.last().State, s.searched(), moved, turned)
		}
	}
}

func TestASearchKeepsToTheZonesAndAllocatesNothing(t *testing.T) {
	s := newStage(t, "diff", func(c *Config) {
		c.TargetFrom, c.Timeout, c.Search, c.Zones.Fence = fromTopic, 1, 60, box(-2, 6, 3)
	})
	s.target = func(t float64) r3.Vec { return line(1.2 + t) }
	s.until(2, nil)
	s.target = nil
	s.until(25, nil)
	if reach := s.most(eastward); reach < 4 || reach > 5.76 || s.last().State != Searching {
		t.Errorf("%v, and it got to %.2f m", s.last().State, reach)
	}
	scan := s.scan()
	if allocations := testing.AllocsPerRun(1, func() {
		for range 100 {
			scan.Stamp, scan.Received = at(s.now), at(s.now)
			s.ObserveScan(scan)
			for range 5 {
				s.now += loopStep
				s.ObserveOdometry(Odometry{Stamp: at(s.now), Received: at(s.now), Position: s.robot.Position, Yaw: s.robot.Yaw})
				s.Tick(at(s.now), nil)
			}
		}
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}
