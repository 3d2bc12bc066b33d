package controller

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
)

// watcher feeds a laser's sweeps to the controller's perception.
type watcher struct {
	scantest.Watcher
	perception
	// followed, if set, returns the followed person's position and velocity.
	followed func() (position, velocity geom.Vec)
}

func watch(l *scantest.Laser) *watcher {
	w := &watcher{Watcher: scantest.Watcher{Laser: l}}
	w.Observe = func(s *scan.Sweep) {
		var forecast *target.Forecast
		if w.followed != nil {
			position, velocity := w.followed()
			forecast = new(target.Forecast)
			forecast.Position, forecast.Velocity = position.At(0), velocity.At(0)
		}
		w.observe(s, forecast)
		w.Grid = w.grid
	}
	return w
}

func nearestDisc(discs []geom.Disc, p geom.Vec) (nearest geom.Disc, distance float64) {
	distance = math.Inf(1)
	for _, d := range discs {
		if apart := d.Center.Distance(p); apart < distance {
			nearest, distance = d, apart
		}
	}
	return nearest, distance
}

// score is how well movers were tracked.
type score struct {
	samples, missed, extra, trail int
	place, velocity, latest       float64
}

func (s *score) String() string {
	n := float64(s.samples - s.missed)
	return fmt.Sprintf("tracked after %.2f s; of %d samples %d missed, %d extra, %d with a trail; rms %.3f m and %.3f m/s",
		s.latest, s.samples, s.missed, s.extra, s.trail, math.Sqrt(s.place/n), math.Sqrt(s.velocity/n))
}

// follow watches movers from a robot that drives along x, and scores them after the first 0.8 s.
func (s *score) follow(l *scantest.Laser, scenery scantest.World, speed float64, movers ...scantest.Mover) {
	w, first := watch(l), math.Inf(1)
	for w.Now < 2.5 {
		now, seen := w.Now+l.Period, scenery
		for _, m := range movers {
			seen = seen.With(m.Discs(now)...)
		}
		w.Look(seen, scantest.Pose(speed*now, 0, 0), 1)
		discs := w.movers(nil, scantest.At(now))
		if len(discs) > 0 {
			first = min(first, now-l.Period)
		}
		if now < 0.8 {
			continue
		}
		s.extra += max(0, len(discs)-len(movers))
		for _, m := range movers {
			s.samples++
			if d, off := nearestDisc(discs, m.At(now)); off > 0.4 {
				s.missed++
			} else {
				s.place, s.velocity = s.place+off*off, s.velocity+d.Velocity.Sub(m.Velocity).Norm2()
			}
			if len(scenery.Walls) == 0 && w.Count(m.At(now-0.6), 0.6) > 0 {
				s.trail++
			}
		}
	}
	s.latest = max(s.latest, first)
}

func (s *score) check(t *testing.T, latest, missed, place, velocity float64) {
	t.Helper()
	t.Log(s)
	n := float64(s.samples)
	if s.latest > latest || float64(s.missed+s.extra) > missed*n || float64(s.trail) > 2*missed*n || s.place > place*place*n || s.velocity > velocity*velocity*n {
		t.Errorf("wanted %g s, a share of %g wrong, %g m and %g m/s", latest, missed, place, velocity)
	}
}

func TestTracksInEveryDirection(t *testing.T) {
	for _, c := range []struct {
		name                            string
		laser                           func() *scantest.Laser
		radius, speed, distance         float64
		latest, missed, place, velocity float64
	}{
		{"drum", scantest.FineLaser, 0.5, 1, 6, 0.4, 0, 0.02, 0.06},
		{"fast drum", scantest.FineLaser, 0.5, 3, 7, 0.3, 0, 0.02, 0.06},
		{"slow drum", scantest.FineLaser, 0.5, 0.35, 4, 0.95, 0.02, 0.02, 0.06},
		{"drum, cheaply", scantest.CheapLaser, 0.5, 1.5, 5, 0.4, 0, 0.04, 0.15},
		{"person", scantest.FineLaser, 0, 1.3, 7, 0.65, 0.01, 0.06, 0.2},
		{"runner", scantest.FineLaser, 0, 3, 6, 0.4, 0.01, 0.08, 0.3},
		{"person, cheaply", scantest.CheapLaser, 0, 1.3, 4, 0.95, 0.02, 0.08, 0.25},
		{"stroller, cheaply", scantest.CheapLaser, 0, 0.5, 3, 0.7, 0.02, 0.06, 0.2},
	} {
		t.Run(c.name, func(t *testing.T) {
			var s score
			for i := range 12 {
				velocity := geom.Heading(float64(i) * math.Pi / 6).Scale(c.speed)
				s.follow(c.laser(), scantest.World{}, 0.5, scantest.Mover{Center: scantest.XY(c.distance, 1.2).Along(velocity, -1.25), Velocity: velocity, Radius: c.radius})
			}
			s.check(t, c.latest, c.missed, c.place, c.velocity)
		})
	}
}

