package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// This file is a track's shape as scans show it: how likely some parts are to be its own, and what they measure.

const (
	rangeNoise = 0.04 // m
	// BodyRadius is a person's, in metres.
	BodyRadius = 0.2
	// stride is the furthest that a walker's legs are apart. A runner's may be leap apart.
	stride, leap = 0.65, 0.95 // m
	// widestLeg is the most that half of a leg's width can be.
	widestLeg = 0.11 // m

	// Deviations of the center that two legs show, and of a leg that stays in place, in metres.
	ofBothLegs, ofStillLeg = 0.05, 0.03
)

const (
	// longestCoast is how long a mover is believed in while it is hidden, and glimpse how long a newcomer is.
	longestCoast, glimpse = 2.5, 0.35 // s
	// longestClaim is how long a hidden walker may claim parts by its prediction. After that it must be recognised.
	longestClaim = 1.2 // s
	// misses is how many scans in a row must show a track's place in plainView, and empty, to end it.
	misses, plainView = 3, 0.7
)

// body is what scans have shown of a track.
type body struct {
	// scanned is when a scan last showed it, scans how many have, and hits with how many hits, up to a few.
	scanned     timing.Time
	scans, hits int
	missed      int // scans in a row that showed its place empty
	yaw         float64

	// legs are where its parts were then. oneLegged counts the scans in a row that showed only one leg.
	legs      [2]geom.Vec
	legCount  int
	oneLegged int
	// lag is how far the estimate fell short of the center that was measured then, if that was measured well.
	lag geom.Vec
	// sibling is an older track whose other leg this may be, until the two are seen to be more than that.
	sibling ID
	// likeness is how much its parts have looked like legs lately, from 0 to 1.
	likeness float64

	half      float64   // of its width
	rim       float64   // its radius, as far as it is round
	rimFits   float64   // the weight of that
	circle    geom.Disc // what its last hits fitted cleanly, or zero
	roundness int       // votes
}

func (b *body) established() bool { return b.scans >= 3 }
func (b *body) round() bool       { return b.roundness > 0 }
func (b *body) wide() bool        { return b.half > stride/2 }

func (b *body) radius() float64 {
	switch {
	case b.round():
		return max(b.rim, BodyRadius)
	case b.wide():
		return b.half
	}
	return BodyRadius
}

// covers reports whether a part lies within the body.
func (o *object) covers(p *Part) bool {
	const loose = 0.1 // m
	if o.round() {
		return geom.Disc{Center: o.center, Radius: o.rim}.Roughness(p.Points) < 2*rangeNoise
	}
	return p.Center.Distance(o.center)+float64(p.Half/2) < o.radius()+loose
}

// doubles reports whether two tracks follow the same thing.
func (o *object) doubles(other *object, now timing.Time) bool {
	const (
		sameBody, together = 0.25, 0.4 // m
		alike              = 0.8       // m/s
		// Two have each had one leg for that many scans. For a newcomer, fewer will do.
		long, short = 6, 2
	)
	apart := o.center.Distance(other.center)
	switch {
	case o.scanned < now || other.scanned < now || o.fixture() && other.walked || o.walked && other.fixture():
		return false
	case o.round() || other.round():
		return apart < sameBody && o.velocity.Distance(other.velocity) < alike
	case o.furniture() || other.furniture():
		return apart < together && min(o.oneLegged, other.oneLegged) >= short
	case o.walked && other.walked:
		return min(o.oneLegged, other.oneLegged) >= long && apart < together && o.velocity.Distance(other.velocity) < alike
	}
	return min(o.oneLegged, other.oneLegged) >= short
}

// student is the density in the plane of a miss of that squared length. Its tails are heavier
// than a normal distribution's, as people stumble and lasers misread.
func student(squared, variance float64) float64 {
	return 1 / (2 * math.Pi * variance * geom.Square(geom.Square(1+squared/(6*variance))))
}

