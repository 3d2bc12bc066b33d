package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// Owners of a hit, besides the index of a track.
const (
	nobody   = -1
	followed = -2
)

const (
	// widestMover is the width above which a thing is not tracked, but marked wherever it is seen.
	widestMover = 1.5 // m
	// bodyMargin is how far outside the outline a hit is still taken for the robot itself.
	bodyMargin = 0.01 // m
)

// hit is a beam's end on something.
type hit struct {
	at      geom.Vec
	x, y    int // its cell
	ray     int
	segment int
	owner   int
	lone    bool // no neighbouring beam bears it out
	settled bool // something has long stood there
	fresh   bool // beams passed there a moment ago
	scenery bool // it is on what does not look like a mover
	receded bool // a moment ago something stood just before it, which is gone
}

func (h *hit) stirs() bool { return h.fresh || h.receded }

// segment is a run of hits on one surface.
type segment struct {
	first, last   geom.Vec
	hits, settled int
	// hidden says of each end that something nearer hides what lies beyond it.
	hidden [2]bool
	thin   bool
}

// scenery reports whether a segment is too thin, too old or too long to be a mover as a whole, or
// is background that shows between two nearer things.
func (s *segment) scenery() bool {
	return s.thin || 2*s.settled > s.hits || s.hidden[0] && s.hidden[1] || s.first.Sub(s.last).Norm2() > widestMover*widestMover
}

// scene is the newest fan's hits, in order of bearing.
type scene struct {
	hits     []hit
	segments []segment
	// speckle is the mean number of hits in a sweep that are alone in open space.
	speckle float64
	wobble  wobble
}

// credible returns how many hits, side by side or one after another, show that something is there.
func (s *scene) credible() int {
	// Chance pairs grow with the square of the speckle. Above these counts they come every few seconds.
	const some, much = 0.6, 6
	switch {
	case s.speckle > much:
		return 4
	case s.speckle > some:
		return 3
	}
	return 2
}

func newScene() scene {
	return scene{hits: make([]hit, 0, bearings), segments: make([]segment, 0, bearings)}
}

// read lists a fan's hits, and compares them with the map and with earlier fans.
func (s *scene) read(m *Map, f *fan, body *body) {
	// The first age notices a fast mover soon, and the second a slow one at all.
	earlier := [...]*fan{m.history.aged(f, 0.2), m.history.aged(f, 0.7)}
	if earlier[0] != nil {
		s.wobble.learn(earlier[0], f)
	}
	f.swing = s.wobble.angle()
	s.hits, s.segments = s.hits[:0], s.segments[:0]
	for n, i := 0, f.seam(); n < f.count; n, i = n+1, f.after(i) {
		if !f.rays[i].hit {
			continue
		}
		at := f.origin.Add(f.rays[i].end())
		x, y, within := m.grid.locate(at)
		if !within || body.holds(at, bodyMargin) {
			continue
		}
		h := hit{at: at, x: x, y: y, ray: i, owner: nobody, settled: m.settled(x, y)}
		for _, past := range earlier {
			if past != nil && !h.settled && !h.fresh {
				h.compare(past, f)
			}
		}
		// A surface that only flickers was there before.
		if h.fresh && (earlier[0].shows(at) || earlier[1].shows(at)) {
			h.fresh = false
		}
		s.add(h, f)
	}
	const smoothing = 0.1
	s.speckle -= smoothing * s.speckle
	for i := range s.hits {
		h := &s.hits[i]
		// What is thinner than a leg slips between beams, so it only seems to come and go.
		segment, r := &s.segments[h.segment], &f.rays[h.ray]
		if h.stirs() && segment.hidden == [2]bool{} && segment.first.Distance(segment.last)+2*float64(r.reach)*math.Abs(r.direction().Cross(f.rays[f.after(h.ray)].direction())) < 1.3*legRadius {
			h.fresh, h.receded, segment.thin = false, false, true
		}
		if h.lone = s.segments[h.segment].hits == 1; h.lone && !h.settled && f.spike(h.ray) {
			s.speckle += smoothing
		}
	}
}

