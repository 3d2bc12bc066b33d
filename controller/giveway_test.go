package controller

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

// escort follows one person whom a detector sees, and returns the stage and the least distance between the two.
func escort(t *testing.T, walk stroll, scenery scantest.World, seconds float64, change func(*Config), each func(*stage)) (s *stage, closest float64) {
	t.Helper()
	s, closest = newStage(t, driveDiff, func(c *Config) { c.TargetFrom, c.Reverse, c.VMax = fromTopic, true, 1.8; change(c) }, walk), math.Inf(1)
	s.scenery, s.target = scenery, func(t float64) r3.Vec { return walk(t).At(0) }
	s.until(seconds, func() {
		if closest = min(closest, apart(s.robot.Position, s.target(s.now))); each != nil {
			each(s)
		}
	})
	return s, closest
}

// touching is the distance between the centres of a stage's robot and a person.
const touching = 0.45

func TestItGivesWayToSomeoneWhoTurnsBack(t *testing.T) {
	walk := via(1, 1.2, 0, 6, 7, 0, 6.7, 7, 0, 13, -0.5, 0)
	if s, closest := escort(t, walk, scantest.World{}, 17, defaults, nil); closest < touching+0.1 || apart(s.robot.Position, line(-0.5)) > 2 {
		t.Errorf("it came within %.2f m, and ends at %.1f", closest, s.robot.Position)
	}
}

func atTheirLeft(c *Config) { c.Standoff, c.Offset, c.OffsetFrame = 0, []float64{0, 1}, offsetInTarget }

func TestBesideSomeoneItDropsBehindAtADoorAndReturns(t *testing.T) {
	walk, door := via(1, 0, -1, 19, 18, -1), scantest.Doorway(7, -1, 0.9)
	s, closest := escort(t, walk, door, 18, atTheirLeft, func(s *stage) {
		here := geom.Flat(s.robot.Position)
		if door.Gap(scantest.Circle(0.25), geom.Pose{Position: here}) < 0.02 || here.Distance(walk(s.now)) > 2.5 {
			t.Fatalf("at %.1f s it is at %.2f", s.now, here)
		}
	})
	if off := geom.Flat(s.robot.Position).Distance(walk(s.now).Add(scantest.XY(0, 1))); off > 0.2 || closest < touching+0.1 {
		t.Errorf("it came within %.2f m, and ends %.2f m from its place", closest, off)
	}
}

func TestBesideSomeoneItIsNotInTheWayOfTheirTurn(t *testing.T) {
	for _, side := range []float64{1, -1} {
		walk := via(1, 0, -1, 6, 6, -1, 6.8, 6, -1, 18, 6, -1+12*side)
		s, closest := escort(t, walk, scantest.World{}, 17, atTheirLeft, nil)
		if off := geom.Flat(s.robot.Position).Distance(walk(s.now).Add(scantest.XY(-side, 0))); off > 0.2 || closest < touching+0.1 {
			t.Errorf("side %v: it came within %.2f m, and ends %.2f m from its place", side, closest, off)
		}
	}
}
