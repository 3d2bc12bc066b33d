package obstacles

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// mostTracks bounds the work. Movers beyond it mark the map as if they stood.
const mostTracks = 64

// tracker shares a scene's hits out among tracks, and begins and ends them.
type tracker struct {
	tracks []track // the oldest first
	loose  []*hit  // those that may be a mover's
	points []geom.Vec
}

func newTracker() tracker {
	return tracker{make([]track, 0, mostTracks), make([]*hit, 0, bearings), make([]geom.Vec, 0, bearings)}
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
			k.points, fresh, paired = append(k.points, h.at), fresh || h.fresh && (t.confirmed || !h.lone), paired || !h.lone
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
func (k *tracker) assign(s *scene, eye geom.Vec) {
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
		h.scenery = h.settled || !h.fresh && s.segments[h.segment].scenery()
		least := math.Inf(1)
		for i := range k.tracks {
			if t := &k.tracks[i]; h.at.Sub(t.center).Norm2() < reaches[i] {
				if doubt := t.doubt(h, eye, gates[i]); doubt < least {
					h.owner, least = i, doubt
				}
			}
		}
		if h.owner != nobody || !h.settled {
			k.loose = append(k.loose, h)
		}
	}
}

// begin starts a track for each run of hits that is nobody's, and is round or shows motion.
// Something round may come out of a shadow, where no beam can have shown that it moves.
func (k *tracker) begin(f *fan) {
	k.loose = slices.DeleteFunc(k.loose, func(h *hit) bool { return h.owner != nobody })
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
func (k *tracker) firstRun(hits []*hit, f *fan) (run []*hit, round bool) {
	k.points = k.points[:0]
	for _, h := range hits {
		if h.segment != hits[0].segment || h.owner != nobody {
			break
		}
		k.points = append(k.points, h.at)
	}
	if n := firstCircle(k.points, f.origin); n > 0 {
		return hits[:n], n >= surelyRound
	}
	_, _, round = fitCircle(k.points, f.origin)
	return hits[:len(k.points)], round && len(k.points) >= surelyRound
}

// promising returns the part of a run that is no scenery and shows motion, if there is one.
// While there are tracks to spare, what may be a leg close by need not show any yet.
func promising(run []*hit, spare bool, f *fan) []*hit {
	const closeBy = 4.0 // m
	for len(run) > 0 && run[0].scenery {
		run = run[1:]
	}
	n, stirs := 0, 0
	for ; n < len(run) && !run[n].scenery; n++ {
		if run[n].stirs() {
			stirs++
		}
	}
	if n < 2 {
		return nil
	}
	width := run[0].at.Distance(run[n-1].at)
	if stirs >= min(2, n-1) && width < widestMover || spare && width < 3*legRadius && run[0].at.Distance(f.origin) < closeBy {
		return run[:n]
	}
	return nil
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
		if leg && h.owner == nobody && !h.scenery && h.at.Sub(middle).Norm2() < square(stride-legRadius) {
			h.owner = len(k.tracks)
		}
		if h.owner == len(k.tracks) {
			k.points = append(k.points, h.at)
		}
	}
	stirs := 0
	if slices.ContainsFunc(run, (*hit).stirs) {
		stirs++
	}
	k.tracks = append(k.tracks, newTrack(k.points, stirs, f))
}