// clutter is how many parts like this one come of nothing that is tracked, in each scan and square metre.
func (p *Part) clutter() float64 {
	switch {
	case p.Static:
		return 10
	case p.Thin:
		return 2
	case p.Appeared && len(p.Points) > 1:
		return newcomers / 2
	case p.Leg || p.Circle.Radius > 0:
		return newcomers
	case p.Glint || len(p.Points) == 1:
		return 0.6
	}
	return 0.15
}

// newcomers is the clutter of parts that look like somebody.
const newcomers = 0.05

// measurement is a center that some parts show, and its variance.
type measurement struct {
	center   geom.Vec
	variance float64
}

// asLegs measures the center of something that is not round.
func (o *object) asLegs(parts []*Part) measurement {
	// One leg is off the center by its hip, and by its swing, which grows with the speed.
	const hip, swing = 0.1, 0.07 // m, s
	p := parts[0]
	switch {
	case len(parts) == 2:
		return measurement{p.Center.Mix(parts[1].Center, 0.5), ofBothLegs * ofBothLegs}
	case o.wide() || p.Half > stride/2:
		return measurement{p.Center, ofBothLegs*ofBothLegs + geom.Square(p.Half-o.half)}
	case p.Half > widestLeg:
		return measurement{p.Center, geom.Square(1.4 * ofBothLegs)}
	}
	return measurement{p.Center, geom.Square(hip + float64(swing*min(o.velocity.Norm(), 2)))}
}

// asRound measures the center of something round, and returns how far the hits are from its rim.
func (o *object) asRound(p *Part, expected geom.Vec) (m measurement, roughness float64) {
	const exact = 0.004 // m
	if p.Circle.Radius > 0 {
		expected = p.Circle.Center
	}
	circle := geom.Disc{Center: expected, Radius: o.rim}.MovedOnto(p.Points)
	roughness = circle.Roughness(p.Points)
	deviation := (exact + roughness) * max(1, o.rim/max(p.Half, widestLeg/2))
	if len(p.Points) < 3 { // which fit any circle
		deviation = o.rim / 2
	}
	return measurement{circle.Center, deviation * deviation}, roughness
}

// apartness is the density of the offset between its legs. They part along its way, and the more the faster it goes.
func (o *object) apartness(a, b geom.Vec) float64 {
	const (
		// The deviation at rest, in metres, and what each m/s adds to it along the way.
		usual, striding = 0.19, 0.11
		touching        = 0.1 // m
		most            = 3.5 // deviations
	)
	way, speed := o.velocity.Split()
	along, across := usual+float64(striding*min(speed, 2)), usual
	if !o.established() { // It may be going any way.
		along, across = usual+striding/2, usual+striding/2
	}
	offset := a.Sub(b).Unturn(way)
	squared := geom.Square(offset.X/along) + geom.Square(offset.Y/across)
	if offset.Norm2() > leap*leap || squared > most*most {
		return 0
	}
	return 2 * student(squared, 1) / (along * across) * min(1, geom.Square(offset.Norm2()/(touching*touching)))
}

// oddsMoving weighs some parts as those of the track, if it goes on as expected, against their being clutter.
func (o *object) oddsMoving(parts []*Part, c *claim, eye geom.Vec) float64 {
	// The chances of what a person shows: both legs, one, or one body. A change of shape is rare.
	const both, one, whole, changed = 0.7, 0.2, 0.3, 0.02
	p, m, prior := parts[0], o.asLegs(parts), whole
	switch {
	case len(parts) == 2:
		prior = both * o.apartness(p.Center, parts[1].Center) / parts[1].clutter()
	case p.Half <= widestLeg:
		prior = one + float64((1-c.visible)/2)
	case p.Half > stride/2 && !o.wide():
		prior = changed
	}
	if o.round() {
		prior, m.variance = changed*prior, m.variance+geom.Square(o.rim/2)
	}
	odds := prior * student(m.center.Sub(c.center).Norm2(), c.variance+m.variance)
	if o.round() && len(parts) == 1 {
		const slack, enough = 0.02, 8 // m, and hits that leave no doubt of a shape
		m, rough := o.asRound(p, c.center)
		if m.center.Sub(p.Points[0]).Dot(p.Points[0].Sub(eye)) > -rangeNoise { // Its far side cannot be seen.
			fit := float64(min(len(p.Points), enough)) / enough / geom.Square(1+geom.Square(rough/rangeNoise*1.5))
			odds = max(odds, fit*student(m.center.Sub(c.center).Norm2(), c.variance+m.variance+slack*slack))
		}
	}
	return odds / p.clutter()
}

