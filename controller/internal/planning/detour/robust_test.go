package detour

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestSameCallsGiveTheSameBitsWithoutAllocating(t *testing.T) {
	r, m := record(t, 4), scantest.NewMapper()
	var n Planner
	q := Query{Footprint: scantest.Box(0.46, 0.42), Speed: 1.5}
	var first, again []geom.Vec
	r.play(m, &n, &q, func(_ bool, _ time.Duration, result Result) { first = append(first, result.Detour...) })
	again = make([]geom.Vec, 0, len(first))
	keep := func(_ bool, _ time.Duration, result Result) { again = append(again, result.Detour...) }
	allocations := testing.AllocsPerRun(1, func() {
		again = again[:0]
		r.play(m, &n, &q, keep)
	})
	if allocations > 0 || len(first) == 0 || !slices.Equal(first, again) {
		t.Errorf("%g allocations; %d points, then %d", allocations, len(first), len(again))
	}
}

func TestFarFromTheOrigin(t *testing.T) {
	origin := scantest.XY(-712345.6, 9876543.2)
	r := courier(scantest.World{}.With(scantest.Post(origin.X+4, origin.Y, 0.5)))
	r.Path, r.start.Position = geom.Polyline{origin, origin.Add(scantest.XY(10, 0))}, origin
	r.Zones = keepOuts([3]float64{origin.X + 7.5, origin.Y, 0.5})
	r.run(t).arrives(t, 11.2, 0.1)
}

// Any finite input gives finite output.
func TestWildInput(t *testing.T) {
	m := scantest.NewMapper()
	var n Planner
	testenv.Property(t, func(t *rapid.T) {
		number := func() float64 {
			if rapid.IntRange(0, 30).Draw(t, "wild") < 30 {
				return float64(rapid.IntRange(-40, 40).Draw(t, "tame")) / 8
			}
			return rapid.SampledFrom([]float64{1e-300, 1e-9, 300, -1e4, 9e9, -1e19, 1e160, -math.MaxFloat64}).Draw(t, "number")
		}
		vec := func() geom.Vec { return scantest.XY(number(), number()) }
		footprint := rapid.SampledFrom([]*geom.Footprint{nil, scantest.Circle(0), scantest.Circle(0.3), scantest.Circle(1000), scantest.Box(2, 0.01), scantest.Box(0.5, 0.4)}).Draw(t, "footprint")
		q := Query{Footprint: footprint, Zones: keepOuts(), Reverse: number() > 0, TurnRadius: max(0, number()), Slack: math.Abs(number())}
		if m.Reset(); number() > -3 {
			q.Map = m.Grid
		}
		n.Reset()
		for range rapid.IntRange(0, 4).Draw(t, "zones") {
			q.Zones.KeepOuts = append(q.Zones.KeepOuts, keepOuts([3]float64{number(), number(), math.Abs(number()) / 2}).KeepOuts...)
		}
		for range 6 {
			q.Robot, q.Speed, q.Way = geom.Pose{Position: vec(), Yaw: number()}, number(), nil
			for range rapid.IntRange(0, 4).Draw(t, "points") {
				q.Way = append(q.Way, vec())
			}
			s := scantest.CheapLaser().Sweep(scantest.Walls(geom.Polyline{vec(), vec(), vec()}), q.Robot, 0)
			s.Beams = append(s.Beams[:rapid.IntRange(0, 360).Draw(t, "beams")], scan.Beam{End: vec(), Hit: true}, scan.Beam{End: s.Origin, Hit: true})
			s.Footprint, s.Height, m.Followed, m.HasFollowed = footprint, number(), geom.Disc{Center: vec(), Velocity: vec(), Radius: number()}, number() > 0
			q.Now = q.Now.Add(timing.Seconds(number()))
			for i := range 30 {
				if q.Now = q.Now.Add(20 * time.Millisecond); i%5 == 0 {
					s.Time = q.Now
					m.Observe(s)
				}
				checkFinite(t, n.Update(&q), m.Around(nil, q.Robot.Position, m.Followed.Radius))
			}
		}
	})
}

func checkFinite(t *rapid.T, result Result, points []geom.Vec) {
	all := slices.Concat(points, result.Detour, []geom.Vec{scantest.XY(result.Rejoin, 0)})
	if slices.ContainsFunc(all, func(p geom.Vec) bool { return !(p.Norm() < 1e15) }) {
		t.Fatalf("%+v, %v", result, points)
	}
}
