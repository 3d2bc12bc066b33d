package detour

import "github.com/wayahead-robotics/wayahead/controller/internal/geom"

// bandedSystem is a least-squares problem in the sideways shifts of a band's knots, of which
// each term concerns three in a row. Row i+1 is knot i's. The end knots do not shift.
type bandedSystem struct {
	rows  [maxKnots + 4][3]float64 // the normal matrix, from the diagonal rightwards
	right [maxKnots + 4]float64
	knots int
}

func (s *bandedSystem) reset(knots int) {
	s.knots = knots
	clear(s.rows[:knots+4])
	clear(s.right[:knots+4])
}

// add adds weight · (value + slopes · shifts)², for the shifts of a knot and its neighbours.
func (s *bandedSystem) add(knot int, value float64, slopes [3]float64, weight float64) {
	a, b, c := weight*slopes[0], weight*slopes[1], weight*slopes[2]
	rows, right := s.rows[knot:knot+3], s.right[knot:knot+3]
	rows[0][0] += float64(a * slopes[0])
	rows[0][1] += float64(a * slopes[1])
	rows[0][2] += float64(a * slopes[2])
	rows[1][0] += float64(b * slopes[1])
	rows[1][1] += float64(b * slopes[2])
	rows[2][0] += float64(c * slopes[2])
	right[0] -= float64(a * value)
	right[1] -= float64(b * value)
	right[2] -= float64(c * value)
}

// addSprings adds the springs of a contact that are pressed, now or after the shifts.
func (s *bandedSystem) addSprings(knot int, c *contact, springs *springs, length float64, shifts []float64) {
	gap := c.gap + float64(c.slopes[0]*shifts[0]) + float64(c.slopes[1]*shifts[1]) + float64(c.slopes[2]*shifts[2])
	for _, spring := range springs {
		if gap < spring.length || c.gap < spring.length {
			s.add(knot, c.gap-spring.length, c.slopes, length*spring.weight/geom.Square(spring.length))
		}
	}
}

// solve eliminates downwards and substitutes upwards. It overwrites the matrix.
func (s *bandedSystem) solve(shifts []float64) {
	first, last := 2, s.knots-1
	for i := first; i <= last; i++ {
		row := &s.rows[i]
		near, far := row[1]/row[0], row[2]/row[0]
		s.rows[i+1][0] -= float64(near * row[1])
		s.rows[i+1][1] -= float64(near * row[2])
		s.rows[i+2][0] -= float64(far * row[2])
		s.right[i+1] -= float64(near * s.right[i])
		s.right[i+2] -= float64(far * s.right[i])
	}
	for i := last; i >= first; i-- {
		shifts[i] = (s.right[i] - float64(s.rows[i][1]*shifts[i+1]) - float64(s.rows[i][2]*shifts[i+2])) / s.rows[i][0]
	}
}