func TestTracksAmongOthers(t *testing.T) {
	for name, c := range map[string]struct {
		scenery scantest.World
		movers  []scantest.Mover
	}{
		"along a wall":  {scantest.Hall, []scantest.Mover{{Center: scantest.XY(5.5, 1.25), Velocity: scantest.XY(-1.2, 0)}, {Center: scantest.XY(1, -1.25), Velocity: scantest.XY(1.4, 0)}}},
		"side by side":  {scantest.World{}, []scantest.Mover{{Center: scantest.XY(5.5, 1), Velocity: scantest.XY(-1.2, 0)}, {Center: scantest.XY(5.6, 1.65), Velocity: scantest.XY(-1.2, 0)}}},
		"passing":       {scantest.World{}, []scantest.Mover{{Center: scantest.XY(3, -2), Velocity: scantest.XY(0, 1.3)}, {Center: scantest.XY(3.7, 2), Velocity: scantest.XY(0, -1.3)}}},
		"drums merging": {scantest.World{}, []scantest.Mover{{Center: scantest.XY(4, -2.5), Velocity: scantest.XY(0, 1.5), Radius: 0.5}, {Center: scantest.XY(4.3, 2.5), Velocity: scantest.XY(0, -1.5), Radius: 0.5}}},
		"drums abreast": {scantest.World{}, []scantest.Mover{{Center: scantest.XY(7, -0.45), Velocity: scantest.XY(-1.5, 0), Radius: 0.5}, {Center: scantest.XY(7, 0.5), Velocity: scantest.XY(-1.5, 0), Radius: 0.5}}},
	} {
		t.Run(name, func(t *testing.T) {
			var s score
			s.follow(scantest.CheapLaser(), c.scenery, 0.8, c.movers...)
			s.follow(scantest.FineLaser(), c.scenery, 0.8, c.movers...)
			s.check(t, 0.75, 0.05, 0.1, 0.3)
		})
	}
}

func TestNoPhantomsAtSpeed(t *testing.T) {
	for seed := range uint64(12) {
		w, scenery := watch([]*scantest.Laser{scantest.CheapLaser(), scantest.FineLaser()}[seed%2]), scantest.Thicket(seed)
		w.Speckle = 0.01
		for robot := scantest.Pose(-0.5, 0, 0); w.Now < 5; {
			robot.Yaw = 0.7 * math.Sin(3*w.Now)
			robot.Position = robot.Position.Along(geom.Heading(robot.Yaw), 2*w.Period)
			// Its stamps are a little off, so that a sweep is askew while it turns.
			w.Adjust = func(s *scan.Sweep) {
				for i, b := range s.Beams {
					s.Beams[i].End = s.Origin.Add(b.End.Sub(s.Origin).Turn(geom.Heading(0.005 * 2.1 * math.Cos(3*w.Now))))
				}
			}
			if scenery.Gap(scantest.Circle(0.1), robot) < 0 {
				w.Now += w.Period
			} else if w.Look(scenery, robot, 1); len(w.movers(nil, scantest.At(w.Now))) > 0 {
				t.Errorf("seed %d at %.2f s: %.2f", seed, w.Now, w.movers(nil, scantest.At(w.Now)))
				break
			}
		}
	}
}

func TestWhatStopsIsNeverNothing(t *testing.T) {
	for _, radius := range []float64{0, 0.5} {
		w, place := watch(scantest.CheapLaser()), scantest.XY(3, -2)
		for w.Now < 10 {
			var velocity geom.Vec
			if w.Now < 2 || w.Now > 8 {
				velocity.Y = 1.2
			}
			place = place.Along(velocity, w.Period)
			w.Look(scantest.World{}.With(scantest.Mover{Center: place.Along(velocity, -w.Now), Velocity: velocity, Radius: radius}.Discs(w.Now)...), scantest.Pose(0, 0, 0), 1)
			disc, off := nearestDisc(w.movers(nil, scantest.At(w.Now)), place)
			stands := w.Count(place, radius+0.35) > 0
			switch {
			case off > 0.35 && !stands:
				t.Errorf("radius %g: nothing at %.1f s", radius, w.Now)
			case w.Now > 3.8 && w.Now < 8 && (!stands || disc.Velocity.Norm() > 0.1):
				t.Errorf("radius %g: it does not stand at %.1f s", radius, w.Now)
			case w.Now > 9.15 && (off > 0.2 || w.Count(scantest.XY(3, 0.4), 0.7) > 0):
				t.Errorf("radius %g: it has not left at %.1f s: %.2f m off, %d points", radius, w.Now, off, w.Count(scantest.XY(3, 0.4), 0.7))
			}
		}
	}
}

