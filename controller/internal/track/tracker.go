// Package track follows everybody and everything with one set of tracks. It is handed the parts that
// were detected in a scan, and the lists of other detectors. It never sees a scan.
//
// Furniture and passers-by are tracked too, so that each is explained by a track of its own and is never
// the best guess for a target that is hidden. Memory is bounded, and nothing is allocated once running.
//
// Units are metres and seconds, in the fixed frame.
package track

import (
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// MaxTracks bounds the work. Beyond it, the furthest things go untracked.
const MaxTracks = 128

// An ID stays with a track for its life. 0 is nobody.
type ID uint32

// Settings are what a Tracker is told. They may change between calls.
type Settings struct {
	// Patience is how long a missing track may be recognised by where it reappears.
	Patience time.Duration
	// Search is how much longer the focus may be, if nobody else could be it.
	Search time.Duration
	// Fuse lets scans and lists feed the same track. Without it, where a list's entry is depends on the lists alone.
	Fuse bool
}

// A Tracker keeps the tracks. The zero value has none.
type Tracker struct {
	Settings
	tracks []object // the oldest first
	lastID ID
	focus  focus
	// crowdedAt is when someone was last left out for want of room, if crowded.
	crowded   bool
	crowdedAt timing.Time
	// now is the time of the newest frame or list, and eye where the last frame was taken.
	now timing.Time
	eye geom.Vec

	association association
	lists       lists
}

// object is one track.
type object struct {
	estimate
	id   ID
	born timing.Time
	// settled says that it is known whether it carries on an earlier track.
	settled, dropped bool
	// usual is its velocity over the last second or so.
	usual geom.Vec

	body
	motion
	listing
}

// Reset drops all tracks.
func (k *Tracker) Reset() { k.tracks, k.focus, k.crowded, k.now = k.tracks[:0], focus{}, false, 0 }

// Time returns that of the newest frame or list.
func (k *Tracker) Time() timing.Time { return k.now }

// ForgetScans drops the tracks that only scans have shown, but for the focus.
func (k *Tracker) ForgetScans() {
	k.tracks = slices.DeleteFunc(k.tracks, func(o object) bool { return o.lists == 0 && o.id != k.focus.id })
}

// ForgetLists drops what lists have shown.
func (k *Tracker) ForgetLists() {
	k.tracks = slices.DeleteFunc(k.tracks, func(o object) bool { return o.scans == 0 })
	for i := range k.tracks {
		k.tracks[i].listing = listing{}
	}
}

// Crowded reports whether someone has lately gone untracked for want of room.
func (k *Tracker) Crowded(now timing.Time) bool {
	return k.crowded && now.Sub(k.crowdedAt) < time.Second
}

// index returns a track's, or -1.
func (k *Tracker) index(id ID) int {
	for i := range k.tracks {
		if k.tracks[i].id == id && !k.tracks[i].dropped {
			return i
		}
	}
	return -1
}

func (k *Tracker) find(id ID) *object {
	if i := k.index(id); i >= 0 {
		return &k.tracks[i]
	}
	return nil
}

// add begins a track, in place of the least important one if there is no room. It returns nil if that is the new one.
func (k *Tracker) add(o *object) *object {
	k.lastID = max(1, k.lastID+1)
	o.id, o.born = k.lastID, o.time
	if len(k.tracks) < MaxTracks {
		k.tracks = append(slices.Grow(k.tracks, MaxTracks-len(k.tracks)), *o)
		return &k.tracks[len(k.tracks)-1]
	}
	least, most := o, k.dispensable(o, o.time)
	for i := range k.tracks {
		if other := &k.tracks[i]; other.id != k.focus.id && k.dispensable(other, o.time) > most {
			least, most = other, k.dispensable(other, o.time)
		}
	}
	if least.walked && least.present(o.time) || least == o && o.signs > 0 {
		k.crowded, k.crowdedAt = true, o.time
	}
	if least == o {
		return nil
	}
	*least = *o
	return least
}

// dispensable ranks the tracks for making room: by their distance, which counts for more
// if they are furniture, and by how long they have been missing.
func (k *Tracker) dispensable(o *object, now timing.Time) float64 {
	const furniture, missing = 3, 5 // times the distance, and metres for each second
	if o.lists > 0 {
		return missing * now.Sub(o.listed).Seconds()
	}
	distance := o.center.Distance(k.eye)
	if !o.walked && o.signs == 0 {
		distance *= furniture
	}
	return distance + float64(missing*now.Sub(o.scanned).Seconds())
}

// sweep drops the tracks that neither scans nor lists give a reason to keep.
func (k *Tracker) sweep(stamp timing.Time) {
	// A slow detector's stamps lag behind the scans'. One that lags by more is of a clock that has been set back.
	if stamp > k.now || k.now.Sub(stamp) > max(k.Patience, time.Second) {
		k.now = stamp
	}
	kept := 0
	for i := range k.tracks {
		o := &k.tracks[i]
		if o.dropped || !o.center.InRange() || !k.keptForScans(o, k.now) && !k.keptForLists(o) {
			continue
		}
		if kept != i {
			k.tracks[kept] = *o
		}
		kept++
	}
	k.tracks = k.tracks[:kept]
}

func (k *Tracker) keptForScans(o *object, now timing.Time) bool {
	// Someone who stands is known again by the very places of their legs, for this many seconds.
	const standing = 10.0
	memory := glimpse
	switch {
	case o.scans == 0:
		return false
	case o.id == k.focus.id:
		memory = (k.Patience + k.Search).Seconds()
	case o.walked:
		memory = longestCoast
	case o.missed >= misses || o.missed > 0 && !o.established():
		return false
	case o.established() && o.signs == 0:
		memory = longestCoast
	}
	if o.stands() && o.missed < misses && (o.walked || o.id == k.focus.id) {
		memory = max(memory, standing)
	}
	return now.Sub(o.scanned).Abs().Seconds() <= memory
}

func (k *Tracker) keptForLists(o *object) bool {
	const slowest = time.Second // that a detector's lists lag behind the scans
	now := k.lists.now
	if k.now.Sub(now) > slowest {
		now = k.now.Add(-slowest)
	}
	patience := k.Patience
	if o.id == k.focus.id {
		patience += k.Search
	}
	return o.lists > 0 && now.Sub(o.listed).Abs() <= patience && (k.credible(o) || !o.unlisted(now))
}
