// Package vec3 is the arithmetic of gonum's r3 and quat, with the same bits on every processor. See package portable.
package vec3

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// Add returns p + q.
func Add(p, q r3.Vec) r3.Vec { return r3.Vec{X: p.X + q.X, Y: p.Y + q.Y, Z: p.Z + q.Z} }

// Sub returns p − q.
func Sub(p, q r3.Vec) r3.Vec { return r3.Vec{X: p.X - q.X, Y: p.Y - q.Y, Z: p.Z - q.Z} }

// Scale returns f·p.
func Scale(f float64, p r3.Vec) r3.Vec {
	return r3.Vec{X: float64(f * p.X), Y: float64(f * p.Y), Z: float64(f * p.Z)}
}

// Dot returns the scalar product.
func Dot(p, q r3.Vec) float64 { return float64(p.X*q.X) + float64(p.Y*q.Y) + float64(p.Z*q.Z) }

// Cross returns the vector product.
func Cross(p, q r3.Vec) r3.Vec {
	return r3.Vec{
		X: float64(p.Y*q.Z) - float64(p.Z*q.Y),
		Y: float64(p.Z*q.X) - float64(p.X*q.Z),
		Z: float64(p.X*q.Y) - float64(p.Y*q.X),
	}
}

// Norm2 returns the squared length.
func Norm2(p r3.Vec) float64 { return Dot(p, p) }

// Norm returns the length, without needless overflow or underflow.
func Norm(p r3.Vec) float64 {
	if squared := Norm2(p); squared > 0x1p-900 && squared <= math.MaxFloat64 {
		return math.Sqrt(squared)
	}
	return portable.Hypot(p.X, portable.Hypot(p.Y, p.Z))
}

// Unit returns p's direction, which is NaN if it has no length.
func Unit(p r3.Vec) r3.Vec { return Scale(1/Norm(p), p) }

// Compose returns the quaternion product p·q: the rotation q, and then p.
func Compose(p, q quat.Number) quat.Number {
	u, v := axis(p), axis(q)
	w := Add(Add(Scale(p.Real, v), Scale(q.Real, u)), Cross(u, v))
	return quat.Number{Real: float64(p.Real*q.Real) - Dot(u, v), Imag: w.X, Jmag: w.Y, Kmag: w.Z}
}

// Rotate returns p turned. A rotation that is not of unit length also scales it, by that length's square.
func Rotate(rotation r3.Rotation, p r3.Vec) r3.Vec {
	q := quat.Number(rotation)
	if q == (quat.Number{Real: 1}) {
		return p
	}
	return axis(Compose(Compose(q, quat.Number{Imag: p.X, Jmag: p.Y, Kmag: p.Z}), quat.Conj(q)))
}

func axis(q quat.Number) r3.Vec { return r3.Vec{X: q.Imag, Y: q.Jmag, Z: q.Kmag} }
