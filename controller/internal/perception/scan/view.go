package scan

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// Visible returns the share of a disc that is in view: of the beams towards it, those that get as far as it.
func (s *Scan) Visible(p geom.Vec, radius float64) (share float64) {
	const samples = 5
	away, distance := p.Sub(s.Origin).Split()
	if !(distance > minRange && distance < maxRange) {
		return 0
	}
	for i := range samples {
		right, _ := s.Beside(away.Scale(distance).Along(away.Left(), radius*(float64(2*i+1)/samples-1)))
		if r := &s.rays[right]; r.Joined && float64(r.Range) > distance-radius {
			share += 1.0 / samples
		}
	}
	return share
}

// Surroundings returns how much further the beams go that pass to the right and to the left of a run
// of hits, and how far apart the beams are there. A side of which nothing is known is +Inf.
func (s *Scan) Surroundings(first, last *Hit) (right, left, spacing float64) {
	beyond := func(own, other *Ray, joined bool) float64 {
		if !joined {
			return math.Inf(1)
		}
		spacing = min(spacing, float64(own.Range)*math.Abs(own.Direction().Cross(other.Direction())))
		return float64(other.Range - own.Range)
	}
	a, b, before := &s.rays[first.ray], &s.rays[last.ray], &s.rays[s.before(first.ray)]
	spacing = maxBeamStep * float64(a.Range)
	right, left = beyond(a, before, before.Joined), beyond(b, &s.rays[s.after(last.ray)], b.Joined)
	return right, left, spacing
}

// Shifting reports whether the walls seem to move, as they do when the sensor moves and no odometry says so.
func (g *Segmentation) Shifting() bool {
	const wall, share, fewest = 0.7, 0.05, 4 // m of width, the share of such hits that move, and their count
	all, moved := 0, 0
	for i := range g.Hits {
		h := &g.Hits[i]
		if s := &g.Segments[h.Segment]; s.First.Sub(s.Last).Norm2() > wall*wall {
			if all++; h.Moved() {
				moved++
			}
		}
	}
	return moved >= fewest && float64(moved) > share*float64(all)
}
