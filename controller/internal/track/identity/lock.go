// Package identity picks one target out of a detector's lists, and stays with it.
//
// It tracks everything in the lists, so that a passer-by is explained by a track of their
// own and is never the best guess for a target that is hidden. Where it cannot tell two
// apart it reports neither: a lost target is better than the wrong one. Memory is bounded,
// and nothing is allocated once the buffers have grown.
package identity

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/timing"
)

// A Candidate is one entry of a list, in a frame that stands still.
type Candidate struct {
	Position r3.Vec
	// Noise is the standard deviation on one axis that its sender states, or 0.
	Noise float64
	// Name, unless it is empty, says beyond doubt which thing this is.
	Name string
	// Rank orders the candidates for the first choice, lowest first. +Inf is never chosen.
	Rank float64
}

// A List is what a detector saw at one time.
type List struct {
	Stamp      timing.Time
	Candidates []Candidate
	// Continues says that this is a further part of the list before.
	Continues bool
}

// State is how the lock stands.
type State uint8

// The states.
const (
	// Open: nothing has been chosen.
	Open State = iota
	// Held: the target is in the lists.
	Held
	// Searching: it is missing, or cannot be told from another.
	Searching
	// Lost: it has been missing for too long to be known again, except by its name.
	Lost
)

// maxTracks bounds the work in a crowd. The candidates nearest the target come first.
const maxTracks = 32

// A Lock follows one target through lists. The zero value is open, and has no patience.
type Lock struct {
	// Patience is how long a missing target may be recognised by where it reappears.
	Patience time.Duration

	tracks []object
	// chosen says that there is a target, and name is the target's, which outlasts its track.
	chosen bool
	name   string
	noise  noiseLevel
	now    timing.Time

	// For the present list: the candidates that are considered, and each one's track or -1.
	considered []int
	owner      []int
	pairs      []pair
}

// State returns how the lock stands after the last list.
func (l *Lock) State() State {
	switch target := l.target(); {
	case !l.chosen:
		return Open
	case target == nil:
		return Lost
	case target.hidden(l.now):
		return Searching
	}
	return Held
}

// Release lets go of the target, so that the next list is chosen from.
func (l *Lock) Release() { l.tracks, l.chosen, l.name = l.tracks[:0], false, "" }

func (l *Lock) target() *object {
	if i := slices.IndexFunc(l.tracks, func(t object) bool { return t.isTarget }); i >= 0 {
		return &l.tracks[i]
	}
	return nil
}

// Observe takes a list, and returns the index of the target in it, if it is there beyond doubt.
// An open lock takes the candidate of the lowest rank.
func (l *Lock) Observe(list List) (index int, found bool) {
	l.age(list)
	l.consider(list)
	l.assign(list)
	l.update(list)
	l.recognise()
	if !l.chosen {
		l.choose(list)
	}
	target := l.target()
	if target == nil || target.candidate < 0 {
		return 0, false
	}
	l.name = target.name
	return l.considered[target.candidate], true
}

// Pause takes the time of a list that only repeats the last. What it shows is still there,
// and has come to rest if that goes on for longer than a slow sensor takes for a fix.
func (l *Lock) Pause(now timing.Time) {
	const slowestFix = 1500 * time.Millisecond
	for i := range l.tracks {
		t := &l.tracks[i]
		if t.misses > 0 {
			continue
		}
		if t.listed = now; now.Sub(t.seen) > slowestFix {
			t.velocity, t.seen = r3.Vec{}, now.Add(-slowestFix)
		}
	}
}

// age brings the tracks to a list's time, and drops those that are too old.
func (l *Lock) age(list List) {
	l.now = list.Stamp
	for i := range l.tracks {
		t := &l.tracks[i]
		if t.candidate = -1; !list.Continues {
			t.misses++
		}
	}
	l.tracks = slices.DeleteFunc(l.tracks, func(t object) bool {
		return l.now.Sub(t.listed).Abs() > l.Patience || !t.credible() && t.hidden(l.now)
	})
}

// consider picks the candidates to work with. Detectors draw one person as several markers,
// so of those without names that are too close to be two, only the first counts.
func (l *Lock) consider(list List) {
	const apart = 0.15 // m
	l.considered = l.considered[:0]
	for i, c := range list.Candidates {
		repeats := func(j int) bool { return c.Name == "" && distance(list.Candidates[j].Position, c.Position) < apart }
		if r3.Norm2(c.Position) <= math.MaxFloat64 && !slices.ContainsFunc(l.considered, repeats) {
			l.considered = append(l.considered, i)
		}
	}
	if len(l.considered) <= maxTracks {
		return
	}
	target := l.target()
	priority := func(i int) float64 {
		switch c := &list.Candidates[i]; {
		case c.Name != "" && c.Name == l.name:
			return math.Inf(-1)
		case target == nil:
			return c.Rank
		default:
			return distance(c.Position, target.position)
		}
	}
	slices.SortStableFunc(l.considered, func(i, j int) int { return cmp.Compare(priority(i), priority(j)) })
	l.considered = l.considered[:maxTracks]
}

// update feeds the tracks, and starts one for each candidate that has none.
func (l *Lock) update(list List) {
	for i, owner := range l.owner {
		c := &list.Candidates[l.considered[i]]
		switch {
		case owner >= 0:
			t := &l.tracks[owner]
			t.candidate = i
			t.correct(c, l.now, &l.noise)
		case owner == unowned && l.makeRoom():
			l.tracks = append(l.tracks, newTrack(c, i, l.now, l.noise.variance(c)))
		}
	}
}

// makeRoom drops the track that has been missing longest, if there are too many.
func (l *Lock) makeRoom() bool {
	if len(l.tracks) < 2*maxTracks {
		return true
	}
	oldest := -1
	for i, t := range l.tracks {
		if !t.isTarget && !t.dropped && !slices.Contains(l.owner, i) && (oldest < 0 || t.seen < l.tracks[oldest].seen) {
			oldest = i
		}
	}
	if oldest >= 0 {
		l.tracks[oldest].dropped = true
	}
	return oldest >= 0
}

func (l *Lock) choose(list List) {
	best, rank := -1, math.Inf(1)
	for i, t := range l.tracks {
		if t.candidate >= 0 && list.Candidates[l.considered[t.candidate]].Rank < rank {
			best, rank = i, list.Candidates[l.considered[t.candidate]].Rank
		}
	}
	if best < 0 {
		return
	}
	l.tracks[best].isTarget, l.chosen = true, true
	for i := range l.tracks {
		l.tracks[i].original = true
	}
}

func distance(a, b r3.Vec) float64 { return math.Sqrt(r3.Norm2(r3.Sub(a, b))) }
