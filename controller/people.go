package controller

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/identity"
	"github.com/wayahead-robotics/wayahead/timing"
)

// This file chooses the target among the tracks, and shows them.

// The choices of target_from.
const (
	fromTopic = "topic"
	fromScan  = "scan"
	fromBoth  = "both"
)

// pointingError is how far from a point, in metres, the person may be who is meant by it.
const pointingError = 1.0

// followsTrack reports whether the target is one of the tracks that scans feed.
func (c *Config) followsTrack() bool { return c.TargetFrom == fromScan || c.TargetFrom == fromBoth }

// Person is someone who is tracked, in the fixed frame.
type Person struct {
	// ID stays the same for as long as they are tracked.
	ID                 int
	Position, Velocity r3.Vec
	// Followed says that this is the target.
	Followed bool
}

// people is the state of choosing the target.
type people struct {
	lock identity.Lock
	// begun says that there has been a first choice, which is the one that target_near makes.
	begun     bool
	firstScan timing.Time
	// index is the target's in the last list, or -1. found is when a list or a scan last had it,
	// and fed the time of the last sighting that was made a sample.
	index      int
	found, fed timing.Time

	entries []track.Entry
	tracks  []track.Track
	sample  [1]Detection
}

func (c *Controller) awaitsPlace() bool { return len(c.config.TargetNear) > 0 && !c.people.begun }

// hold makes a track the target, in place of any other. With 0, one is chosen anew.
func (c *Controller) hold(id track.ID) {
	p := &c.people
	c.target.Forget()
	p.lock.Hold(&c.perception.tracker, id)
	p.index, p.found, p.fed, p.begun = -1, c.clock.now, 0, p.begun || id != 0
	c.target.confused = false
}

// Select makes the person who is nearest to a point the target. It reports false, and changes
// nothing, if nobody is tracked within a metre of it. With target_from set to topic, it chooses
// among the entries of lists.
func (c *Controller) Select(point r3.Vec) bool {
	id := c.perception.tracker.Nearest(geom.Flat(point), pointingError, !c.config.followsTrack(), c.clock.now)
	if id == 0 {
		return false
	}
	c.hold(id)
	if c.clock.news = true; c.config.followsTrack() {
		c.followTrack()
	}
	return true
}

// chooseFromScan makes the first choice, if a scan allows it.
func (c *Controller) chooseFromScan(robot geom.Pose) {
	p, seen, id := &c.people, &c.perception, track.ID(0)
	switch {
	case p.lock.ID() != 0:
	case c.awaitsPlace():
		// Whoever is meant may be hidden for a moment, so someone who is further off must wait.
		const at, widening = 0.45, 0.7 // m, m/s
		if p.firstScan == 0 {
			p.firstScan = seen.frame.Time
		}
		within := min(pointingError, at+float64(widening*seen.frame.Time.Sub(p.firstScan).Seconds()))
		id = seen.tracker.Nearest(geom.Flat(geom.Vector(c.config.TargetNear)), within, false, seen.frame.Time)
	case c.config.TargetFrom == fromScan && (c.robot.known || seen.steady()):
		p.tracks = seen.tracks(slices.Grow(p.tracks[:0], track.MaxTracks), seen.frame.Time)
		id = identity.FirstInFront(p.tracks, robot)
	}
	if id != 0 {
		c.hold(id)
	}
}

// followTrack hands the target's track on as a sample, if it has been seen anew and is beyond doubt.
func (c *Controller) followTrack() {
	p, tracker, now := &c.people, &c.perception.tracker, c.clock.now
	confused := tracker.Confused()
	c.target.confused, c.clock.news = confused, c.clock.news || confused != c.target.confused
	seen, kept := tracker.Sighting(p.lock.ID(), now)
	if !kept || confused || seen.Time <= p.fed {
		return
	}
	p.fed, p.found = seen.Time, now
	c.accept(Sample{Stamp: seen.Time, Received: now, Position: seen.Center.At(c.robot.height), Velocity: seen.Velocity.At(0), HasVelocity: true})
}

func (c *Controller) identity() Identity {
	p, tracker := &c.people, &c.perception.tracker
	switch state := p.lock.State(tracker, tracker.Time()); {
	case state == identity.Open:
		return NobodyChosen
	case state == identity.Lost || c.clock.now.Sub(p.found) > tracker.Patience+tracker.Search && state != identity.Confused:
		return Gone
	case state == identity.Confused:
		return Confused
	case state == identity.Missing:
		return Uncertain
	}
	return Identified
}

// People appends everyone who is tracked, as of the last call: whoever scans have shown to walk,
// whatever the lists keep showing, and the target.
func (c *Controller) People(dst []Person) []Person {
	// A list's entry and legs that are this near each other, in metres, are one person.
	const same = 0.5
	p, seen, now := &c.people, &c.perception, c.clock.now
	p.tracks = seen.tracker.Listed(slices.Grow(p.tracks[:0], track.MaxTracks), now)
	listed := len(p.tracks)
	p.tracks = seen.tracks(p.tracks, now)
	for i := range p.tracks {
		t := &p.tracks[i]
		t.Center = t.Center.Along(t.Velocity, max(0, t.Age))
		followed := (t.Followed || t.ID == p.lock.ID()) && !c.target.confused
		doubled := i >= listed && slices.ContainsFunc(p.tracks[:listed], func(other track.Track) bool {
			return other.Center.Distance(t.Center) < same || t.Followed && other.ID == p.lock.ID()
		})
		if (t.Person || followed) && !doubled {
			dst = append(dst, Person{ID: int(t.ID), Position: t.Center.At(t.Height + c.waypoint.Height()), Velocity: t.Velocity.At(0), Followed: followed})
		}
	}
	return dst
}
