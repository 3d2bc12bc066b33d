package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// This file decides whether a track moves. Its velocity does not tell: furniture seems to move
// as more of it comes into view. It takes beams that pass where it is, or where it was.

const (
	// slowest is the speed below which a mover also marks the map.
	slowest = 0.15 // m/s
	// minShift is how far a surface must move to show motion.
	minShift = 1.5 * rangeNoise // m
)

// motion is the evidence that a track moves.
type motion struct {
	marks  [6]mark // where it was hit lately
	marked int
	layer  uint8 // of the sensor that marks

	// start is where it last stood, and began when.
	start        geom.Vec
	began, moved timing.Time
	// waited says that it looked like someone as it stood. A walker may also take over the track of a piece of wall.
	waited bool
	// inTheOpen counts the scans in a row that have shown a whole leg or a round side of it which is not on the map.
	// opened is where the first of them did.
	inTheOpen int
	opened    mark
	signs     int // scans that have shown it move since
	// confirmed says that it is on its way, and walked that it has ever been.
	confirmed, walked bool
	// arrived says that it turned up where there had been nothing.
	arrived bool
	// furthest is how far it has ever got from a start while it was on its way.
	furthest float64
	swept    int // how often its trail has been erased
}

// mark is a track's nearest hit in one scan. When beams pass it, the thing has moved.
// That tells something that recedes from a wall that a mover uncovers.
type mark struct {
	at     geom.Vec
	circle geom.Disc // what the hits fitted cleanly, or zero
	yaw    float64
	time   timing.Time
}

// moves reports whether the track stands for its hits, which then mark no cells.
func (o *object) moves() bool {
	const lately = 0.5 // s
	return o.confirmed && o.velocity.Norm2() > slowest*slowest && o.scanned.Sub(o.moved).Seconds() < lately
}

// furniture reports whether it has been watched for a while, and has never moved.
func (o *object) furniture() bool { return o.established() && !o.walked && o.signs == 0 }

// fixture reports whether it is furniture that may always have been there.
func (o *object) fixture() bool { return o.furniture() && !o.arrived }

// stillness is the chance that it is, in the next scan, just where it was.
func (o *object) stillness() float64 {
	speed := o.velocity.Norm()
	switch {
	case o.scans == 0 || o.round() && o.walked:
		return 0
	case o.furniture():
		return 0.97 * (1 - geom.Ramp(speed, 0.4, 0.9))
	case !o.established() && o.signs > 0:
		return 0.1
	case !o.established():
		return 0.5
	}
	return 0.75 * (1 - geom.Ramp(speed, slowest, 0.5))
}

func (o *object) stands() bool { return o.stillness() > 0.6 }

func (o *object) leaveMark(parts []*Part, f *Frame) {
	const every, farNoise = 0.09, 0.015 // s, and the share of its range by which a hit may be off
	if f.Layer != o.layer || o.marked > 0 && f.Time.Sub(o.marks[(o.marked-1)%len(o.marks)].time).Seconds() < every {
		return
	}
	nearest, least := geom.Vec{}, math.Inf(1)
	for _, part := range parts {
		for i, p := range part.Points[1:] {
			// A hit without a neighbour may be speckle, whose place is always seen through later.
			if distance := p.Distance(f.Origin); !part.Thin && distance < least && p.Distance(part.Points[i]) < rangeNoise+float64(2*farNoise*distance) {
				nearest, least = p, distance
			}
		}
	}
	if least < math.Inf(1) {
		o.marks[o.marked%len(o.marks)] = mark{nearest, o.circle, f.Yaw, f.Time}
		o.marked++
	}
}

// shifted reports whether two circles are the same one, in places that differ by more than a scan that is askew explains.
func shifted(before, now geom.Disc, eye geom.Vec, askew float64) bool {
	away, distance := now.Center.Sub(eye).Split()
	shift, doubt := now.Center.Sub(before.Center).Unturn(away), math.Abs(now.Radius-before.Radius)
	return doubt < now.Radius/16 && (math.Abs(shift.X) > minShift+2*doubt || math.Abs(shift.Y) > minShift+float64(askew*distance))
}

