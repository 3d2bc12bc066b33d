package controller

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

// These hold docs/safety.md to its word in closed loop. The guard's own tests have each rule alone.

func detected(person stroll) func(float64) r3.Vec {
	return func(t float64) r3.Vec { return person(t).At(0) }
}

// closest returns how near the robot's centre came to someone.
func (l *loop) closest(person stroll) float64 {
	least := math.Inf(1)
	for i, pose := range l.track {
		least = min(least, geom.Flat(pose.Position).Distance(person(float64(i+1)*loopStep)))
	}
	return least
}

func TestATimeGapIsKeptAndLeavesTheStandoff(t *testing.T) {
	l, person := newLoop(t, "diff", func(c *Config) { sized(c); c.VMax, c.Standoff, c.TimeGap = 1.5, 1, 1 }), via(0, 1, 0, 1, 1, 0, 15, 15, 0)
	l.target = detected(person)
	l.run(13, nil)
	if gap := person(l.now).X - l.robot.Position.X; math.Abs(gap-2) > 0.05 {
		t.Errorf("keeps %.2f m at 1 m/s, want 2", gap)
	}
	if l.run(7, nil); l.closest(person) < 0.9 {
		t.Errorf("came within %.2f m", l.closest(person))
	}
}

func TestAStandoffShorterThanTheNoseIsNotKept(t *testing.T) {
	for peopleSpeed, want := range map[float64][2]float64{0.7: {1, 1.3}, 0: {0.7, 0.9}} {
		l := newLoop(t, "diff", func(c *Config) { c.Footprint, c.Standoff, c.PeopleSpeed = box(-0.8, 0.8, 0.3), 0.8, peopleSpeed })
		l.target = fixed(line(4))
		l.run(12, nil)
		if gap, tooShort := 4-l.most(eastward), l.Stats().LeastStandoff > 0.8; gap < want[0] || gap > want[1] || tooShort != (peopleSpeed > 0) {
			t.Errorf("people_speed %v: ends %.2f m off, and the least standoff is %v", peopleSpeed, gap, l.Stats().LeastStandoff)
		}
	}
}

func TestAnEmergencyStopIsToldAndThenOver(t *testing.T) {
	l := newLoop(t, "diff", func(c *Config) { sized(c); c.VMax, c.Standoff = 1.5, 1 })
	l.target = detected(via(0, 1, 0, 1, 1, 0, 21, 25, 0))
	l.run(8, nil)
	expect(t, "the emergency stops in a steady walk", l.Stats().Emergencies, 0)
	l.change(func(c *Config) { c.AMax = 0.3 })
	l.run(0.1, nil)
	i := slices.IndexFunc(l.outputs, func(out Output) bool { return out.Guard.Emergency })
	if stats := l.Stats(); i < 0 || l.outputs[i].State != Stopped || l.outputs[i].Guard.Cause != "the target" || !stats.Emergency || stats.LastVerdict != l.outputs[i].Guard {
		t.Fatalf("output %d, with %+v", i, stats)
	}
	l.run(3, nil)
	if stats := l.Stats(); stats.Emergency || stats.Emergencies != 1 || stats.State != Tracking || l.last().Command.Linear.X <= 0 {
		t.Errorf("afterwards: %+v", stats)
	}
}

func TestBrakingToAStandstillIsGuardedToo(t *testing.T) {
	l := newLoop(t, "diff", func(c *Config) { sized(c); c.VMax, c.AMax = 1.5, 1 })
	l.walls, l.target = [][2]r3.Vec{}, fixed(line(30))
	l.run(4, nil)
	l.target = nil
	l.DropTarget()
	x := l.robot.Position.X + 1.2
	l.walls = [][2]r3.Vec{{{X: x, Y: -3}, {X: x, Y: 3}}}
	l.run(0.5, nil)
	if last := l.last(); last.State != Waiting || last.Guard.Cause != "an obstacle" || math.Abs(last.Guard.Position.X-x) > 0.05 {
		t.Errorf("%v, and the guard %v at %v", last.State, last.Guard, last.Guard.Position)
	}
}

func TestItSlowsAtAnOpeningOnlyWithBlindCorners(t *testing.T) {
	for set, want := range map[bool][2]float64{true: {0.2, 0.6}, false: {1.3, 1.5}} {
		l := newLoop(t, "diff", func(c *Config) { sized(c); c.VMax, c.BlindCorners = 1.5, set })
		l.walls = [][2]r3.Vec{{{X: -1, Y: 0.7}, {X: 5, Y: 0.7}}, {{X: 6.2, Y: 0.7}, {X: 12, Y: 0.7}}}
		l.send(line(0), line(10))
		l.run(20, l.arrived)
		slowest := -l.most(func(p actuation.Pose) float64 {
			if p.Position.X < 3 || p.Position.X > 6 {
				return math.Inf(-1)
			}
			return -p.Velocity.X
		})
		if slowest < want[0] || slowest > want[1] || !l.arrived() {
			t.Errorf("blind_corners %v: %.2f m/s at the opening, and then %v", set, slowest, l.last().State)
		}
	}
}

func TestThereIsNoWayBetweenTwoPeoplesShins(t *testing.T) {
	left, right := via(0, 4, 0.42), via(0, 4, -0.42)
	s := newStage(t, "diff", func(c *Config) { c.TargetFrom, c.VMax = DefaultConfig().TargetFrom, 0.8 }, left, right)
	s.scenery = scantest.World{}
	s.send(line(0), line(8))
	s.until(25, func() {})
	if closest := min(s.closest(left), s.closest(right)); closest < 0.47 || !s.arrived() {
		t.Errorf("came within %.2f m of one, and is %v", closest, s.last().State)
	}
}

func TestTheStandoffIsKeptWhileTheDetectorBlinks(t *testing.T) {
	person := via(0, 2, 0)
	s := newStage(t, "diff", func(c *Config) { c.TargetFrom, c.Standoff, c.Timeout = DefaultConfig().TargetFrom, 2, 5 }, person)
	s.until(6, func() {
		if now := at(s.now); s.now < 2 {
			s.Observe(Sample{Stamp: now, Received: now, Position: person(s.now).At(0)})
		}
	})
	if s.closest(person) < 1.9 || s.last().State != Coasting {
		t.Errorf("came within %.2f m, and is %v", s.closest(person), s.last().State)
	}
}
