package scan

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const (
	// LegRadius is that of a leg at knee height.
	LegRadius = 0.06 // m
	// Stride is the furthest that a person's legs are apart.
	Stride = 0.65 // m
	// MaxObjectWidth is the width above which a segment is not tracked, but marked wherever it is seen.
	MaxObjectWidth = 1.5 // m
	// MinShift is how far a surface must move between two scans to show motion.
	MinShift = 1.5 * RangeNoise
	// selfMargin is how far outside the outline a hit is still taken for the robot itself.
	selfMargin = 0.01 // m
)

// Hit is the end of a beam on an obstacle.
type Hit struct {
	At      geom.Vec
	Segment int
	// Static says that the map has long had an obstacle there.
	Static bool
	// Appeared says that beams passed there a moment ago. Receded says that a moment
	// ago there was a surface just in front of it, which is gone.
	Appeared, Receded bool
	// Tracked says that a tracked object explains the hit, so it marks no cell.
	Tracked bool
	ray     int
}

// Moved reports whether the hit shows motion.
func (h *Hit) Moved() bool { return h.Appeared || h.Receded }

// Segment is a run of hits on one surface.
type Segment struct {
	First, Last geom.Vec
	// Hits counts its hits, and static those that are Static.
	Hits, static int
	// occluded says of each end that a nearer object hides what lies beyond it.
	occluded [2]bool
	thin     bool
}

// Background reports whether a segment is too thin, too old or too long to be a moving
// object, or shows only through a gap between two nearer objects.
func (s *Segment) Background() bool {
	return s.thin || 2*s.static > s.Hits || s.occluded[0] && s.occluded[1] || s.First.Sub(s.Last).Norm2() > MaxObjectWidth*MaxObjectWidth
}

// Map is what earlier scans have shown.
type Map interface {
	// Static reports whether an obstacle has long been at p, and whether p is on the map at all.
	Static(p geom.Vec) (static, mapped bool)
}

// Segmentation is the newest scan's hits and segments, in order of bearing.
type Segmentation struct {
	Hits     []Hit
	Segments []Segment
	// speckle is the mean number of hits in a scan that are alone in open space.
	speckle  float64
	yawError yawError
}

// NewSegmentation allocates all the memory that it will use.
func NewSegmentation() Segmentation {
	return Segmentation{Hits: make([]Hit, 0, Bearings), Segments: make([]Segment, 0, Bearings)}
}

// Reset forgets what has been learnt about the sensors.
func (g *Segmentation) Reset() { g.speckle, g.yawError = 0, yawError{} }

// MinHits returns how many hits, side by side or in successive scans, show that something is there.
func (g *Segmentation) MinHits() int {
	// Chance pairs grow with the square of the speckle. Above these counts they come every few seconds.
	const some, much = 0.6, 6
	switch {
	case g.speckle > much:
		return 4
	case g.speckle > some:
		return 3
	}
	return 2
}

// Update segments a scan, and compares its hits with the map and with earlier scans.
func (g *Segmentation) Update(s *Scan, history *History, known Map) {
	const recent, older = 0.2, 0.7 // s: the first notices fast motion soon, and the second slow motion at all
	earlier := [...]*Scan{history.before(s, recent), history.before(s, older)}
	if earlier[0] != nil {
		g.yawError.update(earlier[0], s)
	}
	s.yawError = g.yawError.angle()
	g.Hits, g.Segments = g.Hits[:0], g.Segments[:0]
	for n, i := 0, s.firstBreak(); n < s.count; n, i = n+1, s.after(i) {
		if !s.rays[i].Hit {
			continue
		}
		at := s.Origin.Add(s.rays[i].End())
		static, mapped := known.Static(at)
		if !mapped || s.Body.Contains(at, selfMargin) {
			continue
		}
		h := Hit{At: at, ray: i, Static: static}
		for _, past := range earlier {
			if past != nil && !h.Static && !h.Appeared {
				h.compare(past, s)
			}
		}
		// A surface that only flickers was there before.
		if h.Appeared && (earlier[0].hits(at) || earlier[1].hits(at)) {
			h.Appeared = false
		}
		g.add(h, s)
	}
	g.findClutter(s)
}

// findClutter counts speckle, and clears the motion of objects that are thinner than a leg.
// Those slip between beams, so they only seem to come and go.
func (g *Segmentation) findClutter(s *Scan) {
	const (
		smoothing = 0.1             // of the speckle count, for each scan
		thinWidth = 1.3 * LegRadius // m, including a beam's spacing on each side
	)
	g.speckle -= float64(smoothing * g.speckle)
	for i := range g.Hits {
		h := &g.Hits[i]
		segment, r := &g.Segments[h.Segment], &s.rays[h.ray]
		if h.Moved() && segment.occluded == [2]bool{} &&
			segment.First.Distance(segment.Last)+float64(2*float64(r.Range)*math.Abs(r.Direction().Cross(s.rays[s.after(h.ray)].Direction()))) < thinWidth {
			h.Appeared, h.Receded, segment.thin = false, false, true
		}
		if segment.Hits == 1 && !h.Static && s.isSpike(h.ray) {
			g.speckle += smoothing
		}
	}
}

