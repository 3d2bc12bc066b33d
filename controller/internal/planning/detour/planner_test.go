package detour

import (
	"fmt"
	"math"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

var straight = geom.Polyline{scantest.XY(0, 0), scantest.XY(10, 0)}

func courier(w scantest.World) *trip {
	return &trip{World: w, Path: straight, laser: scantest.CheapLaser(), footprint: scantest.Circle(0.25), speed: 0.8, seconds: 40}
}

func TestFreeWayNeedsNoAdvice(t *testing.T) {
	r := courier(scantest.Walls(geom.Polyline{scantest.XY(-1, 0.5), scantest.XY(12, 0.5)}, geom.Polyline{scantest.XY(-1, -0.5), scantest.XY(12, -0.5)})).run(t)
	if r.arrives(t, 10, 0.24); len(r.Detours) > 0 {
		t.Errorf("%d detours", len(r.Detours))
	}
}

func TestGoesRound(t *testing.T) {
	for name, c := range map[string]struct {
		world       scantest.World
		length, gap float64
	}{
		"crate":  {scantest.Walls(scantest.Block(4, -0.5, 5, 0.4)), 10.5, 0.2},
		"stool":  {scantest.World{}.With(scantest.Post(5, 0.15, 0.012), scantest.Post(5, -0.15, 0.012), scantest.Post(5.3, 0.15, 0.012), scantest.Post(5.3, -0.15, 0.012)), 10.5, 0.2},
		"pocket": {scantest.Walls(geom.Polyline{scantest.XY(3, 1.5), scantest.XY(6, 1.5), scantest.XY(6, -1.5), scantest.XY(3, -1.5)}), 12, 0.2},
		"slit":   {scantest.Doorway(5, 1.03, 0.62), 10.8, 0.035},
		"two":    {scantest.World{}.With(scantest.Post(2.5, 0.1, 0.3), scantest.Post(7.5, -0.1, 0.3)), 10.9, 0.2},
	} {
		t.Run(name, func(t *testing.T) { courier(c.world).run(t).arrives(t, c.length, c.gap) })
	}
}

func TestLongCartLinesUpWithADoor(t *testing.T) {
	r := courier(scantest.Doorway(4, 2, 0.8))
	r.footprint = scantest.Box(1.1, 0.56)
	r.run(t).arrives(t, 12.5, 0.06)
}

func TestThickets(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := &trip{World: scantest.Thicket(seed), Path: straight, laser: scantest.FineLaser(), footprint: scantest.Box(0.46, 0.42), speed: 1.5, seconds: 20}
			r.run(t).arrives(t, 16, 0.01)
		})
	}
}

func TestWaitsBeforeAShutDoorAndGoesOn(t *testing.T) {
	room := scantest.Block(-1, -1, 12, 1)
	r := courier(scantest.World{})
	r.change = func(seconds float64) scantest.World {
		if seconds < 12 {
			return scantest.Walls(room, geom.Polyline{scantest.XY(5, -1), scantest.XY(5, 1)})
		}
		return scantest.Walls(room)
	}
	r.run(t).arrives(t, 10.1, 0.25)
	if r.blockages[byObstacles] < 6 || r.took > 19.5 {
		t.Errorf("took %.1f s: %v", r.took, r.blockages)
	}
}

func TestGivesASlammedDoorTimeBeforeALongWayRound(t *testing.T) {
	for _, c := range []struct{ opens, least, most float64 }{{7, 9.9, 10.3}, {100, 18, 30}} {
		t.Run(fmt.Sprint(c.opens), func(t *testing.T) {
			r := courier(scantest.World{})
			r.seconds, r.change = 60, func(seconds float64) scantest.World {
				w := scantest.Walls(geom.Polyline{scantest.XY(0, 1), scantest.XY(7, 1)}, geom.Polyline{scantest.XY(0, -1), scantest.XY(7, -1)})
				if seconds > 4 && seconds < c.opens {
					w.Walls = append(w.Walls, geom.Polyline{scantest.XY(5, -1), scantest.XY(5, 1)})
				}
				return w
			}
			if r.run(t).arrives(t, c.most, 0.15); r.Driven.Length() < c.least || r.blockages[byObstacles] < 1 {
				t.Errorf("drove %.1f m: %v", r.Driven.Length(), r.blockages)
			}
		})
	}
}

func TestGoalInAnObstacle(t *testing.T) {
	r := courier(scantest.World{}.With(scantest.Post(10.1, 0, 0.2)))
	r.seconds = 20
	r.run(t)
	if miss := r.Driven.End().Distance(straight.End()); r.last.Blockage != goalInObstacle || miss > 0.7 || r.gap < 0.05 || !math.IsInf(r.took, 1) {
		t.Errorf("%q, %.2f m from the goal, with a gap of %.2f m", r.last.Blockage, miss, r.gap)
	}
}

// The robot is a metre behind the person, and must not wait until the gap is before its nose.
func TestGoesRoundInTimeWhenAPersonSqueezesThrough(t *testing.T) {
	w, posts := scantest.Watch(scantest.CheapLaser()), scantest.World{}.With(scantest.Post(5, 0.4, 0.2), scantest.Post(5, -0.4, 0.2))
	var n Planner
	for x := 0.0; x < 3.9; x += 0.02 {
		if int(x*50+0.5)%5 == 0 {
			w.Look(posts, scantest.Pose(x, 0, 0), 1)
		}
		q := Query{Now: scantest.At(x), Robot: scantest.Pose(x, 0, 0), Speed: 1, Way: []geom.Vec{scantest.XY(x, 0), scantest.XY(x+1, 0)}, Footprint: scantest.Circle(0.25), Map: w.Grid, Slack: 1}
		if result := n.Update(&q); result.Blockage != "" || result.Detour != nil && x < 2.5 || result.Detour == nil && x > 3.6 {
			t.Fatalf("at %.2f m: %+v", x, result)
		}
	}
}

func TestPersonWhoWalksUpToAWallIsNoReasonToSwerve(t *testing.T) {
	w, counter := scantest.Watch(scantest.CheapLaser()), scantest.Walls(scantest.Block(5, -1, 5.6, 1))
	var n Planner
	for seconds := 0.0; seconds < 6; seconds += 0.1 {
		x := min(seconds, 3.8)
		w.Look(counter, scantest.Pose(x, 0, 0), 1)
		q := Query{Now: scantest.At(seconds), Robot: scantest.Pose(x, 0, 0), Way: []geom.Vec{scantest.XY(x, 0), scantest.XY(x+1, 0)}, Footprint: scantest.Circle(0.25), Map: w.Grid, Slack: 1}
		if result := n.Update(&q); result.Blockage != "" || result.Detour != nil {
			t.Fatalf("at %.1f s: %+v", seconds, result)
		}
	}
}
