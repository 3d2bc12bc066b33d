package obstacles

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// recording is a drive's sweeps and poses, to play again without the cost of the laser.
type recording struct {
	sweeps []*Sweep // at each tick, or nil
	poses  []geom.Pose
	zones  *actuation.Zones
	path   polyline
}

// record drives through a thicket, while people walk about beyond it.
func record(tb testing.TB, seed uint64) *recording {
	tb.Helper()
	r := &trip{Path: straight, laser: fineLaser(), footprint: box(0.46, 0.42), speed: 1.5, seconds: 10}
	scenery := thicket(seed)
	r.change = func(seconds float64) world {
		w := scenery
		for i := range 6 {
			w = w.with(mover{Center: xy(8.5+0.8*float64(i), -6), Velocity: xy(0, 1+0.1*float64(i))}.discs(seconds)...)
		}
		return w
	}
	return &r.run(tb).recording
}

// play calls each with the time of every Observe, or of every Update.
func (r *recording) play(m *Map, n *Navigator, q *Query, each func(scan bool, took time.Duration, advice Advice)) {
	n.Reset()
	if m != nil {
		m.Reset()
	}
	for i, pose := range r.poses {
		if s := r.sweeps[i]; s != nil {
			began := time.Now()
			m.Observe(s)
			each(true, time.Since(began), Advice{})
		}
		arc, _ := r.path.project(pose.Position, 0)
		q.Now, q.Robot, q.Map, q.Zones, q.Way = at(float64(i)*tick), pose, m, r.zones, r.path.appendPart(q.Way[:0], arc, math.Inf(1))
		began := time.Now()
		advice := n.Update(q)
		each(false, time.Since(began), advice)
	}
}

// measure reports the mean and the worst of each call's best time, which leaves out the machine's hiccups.
func (r *recording) measure(b *testing.B, m *Map) {
	b.Helper()
	var n Navigator
	var best [2][]time.Duration
	q := Query{Footprint: box(0.46, 0.42), Speed: 1.5, Slack: 0.05}
	for b.Loop() {
		var counts [2]int
		r.play(m, &n, &q, func(scan bool, took time.Duration, _ Advice) {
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

func BenchmarkThicket(b *testing.B) { record(b, 4).measure(b, NewMap()) }

func BenchmarkNoWay(b *testing.B) {
	r := courier(walls(block(4, -2, 11, 2), polyline{xy(4, -2), xy(4, -14)}, polyline{xy(4, 2), xy(4, 14)}))
	r.laser, r.seconds = fineLaser(), 10
	r.run(b).measure(b, NewMap())
}

func BenchmarkThousandZones(b *testing.B) { blind(forest(1), 100).run(b).measure(b, nil) }

func BenchmarkNothingInTheWay(b *testing.B) {
	var n Navigator
	q := Query{Way: straight, Zones: fenced(keepOuts([3]float64{5, 3, 1}, [3]float64{2, -3, 1}), -5, -5, 15, 5)}
	for b.Loop() {
		n.Update(&q)
	}
}

func BenchmarkAround(b *testing.B) {
	w := watch(fineLaser())
	for x := 0.0; x < 8; x += 0.5 {
		w.look(thicket(1), pose(x, 0, 0), 1)
	}
	var points []geom.Vec
	for b.Loop() {
		points = w.Around(points[:0], xy(4, 0), 3)
	}
	b.ReportMetric(float64(len(points)), "points")
}
