package bridge

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// peopleScan shows the legs of people who stand at some places, to a laser that sends 0 where it meets nothing.
func peopleScan(seconds float64, places ...r3.Vec) *msgs.LaserScan {
	const beams, radius, hip = 720, 0.06, 0.11
	m := &msgs.LaserScan{
		Header: header("laser", seconds), AngleMin: -math.Pi, AngleMax: math.Pi, AngleIncrement: 2 * math.Pi / beams, RangeMax: 10, Ranges: make([]float32, beams),
	}
	for i := range m.Ranges {
		for _, p := range places {
			for _, side := range []float64{-hip, hip} {
				leg := seenFrom(0, 0, 2*math.Pi*float64(i)/beams-math.Pi, r3.Vec{X: p.X, Y: p.Y + side})
				if leg.X > 0 && math.Abs(leg.Y) < radius {
					m.Ranges[i] = float32(leg.X - math.Sqrt(radius*radius-leg.Y*leg.Y))
				}
			}
		}
	}
	return m
}

func TestFollowingByLaserWithoutOdometrySaysWhatItWaitsFor(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.TargetFrom, c.VMax = "scan", 5 })
	r.expectReason("no scan: target_from scan needs a sensor_msgs/LaserScan")
	one, other := r3.Vec{X: 2, Y: 1}, r3.Vec{X: 3, Y: -1}
	show := func(from, to float64, places ...r3.Vec) {
		r.every(0.1, from, to, func(seconds float64) { r.send(seconds, Scan, peopleScan(seconds, places...)) })
	}
	point := func(seconds float64, frame string, at r3.Vec) {
		r.send(seconds, Select, &msgs.PointStamped{Header: msgs.Header{Frame: frame}, Point: at})
	}
	show(0, 2, one, other)
	r.expectReason("waiting for someone to take a step")
	r.Warnings()

	point(2.01, "map", one)
	point(2.02, "laser", r3.Vec{X: -3})
	r.expectWarnings(`ignored a point on ~select: no transform`, `nobody is tracked within 1 m of (-3.0, 0.0) in "laser"`)

	r.send(2.03, TFStatic, transform("map", "laser", 0, planar(10, 0, 0)))
	point(2.04, "map", r3.Vec{X: 13.2, Y: -1.1})
	show(2.1, 5, one, other)
	r.expectReason("")
	r.expectNear("the waypoint", r.last().Position, other, 0.05)
	if people := r.People(nil); len(people) != 1 || !people[0].Followed {
		t.Errorf("the people are %+v", people)
	}

	show(5.1, 6, one)
	r.expectReason("hidden from the laser")
	show(6.1, 8, one)
	r.expectReason("no other is taken for it: choose someone on ~select")
}
