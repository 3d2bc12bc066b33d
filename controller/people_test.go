package controller

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A stroll says where someone is at a time.
type stroll func(seconds float64) geom.Vec

// via walks through places at the given times, which come first: t, x, y, t, x, y, ...
func via(stops ...float64) stroll {
	at := func(t float64) geom.Vec {
		place := scantest.XY(stops[1], stops[2])
		for i := 3; i < len(stops); i += 3 {
			place = place.Mix(scantest.XY(stops[i+1], stops[i+2]), geom.Ramp(t, stops[i-3], stops[i]))
		}
		return place
	}
	// Nobody starts or turns in an instant.
	return func(t float64) (mean geom.Vec) {
		for i := -4.0; i <= 4; i++ {
			mean = mean.Along(at(t+i/10), 1.0/9)
		}
		return mean
	}
}

// A stage is a loop with a laser, furniture and people.
type stage struct {
	*loop
	laser   *scantest.Laser
	scenery scantest.World
	people  []stroll
	// adjust, if set, sees each scan first.
	adjust func(*Scan)
}

func newStage(t failer, drive string, change func(*Config), people ...stroll) *stage {
	return &stage{laser: scantest.CheapLaser(), people: people, loop: newLoop(t, drive, func(c *Config) {
		if c.TargetFrom, c.VMax = fromScan, 5; drive != driveNone {
			c.VMax, c.Standoff, c.Zones.Radius = 1.5, 1.2, 0.25
		}
		change(c)
	})}
}

func (s *stage) scan() Scan {
	world := s.scenery
	for i, p := range s.people {
		world = world.With(scantest.Legs(p(s.now), p(s.now+0.05).Sub(p(s.now-0.05)).Scale(10), s.now+0.37*float64(i))...)
	}
	scan := Scan{Stamp: at(s.now), Received: at(s.now), Origin: s.robot.Position}
	for _, b := range s.laser.Sweep(world, geom.Pose{Position: geom.Flat(s.robot.Position), Yaw: s.robot.Yaw}, s.now).Beams {
		scan.Beams = append(scan.Beams, Beam{End: b.End.At(0), Hit: b.Hit})
	}
	if s.adjust != nil {
		s.adjust(&scan)
	}
	return scan
}

// until plays on, and calls each after every scan. Without a drive the laser stands, and there is no odometry.
func (s *stage) until(end float64, each func()) {
	for s.now < end-1e-9 {
		if s.ObserveScan(s.scan()); each != nil {
			each()
		}
		if s.config.driving() {
			s.run(s.laser.Period, nil)
		} else {
			s.now += s.laser.Period
			s.runUntil(at(s.now))
		}
	}
}

// followed returns which of the people is being tracked as the target, -1 for nobody, or -2 for anything else.
func (s *stage) followed() int {
	if out := s.last(); out.State == Tracking || out.State == Blocked {
		if i := slices.IndexFunc(s.people, func(p stroll) bool { return p(s.now).Distance(geom.Flat(out.Predicted)) < 0.3 }); i >= 0 {
			return i
		}
		return -2
	}
	return -1
}

func near(x, y float64) func(*Config) { return func(c *Config) { c.TargetNear = []float64{x, y} } }

// table has legs that are as thick, and as far apart, as a person's.
var table = scantest.World{}.With(scantest.Post(1.2, 0.7, 0.05), scantest.Post(1.2, 0.95, 0.05))

func TestTheNearestWalkerInFrontIsChosenAndNoFurniture(t *testing.T) {
	s := newStage(t, driveNone, defaults, via(7, 2.5, -0.5, 9, 4, -0.5), via(6, -1, 0, 9, -3, 0), via(7, 3.5, 1.5, 9, 3.5, 3))
	s.scenery = table
	s.until(6.8, nil)
	expect(t, "with a table in front and a walker behind, the identity", s.Stats().Identity, NobodyChosen)
	s.until(10, nil)
	expect(t, "the followed", s.followed(), 0)
	people := s.People(nil)
	if i := slices.IndexFunc(people, func(p Person) bool { return p.Followed }); len(people) != 3 || i < 0 || apart(people[i].Position, r3.Vec{X: 4, Y: -0.5}) > 0.1 {
		t.Errorf("the people are %+v", people)
	}
}

func TestSomeoneWhoStandsNearerIsWaitedFor(t *testing.T) {
	s := newStage(t, driveNone, defaults, via(3, 1, 0, 6, 3, 0), via(0, 2.5, 2, 4, 2.5, -2))
	s.until(5.5, nil)
	expect(t, "the followed", s.followed(), 0)
}

