package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// progress is a reference point that moves along a route, and only ever forward.
type progress struct {
	// given is the last path as it came, to know it when it is sent again.
	given     []PathPoint
	placement placement
	flat      bool

	route     *route // nil unless running
	timetable *timetable
	pace      pace
	profile   []float64

	// joined is false until distance has been chosen. underway says that the follower
	// was on another route, or on this one before the clock jumped.
	joined, underway bool
	distance, speed  float64
	// goal is what became of the reference, through cost and zones, at the last tick.
	goal    r3.Vec
	arrived bool
}

// placement takes a path's coordinates to the fixed frame. The zero value changes nothing.
type placement struct {
	rotation    r3.Rotation
	translation r3.Vec
}

func (p placement) turn(v r3.Vec) r3.Vec {
	if p.rotation == (r3.Rotation{}) {
		return v
	}
	return p.rotation.Rotate(v)
}

func (p placement) apply(point r3.Vec) r3.Vec { return r3.Add(p.turn(point), p.translation) }

func (p placement) turnBack(v r3.Vec) r3.Vec {
	p.rotation.Real = -p.rotation.Real
	return p.turn(v)
}

func (p *progress) running() bool { return p.route != nil }

func (p *progress) clear() { *p = progress{placement: p.placement, flat: p.flat} }

// rejoin finds the route anew at the next tick.
func (p *progress) rejoin() { p.given, p.joined, p.underway = nil, false, true }

func (p *progress) configure(config *Config, limits actuation.Limits) {
	if p.flat = config.Dims == 2; p.running() {
		p.pace = newPace(config, limits, p.timetable != nil)
		p.profile = p.pace.profile(p.route)
	}
}

// at returns the route's point and tangent in the fixed frame.
func (p *progress) at(distance float64) (position, tangent r3.Vec) {
	position, tangent = p.route.at(distance)
	position, tangent = p.placement.apply(position), p.placement.turn(tangent)
	if p.flat {
		position.Z, tangent.Z = 0, 0
	}
	return position, tangent
}

// beginning returns the route's first point, and the height that the path has there.
func (p *progress) beginning() (position r3.Vec, height float64) {
	position, _ = p.at(0)
	if len(p.given) > 0 {
		height = p.placement.apply(p.given[0].Position).Z
	}
	return position, height
}

// join takes the route up where the waypoint is, at the speed that it has along it.
func (p *progress) join(waypoint actuation.Point) {
	position := p.placement.turnBack(r3.Sub(waypoint.Position, p.placement.translation))
	if p.flat {
		position.Z = 0
	}
	p.distance = p.route.join(position, p.placement.turnBack(waypoint.Velocity), p.underway)
	goal, tangent := p.at(p.distance)
	p.goal, p.speed, p.joined = goal, max(0, r3.Dot(tangent, waypoint.Velocity)), true
}

// advance moves the reference on by dt, to where it is due, but no further ahead of
// the follower than the leash is long. It slows that much early for a follower that
// takes settle seconds to obey.
func (p *progress) advance(due timing.Time, dt, settle float64, follower actuation.Leash) actuation.Point {
	// The last stop would tail off for ever, so it ends at this speed, in m/s.
	const creep = 0.01
	limits, remaining := p.pace.limits, p.route.length()-p.distance
	allowed := p.waitFor(follower, dt)
	if t := p.timetable; t != nil {
		if t.floating {
			t.origin = due.Add(-timing.Seconds(lookUp(t.distances, t.seconds, p.distance)))
			t.floating = allowed <= 0
		}
		allowed = min(allowed, t.speed(due, p.distance, p.speed, max(dt, settle), limits))
	}
	for _, ahead := range [...]float64{dt, dt + settle} {
		allowed = min(allowed, math.Sqrt(lookUp(p.route.arc, p.profile, p.distance+p.speed*ahead)))
	}
	allowed = min(allowed, max(creep, limits.Approach(remaining-p.speed*dt/2, settle+dt/2)))

	// Braking may take what accelerating leaves for feedback.
	speed := max(0, p.speed-1.5*limits.Acceleration*dt, min(allowed, p.speed+limits.Acceleration*dt))
	p.distance, p.speed = p.distance+(p.speed+speed)*dt/2, speed
	if p.distance >= p.route.length() {
		p.distance, p.speed = p.route.length(), 0
	}
	position, tangent := p.at(p.distance)
	return actuation.Point{Position: position, Velocity: r3.Scale(p.speed, tangent)}
}

// waitFor returns the speed that does not leave the follower behind. Being a little
// beside the route is not being behind, or every new plan would cause a halt.
func (p *progress) waitFor(follower actuation.Leash, dt float64) float64 {
	const recovery = 0.3 // s
	_, tangent := p.at(p.distance)
	gap := r3.Sub(p.goal, follower.Robot.Position)
	slack := follower.Length - max(r3.Dot(gap, tangent), norm(gap)-strayed)
	own := max(0, r3.Dot(follower.Robot.Velocity, tangent))
	return own + p.pace.limits.Approach(slack, recovery+dt) + min(slack, 0)/recovery
}
