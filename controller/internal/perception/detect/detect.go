// Package detect finds legs, round things and other compact objects in a segmented scan.
// It remembers nothing of earlier scans.
package detect

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
)

const (
	// A leg's hits span between these widths, in metres. A chair's leg is thinner, and a bin thicker.
	thinnestLeg, thickestLeg = 0.042, 0.18
	// widestBody is the most that a person shows in one piece: two legs that overlap, or a coat.
	widestBody = 0.62 // m
)

// Shape is what a scan shows of one object. The fields are those of track.Part, which explains them.
type Shape struct {
	Center                         geom.Vec
	Half                           float64
	Circle                         geom.Disc
	Points                         []geom.Vec
	Leg, Whole, Thin               bool
	Static, Appeared, Moved, Glint bool
}

// Detection is a shape, and the indices of its hits in the segmentation.
type Detection struct {
	Shape
	Hits []int
}

// Detector is the storage that detecting needs.
type Detector struct {
	scan *scan.Scan
	hits []scan.Hit
	// order has the hits' indices segment by segment, and points their places.
	order  []int
	points []geom.Vec
	ends   []int
	found  []Detection
}

// New allocates all the memory that the detector will use.
func New() Detector {
	return Detector{
		order: make([]int, scan.Bearings), points: make([]geom.Vec, scan.Bearings),
		ends: make([]int, 0, scan.Bearings), found: make([]Detection, 0, scan.Bearings),
	}
}

// Detect returns the objects in a scan, in order of bearing. They are good until the next call.
func (d *Detector) Detect(s *scan.Scan, segments *scan.Segmentation) []Detection {
	d.scan, d.hits, d.found = s, segments.Hits, d.found[:0]
	d.sort(segments)
	from := 0
	for i, end := range d.ends {
		if end < len(d.hits) && d.shreds(from, end, d.ends[i+1]) {
			continue
		}
		for from < end {
			to := from + firstSurface(d.points[from:end])
			d.surface(from, to)
			from = to
		}
	}
	return d.found
}

// sort puts each segment's hits together, as speckle may lie between them.
func (d *Detector) sort(segments *scan.Segmentation) {
	d.ends = d.ends[:0]
	begins := 0
	for i := range segments.Segments {
		d.ends = append(d.ends, begins)
		begins += segments.Segments[i].Hits
	}
	for i := range segments.Hits {
		h := &segments.Hits[i]
		next := &d.ends[h.Segment]
		d.order[*next], d.points[*next] = i, h.At
		*next++
	}
}

func (d *Detector) width(from, to int) float64 { return d.points[from].Distance(d.points[to-1]) }

// shreds reports whether two runs of hits are of one surface, which is cut by beams that were
// lost or that overlap where a sweep ends.
func (d *Detector) shreds(from, cut, to int) bool {
	const touching = 0.045 // m
	gap := d.width(cut-1, cut+1)
	return gap < touching || gap < 2*touching && d.width(from, to) < thickestLeg+touching
}

// surface finds the objects in a run of hits that has no step in it.
func (d *Detector) surface(from, to int) {
	for d.width(from, to) > widestBody {
		n := notch(d.points[from:to])
		if roundThing(d.points[from:from+n], d.scan.Origin).Radius == 0 {
			break
		}
		d.add(from, from+n)
		from += n
	}
	switch {
	case roundThing(d.points[from:to], d.scan.Origin).Radius > 0:
		d.add(from, to)
	case d.width(from, to) <= widestBody:
		d.legs(from, to)
	default:
		d.runs(from, to, func(h *scan.Hit) bool { return !h.Static }, d.unmapped)
	}
}

// unmapped takes a part of a long surface that is not on the map: someone beside a wall, a wide
// mover, or a wall that has just come into view.
func (d *Detector) unmapped(from, to int) {
	if d.width(from, to) < scan.MaxObjectWidth {
		d.legs(from, to)
		return
	}
	d.runs(from, to, func(h *scan.Hit) bool { return h.Appeared }, func(from, to int) {
		if d.width(from, to) < scan.MaxObjectWidth {
			d.legs(from, to)
		}
	})
}

// runs visits each run of two or more hits that pass a test.
func (d *Detector) runs(from, to int, passes func(*scan.Hit) bool, visit func(from, to int)) {
	for from < to {
		end := from
		for end < to && passes(&d.hits[d.order[end]]) {
			end++
		}
		if end-from >= 2 {
			visit(from, end)
		}
		from = end + 1
	}
}

// legs adds a run of hits as two legs if there is a dent in it, and else as one object.
func (d *Detector) legs(from, to int) {
	if width := d.width(from, to); width > thickestLeg && width <= widestBody {
		if n := dent(d.points[from:to], d.scan.Origin); n > 0 {
			d.add(from, from+n)
			from += n
		}
	}
	d.add(from, to)
}

func (d *Detector) add(from, to int) {
	// The beams are coarse where they are further apart than this, in metres, as a leg may then get one hit.
	const coarse = 0.04
	points, eye := d.points[from:to], d.scan.Origin
	s := Shape{Center: middle(points, eye), Half: d.width(from, to) / 2, Circle: roundThing(points, eye), Points: points}
	s.Moved = d.count(&s, d.order[from:to]) >= max(1, min(2, len(points)-1))

	right, left, spacing := d.scan.Surroundings(&d.hits[d.order[from]], &d.hits[d.order[to-1]])
	across := span(points, eye)
	s.Whole, s.Glint = min(right, left) > scan.RangeNoise, max(right, left) < -scan.RangeNoise
	s.Thin = across < thinnestLeg && spacing < coarse
	// What stands half behind something else may be the end of a wall, which is flat.
	rounded := s.Whole
	if curve := bulge(points); len(points) >= enoughToBulge {
		rounded = curve > 2*flat || s.Whole && curve > flat
	}
	s.Leg = rounded && !s.Glint && across > thinnestLeg && 2*s.Half < thickestLeg+float64(spacing/2)
	d.found = append(d.found, Detection{s, d.order[from:to]})
}

// count sets what a shape's hits say of the past, and returns how many show motion.
func (d *Detector) count(s *Shape, hits []int) (moved int) {
	static := 0
	for _, i := range hits {
		h := &d.hits[i]
		if h.Static {
			static++
		}
		if h.Moved() {
			moved++
		}
		s.Appeared = s.Appeared || h.Appeared
	}
	s.Static = 2*static > len(hits)
	return moved
}

// span is the width of some hits across the beams, which noise in their ranges does not widen.
func span(points []geom.Vec, eye geom.Vec) float64 {
	away, _ := points[0].Sub(eye).Split()
	return math.Abs(away.Cross(points[len(points)-1].Sub(points[0])))
}