func TestALaserThatMovesWithoutOdometryChoosesNoFurniture(t *testing.T) {
	s, room := newStage(t, driveNone, defaults), scantest.Walls(scantest.Block(-6, -3, 6, 3)).With(table.Posts...)
	s.scenery = room
	s.adjust = func(scan *Scan) {
		pose := scantest.Pose(-3+0.5*s.now, 0, 0.2*math.Sin(s.now))
		for i, b := range s.laser.Sweep(room, pose, s.now).Beams {
			scan.Beams[i] = Beam{End: b.End.Sub(pose.Position).Unturn(geom.Heading(pose.Yaw)).At(0), Hit: b.Hit}
		}
	}
	s.until(8, nil)
	expect(t, "the identity", s.Stats().Identity, NobodyChosen)
}

func TestSomeoneWhoStandsForAMinuteIsStillTheTarget(t *testing.T) {
	// Another stands in front of them for a while, for longer than the time-out.
	s := newStage(t, driveNone, near(3, 0), via(60, 3, 0, 63, 3, 2.5), via(10, 1, -3, 13, 0.6, 0.01, 17, 0.6, 0.01, 20, 1, 3))
	s.until(64, func() {
		if s.now > 0.5 && s.followed() != 0 && (s.followed() != -1 || s.now < 12 || s.now > 19) {
			t.Fatalf("at %.1f s the followed is %d", s.now, s.followed())
		}
	})
}

func TestTheTargetIsKeptAmongPassersBy(t *testing.T) {
	const runs = 30
	held := 0
	for seed := range uint64(runs) {
		random := rand.New(rand.NewPCG(seed, 22))
		people := []stroll{via(0.5, 3, -3, 6.5, 3, 3)}
		// Each passes the target at 0.55 m or more.
		for len(people) < 4 {
			when, way := 1.5+4*random.Float64(), geom.Heading(2*math.Pi*random.Float64()).Scale(0.6+0.8*random.Float64())
			there := people[0](when).Along(geom.Heading(2*math.Pi*random.Float64()), 0.8)
			other, gap := func(t float64) geom.Vec { return there.Along(way, t-when) }, math.Inf(1)
			for t := 0.0; t < 7; t += 0.05 {
				for _, p := range people {
					gap = min(gap, p(t).Distance(other(t)), other(t).Norm())
				}
			}
			if gap > 0.55 {
				people = append(people, other)
			}
		}
		s := newStage(t, driveNone, near(3, -3), people...)
		switch s.until(7.5, nil); s.followed() {
		case 0:
			held++
		case -1:
		default:
			t.Errorf("seed %d: it ends on %d", seed, s.followed())
		}
	}
	if held < runs-2 {
		t.Errorf("held in %d of %d", held, runs)
	}
}

// twoMeet has two people walk to the same place, out of each other's way by less than a laser can tell, and part.
func twoMeet(t failer, change func(*Config)) *stage {
	return newStage(t, driveNone, func(c *Config) { near(2, -2)(c); change(c) },
		via(0.5, 2, -2, 3, 3, 0, 4, 3.5, 0, 5, 3.5, 0, 7.5, 4, 2), via(0.5, 2, 2, 3, 3, 0.02, 4, 3.5, 0.02, 5, 3.5, 0.02, 7.5, 4, -2))
}

func TestItStopsWhenItCannotTellTwoApartUntilOneIsSelected(t *testing.T) {
	s := twoMeet(t, defaults)
	s.until(9, nil)
	if stats := s.Stats(); stats.State != Lost || stats.Identity != Confused {
		t.Fatalf("it is %v with the identity %d, after %d", stats.State, stats.Identity, s.followed())
	}
	expect(t, "selecting an empty place", s.Select(r3.Vec{X: 1}), false)
	expect(t, "selecting a person", s.Select(r3.Vec{X: 4.3, Y: 2.2}), true)
	s.until(9.5, nil)
	expect(t, "the followed", s.followed(), 0)
}

func TestADetectorSaysWhoAndTheLaserWhere(t *testing.T) {
	s, random := twoMeet(t, func(c *Config) { c.TargetFrom, c.TargetNear = fromBoth, nil }), rand.New(rand.NewPCG(1, 2))
	scans := 0
	s.until(9, func() {
		if scans++; scans%4 == 0 && s.now < 7.5 { // It is slow, late and noisy, and then dies.
			seen := s.people[0](s.now-0.3).Along(scantest.XY(random.NormFloat64(), random.NormFloat64()), 0.15)
			expect(t, "a sample's fate", s.Observe(Sample{Stamp: at(s.now - 0.3), Received: at(s.now), Position: seen.At(0)}), Accepted)
		}
	})
	expect(t, "the followed", s.followed(), 0)
	if off := apart(s.last().Predicted, r3.Vec{X: 4, Y: 2}); off > 0.06 {
		t.Errorf("%.2f m off", off)
	}
	expect(t, "NaN", s.Observe(Sample{Received: at(s.now), Position: r3.Vec{X: math.NaN()}}), NotFinite)
	expect(t, "an old sample", s.Observe(Sample{Stamp: at(1), Received: at(s.now)}), Stale)
}

