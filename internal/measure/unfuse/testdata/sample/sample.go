package sample

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

type vec struct{ x, y float64 }

func (v vec) add(w vec) vec       { return vec{v.x + w.x, v.y + w.y} }
func (v vec) scale(s float64) vec { return vec{s * v.x, s * v.y} }

func Direct(a, b, c float64, f float32) (float64, float32) {
	c -= a * b
	return a*c + (b * c) - a/2 + a/3, f*f + 1
}

func Earlier(a, b float64) float64 {
	step, unfused := a*b, a*a
	return (step + 1) / unfused
}

func Inlined(v, w vec, s float64) vec { return v.add(w.scale(s)) }

func Untraced(a, b float64) float64 {
	a *= b
	return a + 1
}

func Calls(p r3.Vec) float64 { return math.Sin(r3.Dot(p, p)) }
