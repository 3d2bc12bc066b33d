package guard

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// scene is a robot at the origin that drives along x, with the default settings.
type scene struct {
	world.Snapshot
	Assumptions
	seen Sightings
}

func newScene(speed float64) *scene {
	response, footprint := robot.Response{Lag: 0.15, Ramp: robot.Boundless, Gain: 1}, geom.Circle(0.25)
	s := &scene{Assumptions: Assumptions{PeopleSpeed: 0.7, TargetBraking: 3.7, Distance: 1}, Snapshot: world.Snapshot{
		Elapsed: 0.02, Period: 0.02, Footprint: &footprint,
		Limits: robot.Limits{Model: robot.Differential{Reverse: true}, Speed: 1.5, Acceleration: 1.5, Jerk: robot.Boundless, TurnRate: 1.5, TurnAcceleration: 3},
	}}
	s.Robot.Responses = robot.Responses{Linear: response, Turn: response}
	s.move(robot.Twist{robot.Forward: speed})
	return s
}

func (s *scene) move(twist robot.Twist) {
	s.Robot.Command.Twist, s.Robot.Ramped, s.Robot.Lagged = twist, twist, twist
}

func (s *scene) guard() *Guard {
	g := New(s.Limits)
	g.Configure(s.Limits, s.Footprint)
	return &g
}

func (s *scene) filter(g *Guard, wanted robot.Twist) (robot.Command, Verdict) {
	s.Foresee(&s.Snapshot, s.seen)
	return g.Filter(wanted, &s.Snapshot)
}

// verdict is that on going on as before.
func (s *scene) verdict() Verdict {
	_, verdict := s.filter(s.guard(), s.Robot.Command.Twist)
	return verdict
}

// drive asks for a twist for 8 s, and calls watch after each tick.
func (s *scene) drive(wanted robot.Twist, watch func()) {
	for g, i := s.guard(), 0; i < 400; i++ {
		s.Robot.Command, _ = s.filter(g, wanted)
		s.Robot.Advance(&s.Robot.Responses, s.Robot.Command.Twist, s.Period)
		watch()
	}
}

func (s *scene) walker(at, velocity geom.Vec) *world.Track {
	s.seen.Tracks = append(s.seen.Tracks, world.Track{Disc: geom.Disc{Center: at, Velocity: velocity, Radius: 0.2}, Moving: true, Person: true})
	return &s.seen.Tracks[len(s.seen.Tracks)-1]
}

func (s *scene) leader(x, speed float64) {
	s.seen.Target = &world.Forecast{Point: actuation.Point{Position: r3.Vec{X: x}, Velocity: r3.Vec{X: speed}}, Pace: speed}
}

// look scans from the origin within a half angle, and sees a wall across x at that distance.
func (s *scene) look(halfAngle, wall float64) {
	mapper := scantest.NewMapper()
	sweep := scan.Sweep{Footprint: s.Footprint}
	for angle := -halfAngle; angle < halfAngle; angle += 0.01 {
		ray := geom.Heading(angle)
		hit := ray.X*8 > wall
		if sweep.Beams = append(sweep.Beams, scan.Beam{End: ray.Scale(8), Hit: hit}); hit {
			sweep.Beams[len(sweep.Beams)-1].End = ray.Scale(wall / ray.X)
		}
	}
	for i := range 3 {
		sweep.Time = timing.Time(i) * 1e8
		mapper.Observe(&sweep)
	}
	var newest scan.Newest
	newest.Update(new(scan.History).Add(&sweep, 1), new(scan.Segmentation))
	s.Grid, s.Sights, s.Now = mapper.Grid, newest.Sights(), sweep.Time
}

func expectCause(t *testing.T, what string, s *scene, want world.Cause) {
	t.Helper()
	if verdict := s.verdict(); verdict.Cause != want {
		t.Errorf("%s: the verdict is %+v, want the cause %d", what, verdict, want)
	}
}

// The wanted command here is that of a solver gone wrong: full ahead, whatever is there.
func TestStopsShortAndLetsTheRobotLeave(t *testing.T) {
	for name, c := range map[string]struct {
		place func(*scene)
		// The robot's centre must stop short of this x.
		short float64
	}{
		"keep-out":  {func(s *scene) { s.Zones.KeepOuts = []actuation.Circle{{Center: r3.Vec{X: 4}, Radius: 1}} }, 3},
		"fence":     {func(s *scene) { s.Zones.Walls = []actuation.Wall{{Point: r3.Vec{X: 3}, Normal: r3.Vec{X: 1}}} }, 3},
		"wall":      {func(s *scene) { s.look(math.Pi, 3) }, 2.75},
		"bystander": {func(s *scene) { s.walker(geom.Vec{X: 2}, geom.Vec{}) }, 1.55},
		"target":    {func(s *scene) { s.leader(2, 0) }, 1.55},
	} {
		for _, jerk := range []float64{robot.Boundless, 2} {
			s, furthest := newScene(0), 0.0
			s.Limits.Jerk, s.Zones.Clearance = jerk, 0.1
			c.place(s)
			s.drive(robot.Twist{robot.Forward: 9}, func() { furthest = max(furthest, s.Robot.Position.X) })
			if furthest > c.short || furthest < c.short-0.15 {
				t.Errorf("%s, jerk %g: stops at %.3f, want just short of %v", name, jerk, furthest, c.short)
			}
			if s.drive(robot.Twist{robot.Forward: -1}, func() {}); s.Robot.Position.X > 0 {
				t.Errorf("%s, jerk %g: backs off to %.2f only", name, jerk, s.Robot.Position.X)
			}
		}
	}
}

