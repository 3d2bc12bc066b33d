package sim

import "gonum.org/v1/gonum/spatial/r3"

// cursor finds a robot's place on a polyline of two or more distinct points. It looks
// only a little ahead, so that it keeps to its branch where the line crosses itself.
type cursor struct {
	path    []r3.Vec
	segment int
	nearest r3.Vec
}

// advance returns the nearest point of the line.
func (c *cursor) advance(robot r3.Vec) r3.Vec {
	const window = 0.5 // m
	c.nearest = c.project(c.segment, robot)
	for i, searched := c.segment+1, 0.0; i+1 < len(c.path) && searched < window; i++ {
		if point := c.project(i, robot); r3.Norm2(r3.Sub(point, robot)) < r3.Norm2(r3.Sub(c.nearest, robot)) {
			c.segment, c.nearest = i, point
		}
		searched += norm(r3.Sub(c.path[i+1], c.path[i]))
	}
	return c.nearest
}

func (c *cursor) project(segment int, p r3.Vec) r3.Vec {
	return Wall{c.path[segment], c.path[segment+1]}.nearest(p)
}

// walk moves that far along the line, or to its end, and returns the place and the line's direction there.
func (c *cursor) walk(metres float64) (at, direction r3.Vec) {
	for c.segment+2 < len(c.path) && metres >= distance(c.nearest, c.path[c.segment+1]) {
		c.segment++
		metres, c.nearest = metres-distance(c.nearest, c.path[c.segment]), c.path[c.segment]
	}
	c.nearest, _ = c.ahead(metres)
	return c.nearest, r3.Unit(r3.Sub(c.path[c.segment+1], c.path[c.segment]))
}

// ahead returns the point that far along the line from the nearest one, and how much
// of that distance the line had left.
func (c *cursor) ahead(distance float64) (point r3.Vec, covered float64) {
	point = c.nearest
	for _, next := range c.path[c.segment+1:] {
		edge := r3.Sub(next, point)
		length := norm(edge)
		if covered+length > distance {
			return r3.Add(point, r3.Scale((distance-covered)/length, edge)), distance
		}
		point, covered = next, covered+length
	}
	return point, covered
}
