package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// focus is the one track that must not be mistaken for another.
type focus struct {
	id ID
	// mixUp is the chance that it has changed places with rival since the two met.
	mixUp float64
	rival ID
	// confused says that they have parted, and that it is not known which is which.
	confused bool
}

// Focus says which track is the target, or 0. It is never dropped to make room, and the tracker notes when it may have been mixed up.
func (k *Tracker) Focus(id ID) {
	k.focus = focus{id: id}
	for i := range k.tracks {
		k.tracks[i].original = true
	}
}

// Confused reports whether the focus has met someone else so closely that either may now be it.
func (k *Tracker) Confused() bool { return k.focus.confused }

// weighMixUp adds to the doubt when the focus and another person could as well have had each other's parts.
func (k *Tracker) weighMixUp(f *Frame) {
	const (
		// From this chance on it is no better than a guess.
		guess = 0.4
		// Two are apart at this distance, in metres.
		apart = 1.0
	)
	own := k.index(k.focus.id)
	if own < 0 || k.focus.confused {
		return
	}
	target, mine, met := &k.tracks[own], &k.association.claims[own], false
	for i := range k.tracks {
		other, theirs := &k.tracks[i], &k.association.claims[i]
		if i == own || !other.walked || !other.present(f.Time) || mine.center.Distance(theirs.center) > apart {
			continue
		}
		// A newcomer may be one of the target's own legs.
		if met = true; mine.took+theirs.took == 0 || f.Time.Sub(other.born).Seconds() < 1 || !target.present(f.Time) {
			continue
		}
		swapped := float64(mine.oddsOf(theirs) * theirs.oddsOf(mine))
		if chance := min(0.5, swapped/(swapped+float64(mine.oddsOf(mine)*theirs.oddsOf(theirs)))); chance > 0 {
			if chance > k.focus.mixUp/2 {
				k.focus.rival = other.id
			}
			k.focus.mixUp += float64(chance * (1 - 2*k.focus.mixUp))
		}
	}
	if k.focus.confused = k.focus.mixUp > guess; !met && !k.focus.confused {
		k.focus.mixUp = 0
	}
}

// recognise lets a newcomer carry on a missing track, once it has shown where it is going.
func (k *Tracker) recognise(now timing.Time) {
	for i := range k.tracks {
		if o := &k.tracks[i]; !o.settled && !o.dropped && o.id != k.focus.id && o.name == "" && (o.walked || o.lists >= confirming) {
			k.recogniseByPlace(o, now)
		}
	}
}

func (k *Tracker) recogniseByPlace(newcomer *object, now timing.Time) {
	var best *object
	least, next := math.Inf(1), math.Inf(1)
	for i := range k.tracks {
		missing := &k.tracks[i]
		if missing.dropped || missing.time >= newcomer.time || !k.related(missing, newcomer) || !missing.walked && !k.credible(missing) {
			continue
		}
		if cost := k.unlikeness(missing, newcomer); cost < least {
			best, least, next = missing, cost, least
		} else {
			next = min(next, cost)
		}
	}
	switch {
	case best == nil:
		newcomer.settled = newcomer.sibling == 0
	case !best.missing(now): // It may yet turn up by itself.
	case next-least >= doubt && !(best.id == k.focus.id && k.hasRival(best, newcomer, least)):
		newcomer.settled, newcomer.id, newcomer.born, best.dropped = true, best.id, best.born, true
		if newcomer.sibling = 0; newcomer.scans > 0 {
			newcomer.name = best.name
		}
	}
}

// related reports whether two tracks may be of the same thing, going by the sensors that fed them.
func (k *Tracker) related(a, b *object) bool { return k.Fuse || (a.scans > 0) == (b.scans > 0) }

// missing reports whether no sensor has shown it for longer than a flicker.
func (o *object) missing(now timing.Time) bool {
	return (o.scans == 0 || now.Sub(o.scanned).Seconds() > glimpse) && (o.lists == 0 || o.unlisted(now))
}

// hasRival reports whether another newcomer fits a missing track nearly as well.
func (k *Tracker) hasRival(missing, newcomer *object, cost float64) bool {
	for i := range k.tracks {
		if rival := &k.tracks[i]; rival != newcomer && !rival.settled && !rival.dropped && k.related(missing, rival) &&
			(rival.lists > 1 || rival.signs > 1) && k.unlikeness(missing, rival) < cost+doubt {
			return true
		}
	}
	return false
}