// vacated reports whether the track has left a place where it was.
func (o *object) vacated(f *Frame) bool {
	for i := range min(o.marked, len(o.marks)) {
		m := &o.marks[i]
		if askew := f.YawTolerance(m.yaw); shifted(m.circle, o.circle, f.Origin, askew) || f.Layer == o.layer && f.SeesThrough(m.at, minShift, askew) {
			return true
		}
	}
	return false
}

// judgeMotion takes a sighting that was that many variances from where it was expected, and had that variance of its own.
func (o *object) judgeMotion(parts []*Part, f *Frame, surprise, variance float64) {
	const (
		// What jumps about by more deviations is no mover, but hits that do not belong together.
		erratic = 3.5
		// After this many seconds without a sign of motion, it stands.
		standing = 1.0
	)
	fresh, static, open := false, false, false
	for _, p := range parts {
		fresh, static = fresh || p.Appeared && (o.walked || len(p.Points) > 1 && !p.Thin), static || p.Static
		open = open || (p.Leg && p.Whole || p.Circle.Radius > 0) && !p.Static
	}
	if o.inTheOpen++; !open {
		o.inTheOpen, o.opened = 0, mark{at: o.center, yaw: f.Yaw}
	}
	if !o.confirmed && surprise > erratic*erratic {
		o.signs, o.start = 0, o.center
	}
	sign := fresh || o.strides(f) || (!static || o.walked || o.likeness > 0 || o.round()) && o.vacated(f)
	o.leaveMark(parts, f)
	switch {
	case sign:
		o.moved, o.signs = o.scanned, min(o.signs+1, math.MaxInt32-1)
		o.confirmed = o.confirmed || o.convinces(fresh, variance)
		if o.confirmed {
			o.walked, o.furthest = true, max(o.furthest, o.center.Distance(o.start))
		}
	case o.scanned.Sub(max(o.moved, o.began)).Seconds() > standing && (o.signs > 0 || o.stands()):
		o.signs, o.confirmed, o.swept, o.start, o.began = 0, false, 0, o.center, o.scanned
		o.waited = o.likeness >= legLike
	}
}

// strides reports whether it has come too far to be furniture. That is the only sign of
// motion where beams that meet nothing do not say so.
func (o *object) strides(f *Frame) bool {
	const far, brisk, scans = 0.6, 0.4, 6 // m, m/s
	return o.inTheOpen >= scans && o.velocity.Norm2() > brisk*brisk &&
		o.center.Distance(o.opened.at) > far+float64(f.YawTolerance(o.opened.yaw)*o.center.Distance(f.Origin))
}

// convinces reports whether the signs of motion so far are enough.
func (o *object) convinces(fresh bool, variance float64) bool {
	signs, travel := 3, 0.15 // and metres from its start
	switch {
	case o.rimFits > 2 && variance < rangeNoise*rangeNoise: // Its center is beyond doubt.
		signs, travel = 2, minShift
	case o.walked:
		signs = 2
	case fresh && o.signs == 2: // A second sign will do if it has gone further.
		signs, travel = 2, 0.2
	}
	return o.signs >= signs && o.center.Distance(o.start) > travel && o.velocity.Norm() > slowest
}

// NewTrails reports the way that each newly confirmed track came, and how many seconds that took.
func (k *Tracker) NewTrails(report func(from, to geom.Vec, radius, seconds float64)) {
	// An object may be seen for so many seconds before it has a track, or until it has gone so many metres.
	const longest, furthest = 1.5, 0.5
	const reports = 3 // as it may take a few frames to claim all its hits
	for i := range k.tracks {
		if o := &k.tracks[i]; o.moves() && o.swept < reports {
			o.swept++
			delay := min(longest, furthest/o.velocity.Norm())
			report(o.start.Along(o.velocity, -delay), o.center, o.obstacle(), o.time.Sub(o.began).Seconds()+delay)
		}
	}
}
