package occupancy_test

import (
	"math"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

func TestPointsLieOnTheWalls(t *testing.T) {
	for name, origin := range map[string]geom.Vec{"near": {}, "UTM": scantest.XY(-712345.6, 9876543.2)} {
		for _, view := range []float64{2 * math.Pi, -2 * math.Pi} {
			w, room := scantest.Watch(scantest.CheapLaser()), scantest.Walls(scantest.Block(origin.X-2, origin.Y-1.5, origin.X+3, origin.Y+1.5))
			w.View = view
			w.Look(room, geom.Pose{Position: origin}, 10)
			points := w.Around(nil, origin, 10)
			if len(points) < 250 {
				t.Errorf("%s: only %d points", name, len(points))
			}
			for _, p := range points {
				if off := room.Gap(scantest.Circle(0), geom.Pose{Position: p}); off > 0.04 {
					t.Fatalf("%s: %v is %.3f m from a wall", name, p, off)
				}
			}
		}
	}
}

func TestAroundIsExact(t *testing.T) {
	w := scantest.Watch(scantest.FineLaser())
	w.Look(scantest.Thicket(1), scantest.Pose(1, 0, 0), 3)
	all := w.Around(nil, scantest.XY(0, 0), 100)
	for _, radius := range []float64{0, 0.3, 1, 4} {
		center, want, nearest := scantest.XY(2.2, 0.7), 0, radius
		for _, p := range all {
			if nearest = min(nearest, p.Distance(center)); p.Distance(center) <= radius {
				want++
			}
		}
		if _, distance, _ := w.Nearest(center, radius); w.Count(center, radius) != want || math.Abs(distance-nearest) > 1e-9 {
			t.Errorf("within %g m: %d points, not %d; the nearest at %g m, not %g", radius, w.Count(center, radius), want, distance, nearest)
		}
	}
}

func TestRemembersWhatItCannotSee(t *testing.T) {
	w, stool := scantest.Watch(scantest.FineLaser()), scantest.World{}.With(scantest.Post(1, 0, 0.1), scantest.Post(4, 1, 0.1))
	w.Look(stool, scantest.Pose(0, 0, 0), 5)
	if w.Look(stool, scantest.Pose(0, 0, math.Pi), 1000); w.Count(scantest.XY(1, 0), 0.12) == 0 || w.Count(scantest.XY(4, 1), 0.12) == 0 {
		t.Error("a post is forgotten within 50 s")
	}
	if w.Look(stool, scantest.Pose(0, 0, math.Pi), 300); w.Count(scantest.XY(1, 0), 0.12) == 0 || w.Count(scantest.XY(4, 1), 0.12) > 0 {
		t.Error("after a minute the near post must be kept, and the far one forgotten")
	}
}

func TestGapsInASweepClearNothing(t *testing.T) {
	w := scantest.Watch(scantest.CheapLaser())
	w.Look(scantest.Walls(scantest.Door), scantest.Pose(0, 0, 0), 5)
	before := w.Count(scantest.XY(3, 0), 1)
	w.Adjust = func(s *scan.Sweep) {
		for i := 165; i < 195; i++ {
			s.Beams[i] = scan.Beam{End: s.Origin.Along(s.Beams[i].End, 1e-4)}
		}
	}
	if w.Look(scantest.Walls(scantest.Door), scantest.Pose(0, 0, 0), 40); w.Count(scantest.XY(3, 0), 1) != before {
		t.Errorf("%d of %d points are left", w.Count(scantest.XY(3, 0), 1), before)
	}
}

func TestChairLegIsKeptFromAfar(t *testing.T) {
	for _, speckle := range []float64{0, 0.05} {
		for i := range 20 {
			leg, w := scantest.Post(5, 0.013*float64(i), 0.012), scantest.Watch(scantest.CheapLaser())
			w.Speckle = speckle
			for x := 0.0; x < 4.6; x += 0.1 {
				if w.Look(scantest.Hall.With(leg), scantest.Pose(x, 0, 0.004*float64(i)), 1); x > 3.9+6*speckle && w.Count(leg.Center, 0.05) == 0 {
					t.Fatalf("speckle %g: no leg at %v from %.1f m", speckle, leg.Center, 5-x)
				}
			}
		}
	}
}

func TestOwnBodyIsDropped(t *testing.T) {
	w := scantest.Watch(scantest.FineLaser())
	w.Adjust = func(s *scan.Sweep) { s.Footprint = scantest.Box(0.8, 0.5) }
	if w.Look(scantest.World{}.With(scantest.Post(0.1, 0.3, 0.03), scantest.Post(0.5, 0, 0.03)), scantest.Pose(0, 0, math.Pi/2), 10); w.Count(scantest.XY(0.1, 0.3), 0.1) > 0 || w.Count(scantest.XY(0.5, 0), 0.1) == 0 {
		t.Errorf("%v", w.Around(nil, scantest.XY(0, 0), 1))
	}
}

func TestDriftDoesNotThickenAWall(t *testing.T) {
	w := scantest.Watch(scantest.CheapLaser())
	for i := range 100 {
		w.Look(scantest.Walls(geom.Polyline{scantest.XY(-9, 1+0.004*float64(i)), scantest.XY(19, 1+0.004*float64(i))}), scantest.Pose(0.03*float64(i), 0, 0), 1)
	}
	for _, p := range w.Around(nil, scantest.XY(3, 0), 3) {
		if p.Y < 1.4-0.07 {
			t.Errorf("%.2f is left", p)
		}
	}
}

func TestWindowMovesWithTheRobot(t *testing.T) {
	w := scantest.Watch(scantest.CheapLaser())
	w.Look(scantest.Hall, scantest.Pose(0, 0, 0), 3)
	const lap = 25.6 // m: the grid's side
	if w.Look(scantest.World{}, scantest.Pose(lap, 0, 0), 1); w.Count(scantest.XY(lap, 0), 100) > 0 {
		t.Error("points wrap round with the window")
	}
}
