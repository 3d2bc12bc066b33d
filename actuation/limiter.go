package actuation

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Point is a position and its velocity.
type Point struct {
	Position, Velocity r3.Vec
}

// Leash keeps a waypoint from running away from a robot that is stuck or slow.
type Leash struct {
	Robot Point
	// Length is off at 0.
	Length float64
}

// A Limiter moves a waypoint. It keeps no state, so any field may change between steps.
type Limiter struct {
	Limits Limits
	Zones  Zones
	Leash  Leash
	// Settle is the time constant of the last centimetres of an approach. Half of the
	// longest tick period is the quickest that never overshoots.
	Settle float64
}

// brakingShare of the acceleration is planned with. The rest steers.
const brakingShare = 0.85

// Pursue moves the waypoint on by dt, towards a goal that is given for the end of
// that time. It matches the goal's velocity as it arrives, so it neither trails a
// moving goal nor overshoots a standing one. It reports whether the speed limit bound.
//
// With no limit on acceleration and no zone or leash in the way, this is the
// straight step to the goal, shortened to Speed·dt.
func (l *Limiter) Pursue(from, goal Point, dt float64) (next Point, speedLimited bool) {
	if dt <= 0 {
		return from, false
	}
	goal.Velocity = shorten(goal.Velocity, l.Limits.Speed)
	reachable, enclosed := l.Zones.reachable(from.Position, goal)
	if enclosed {
		// The only way out leads through other keep-outs.
		free := *l
		free.Zones.KeepOuts = nil
		return free.Pursue(from, reachable, dt)
	}
	goal = reachable
	reaction := dt
	if l.Limits.Acceleration > 0 {
		reaction = max(l.Settle, dt/2) + float64(dt/2)
	}
	closing := l.closingVelocity(from, goal, dt, reaction)
	wanted, speedLimited := l.restrain(from.Position, goal.Position, closing, reaction)

	if l.Limits.Acceleration == 0 {
		if wanted == closing {
			return goal, false
		}
		return Point{along(from.Position, wanted, dt), wanted}, speedLimited
	}
	next.Velocity = l.Limits.accelerate(from.Velocity, wanted, dt)
	next.Position = along(from.Position, vec3.Add(from.Velocity, next.Velocity), dt/2)
	if !l.canStop(from.Position, next) {
		return l.Brake(from, dt), false
	}
	return next, speedLimited
}

// Brake slows the waypoint for dt, in a straight line and as hard as it may.
func (l *Limiter) Brake(from Point, dt float64) Point {
	if l.Limits.Acceleration == 0 {
		return Point{Position: from.Position}
	}
	dt = max(dt, 0)
	velocity := l.Limits.accelerate(from.Velocity, r3.Vec{}, dt)
	moving := min(dt, norm(from.Velocity)/l.Limits.Acceleration)
	return Point{along(from.Position, vec3.Add(from.Velocity, velocity), moving/2), velocity}
}

// closingVelocity is the velocity at the end of the step from which braking,
// relative to the goal, ends on it.
func (l *Limiter) closingVelocity(from, goal Point, dt, reaction float64) r3.Vec {
	gap := vec3.Sub(goal.Position, from.Position)
	if l.Limits.Acceleration == 0 {
		return vec3.Scale(1/dt, gap)
	}
	direction, distance := split(along(gap, vec3.Add(from.Velocity, goal.Velocity), -dt/2))
	return along(goal.Velocity, direction, l.Limits.gentler(brakingShare).Approach(distance, reaction))
}

// restrain bends a velocity round the keep-outs, and slows it for the speed limit,
// the leash and whatever zone lies ahead.
func (l *Limiter) restrain(position, goal, velocity r3.Vec, reaction float64) (restrained r3.Vec, speedLimited bool) {
	direction, wanted := split(velocity)
	speed := min(wanted, l.Limits.Speed)
	tangent, bend, detoured := l.Zones.detour(position, goal)
	if detoured {
		direction, speed = tangent, min(speed, bend.speed(l.Limits))
	}
	planned := l.Limits.gentler(brakingShare)
	speed = min(speed, planned.Approach(l.Zones.room(position, direction), reaction))
	speed = min(speed, l.Leash.speed(position, direction, planned, reaction))
	if speed == wanted && !detoured {
		return velocity, false
	}
	return vec3.Scale(speed, direction), speed == l.Limits.Speed
}

// CanStop reports whether braking from there stays clear of the zones.
func (l *Limiter) CanStop(from Point) bool { return l.canStop(from.Position, from) }

// canStop reports whether the step to next, and braking from there, stay clear of the zones.
func (l *Limiter) canStop(from r3.Vec, next Point) bool {
	if l.Zones.empty() {
		return true
	}
	direction, length := split(vec3.Sub(next.Position, from))
	heading, speed := split(next.Velocity)
	return l.Zones.room(from, direction) >= length &&
		l.Zones.room(next.Position, heading) >= l.Limits.brakingDistance(speed)
}

// speed is the fastest that a waypoint may move in that direction.
func (l Leash) speed(position, direction r3.Vec, limits Limits, reaction float64) float64 {
	// A leash that is overstretched is taken in over this many seconds.
	const recovery = 0.5
	if l.Length == 0 {
		return limits.Speed
	}
	// The leash is taut where the ray leaves its sphere.
	offset := vec3.Sub(position, l.Robot.Position)
	slack := l.Length - norm(offset)
	if _, leaves, meets := intersect(offset, direction, l.Length); meets && leaves > 0 {
		slack = leaves
	} else if vec3.Dot(offset, direction) < 0 {
		return limits.Speed
	}
	return max(0, vec3.Dot(l.Robot.Velocity, direction)+limits.Approach(slack, reaction)+min(slack, 0)/recovery)
}
