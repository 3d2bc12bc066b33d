package geom

import (
	"errors"
	"math"
	"slices"
)

// Footprint is a robot's outline in its own frame: a convex polygon, or a circle about
// the origin. The zero value is a point.
type Footprint struct {
	corners, normals []Vec // anticlockwise; normal i is that of the side from corner i
	// Inner and Outer are the radii of the circles about the origin that lie within the
	// outline and around it.
	Inner, Outer float64
}

// Circle returns a round footprint.
func Circle(radius float64) Footprint { return Footprint{Inner: radius, Outer: radius} }

// Polygon returns the footprint with those corners, in either order.
func Polygon(corners []Vec) (Footprint, error) {
	corners = slices.Compact(slices.Clone(corners))
	if n := len(corners); n > 1 && corners[0] == corners[n-1] {
		corners = corners[:n-1]
	}
	var area float64
	for i, corner := range corners {
		area += corner.Cross(corners[(i+1)%len(corners)])
	}
	if area == 0 {
		return Footprint{}, errors.New("it has no area: give at least three corners, in order")
	}
	if area < 0 {
		slices.Reverse(corners)
	}
	const rounding = 1e-9 // m
	f := Footprint{corners: corners, Inner: math.Inf(1)}
	for i, corner := range corners {
		normal, _ := corner.Sub(corners[(i+1)%len(corners)]).Left().Split()
		if slices.ContainsFunc(corners, func(other Vec) bool { return other.Sub(corner).Dot(normal) > rounding }) {
			return Footprint{}, errors.New("it is not convex: give its convex hull, in order")
		}
		f.normals = append(f.normals, normal)
		f.Inner, f.Outer = min(f.Inner, corner.Dot(normal)), max(f.Outer, corner.Norm())
	}
	if f.Inner < -rounding {
		return Footprint{}, errors.New("it does not hold [0, 0]: give it in the base's frame")
	}
	return f, nil
}

// Gap returns how far p, in the robot's frame, is outside the outline, and the
// direction in which that grows. Inside, the gap is negative.
func (f *Footprint) Gap(p Vec) (gap float64, outward Vec) {
	if f.corners == nil {
		outward, gap = p.Split()
		return gap - f.Outer, outward
	}
	side := 0
	gap = math.Inf(-1)
	for i, normal := range f.normals {
		if beyond := p.Sub(f.corners[i]).Dot(normal); beyond > gap {
			side, gap = i, beyond
		}
	}
	if gap <= 0 {
		return gap, f.normals[side]
	}
	a, b := f.corners[side], f.corners[(side+1)%len(f.corners)]
	outward, gap = p.Sub(a.Mix(b, p.Foot(a, b))).Split()
	return gap, outward
}

// Reach returns how far the outline extends in a unit direction.
func (f *Footprint) Reach(direction Vec) float64 {
	if f.corners == nil {
		return f.Outer
	}
	var reach float64
	for _, corner := range f.corners {
		reach = max(reach, corner.Dot(direction))
	}
	return reach
}
