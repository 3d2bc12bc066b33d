package identity

import (
	"cmp"
	"math"
	"slices"
)

// What a candidate has in place of a track.
const (
	unowned  = -1
	disputed = -2 // It may be the target's, so it neither feeds a track nor starts one.
)

// doubt is by how much one explanation must beat the next, as the logarithm of their odds.
const doubt = 2.0

// pair is a candidate that may belong to a track.
type pair struct {
	track, candidate int
	cost             float64
}

// cost is a track's surprise at a candidate. A name settles the matter either way.
func (l *Lock) cost(list List, trackIndex, candidate int) float64 {
	const certain = -1e3
	t, c := &l.tracks[trackIndex], &list.Candidates[l.considered[candidate]]
	switch {
	case c.Name != "" && t.name != c.Name:
		return math.Inf(1)
	case c.Name != "":
		expected, _ := t.predict(l.now)
		return certain + min(distance(expected, c.Position), -certain/2)
	case t.hidden(l.now):
		return math.Inf(1)
	}
	cost := t.surprise(c.Position, l.noise.variance(c), l.now)
	if !t.credible() {
		cost += 2 * doubt // It may be a slip, or one stray reading of the track beside it.
	}
	return cost
}

// assign gives the candidates to the tracks: the likeliest pairs first, then exchanged
// while that explains the whole list better.
func (l *Lock) assign(list List) {
	l.owner, l.pairs = l.owner[:0], l.pairs[:0]
	for candidate := range l.considered {
		l.owner = append(l.owner, unowned)
		for i := range l.tracks {
			if cost := l.cost(list, i, candidate); !math.IsInf(cost, 1) {
				l.pairs = append(l.pairs, pair{i, candidate, cost})
			}
		}
	}
	slices.SortStableFunc(l.pairs, func(a, b pair) int { return cmp.Compare(a.cost, b.cost) })
	for _, p := range l.pairs {
		if l.owner[p.candidate] == unowned && !slices.Contains(l.owner, p.track) {
			l.owner[p.candidate] = p.track
		}
	}
	for _, p := range l.pairs {
		if held := slices.Index(l.owner, p.track); held >= 0 && l.regret(list, p, held) < 0 {
			l.owner[held], l.owner[p.candidate] = l.owner[p.candidate], p.track
		}
	}
	l.dispute(list)
}

// regret is how much worse the list is explained if a pair's track takes the pair's candidate,
// and leaves the one that it holds to that candidate's track.
func (l *Lock) regret(list List, p pair, held int) float64 {
	if held == p.candidate {
		return math.Inf(1)
	}
	regret := p.cost - l.cost(list, p.track, held)
	if other := l.owner[p.candidate]; other >= 0 {
		regret += l.cost(list, other, held) - l.cost(list, other, p.candidate)
	}
	return regret
}

// dispute takes the target's candidate away if it could as well be that of another known
// thing. Both then go on by their predictions until they have parted.
func (l *Lock) dispute(list List) {
	held := slices.IndexFunc(l.owner, func(owner int) bool { return owner >= 0 && l.tracks[owner].isTarget })
	if held < 0 {
		return
	}
	target, c := l.owner[held], &list.Candidates[l.considered[held]]
	for i := range l.tracks {
		rival := &l.tracks[i]
		if i == target || !rival.credible() || c.Name != "" {
			continue
		}
		// One that is hidden cannot claim the candidate, but it may still be theirs.
		claim := pair{i, held, rival.surprise(c.Position, l.noise.variance(c), l.now)}
		switch theirs := slices.Index(l.owner, i); {
		case theirs < 0 && claim.cost-l.cost(list, target, held) < doubt:
			l.owner[held] = disputed
			return
		case theirs >= 0 && l.regret(list, claim, theirs) < doubt:
			l.owner[held], l.owner[theirs] = disputed, disputed
			return
		}
	}
}

// recognise lets a newcomer carry on a missing track, once it has shown where it is going.
func (l *Lock) recognise() {
	for i := range l.tracks {
		newcomer := &l.tracks[i]
		switch {
		case newcomer.isTarget || newcomer.dropped || newcomer.candidate < 0:
		case l.name != "" && newcomer.name == l.name:
			if target := l.target(); target == nil || target.hidden(l.now) {
				l.inherit(newcomer, target)
				newcomer.isTarget = true
			}
		case newcomer.name == "" && newcomer.confirmed() && !newcomer.settled:
			l.recogniseByPlace(newcomer)
		}
	}
	l.tracks = slices.DeleteFunc(l.tracks, func(t object) bool { return t.dropped })
}

func (l *Lock) recogniseByPlace(newcomer *object) {
	var best *object
	least, next := math.Inf(1), math.Inf(1)
	for i := range l.tracks {
		missing := &l.tracks[i]
		if missing.dropped || missing.candidate >= 0 || !missing.credible() {
			continue
		}
		if cost := missing.unlikeness(newcomer); cost < least {
			best, least, next = missing, cost, least
		} else {
			next = min(next, cost)
		}
	}
	switch {
	case best == nil:
		newcomer.settled = true
	case !best.hidden(l.now): // It may yet turn up by itself.
	case next-least >= doubt && !(best.isTarget && l.hasRival(best, newcomer, least)):
		l.inherit(newcomer, best)
	}
}

// hasRival reports whether another newcomer fits a missing track nearly as well.
func (l *Lock) hasRival(missing, newcomer *object, cost float64) bool {
	for i := range l.tracks {
		if rival := &l.tracks[i]; rival != newcomer && !rival.settled && !rival.dropped && rival.hits > 1 &&
			missing.unlikeness(rival) < cost+doubt {
			return true
		}
	}
	return false
}

func (l *Lock) inherit(newcomer, missing *object) {
	newcomer.settled = true
	if missing != nil {
		newcomer.isTarget, missing.isTarget, missing.dropped = missing.isTarget, false, true
	}
}
