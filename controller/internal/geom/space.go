package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Farthest bounds coordinates, in metres. It is beyond any map, and squares of it are
// far from overflow.
const Farthest = 1e9

// Usable reports whether v is finite and of a size that can be computed with.
func Usable(v r3.Vec) bool { return UsableNumber(v.X) && UsableNumber(v.Y) && UsableNumber(v.Z) }

// UsableNumber is Usable for one coordinate, an angle or a rate.
func UsableNumber(value float64) bool { return math.Abs(value) <= Farthest }

// Length is r3.Norm without its costly guard against overflow, which usable vectors do not need.
func Length(v r3.Vec) float64 { return math.Sqrt(vec3.Norm2(v)) }

// Apart returns the distance between two points in space.
func Apart(a, b r3.Vec) float64 { return Length(vec3.Sub(a, b)) }

// Between returns the point that share of the way from a to b.
func Between(a, b r3.Vec, share float64) r3.Vec {
	return vec3.Add(a, vec3.Scale(share, vec3.Sub(b, a)))
}

// Vector reads an [x, y] or [x, y, z] list. What is missing is zero.
func Vector(coordinates []float64) r3.Vec {
	switch len(coordinates) {
	case 2:
		return r3.Vec{X: coordinates[0], Y: coordinates[1]}
	case 3:
		return r3.Vec{X: coordinates[0], Y: coordinates[1], Z: coordinates[2]}
	}
	return r3.Vec{}
}

// Ramp is 0 up to low and 1 from high on, and straight in between.
func Ramp(value, low, high float64) float64 { return max(0, min((value-low)/(high-low), 1)) }
