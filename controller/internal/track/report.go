package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// legLike is the likeness from which something that has never moved may be a person.
const legLike = 0.45

// Track is something that moves, or may be a person.
type Track struct {
	// Disc is the body as of the last sighting, which was Age seconds ago.
	geom.Disc
	Age float64
	// SpeedError is one standard deviation of the velocity, in m/s.
	SpeedError float64
	// Swerve is by how much the velocity differs from that of a moment ago, in m/s.
	Swerve float64
	// StillFor is how many seconds ago it was last seen to move, and +Inf if it never was.
	StillFor float64
	// Moving says that it is a confirmed mover, whose hits are kept out of the grid.
	Moving bool
	// Followed says that it is the target, as the laser sees it.
	Followed bool

	ID ID
	// Height is 0 unless lists give it.
	Height float64
	// Person says that it is more than a likeness of legs: it has taken a step, or a detector has confirmed it.
	Person bool
	// Legs is how many it last showed, and Watched for how many seconds it has been tracked.
	Legs    int
	Watched float64
}

// mayBePerson reports whether scans show something that moves, or that looks like legs.
func (o *object) mayBePerson() bool {
	const lately = 0.4 // s
	return o.walked || o.likeness >= legLike || o.signs > 0 && o.scanned.Sub(o.moved).Seconds() < lately
}

// present reports whether scans show it, or it is hidden and still believed in.
func (o *object) present(now timing.Time) bool {
	return o.scans > 0 && o.missed < misses && !o.dropped && now.Sub(o.time).Seconds() <= longestCoast
}

// obstacle is the radius that a plan keeps clear of.
func (o *object) obstacle() float64 {
	const swinging = 0.25 // m: a walker's arms and feet reach out
	return max(o.radius(), swinging)
}

func (k *Tracker) report(o *object, now timing.Time) Track {
	const step = 0.35 // m: what shows of furniture may shift by less
	t := Track{
		Disc: geom.Disc{Center: o.center, Velocity: o.velocity, Radius: o.radius()}, Age: now.Sub(o.time).Seconds(),
		SpeedError: math.Sqrt(o.spread.Velocity), Swerve: o.velocity.Distance(o.usual), StillFor: math.Inf(1), Moving: o.moves(),
		ID: o.id, Height: o.height, Person: o.furthest > step || o.lists >= confirming, Legs: o.legCount, Watched: now.Sub(o.born).Seconds(),
	}
	switch {
	case o.walked || o.signs > 0:
		t.StillFor = max(0, now.Sub(o.moved).Seconds())
	case o.scans == 0:
		t.StillFor = max(0, t.Age) // Lists do not tell.
	}
	if o.scans > 1 && o.signs == 0 && (o.stands() || !o.established()) {
		// What is left of its velocity is noise.
		t.Velocity, t.SpeedError, t.Swerve = geom.Vec{}, min(t.SpeedError, slowest), 0
	}
	return t
}

// Tracks appends whatever moves or may be a person, of what scans show and of what is fused with them.
// minHits is how many hits are more than speckle.
func (k *Tracker) Tracks(dst []Track, now timing.Time, minHits int, followed ID) []Track {
	for i := range k.tracks {
		o := &k.tracks[i]
		scanned := o.present(now) && (o.id == followed || o.hits >= minHits && (o.mayBePerson() || o.lists >= confirming))
		if scanned || k.Fuse && o.scans == 0 && k.inLists(o, now) {
			dst = append(dst, k.report(o, now))
			dst[len(dst)-1].Followed = o.id == followed
		}
	}
	return dst
}

// Listed appends what only lists show, and [Tracker.Tracks] leaves out.
func (k *Tracker) Listed(dst []Track, now timing.Time) []Track {
	for i := range k.tracks {
		if o := &k.tracks[i]; !k.Fuse && k.inLists(o, now) {
			dst = append(dst, k.report(o, now))
		}
	}
	return dst
}

func (k *Tracker) inLists(o *object, now timing.Time) bool {
	return o.lists > 0 && !o.dropped && k.credible(o) && !o.unlisted(now) && now.Sub(o.listed).Seconds() <= longestCoast
}

// Nearest returns the track that is nearest to a point and within a distance of it, or 0. What may be a person
// comes first. With listed it looks among those that lists show, and else among those that scans do.
func (k *Tracker) Nearest(p geom.Vec, within float64, listed bool, now timing.Time) (id ID) {
	const unlike = 0.2 // m by which anything else counts as further
	for i := range k.tracks {
		o := &k.tracks[i]
		if o.dropped || o.missing(now) || listed && o.lists == 0 || !listed && o.scans < 2 && (!k.Fuse || o.lists == 0) {
			continue
		}
		distance := o.center.Distance(p)
		if o.scans > 0 && now.Sub(o.began).Seconds() < glimpse*2 { // They may have walked on since they were pointed at.
			distance = min(distance, o.start.Distance(p))
		}
		if o.lists == 0 && !o.mayBePerson() {
			distance += unlike
		}
		if distance < within {
			id, within = o.id, distance
		}
	}
	return id
}

// Sighting is a track as it was last seen. Its center is not smoothed if it was measured well, so that a stop shows at once.
type Sighting struct {
	geom.Disc
	Time timing.Time
	// Missing says that no sensor has shown it for longer than a flicker.
	Missing bool
}

// Sighting returns a track, if it is still kept.
func (k *Tracker) Sighting(id ID, now timing.Time) (s Sighting, kept bool) {
	o := k.find(id)
	if o == nil {
		return s, false
	}
	return Sighting{geom.Disc{Center: o.center.Add(o.lag), Velocity: o.velocity, Radius: o.radius()}, o.time, o.missing(now)}, true
}

// Movers appends what is known to move, but for one track, as it will be at that time.
func (k *Tracker) Movers(dst []geom.Disc, at timing.Time, but ID) []geom.Disc {
	for i := range k.tracks {
		o := &k.tracks[i]
		unseen := at.Sub(o.time).Seconds()
		// One that has all but stopped is on the map.
		if o.confirmed && o.id != but && o.missed < misses && !o.dropped && unseen < longestCoast+glimpse && (o.moves() || unseen < 2*glimpse) {
			dst = append(dst, geom.Disc{Center: o.center.Along(o.velocity, geom.Clamp(unseen, longestCoast)), Velocity: o.velocity, Radius: o.obstacle()})
		}
	}
	return dst
}

// Moves reports whether a track is a confirmed mover.
func (k *Tracker) Moves(id ID) bool {
	o := k.find(id)
	return o != nil && o.moves()
}

// Rims appends the outlines of the round movers that the last frame showed.
func (k *Tracker) Rims(dst []geom.Disc, now timing.Time) []geom.Disc {
	for i := range k.tracks {
		if o := &k.tracks[i]; o.round() && o.moves() && now.Sub(o.scanned).Seconds() < glimpse {
			dst = append(dst, geom.Disc{Center: o.at(now).center, Radius: o.rim})
		}
	}
	return dst
}
