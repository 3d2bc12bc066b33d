package detour

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

// recording is a drive's sweeps and poses, to play again without the cost of the laser.
type recording struct {
	sweeps []*scan.Sweep // at each tick, or nil
	poses  []geom.Pose
	zones  *actuation.Zones
	path   geom.Polyline
}

// record drives through a thicket.
func record(tb testing.TB, seed uint64) *recording {
	tb.Helper()
	r := &trip{Path: straight, laser: scantest.FineLaser(), footprint: scantest.Box(0.46, 0.42), speed: 1.5, seconds: 10}
	r.World = scantest.Thicket(seed)
	return &r.run(tb).recording
}

// play calls each with the time of every Observe, or of every Update.
func (r *recording) play(m *scantest.Mapper, n *Planner, q *Query, each func(scan bool, took time.Duration, result Result)) {
	n.Reset()
	if m != nil {
		m.Reset()
		q.Map = m.Grid
	}
	for i, pose := range r.poses {
		if s := r.sweeps[i]; s != nil {
			began := time.Now()
			m.Observe(s)
			each(true, time.Since(began), Result{})
		}
		arc, _ := r.path.Project(pose.Position, 0)
		q.Now, q.Robot, q.Zones, q.Way = scantest.At(float64(i)*tick), pose, r.zones, r.path.AppendPart(q.Way[:0], arc, math.Inf(1))
		began := time.Now()
		result := n.Update(q)
		each(false, time.Since(began), result)
	}
}

// measure reports the mean and the worst of each call's best time, which leaves out the machine's hiccups.
func (r *recording) measure(b *testing.B, m *scantest.Mapper) {
	b.Helper()
	var n Planner
	var best [2][]time.Duration
	q := Query{Footprint: scantest.Box(0.46, 0.42), Speed: 1.5, Slack: 0.05}
	for b.Loop() {
		var counts [2]int
		r.play(m, &n, &q, func(scan bool, took time.Duration, _ Result) {
			kind := 0
			if scan {
				kind = 1
			}
			if counts[kind] == len(best[kind]) {
				best[kind] = append(best[kind], took)
			}
			best[kind][counts[kind]] = min(best[kind][counts[kind]], took)
			counts[kind]++
		})
	}
	for kind, name := range []string{"tick", "scan"} {
		var sum time.Duration
		for _, took := range best[kind] {
			sum += took
		}
		if sum > 0 {
			b.ReportMetric(sum.Seconds()*1e6/float64(len(best[kind])), "µs/"+name)
			b.ReportMetric(slices.Max(best[kind]).Seconds()*1e6, "µs/worst-"+name)
		}
	}
}

func BenchmarkThicket(b *testing.B) { record(b, 4).measure(b, scantest.NewMapper()) }

func BenchmarkNoWay(b *testing.B) {
	r := courier(scantest.Walls(scantest.Block(4, -2, 11, 2), geom.Polyline{scantest.XY(4, -2), scantest.XY(4, -14)}, geom.Polyline{scantest.XY(4, 2), scantest.XY(4, 14)}))
	r.laser, r.seconds = scantest.FineLaser(), 10
	r.run(b).measure(b, scantest.NewMapper())
}

func BenchmarkThousandZones(b *testing.B) { blind(forest(1), 100).run(b).measure(b, nil) }

func BenchmarkNothingInTheWay(b *testing.B) {
	var n Planner
	q := Query{Way: straight, Zones: fenced(keepOuts([3]float64{5, 3, 1}, [3]float64{2, -3, 1}), -5, -5, 15, 5)}
	for b.Loop() {
		n.Update(&q)
	}
}

func BenchmarkAround(b *testing.B) {
	w := scantest.Watch(scantest.FineLaser())
	for x := 0.0; x < 8; x += 0.5 {
		w.Look(scantest.Thicket(1), scantest.Pose(x, 0, 0), 1)
	}
	var points []geom.Vec
	for b.Loop() {
		points = w.Around(points[:0], scantest.XY(4, 0), 3)
	}
	b.ReportMetric(float64(len(points)), "points")
}
