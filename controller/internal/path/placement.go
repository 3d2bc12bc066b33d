package path

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// placement takes a path's coordinates to the fixed frame. The zero value changes nothing.
type placement struct {
	rotation    r3.Rotation
	translation r3.Vec
}

func (p placement) turn(v r3.Vec) r3.Vec {
	if p.rotation == (r3.Rotation{}) {
		return v
	}
	return vec3.Rotate(p.rotation, v)
}

func (p placement) apply(point r3.Vec) r3.Vec { return vec3.Add(p.turn(point), p.translation) }

func (p placement) turnBack(v r3.Vec) r3.Vec {
	p.rotation.Real = -p.rotation.Real
	return p.turn(v)
}
