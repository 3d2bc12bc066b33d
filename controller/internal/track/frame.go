package track

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Part is what a scan shows of one object: a leg, a body, or something round.
type Part struct {
	// Center is its middle, a little behind its face, and Half half of its width.
	Center geom.Vec
	Half   float64
	// Circle is zero unless it is clearly round, and thicker than legs.
	Circle geom.Disc
	// Points are its hits, in anticlockwise order.
	Points []geom.Vec
	// Leg says that it has a leg's shape, Whole that the beams pass it on both sides, and Thin that it is thinner than a leg.
	Leg, Whole, Thin bool
	// Static says that the map has long had it. Appeared says that beams passed there a moment ago, and Moved
	// that it shows motion of any kind. Glint says that it shows only through a gap between nearer things.
	Static, Appeared, Moved, Glint bool
}

// FreeSpace tells what a sensor could see.
type FreeSpace interface {
	SeesThrough(p geom.Vec, margin, angle float64) bool
	Visible(p geom.Vec, radius float64) float64
	YawTolerance(yaw float64) float64
}

// Frame is what a range sensor saw at one time.
type Frame struct {
	FreeSpace
	Time   timing.Time
	Origin geom.Vec
	Yaw    float64
	Layer  uint8
	// Parts are in order of bearing.
	Parts []Part
	// MinHits is how many hits are more than speckle.
	MinHits int

	// Owners is set by [Tracker.ObserveFrame]: each part's track, or 0.
	Owners []ID
}

// ObserveFrame shares a frame's parts out among the tracks, and begins and ends tracks.
func (k *Tracker) ObserveFrame(f *Frame) {
	k.eye, f.Owners = f.Origin, slices.Grow(f.Owners[:0], len(f.Parts))[:len(f.Parts)]
	clear(f.Owners)
	// The first track may come long after the first frame, and must not allocate then.
	k.tracks = slices.Grow(k.tracks, MaxTracks-len(k.tracks))
	k.sweep(f.Time)
	a := &k.association
	a.solve(k, f)
	k.weighMixUp(f)
	for i := range k.tracks {
		o, c := &k.tracks[i], &a.claims[i]
		if parts := c.parts(f); len(parts) > 0 {
			o.sight(parts, f)
		} else if c.visible > plainView {
			o.missed++
		}
	}
	k.merge(f)
	k.gatherCrumbs(f)
	k.begin(f, false)
	k.begin(f, true)
	k.pairSiblings(f.Time)
	k.recognise(f.Time)
}

// gatherCrumbs gives a mover what is left over within its body: a fold of a coat, a stray hit at a leg's edge.
func (k *Tracker) gatherCrumbs(f *Frame) {
	for i := range k.tracks {
		o, c := &k.tracks[i], &k.association.claims[i]
		if o.scanned < f.Time || o.dropped || !o.walked && !o.round() && o.id != k.focus.id {
			continue
		}
		for _, n := range c.near[:c.count] {
			if p := &f.Parts[n]; f.Owners[n] == 0 && !p.Static && o.covers(p) {
				f.Owners[n] = o.id
			}
		}
	}
}

// merge drops each track that follows a part of what another does.
func (k *Tracker) merge(f *Frame) {
	for i := range k.tracks {
		for j := range i {
			kept, double := &k.tracks[j], &k.tracks[i]
			if kept.center.Sub(double.center).Norm2() > stride*stride || kept.dropped || double.dropped || !double.doubles(kept, f.Time) {
				continue
			}
			if double.id == k.focus.id || kept.id != k.focus.id && double.born < kept.born {
				kept, double = double, kept
			}
			double.dropped = true
			for n, owner := range f.Owners {
				if owner == double.id {
					f.Owners[n] = kept.id
				}
			}
		}
	}
}

// pairSiblings notes which newcomers may be the other leg of an older track, and which have turned out not to be.
func (k *Tracker) pairSiblings(now timing.Time) {
	for i := range k.tracks {
		o := &k.tracks[i]
		if o.scanned != now || o.born != now && o.sibling == 0 {
			continue
		}
		for j := range k.tracks {
			other := &k.tracks[j]
			if other.scanned != now || i == j || other.born > o.born || other.dropped {
				continue
			}
			apart, legs := o.center.Distance(other.center), o.oneLegged > 0 && other.oneLegged > 0
			if o.born == now && legs && apart < leap && (other.id == k.focus.id || o.sibling == 0 && !other.fixture()) {
				o.sibling = other.id
			} else if o.sibling == other.id && (!legs || apart > leap) {
				o.sibling = 0
			}
		}
	}
}

// begin starts a track for each part, thin or not, that is nobody's and may be an object, with the other leg if there is one.
func (k *Tracker) begin(f *Frame, thin bool) {
	for n := range f.Parts {
		if p := &f.Parts[n]; f.Owners[n] != 0 || p.Thin != thin || !p.promising(f.MinHits) || thin && k.onSomeone(p, f.Time) {
			continue
		}
		parts, other := append(k.association.pair[:0], &f.Parts[n]), f.otherLeg(n)
		if other >= 0 && f.otherLeg(other) == n {
			parts = append(parts, &f.Parts[other])
		}
		newcomer := newObject(parts, f)
		if o := k.add(&newcomer); o != nil {
			if f.Owners[n] = o.id; len(parts) == 2 {
				f.Owners[other] = o.id
			}
		}
	}
}

// onSomeone reports whether a part may be a stray piece of someone who has just been seen.
func (k *Tracker) onSomeone(p *Part, now timing.Time) bool {
	for i := range k.tracks {
		if o := &k.tracks[i]; o.scanned == now && !o.dropped && o.mayBePerson() && o.covers(p) {
			return true
		}
	}
	return false
}

// promising reports whether a part may be an object of its own, and is no piece of a wall.
func (p *Part) promising(minHits int) bool {
	switch hits := len(p.Points); {
	case hits == 1:
		return minHits == 2 && p.Whole && !p.Thin && !p.Static
	case hits < minHits-2:
		return false
	}
	halfHiddenLeg := !p.Static && !p.Glint && !p.Thin && p.Half < widestLeg && len(p.Points) > 2
	return p.Leg || halfHiddenLeg || p.Moved || p.Circle.Radius > 0 && !p.Static || p.Whole && p.Half < stride/2
}

// otherLeg returns the nearest part that is nobody's and may be the other leg, or -1.
func (f *Frame) otherLeg(n int) (other int) {
	const between = 4 // parts that may show between two legs
	leg, least := &f.Parts[n], stride*stride
	if other = -1; leg.Half > widestLeg {
		return other
	}
	for step := -between; step <= between; step++ {
		m := (n + step + between*len(f.Parts)) % len(f.Parts)
		p := &f.Parts[m]
		if apart := p.Center.Sub(leg.Center).Norm2(); m != n && apart < least && f.Owners[m] == 0 &&
			p.Half <= widestLeg && p.Static == leg.Static && p.Thin == leg.Thin && !p.Glint {
			other, least = m, apart
		}
	}
	return other
}
