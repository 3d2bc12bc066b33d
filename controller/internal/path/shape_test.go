package path

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func TestCuspsAreWhereAPathDoublesBack(t *testing.T) {
	for name, c := range map[string]struct {
		corners []r3.Vec
		want    []int
	}{
		"out and back":   {[]r3.Vec{{}, {X: 1}, {X: 2}, {X: 1.98}, {X: 1.96}, {X: 1.94}, {}}, []int{2}},
		"twice":          {[]r3.Vec{{}, {X: 2}, {Y: 0.3}, {X: 2, Y: 0.6}}, []int{1, 2}},
		"a sharp corner": {[]r3.Vec{{}, {X: 2}, {Y: 2}}, nil},
		"a stumble":      {[]r3.Vec{{}, {X: 2}, {X: 2}, {X: 1.99}, {X: 4}}, nil},
	} {
		if got := findCusps(c.corners, 0.05); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestACarsCornerIsTheArcThatFits(t *testing.T) {
	const radius = 1.5
	r, _, err := newRoute([]r3.Vec{{}, {X: 5}, {X: 5, Y: 5}}, &Settings{Tolerance: 0.05, TurnRadius: radius, Driven: true})
	if err != nil {
		t.Fatal(err)
	}
	var tightest float64
	for i := range r.nodes {
		tightest = max(tightest, r.curvature(i))
	}
	if want := 10 - radius*(2-math.Pi/2); tightest*radius > 1.15 || math.Abs(r.length()-want) > 0.1 {
		t.Errorf("its radius is %.2f m and its length %.2f m, want %.2f m", 1/tightest, r.length(), want)
	}
}
