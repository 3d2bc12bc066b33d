package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// norm is r3.Norm without its guard against overflow, which costs ten times as much.
func norm(v r3.Vec) float64 { return math.Sqrt(vec3.Norm2(v)) }

// shorten scales v down to at most that length.
func shorten(v r3.Vec, length float64) r3.Vec {
	if n := norm(v); n > length {
		return vec3.Scale(length/n, v)
	}
	return v
}

// split returns v's direction and length. The direction of nothing is zero.
func split(v r3.Vec) (direction r3.Vec, length float64) {
	if length = norm(v); length > 0 {
		direction = vec3.Scale(1/length, v)
	}
	return direction, length
}

// along returns from + distance·direction.
func along(from, direction r3.Vec, distance float64) r3.Vec {
	return vec3.Add(from, vec3.Scale(distance, direction))
}

// flat drops v's height.
func flat(v r3.Vec) r3.Vec { return r3.Vec{X: v.X, Y: v.Y} }

// cross is positive when b points to the left of a, seen from above.
func cross(a, b r3.Vec) float64 { return float64(a.X*b.Y) - float64(a.Y*b.X) }

// rotate turns v about the z axis.
func rotate(v r3.Vec, angle float64) r3.Vec {
	sin, cos := portable.Sincos(angle)
	return r3.Vec{X: float64(cos*v.X) - float64(sin*v.Y), Y: float64(sin*v.X) + float64(cos*v.Y), Z: v.Z}
}

// wrap brings an angle into [−π, π].
func wrap(angle float64) float64 {
	if math.Abs(angle) <= math.Pi {
		return angle
	}
	return math.Remainder(angle, 2*math.Pi)
}

func clamp(value, most float64) float64 { return max(-most, min(value, most)) }

// blend moves from towards to as a first-order lag with that time constant does in dt.
func blend(from, to r3.Vec, dt, timeConstant float64) r3.Vec {
	if timeConstant <= 0 {
		return to
	}
	return along(from, vec3.Sub(to, from), -portable.Expm1(-dt/timeConstant))
}