func TestSensorsInterleave(t *testing.T) {
	front, rear, m := scantest.FineLaser(), scantest.CheapLaser(), new(perception)
	front.View, rear.View, rear.Beams, rear.Turn = 3.4, -3.4, 300, math.Pi
	walker := scantest.Mover{Center: scantest.XY(3, 1), Velocity: scantest.XY(-1.2, 0)}
	for now := 0.0; now < 3.5; now += 0.04 {
		m.observe(front.Sweep(scantest.Hall.With(walker.Discs(now)...), scantest.Pose(0, 0, 0), now), nil)
		m.observe(rear.Sweep(scantest.Hall.With(walker.Discs(now-0.03)...), scantest.Pose(0, 0, 0), now-0.03), nil)
		discs := m.movers(nil, scantest.At(now))
		if d, off := nearestDisc(discs, walker.At(now)); now > 0.6 && (len(discs) != 1 || off > 0.2 || d.Velocity.Distance(walker.Velocity) > 0.7) {
			t.Errorf("at %.2f s: %.2f", now, discs)
		}
	}
}

func TestLateStampsMakeNoMovers(t *testing.T) {
	const late = 0.1 // s
	yaw := func(seconds float64) float64 { return 0.8 * math.Sin(2*seconds) }
	w, room := watch(scantest.CheapLaser()), scantest.Walls(scantest.Block(-4, -3, 5, 4)).With(scantest.Post(2, 1, 0.1), scantest.Post(-2, 2, 0.3), scantest.Post(3, -2, 0.2), scantest.Post(-1, -2, 0.06))
	w.Adjust = func(s *scan.Sweep) {
		s.Robot.Yaw = yaw(w.Now + late)
		for i, b := range s.Beams {
			s.Beams[i].End = b.End.Turn(geom.Heading(yaw(w.Now+late) - yaw(w.Now)))
		}
	}
	for w.Now < 15 {
		if w.Look(room, scantest.Pose(0, 0, yaw(w.Now+w.Period)), 1); w.Now > 3 && len(w.movers(nil, scantest.At(w.Now))) > 0 {
			t.Fatalf("at %.1f s: %.2f", w.Now, w.movers(nil, scantest.At(w.Now)))
		}
	}
}

func TestDrumIsBelievedInBehindTheLaser(t *testing.T) {
	w, drum := watch(scantest.FineLaser()), scantest.Mover{Center: scantest.XY(-2, 4), Velocity: scantest.XY(0, -1), Radius: 0.5}
	for w.Now < 4.3 {
		w.Look(scantest.World{}.With(drum.Discs(w.Now+w.Period)...), scantest.Pose(0, 0, 0), 1)
	}
	if _, off := nearestDisc(w.movers(nil, scantest.At(w.Now)), drum.At(w.Now)); off > 0.2 {
		t.Errorf("%.2f m off", off)
	}
}

func TestBystanderWhoBrushesPastTheFollowedIsTracked(t *testing.T) {
	w, person, other := watch(scantest.CheapLaser()), scantest.Mover{Center: scantest.XY(1, 0), Velocity: scantest.XY(1.2, 0)}, scantest.Mover{Center: scantest.XY(6, 0.5), Velocity: scantest.XY(-1.2, 0)}
	w.followed = func() (geom.Vec, geom.Vec) { return person.At(w.Now), person.Velocity }
	for w.Now < 3 {
		now := w.Now + w.Period
		w.Look(scantest.World{}.With(person.Discs(now)...).With(other.Discs(now)...), scantest.Pose(1.2*now, 0, 0), 1)
		discs := w.movers(nil, scantest.At(now))
		if _, off := nearestDisc(discs, other.At(now)); now > 1.5 && (off > 0.25 || len(discs) != 1) {
			t.Errorf("at %.1f s: %.2f", now, discs)
		}
	}
}

func TestDoorCountsAtOnceAndGoesSoon(t *testing.T) {
	w := watch(scantest.CheapLaser())
	w.Look(scantest.Hall, scantest.Pose(0, 0, 0), 10)
	if w.Look(scantest.Walls(scantest.Hall.Walls[0], scantest.Door), scantest.Pose(0, 0, 0), 1); w.Count(scantest.XY(3, 0), 0.5) < 15 {
		t.Errorf("%d points after one sweep", w.Count(scantest.XY(3, 0), 0.5))
	}
	for i := range 30 {
		w.Look(scantest.Walls(scantest.Hall.Walls[0], scantest.Door), scantest.Pose(0.05*float64(i), 0, 0), 1)
		if movers := w.movers(nil, scantest.At(w.Now)); len(movers) > 0 {
			t.Fatalf("the door moves: %v", movers)
		}
	}
	if w.Look(scantest.Hall, scantest.Pose(1.5, 0.1, 0.3), 6); w.Count(scantest.XY(3, 0), 0.6) > 0 {
		t.Errorf("%d points are left", w.Count(scantest.XY(3, 0), 0.6))
	}
}

