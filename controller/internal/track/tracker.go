// Package track follows moving objects with Kalman filters. It is handed points, and never sees a scan.
package track

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// mostTracks bounds the work. Movers beyond it mark the map as if they stood.
const mostTracks = 64

const (
	rangeNoise, farNoise = 0.04, 0.015 // m, and a share of the range
	minShift             = 1.5 * rangeNoise
	widestMover          = 1.5 // m
	nobody               = -1
)

// Hit is a point on an obstacle. The flags are those of a scan's hits and segments.
type Hit struct {
	At                                          geom.Vec
	Segment                                     int
	Static, Appeared, Receded, Lone, Background bool
	// Ignored keeps it from all tracks.
	Ignored bool
	owner   int
	scenery bool
}

func (h *Hit) moved() bool { return h.Appeared || h.Receded }

// FreeSpace tells where a sensor saw nothing.
type FreeSpace interface {
	SeesThrough(p geom.Vec, margin, angle float64) bool
	YawTolerance(yaw float64) float64
}

// Frame is what a sensor saw at one time.
type Frame struct {
	FreeSpace
	Time   timing.Time
	Origin geom.Vec
	Yaw    float64
	Layer  uint8
	Hits   []Hit
	// MinHits is how many hits are more than speckle.
	MinHits int
}

// Tracker shares hits out among tracks, and begins and ends them.
type Tracker struct {
	tracks []track // the oldest first
	loose  []*Hit  // those that may be a mover's
	points []geom.Vec
}

// New returns a tracker for frames of up to that many hits.
func New(hits int) Tracker {
	return Tracker{make([]track, 0, mostTracks), make([]*Hit, 0, hits), make([]geom.Vec, 0, hits)}
}

// Reset drops all tracks.
func (k *Tracker) Reset() { k.tracks = k.tracks[:0] }

// Movers appends what is known to move, as it will be by now.
func (k *Tracker) Movers(dst []geom.Disc, now timing.Time) []geom.Disc {
	for i := range k.tracks {
		if t := &k.tracks[i]; t.confirmed {
			ahead := geom.Clamp(now.Sub(t.time).Seconds(), longestCoast)
			dst = append(dst, geom.Disc{Center: t.center.Along(t.velocity, ahead), Velocity: t.velocity, Radius: t.radius()})
		}
	}
	return dst
}

// Fits reports whether a confirmed track expects a hit within that distance of p.
func (k *Tracker) Fits(p geom.Vec, within float64) bool {
	for i := range k.tracks {
		if t := &k.tracks[i]; t.confirmed && t.misfit(p) < within {
			return true
		}
	}
	return false
}

// Explains reports whether a hit of the last frame belongs to a moving track.
func (k *Tracker) Explains(h *Hit) bool { return h.owner >= 0 && k.tracks[h.owner].moves() }

// NewTrails reports the way that each newly confirmed track came, and how many seconds that took.
func (k *Tracker) NewTrails(report func(from, to geom.Vec, radius, seconds float64)) {
	// An object may be seen for so many seconds before it has a track, or until it has gone so many metres.
	const longest, furthest = 1.5, 0.5
	const reports = 3 // as it may take a few frames to claim all its hits
	for i := range k.tracks {
		if t := &k.tracks[i]; t.moves() && t.swept < reports {
			t.swept++
			delay := min(longest, furthest/t.velocity.Norm())
			report(t.start.Along(t.velocity, -delay), t.center, t.radius(), t.time.Sub(t.born).Seconds()+delay)
		}
	}
}

// Predict moves the tracks on, and drops those that are over or double.
func (k *Tracker) Predict(now timing.Time) {
	kept := k.tracks[:0]
	for i := range k.tracks {
		t := &k.tracks[i]
		t.predict(now)
		keep := !t.over()
		for j := 0; keep && j < len(kept); j++ {
			keep = !t.doubles(&kept[j]) || t.confirmed && !kept[j].confirmed
		}
		if keep {
			kept = append(kept, *t)
		}
	}
	k.tracks = kept
}

// Dismiss drops the tracks that are the followed person's.
func (k *Tracker) Dismiss(person geom.Disc) {
	k.tracks = slices.DeleteFunc(k.tracks, func(t track) bool {
		return t.center.Distance(person.Center) < min(person.Radius, stride/2)
	})
}

// Update takes a frame.
func (k *Tracker) Update(f *Frame) {
	k.assign(f)
	for i := range k.tracks {
		k.feed(i, f)
	}
	k.begin(f)
}

