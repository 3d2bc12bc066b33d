package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// longestCoast is how long a mover is believed in while it is hidden.
	longestCoast = 2.5 // s
	// slowest is the speed below which a mover also marks the map.
	slowest = 0.15 // m/s
	// misses is how many sweeps in a row must see through a track's place to end it.
	misses = 3
	// fastestMover bounds a track's speed.
	fastestMover = 8.0 // m/s
)

// track follows one thing with a constant-velocity Kalman filter, alike on both axes.
type track struct {
	time             timing.Time
	center, velocity geom.Vec
	spread           Covariance

	half      float64   // of its width
	rim       float64   // its radius, as far as it is round
	rimFits   float64   // the weight of that
	circle    geom.Disc // what its last hits fitted cleanly, or zero
	roundness int       // votes

	marks  [6]mark // where it was hit lately
	marked int
	level  uint8 // of the sensor that marks

	start             geom.Vec
	born, seen, moved timing.Time
	motions           int // sweeps that showed it move
	missed            int // sweeps in a row that saw through its place
	confirmed         bool
	swept             int // how often its trail has been erased
}

// mark is a track's nearest hit in one sweep. When beams pass it, the thing has moved.
// That tells something that recedes from a wall that a mover uncovers.
type mark struct {
	at     geom.Vec
	circle geom.Disc // what the hits fitted cleanly, or zero
	yaw    float64
	time   timing.Time
}

func newTrack(points []geom.Vec, motions int, f *Frame) track {
	const speed = 1.5 // m/s: the deviation of a velocity that is not yet known
	now, eye := f.Time, f.Origin
	t := track{time: now, level: f.Layer, born: now, seen: now, moved: now, motions: motions, spread: Covariance{Velocity: speed * speed}}
	t.center, t.half = extent(points, eye)
	center, deviation := t.measure(points, eye)
	t.center, t.start, t.spread.Position = center, center, deviation*deviation
	t.leaveMark(points, f)
	return t
}

func (t *track) leaveMark(points []geom.Vec, f *Frame) {
	const every = 0.09 // s
	if f.Layer != t.level || t.marked > 0 && f.Time.Sub(t.marks[(t.marked-1)%len(t.marks)].time).Seconds() < every {
		return
	}
	nearest, least := geom.Vec{}, math.Inf(1)
	for i, p := range points[1:] {
		// A hit without a neighbour may be speckle, whose place is always seen through later.
		if distance := p.Distance(f.Origin); distance < least && p.Distance(points[i]) < rangeNoise+2*farNoise*distance {
			nearest, least = p, distance
		}
	}
	if least < math.Inf(1) {
		t.marks[t.marked%len(t.marks)] = mark{nearest, t.circle, f.Yaw, f.Time}
		t.marked++
	}
}

// shifted reports whether two circles are the same one, in places that differ by more than a scan that is askew explains.
func shifted(before, now geom.Disc, eye geom.Vec, askew float64) bool {
	away, distance := now.Center.Sub(eye).Split()
	shift, doubt := now.Center.Sub(before.Center).Unturn(away), math.Abs(now.Radius-before.Radius)
	return doubt < now.Radius/16 && (math.Abs(shift.X) > minShift+2*doubt || math.Abs(shift.Y) > minShift+askew*distance)
}

// vacated reports whether the track has left a place where it was.
func (t *track) vacated(f *Frame) bool {
	for _, m := range t.marks[:min(t.marked, len(t.marks))] {
		if askew := f.YawTolerance(m.yaw); shifted(m.circle, t.circle, f.Origin, askew) || f.Layer == t.level && f.SeesThrough(m.at, minShift, askew) {
			return true
		}
	}
	return false
}

func (t *track) round() bool { return t.roundness > 0 }

func (t *track) radius() float64 {
	if t.round() {
		return max(t.rim, personRadius)
	}
	if t.half <= stride/2 { // legs at full stride are further apart than their owner is wide
		return personRadius
	}
	return t.half
}

// core is the radius of what must stop a beam if the track is right.
func (t *track) core() float64 {
	if t.round() {
		return t.rim / 3
	}
	return personRadius
}

// moves reports whether the track stands for its hits, which then mark no cells.
func (t *track) moves() bool {
	const lately = 0.5 // s
	return t.confirmed && t.velocity.Norm2() > slowest*slowest && t.seen.Sub(t.moved).Seconds() < lately
}

func (t *track) predict(now timing.Time) {
	// agility is the density of a mover's random acceleration.
	const agility = 0.6 // m²/s³
	dt := now.Sub(t.time).Seconds()
	if dt <= 0 {
		return
	}
	t.time, t.center = now, t.center.Along(t.velocity, dt)
	t.spread = t.spread.After(dt, agility)
}

// misfit is how far p is from where the track's hits are expected.
func (t *track) misfit(p geom.Vec) float64 {
	if t.round() {
		return math.Abs(p.Distance(t.center) - t.rim)
	}
	return max(0, p.Distance(t.center)-legRadius)
}

// gate is the largest misfit of a hit of its own.
func (t *track) gate() float64 {
	doubt := min(2*math.Sqrt(t.spread.Position), 0.3+0.2*t.time.Sub(t.seen).Seconds())
	if t.round() {
		return 3*rangeNoise + doubt
	}
	return max(stride/2, t.half+rangeNoise) + doubt/2
}