func TestListsAndScansFeedTheSameTracks(t *testing.T) {
	// The target comes from beyond the laser's reach, and then leaves the detector's view.
	s := newStage(t, driveNone, func(c *Config) { c.TargetFrom = fromBoth }, via(0, 10, 0, 7, 2, 0, 10, 0, 2), via(0, 12, 3, 8, 3, 2))
	ids := map[int]bool{}
	s.until(11, func() {
		list := Detections{Stamp: at(s.now), Received: at(s.now)}
		for _, p := range s.people {
			if seen := p(s.now); math.Abs(seen.Y) < seen.X {
				list.Items = append(list.Items, Detection{Position: seen.At(1)})
			}
		}
		s.ObserveDetections(list)
		for _, p := range s.People(nil) {
			ids[p.ID] = true
		}
		if s.now > 0.5 && s.followed() != 0 {
			t.Fatalf("at %.1f s the followed is %d", s.now, s.followed())
		}
	})
	if people := s.People(nil); len(people) != 2 || len(ids) > 3 {
		t.Errorf("the people are %+v, and there have been %d", people, len(ids))
	}
}

func TestFollowingByLaserNeedsScansAndTakesNoSamples(t *testing.T) {
	s := newStage(t, driveNone, near(2, 0), via(0, 2, 0))
	s.until(1, nil)
	expect(t, "a sample", s.Observe(Sample{Received: at(1), Position: line(9)}), NotUsed)
	if s.runUntil(at(2)); s.last().State != Stopped || !s.Stats().ScanStale {
		t.Errorf("without scans it is %v", s.last().State)
	}
	for want, change := range map[string]func(*Config){
		"needs dims 2": func(c *Config) { c.Dims = 3 }, "target_id": func(c *Config) { c.TargetID = "7" },
		"has no size": func(c *Config) { c.Drive = driveDiff }, "target_near": func(c *Config) { c.TargetNear = []float64{1} },
	} {
		config := DefaultConfig()
		config.TargetFrom = fromScan
		if change(&config); config.Validate() == nil || !strings.Contains(config.Validate().Error(), want) {
			t.Errorf("want %q, got %v", want, config.Validate())
		}
	}
}

func TestWhereBeamsThatMeetNothingAreMissingAWalkerIsStillChosen(t *testing.T) {
	s := newStage(t, driveNone, defaults, via(1, 1, 0, 4, 3.5, 1))
	s.adjust = func(scan *Scan) { scan.Beams = slices.DeleteFunc(scan.Beams, func(b Beam) bool { return !b.Hit }) }
	s.until(4, nil)
	expect(t, "the followed", s.followed(), 0)
}

func TestInAThrongTheTargetAndTheNearestAreKept(t *testing.T) {
	// They walk round the laser in rings, so that all are in view.
	ring := func(radius, angle float64) stroll {
		return func(t float64) geom.Vec { return geom.Heading(angle + 0.1*t).Scale(radius) }
	}
	const count = track.MaxTracks + 22
	people := []stroll{ring(11, 0)}
	for i := 1; i < count; i++ {
		people = append(people, ring(6+2*float64(i%3), 2*math.Pi*float64(i)/count))
	}
	s := newStage(t, driveNone, near(11, 0), people[0])
	s.laser.Beams, s.laser.Limit, s.laser.Noise = 2000, 15, 0.003
	s.until(0.5, nil)
	s.people = people
	s.until(3, nil)
	tracked := s.People(nil)
	for i := 3; i < count; i += 3 {
		if !slices.ContainsFunc(tracked, func(p Person) bool { return people[i](s.now).Distance(geom.Flat(p.Position)) < 0.4 }) {
			t.Errorf("number %d of the nearest ring is not tracked", i)
		}
	}
	if s.followed() != 0 || !s.Stats().Crowded || len(tracked) > track.MaxTracks {
		t.Errorf("the followed is %d, of %d; crowded: %v", s.followed(), len(tracked), s.Stats().Crowded)
	}
}

