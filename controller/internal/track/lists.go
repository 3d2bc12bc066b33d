package track

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// This file takes the lists of a detector that sees whole people.

// MaxListed bounds the work for a list. The entries nearest the focus come first.
const MaxListed = 64

const (
	// newSpeed is the spread of a newcomer's velocity on one axis, in m/s.
	newSpeed = 1.0
	// gate is how many standard deviations from its prediction an entry may be.
	gate = 4.5
	// reach is how far from its prediction, in metres, a thing is believed to reappear.
	reach = 1.5
	// doubt is by how much one explanation must beat the next, as the logarithm of their odds.
	doubt = 2.0
	// confirming is how many lists show that something is more than a detector's slip.
	confirming = 3
)

// An Entry is one of a list.
type Entry struct {
	Position r3.Vec
	// Noise is the standard deviation on one axis that its sender states, or 0.
	Noise float64
	// Name, unless it is empty, says beyond doubt which thing this is.
	Name string
	// Rank orders the entries where there are too many and there is no focus, lowest first.
	Rank float64

	// Owner is set by [Tracker.ObserveList]: its track, or 0 if it has none beyond doubt.
	Owner ID
}

// A List is what a detector saw at one time.
type List struct {
	Stamp   timing.Time
	Entries []Entry
	// Continues says that this is a further part of the list before.
	Continues bool
	// Wanted is a name that must not be left out.
	Wanted string
}

// listing is what lists have shown of a track.
type listing struct {
	name string
	// listed is when a list last had it, if only as a repeat.
	listed timing.Time
	// lists counts those that it was in, and absences those begun since the last of them.
	lists, absences int
	// original says that it was there when the focus was chosen.
	original bool
	// misnamed is the evidence that its name is another's, as the logarithm of the odds.
	misnamed float64
}

// What an entry has in place of a track's index.
const (
	unowned  = -1
	disputed = -2 // It may be the focus's, so it neither feeds a track nor starts one.
)

// match is an entry that may belong to a track.
type match struct {
	track, entry int
	cost         float64
}

// lists is the state of taking lists.
type lists struct {
	noise noiseLevel
	now   timing.Time
	// For the present list: the entries that are considered, and each one's track.
	entries []*Entry
	owners  []int
	matches []match
}

// credible reports whether a track is confirmed by lists, or as good as the focus was when it was chosen.
func (k *Tracker) credible(o *object) bool {
	return o.lists >= confirming || o.lists > 0 && o.original || o.id == k.focus.id
}

// unlisted says that it has been missing from the lists for longer than a detector's flicker.
func (l *listing) unlisted(now timing.Time) bool {
	return l.absences > 2 && now.Sub(l.listed).Seconds() > glimpse
}

// inScans reports whether scans keep track of it, as of a list's stamp.
func (o *object) inScans(stamp timing.Time) bool {
	return o.scans > 0 && stamp.Sub(o.scanned).Seconds() < glimpse/2
}

// ObserveList shares a list's entries out among the tracks, and begins and ends tracks.
func (k *Tracker) ObserveList(list List) {
	l := &k.lists
	l.now = list.Stamp
	for i := range k.tracks {
		if o := &k.tracks[i]; !list.Continues && o.lists > 0 {
			o.absences++
		}
	}
	k.sweep(l.now)
	k.consider(list)
	for _, e := range l.entries {
		if e.Name != "" && k.Fuse {
			k.placeName(e)
		}
	}
	k.assign()
	k.feed()
	k.recognise(l.now)
	for i, e := range l.entries {
		if owner := l.owners[i]; owner >= 0 {
			e.Owner = k.tracks[owner].id
		}
	}
}

// Repeat takes the time of a list that only repeats the last. What it shows is still there,
// and has come to rest if that goes on for longer than a slow sensor takes for a fix.
func (k *Tracker) Repeat(now timing.Time) {
	const slowestFix = 1500 * time.Millisecond
	k.lists.now = now
	for i := range k.tracks {
		o := &k.tracks[i]
		if o.lists == 0 || o.absences > 0 {
			continue
		}
		if o.listed = now; now.Sub(o.time) > slowestFix {
			o.velocity, o.climb, o.time = geom.Vec{}, 0, now.Add(-slowestFix)
		}
	}
}

