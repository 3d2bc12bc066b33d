package path

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// reference is a point that moves along the route for a waypoint to follow, and only ever forward.
type reference struct {
	pace    pace
	profile []float64 // nil until it is needed
	speed   float64
	// goal is where the cost and the zones moved it at the last tick.
	goal r3.Vec
}

// Deflect takes the point to which the cost and the zones moved the reference. The follower's lag is measured from it.
func (p *Path) Deflect(goal r3.Vec) { p.reference.goal = goal }

// Halt stops the reference at once.
func (p *Path) Halt() { p.reference.speed = 0 }

// Ready does the work on a new path or new settings that Advance would otherwise do.
func (p *Path) Ready() {
	if r := &p.reference; p.Running() && r.profile == nil {
		r.pace = newPace(&p.settings, p.timed)
		r.profile = r.pace.profile(p.route)
	}
}

// Advance moves the reference on by dt, to where it is due, but no further ahead of the
// follower than the leash is long. It takes the route up where the waypoint is, and its
// last centimetres have the time constant settle.
func (p *Path) Advance(due timing.Time, dt, settle float64, waypoint actuation.Point, follower actuation.Leash) actuation.Point {
	// The last stop would tail off for ever, so it ends at this speed, in m/s.
	const creep = 0.01
	r := &p.reference
	if p.Ready(); !p.joined {
		p.join(waypoint)
		goal, tangent := p.at(p.distance)
		r.goal, r.speed = goal, max(0, vec3.Dot(tangent, waypoint.Velocity))
	}
	p.catchUp(follower)
	limits, remaining := r.pace.limits, p.Left()
	allowed := p.waitFor(follower, dt)
	if t := p.schedule; t != nil {
		if t.floating {
			t.begin(due, p.distance)
			t.floating = allowed <= 0
		}
		allowed = min(allowed, t.speed(due, p.distance, r.speed, max(dt, settle), limits))
	}
	for _, ahead := range [...]float64{dt, dt + settle} {
		allowed = min(allowed, math.Sqrt(lookUp(p.route.arc, r.profile, p.distance+float64(r.speed*ahead))))
	}
	allowed = min(allowed, max(creep, limits.Approach(remaining-float64(r.speed*dt/2), settle+float64(dt/2))))

	// Braking may take what accelerating leaves for feedback.
	speed := max(0, r.speed-float64(1.5*limits.Acceleration*dt), min(allowed, r.speed+float64(limits.Acceleration*dt)))
	p.distance, r.speed = p.distance+float64((r.speed+speed)*dt/2), speed
	if p.distance >= p.route.length() {
		p.distance, r.speed = p.route.length(), 0
	}
	position, tangent := p.at(p.distance)
	return actuation.Point{Position: position, Velocity: vec3.Scale(r.speed, tangent)}
}

// catchUp moves the reference on to a follower that someone has taken ahead along the route.
func (p *Path) catchUp(follower actuation.Leash) {
	if geom.Apart(follower.Robot.Position, p.reference.goal) <= max(follower.Length, Near) {
		return
	}
	position := p.local(follower.Robot.Position)
	from, _ := locate(p.route.arc, p.distance)
	if i := p.route.descend(position, from, from, len(p.route.nodes)-1); i > from+1 && geom.Apart(p.route.nodes[i], position) <= Near {
		p.distance = p.route.arc[i]
		p.reference.goal, _ = p.at(p.distance)
	}
}

// waitFor returns the speed that does not leave the follower behind. Being a little
// beside the route is not being behind, or every new plan would cause a halt.
func (p *Path) waitFor(follower actuation.Leash, dt float64) float64 {
	const recovery = 0.3 // s
	_, tangent := p.at(p.distance)
	gap := vec3.Sub(p.reference.goal, follower.Robot.Position)
	slack := follower.Length - max(vec3.Dot(gap, tangent), geom.Length(gap)-Near)
	own := max(0, vec3.Dot(follower.Robot.Velocity, tangent))
	return own + p.reference.pace.limits.Approach(slack, recovery+dt) + min(slack, 0)/recovery
}
