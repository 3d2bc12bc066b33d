// Package geom is the geometry of the floor: points, poses and a robot's outline.
// Units are metres and radians.
package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// Vec is a point or a velocity. A unit Vec also serves as a rotation.
type Vec struct{ X, Y float64 }

// Flat drops v's height.
func Flat(v r3.Vec) Vec { return Vec{v.X, v.Y} }

// Heading returns the unit vector at that angle.
func Heading(angle float64) Vec {
	sin, cos := portable.Sincos(angle)
	return Vec{cos, sin}
}

// At returns v at that height.
func (v Vec) At(z float64) r3.Vec { return r3.Vec{X: v.X, Y: v.Y, Z: z} }

// Add returns v + w.
func (v Vec) Add(w Vec) Vec { return Vec{v.X + w.X, v.Y + w.Y} }

// Sub returns v − w.
func (v Vec) Sub(w Vec) Vec { return Vec{v.X - w.X, v.Y - w.Y} }

// Scale returns s·v.
func (v Vec) Scale(s float64) Vec { return Vec{float64(s * v.X), float64(s * v.Y)} }

// Along returns v + s·w.
func (v Vec) Along(w Vec, s float64) Vec { return Vec{v.X + float64(s*w.X), v.Y + float64(s*w.Y)} }

// Mix returns the point that share of the way from v to w.
func (v Vec) Mix(w Vec, share float64) Vec { return v.Along(w.Sub(v), share) }

// Dot returns the scalar product.
func (v Vec) Dot(w Vec) float64 { return float64(v.X*w.X) + float64(v.Y*w.Y) }

// Cross is positive when w points to the left of v.
func (v Vec) Cross(w Vec) float64 { return float64(v.X*w.Y) - float64(v.Y*w.X) }

// Norm2 returns the squared length.
func (v Vec) Norm2() float64 { return float64(v.X*v.X) + float64(v.Y*v.Y) }

// Norm returns the length.
func (v Vec) Norm() float64 { return math.Sqrt(v.Norm2()) }

// Distance returns how far v is from w.
func (v Vec) Distance(w Vec) float64 { return v.Sub(w).Norm() }

// Angle returns the direction, in [−π, π].
func (v Vec) Angle() float64 { return portable.Atan2(v.Y, v.X) }

// Left returns v turned left by a right angle.
func (v Vec) Left() Vec { return Vec{-v.Y, v.X} }

// Turn returns v turned by the angle of a unit vector.
func (v Vec) Turn(by Vec) Vec {
	return Vec{float64(v.X*by.X) - float64(v.Y*by.Y), float64(v.X*by.Y) + float64(v.Y*by.X)}
}

// Unturn undoes Turn.
func (v Vec) Unturn(by Vec) Vec { return Vec{v.Dot(by), by.Cross(v)} }

// Split returns v's direction and length. Nothing points along x.
func (v Vec) Split() (direction Vec, length float64) {
	if length = v.Norm(); length == 0 {
		return Vec{X: 1}, 0
	}
	return v.Scale(1 / length), length
}

// Shorten scales v down to at most that length.
func (v Vec) Shorten(length float64) Vec {
	if squared := v.Norm2(); squared > length*length {
		return v.Scale(length / math.Sqrt(squared))
	}
	return v
}

// Foot returns the share of the way from a to b at which that segment is nearest to v.
func (v Vec) Foot(a, b Vec) float64 {
	leg := b.Sub(a)
	if squared := leg.Norm2(); squared > 0 {
		return max(0, min(v.Sub(a).Dot(leg)/squared, 1))
	}
	return 0
}

// Pose is a place and a heading.
type Pose struct {
	Position Vec
	Yaw      float64
}

// Disc is something round that may move.
type Disc struct {
	Center, Velocity Vec
	Radius           float64
}

// Swept returns a point's offset from the robot when the two are nearest, during a step of
// the robot's that ends at the given offset.
func Swept(offset, step Vec) Vec { return offset.Along(step, offset.Foot(Vec{}, step.Scale(-1))) }

// Wrap brings an angle into [−π, π].
func Wrap(angle float64) float64 { return angle - float64(2*math.Pi*math.Round(angle/(2*math.Pi))) }

// Clamp bounds a value to ±most.
func Clamp(value, most float64) float64 { return max(-most, min(value, most)) }

// InRange reports whether v is finite, and near enough for a float64 to resolve micrometres there.
func (v Vec) InRange() bool { return math.Abs(v.X) < 10*Farthest && math.Abs(v.Y) < 10*Farthest }

// Square returns x².
func Square(x float64) float64 { return float64(x * x) }

// Positive is max(x, 0) without a branch.
func Positive(x float64) float64 { return (x + math.Abs(x)) / 2 }