// unlikeness is the surprise at a later track being a missing one again, by its position and its velocity.
func (k *Tracker) unlikeness(missing, later *object) float64 {
	if missing.seenWith(later) {
		return math.Inf(1)
	}
	expected := missing.at(later.time)
	p, m, v := expected.spread.Position+later.spread.Position, expected.spread.Mixed+later.spread.Mixed, expected.spread.Velocity+later.spread.Velocity
	offset, determinant := vec3.Sub(later.position(), expected.position()), float64(p*v)-float64(m*m)
	change := later.velocity.Sub(missing.velocity).At(later.climb - missing.climb)
	squared := (float64(v*vec3.Norm2(offset)) - float64(2*m*vec3.Dot(offset, change)) + float64(p*vec3.Norm2(change))) / determinant
	near := !missing.outOfReach(later.position(), expected.position(), 0) && later.born.Sub(max(missing.time, missing.listed)) <= k.Patience
	if !(squared < gate*gate) || !near && !k.walkedOn(missing, later) {
		return math.Inf(1)
	}
	return float64(squared/2) + portable.Log(determinant)
}

// seenWith reports whether a later track was seen at the same time as this one, so that they are two.
// In scans, a track may cling to one leg for a while as a newcomer takes the other.
func (o *object) seenWith(later *object) bool {
	switch overlap := o.scanned.Sub(later.born).Seconds(); {
	case o.lists > 0 && later.born <= o.listed:
		return true
	case o.scans == 0 || overlap < 0 || later.sibling == o.id || o.sibling == later.id:
		return false
	default:
		return overlap > glimpse || later.start.Distance(o.center) > leap
	}
}

// walkedOn reports whether a newcomer can only be the focus, who went on round a corner: they are no
// further than a walk would have taken them, they are not coming from elsewhere, and nobody else is about.
func (k *Tracker) walkedOn(missing, later *object) bool {
	const haste, stroll, oncoming = 1.3, 0.5, 0.3 // times their former speed, and m/s
	away, distance := later.center.Sub(missing.center).Split()
	// Someone who was found standing may step any way.
	waited := k.Search > 0 && later.scans > 0 && later.waited
	comes := !waited && later.velocity.Dot(away) < -min(oncoming, max(slowest, later.velocity.Norm()/3))
	if missing.id != k.focus.id || later.scans == 0 && k.Search == 0 || comes ||
		distance > reach/2+float64(haste*max(stroll, missing.velocity.Norm())*later.time.Sub(missing.time).Seconds()) {
		return false
	}
	for i := range k.tracks {
		if o := &k.tracks[i]; (o.walked || o.lists >= confirming) && !o.dropped && o != missing && o != later && k.related(o, missing) {
			return false
		}
	}
	return true
}

// Beside returns the track that a scan has just shown at a detector's target, which has that noise, or 0.
// It prefers the one that it was before.
func (k *Tracker) Beside(target geom.Vec, noise float64, before ID, now timing.Time) (id ID) {
	// The track may be this far off, in metres. One that is not like a person, or is another, counts as further.
	const furthest, unlike, other = 0.4, 0.1, 0.15
	least := furthest + other + min(2*noise, furthest)
	for i := range k.tracks {
		o := &k.tracks[i]
		if o.dropped || o.scans == 0 || now.Sub(o.scanned).Seconds() > glimpse {
			continue
		}
		off := k.misplacement(target, o.at(now).center).Norm()
		if !o.walked && o.likeness < legLike {
			off += unlike
		}
		if o.id != before {
			off += other
		}
		if off < least {
			id, least = o.id, off
		}
	}
	return id
}

// misplacement returns how far a detector puts someone from their legs. It forgives most of a little too much
// depth, since a depth camera mixes the background in.
func (k *Tracker) misplacement(detected, legs geom.Vec) geom.Vec {
	const depth, forgiven = 0.45, 0.6 // m, and a share of it
	away, _ := legs.Sub(k.eye).Split()
	offset := detected.Sub(legs)
	return offset.Along(away, -forgiven*max(0, min(offset.Dot(away), depth)))
}
