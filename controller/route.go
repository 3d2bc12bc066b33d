package controller

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"
)

// route is a path's geometry: evenly spaced nodes, with corners and a grid planner's
// stair steps rounded off.
type route struct {
	nodes []r3.Vec
	// arc is the distance along the route to each node.
	arc []float64
}

// mostNodes bounds the time and memory that a path takes: 10 km at the default tolerance.
const mostNodes = 250_000

// newRoute rounds a polyline so that a right angle is cut by less than the tolerance.
// It also returns how far along the route each of the corners is.
func newRoute(corners []r3.Vec, tolerance float64) (route, []float64, error) {
	along := arcLengths(corners)
	length, spacing := along[len(along)-1], 0.8*tolerance
	if length/spacing > mostNodes {
		return route{}, nil, fmt.Errorf("the path is %.0f m long, over the %.0f m that path.tolerance %g allows: raise that, or send the path in parts",
			length, mostNodes*spacing, tolerance)
	}
	steps := max(1, int(math.Ceil(length/spacing)))
	spacing = length / float64(steps)
	nodes := make([]r3.Vec, steps+1)
	for i := range nodes {
		j, share := locate(along, float64(i)*spacing)
		nodes[i] = mix(corners[j], corners[min(j+1, len(corners)-1)], share)
	}
	nodes[steps] = corners[len(corners)-1]
	smooth(nodes)

	r := route{nodes, arcLengths(nodes)}
	for i, distance := range along {
		if spacing > 0 {
			j := min(int(distance/spacing), steps-1)
			along[i] = r.arc[j] + min(1, distance/spacing-float64(j))*(r.arc[j+1]-r.arc[j])
		}
	}
	return r, along, nil
}

// smooth blurs the nodes, then adds back the blur of what that removed. Blurring alone
// would pull every curve inwards; this leaves arcs where they are. The ends stay.
func smooth(nodes []r3.Vec) {
	removed := slices.Clone(nodes)
	blur(nodes)
	for i := range removed {
		removed[i] = r3.Sub(removed[i], nodes[i])
	}
	blur(removed)
	for i := range nodes {
		nodes[i] = r3.Add(nodes[i], removed[i])
	}
}

// blur is a Gaussian of three nodes' standard deviation.
func blur(nodes []r3.Vec) {
	const passes = 18
	for range passes {
		before := nodes[0]
		for i := 1; i < len(nodes)-1; i++ {
			before, nodes[i] = nodes[i], mix(nodes[i], mix(before, nodes[i+1], 0.5), 0.5)
		}
	}
}

func (r *route) length() float64 { return r.arc[len(r.arc)-1] }

// tangent is the direction at a node. It shrinks to nothing at a cusp.
func (r *route) tangent(i int) r3.Vec {
	before, after := max(i-1, 0), min(i+1, len(r.nodes)-1)
	if span := r.arc[after] - r.arc[before]; span > 0 {
		return r3.Scale(1/span, r3.Sub(r.nodes[after], r.nodes[before]))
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
	turn := r3.Sub(r3.Scale(1/out, r3.Sub(r.nodes[i+1], r.nodes[i])), r3.Scale(1/in, r3.Sub(r.nodes[i], r.nodes[i-1])))
	return 2 * norm(turn) / (in + out)
}

// at returns the point that far along the route, and its derivative by that distance.
// Between nodes it is a cubic, so that the velocity has no steps.
func (r *route) at(distance float64) (position, tangent r3.Vec) {
	i, u := locate(r.arc, distance)
	span := r.arc[i+1] - r.arc[i]
	if span == 0 {
		return r.nodes[i], r3.Vec{}
	}
	chord := r3.Scale(1/span, r3.Sub(r.nodes[i+1], r.nodes[i]))
	leaving, arriving := r3.Sub(r.tangent(i), chord), r3.Sub(r.tangent(i+1), chord)
	bulge := r3.Sub(r3.Scale(u*(1-u)*(1-u), leaving), r3.Scale(u*u*(1-u), arriving))
	slope := r3.Add(r3.Scale((1-u)*(1-3*u), leaving), r3.Scale(u*(3*u-2), arriving))
	return r3.Add(mix(r.nodes[i], r.nodes[i+1], u), r3.Scale(span, bulge)), r3.Add(chord, slope)
}

// bend returns the curvature seen from above, positive to the left, that far along.
func (r *route) bend(distance float64) float64 {
	i, share := locate(r.arc, distance)
	at := func(i int) float64 {
		before, after := max(i-1, 0), min(i+1, len(r.nodes)-1)
		in, out := r3.Sub(r.nodes[i], r.nodes[before]), r3.Sub(r.nodes[after], r.nodes[i])
		if turn := r3.Cross(in, out).Z; turn != 0 {
			return math.Copysign(r.curvature(i), turn)
		}
		return 0
	}
	return (1-share)*at(i) + share*at(i+1)
}

// join returns how far along the route a follower should take it up. That is where
// the route passes the follower, or else its beginning. A follower that is not
// underway may skip only the first stretch, while that comes nearer, so that a route
// which crosses its place later on is still driven whole.
func (r *route) join(position, velocity r3.Vec, underway bool) float64 {
	// Of passes that are equally near to within a tie, the first is taken.
	const tie, wrongWay = 0.1, 0.3 // m
	distance := func(i int) float64 { return norm(r3.Sub(r.nodes[i], position)) }
	score := func(i int) float64 {
		if r3.Dot(r.tangent(i), velocity) < 0 {
			return distance(i) + wrongWay
		}
		return distance(i)
	}
	i := 0
	if underway {
		best := math.Inf(1)
		for j := range r.nodes {
			best = min(best, score(j))
		}
		for score(i) > best+tie {
			i++
		}
	}
	for i+1 < len(r.nodes) && distance(i+1) < distance(i) {
		i++
	}
	if distance(i) > strayed {
		return 0
	}
	return max(0, min(r.length(), r.arc[i]+r3.Dot(r.tangent(i), r3.Sub(position, r.nodes[i]))))
}

func arcLengths(points []r3.Vec) []float64 {
	arc := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		arc[i] = arc[i-1] + norm(r3.Sub(points[i], points[i-1]))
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
	return values[i] + share*(values[i+1]-values[i])
}

func mix(a, b r3.Vec, share float64) r3.Vec { return r3.Add(a, r3.Scale(share, r3.Sub(b, a))) }
