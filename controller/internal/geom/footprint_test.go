package geom

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestTheGapIsTheDistanceToTheOutline(t *testing.T) {
	// Clockwise, closed, and with a blunt corner, where the furthest side is not the nearest.
	corners := []Vec{{0.6, 0}, {0.5, -0.25}, {-0.2, -0.25}, {-0.2, 0.25}, {0.5, 0.25}, {0.6, 0}}
	footprint, err := Polygon(corners)
	if err != nil || footprint.Inner != 0.2 || footprint.Outer != 0.6 || footprint.Reach(Vec{Y: 1}) != 0.25 {
		t.Fatalf("%+v, %v", footprint, err)
	}
	testenv.Property(t, func(t *rapid.T) {
		p := Vec{rapid.Float64Range(-2, 2).Draw(t, "x"), rapid.Float64Range(-2, 2).Draw(t, "y")}
		want, inside := math.Inf(1), true
		for i, to := range corners[1:] {
			want, inside = min(want, p.Distance(corners[i].Mix(to, p.Foot(corners[i], to)))), inside && to.Sub(corners[i]).Cross(p.Sub(to)) < 0
		}
		if inside {
			want = -want
		}
		gap, outward := footprint.Gap(p)
		if further, _ := footprint.Gap(p.Along(outward, 0.01)); math.Abs(gap-want) > 1e-9 || math.Abs(further-gap-0.01) > 1e-6 && math.Abs(gap) > 1e-9 {
			t.Fatalf("the gap is %v and then %v, want %v", gap, further, want)
		}
	})
}
