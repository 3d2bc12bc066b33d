package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Zones say where a point may not go. They are upright, so heights are ignored. The
// zero value forbids nothing.
//
// A zone that already holds the point does not restrain it: it has to get out.
type Zones struct {
	KeepOuts []Circle
	// Walls are the sides of a convex fence; see [Fence].
	Walls []Wall
	// Clearance is the distance from an edge that goals and detours keep. It must be
	// positive if there are zones.
	Clearance float64
}

// Circle is a round keep-out. Its center's Z is 0.
type Circle struct {
	Center r3.Vec
	Radius float64
}

// Wall forbids one side of a line through Point: the side that Normal, a level unit
// vector, points to.
type Wall struct {
	Point, Normal r3.Vec
}

// skin is kept from every edge, in metres, so that rounding never crosses one.
const skin = 1e-6

func (c Circle) offset(p r3.Vec) r3.Vec    { return flat(vec3.Sub(p, c.Center)) }
func (c Circle) distance(p r3.Vec) float64 { return norm(c.offset(p)) - c.Radius }
func (w Wall) distance(p r3.Vec) float64   { return vec3.Dot(vec3.Sub(w.Point, p), w.Normal) }

func (z *Zones) empty() bool { return len(z.KeepOuts)+len(z.Walls) == 0 }

// Distance returns how far p is from the nearest edge: negative where it may not
// be, and infinite without zones.
func (z *Zones) Distance(p r3.Vec) float64 {
	distance := math.Inf(1)
	for _, circle := range z.KeepOuts {
		distance = min(distance, circle.distance(p))
	}
	for _, wall := range z.Walls {
		distance = min(distance, wall.distance(p))
	}
	return distance
}

// Clear returns a point near p that is outside the zones, and keeps the clearance if
// there is space for it. Where zones leave no way out it returns a point within them.
func (z *Zones) Clear(p r3.Vec) r3.Vec {
	// Leaving one zone can enter its neighbour, so go round a few times.
	const rounds = 8
	for range rounds {
		before := p
		for _, circle := range z.KeepOuts {
			if depth := z.Clearance - circle.distance(p); depth > skin {
				p = along(p, outward(circle.offset(p)), depth)
			}
		}
		for _, wall := range z.Walls {
			if depth := z.Clearance - wall.distance(p); depth > skin {
				p = along(p, wall.Normal, -depth)
			}
		}
		if p == before {
			return p
		}
	}
	if z.Distance(p) < skin {
		p = z.exit(p, r3.Vec{X: 1})
	}
	return p
}

// outward is the direction of offset, or any direction at the very center.
func outward(offset r3.Vec) r3.Vec {
	if direction, length := split(offset); length > 0 {
		return direction
	}
	return r3.Vec{X: 1}
}

// room returns how far a point can go in a unit direction before it enters a zone.
func (z *Zones) room(from, direction r3.Vec) float64 {
	room := math.Inf(1)
	for _, circle := range z.KeepOuts {
		offset := circle.offset(from)
		if vec3.Dot(offset, direction) >= 0 || norm(offset) < circle.Radius {
			continue
		}
		if enters, _, meets := intersect(offset, flat(direction), circle.Radius+skin); meets {
			room = min(room, enters)
		}
	}
	for _, wall := range z.Walls {
		if closing, distance := vec3.Dot(wall.Normal, direction), wall.distance(from); closing > 0 && distance >= 0 {
			room = min(room, (distance-skin)/closing)
		}
	}
	return max(room, 0)
}

// intersect returns the two s at which offset + s·direction is on a sphere about the origin.
func intersect(offset, direction r3.Vec, radius float64) (enters, leaves float64, meets bool) {
	squared := vec3.Norm2(direction)
	if squared == 0 {
		return 0, 0, false
	}
	nearest := -vec3.Dot(offset, direction) / squared
	inside := float64(radius*radius) - vec3.Norm2(along(offset, direction, nearest))
	if inside < 0 {
		return 0, 0, false
	}
	half := math.Sqrt(inside / squared)
	return nearest - half, nearest + half, true
}
