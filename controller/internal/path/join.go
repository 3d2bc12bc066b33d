package path

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Near is how far from a route, in metres, a follower still counts as being on it.
const Near = 0.5

// An entry says where a follower may take a route up.
type entry uint8

const (
	// fresh: on the first stretch, so that a route which crosses its place later on is still driven whole.
	fresh entry = iota
	// underway: it was on another route. Where this one passes it, unless the start is about as near.
	underway
	// resumed: it was on its way to the same goal. Where the route is nearest, however far.
	resumed
)

// join returns how far along the route a follower should take it up. Of passes that are
// equally near, it takes the one that is closest to where it was before.
func (r *route) join(position, velocity r3.Vec, how entry, before float64) float64 {
	const tie, wrongWay = 0.1, 0.3 // m
	distance := func(i int) float64 { return geom.Apart(r.nodes[i], position) }
	score := func(i int) float64 {
		if vec3.Dot(r.tangent(i), velocity) < 0 {
			return distance(i) + wrongWay
		}
		return distance(i)
	}
	i, reach := 0, Near
	if how != fresh {
		best, closest := math.Inf(1), math.Inf(1)
		for j := range r.nodes {
			if distance(j) < best {
				best = min(best, score(j))
			}
		}
		for j := range r.nodes {
			if apart := math.Abs(r.arc[j] - before); apart < closest && distance(j) <= best+tie && score(j) <= best+tie {
				i, closest = j, apart
			}
		}
		reach = max(Near, distance(0)/2)
	}
	i = r.descend(position, i, 0, len(r.nodes)-1)
	if how != resumed && distance(i) > reach {
		return 0
	}
	return max(0, min(r.length(), r.abreast(position, i)))
}

// descend returns the node nearest to a position that is reached from node i without
// going further from it on the way, forwards if it can, and between first and last.
func (r *route) descend(position r3.Vec, i, first, last int) int {
	distance := func(i int) float64 { return vec3.Norm2(vec3.Sub(r.nodes[i], position)) }
	for i < last && distance(i+1) < distance(i) {
		i++
	}
	for i > first && distance(i-1) < distance(i) {
		i--
	}
	return i
}

// abreast returns how far along the route a position is that lies near node i.
func (r *route) abreast(position r3.Vec, i int) float64 {
	return r.arc[i] + vec3.Dot(r.tangent(i), vec3.Sub(position, r.nodes[i]))
}