func TestLowLaserKeepsWhatACameraSaw(t *testing.T) {
	w, height := watch(scantest.FineLaser()), 0.0
	w.Adjust = func(s *scan.Sweep) { s.Height = height }
	for i := range 40 {
		height = 0.8
		w.Look(scantest.Walls(scantest.Hall.Walls[0], scantest.Door), scantest.Pose(0.03*float64(i), 0, 0), 1)
		height = 0.2
		if w.Look(scantest.Hall, scantest.Pose(0.03*float64(i), 0, 0), 4); w.Count(scantest.XY(3, 0), 0.5) < 15 || len(w.movers(nil, scantest.At(w.Now))) > 0 {
			t.Fatalf("%d points and %d movers", w.Count(scantest.XY(3, 0), 0.5), len(w.movers(nil, scantest.At(w.Now))))
		}
	}
	height = 0.8
	if w.Look(scantest.Hall, scantest.Pose(1.2, 0, 0), 5); w.Count(scantest.XY(3, 0), 0.6) > 0 {
		t.Error("the camera does not clear it")
	}
}

func TestSpeckleIsIgnored(t *testing.T) {
	for _, l := range []*scantest.Laser{scantest.CheapLaser(), scantest.FineLaser()} {
		for _, speckle := range []float64{0.01, 0.05} {
			w, spoilt := watch(l), 0
			w.Speckle, w.Limit = speckle, 8
			const sweeps = 600
			for i := range sweeps {
				w.Look(scantest.Hall, scantest.Pose(min(0.01*float64(i), 3), 0, 0), 1)
				if len(w.movers(nil, scantest.At(w.Now))) > 0 || slices.ContainsFunc(w.Around(nil, scantest.XY(2.5, 0), 4), func(p geom.Vec) bool { return math.Abs(p.Y) < 0.5 }) {
					spoilt++
				}
			}
			if spoilt > sweeps/100 {
				t.Errorf("%d beams with %g of speckle: the lane is spoilt after %d of %d sweeps", l.Beams, speckle, spoilt, sweeps)
			}
		}
	}
}

func TestFollowedLegsAreLeftOutAndTheJambIsNot(t *testing.T) {
	w, jambs := watch(scantest.CheapLaser()), scantest.Doorway(4, 0, 0.8)
	w.Look(jambs.With(scantest.Legs(scantest.XY(1, 0.2), scantest.XY(1, 0), 2.1)...), scantest.Pose(0, 0, 0), 20) // before anyone is followed
	for x := 1.0; x < 6; x += 0.1 {
		w.followed = func() (geom.Vec, geom.Vec) { return scantest.XY(x-0.05, 0.2), scantest.XY(1, 0) }
		w.Look(jambs.With(scantest.Legs(scantest.XY(x, 0.2), scantest.XY(1, 0), w.Now)...), scantest.Pose(x-1, 0, 0), 1)
		for _, p := range w.Around(nil, scantest.XY(x, 0), 3) {
			if jambs.Gap(scantest.Circle(0), geom.Pose{Position: p}) > 0.05 {
				t.Fatalf("with the person at %.1f, %.2f stands", x, p)
			}
		}
		if w.Count(scantest.XY(4, 0.4), 0.08) == 0 && x > 3 || len(w.movers(nil, scantest.At(w.Now))) > 0 {
			t.Fatalf("with the person at %.1f: %d points on the jamb, and movers %v", x, w.Count(scantest.XY(4, 0.4), 0.08), w.movers(nil, scantest.At(w.Now)))
		}
	}
}

// Only the followed person's legs are left out. What stands an arm's length from them must be avoided.
func TestAPostBesideTheFollowedIsAnObstacle(t *testing.T) {
	for _, aside := range []float64{0.5, 0.7, 0.9} {
		w, person := watch(scantest.CheapLaser()), scantest.XY(2, 0)
		w.followed = func() (geom.Vec, geom.Vec) { return person, geom.Vec{} }
		post := scantest.Post(2, aside, 0.05)
		w.Look(scantest.World{}.With(post).With(scantest.Legs(person, geom.Vec{}, 0)...), geom.Pose{}, 10)
		if w.Count(post.Center, 0.1) == 0 || w.Count(person, 0.3) > 0 {
			t.Errorf("%g m aside: %d points on the post, %d on the legs", aside, w.Count(post.Center, 0.1), w.Count(person, 0.3))
		}
	}
}
