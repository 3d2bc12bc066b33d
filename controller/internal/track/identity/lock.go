// Package identity says which track is the target. Where it cannot tell two apart it reports
// neither: a lost target is better than the wrong one.
package identity

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/timing"
)

// State is how the lock stands.
type State uint8

// The states.
const (
	// Open: nobody has been chosen.
	Open State = iota
	// Held: the target is in view.
	Held
	// Missing: it is hidden, or too near another to be told apart just now.
	Missing
	// Confused: it has met another so closely that either may be it.
	Confused
	// Lost: it has been missing for too long to be known again, except by its name.
	Lost
)

// A Lock stays with one of a tracker's tracks. The zero value is open.
type Lock struct {
	id track.ID
	// name is the target's, which outlasts its track.
	name string
}

// ID returns the target's track, or 0.
func (l *Lock) ID() track.ID { return l.id }

// State returns how the lock stands.
func (l *Lock) State(k *track.Tracker, now timing.Time) State {
	switch target, kept := k.Sighting(l.id, now); {
	case l.id == 0:
		return Open
	case !kept:
		return Lost
	case k.Confused():
		return Confused
	case target.Missing:
		return Missing
	}
	return Held
}

// Hold makes a track the target. With 0 the lock is open again.
func (l *Lock) Hold(k *track.Tracker, id track.ID) {
	*l = Lock{id: id}
	k.Focus(id)
}

// Name says what the lists call the target, if it was chosen without them.
func (l *Lock) Name(k *track.Tracker, name string) {
	if l.id != 0 && l.name == "" {
		l.name = name
		k.Name(l.id, name)
	}
}

// ObserveList hands the tracker a list, and returns the index of the target in it, if it is there beyond doubt, or -1.
// An open lock takes the entry of the lowest rank, unless that is +Inf.
func (l *Lock) ObserveList(k *track.Tracker, list track.List) (index int) {
	list.Wanted = l.name
	k.ObserveList(list)
	l.findByName(k, &list)
	if l.id == 0 {
		best, rank := track.ID(0), math.Inf(1)
		for i := range list.Entries {
			if e := &list.Entries[i]; e.Owner != 0 && e.Rank < rank {
				best, rank = e.Owner, e.Rank
			}
		}
		if best != 0 {
			l.Hold(k, best)
		}
	}
	for i := range list.Entries {
		if e := &list.Entries[i]; e.Owner == l.id && l.id != 0 {
			if e.Name != "" || !k.Fuse {
				l.name = e.Name
			}
			return i
		}
	}
	return -1
}

// findByName moves the lock to a track that has the target's name, if its own is missing.
func (l *Lock) findByName(k *track.Tracker, list *track.List) {
	if state := l.State(k, list.Stamp); l.name == "" || state == Held {
		return
	}
	for i := range list.Entries {
		if e := &list.Entries[i]; e.Name == l.name && e.Owner != 0 && e.Owner != l.id {
			l.id = e.Owner
			k.Focus(l.id)
			return
		}
	}
}

// FirstInFront returns the nearest person in front of the robot, or 0. A table's legs look like a person's,
// so it must be someone who has walked. But it waits a little for two legs that stand nearer, as they may be about to.
func FirstInFront(tracks []track.Track, robot geom.Pose) (id track.ID) {
	const (
		furthest, widest = 4.0, 0.4 // m: the distance, and a person's radius
		wait             = 5.0      // s
	)
	least, heading := furthest, geom.Heading(robot.Yaw)
	for i := range tracks {
		t := &tracks[i]
		offset := t.Center.Sub(robot.Position)
		if distance := offset.Norm(); distance < least && offset.Dot(heading) > 0 && t.Radius < widest && t.Age < 0.5 &&
			(t.Person || t.Moving || t.Legs == 2 && t.Watched < wait) {
			if id, least = 0, distance; t.Person {
				id = t.ID
			}
		}
	}
	return id
}