// doubt ranks the tracks that a hit may belong to. It is +Inf if it is not this one's.
// Of what seems to be scenery, a track takes only what lies exactly on its rim.
func (t *track) doubt(h *Hit, eye geom.Vec, gate float64) float64 {
	misfit := t.misfit(h.At)
	if t.round() { // its far side cannot be seen
		away, _ := h.At.Sub(eye).Split()
		misfit += geom.Positive(h.At.Sub(t.center).Dot(away))
	}
	onRim := t.round() && (t.confirmed || !h.Static) && misfit < 2*rangeNoise
	switch {
	case misfit > gate || !onRim && (h.scenery || h.Lone && t.round()):
		return math.Inf(1)
	case t.confirmed:
		return misfit
	}
	return misfit + 2*legRadius
}

// measure returns the center that some hits show and its deviation, and learns the shape.
func (t *track) measure(points []geom.Vec, eye geom.Vec) (center geom.Vec, deviation float64) {
	const (
		mostVotes, mostFits = 6, 20
		shrinking           = 0.1 // the share by which the width follows a narrower view
		// Deviations of a center from a circle, from both legs and from one, in metres.
		ofCircle, ofBoth, ofOne = 0.004, 0.05, 0.15
	)
	middle, half := extent(points, eye)
	t.half = max(half, t.half+shrinking*(half-t.half))
	if !solid(points) { // legs, which must not grow to take in a neighbour's
		t.half = min(t.half, stride/2)
	}
	wasRound := t.round()
	center, radius, round := fitCircle(points, eye)
	if t.circle = (geom.Disc{}); round && half > radius/2 && len(points) >= surelyRound {
		t.circle = geom.Disc{Center: center, Radius: radius}
	}
	if round {
		t.roundness, t.rimFits = min(t.roundness+2, mostVotes), min(t.rimFits+1, mostFits)
		t.rim += (radius - t.rim) / t.rimFits
	} else {
		center = t.center
	}
	if t.round() {
		center = placeCircle(points, center, t.rim)
		rough := roughness(points, center, t.rim)
		if rough > rangeNoise || !round && t.rim < stride/2 {
			t.roundness--
		}
		deviation = (ofCircle + rough) * max(1, t.rim/max(half, legRadius))
	}
	// A change of mind about the shape moves the center, which is no motion.
	if shift := center.Sub(middle); t.round() != wasRound {
		if wasRound {
			shift = shift.Scale(-1)
		}
		t.center, t.start = t.center.Add(shift), t.start.Add(shift)
	}
	switch {
	case t.round():
		return center, deviation
	case half > 1.5*legRadius:
		return middle, ofBoth
	}
	return middle, ofOne
}

// update corrects the track with its hits in a sweep, which may be a little older than the track.
// Hits that may be speckle neither confirm it nor keep it alive.
func (t *track) update(points []geom.Vec, fresh, credible bool, f *Frame) {
	// A track is confirmed by so many signs of motion, once it is that far from its start.
	signs, travel := 3, 0.15
	center, deviation := t.measure(points, f.Origin)
	if t.rimFits > 2 && deviation < rangeNoise { // its center is beyond doubt
		signs, travel = 2, minShift
	} else if fresh && t.motions == 1 { // a second sign will do if it has gone further
		signs, travel = 2, 0.2
	}
	surprise := center.Along(t.velocity, t.time.Sub(f.Time).Seconds()).Sub(t.center)
	total := t.spread.Position + deviation*deviation
	// What jumps about is no mover, but hits that do not belong together.
	const erratic = 3.5 // deviations
	if !t.confirmed && surprise.Norm2() > erratic*erratic*total {
		t.motions = 0
	}
	toPlace, toVelocity := t.spread.Correct(deviation * deviation)
	t.center, t.velocity = t.center.Along(surprise, toPlace), t.velocity.Along(surprise, toVelocity).Shorten(fastestMover)

	if !credible {
		return
	}
	motions := fresh || t.vacated(f)
	t.leaveMark(points, f)
	if t.seen, t.missed = t.time, 0; motions {
		t.moved = t.time
		t.motions++
	}
	t.confirmed = t.confirmed || motions && t.motions >= signs && t.center.Distance(t.start) > travel && t.velocity.Norm() > slowest
}

// over reports whether the track is lost, or has come to stand and is left to the map.
func (t *track) over() bool {
	const (
		glimpse  = 0.35 // s for which one that marks the map may be hidden
		standing = 1.0  // s
	)
	unseen := t.time.Sub(t.seen).Seconds()
	return t.missed >= misses || unseen > longestCoast || !t.moves() && unseen > glimpse ||
		t.seen.Sub(t.moved).Seconds() > standing || !t.center.InRange()
}

// doubles reports whether the track follows a part of what another does.
func (t *track) doubles(other *track) bool {
	const sameBody = 0.3 // m
	apart := t.center.Distance(other.center)
	if other.round() && !t.round() {
		return apart < other.rim+legRadius
	}
	return t.round() == other.round() && apart < sameBody && (!t.confirmed || !t.round() || t.velocity.Distance(other.velocity) < 0.5)
}
