package sim

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
)

func drive(t *testing.T, s *Scenario) *Trip {
	t.Helper()
	trip, err := s.Drive()
	if err != nil {
		t.Fatal(err)
	}
	return trip
}

func standing(at r3.Vec) *Scenario {
	s := groundRobot()
	s.Target, s.Sensor.Noise, s.Seconds, s.WarmUp = func(float64) r3.Vec { return at }, 0, 20, 15
	return s
}

var bases = map[string]Base{
	"usual":     usualBase,
	"stiff":     {Lag: 0.005, OdomPeriod: 0.01},
	"sluggish":  {Delay: 0.05, Lag: 0.4, OdomPeriod: 0.05, OdomNoise: 0.002},
	"dead time": {Delay: 0.2, Lag: 0.05, OdomPeriod: 0.1, OdomNoise: 0.002},
	"slipping":  {Delay: 0.02, Lag: 0.1, OdomPeriod: 0.02, Grip: func(float64) float64 { return 0.7 }},
}

func TestEveryBaseComesToRestOnATargetAnywhere(t *testing.T) {
	for name, base := range bases {
		for _, kind := range []string{"diff", "holonomic"} {
			for _, target := range []r3.Vec{{X: 3}, {X: -2}, {Y: 0.3}, {X: -0.2, Y: -0.1}, {X: 1, Y: -4}, {}} {
				s := standing(target)
				s.Base, s.Config.Drive = base, kind
				trip := drive(t, s)
				if moved, turned := trip.Motion(15, 20); trip.Worst > 0.05 || turned > 0.05 || moved > 0.05 {
					t.Errorf("%s %s to %v: %.3f m off, and still turns %.2f rad and moves %.3f m in 5 s", name, kind, target, trip.Worst, turned, moved)
				}
			}
		}
	}
}

func TestReverseOnlyWhereAllowed(t *testing.T) {
	for _, reverse := range []bool{false, true} {
		s := standing(r3.Vec{X: -2})
		s.Config.Reverse = reverse
		trip := drive(t, s)
		var backwards float64
		for _, m := range trip.Moments {
			backwards -= min(m.Command.Linear.X, 0) * stepSeconds
		}
		if turned := math.Abs(trip.End().Robot.Yaw) > 2; trip.Worst > 0.05 || (backwards > 0) != reverse || turned == reverse {
			t.Errorf("reverse %v: %.3f m off, after %.2f m backwards, with a yaw of %.2f", reverse, trip.Worst, backwards, trip.End().Robot.Yaw)
		}
	}
}

func TestAFollowerStandsCalmlyFacingATargetThatStopped(t *testing.T) {
	for seed := range uint64(8) {
		s := Weave()
		s.Seed, s.Target = seed, func(t float64) r3.Vec { return r3.Vec{X: 1.5 + min(t, 10)} }
		trip := drive(t, s)
		if moved, turned := trip.Motion(13, s.Seconds); math.Abs(trip.End().Robot.Yaw) > 0.2 || moved > 0.1 || trip.End().Error > 0.7 {
			t.Errorf("seed %d: turned %.2f rad and moved %.2f m after the stop, and ends %.2f m off", seed, turned, moved, trip.End().Error)
		}
	}
}

func TestATargetThatComesAtTheRobot(t *testing.T) {
	s := Weave()
	s.Seconds, s.WarmUp = 14, 1
	s.Target = func(t float64) r3.Vec { return r3.Vec{X: 1 - 0.15*min(t, 5) + 0.5*max(t-7, 0), Y: 0.01} }
	trip := drive(t, s)
	if _, turned := trip.Motion(0, s.Seconds); turned > 1.5 || trip.End().Error > 0.1 {
		t.Errorf("forwards only: turned %.2f rad and ends %.2f m off, want it to stand and then follow", turned, trip.End().Error)
	}
	s.Config.Reverse = true
	// It rests until the gap is wrong by more than the noise could explain.
	if trip := drive(t, s); trip.RMS > 0.15 {
		t.Errorf("with reverse: %.2f m off the standoff", trip.RMS)
	}
}

func TestHeadingFaceTurnsToATargetThatCircles(t *testing.T) {
	for _, kind := range []string{"diff", "holonomic"} {
		s := Weave()
		s.Config.Drive, s.Config.Heading, s.Seconds = kind, "face", 20
		s.Target = func(t float64) r3.Vec { return Turned(r3.Vec{X: 1}, 0.4*t) }
		for _, m := range drive(t, s).Moments[steps(5):] {
			if local := Turned(r3.Sub(m.Target, m.Robot.Position), -m.Robot.Yaw); math.Abs(math.Atan2(local.Y, local.X)) > 0.45 {
				t.Fatalf("%s: at %v s the target is at %v from the robot", kind, m.Time, local)
			}
		}
	}
}

func TestTheWaypointWaitsForARobotThatIsStuckOrSlow(t *testing.T) {
	for _, s := range []*Scenario{Weave(), Eight()} {
		for _, grip := range []float64{0, 0.3} {
			s.Base.Grip = func(t float64) float64 {
				if t > 4 && t < 8 {
					return grip
				}
				return 1
			}
			// Else the gap stretches, which would count as an error at the end.
			s.Seconds, s.Config.TargetBraking = 60, 0
			trip := drive(t, s)
			for _, out := range trip.Ticks {
				robot := trip.At(Since(out.Time)).Robot
				if ahead := r3.Norm(r3.Sub(out.Position, robot.Position)); ahead > 1 {
					t.Fatalf("%s, grip %v: the waypoint is %.2f m ahead at %v s", s.Name, grip, ahead, out.Time)
				}
			}
			if trip.End().Error > 0.15 || s.Path != nil && (!trip.Finished || trip.Worst > 0.15) {
				t.Errorf("%s, grip %v: %+v, and %.2f m off at the end", s.Name, grip, trip.Result, trip.End().Error)
			}
		}
	}
}