// oddsStill weighs some parts as those of the track, if it has stayed where it was.
func (o *object) oddsStill(parts []*Part, c *claim) float64 {
	// The chances that one of two legs is hidden, and that a second one comes into view.
	const hides, shows = 0.3, 0.05
	stays := func(p *Part, leg int) float64 {
		return 1 / (2 * math.Pi * c.stillVariance * geom.Square(1+p.Center.Sub(o.legs[leg]).Norm2()/(2*c.stillVariance)) * newcomers)
	}
	a, b := parts[0], parts[len(parts)-1]
	switch {
	case len(parts) == 1 && o.legCount == 1:
		return stays(a, 0)
	case len(parts) == 1:
		return hides * max(stays(a, 0), stays(a, 1))
	case o.legCount == 2:
		return max(stays(a, 0)*stays(b, 1), stays(a, 1)*stays(b, 0))
	}
	if stays(b, 0) > stays(a, 0) {
		a, b = b, a
	}
	if b.Thin || b.Glint || b.Appeared && !o.walked {
		return 0
	}
	return stays(a, 0) * shows * o.apartness(a.Center, b.Center) / max(newcomers, min(b.clutter(), 2*newcomers))
}

// standsAt reports whether some parts are just where its legs were, and did not come there a moment ago.
func (o *object) standsAt(parts []*Part, c *claim) bool {
	for _, p := range parts {
		if p.Appeared || min(p.Center.Sub(o.legs[0]).Norm2(), p.Center.Sub(o.legs[o.legCount-1]).Norm2()) > gate*gate*c.stillVariance {
			return false
		}
	}
	return true
}

func newObject(parts []*Part, f *Frame) object {
	const speed = 1.5 // m/s: the deviation of a velocity that is not yet known
	o := object{motion: motion{layer: f.Layer}}
	o.half = parts[0].Half
	m := o.measure(parts, f)
	o.estimate, o.start, o.began = newEstimate(f.Time, m.center.At(0), m.variance, speed), m.center, f.Time
	o.opened = mark{at: o.center, yaw: f.Yaw}
	if o.note(parts, f); parts[0].Moved && !parts[0].Thin {
		o.signs, o.moved = 1, f.Time
	}
	o.leaveMark(parts, f)
	return o
}

// sight corrects the track with its parts in a frame. Hits that may be speckle neither confirm it nor keep it alive.
func (o *object) sight(parts []*Part, f *Frame) {
	if o.scans == 0 {
		o.start, o.began, o.layer, o.opened = o.center, f.Time, f.Layer, mark{at: o.center, yaw: f.Yaw}
	} else if o.stands() && f.Time.Sub(o.time).Seconds() > glimpse {
		o.velocity = geom.Vec{}
	}
	m := o.measure(parts, f)
	expected, elapsed := o.at(f.Time), max(0, f.Time.Sub(o.time).Seconds())
	o.correct(f.Time, m.center.At(expected.height), m.variance)
	const memory = 0.6 // s
	o.usual = o.usual.Mix(o.velocity, max(elapsed/(memory+elapsed), 2/float64(o.scans+2)))
	if o.velocity, o.lag = o.velocity.Shorten(fastest), (geom.Vec{}); m.variance <= ofBothLegs*ofBothLegs && f.Time == o.time {
		o.lag = m.center.Sub(o.center)
	}
	hits := 0
	for _, p := range parts {
		hits += len(p.Points)
	}
	if hits < f.MinHits-1 || hits == len(parts) && !o.walked && f.MinHits > 2 {
		return
	}
	o.note(parts, f)
	o.judgeMotion(parts, f, m.center.Sub(expected.center).Norm2()/(expected.spread.Position+m.variance), m.variance)
}

