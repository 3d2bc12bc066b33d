package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The simulator has its own geometry, so that it judges the controller with none of the
// controller's code. All of it is level.

func norm(v r3.Vec) float64         { return math.Sqrt(v.X*v.X + v.Y*v.Y) }
func distance(a, b r3.Vec) float64  { return norm(r3.Sub(a, b)) }
func cross(a, b r3.Vec) float64     { return a.X*b.Y - a.Y*b.X }
func clamp(x, most float64) float64 { return max(-most, min(x, most)) }

// Turned returns v turned anticlockwise about the vertical.
func Turned(v r3.Vec, yaw float64) r3.Vec {
	sin, cos := math.Sincos(yaw)
	return r3.Vec{X: cos*v.X - sin*v.Y, Y: sin*v.X + cos*v.Y, Z: v.Z}
}

// mix returns the point that share of the way from a to b.
func mix(a, b r3.Vec, share float64) r3.Vec { return r3.Add(a, r3.Scale(share, r3.Sub(b, a))) }

// A Wall is a segment of no thickness.
type Wall struct{ From, To r3.Vec }

// A Post is a disc.
type Post struct {
	Center r3.Vec
	Radius float64
}

func (w Wall) nearest(p r3.Vec) r3.Vec {
	edge := r3.Sub(w.To, w.From)
	if edge == (r3.Vec{}) {
		return w.From
	}
	return mix(w.From, w.To, max(0, min(r3.Dot(r3.Sub(p, w.From), edge)/r3.Norm2(edge), 1)))
}

func (w Wall) distance(p r3.Vec) float64 { return distance(p, w.nearest(p)) }

// cast returns how many times direction must be added to origin to meet the wall, or infinity.
func (w Wall) cast(origin, direction r3.Vec) float64 {
	edge, offset := r3.Sub(w.To, w.From), r3.Sub(w.From, origin)
	area := cross(direction, edge)
	if reach, share := cross(offset, edge)/area, cross(offset, direction)/area; reach >= 0 && share >= 0 && share <= 1 {
		return reach
	}
	return math.Inf(1)
}

// cast returns how far a ray of unit direction goes before it enters the post, or infinity.
func (p Post) cast(origin, direction r3.Vec) float64 {
	offset := r3.Sub(p.Center, origin)
	beside := cross(direction, offset)
	if math.Abs(beside) <= p.Radius {
		if reach := r3.Dot(offset, direction) - math.Sqrt(p.Radius*p.Radius-beside*beside); reach >= 0 {
			return reach
		}
	}
	return math.Inf(1)
}

// A polygon is the sides of a convex area, in order.
type polygon []Wall

func polygonOf(corners [][]float64, origin r3.Vec, yaw float64) (sides polygon) {
	place := func(i int) r3.Vec {
		corner := corners[i%len(corners)]
		return r3.Add(origin, Turned(r3.Vec{X: corner[0], Y: corner[1]}, yaw))
	}
	for i := range corners {
		sides = append(sides, Wall{place(i), place(i + 1)})
	}
	return sides
}

// distance is negative inside.
func (sides polygon) distance(p r3.Vec) float64 {
	least, left, right := math.Inf(1), false, false
	for _, side := range sides {
		turn := cross(r3.Sub(side.To, side.From), r3.Sub(p, side.From))
		least, left, right = min(least, side.distance(p)), left || turn > 0, right || turn < 0
	}
	if left && right {
		return least
	}
	return -least
}

// An outline is the robot's shape where it stands: the polygon, or else the disc.
type outline struct {
	sides polygon
	disc  Post
}

// toPost and toWall return the room between the outline and a thing, which is 0 on contact.
func (o outline) toPost(post Post) float64 {
	if o.sides == nil {
		return max(0, distance(o.disc.Center, post.Center)-o.disc.Radius-post.Radius)
	}
	return max(0, o.sides.distance(post.Center)-post.Radius)
}

func (o outline) toWall(wall Wall) float64 {
	if o.sides == nil {
		return max(0, wall.distance(o.disc.Center)-o.disc.Radius)
	}
	least := min(o.toPost(Post{Center: wall.From}), o.toPost(Post{Center: wall.To}))
	for _, side := range o.sides {
		if wall.cast(side.From, r3.Sub(side.To, side.From)) <= 1 {
			return 0
		}
		least = min(least, wall.distance(side.From))
	}
	return least
}
