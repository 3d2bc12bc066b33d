package path

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// route is a path's geometry: evenly spaced nodes, with corners and a grid planner's
// stair steps rounded off.
type route struct {
	nodes []r3.Vec
	// arc is the distance along the route to each node.
	arc []float64
	// cusps are the nodes at which a driven robot stops and sets off the other way.
	cusps []int
}

func (r *route) length() float64 { return r.arc[len(r.arc)-1] }

// tangent is the direction at a node. It shrinks to nothing at a cusp.
func (r *route) tangent(i int) r3.Vec {
	before, after := max(i-1, 0), min(i+1, len(r.nodes)-1)
	if span := r.arc[after] - r.arc[before]; span > 0 {
		return vec3.Scale(1/span, vec3.Sub(r.nodes[after], r.nodes[before]))
	}
	return r3.Vec{}
}

// curvature at a node, in 1/m. It is infinite where two nodes coincide.
func (r *route) curvature(i int) float64 {
	if i == 0 || i == len(r.nodes)-1 {
		return 0
	}
	in, out := r.arc[i]-r.arc[i-1], r.arc[i+1]-r.arc[i]
	if in == 0 || out == 0 {
		return math.Inf(1)
	}
	turn := vec3.Sub(vec3.Scale(1/out, vec3.Sub(r.nodes[i+1], r.nodes[i])), vec3.Scale(1/in, vec3.Sub(r.nodes[i], r.nodes[i-1])))
	return 2 * geom.Length(turn) / (in + out)
}

// at returns the point that far along the route, and its derivative by that distance.
// Between nodes it is a cubic, so that the velocity has no steps.
func (r *route) at(distance float64) (position, tangent r3.Vec) {
	i, u := locate(r.arc, distance)
	span := r.arc[i+1] - r.arc[i]
	if span == 0 {
		return r.nodes[i], r3.Vec{}
	}
	chord := vec3.Scale(1/span, vec3.Sub(r.nodes[i+1], r.nodes[i]))
	leaving, arriving := vec3.Sub(r.tangent(i), chord), vec3.Sub(r.tangent(i+1), chord)
	bulge := vec3.Sub(vec3.Scale(u*(1-u)*(1-u), leaving), vec3.Scale(u*u*(1-u), arriving))
	slope := vec3.Add(vec3.Scale((1-u)*(1-float64(3*u)), leaving), vec3.Scale(u*(float64(3*u)-2), arriving))
	return vec3.Add(geom.Between(r.nodes[i], r.nodes[i+1], u), vec3.Scale(span, bulge)), vec3.Add(chord, slope)
}

func arcLengths(points []r3.Vec) []float64 {
	arc := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		arc[i] = arc[i-1] + geom.Length(vec3.Sub(points[i], points[i-1]))
	}
	return arc
}

// locate returns the interval of an ascending table that holds a value, and how far
// through it the value is. Beyond either end it is that end.
func locate(table []float64, value float64) (interval int, share float64) {
	if len(table) < 2 {
		return 0, 0
	}
	interval = max(0, min(sort.SearchFloat64s(table, value)-1, len(table)-2))
	if span := table[interval+1] - table[interval]; span > 0 {
		share = max(0, min((value-table[interval])/span, 1))
	}
	return interval, share
}

// lookUp interpolates values at the place where key stands in the ascending keys.
func lookUp(keys, values []float64, key float64) float64 {
	i, share := locate(keys, key)
	return values[i] + float64(share*(values[i+1]-values[i]))
}
