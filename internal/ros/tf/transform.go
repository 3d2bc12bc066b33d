package tf

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// A Transform is the pose of one frame in another. Its rotation has unit length.
type Transform struct {
	Translation r3.Vec
	Rotation    quat.Number
}

// Identity is the pose of a frame in itself.
var Identity = Transform{Rotation: quat.Number{Real: 1}}

// Unit scales q to unit length. It fails if q is not finite, or is too near zero to
// mean a rotation, as the quaternion of a sender that never filled it in.
func Unit(q quat.Number) (quat.Number, bool) {
	squared := dot(q, q)
	if !(squared > 1e-12) || math.IsInf(squared, 0) {
		return Identity.Rotation, false
	}
	return quat.Scale(1/math.Sqrt(squared), q), true
}

// Length returns that of a quaternion.
func Length(q quat.Number) float64 { return math.Sqrt(dot(q, q)) }

func dot(p, q quat.Number) float64 {
	return float64(p.Real*q.Real) + float64(p.Imag*q.Imag) + float64(p.Jmag*q.Jmag) + float64(p.Kmag*q.Kmag)
}

// Rotate turns a direction of the inner frame into one of the outer frame.
func (t Transform) Rotate(v r3.Vec) r3.Vec {
	axis := r3.Vec{X: t.Rotation.Imag, Y: t.Rotation.Jmag, Z: t.Rotation.Kmag}
	twice := vec3.Scale(2, vec3.Cross(axis, v))
	return vec3.Add(v, vec3.Add(vec3.Scale(t.Rotation.Real, twice), vec3.Cross(axis, twice)))
}

// Apply turns a point of the inner frame into one of the outer frame.
func (t Transform) Apply(point r3.Vec) r3.Vec { return vec3.Add(t.Translation, t.Rotate(point)) }

// Compose returns the pose in t's outer frame of what has the given pose in its inner one.
func (t Transform) Compose(inner Transform) Transform {
	return Transform{t.Apply(inner.Translation), vec3.Compose(t.Rotation, inner.Rotation)}
}

// Yaw returns the heading of the inner frame's x axis, seen from above.
func (t Transform) Yaw() float64 {
	forward := t.Rotate(r3.Vec{X: 1})
	return portable.Atan2(forward.Y, forward.X)
}

// Inverse returns the pose of the outer frame in the inner one.
func (t Transform) Inverse() Transform {
	back := Transform{Rotation: quat.Conj(t.Rotation)}
	back.Translation = back.Rotate(vec3.Scale(-1, t.Translation))
	return back
}

// Interpolate goes a fraction of the way from a to b, at a steady speed and turn rate.
func Interpolate(a, b Transform, fraction float64) Transform {
	cos := dot(a.Rotation, b.Rotation)
	if cos < 0 { // q and −q are one rotation: take the short way round.
		cos, b.Rotation = -cos, quat.Scale(-1, b.Rotation)
	}
	weightA, weightB := 1-fraction, fraction
	if cos < 1-1e-9 {
		angle := portable.Acos(cos)
		weightA, weightB = portable.Sin(weightA*angle), portable.Sin(weightB*angle)
	}
	mix := func(p, q float64) float64 { return float64(weightA*p) + float64(weightB*q) }
	p, q := a.Rotation, b.Rotation
	rotation := quat.Number{Real: mix(p.Real, q.Real), Imag: mix(p.Imag, q.Imag), Jmag: mix(p.Jmag, q.Jmag), Kmag: mix(p.Kmag, q.Kmag)}
	return Transform{
		Translation: vec3.Add(a.Translation, vec3.Scale(fraction, vec3.Sub(b.Translation, a.Translation))),
		Rotation:    quat.Scale(1/Length(rotation), rotation),
	}
}
