package path

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// maxNodes bounds the time and memory that a path takes: 10 km at the default tolerance.
const maxNodes = 250_000

// newRoute rounds a polyline so that a right angle is cut by less than the tolerance, or
// as a car must. It also returns how far along the route each of the corners is.
func newRoute(corners []r3.Vec, settings *Settings) (*route, []float64, error) {
	along := arcLengths(corners)
	length, spacing := along[len(along)-1], 0.8*settings.Tolerance
	if length/spacing > maxNodes {
		return nil, nil, fmt.Errorf("the path is %.0f m long, over the %.0f m that path.tolerance %g allows: raise that, or send the path in parts",
			length, maxNodes*spacing, settings.Tolerance)
	}
	// This many nodes to a radius are enough for a car, and more would slow limitCurvature down.
	const nodesToARadius = 12
	spacing = max(spacing, settings.TurnRadius/nodesToARadius)

	ends := []int{len(corners) - 1}
	if settings.Driven {
		ends = append(findCusps(corners, settings.Tolerance), ends...)
	}
	r, places, begin := new(route), make([]float64, len(corners)), 0
	for _, end := range ends {
		first := max(len(r.nodes)-1, 0)
		if first > 0 {
			r.cusps = append(r.cusps, first)
		}
		nodes := resample(corners[begin:end+1], along[begin:end+1], spacing, first, places[begin:end+1])
		smooth(nodes)
		limitCurvature(nodes, settings.TurnRadius)
		r.nodes, begin = append(r.nodes[:first], nodes...), end
	}
	r.arc = arcLengths(r.nodes)
	for i, place := range places {
		j := min(int(place), len(r.nodes)-2)
		along[i] = r.arc[j] + float64(min(1, place-float64(j))*(r.arc[j+1]-r.arc[j]))
	}
	return r, along, nil
}

// findCusps returns the corners at which a path doubles back. Steps within the
// tolerance have no direction.
func findCusps(corners []r3.Vec, tolerance float64) (cusps []int) {
	// A turn of more than 150° is no curve.
	const reversal = -0.866
	var heading r3.Vec
	from, tip := 0, 0
	for i, corner := range corners {
		if vec3.Dot(vec3.Sub(corner, corners[tip]), heading) >= 0 {
			tip = i
		}
		if back := vec3.Sub(corner, corners[tip]); vec3.Dot(back, heading) < reversal*geom.Length(back) {
			if geom.Length(back) < tolerance {
				continue
			}
			cusps, from = append(cusps, tip), tip
		}
		if step := vec3.Sub(corner, corners[from]); geom.Length(step) >= tolerance {
			heading, from, tip = vec3.Unit(step), i, i
		}
	}
	return cusps
}

// resample returns evenly spaced nodes, and stores in places the index that each corner
// would have among them, counted from first.
func resample(corners []r3.Vec, along []float64, spacing float64, first int, places []float64) []r3.Vec {
	length := along[len(along)-1] - along[0]
	steps := max(1, int(math.Ceil(length/spacing)))
	spacing = length / float64(steps)
	nodes := make([]r3.Vec, steps+1)
	for i := range nodes {
		j, share := locate(along, along[0]+float64(float64(i)*spacing))
		nodes[i] = geom.Between(corners[j], corners[min(j+1, len(corners)-1)], share)
	}
	nodes[steps] = corners[len(corners)-1]
	for i, distance := range along {
		if places[i] = float64(first); spacing > 0 {
			places[i] += (distance - along[0]) / spacing
		}
	}
	return nodes
}

// smooth blurs the nodes, then adds back the blur of what that removed. Blurring alone
// would pull every curve inwards; this leaves arcs where they are. The ends stay.
func smooth(nodes []r3.Vec) {
	removed := slices.Clone(nodes)
	blur(nodes)
	for i := range removed {
		removed[i] = vec3.Sub(removed[i], nodes[i])
	}
	blur(removed)
	for i := range nodes {
		nodes[i] = vec3.Add(nodes[i], removed[i])
	}
}

// blur is a Gaussian of three nodes' standard deviation.
func blur(nodes []r3.Vec) {
	const passes = 18
	for range passes {
		before := nodes[0]
		for i := 1; i < len(nodes)-1; i++ {
			before, nodes[i] = nodes[i], geom.Between(nodes[i], geom.Between(before, nodes[i+1], 0.5), 0.5)
		}
	}
}

// limitCurvature draws curves that are tighter than the radius inwards, which leaves a corner with
// the arc that fits into it.
func limitCurvature(nodes []r3.Vec, radius float64) {
	// A right angle takes fewer passes than this. A hairpin would shrink for ever.
	const passes = 300
	for pass, tight := 0, radius > 0; pass < passes && tight; pass++ {
		tight = false
		for i := 1; i < len(nodes)-1; i++ {
			chord := vec3.Sub(nodes[i+1], nodes[i-1])
			middle, span := geom.Between(nodes[i-1], nodes[i+1], 0.5), vec3.Norm2(chord)
			bulge := vec3.Sub(nodes[i], middle)
			bulge = vec3.Sub(bulge, vec3.Scale(vec3.Dot(bulge, chord)/span, chord))
			// An arc of that radius rises this far above the chord.
			const settled = 1.02
			if most := span / (8 * radius); vec3.Norm2(bulge) > settled*most*most {
				nodes[i], tight = vec3.Add(middle, vec3.Scale(most/geom.Length(bulge), bulge)), true
			}
		}
	}
}
