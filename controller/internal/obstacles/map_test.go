package obstacles

import (
	"math"
	"slices"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// watcher feeds a map from a laser.
type watcher struct {
	*Map
	*laser
	now    float64
	adjust func(*Sweep)
}

func watch(l *laser) *watcher { return &watcher{Map: NewMap(), laser: l} }

func (w *watcher) look(world world, pose geom.Pose, sweeps int) {
	for range sweeps {
		w.now += w.period
		s := w.sweep(world, pose, w.now)
		if w.adjust != nil {
			w.adjust(s)
		}
		w.Observe(s)
	}
}

func (w *watcher) count(center geom.Vec, radius float64) int {
	return len(w.Around(nil, center, radius))
}

func pose(x, y, yaw float64) geom.Pose { return geom.Pose{Position: xy(x, y), Yaw: yaw} }

var (
	hall = walls(block(-2, -1.5, 7, 1.5))
	door = polyline{xy(3, -0.5), xy(3, 0.5)}
)

func TestPointsLieOnTheWalls(t *testing.T) {
	for name, origin := range map[string]geom.Vec{"near": {}, "UTM": xy(-712345.6, 9876543.2)} {
		for _, view := range []float64{2 * math.Pi, -2 * math.Pi} {
			w, room := watch(cheapLaser()), walls(block(origin.X-2, origin.Y-1.5, origin.X+3, origin.Y+1.5))
			w.view = view
			w.look(room, geom.Pose{Position: origin}, 10)
			points := w.Around(nil, origin, 10)
			if len(points) < 250 {
				t.Errorf("%s: only %d points", name, len(points))
			}
			for _, p := range points {
				if off := room.gap(circle(0), geom.Pose{Position: p}); off > 0.04 {
					t.Fatalf("%s: %v is %.3f m from a wall", name, p, off)
				}
			}
		}
	}
}

func TestAroundIsExact(t *testing.T) {
	w := watch(fineLaser())
	w.look(thicket(1), pose(1, 0, 0), 3)
	all := w.Around(nil, xy(0, 0), 100)
	for _, radius := range []float64{0, 0.3, 1, 4} {
		center, want, nearest := xy(2.2, 0.7), 0, radius
		for _, p := range all {
			if nearest = min(nearest, p.Distance(center)); p.Distance(center) <= radius {
				want++
			}
		}
		if _, distance, _ := w.grid.nearest(center, radius); w.count(center, radius) != want || math.Abs(distance-nearest) > 1e-9 {
			t.Errorf("within %g m: %d points, not %d; the nearest at %g m, not %g", radius, w.count(center, radius), want, distance, nearest)
		}
	}
}

func TestDoorCountsAtOnceAndGoesSoon(t *testing.T) {
	w := watch(cheapLaser())
	w.look(hall, pose(0, 0, 0), 10)
	if w.look(walls(hall.Walls[0], door), pose(0, 0, 0), 1); w.count(xy(3, 0), 0.5) < 15 {
		t.Errorf("%d points after one sweep", w.count(xy(3, 0), 0.5))
	}
	for i := range 30 {
		w.look(walls(hall.Walls[0], door), pose(0.05*float64(i), 0, 0), 1)
		if movers := w.Movers(nil, at(w.now)); len(movers) > 0 {
			t.Fatalf("the door moves: %v", movers)
		}
	}
	if w.look(hall, pose(1.5, 0.1, 0.3), 6); w.count(xy(3, 0), 0.6) > 0 {
		t.Errorf("%d points are left", w.count(xy(3, 0), 0.6))
	}
}

func TestRemembersWhatItCannotSee(t *testing.T) {
	w, stool := watch(fineLaser()), world{}.with(post(1, 0, 0.1), post(4, 1, 0.1))
	w.look(stool, pose(0, 0, 0), 5)
	if w.look(stool, pose(0, 0, math.Pi), 1000); w.count(xy(1, 0), 0.12) == 0 || w.count(xy(4, 1), 0.12) == 0 {
		t.Error("a post is forgotten within 50 s")
	}
	if w.look(stool, pose(0, 0, math.Pi), 300); w.count(xy(1, 0), 0.12) == 0 || w.count(xy(4, 1), 0.12) > 0 {
		t.Error("after a minute the near post must be kept, and the far one forgotten")
	}
}

func TestGapsInASweepClearNothing(t *testing.T) {
	w := watch(cheapLaser())
	w.look(walls(door), pose(0, 0, 0), 5)
	before := w.count(xy(3, 0), 1)
	w.adjust = func(s *Sweep) {
		for i := 165; i < 195; i++ {
			s.Beams[i] = Beam{End: s.Origin.Along(s.Beams[i].End, 1e-4)}
		}
	}
	if w.look(walls(door), pose(0, 0, 0), 40); w.count(xy(3, 0), 1) != before {
		t.Errorf("%d of %d points are left", w.count(xy(3, 0), 1), before)
	}
}

func TestLowLaserKeepsWhatACameraSaw(t *testing.T) {
	w, height := watch(fineLaser()), 0.0
	w.adjust = func(s *Sweep) { s.Height = height }
	for i := range 40 {
		height = 0.8
		w.look(walls(hall.Walls[0], door), pose(0.03*float64(i), 0, 0), 1)
		height = 0.2
		if w.look(hall, pose(0.03*float64(i), 0, 0), 4); w.count(xy(3, 0), 0.5) < 15 || len(w.Movers(nil, at(w.now))) > 0 {
			t.Fatalf("%d points and %d movers", w.count(xy(3, 0), 0.5), len(w.Movers(nil, at(w.now))))
		}
	}
	height = 0.8
	if w.look(hall, pose(1.2, 0, 0), 5); w.count(xy(3, 0), 0.6) > 0 {
		t.Error("the camera does not clear it")
	}
}

func TestSpeckleIsIgnored(t *testing.T) {
	for _, l := range []*laser{cheapLaser(), fineLaser()} {
		for _, speckle := range []float64{0.01, 0.05} {
			w, spoilt := watch(l), 0
			w.speckle, w.limit = speckle, 8
			const sweeps = 600
			for i := range sweeps {
				w.look(hall, pose(min(0.01*float64(i), 3), 0, 0), 1)
				if len(w.Movers(nil, at(w.now))) > 0 || slices.ContainsFunc(w.Around(nil, xy(2.5, 0), 4), func(p geom.Vec) bool { return math.Abs(p.Y) < 0.5 }) {
					spoilt++
				}
			}
			if spoilt > sweeps/100 {
				t.Errorf("%d beams with %g of speckle: the lane is spoilt after %d of %d sweeps", l.beams, speckle, spoilt, sweeps)
			}
		}
	}
}

func TestChairLegIsKeptFromAfar(t *testing.T) {
	for _, speckle := range []float64{0, 0.05} {
		for i := range 20 {
			leg, w := post(5, 0.013*float64(i), 0.012), watch(cheapLaser())
			w.speckle = speckle
			for x := 0.0; x < 4.6; x += 0.1 {
				if w.look(hall.with(leg), pose(x, 0, 0.004*float64(i)), 1); x > 3.9+6*speckle && w.count(leg.Center, 0.05) == 0 {
					t.Fatalf("speckle %g: no leg at %v from %.1f m", speckle, leg.Center, 5-x)
				}
			}
		}
	}
}

func TestOwnBodyIsDropped(t *testing.T) {
	w := watch(fineLaser())
	w.adjust = func(s *Sweep) { s.Footprint = box(0.8, 0.5) }
	if w.look(world{}.with(post(0.1, 0.3, 0.03), post(0.5, 0, 0.03)), pose(0, 0, math.Pi/2), 10); w.count(xy(0.1, 0.3), 0.1) > 0 || w.count(xy(0.5, 0), 0.1) == 0 {
		t.Errorf("%v", w.Around(nil, xy(0, 0), 1))
	}
}

func TestDriftDoesNotThickenAWall(t *testing.T) {
	w := watch(cheapLaser())
	for i := range 100 {
		w.look(walls(polyline{xy(-9, 1+0.004*float64(i)), xy(19, 1+0.004*float64(i))}), pose(0.03*float64(i), 0, 0), 1)
	}
	for _, p := range w.Around(nil, xy(3, 0), 3) {
		if p.Y < 1.4-0.07 {
			t.Errorf("%.2f is left", p)
		}
	}
}

func TestFollowedLegsAreLeftOutAndTheJambIsNot(t *testing.T) {
	w, jambs := watch(cheapLaser()), doorway(4, 0, 0.8)
	w.look(jambs.with(legs(xy(1, 0.2), xy(1, 0), 2.1)...), pose(0, 0, 0), 20) // before anyone is followed
	for x := 1.0; x < 6; x += 0.1 {
		w.adjust = func(s *Sweep) { s.Followed, s.HasFollowed = Disc{Center: xy(x-0.05, 0.2), Velocity: xy(1, 0), Radius: 0.44}, true }
		w.look(jambs.with(legs(xy(x, 0.2), xy(1, 0), w.now)...), pose(x-1, 0, 0), 1)
		for _, p := range w.Around(nil, xy(x, 0), 3) {
			if jambs.gap(circle(0), geom.Pose{Position: p}) > 0.05 {
				t.Fatalf("with the person at %.1f, %.2f stands", x, p)
			}
		}
		if w.count(xy(4, 0.4), 0.08) == 0 && x > 3 || len(w.Movers(nil, at(w.now))) > 0 {
			t.Fatalf("with the person at %.1f: %d points on the jamb, and movers %v", x, w.count(xy(4, 0.4), 0.08), w.Movers(nil, at(w.now)))
		}
	}
}

func TestWindowMovesWithTheRobot(t *testing.T) {
	w := watch(cheapLaser())
	w.look(hall, pose(0, 0, 0), 3)
	const lap = gridTiles * tileSize
	if w.look(world{}, pose(lap, 0, 0), 1); w.count(xy(lap, 0), 100) > 0 {
		t.Error("points wrap round with the window")
	}
}