// consider picks the entries to work with. Detectors draw one person as several markers,
// so of those without names that are too close to be two, only the first counts.
func (k *Tracker) consider(list List) {
	const apart = 0.15 // m
	l := &k.lists
	l.entries = l.entries[:0]
	for i := range list.Entries {
		e := &list.Entries[i]
		repeats := func(other *Entry) bool { return e.Name == "" && geom.Apart(other.Position, e.Position) < apart }
		if e.Owner = 0; geom.Usable(e.Position) && !slices.ContainsFunc(l.entries, repeats) {
			l.entries = append(l.entries, e)
		}
	}
	if len(l.entries) <= MaxListed {
		return
	}
	target := k.find(k.focus.id)
	priority := func(e *Entry) float64 {
		switch {
		case e.Name != "" && e.Name == list.Wanted:
			return math.Inf(-1)
		case target == nil:
			return e.Rank
		}
		return geom.Apart(e.Position, target.position())
	}
	slices.SortStableFunc(l.entries, func(a, b *Entry) int { return cmp.Compare(priority(a), priority(b)) })
	l.entries, k.crowded, k.crowdedAt = l.entries[:MaxListed], true, l.now
}

// cost is a track's surprise at an entry. A name settles the matter either way.
func (k *Tracker) cost(track, entry int) float64 {
	const certain = -1e3
	o, e, now := &k.tracks[track], k.lists.entries[entry], k.lists.now
	switch {
	case o.dropped || e.Name != "" && o.name != e.Name:
		return math.Inf(1)
	case e.Name != "":
		expected := o.at(now)
		return certain + min(geom.Apart(expected.position(), e.Position), -certain/2)
	case o.scans > 0 && !k.Fuse, o.missing(now), o.lists == 0 && !o.mayBePerson():
		return math.Inf(1) // A missing track's prediction is too vague to claim an entry.
	}
	cost := k.surprise(o, e)
	if !k.credible(o) && !o.walked {
		cost += 2 * doubt // It may be a slip, or one stray reading of the track beside it.
	}
	return cost
}

// surprise is the negative logarithm of how likely a track is to give an entry, but for a constant.
// It is +Inf outside the gate.
func (k *Tracker) surprise(o *object, e *Entry) float64 {
	expected, variance := o.at(k.lists.now), k.lists.noise.variance(e)
	squared, total := k.innovation(o, e)
	if squared > gate*gate*total || o.outOfReach(e.Position, expected.position(), variance) {
		return math.Inf(1)
	}
	return squared/(2*total) + portable.Log(total)
}

// innovation returns the squared distance of an entry from a track, and the variance on one axis that is to be expected.
func (k *Tracker) innovation(o *object, e *Entry) (squared, variance float64) {
	// A detector and a laser differ by about this on where someone is, in metres.
	const disagreement = 0.08
	expected := o.at(k.lists.now)
	variance = expected.spread.Position + k.lists.noise.variance(e)
	if o.scans > 0 {
		return k.misplacement(geom.Flat(e.Position), expected.center).Norm2(), variance + disagreement*disagreement
	}
	return vec3.Norm2(vec3.Sub(e.Position, expected.position())), variance
}

// outOfReach allows that it may also have stopped where it was last seen, as round a corner.
func (o *object) outOfReach(position, expected r3.Vec, variance float64) bool {
	limit := math.Sqrt(reach*reach + float64(gate*gate*variance))
	if o.lists+o.scans == 1 { // With no velocity yet, a slow detector's next list is far off.
		limit *= 2
	}
	return min(geom.Apart(position, expected), geom.Apart(position, o.position())) > limit
}

// assign gives the entries to the tracks: the likeliest matches first, then exchanged
// while that explains the whole list better.
func (k *Tracker) assign() {
	l := &k.lists
	l.owners, l.matches = l.owners[:0], l.matches[:0]
	for entry := range l.entries {
		l.owners = append(l.owners, unowned)
		for track := range k.tracks {
			if cost := k.cost(track, entry); !math.IsInf(cost, 1) {
				l.matches = append(l.matches, match{track, entry, cost})
			}
		}
	}
	slices.SortStableFunc(l.matches, func(a, b match) int { return cmp.Compare(a.cost, b.cost) })
	for _, m := range l.matches {
		if l.owners[m.entry] == unowned && !slices.Contains(l.owners, m.track) {
			l.owners[m.entry] = m.track
		}
	}
	for _, m := range l.matches {
		if held := slices.Index(l.owners, m.track); held >= 0 && k.regret(m, held) < 0 {
			l.owners[held], l.owners[m.entry] = l.owners[m.entry], m.track
		}
	}
	k.dispute()
}

