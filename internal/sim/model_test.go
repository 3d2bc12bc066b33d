package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

// These tests hold the simulator itself to figures that can be worked out on paper.

// script is a Follower that commands by the clock, and keeps its inputs.
type script struct {
	command func(t float64) (speed, yawRate float64)
	samples []controller.Sample
	scan    controller.Scan
}

func (s *script) See(sample controller.Sample) { s.samples = append(s.samples, sample) }
func (s *script) Feel(controller.Odometry)     {}
func (s *script) Scan(scan controller.Scan)    { s.scan = scan }

func (s *script) Command(now timing.Time) (actuation.Command, bool) {
	speed, yawRate := s.command(Since(now))
	return actuation.Command{Linear: r3.Vec{X: speed}, YawRate: yawRate}, false
}

func steady(speed, yawRate float64) *script {
	return &script{command: func(float64) (float64, float64) { return speed, yawRate }}
}

func ideal(seconds float64) *Scenario {
	s := standing(r3.Vec{X: 5})
	s.Base, s.Seconds, s.WarmUp = Base{OdomPeriod: 0.02}, seconds, 0
	return s
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.4f, want %.4f", what, got, want)
	}
}

func TestABaseAnswersAsItsFaultsSay(t *testing.T) {
	for name, c := range map[string]struct {
		base                Base
		drive               string
		speed, yawRate      float64
		wantSpeed, wantTurn float64 // after 0.5 s
	}{
		"dead time":         {Base{Delay: 0.6}, "diff", 1, 1, 0, 0},
		"lag":               {Base{Delay: 0.1, Lag: 0.4}, "diff", 1, 2, 1 - 1/math.E, 2 - 2/math.E},
		"ramps":             {Base{Ramp: 1, TurnRamp: 3}, "diff", 1, -2, 0.5, -1.5},
		"deadbands":         {Base{Deadband: 0.05, TurnDeadband: 0.1}, "diff", 0.04, 0.09, 0, 0},
		"a wheel's limit":   {Base{Track: 0.5, WheelSpeed: 1}, "diff", 1, 2, 0.75, 1},
		"a car at lock":     {Base{}, "car", 1, 2, 1, 0.5},
		"a car that steers": {Base{Steering: 1}, "car", 1, 2, 1, 0.25},
		"a car that stands": {Base{}, "car", 0, 2, 0, 0},
	} {
		s := ideal(0.5)
		s.Base, s.Config.Drive, s.Config.TurnRadius = c.base, c.drive, 2
		var last Moment
		s.Run(steady(c.speed, c.yawRate), func(m Moment) { last = m })
		near(t, name+": the speed", norm(last.Robot.Velocity), c.wantSpeed, 1e-6)
		near(t, name+": the turn rate", last.Robot.YawRate, c.wantTurn, 1e-6)
	}
}

func TestSmoothnessOfASine(t *testing.T) {
	s := ideal(11)
	s.WarmUp = 1
	result := s.Run(&script{command: func(t float64) (float64, float64) { return math.Sin(math.Pi * t), 2 * math.Sin(math.Pi*t) }}, nil)
	near(t, "acceleration", result.Acceleration, math.Pi/math.Sqrt2, 0.01)
	near(t, "jerk", result.Jerk, math.Pi*math.Pi/math.Sqrt2, 0.03)
	near(t, "turn acceleration", result.TurnAcceleration, math.Pi*math.Sqrt2, 0.02)
}

