package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// polyline has at least one point. Places on it are given by arc length.
type polyline []geom.Vec

func (l polyline) end() geom.Vec { return l[len(l)-1] }

func (l polyline) length() (length float64) {
	for i, p := range l[1:] {
		length += p.Distance(l[i])
	}
	return length
}

// project returns the arc length of the point nearest to p, and the distance to it.
// Where the line passes p more than once, the pass nearest to the expected arc length wins.
func (l polyline) project(p geom.Vec, expected float64) (arc, distance float64) {
	const bias = 0.02 // m of distance for each m of arc
	distance = p.Distance(l[0])
	least, begins := distance+bias*math.Abs(expected), 0.0
	for i, to := range l[1:] {
		length := to.Distance(l[i])
		if p.Sub(to).Norm2() < square(least+length) {
			share := p.Foot(l[i], to)
			at, apart := begins+share*length, p.Distance(l[i].Mix(to, share))
			if misfit := apart + bias*math.Abs(at-expected); misfit < least {
				arc, distance, least = at, apart, misfit
			}
		}
		begins += length
	}
	return arc, distance
}

// appendPart appends the part between two arc lengths.
func (l polyline) appendPart(dst []geom.Vec, from, to float64) []geom.Vec {
	c := cursor{line: l}
	dst = append(dst, c.at(from))
	first := c.index + 1
	end := c.at(to)
	if c.index >= first {
		dst = append(dst, l[first:c.index+1]...)
	}
	if end != dst[len(dst)-1] {
		dst = append(dst, end)
	}
	return dst
}

// drag shifts the end, and what is near it less and less.
func (l polyline) drag(shift geom.Vec) {
	const reach, furthest = 4, 1.2 // times the shift, and m
	over, arc := min(reach*shift.Norm(), furthest, l.length()), 0.0
	for i := len(l) - 1; i > 0 && arc < over; i-- {
		l[i], arc = l[i].Along(shift, 1-arc/over), arc+l[i].Distance(l[i-1])
	}
}

// soften spreads each corner over its neighbours.
func (l polyline) soften() {
	before := l[0]
	for i := 1; i+1 < len(l); i++ {
		before, l[i] = l[i], l[i].Mix(before.Mix(l[i+1], 0.5), 0.5)
	}
}

// cursor walks forwards along a polyline.
type cursor struct {
	line   polyline
	index  int
	begins float64 // the arc length at index
}

// at returns the point at an arc length that is no less than the last, or the line's end.
func (c *cursor) at(arc float64) geom.Vec {
	for ; c.index+1 < len(c.line); c.index++ {
		from, to := c.line[c.index], c.line[c.index+1]
		length := to.Distance(from)
		if arc < c.begins+length && length > 0 {
			return from.Mix(to, max(0, arc-c.begins)/length)
		}
		c.begins += length
	}
	return c.line.end()
}

// walker walks forwards along a polyline, heading along a chord so that jitter does not turn it.
type walker struct {
	behind, here, ahead cursor
	chord               float64
}

func (l polyline) walker(chord float64) walker {
	return walker{cursor{line: l}, cursor{line: l}, cursor{line: l}, chord}
}

func (w *walker) at(arc float64) (p, direction geom.Vec) {
	direction, _ = w.ahead.at(arc + w.chord/2).Sub(w.behind.at(arc - w.chord/2)).Split()
	return w.here.at(arc), direction
}