// regret is how much worse the list is explained if a match's track takes the match's entry,
// and leaves the one that it holds to that entry's track.
func (k *Tracker) regret(m match, held int) float64 {
	if held == m.entry {
		return math.Inf(1)
	}
	regret := m.cost - k.cost(m.track, held)
	if other := k.lists.owners[m.entry]; other >= 0 {
		regret += k.cost(other, held) - k.cost(other, m.entry)
	}
	return regret
}

// dispute takes the focus's entry away if it could as well be that of another known
// thing. Both then go on by their predictions until they have parted.
func (k *Tracker) dispute() {
	l := &k.lists
	held := slices.IndexFunc(l.owners, func(owner int) bool { return owner >= 0 && k.tracks[owner].id == k.focus.id })
	if held < 0 || l.entries[held].Name != "" {
		return
	}
	target := l.owners[held]
	for i := range k.tracks {
		rival := &k.tracks[i]
		if i == target || !k.credible(rival) {
			continue
		}
		// One that is hidden cannot claim the entry, but it may still be theirs.
		claim := match{i, held, k.surprise(rival, l.entries[held])}
		switch theirs := slices.Index(l.owners, i); {
		case theirs < 0 && claim.cost-k.cost(target, held) < doubt:
			l.owners[held] = disputed
			return
		case theirs >= 0 && k.regret(claim, theirs) < doubt:
			l.owners[held], l.owners[theirs] = disputed, disputed
			return
		}
	}
}

// feed corrects the tracks, and then starts one for each entry that has none.
func (k *Tracker) feed() {
	l := &k.lists
	for i, e := range l.entries {
		if owner := l.owners[i]; owner >= 0 {
			k.list(&k.tracks[owner], e)
		}
	}
	for i, e := range l.entries {
		if l.owners[i] != unowned {
			continue
		}
		newcomer := object{estimate: newEstimate(l.now, e.Position, l.noise.variance(e), newSpeed), listing: listing{name: e.Name, listed: l.now, lists: 1}}
		if k.add(&newcomer) != nil {
			l.owners[i] = k.index(newcomer.id)
		}
	}
}

// list takes a track's entry. A slow detector would spoil what scans know, so it moves only a track that they do not show.
func (k *Tracker) list(o *object, e *Entry) {
	l := &k.lists
	squared, total := k.innovation(o, e)
	variance, within := l.noise.variance(e), squared <= gate*gate*total
	if within && o.lists >= confirming && l.now != o.listed {
		l.noise.learn(squared / (2 * total))
	}
	switch {
	case o.inScans(l.now):
	case within:
		o.correct(l.now, e.Position, variance)
		o.lag = geom.Vec{}
	default: // Only its name says that this is the same.
		o.estimate, o.body, o.motion = newEstimate(l.now, e.Position, variance, newSpeed), body{}, motion{}
	}
	if e.Name != "" || o.scans == 0 {
		o.name = e.Name
	}
	o.listed, o.lists, o.absences = l.now, min(o.lists+1, math.MaxInt32-1), 0
}

// noiseLevel learns the detector's noise from how well the tracks predict.
type noiseLevel struct {
	// logScale is the logarithm of the variance over that at the start.
	logScale float64
}

// The standard deviation is taken to be this at first, and to stay in these bounds, in metres.
// The least allows for the sway of a walker whom the detector measures perfectly.
const usualNoise, leastNoise, mostNoise = 0.1, 0.04, 0.5

func (n *noiseLevel) variance(e *Entry) float64 {
	learnt := usualNoise * usualNoise * portable.Exp(n.logScale)
	if !(e.Noise > 0) || !geom.UsableNumber(e.Noise) {
		return learnt
	}
	return max(learnt, e.Noise*e.Noise)
}

// learn takes a squared innovation over its expected value.
func (n *noiseLevel) learn(ratio float64) {
	const rate = 0.05
	n.logScale = min(max(n.logScale+float64(rate*(ratio-1)), 2*portable.Log(leastNoise/usualNoise)), 2*portable.Log(mostNoise/usualNoise))
}
