package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const (
	legRadius = 0.06 // m
	// personRadius is the least radius of a mover that is not round: a body is wider than its legs.
	personRadius = 0.25 // m
	// surelyRound is how many hits on a circle are no accident.
	surelyRound = 10
	// stride is the furthest that a person's legs are apart.
	stride = 0.65 // m
)

// extent returns the middle of some hits, a leg's radius behind their faces, and half their width.
func extent(points []geom.Vec, eye geom.Vec) (center geom.Vec, half float64) {
	farthestFrom := func(from geom.Vec) geom.Vec {
		far := from
		for _, p := range points {
			if p.Sub(from).Norm2() > far.Sub(from).Norm2() {
				far = p
			}
		}
		return far
	}
	a := farthestFrom(points[0])
	b := farthestFrom(a)
	center = a.Mix(b, 0.5)
	away, _ := center.Sub(eye).Split()
	return center.Along(away, legRadius/2), a.Distance(b) / 2
}

// solid reports whether some hits, in order of bearing, leave no gap as wide as that between two legs.
func solid(points []geom.Vec) bool {
	const gap = 0.2 // m
	for i, p := range points[1:] {
		if p.Sub(points[i]).Norm2() > gap*gap {
			return false
		}
	}
	return true
}

// firstCircle returns how many of some hits are on the first of several round things that touch, or 0.
func firstCircle(points []geom.Vec, eye geom.Vec) int {
	n := notch(points)
	if _, _, round := fitCircle(points[:n], eye); !round {
		return 0
	}
	return n
}

// fitCircle returns the circle through some hits, if they are clearly the near side of
// something round that is thicker than a leg.
func fitCircle(points []geom.Vec, eye geom.Vec) (center geom.Vec, radius float64, round bool) {
	const fewest, least, most = 5, 0.14, widestMover / 2
	if len(points) < fewest {
		return center, 0, false
	}
	var mean, moment geom.Vec
	n := float64(len(points))
	for _, p := range points {
		mean = mean.Along(p.Sub(points[0]), 1/n)
	}
	mean = mean.Add(points[0])
	var scatter symmetric
	for _, p := range points {
		d := p.Sub(mean)
		scatter.add(d)
		moment = moment.Along(d, d.Norm2()/2)
	}
	offset := scatter.solve(moment)
	center, radius = mean.Add(offset), math.Sqrt(offset.Norm2()+(scatter.xx+scatter.yy)/n)
	if !(radius > least && radius < most) || offset.Dot(mean.Sub(eye)) <= 0 {
		return center, 0, false
	}
	// Two legs lie on a circle too, but leave a gap in it.
	chord := points[0].Distance(points[len(points)-1])
	for i, p := range points[1:] {
		if p.Distance(points[i]) > max(0.4*radius, 2.5*chord/n) {
			return center, 0, false
		}
	}
	return center, radius, chord > radius && roughness(points, center, radius) < min(rangeNoise/2, radius/12)
}

// roughness is the root mean square distance of points from a circle.
func roughness(points []geom.Vec, center geom.Vec, radius float64) float64 {
	var sum float64
	for _, p := range points {
		sum += geom.Square(p.Distance(center) - radius)
	}
	return math.Sqrt(sum / float64(len(points)))
}

// placeCircle moves a circle of known radius onto some hits, however little of it they show.
func placeCircle(points []geom.Vec, center geom.Vec, radius float64) geom.Vec {
	const steps, damping = 3, 0.05
	for range steps {
		normal, pull := symmetric{xx: damping, yy: damping}, geom.Vec{}
		for _, p := range points {
			outward, distance := p.Sub(center).Split()
			normal.add(outward)
			pull = pull.Along(outward, distance-radius)
		}
		center = center.Add(normal.solve(pull).Shorten(radius))
	}
	return center
}

// symmetric is a 2 × 2 matrix.
type symmetric struct{ xx, xy, yy float64 }

func (s *symmetric) add(v geom.Vec) { s.xx, s.xy, s.yy = s.xx+v.X*v.X, s.xy+v.X*v.Y, s.yy+v.Y*v.Y }

func (s *symmetric) solve(v geom.Vec) geom.Vec {
	return geom.Vec{X: s.yy*v.X - s.xy*v.Y, Y: s.xx*v.Y - s.xy*v.X}.Scale(1 / (s.xx*s.yy - s.xy*s.xy))
}

// notch returns the first place at which hits, in anticlockwise order, dent away from the sensor, or 0.
func notch(points []geom.Vec) (index int) {
	const arm = 0.15 // m to each side
	deepest, before, after := rangeNoise, 0, 0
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
		} else if index > 0 && depth < 0 {
			break
		}
	}
	return index
}
