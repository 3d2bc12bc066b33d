package obstacles

import (
	"fmt"
	"math"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// mover is a drum of that radius or, without one, a person.
type mover Disc

func (m mover) at(seconds float64) geom.Vec { return m.Center.Along(m.Velocity, seconds) }

func (m mover) discs(seconds float64) []Disc {
	if m.Radius > 0 {
		return []Disc{{Center: m.at(seconds), Radius: m.Radius}}
	}
	return legs(m.at(seconds), m.Velocity, seconds+m.Center.X)
}

func nearestDisc(discs []Disc, p geom.Vec) (nearest Disc, distance float64) {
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
func (s *score) follow(l *laser, scenery world, speed float64, movers ...mover) {
	w, first := watch(l), math.Inf(1)
	for w.now < 2.5 {
		now, seen := w.now+l.period, scenery
		for _, m := range movers {
			seen = seen.with(m.discs(now)...)
		}
		w.look(seen, pose(speed*now, 0, 0), 1)
		discs := w.Movers(nil, at(now))
		if len(discs) > 0 {
			first = min(first, now-l.period)
		}
		if now < 0.8 {
			continue
		}
		s.extra += max(0, len(discs)-len(movers))
		for _, m := range movers {
			s.samples++
			if d, off := nearestDisc(discs, m.at(now)); off > 0.4 {
				s.missed++
			} else {
				s.place, s.velocity = s.place+off*off, s.velocity+d.Velocity.Sub(m.Velocity).Norm2()
			}
			if len(scenery.Walls) == 0 && w.count(m.at(now-0.6), 0.6) > 0 {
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
		laser                           func() *laser
		radius, speed, distance         float64
		latest, missed, place, velocity float64
	}{
		{"drum", fineLaser, 0.5, 1, 6, 0.4, 0, 0.02, 0.06},
		{"fast drum", fineLaser, 0.5, 3, 7, 0.3, 0, 0.02, 0.06},
		{"slow drum", fineLaser, 0.5, 0.35, 4, 0.95, 0.02, 0.02, 0.06},
		{"drum, cheaply", cheapLaser, 0.5, 1.5, 5, 0.4, 0, 0.04, 0.15},
		{"person", fineLaser, 0, 1.3, 7, 0.65, 0.01, 0.06, 0.2},
		{"runner", fineLaser, 0, 3, 6, 0.4, 0.01, 0.08, 0.3},
		{"person, cheaply", cheapLaser, 0, 1.3, 4, 0.95, 0.02, 0.08, 0.25},
		{"stroller, cheaply", cheapLaser, 0, 0.5, 3, 0.7, 0.02, 0.06, 0.2},
	} {
		t.Run(c.name, func(t *testing.T) {
			var s score
			for i := range 12 {
				velocity := geom.Heading(float64(i) * math.Pi / 6).Scale(c.speed)
				s.follow(c.laser(), world{}, 0.5, mover{xy(c.distance, 1.2).Along(velocity, -1.25), velocity, c.radius})
			}
			s.check(t, c.latest, c.missed, c.place, c.velocity)
		})
	}
}

func TestTracksAmongOthers(t *testing.T) {
	for name, c := range map[string]struct {
		scenery world
		movers  []mover
	}{
		"along a wall":  {hall, []mover{{Center: xy(5.5, 1.25), Velocity: xy(-1.2, 0)}, {Center: xy(1, -1.25), Velocity: xy(1.4, 0)}}},
		"side by side":  {world{}, []mover{{Center: xy(5.5, 1), Velocity: xy(-1.2, 0)}, {Center: xy(5.6, 1.65), Velocity: xy(-1.2, 0)}}},
		"passing":       {world{}, []mover{{Center: xy(3, -2), Velocity: xy(0, 1.3)}, {Center: xy(3.7, 2), Velocity: xy(0, -1.3)}}},
		"drums merging": {world{}, []mover{{xy(4, -2.5), xy(0, 1.5), 0.5}, {xy(4.3, 2.5), xy(0, -1.5), 0.5}}},
		"drums abreast": {world{}, []mover{{xy(7, -0.45), xy(-1.5, 0), 0.5}, {xy(7, 0.5), xy(-1.5, 0), 0.5}}},
	} {
		t.Run(name, func(t *testing.T) {
			var s score
			s.follow(cheapLaser(), c.scenery, 0.8, c.movers...)
			s.follow(fineLaser(), c.scenery, 0.8, c.movers...)
			s.check(t, 0.75, 0.05, 0.1, 0.3)
		})
	}
}

func TestNoPhantomsAtSpeed(t *testing.T) {
	for seed := range uint64(12) {
		w, scenery := watch([]*laser{cheapLaser(), fineLaser()}[seed%2]), thicket(seed)
		w.speckle = 0.01
		for robot := pose(-0.5, 0, 0); w.now < 5; {
			robot.Yaw = 0.7 * math.Sin(3*w.now)
			robot.Position = robot.Position.Along(geom.Heading(robot.Yaw), 2*w.period)
			// Its stamps are a little off, so that a sweep is askew while it turns.
			w.adjust = func(s *Sweep) {
				for i, b := range s.Beams {
					s.Beams[i].End = s.Origin.Add(b.End.Sub(s.Origin).Turn(geom.Heading(0.005 * 2.1 * math.Cos(3*w.now))))
				}
			}
			if scenery.gap(circle(0.1), robot) < 0 {
				w.now += w.period
			} else if w.look(scenery, robot, 1); len(w.Movers(nil, at(w.now))) > 0 {
				t.Errorf("seed %d at %.2f s: %.2f", seed, w.now, w.Movers(nil, at(w.now)))
				break
			}
		}
	}
}

func TestWhatStopsIsNeverNothing(t *testing.T) {
	for _, radius := range []float64{0, 0.5} {
		w, place := watch(cheapLaser()), xy(3, -2)
		for w.now < 10 {
			var velocity geom.Vec
			if w.now < 2 || w.now > 8 {
				velocity.Y = 1.2
			}
			place = place.Along(velocity, w.period)
			w.look(world{}.with(mover{place.Along(velocity, -w.now), velocity, radius}.discs(w.now)...), pose(0, 0, 0), 1)
			disc, off := nearestDisc(w.Movers(nil, at(w.now)), place)
			stands := w.count(place, radius+0.35) > 0
			switch {
			case off > 0.35 && !stands:
				t.Errorf("radius %g: nothing at %.1f s", radius, w.now)
			case w.now > 3.8 && w.now < 8 && (!stands || disc.Velocity.Norm() > 0.1):
				t.Errorf("radius %g: it does not stand at %.1f s", radius, w.now)
			case w.now > 9.15 && (off > 0.2 || w.count(xy(3, 0.4), 0.7) > 0):
				t.Errorf("radius %g: it has not left at %.1f s: %.2f m off, %d points", radius, w.now, off, w.count(xy(3, 0.4), 0.7))
			}
		}
	}
}

func TestSensorsInterleave(t *testing.T) {
	front, rear, m := fineLaser(), cheapLaser(), NewMap()
	front.view, rear.view, rear.beams, rear.turn = 3.4, -3.4, 300, math.Pi
	walker := mover{Center: xy(3, 1), Velocity: xy(-1.2, 0)}
	for now := 0.0; now < 3.5; now += 0.04 {
		m.Observe(front.sweep(hall.with(walker.discs(now)...), pose(0, 0, 0), now))
		m.Observe(rear.sweep(hall.with(walker.discs(now-0.03)...), pose(0, 0, 0), now-0.03))
		discs := m.Movers(nil, at(now))
		if d, off := nearestDisc(discs, walker.at(now)); now > 0.6 && (len(discs) != 1 || off > 0.2 || d.Velocity.Distance(walker.Velocity) > 0.7) {
			t.Errorf("at %.2f s: %.2f", now, discs)
		}
	}
}

func TestLateStampsMakeNoMovers(t *testing.T) {
	const late = 0.1 // s
	yaw := func(seconds float64) float64 { return 0.8 * math.Sin(2*seconds) }
	w, room := watch(cheapLaser()), walls(block(-4, -3, 5, 4)).with(post(2, 1, 0.1), post(-2, 2, 0.3), post(3, -2, 0.2), post(-1, -2, 0.06))
	w.adjust = func(s *Sweep) {
		s.Robot.Yaw = yaw(w.now + late)
		for i, b := range s.Beams {
			s.Beams[i].End = b.End.Turn(geom.Heading(yaw(w.now+late) - yaw(w.now)))
		}
	}
	for w.now < 15 {
		if w.look(room, pose(0, 0, yaw(w.now+w.period)), 1); w.now > 3 && len(w.Movers(nil, at(w.now))) > 0 {
			t.Fatalf("at %.1f s: %.2f", w.now, w.Movers(nil, at(w.now)))
		}
	}
}

func TestDrumIsBelievedInBehindTheLaser(t *testing.T) {
	w, drum := watch(fineLaser()), mover{xy(-2, 4), xy(0, -1), 0.5}
	for w.now < 4.3 {
		w.look(world{}.with(drum.discs(w.now+w.period)...), pose(0, 0, 0), 1)
	}
	if _, off := nearestDisc(w.Movers(nil, at(w.now)), drum.at(w.now)); off > 0.2 {
		t.Errorf("%.2f m off", off)
	}
}

func TestBystanderWhoBrushesPastTheFollowedIsTracked(t *testing.T) {
	w, person, other := watch(cheapLaser()), mover{Center: xy(1, 0), Velocity: xy(1.2, 0)}, mover{Center: xy(6, 0.5), Velocity: xy(-1.2, 0)}
	w.adjust = func(s *Sweep) { s.Followed, s.HasFollowed = Disc{Center: person.at(w.now), Velocity: person.Velocity, Radius: 0.47}, true }
	for w.now < 3 {
		now := w.now + w.period
		w.look(world{}.with(person.discs(now)...).with(other.discs(now)...), pose(1.2*now, 0, 0), 1)
		discs := w.Movers(nil, at(now))
		if _, off := nearestDisc(discs, other.at(now)); now > 1.5 && (off > 0.25 || len(discs) != 1) {
			t.Errorf("at %.1f s: %.2f", now, discs)
		}
	}
}
