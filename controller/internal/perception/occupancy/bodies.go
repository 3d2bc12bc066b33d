package occupancy

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// This file lays the bodies of people who stand over the cells. A laser sees only their shins.

// mostBodies bounds the work.
const mostBodies = 16

// rim is a body's outline, as directions from its centre. Between two of them it sags by 3% of the radius.
var rim = func() (directions [12]geom.Vec) {
	for i := range directions {
		directions[i] = geom.Heading(2 * math.Pi * float64(i) / float64(len(directions)))
	}
	return directions
}()

// ClearBodies removes all bodies.
func (g *Grid) ClearBodies() { g.bodies = g.bodyStore[:0] }

// AddBody makes a disc count as occupied until ClearBodies.
func (g *Grid) AddBody(body geom.Disc) {
	if len(g.bodies) < cap(g.bodies) {
		g.bodies = append(g.bodies, body)
	}
}

// eachOnBodies visits the points on the bodies' outlines that are within a radius.
func (g *Grid) eachOnBodies(center geom.Vec, radius float64, visit func(geom.Vec)) {
	for i := range g.bodies {
		body := &g.bodies[i]
		if body.Center.Sub(center).Norm2() > geom.Square(radius+body.Radius) {
			continue
		}
		for _, direction := range &rim {
			if p := body.Center.Along(direction, body.Radius); p.Sub(center).Norm2() <= radius*radius {
				visit(p)
			}
		}
	}
}

// Around appends the occupied points within a radius.
func (g *Grid) Around(dst []geom.Vec, center geom.Vec, radius float64) []geom.Vec {
	if dst = g.around(dst, center, radius); g.costmap != nil {
		dst = g.costmap.around(dst, center, radius)
	}
	g.eachOnBodies(center, radius, func(p geom.Vec) { dst = append(dst, p) })
	return dst
}

// Nearest returns the offset to the nearest occupied point within a radius, its
// distance (or the radius), and how many points it looked at.
func (g *Grid) Nearest(center geom.Vec, radius float64) (offset geom.Vec, distance float64, looked int) {
	if offset, distance, looked = g.nearest(center, radius); g.costmap != nil {
		mapped, apart, more := g.costmap.nearest(center, distance)
		if looked += more; apart < distance {
			offset, distance = mapped, apart
		}
	}
	g.eachOnBodies(center, distance, func(p geom.Vec) {
		if apart := p.Distance(center); apart < distance {
			offset, distance = p.Sub(center), apart
		}
	})
	return offset, distance, looked + len(g.bodies)
}