func TestTheVerdictSaysWhereAndHowMuch(t *testing.T) {
	s := newScene(1.2)
	s.look(math.Pi, 0.9)
	v := s.verdict()
	if v.Cause != world.Obstacle || math.Abs(v.Place.X-0.9) > 0.01 || math.Abs(v.Distance-0.65) > 0.03 || math.Abs(v.SpeedTaken-0.03) > 1e-6 || v.Emergency {
		t.Errorf("%+v", v)
	}
}

func TestAStopStartsFromTheWorseOfTheMeasuredAndTheModelledSpeed(t *testing.T) {
	for name, c := range map[string]struct {
		wall, gain, overspeed float64
		want                  world.Cause
	}{
		"as modelled":                {1.1, 1, 0, world.NoCause},
		"downhill":                   {1.1, 1, 0.4, world.Obstacle},
		"after a slope that held it": {0.75, 0.7, 0, world.Obstacle},
	} {
		s := newScene(1)
		s.look(math.Pi, c.wall-0.1)
		s.Robot.Responses.Linear.Gain, s.Robot.Overspeed = c.gain, c.overspeed
		expectCause(t, name, s, c.want)
	}
}

func TestATurnDoesNotSweepACornerThroughSomeone(t *testing.T) {
	s := newScene(0)
	cart, _ := geom.Polygon([]geom.Vec{{X: 0.5, Y: 0.3}, {X: -0.5, Y: 0.3}, {X: -0.5, Y: -0.3}, {X: 0.5, Y: -0.3}})
	s.Footprint = &cart
	person := s.walker(geom.Vec{Y: 0.65}, geom.Vec{})
	s.drive(robot.Twist{robot.Turn: 1}, func() {
		if gap, _ := cart.Gap(person.Center.Unturn(geom.Heading(s.Robot.Yaw))); gap < person.Radius {
			t.Fatalf("touches them at a yaw of %.2f", s.Robot.Yaw)
		}
	})
	if s.Robot.Yaw < 0.2 {
		t.Errorf("turned by %.2f rad only, where there is room for more", s.Robot.Yaw)
	}
}

func TestWhatPeopleMayDo(t *testing.T) {
	standing := func(s *scene, seconds float64) {
		person := s.walker(geom.Vec{X: 0.35, Y: 0.5}, geom.Vec{})
		person.Moving, person.StillFor = false, seconds
	}
	for name, c := range map[string]struct {
		speed float64
		place func(*scene)
		want  world.Cause
	}{
		"someone ahead may stop":       {1.2, func(s *scene) { s.PeopleSpeed = 0.01; s.walker(geom.Vec{X: 0.8}, geom.Vec{X: 1.2}) }, world.Bystander},
		"in a race they go on":         {1.2, func(s *scene) { s.PeopleSpeed = 0; s.walker(geom.Vec{X: 0.8}, geom.Vec{X: 1.2}) }, world.NoCause},
		"who has crossed may return":   {1.2, func(s *scene) { s.walker(geom.Vec{X: 1, Y: 0.7}, geom.Vec{Y: 1}) }, world.Bystander},
		"but not from far off":         {1.2, func(s *scene) { s.walker(geom.Vec{X: 1, Y: 1.6}, geom.Vec{Y: 1}) }, world.NoCause},
		"unless people are brisk":      {1.2, func(s *scene) { s.PeopleSpeed = 1.5; s.walker(geom.Vec{X: 1, Y: 1.6}, geom.Vec{Y: 1}) }, world.Bystander},
		"or their speed is not known":  {1.2, func(s *scene) { s.walker(geom.Vec{X: 1, Y: 1.6}, geom.Vec{Y: 1}).SpeedError = 1.5 }, world.Bystander},
		"who has just stopped may go":  {0.25, func(s *scene) { standing(s, 1) }, world.Bystander},
		"who stands is crawled past":   {0.25, func(s *scene) { standing(s, 9) }, world.NoCause},
		"and no faster":                {0.5, func(s *scene) { standing(s, 9) }, world.Bystander},
		"who follows is not waited on": {1, func(s *scene) { s.walker(geom.Vec{X: -0.6}, geom.Vec{X: 1.3}) }, world.NoCause},
		"the target may stop":          {1.2, func(s *scene) { s.leader(0.9, 1.2) }, world.Followed},
		"but does not turn at once":    {1.2, func(s *scene) { s.leader(1.2, 1.2) }, world.NoCause},
		"unless it is slowing down":    {1.2, func(s *scene) { s.leader(1.4, 0.7); s.seen.Target.Pace = 1.2 }, world.Followed},
		"a hit that no track explains": {1, func(s *scene) { s.look(math.Pi, 9); s.Sights[0].Hits = []geom.Vec{{X: 0.7}} }, world.Bystander},
		"a leg that is nearer than the samples say": {1, func(s *scene) {
			s.leader(1.3, 1)
			s.look(math.Pi, 9)
			s.Sights[0].Hits = []geom.Vec{{X: 0.6}}
		}, world.Bystander},
	} {
		s := newScene(c.speed)
		c.place(s)
		expectCause(t, name, s, c.want)
	}
}