func TestTheRobotStopsWhileTheTargetIsHidden(t *testing.T) {
	s := Glitches()
	s.Config.TargetBraking = 0 // A gap that stretches would count as error.
	s.WarmUp, s.Sensor.Blind = 33, func(t float64) bool { return t > 20 && t < 23 }
	trip := drive(t, s)
	for _, m := range trip.Moments[steps(21.5):steps(23)] {
		if m.Command != (actuation.Command{}) {
			t.Fatalf("at %v s the command is %+v", m.Time, m.Command)
		}
	}
	if trip.RMS > 0.07 {
		t.Errorf("%.3f m off after the target is back", trip.RMS)
	}
}

func TestEveryBaseFinishesPaths(t *testing.T) {
	paths := map[string][]r3.Vec{
		"eight": Eight().Path, "square": {{}, {X: 2}, {X: 2, Y: 2}, {Y: 2}, {Y: 0.6}}, "facing away": {{}, {X: -3}},
	}
	for baseName, base := range bases {
		for name, path := range paths {
			for _, kind := range []string{"diff", "holonomic"} {
				s := Eight()
				s.Base, s.Path, s.Config.Drive, s.Config.VMax = base, path, kind, 0.8
				within := 0.08
				if base.Delay+base.Lag > 0.2 || base.Grip != nil {
					within = 0.2
				}
				trip := drive(t, s)
				if miss := r3.Norm(r3.Sub(trip.End().Robot.Position, path[len(path)-1])); !trip.Finished || trip.Worst > within || miss > 0.055 {
					t.Errorf("%s %s on %s: %+v, ending %.3f m off", baseName, kind, name, trip.Result, miss)
				}
			}
		}
	}
}

// zoneMargin is the figure that docs/driving.md states.
const zoneMargin = 0.05

func TestRandomScenesKeepOutOfTheZones(t *testing.T) {
	var deepest float64
	for seed := range uint64(200) {
		s := randomScene(seed)
		trip := drive(t, s)
		for _, out := range trip.Ticks {
			if depth := -ZoneDistance(&s.Config.Zones, out.Position); depth > 0 {
				t.Fatalf("seed %d: the waypoint is %g m inside at %v s", seed, depth, out.Time)
			}
		}
		depth := trip.Trespass
		if travelled, _ := trip.Motion(0, s.Seconds); depth > zoneMargin || travelled < 2 {
			t.Errorf("seed %d: the %s robot went %.3f m inside, and travelled %.1f m", seed, s.Config.Drive, depth, travelled)
		}
		deepest = max(deepest, depth)
	}
	t.Logf("the robot went at most %.0f mm into a zone", 1000*deepest)
}

func randomScene(seed uint64) *Scenario {
	random := rand.New(rand.NewPCG(seed, 3))
	within := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	s := groundRobot()
	s.Seed, s.Seconds, s.Start.Position, s.Start.Yaw = seed, 25, r3.Vec{Y: -4}, within(-3, 3)
	s.Config.Drive, s.Config.Reverse = []string{"diff", "holonomic"}[seed%2], seed%8 == 0
	s.Config.VMax, s.Config.AMax, s.Config.Standoff = within(0.5, 2), within(1, 3), float64(random.IntN(2))
	s.Sensor.Wild, s.Sensor.Blind = 0.02, func(t float64) bool { return t > 12 && t < 15 }
	a, b, size := within(0.1, 0.4), within(0.1, 0.4), within(3, 6)
	s.Target = func(t float64) r3.Vec { return r3.Vec{X: size * math.Sin(a*t), Y: -size * math.Cos(b*t)} }

	s.Config.Zones.Radius = within(0, 0.3)
	s.Config.Zones.Fence = [][]float64{{-5, -5}, {5, -5}, {within(2, 6), 5}, {-5, within(1, 5)}}
	for range 1 + random.IntN(5) {
		// On the target's way, but clear of the robot's start.
		center, radius := s.Target(within(0, 25)), within(0.2, 1.2)
		if r3.Norm(r3.Sub(center, s.Start.Position)) > radius+0.5 {
			s.Config.Zones.KeepOut = append(s.Config.Zones.KeepOut, []float64{center.X, center.Y, radius})
		}
	}
	return s
}

func TestARobotThatStartsInAKeepOutDrivesOut(t *testing.T) {
	for _, kind := range []string{"diff", "holonomic"} {
		for _, center := range []float64{0, 0.4, 0.95, -0.5} {
			s := standing(r3.Vec{X: 4})
			s.Config.Drive, s.Config.Zones.KeepOut = kind, [][]float64{{center, 0, 1}}
			if trip := drive(t, s); trip.Worst > 0.05 {
				t.Errorf("%s, keep-out at %v: ends at %v", kind, center, trip.End().Robot.Position)
			}
		}
	}
}

func TestTheDemosKeepClear(t *testing.T) {
	for _, s := range []*Scenario{Stop(), Door(), Clutter(), Crowd()} {
		trip := drive(t, s)
		there := trip.Finished || s.Target != nil && trip.End().Gap < s.Config.Standoff+0.2
		if trip.Closest < 0.4 || trip.Clearance == 0 || trip.Bumps > 0 || !there {
			t.Errorf("%s: %+v, ending %.2f m off", s.Name, trip.Result, trip.End().Gap)
		}
	}
}
