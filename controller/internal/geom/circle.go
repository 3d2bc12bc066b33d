package geom

import "math"

// FitCircle returns the circle that is nearest to three or more points, by Kåsa's method.
// It is not finite if they are on a line.
func FitCircle(points []Vec) Disc {
	var mean, moment Vec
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
	return Disc{Center: mean.Add(offset), Radius: math.Sqrt(offset.Norm2() + (scatter.xx+scatter.yy)/n)}
}

// Roughness is the root mean square distance of points from the disc's rim.
func (d Disc) Roughness(points []Vec) float64 {
	var sum float64
	for _, p := range points {
		sum += Square(p.Distance(d.Center) - d.Radius)
	}
	return math.Sqrt(sum / float64(len(points)))
}

// MovedOnto returns the disc moved so that its rim meets some points, however little of it they show.
func (d Disc) MovedOnto(points []Vec) Disc {
	const steps, damping = 3, 0.05
	for range steps {
		normal, pull := symmetric{xx: damping, yy: damping}, Vec{}
		for _, p := range points {
			outward, distance := p.Sub(d.Center).Split()
			normal.add(outward)
			pull = pull.Along(outward, distance-d.Radius)
		}
		d.Center = d.Center.Add(normal.solve(pull).Shorten(d.Radius))
	}
	return d
}

// symmetric is a 2 × 2 matrix.
type symmetric struct{ xx, xy, yy float64 }

func (s *symmetric) add(v Vec) {
	s.xx, s.xy, s.yy = s.xx+float64(v.X*v.X), s.xy+float64(v.X*v.Y), s.yy+float64(v.Y*v.Y)
}

func (s *symmetric) solve(v Vec) Vec {
	return Vec{X: float64(s.yy*v.X) - float64(s.xy*v.Y), Y: float64(s.xx*v.Y) - float64(s.xy*v.X)}.Scale(1 / (float64(s.xx*s.yy) - float64(s.xy*s.xy)))
}