// touches reports whether two rays, one or two apart, end on one surface.
func touches(a, b *ray) bool {
	// slant is how much further apart than the beams their hits may be: a surface at 20° to them.
	const slant, widest = 3, 0.35
	apart := a.end().Sub(b.end()).Norm2()
	return a.hit && b.hit && apart < widest*widest &&
		apart < square(rangeNoise+slant*float64(a.reach)*math.Abs(a.direction().Cross(b.direction())))
}

// onWall reports whether a ray and the next are among four that end on one straight wall, however slanted.
func (f *fan) onWall(i int) bool {
	next := f.after(i)
	if f.inLine(i) {
		return f.inLine(next) || f.inLine(f.before(i))
	}
	return f.inLine(next) && f.inLine(f.after(next))
}

// inLine reports whether a ray and its neighbours end on a line.
func (f *fan) inLine(i int) bool {
	const longest = 1.5 // m between the outer two
	a, b, c := &f.rays[f.before(i)], &f.rays[i], &f.rays[f.after(i)]
	if !a.hit || !b.hit || !c.hit || !a.joined || !b.joined {
		return false
	}
	wall := c.end().Sub(a.end())
	length := wall.Norm()
	return length < longest && math.Abs(a.end().Cross(wall)/b.direction().Cross(wall)-float64(b.reach)) < rangeNoise/2+length/20
}

// spike reports whether a ray ends well short of both its neighbours.
func (f *fan) spike(i int) bool {
	reach := f.rays[i].reach + stride
	return f.rays[f.before(i)].reach > reach && f.rays[f.after(i)].reach > reach
}

// seam returns a ray at which no surface is cut in two, if there is one.
func (f *fan) seam() int {
	for i := range f.count {
		if !touches(&f.rays[f.before(i)], &f.rays[i]) {
			return i
		}
	}
	return 0
}

// add appends a hit, to the segment of the one before or, across a speckle, of the one before that.
func (s *scene) add(h hit, f *fan) {
	h.segment = len(s.segments)
	for k := len(s.hits) - 1; k >= max(0, len(s.hits)-2); k-- {
		other := &s.hits[k]
		next := f.after(other.ray)
		spans := f.after(next) == h.ray && s.segments[other.segment].hits > 1 && f.rays[next].reach < f.rays[h.ray].reach
		if (next == h.ray || spans) && f.rays[other.ray].joined && touches(&f.rays[other.ray], &f.rays[h.ray]) ||
			next == h.ray && f.onWall(other.ray) {
			h.segment = other.segment
			break
		}
	}
	hides := func(i int) bool { return f.rays[i].hit && f.rays[i].reach < f.rays[h.ray].reach }
	if h.segment == len(s.segments) {
		s.segments = append(s.segments, segment{first: h.at, hidden: [2]bool{hides(f.before(h.ray))}})
	}
	segment := &s.segments[h.segment]
	segment.last, segment.hidden[1] = h.at, hides(f.after(h.ray))
	if segment.hits++; h.settled {
		segment.settled++
	}
	s.hits = append(s.hits, h)
}

// stirSlack is how far a surface must shift between two fans to show motion.
const stirSlack = 1.5 * rangeNoise

// askew returns the angle by which a fan may be off from one that was taken at another
// yaw: a little, and a share of the turn, as wheels slip and stamps are inexact.
func (f *fan) askew(yaw float64) float64 {
	const least, slip = 0.005, 0.08
	return least + f.swing + slip*math.Abs(geom.Wrap(f.yaw-yaw))
}

// compare looks for signs of motion between a past fan and the present one.
func (h *hit) compare(past, now *fan) {
	// A hit may be on something that has receded at this speed, and by this much at most.
	const fastest, deepest = 4.0, 0.8
	angle := now.askew(past.yaw)
	if h.fresh = past.seesThrough(h.at, stirSlack, angle); h.fresh || h.receded {
		return
	}
	offset := h.at.Sub(past.origin)
	distance := offset.Norm()
	if !(distance > stirSlack) {
		return
	}
	right, left := past.about(offset)
	for _, i := range [...]int{right, left} {
		r := &past.rays[i]
		if depth := distance - float64(r.reach); r.hit && past.rays[right].joined && depth > stirSlack && depth < deepest &&
			depth < fastest*now.time.Sub(past.time).Seconds() && now.seesThrough(past.origin.Add(r.end()), stirSlack, angle) {
			h.receded = true
		}
	}
}
