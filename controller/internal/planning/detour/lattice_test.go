package detour

import (
	"math"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

// sharpest returns the largest curvature of a line, over chords of 0.25 m.
func sharpest(line geom.Polyline) (curvature float64) {
	const chord = 0.25
	a, b, c := line.Cursor(), line.Cursor(), line.Cursor()
	for arc := 0.0; arc+2*chord < line.Length(); arc += 0.05 {
		p, q, r := a.At(arc), b.At(arc+chord), c.At(arc+2*chord)
		curvature = max(curvature, math.Abs(geom.Wrap(r.Sub(q).Angle()-q.Sub(p).Angle()))/chord)
	}
	return curvature
}

func TestCarGetsCurvesThatItCanTake(t *testing.T) {
	for name, c := range map[string]struct {
		world        scantest.World
		radius, most float64
		reverse      bool
	}{
		"crate":       {scantest.Walls(scantest.Block(4, -0.5, 5, 0.4)), 0.8, 10.6, false},
		"wide circle": {scantest.Walls(scantest.Block(5, -0.5, 6, 0.4)), 2.5, 10.8, false},
		"near wall":   {scantest.Walls(scantest.Block(1.6, -2, 1.8, 2)), 0.8, 13.5, false},
		"offset door": {scantest.Doorway(3, 2.5, 0.9), 1, 14, false},
		"nose in":     {scantest.Walls(scantest.Block(0.5, -1.5, 0.7, 1.5)), 1, 15, true},
		"garage":      {scantest.Walls(geom.Polyline{scantest.XY(-1, 0.6), scantest.XY(0.8, 0.6), scantest.XY(0.8, -0.6), scantest.XY(-1, -0.6)}), 0.8, 19, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := courier(c.world)
			r.turnRadius, r.reverse = c.radius, c.reverse
			r.run(t).arrives(t, c.most, keptGap)
			for _, detour := range r.Detours {
				if curvature := sharpest(detour); curvature*c.radius > 1.3 {
					t.Fatalf("a radius of %.2f m from %.2f", 1/curvature, detour[0])
				}
			}
		})
	}
}

func TestCarThatCannotBackIsBlockedAtAWall(t *testing.T) {
	r := courier(scantest.Walls(scantest.Block(0.5, -1.5, 0.7, 1.5)))
	r.turnRadius, r.seconds = 1, 3
	if r.run(t); r.last.Blockage != byObstacles || r.Driven.Length() > 0.1 {
		t.Errorf("%+v after %.2f m", r.last, r.Driven.Length())
	}
}

// The short way has a corner that a disc as wide as the cart would get round.
func TestLongCartAvoidsACornerThatIsTooTight(t *testing.T) {
	r := courier(scantest.Walls(
		geom.Polyline{scantest.XY(3, 4), scantest.XY(3, 0.75), scantest.XY(3.7, 0.75), scantest.XY(3.7, 2.3), scantest.XY(6, 2.3)},
		geom.Polyline{scantest.XY(3, -3), scantest.XY(3, 0.05), scantest.XY(4.4, 0.05), scantest.XY(4.4, 1.6), scantest.XY(6, 1.6)},
	))
	r.footprint, r.seconds, r.reverse = scantest.Box(1.4, 0.5), 60, true
	r.run(t).arrives(t, 20, 0.01)
	if r.took > 30 {
		t.Errorf("took %.1f s", r.took)
	}
}

func TestBacksOutRatherThanSpinInANarrowDeadEnd(t *testing.T) {
	slot := scantest.Walls(geom.Polyline{scantest.XY(-0.5, 0.36), scantest.XY(1, 0.36), scantest.XY(1, -0.36), scantest.XY(-0.5, -0.36)})
	r := &trip{World: slot, Path: straight, laser: scantest.CheapLaser(), footprint: scantest.Box(0.46, 0.42), reverse: true, seconds: 0.3}
	if r.run(t); !r.last.Backward || !r.last.Halt || geom.Polyline(r.last.Detour).End().X > -0.2 {
		t.Errorf("%+v", r.last)
	}
	r.speed, r.seconds = 0.8, 30
	r.run(t).arrives(t, 14, 0.05)
}
