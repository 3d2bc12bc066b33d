package detect

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
)

// This file is the geometry of a run of hits, which are in anticlockwise order as the eye sees them.

const (
	// flat is how far a surface must stand out on average for it to be curved, in metres.
	flat = 0.008
	// enoughToBulge is how many hits show that reliably.
	enoughToBulge = 5
)

// middle returns the center of what some hits are the near side of.
func middle(points []geom.Vec, eye geom.Vec) geom.Vec {
	first, last := points[0], points[len(points)-1]
	if first.Distance(last) > thickestLeg {
		center := first.Mix(last, 0.5)
		away, _ := center.Sub(eye).Split()
		return center.Along(away, scan.LegRadius/2)
	}
	var mean geom.Vec
	for _, p := range points {
		mean = mean.Along(p.Sub(first), 1/float64(len(points)))
	}
	// The mean hit on a circle is this share of the radius in front of its center.
	const depth = 0.785
	away, _ := first.Add(mean).Sub(eye).Split()
	return first.Add(mean).Along(away, depth*scan.LegRadius)
}

// bulge returns how far the inner hits stand out from the line between the outer two, on average.
func bulge(points []geom.Vec) (depth float64) {
	if len(points) < 3 {
		return 0
	}
	chord, _ := points[len(points)-1].Sub(points[0]).Split()
	for _, p := range points[1 : len(points)-1] {
		depth += chord.Cross(p.Sub(points[0]))
	}
	return depth / float64(len(points)-2)
}

// firstSurface returns how many hits come before the first step in depth: a gap that is much
// wider than those beside it, which on a slanted wall it is not.
func firstSurface(points []geom.Vec) int {
	const step = 0.07 // m
	if points[0].Distance(points[len(points)-1]) < thickestLeg {
		return len(points)
	}
	for i := 1; i < len(points); i++ {
		if points[i].Sub(points[i-1]).Norm2() < step*step {
			continue
		}
		beside := scan.Stride
		if i > 1 {
			beside = points[i-1].Distance(points[i-2])
		}
		if i+1 < len(points) {
			beside = min(beside, points[i].Distance(points[i+1]))
		}
		if points[i].Distance(points[i-1]) > step+2*beside {
			return i
		}
	}
	return len(points)
}

// dent returns how many hits come before the crease between two legs that touch, or 0.
func dent(points []geom.Vec, eye geom.Vec) (index int) {
	const crease = 0.03 // m
	nearest := func(points []geom.Vec) geom.Vec {
		best := points[0]
		for _, p := range points[1:] {
			if p.Sub(eye).Norm2() < best.Sub(eye).Norm2() {
				best = p
			}
		}
		return best
	}
	// A fine laser's hits are tried only here and there, as each try looks at them all.
	const tries = 24
	deepest := crease
	for i := 1; i < len(points)-1; i += 1 + len(points)/tries {
		before, after := nearest(points[:i]), nearest(points[i+1:])
		chord, _ := after.Sub(before).Split()
		if depth := points[i].Sub(before).Cross(chord); depth > deepest {
			index, deepest = i, depth
		}
	}
	if index > 0 && points[index].Distance(points[index-1]) < points[index].Distance(points[index+1]) {
		index++
	}
	return index
}

// notch returns the first place at which a long run of hits dents away from the sensor, or 0.
func notch(points []geom.Vec) (index int) {
	const arm = 0.15 // m to each side
	deepest, before, after := scan.RangeNoise, 0, 0
	for i, p := range points {
		for before+1 < i && points[before+1].Sub(p).Norm2() > arm*arm {
			before++
		}
		for after = max(after, i); after+1 < len(points) && points[after].Sub(p).Norm2() < arm*arm; {
			after++
		}
		chord, _ := points[after].Sub(points[before]).Split()
		if depth := p.Sub(points[before]).Cross(chord); depth > deepest {
			index, deepest = i, depth
		} else if index > 0 && depth < 0 || p.Sub(points[0]).Norm2() > geom.Square(scan.MaxObjectWidth+arm) {
			break
		}
	}
	return index
}

// roundThing returns the circle through some hits, if they are clearly the near side of something
// round that is thicker than two legs together. Else it is zero.
func roundThing(points []geom.Vec, eye geom.Vec) geom.Disc {
	const fewest, least, most = 5, 0.19, scan.MaxObjectWidth / 2
	if len(points) < fewest {
		return geom.Disc{}
	}
	chord := points[0].Distance(points[len(points)-1])
	if chord < least || chord > 2*most {
		return geom.Disc{}
	}
	c, face := geom.FitCircle(points), points[len(points)/2]
	if !(c.Radius > least && c.Radius < min(most, chord)) || c.Center.Sub(face).Dot(face.Sub(eye)) <= 0 {
		return geom.Disc{}
	}
	// Two legs lie on a circle too, but leave a gap in it.
	for i, p := range points[1:] {
		if p.Distance(points[i]) > max(0.4*c.Radius, 2.5*chord/float64(len(points))) {
			return geom.Disc{}
		}
	}
	if c.Roughness(points) > min(scan.RangeNoise/2, c.Radius/12) {
		return geom.Disc{}
	}
	return c
}
