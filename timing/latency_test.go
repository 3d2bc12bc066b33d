package timing_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/timing"
)

func TestLatencyQuantilesAreWithinTwoPercent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		durations := rapid.SliceOfN(rapid.Int64Range(0, int64(time.Minute)), 1, 200).Draw(t, "durations")
		q := rapid.Float64Range(0, 1).Draw(t, "q")
		var latency timing.Latency
		for _, d := range durations {
			latency.Add(time.Duration(d))
		}
		slices.Sort(durations)
		want := float64(durations[max(int(math.Ceil(q*float64(len(durations))))-1, 0)])
		if got := float64(latency.Quantile(q)); math.Abs(got-want) > 0.02*want {
			t.Fatalf("quantile %v is %v ns, want %v", q, got, want)
		}
	})
}

func TestLatencyAtItsEdges(t *testing.T) {
	var latency timing.Latency
	if got := latency.Quantile(0.5); got != 0 {
		t.Errorf("the median of nothing is %v", got)
	}
	latency.Add(-time.Second)
	latency.Add(math.MaxInt64)
	if low, high := latency.Quantile(0), latency.Quantile(1); low != 0 || high != math.MaxInt64 || latency.Count() != 2 {
		t.Errorf("%d durations from %v to %v", latency.Count(), low, high)
	}
}
