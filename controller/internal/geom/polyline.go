package geom

import (
	"math"
)

// Polyline has at least one point. Places on it are given by arc length.
type Polyline []Vec

// End returns the last point.
func (l Polyline) End() Vec { return l[len(l)-1] }

// Length returns the arc length.
func (l Polyline) Length() (length float64) {
	for i, p := range l[1:] {
		length += p.Distance(l[i])
	}
	return length
}

// Project returns the arc length of the point nearest to p, and the distance to it.
// Where the line passes p more than once, the pass nearest to the expected arc length wins.
func (l Polyline) Project(p Vec, expected float64) (arc, distance float64) {
	const bias = 0.02 // m of distance for each m of arc
	distance = p.Distance(l[0])
	least, begins := distance+float64(bias*math.Abs(expected)), 0.0
	for i, to := range l[1:] {
		length := to.Distance(l[i])
		if p.Sub(to).Norm2() < Square(least+length) {
			share := p.Foot(l[i], to)
			at, apart := begins+float64(share*length), p.Distance(l[i].Mix(to, share))
			if misfit := apart + float64(bias*math.Abs(at-expected)); misfit < least {
				arc, distance, least = at, apart, misfit
			}
		}
		begins += length
	}
	return arc, distance
}

// AppendPart appends the part between two arc lengths.
func (l Polyline) AppendPart(dst []Vec, from, to float64) []Vec {
	c := l.Cursor()
	dst = append(dst, c.At(from))
	first := c.Index + 1
	end := c.At(to)
	if c.Index >= first {
		dst = append(dst, l[first:c.Index+1]...)
	}
	if end != dst[len(dst)-1] {
		dst = append(dst, end)
	}
	return dst
}

// Cursor walks forwards along a polyline.
type Cursor struct {
	line Polyline
	// Index is that of the last point that was passed.
	Index  int
	begins float64 // the arc length at Index
}

// Cursor returns a cursor at the start.
func (l Polyline) Cursor() Cursor { return Cursor{line: l} }

// At returns the point at an arc length that is no less than the last, or the line's end.
func (c *Cursor) At(arc float64) Vec {
	for ; c.Index+1 < len(c.line); c.Index++ {
		from, to := c.line[c.Index], c.line[c.Index+1]
		length := to.Distance(from)
		if arc < c.begins+length && length > 0 {
			return from.Mix(to, max(0, arc-c.begins)/length)
		}
		c.begins += length
	}
	return c.line.End()
}

// Walker walks forwards along a polyline, heading along a chord so that jitter does not turn it.
type Walker struct {
	behind, here, ahead Cursor
	Chord               float64
}

// Walker returns a walker at the start, with a chord of that length.
func (l Polyline) Walker(chord float64) Walker {
	return Walker{l.Cursor(), l.Cursor(), l.Cursor(), chord}
}

// At returns the point and the direction at an arc length that is no less than the last.
func (w *Walker) At(arc float64) (p, direction Vec) {
	direction, _ = w.ahead.At(arc + float64(w.Chord/2)).Sub(w.behind.At(arc - float64(w.Chord/2))).Split()
	return w.here.At(arc), direction
}