func TestRoomIsMeasuredFromTheOutline(t *testing.T) {
	for name, c := range map[string]struct {
		world World
		want  float64
	}{
		"a wall beside":   {World{Walls: []Wall{{r3.Vec{X: -9, Y: 1}, r3.Vec{X: 9, Y: 1}}}}, 0.75},
		"a wall's end":    {World{Walls: []Wall{{r3.Vec{X: 1, Y: 0.3}, r3.Vec{X: 1, Y: 9}}}}, 0.05},
		"a wall across":   {World{Walls: []Wall{{r3.Vec{X: 2.2, Y: -9}, r3.Vec{X: 2.2, Y: 9}}}}, 0},
		"a post ahead":    {World{Posts: []Post{{r3.Vec{X: 3}, 0.1}}}, 0.55},
		"a post run over": {World{Posts: []Post{{r3.Vec{X: 1}, 0.01}}}, 0},
	} {
		s := ideal(2)
		s.World, s.Config.Footprint, s.Config.Zones.KeepOut = c.world, seeingRobot().Config.Footprint, [][]float64{{1, 0.2, 0.5}}
		result := s.Run(steady(1, 0), nil)
		near(t, name, result.Clearance, c.want, 1e-6)
		near(t, "the closest approach", result.Closest, 3, 1e-6)
		near(t, "the trespass", result.Trespass, 0.3, 1e-6)
	}
}

func TestOnlyDrivingIntoSomebodyIsABump(t *testing.T) {
	for speed, want := range map[float64]int{0: 0, 1: 1} {
		s := ideal(4)
		s.World.People = []Track{func(t float64) r3.Vec { return r3.Vec{X: 3 - t} }}
		if result := s.Run(steady(speed, 0), nil); result.Bumps != want || result.Passing != 0 {
			t.Errorf("at %v m/s: %d bumps and %v m of room, want %d and none", speed, result.Bumps, result.Passing, want)
		}
	}
}

func TestWhatHidesTheTarget(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*Scenario)
		samples int
	}{
		"nothing":               {func(*Scenario) {}, 20},
		"a wall":                {func(s *Scenario) { s.World.AddWalls(r3.Vec{X: 2, Y: -1}, r3.Vec{X: 2, Y: 1}) }, 0},
		"somebody":              {func(s *Scenario) { s.World.People = []Track{func(float64) r3.Vec { return r3.Vec{X: 2} }} }, 0},
		"turning a camera away": {func(s *Scenario) { s.Sensor.View = 1.1 }, 6},
	} {
		s, follower := ideal(2), steady(0, 1)
		c.change(s)
		if s.Run(follower, nil); len(follower.samples) != c.samples {
			t.Errorf("%s: %d samples, want %d", name, len(follower.samples), c.samples)
		}
	}
}

func TestALaserSeesAWallAndLegs(t *testing.T) {
	s, follower := ideal(0.5), steady(0, 1)
	s.Config.Obstacles, s.Laser = true, Laser{Beams: 1440, View: 2 * math.Pi, Period: 0.1, Delay: 0.05, Range: 8}
	s.World.AddWalls(r3.Vec{X: -2, Y: -2}, r3.Vec{X: -2, Y: 2})
	s.Run(follower, nil)
	var wall, legs float64
	for _, beam := range follower.scan.Beams {
		switch {
		case !beam.Hit:
			near(t, "a free beam's length", norm(beam.End), 8, 1e-9)
		case distance(beam.End, s.Target(0)) < BodyRadius:
			legs++
		default:
			wall++
			near(t, "a hit on the wall", beam.End.X, -2, 1e-9)
		}
	}
	near(t, "the beams on a quarter of the circle", wall, 360, 1)
	near(t, "the beams on two legs", legs, 1440*4*legRadius/(2*math.Pi*5), 2)
}

func TestAWalkerStopsDead(t *testing.T) {
	person, seconds := Walk([]r3.Vec{{}, {X: 3}, {X: 10}}, 1, Halt{5, 2})
	leg := 5 + 1/(2*settingOff) + 1/(2*DeadStop)
	near(t, "the time", seconds, 2*leg+2, 0.03)
	near(t, "the speed just before the stop", person.Velocity(leg-0.35).X, 1, 1e-6)
	near(t, "the halt", distance(person(leg+1), r3.Vec{X: 5}), 0, 0.005)
	near(t, "the end", distance(person(99), r3.Vec{X: 10}), 0, 0.005)
}
