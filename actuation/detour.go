package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// bend is a curve of some radius that begins some distance ahead.
type bend struct {
	radius, distance float64
}

// speed is the fastest from which one can still slow down for the bend.
func (b bend) speed(limits Limits) float64 {
	if limits.Acceleration == 0 {
		return limits.Speed
	}
	// A robot behind the waypoint swings wide unless it has acceleration to spare.
	const share = 0.5
	return math.Sqrt(share * limits.Acceleration * (b.radius + 2*b.distance))
}

// detour returns the direction that passes the first keep-out between from and to,
// if there is one.
func (z *Zones) detour(from, to r3.Vec) (direction r3.Vec, ahead bend, detoured bool) {
	circle, blocked := z.firstBetween(from, to)
	if !blocked {
		return r3.Vec{}, bend{}, false
	}
	inward, distance := split(vec3.Scale(-1, circle.offset(from)))
	radius := circle.Radius + z.Clearance
	// From within the clearance there is no tangent, so edge back out.
	angle := math.Pi/2 + float64((radius-distance)/z.Clearance/2)
	if distance > radius {
		angle = portable.Asin(radius / distance)
	}
	direction = rotate(inward, z.side(circle, from, to)*angle)
	return direction, bend{radius, math.Sqrt(max(0, float64(distance*distance)-float64(radius*radius)))}, true
}

func (z *Zones) firstBetween(from, to r3.Vec) (first Circle, blocked bool) {
	line, nearest := flat(vec3.Sub(to, from)), 1.0
	for _, circle := range z.KeepOuts {
		offset := circle.offset(from)
		if vec3.Dot(offset, line) >= 0 || vec3.Dot(circle.offset(to), line) <= 0 || norm(offset) < circle.Radius {
			continue
		}
		if enters, _, meets := intersect(offset, line, circle.Radius+float64(z.Clearance/2)); meets && enters < nearest {
			first, blocked, nearest = circle, true, enters
		}
	}
	return first, blocked
}

// side is +1 to pass with the keep-out on the right hand and −1 on the left. It is
// the shorter way, unless another zone closes that and leaves the longer one open.
func (z *Zones) side(circle Circle, from, to r3.Vec) float64 {
	side := math.Copysign(1, cross(circle.offset(to), circle.offset(from)))
	if z.closed(circle, from, to, side) && !z.closed(circle, from, to, -side) {
		return -side
	}
	return side
}

// closed reports whether another zone touches the keep-out on that way round.
func (z *Zones) closed(circle Circle, from, to r3.Vec, side float64) bool {
	start := circle.offset(from)
	swept := func(direction r3.Vec) float64 {
		angle := portable.Atan2(-side*cross(start, direction), vec3.Dot(start, direction))
		return math.Mod(angle+2*math.Pi, 2*math.Pi)
	}
	whole, reach := swept(circle.offset(to)), circle.Radius+z.Clearance
	for _, other := range z.KeepOuts {
		towards := circle.offset(other.Center)
		apart := norm(towards)
		if apart < reach+other.Radius && apart+other.Radius > reach && other != circle && swept(towards) < whole {
			return true
		}
	}
	for _, wall := range z.Walls {
		if wall.distance(circle.Center) < reach && swept(wall.Normal) < whole {
			return true
		}
	}
	return false
}
