package guard

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// This file turns what is seen into hazards. docs/safety.md states its assumptions in words.

const (
	// personRadius is half of a person's width.
	personRadius = 0.2 // m
	// bystanderBraking is how hard a passer-by may stop.
	bystanderBraking = 3.7 // m/s²
	// usualSpeedError is what the tracker states of a walker whom it knows well.
	usualSpeedError = 0.35 // m/s
	// trackDelay is how long a change of pace takes to show in a track's velocity.
	trackDelay = 0.1 // s
	// Whoever changes their velocity by more than a gait does may go on to change it by swerveGrowth times as much.
	gait, swerveGrowth = 0.22, 2.2 // m/s
	// sameWay is how long someone who walks briskly the robot's way needs to turn towards it.
	sameWay = 0.5 // s
	// Someone who has stood for between these times is less and less expected to step out.
	restless, settled = 3.0, 5.0 // s
	// longestAge bounds the growth of a hazard that is hidden. Beyond it, they only go on along their course.
	longestAge = 0.6 // s
	// staleSight is the age beyond which a sensor's last scan says nothing.
	staleSight = 1.0 // s
)

// Assumptions are the settings that say what people may do.
type Assumptions struct {
	PeopleSpeed, TargetBraking float64
	BlindCorners               bool
	// Distance is the one to keep from the target. At 0 the robot is meant to reach it, so it is no hazard.
	Distance float64
	// Beside says that the robot keeps a place in a formation, and Flies that it may keep one overhead.
	Beside, Flies bool
}

// Sightings is what is known of people.
type Sightings struct {
	// Target is nil if there is none. Hidden says that its samples have paused, and that a laser looks on.
	Target *world.Forecast
	Hidden bool
	Tracks []world.Track
}

// briskness is 0 where people keep their course, and 1 where they may do all that a brisk walker can.
func (a *Assumptions) briskness() float64 { return min(1, geom.Square(a.PeopleSpeed/world.Brisk)) }

// Foresee fills in the snapshot's hazards, and what goes with them.
func (a *Assumptions) Foresee(w *world.Snapshot, seen Sightings) {
	w.Hazards, w.HasTarget, w.SomeoneUnseen = w.Hazards[:0], false, a.PeopleSpeed >= world.Brisk
	var pace float64
	if seen.Target != nil {
		pace = seen.Target.Pace
	}
	legs := slices.ContainsFunc(seen.Tracks, func(t world.Track) bool { return t.Followed && t.Age < 2*scanAge(w) })
	w.AmongPeople, w.Turnaround = a.PeopleSpeed > 0, a.turnaround(pace, legs)
	if seen.Target != nil && a.Distance > 0 {
		w.Hazards, w.HasTarget = append(w.Hazards, a.target(w, seen.Target, seen.Hidden, legs)), true
	}
	for i := range seen.Tracks {
		t := &seen.Tracks[i]
		if a.Heeds(t) {
			w.Hazards = append(w.Hazards, a.track(w, t, pace))
		}
		// Where others walk about, one may be where no sensor looks.
		w.SomeoneUnseen = w.SomeoneUnseen || w.AmongPeople && t.Moving && !t.Followed
	}
	w.View = 0
	for i := range w.Sights {
		if sight := &w.Sights[i]; sightAge(w, sight) < staleSight {
			w.View |= sight.View
			a.addCorners(w, sight)
		}
	}
}

// Heeds reports whether a track counts as someone. A single leg that has never moved is a post.
func (a *Assumptions) Heeds(t *world.Track) bool {
	return t.Moving || t.Followed || a.PeopleSpeed > 0 && (t.Person || t.Legs > 1 || t.StillFor < restless)
}

func sightAge(w *world.Snapshot, sight *scan.Sight) float64 {
	return w.Now.Add(timing.Seconds(w.Robot.Latency)).Sub(sight.Time).Seconds()
}

// track returns someone whom the laser shows.
func (a *Assumptions) track(w *world.Snapshot, t *world.Track, pace float64) world.Hazard {
	h := world.Hazard{Cause: world.Bystander, Disc: t.Disc, Age: min(t.Age, longestAge), UsualAge: scanAge(w), Tolerated: world.Creep}
	h.Center = h.Center.Along(h.Velocity, t.Age-h.Age)
	switch {
	case t.Followed && a.Distance > 0:
		a.follow(w, &h, t.Velocity, pace)
	case a.PeopleSpeed > 0:
		// A velocity that is not yet known may be any walker's.
		h.Stray = max(a.PeopleSpeed, world.Brisk*geom.Ramp(t.SpeedError, usualSpeedError, world.Brisk/2))
		h.Unsteady = max(0, min(swerveGrowth*(t.Swerve-gait), max(world.Brisk-h.Stray, gait)))
		h.Stray += h.Unsteady
		h.StrayDelay = sameWay * geom.Ramp(h.Velocity.Dot(w.Robot.Course()), 0, world.Brisk)
		h.Braking, h.DetectionDelay, h.Persistence = bystanderBraking, trackDelay, 1-a.briskness()
		// Someone who comes towards the robot is further from it if they stop, and has to brake and set off again first.
		toward, _ := w.Robot.Position.Sub(h.Center).Split()
		h.BackDelay = 2 * h.Persistence * max(0, h.Velocity.Dot(toward)) / bystanderBraking
		h.Tolerated += float64((world.Crawl - world.Creep) * geom.Ramp(t.StillFor, restless, settled))
	}
	return h
}

// addCorners adds someone who may step out from behind each corner ahead, and cross the robot's course.
func (a *Assumptions) addCorners(w *world.Snapshot, sight *scan.Sight) {
	// Someone who comes into view takes so long to be told from noise.
	const confirming = 0.1 // s
	// They cross at a right angle, give or take this share of people_speed.
	const askew = 1.0 / 3
	if !a.BlindCorners {
		return
	}
	course := w.Robot.Course()
	for _, corner := range sight.Corners {
		ray, _ := corner.At.Sub(sight.Origin).Split()
		aside := corner.At.Sub(w.Robot.Position).Unturn(course)
		// Behind an edge that faces away from the course, the obstacle itself is in their way.
		if aside.X < 0 || corner.Open.Dot(course) < 0 {
			continue
		}
		across := course.Left().Scale(-math.Copysign(world.Brisk, aside.Y))
		w.Hazards = append(w.Hazards, world.Hazard{
			Cause: world.BlindCorner, Disc: geom.Disc{Center: corner.At.Along(ray, personRadius), Velocity: across, Radius: personRadius},
			Age: sightAge(w, sight) + confirming, UsualAge: scanAge(w) + confirming, Braking: bystanderBraking, Stray: askew * a.PeopleSpeed, Tolerated: world.Crawl,
		})
	}
}

// scanAge returns how old the newest scan gets before the next one comes.
func scanAge(w *world.Snapshot) float64 {
	age := longestAge
	for i := range w.Sights {
		age = min(age, w.Sights[i].Period+w.ScanDelay+w.Robot.Latency)
	}
	return age
}
