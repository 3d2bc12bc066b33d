package obstacles

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

var straight = polyline{xy(0, 0), xy(10, 0)}

func courier(w world) *trip {
	return &trip{World: w, Path: straight, laser: cheapLaser(), footprint: circle(0.25), speed: 0.8, seconds: 40}
}

func walls(lines ...polyline) world { return world{Walls: lines} }

func doorway(x, y, width float64) world {
	return walls(block(x, y+width/2, x+0.12, 30), block(x, -30, x+0.12, y-width/2))
}

func TestFreeWayNeedsNoAdvice(t *testing.T) {
	r := courier(walls(polyline{xy(-1, 0.5), xy(12, 0.5)}, polyline{xy(-1, -0.5), xy(12, -0.5)})).run(t)
	if r.arrives(t, 10, 0.24); len(r.Detours) > 0 {
		t.Errorf("%d detours", len(r.Detours))
	}
}

func TestGoesRound(t *testing.T) {
	for name, c := range map[string]struct {
		world       world
		length, gap float64
	}{
		"crate":  {walls(block(4, -0.5, 5, 0.4)), 10.5, 0.2},
		"stool":  {world{}.with(post(5, 0.15, 0.012), post(5, -0.15, 0.012), post(5.3, 0.15, 0.012), post(5.3, -0.15, 0.012)), 10.5, 0.2},
		"pocket": {walls(polyline{xy(3, 1.5), xy(6, 1.5), xy(6, -1.5), xy(3, -1.5)}), 12, 0.2},
		"slit":   {doorway(5, 1.03, 0.62), 10.8, 0.035},
		"two":    {world{}.with(post(2.5, 0.1, 0.3), post(7.5, -0.1, 0.3)), 10.9, 0.2},
	} {
		t.Run(name, func(t *testing.T) { courier(c.world).run(t).arrives(t, c.length, c.gap) })
	}
}

func TestLongCartLinesUpWithADoor(t *testing.T) {
	r := courier(doorway(4, 2, 0.8))
	r.footprint = box(1.1, 0.56)
	r.run(t).arrives(t, 12.5, 0.06)
}

// thicket is a field of posts across a lane, through which a winding passage is kept free.
func thicket(seed uint64) world {
	random := rand.New(rand.NewPCG(seed, 7))
	w := walls(polyline{xy(8, 2.5), xy(-1, 2.5), xy(-1, -2.5), xy(8, -2.5)})
	passage := polyline{xy(1.5, 0)}
	for x := 3.0; x < 9; x += 1.3 {
		passage = append(passage, xy(x, geom.Clamp(passage.end().Y+3*random.Float64()-1.5, 1.9)))
	}
	for range 110 {
		p := post(2+5.5*random.Float64(), 5*random.Float64()-2.5, 0.08)
		if _, aside := passage.project(p.Center, 0); aside > 0.45 {
			w.Posts = append(w.Posts, p)
		}
	}
	return w
}

func TestThickets(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := &trip{World: thicket(seed), Path: straight, laser: fineLaser(), footprint: box(0.46, 0.42), speed: 1.5, seconds: 20}
			r.run(t).arrives(t, 16, 0.01)
		})
	}
}

func TestWaitsBeforeAShutDoorAndGoesOn(t *testing.T) {
	room := block(-1, -1, 12, 1)
	r := courier(world{})
	r.change = func(seconds float64) world {
		if seconds < 12 {
			return walls(room, polyline{xy(5, -1), xy(5, 1)})
		}
		return walls(room)
	}
	r.run(t).arrives(t, 10.1, 0.25)
	if r.blockages[byObstacles] < 6 || r.took > 19.5 {
		t.Errorf("took %.1f s: %v", r.took, r.blockages)
	}
}

func TestGivesASlammedDoorTimeBeforeALongWayRound(t *testing.T) {
	for _, c := range []struct{ opens, least, most float64 }{{7, 9.9, 10.3}, {100, 18, 30}} {
		t.Run(fmt.Sprint(c.opens), func(t *testing.T) {
			r := courier(world{})
			r.seconds, r.change = 60, func(seconds float64) world {
				w := walls(polyline{xy(0, 1), xy(7, 1)}, polyline{xy(0, -1), xy(7, -1)})
				if seconds > 4 && seconds < c.opens {
					w.Walls = append(w.Walls, polyline{xy(5, -1), xy(5, 1)})
				}
				return w
			}
			if r.run(t).arrives(t, c.most, 0.15); r.Driven.length() < c.least || r.blockages[byObstacles] < 1 {
				t.Errorf("drove %.1f m: %v", r.Driven.length(), r.blockages)
			}
		})
	}
}

func TestGoalInAnObstacle(t *testing.T) {
	r := courier(world{}.with(post(10.1, 0, 0.2)))
	r.seconds = 20
	r.run(t)
	if miss := r.Driven.end().Distance(straight.end()); r.last.Blockage != goalInObstacle || miss > 0.7 || r.gap < 0.05 || !math.IsInf(r.took, 1) {
		t.Errorf("%q, %.2f m from the goal, with a gap of %.2f m", r.last.Blockage, miss, r.gap)
	}
}

// The robot is a metre behind the person, and must not wait until the gap is before its nose.
func TestGoesRoundInTimeWhenAPersonSqueezesThrough(t *testing.T) {
	w, posts := watch(cheapLaser()), world{}.with(post(5, 0.4, 0.2), post(5, -0.4, 0.2))
	var n Navigator
	for x := 0.0; x < 3.9; x += 0.02 {
		if int(x*50+0.5)%5 == 0 {
			w.look(posts, pose(x, 0, 0), 1)
		}
		q := Query{Now: at(x), Robot: pose(x, 0, 0), Speed: 1, Way: []geom.Vec{xy(x, 0), xy(x+1, 0)}, Footprint: circle(0.25), Map: w.Map, Slack: 1}
		if advice := n.Update(&q); advice.Blockage != "" || advice.Detour != nil && x < 2.5 || advice.Detour == nil && x > 3.6 {
			t.Fatalf("at %.2f m: %+v", x, advice)
		}
	}
}

func TestPersonWhoWalksUpToAWallIsNoReasonToSwerve(t *testing.T) {
	w, counter := watch(cheapLaser()), walls(block(5, -1, 5.6, 1))
	var n Navigator
	for seconds := 0.0; seconds < 6; seconds += 0.1 {
		x := min(seconds, 3.8)
		w.look(counter, pose(x, 0, 0), 1)
		q := Query{Now: at(seconds), Robot: pose(x, 0, 0), Way: []geom.Vec{xy(x, 0), xy(x+1, 0)}, Footprint: circle(0.25), Map: w.Map, Slack: 1}
		if advice := n.Update(&q); advice.Blockage != "" || advice.Detour != nil {
			t.Fatalf("at %.1f s: %+v", seconds, advice)
		}
	}
}