// note counts a sighting.
func (o *object) note(parts []*Part, f *Frame) {
	const plenty, memory = 100, 8 // hits, and scans that likeness remembers
	o.scanned, o.scans, o.missed, o.yaw = max(o.scanned, f.Time), min(o.scans+1, math.MaxInt32-1), 0, f.Yaw
	leg, telling := 0.0, false
	for _, p := range parts {
		o.arrived = o.arrived || p.Appeared && !o.established()
		if o.hits, telling = min(o.hits+len(p.Points), plenty), telling || p.Whole || p.Leg; p.Leg {
			leg = 1
		}
	}
	if telling { // What is half hidden may be anything.
		o.likeness += (leg - o.likeness) / float64(min(o.scans, memory))
	}
	if o.oneLegged++; len(parts) == 2 && !parts[0].Thin && !parts[1].Thin || parts[0].Half > widestLeg {
		o.oneLegged = 0
	}
}

// measure returns the center that some parts show, and learns the shape.
func (o *object) measure(parts []*Part, f *Frame) measurement {
	const shrinking = 0.1 // the share by which the width follows a narrower view
	p, m := parts[0], o.asLegs(parts)
	if len(parts) == 2 {
		o.half, o.roundness, o.circle = min(o.half, stride/2), max(0, o.roundness-2), geom.Disc{}
		o.legs, o.legCount = [2]geom.Vec{p.Center, parts[1].Center}, 2
		return m
	}
	if stayed := o.stayedLeg(p); stayed >= 0 && !f.SeesThrough(o.legs[1-stayed], rangeNoise/2, 0) {
		// The other leg is only hidden, which does not move the body.
		o.legs[stayed] = p.Center
		return measurement{o.legs[0].Mix(o.legs[1], 0.5), m.variance}
	}
	o.legs[0], o.legCount, o.half = p.Center, 1, max(p.Half, o.half+float64(shrinking*(p.Half-o.half)))
	return o.measureRound(p, m, f)
}

// stayedLeg returns which of a standing person's two legs a part is, or -1.
func (o *object) stayedLeg(p *Part) int {
	for i, leg := range o.legs {
		if o.legCount == 2 && o.stands() && p.Half <= widestLeg && p.Center.Distance(leg) < 2.5*ofStillLeg {
			return i
		}
	}
	return -1
}

// measureRound learns whether the track is round, and measures it so if it is. Else it returns plain.
func (o *object) measureRound(p *Part, plain measurement, f *Frame) measurement {
	// surely is how many hits on a circle are no accident.
	const mostVotes, mostFits, surely = 6, 20, 6
	wasRound, fitted := o.round(), p.Circle.Radius > 0
	if o.circle = (geom.Disc{}); fitted && len(p.Points) >= surely {
		o.circle = p.Circle
	}
	if fitted {
		o.roundness, o.rimFits = min(o.roundness+2, mostVotes), min(o.rimFits+1, mostFits)
		o.rim += (p.Circle.Radius - o.rim) / o.rimFits
	}
	if !o.round() {
		return plain
	}
	m, rough := o.asRound(p, o.at(f.Time).center)
	if rough > rangeNoise/2 && !fitted {
		o.roundness--
	}
	// A change of mind about the shape moves the center, which is no motion.
	if shift := m.center.Sub(plain.center); o.round() != wasRound {
		if wasRound {
			shift, m = shift.Scale(-1), plain
		}
		o.center, o.start = o.center.Add(shift), o.start.Add(shift)
	}
	return m
}