// add appends a hit to the segment of the hit before it or, across a speckle, of the one before that.
func (g *Segmentation) add(h Hit, s *Scan) {
	h.Segment = len(g.Segments)
	for k := len(g.Hits) - 1; k >= max(0, len(g.Hits)-2); k-- {
		other := &g.Hits[k]
		next := s.after(other.ray)
		spans := s.after(next) == h.ray && g.Segments[other.Segment].Hits > 1 && s.rays[next].Range < s.rays[h.ray].Range
		if (next == h.ray || spans) && s.rays[other.ray].Joined && sameSurface(&s.rays[other.ray], &s.rays[h.ray]) ||
			next == h.ray && s.onWall(other.ray) {
			h.Segment = other.Segment
			break
		}
	}
	occludes := func(i int) bool { return s.rays[i].Hit && s.rays[i].Range < s.rays[h.ray].Range }
	if h.Segment == len(g.Segments) {
		g.Segments = append(g.Segments, Segment{First: h.At, occluded: [2]bool{occludes(s.before(h.ray))}})
	}
	segment := &g.Segments[h.Segment]
	segment.Last, segment.occluded[1] = h.At, occludes(s.after(h.ray))
	if segment.Hits++; h.Static {
		segment.static++
	}
	g.Hits = append(g.Hits, h)
}

// sameSurface reports whether two rays, one or two apart, end on one surface.
func sameSurface(a, b *Ray) bool {
	const (
		slant  = 3    // times the beams' spacing that their hits may be apart: a surface at 20° to them
		maxGap = 0.35 // m
	)
	apart := a.End().Sub(b.End()).Norm2()
	return a.Hit && b.Hit && apart < maxGap*maxGap &&
		apart < geom.Square(RangeNoise+float64(slant*float64(a.Range)*math.Abs(a.Direction().Cross(b.Direction()))))
}

// onWall reports whether a ray and the next are among four that end on one straight wall, however slanted.
func (s *Scan) onWall(i int) bool {
	next := s.after(i)
	if s.collinear(i) {
		return s.collinear(next) || s.collinear(s.before(i))
	}
	return s.collinear(next) && s.collinear(s.after(next))
}

// collinear reports whether a ray and its neighbours end on a line.
func (s *Scan) collinear(i int) bool {
	const maxLength = 1.5 // m between the outer two
	a, b, c := &s.rays[s.before(i)], &s.rays[i], &s.rays[s.after(i)]
	if !a.Hit || !b.Hit || !c.Hit || !a.Joined || !b.Joined {
		return false
	}
	wall := c.End().Sub(a.End())
	length := wall.Norm()
	return length < maxLength && math.Abs(a.End().Cross(wall)/b.Direction().Cross(wall)-float64(b.Range)) < RangeNoise/2+length/20
}

// isSpike reports whether a ray ends well short of both its neighbours.
func (s *Scan) isSpike(i int) bool {
	beyond := s.rays[i].Range + Stride
	return s.rays[s.before(i)].Range > beyond && s.rays[s.after(i)].Range > beyond
}

// firstBreak returns a ray at which no object is cut in two or, failing that, no surface.
func (s *Scan) firstBreak() int {
	last := -1
	for i := range s.count {
		if !s.rays[i].Hit {
			continue
		}
		if last >= 0 && s.rays[i].End().Distance(s.rays[last].End()) > Stride {
			return i
		}
		last = i
	}
	for i := range s.count {
		if !sameSurface(&s.rays[s.before(i)], &s.rays[i]) {
			return i
		}
	}
	return 0
}

// compare looks for signs of motion between a past scan and the present one.
func (h *Hit) compare(past, now *Scan) {
	// A surface that receded faster or further is more likely a background that was uncovered.
	const maxSpeed, maxDepth = 4.0, 0.8 // m/s, m
	angle := now.YawTolerance(past.Body.Yaw)
	if h.Appeared = past.SeesThrough(h.At, MinShift, angle); h.Appeared || h.Receded {
		return
	}
	offset := h.At.Sub(past.Origin)
	distance := offset.Norm()
	if !(distance > MinShift) {
		return
	}
	right, left := past.Beside(offset)
	for _, i := range [...]int{right, left} {
		r := &past.rays[i]
		if depth := distance - float64(r.Range); r.Hit && past.rays[right].Joined && depth > MinShift && depth < maxDepth &&
			depth < maxSpeed*now.Time.Sub(past.Time).Seconds() && now.SeesThrough(past.Origin.Add(r.End()), MinShift, angle) {
			h.Receded = true
		}
	}
}
