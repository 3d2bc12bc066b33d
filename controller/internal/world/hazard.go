package world

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// The speeds at which the guard lets the robot meet the unforeseen, in m/s.
const (
	// Creep is too slow to do harm. It stays allowed, so that the robot never freezes.
	Creep = 0.035
	// Crawl is slow enough to be stepped round. It is under the 0.3 m/s that the manual promises, as a base may overshoot.
	Crawl = 0.27
)

// Brisk is the speed of a brisk walk, in m/s.
const Brisk = 1.5

const (
	// swerve is for how many seconds even a walker strays at the full speed.
	swerve = 0.5
	// gathering is after how many seconds someone who strays has doubled their speed, up to a brisk walk.
	gathering = 1.2
)

// Cause is what the guard may brake for.
type Cause uint8

// The causes.
const (
	NoCause Cause = iota
	Obstacle
	Zone
	// Followed is the target, and Bystander anyone or anything else that moves or may move.
	Followed
	Bystander
	BlindCorner
	UnknownSpace
)

// A Hazard is someone whom the robot must be able to stop for, with all that they may do meanwhile.
// They may go on, brake to a stop, or do anything between. On top of that they may stray in any direction.
type Hazard struct {
	Cause Cause
	// Disc is their body when it was last seen, Age seconds before the snapshot's moment.
	geom.Disc
	Age float64
	// UsualAge is how old a sighting gets before the next one comes. The plan allows for that, so that its speed does not pulse.
	UsualAge float64
	// Braking is how hard they may stop, in m/s². At 0 they keep their velocity.
	// They may have begun DetectionDelay seconds before they were seen, as a stop takes time to show.
	Braking, DetectionDelay float64
	// Stray is the speed of their unforeseen motion, which begins StrayDelay seconds after they were seen.
	Stray, StrayDelay float64
	// BackDelay is how much later than that someone who brakes begins to stray, in seconds.
	BackDelay float64
	// Unsteady is the part of Stray that is due to a change of course, and will pass.
	Unsteady float64
	// Persistence is the share of that which someone who keeps their speed does not have, after a first swerve.
	Persistence float64
	// Tolerated is the speed at which the robot may be closing on them, should they meet.
	Tolerated float64
}

// A Region is where a hazard's centre may be: two discs and all between them.
type Region struct {
	// Back is where they are if they brake, and Front where they are if they go on.
	Back, Front geom.Vec
	// Radius is that about Back. That about Front is less by Taper.
	Radius, Taper float64
}

// Reachable returns where the hazard may be that many seconds after the snapshot's moment.
func (h *Hazard) Reachable(seconds float64) Region {
	seconds += h.Age
	r := Region{Front: h.Center.Along(h.Velocity, seconds)}
	straying := max(0, seconds-h.StrayDelay)
	ahead := h.strayed(straying) - float64(h.Persistence*max(0, h.strayed(straying)-float64(h.Stray*swerve)))
	if r.Back = r.Front; h.Braking > 0 {
		course, speed := h.Velocity.Split()
		braked := min(seconds+h.DetectionDelay, speed/h.Braking)
		r.Back = h.Center.Along(course, float64(braked*(speed-float64(h.Braking*braked/2)))-float64(speed*h.DetectionDelay))
		straying = max(0, straying-h.BackDelay)
	}
	r.Radius = max(ahead, h.strayed(straying))
	r.Taper = r.Radius - ahead
	return r
}

// strayed returns how far they get in that many seconds of straying.
func (h *Hazard) strayed(seconds float64) float64 {
	return float64(h.Stray*seconds) + float64(max(0, min(h.Stray, Brisk-h.Stray))*max(0, seconds-gathering))
}

// Nearest returns the disc of the region whose edge is nearest to p.
func (r *Region) Nearest(p geom.Vec) (center geom.Vec, radius float64) {
	axis, length := r.Front.Sub(r.Back).Split()
	taper := r.Taper
	if length <= taper {
		return r.Back, r.Radius
	}
	local := p.Sub(r.Back).Unturn(axis)
	share := geom.Ramp(local.X-math.Abs(local.Y)*taper/math.Sqrt(float64(length*length)-float64(taper*taper)), 0, length)
	return r.Back.Mix(r.Front, share), r.Radius - float64(share*taper)
}

// InWake reports whether a hazard is right behind a robot that drives from there along a unit course.
// They cannot get in front of it without first stepping aside, and braking would only make them run into it.
func (h *Hazard) InWake(position, course geom.Vec, footprint *geom.Footprint) bool {
	local := h.Center.Along(h.Velocity, h.Age).Sub(position).Unturn(course)
	return local.X < 0 && math.Abs(local.Y) < footprint.Inner+float64(h.Radius/2)
}