func TestARaceMayPassInFrontOfWhatKeepsItsCourse(t *testing.T) {
	s := newScene(1.5)
	s.PeopleSpeed = 0
	s.walker(geom.Vec{X: 1.1, Y: -1.9}, geom.Vec{Y: 1.5})
	expectCause(t, "in a race", s, world.NoCause)
	s.PeopleSpeed = 0.1
	expectCause(t, "among people", s, world.Bystander)
}

func TestBrakingKeepsThePlansSteering(t *testing.T) {
	s := newScene(1.2)
	s.Robot.Command.Twist[robot.Turn] = 0.3
	s.leader(1, 1.2)
	command, verdict := s.filter(s.guard(), robot.Twist{robot.Forward: 1.2, robot.Turn: 0.35})
	if verdict.Cause != world.Followed || command.Twist[robot.Forward] >= 1.2 || command.Twist[robot.Turn] < 0.35-1e-9 {
		t.Errorf("the verdict is %+v, with %v", verdict, command.Twist)
	}
}

func TestSomeoneBehindIsNotHitByATail(t *testing.T) {
	s := newScene(0)
	cart, _ := geom.Polygon([]geom.Vec{{X: 0.35, Y: 0.25}, {X: -0.35, Y: 0.25}, {X: -0.35, Y: -0.25}, {X: 0.35, Y: -0.25}})
	s.Footprint = &cart
	s.move(robot.Twist{robot.Forward: 0.01, robot.Turn: 1.2})
	s.walker(geom.Vec{X: -0.9}, geom.Vec{X: 0.8})
	expectCause(t, "turning on the spot", s, world.Bystander)
}

func TestItCrawlsIntoTheUnseenAndCreepsThereAmongPeople(t *testing.T) {
	for _, c := range []struct {
		halfAngle   float64
		people      bool
		least, most float64
	}{{math.Pi, true, 0.99, 1}, {math.Pi / 2, false, 0.2, 0.3}, {math.Pi / 2, true, 0.02, 0.05}} {
		s, fastest := newScene(0), 0.0
		if s.look(c.halfAngle, 9); c.people {
			s.walker(geom.Vec{X: 6}, geom.Vec{Y: 1})
		}
		s.drive(robot.Twist{robot.Forward: -1}, func() { fastest = max(fastest, s.Robot.Lagged.Speed()) })
		if fastest < c.least || fastest > c.most {
			t.Errorf("%+v: backs at %.2f m/s", c, fastest)
		}
	}
}

func TestOnlyAnOpeningThatFacesTheCourseIsABlindCorner(t *testing.T) {
	for _, c := range []struct {
		set   bool
		open  geom.Vec
		speed float64
		want  world.Cause
	}{
		{true, geom.Vec{X: 0.7, Y: -0.7}, 1.2, world.BlindCorner}, {true, geom.Vec{X: 0.7, Y: -0.7}, 0.25, world.NoCause},
		{false, geom.Vec{X: 0.7, Y: -0.7}, 1.2, world.NoCause}, {true, geom.Vec{X: -0.7, Y: 0.7}, 1.2, world.NoCause},
	} {
		s := newScene(c.speed)
		s.look(math.Pi, 9)
		s.BlindCorners, s.Sights[0].Corners = c.set, []scan.Corner{{At: geom.Vec{X: 0.7, Y: 0.7}, Open: c.open}}
		if got := s.verdict().Cause; got != c.want {
			t.Errorf("%+v: the cause is %d", c, got)
		}
	}
}

func TestAnEmergencyIsOnlyForAContactThatBrakingCannotAvert(t *testing.T) {
	for x, want := range map[float64]bool{0.9: true, 1.3: false} {
		s := newScene(1.2)
		s.walker(geom.Vec{X: x}, geom.Vec{})
		if verdict := s.verdict(); verdict.Cause != world.Bystander || verdict.Emergency != want {
			t.Errorf("someone at %v m: %+v", x, verdict)
		}
	}
}

func TestOnlyARobotWellInsideAZoneMayGoDeeper(t *testing.T) {
	for center, want := range map[float64]world.Cause{0.99: world.Zone, 0.5: world.NoCause} {
		s := newScene(0.3)
		s.Zones = actuation.Zones{Clearance: 0.1, KeepOuts: []actuation.Circle{{Center: r3.Vec{X: center}, Radius: 1}}}
		expectCause(t, "a keep-out", s, want)
	}
}