func TestOnlyWhatMayBeAPersonIsListedForTheGuard(t *testing.T) {
	standing := []geom.Vec{scantest.XY(2.5, 1), scantest.XY(2.5, 1.8)}
	world := scantest.Doorway(4, 0, 0.9).With(scantest.Post(1.5, -1, 0.02), scantest.Post(1.9, -1, 0.02), scantest.Post(2.8, -1.2, 0.2), scantest.Post(1, 2, 0.15))
	for _, p := range standing {
		world = world.With(scantest.Legs(p, geom.Vec{}, 0)...)
	}
	for _, laser := range []*scantest.Laser{scantest.CheapLaser(), scantest.FineLaser()} {
		w, scans, extra := watch(laser), 0, 0
		for ; w.Now < 6; scans++ {
			w.Look(world, scantest.Pose(0.8*w.Now, 0, 0), 1)
			tracks := w.tracks(nil, scantest.At(w.Now))
			for _, p := range standing {
				before := len(tracks)
				if tracks = slices.DeleteFunc(tracks, func(t track.Track) bool { return t.Center.Distance(p) < 0.15 }); before != len(tracks)+1 && w.Now < 3 {
					t.Errorf("%d beams, at %.2f s: %d tracks at %v", laser.Beams, w.Now, before-len(tracks), p)
				}
			}
			extra += len(tracks)
		}
		if extra > scans/10 {
			t.Errorf("%d beams: %d more in %d scans", laser.Beams, extra, scans)
		}
	}
}

// crowdInputs drives after someone among 30 others, who are all within 6 m. It returns the controller's
// settings and its inputs, with which a fresh controller does the same again.
func crowdInputs(t failer, seconds float64) (Config, []Odometry, []Scan) {
	people := []stroll{via(1, 1.2, 0, 1+seconds, 1.2+seconds, 0)}
	for i := range 30 {
		side, lane, phase := float64(1-i%2*2), float64(i/2%3), float64(i)*2.4
		people = append(people, func(t float64) geom.Vec {
			return scantest.XY(t+1.7*float64(i/6-2)+0.5*lane+0.35*math.Sin(t+phase), side*(1.1+1.1*lane+0.15*math.Sin(0.7*t+phase)))
		})
	}
	s := newStage(t, driveDiff, near(1.2, 0), people...)
	s.laser = scantest.FineLaser()
	s.laser.View = 2 * math.Pi
	s.laser.Period = 0.1
	var scans []Scan
	s.adjust = func(scan *Scan) { scans = append(scans, *scan) }
	s.run(loopStep, nil)
	s.until(seconds, nil)
	if s.followed() != 0 || len(s.People(nil)) < 27 || s.robot.Position.X < seconds-4 {
		t.Fatalf("it follows %d of %d, and is at %.1f", s.followed(), len(s.People(nil)), s.robot.Position)
	}
	odometry, poses := []Odometry{{Stamp: at(0), Received: at(0)}}, s.track
	for i, p := range poses[:len(poses)-1] {
		now := at(float64(i+1) * loopStep)
		odometry = append(odometry, Odometry{now, now, p.Position, p.Velocity, p.Yaw, p.YawRate})
	}
	return s.config, odometry, scans
}

// play hands a controller the inputs between two of the odometry's indices.
func play(c *Controller, odometry []Odometry, scans []Scan, from, to int) {
	const perScan = 5
	for i := from; i < to; i++ {
		if i%perScan == 1 {
			c.ObserveScan(scans[i/perScan])
		}
		c.ObserveOdometry(odometry[i])
		c.Tick(odometry[i].Received, timing.Unlimited{})
		c.Prepare()
	}
}

func TestACrowdAllocatesNothing(t *testing.T) {
	config, odometry, scans := crowdInputs(t, 8)
	c, _ := New(config)
	third, done := len(odometry)/3, 0
	play(c, odometry, scans, 0, third)
	if allocations := testing.AllocsPerRun(1, func() { done++; play(c, odometry, scans, done*third, (done+1)*third) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// BenchmarkThirtyPeople reports the whole controller's share of one core, at 50 Hz with 720 beams at 10 Hz.
func BenchmarkThirtyPeople(b *testing.B) {
	const seconds, warmUp = 22, 100 // and ticks
	config, odometry, scans := crowdInputs(b, seconds)
	for b.Loop() {
		b.StopTimer()
		c, _ := New(config)
		play(c, odometry, scans, 0, warmUp)
		b.StartTimer()
		play(c, odometry, scans, warmUp, len(odometry))
	}
	b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/(seconds-warmUp*loopStep), "%core")
	b.ReportAllocs()
}