// feed updates a track with its hits.
func (k *Tracker) feed(i int, f *Frame) {
	t, fresh, paired := &k.tracks[i], false, false
	k.points = k.points[:0]
	for _, h := range k.loose {
		if h.owner == i {
			k.points, fresh, paired = append(k.points, h.At), fresh || h.Appeared && (t.confirmed || !h.Lone), paired || !h.Lone
		}
	}
	switch {
	case len(k.points) == 0:
		if f.SeesThrough(t.center, t.core(), 0) {
			t.missed++
		}
	case !t.round() && t.half > stride/2 && firstCircle(k.points, f.Origin) > 0: // it turns out to be several
		t.missed, t.confirmed = misses, false
		for _, h := range k.loose {
			if h.owner == i {
				h.owner = nobody
			}
		}
	default:
		t.update(k.points, fresh, len(k.points) >= f.MinHits-1 && (paired || t.confirmed), f)
	}
}

// assign gives each hit that may be a mover's to the track that fits it best.
func (k *Tracker) assign(f *Frame) {
	var gates, reaches [mostTracks]float64
	for i := range k.tracks {
		gates[i] = k.tracks[i].gate()
		reaches[i] = geom.Square(gates[i] + max(k.tracks[i].rim, legRadius))
	}
	k.loose = k.loose[:0]
	for n := range f.Hits {
		h := &f.Hits[n]
		if h.owner = nobody; h.Ignored {
			continue
		}
		h.scenery = h.Static || !h.Appeared && h.Background
		least := math.Inf(1)
		for i := range k.tracks {
			if t := &k.tracks[i]; h.At.Sub(t.center).Norm2() < reaches[i] {
				if doubt := t.doubt(h, f.Origin, gates[i]); doubt < least {
					h.owner, least = i, doubt
				}
			}
		}
		if h.owner != nobody || !h.Static {
			k.loose = append(k.loose, h)
		}
	}
}

// begin starts a track for each run of hits that is nobody's, and is round or shows motion.
// Something round may come out of a shadow, where no beam can have shown that it moves.
func (k *Tracker) begin(f *Frame) {
	k.loose = slices.DeleteFunc(k.loose, func(h *Hit) bool { return h.owner != nobody })
	for rest := k.loose; len(rest) > 0 && len(k.tracks) < mostTracks; {
		run, round := k.firstRun(rest, f)
		rest = rest[max(len(run), 1):]
		if !round {
			run = promising(run, len(k.tracks) < mostTracks/2, f)
		}
		if len(run) > 0 {
			k.beginWith(run, f)
		}
	}
}

// firstRun returns the first hits that are nobody's and on one surface, or on the first
// of several round things that touch.
func (k *Tracker) firstRun(hits []*Hit, f *Frame) (run []*Hit, round bool) {
	k.points = k.points[:0]
	for _, h := range hits {
		if h.Segment != hits[0].Segment || h.owner != nobody {
			break
		}
		k.points = append(k.points, h.At)
	}
	if n := firstCircle(k.points, f.Origin); n > 0 {
		return hits[:n], n >= surelyRound
	}
	_, _, round = fitCircle(k.points, f.Origin)
	return hits[:len(k.points)], round && len(k.points) >= surelyRound
}

// promising returns the part of a run that is no scenery and shows motion, if there is one.
// While there are tracks to spare, what may be a leg close by need not show any yet.
func promising(run []*Hit, spare bool, f *Frame) []*Hit {
	const closeBy = 4.0 // m
	for len(run) > 0 && run[0].scenery {
		run = run[1:]
	}
	n, motions := 0, 0
	for ; n < len(run) && !run[n].scenery; n++ {
		if run[n].moved() {
			motions++
		}
	}
	if n < 2 {
		return nil
	}
	width := run[0].At.Distance(run[n-1].At)
	if motions >= min(2, n-1) && width < widestMover || spare && width < 3*legRadius && run[0].At.Distance(f.Origin) < closeBy {
		return run[:n]
	}
	return nil
}

// beginWith starts a track from a run of hits and, if that may be a leg, the other leg.
func (k *Tracker) beginWith(run []*Hit, f *Frame) {
	first, last := run[0].At, run[len(run)-1].At
	for _, h := range run {
		h.owner = len(k.tracks)
	}
	leg, middle := first.Distance(last) < 3*legRadius, first.Mix(last, 0.5)
	k.points = k.points[:0]
	for _, h := range k.loose {
		if leg && h.owner == nobody && !h.scenery && h.At.Sub(middle).Norm2() < geom.Square(stride-legRadius) {
			h.owner = len(k.tracks)
		}
		if h.owner == len(k.tracks) {
			k.points = append(k.points, h.At)
		}
	}
	motions := 0
	if slices.ContainsFunc(run, (*Hit).moved) {
		motions++
	}
	k.tracks = append(k.tracks, newTrack(k.points, motions, f))
}
