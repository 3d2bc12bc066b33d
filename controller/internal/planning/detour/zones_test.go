package detour

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

func keepOuts(circles ...[3]float64) *actuation.Zones {
	z := &actuation.Zones{Clearance: 0.2}
	for _, c := range circles {
		z.KeepOuts = append(z.KeepOuts, actuation.Circle{Center: r3.Vec{X: c[0], Y: c[1]}, Radius: c[2]})
	}
	return z
}

func fenced(z *actuation.Zones, x0, y0, x1, y1 float64) *actuation.Zones {
	z.Walls, _ = actuation.Fence([]r3.Vec{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}, 0)
	return z
}

// forest is a thousand keep-outs, many of which overlap, in a square of 100 m.
func forest(seed uint64) *actuation.Zones {
	random, z := rand.New(rand.NewPCG(seed, 5)), keepOuts()
	for range 1000 {
		z.KeepOuts = append(z.KeepOuts, keepOuts([3]float64{3 + 94*random.Float64(), 100*random.Float64() - 50, 0.1 + 1.8*random.Float64()}).KeepOuts[0])
	}
	return fenced(z, -5, -50, 105, 50)
}

func blind(z *actuation.Zones, length float64) *trip {
	return &trip{Zones: z, Path: geom.Polyline{scantest.XY(0, 0), scantest.XY(length, 0)}, footprint: scantest.Circle(0.25), speed: max(1, length/50), seconds: 400}
}

func TestGoesRoundZones(t *testing.T) {
	row := keepOuts()
	for y := -40.0; y < 25; y += 0.5 {
		row.KeepOuts = append(row.KeepOuts, keepOuts([3]float64{5, y, 0.3}).KeepOuts[0])
	}
	for name, c := range map[string]struct {
		zones           *actuation.Zones
		goal, most, gap float64
	}{
		"small":       {keepOuts([3]float64{5, 0, 0.1}), 10, 10.1, 0.17},
		"dead ahead":  {keepOuts([3]float64{5, 0, 2}), 10, 11.3, 0.17},
		"huge":        {keepOuts([3]float64{310, 20, 300}), 620, 930, 0.17},
		"huge, clips": {keepOuts([3]float64{30, -299.5, 300}), 60, 60.2, 0.1},
		"cup":         {keepOuts([3]float64{6, 0, 1}, [3]float64{5.3, 1.5, 1}, [3]float64{5.3, -1.5, 1}, [3]float64{4, 2.3, 1}, [3]float64{4, -2.3, 1}), 10, 14, 0.15},
		"fenced side": {fenced(keepOuts([3]float64{5, -0.5, 1.5}), -1, -4, 11, 0.9), 10, 11.5, 0.15},
		"slit":        {fenced(keepOuts([3]float64{5, 3.6, 3}, [3]float64{5, -2.5, 3}), -1, -4, 11, 4), 10, 10.5, 0.02},
		"huge slit":   {fenced(keepOuts([3]float64{150, 110.3, 100}, [3]float64{150, -90.3, 100}), -1, -150, 400, 150), 300, 303, 0.05},
		"long row":    {row, 10, 56, 0.1},
		"forest":      {forest(1), 100, 135, 0},
		"forest 2":    {forest(2), 100, 135, 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := blind(c.zones, c.goal).run(t)
			if r.arrives(t, c.most, c.gap); len(r.blockages) > 1 || r.took > r.Driven.Length()/r.speed+3 {
				t.Errorf("took %.1f s for %.1f m: %v", r.took, r.Driven.Length(), r.blockages)
			}
		})
	}
}

func TestZonesThatLeaveNoWay(t *testing.T) {
	for name, c := range map[string]struct {
		zones    *actuation.Zones
		blockage string
		end      geom.Vec
	}{
		"plugged":        {fenced(keepOuts([3]float64{5, 0, 2}), -1, -1.5, 11, 1.5), byZones, scantest.XY(2.6, 0)},
		"goal inside":    {keepOuts([3]float64{9.5, 0, 2}), goalInZone, scantest.XY(11.7, 0)},
		"beyond a fence": {fenced(keepOuts(), -1, -3, 6, 3), goalInZone, scantest.XY(5.8, 0)},
	} {
		t.Run(name, func(t *testing.T) {
			r := blind(c.zones, 10)
			r.seconds = 25
			if r.run(t); r.last.Blockage != c.blockage || !r.last.Halt || r.Driven.End().Distance(c.end) > 0.2 || r.gap < 0.1 {
				t.Errorf("%q at %.2f, with a gap of %.2f m", r.last.Blockage, r.Driven.End(), r.gap)
			}
		})
	}
}

func TestLeavesZonesByTheShortestWay(t *testing.T) {
	for name, c := range map[string]struct {
		zones       *actuation.Zones
		least, most float64
	}{
		"one":             {keepOuts([3]float64{1, 0, 2}), 1, 1.21},
		"at the center":   {keepOuts([3]float64{0, 0, 2}), 2, 2.21},
		"two":             {keepOuts([3]float64{1, 0, 2}, [3]float64{-1, 0, 2}), 1.73, 1.95},
		"not via another": {keepOuts([3]float64{1, 0, 2}, [3]float64{-1.2, 0, 0.5}), 1.05, 1.5},
		"outside a fence": {fenced(keepOuts(), 3, 4, 20, 20), 5, 5.8},
	} {
		var n Planner
		result := n.Update(&Query{Way: straight, Zones: c.zones})
		if len(result.Detour) != 2 || !result.Halt {
			t.Fatalf("%s: %+v", name, result)
		}
		out := result.Detour[1]
		if out.Norm() < c.least || out.Norm() > c.most || c.zones.Distance(out.At(0)) <= 0 {
			t.Errorf("%s: out at %.2f", name, out)
		}
		for _, circle := range c.zones.KeepOuts {
			center := geom.Flat(circle.Center)
			if _, aside := geom.Polyline(result.Detour).Project(center, 0); center.Norm() > circle.Radius && aside < circle.Radius {
				t.Errorf("%s: the way to %.2f enters %v", name, out, circle)
			}
		}
	}
}

func TestZonesAndObstaclesTogether(t *testing.T) {
	r := courier(scantest.Walls(scantest.Block(9, 2, 10, 4.2), scantest.Block(22, -0.5, 23, 0.5)).With(scantest.Post(20, 2.2, 0.012)))
	r.Zones, r.Path, r.seconds = keepOuts([3]float64{15, -10, 13}), geom.Polyline{scantest.XY(0, 0), scantest.XY(30, 0)}, 60
	r.run(t).arrives(t, 34, passGap)
}

func TestNothingInTheWayAllocatesNothing(t *testing.T) {
	q := Query{Way: straight, Zones: fenced(keepOuts([3]float64{5, 3, 1}), -5, -5, 15, 5), Slack: math.Inf(1)}
	if allocations := testing.AllocsPerRun(10, func() {
		var n Planner
		if result := n.Update(&q); result.Detour != nil || result.Blockage != "" || n.zoneRouter != nil || n.gridRouter != nil {
			t.Errorf("%+v", result)
		}
	}); allocations > 1 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestCarWaitsWithRoomToTurnAway(t *testing.T) {
	r := blind(fenced(keepOuts(), -5, -5, 6, 5), 10)
	r.turnRadius, r.seconds = 1.5, 15
	if r.run(t); r.last.Blockage != goalInZone || r.gap < r.turnRadius || r.gap > r.turnRadius+0.5 {
		t.Errorf("%q, %.2f m from the fence", r.last.Blockage, r.gap)
	}
}
