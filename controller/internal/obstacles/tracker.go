package obstacles

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/timing"
)

// mostTracks bounds the work. Movers beyond it mark the map as if they stood.
const mostTracks = 64

// tracker shares a scene's hits out among tracks, and begins and ends them.
type tracker struct {
	tracks []track // the oldest first
	loose  []*hit  // those that may be a mover's
	points []plane.Vec
}

func newTracker() tracker {
	return tracker{make([]track, 0, mostTracks), make([]*hit, 0, bearings), make([]plane.Vec, 0, bearings)}
}

// predict moves the tracks on, and drops those that are over or double.
func (k *tracker) predict(now timing.Time) {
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

// dismiss drops the tracks that are the followed person's.
func (k *tracker) dismiss(person Disc) {
	k.tracks = slices.DeleteFunc(k.tracks, func(t track) bool {
		return t.center.Distance(person.Center) < min(person.Radius, stride/2)
	})
}

func (k *tracker) observe(s *scene, f *fan) {
	k.assign(s, f.origin)
	for i := range k.tracks {
		k.feed(i, s, f)
	}
	k.begin(f)
}

// feed updates a track with its hits.
func (k *tracker) feed(i int, s *scene, f *fan) {
	t, fresh, paired := &k.tracks[i], false, false
	k.points = k.points[:0]
	for _, h := range k.loose {
		if h.owner == i {
			k.points, fresh, paired = append(k.points, h.at), fresh || h.fresh, paired || !h.lone
		}
	}
	switch {
	case len(k.points) == 0:
		if f.seesThrough(t.center, t.core(), 0) {
			t.missed++
		}
	case !t.round() && t.half > stride/2 && firstCircle(k.points, f.origin) > 0: // it turns out to be several
		t.missed, t.confirmed = misses, false
		for _, h := range k.loose {
			if h.owner == i {
				h.owner = nobody
			}
		}
	default:
		t.update(k.points, fresh, len(k.points) >= s.credible()-1 && (paired || t.confirmed), f)
	}
}

// assign gives each hit that may be a mover's to the track that fits it best.
func (k *tracker) assign(s *scene, eye plane.Vec) {
	var gates, reaches [mostTracks]float64
	for i := range k.tracks {
		gates[i] = k.tracks[i].gate()
		reaches[i] = square(gates[i] + max(k.tracks[i].rim, legRadius))
	}
	k.loose = k.loose[:0]
	for n := range s.hits {
		h := &s.hits[n]
		if h.owner == followed || s.segments[h.segment].hits < s.credible()-2 {
			continue
		}
		scenery, least := h.settled || !h.fresh && s.segments[h.segment].scenery(), math.Inf(1)
		for i := range k.tracks {
			if t := &k.tracks[i]; h.at.Sub(t.center).Norm2() < reaches[i] {
				if doubt := t.doubt(h, eye, gates[i], scenery); doubt < least {
					h.owner, least = i, doubt
				}
			}
		}
		if h.owner != nobody || !scenery {
			k.loose = append(k.loose, h)
		}
	}
}

// begin starts a track for each run of hits that is nobody's and shows motion.
func (k *tracker) begin(f *fan) {
	k.loose = slices.DeleteFunc(k.loose, func(h *hit) bool { return h.owner != nobody })
	for rest := k.loose; len(rest) > 0 && len(k.tracks) < mostTracks; {
		run, stirs := k.firstRun(rest, f), 0
		for _, h := range run {
			if h.stirs() {
				stirs++
			}
		}
		if n := len(run); n > 1 && stirs >= min(2, n-1) && run[0].at.Distance(run[n-1].at) < widestMover {
			k.beginWith(run, f)
		}
		rest = rest[max(len(run), 1):]
	}
}

// firstRun returns the first hits that are nobody's and on one surface, or on the first
// of several round things that touch.
func (k *tracker) firstRun(hits []*hit, f *fan) []*hit {
	k.points = k.points[:0]
	for _, h := range hits {
		if h.segment != hits[0].segment || h.owner != nobody {
			break
		}
		k.points = append(k.points, h.at)
	}
	if n := firstCircle(k.points, f.origin); n > 0 {
		return hits[:n]
	}
	return hits[:len(k.points)]
}

// beginWith starts a track from a run of hits and, if that may be a leg, the other leg.
func (k *tracker) beginWith(run []*hit, f *fan) {
	first, last := run[0].at, run[len(run)-1].at
	for _, h := range run {
		h.owner = len(k.tracks)
	}
	leg, middle := first.Distance(last) < 3*legRadius, first.Mix(last, 0.5)
	k.points = k.points[:0]
	for _, h := range k.loose {
		if leg && h.owner == nobody && h.at.Sub(middle).Norm2() < square(stride-legRadius) {
			h.owner = len(k.tracks)
		}
		if h.owner == len(k.tracks) {
			k.points = append(k.points, h.at)
		}
	}
	k.tracks = append(k.tracks, newTrack(k.points, f))
}
