package tracking

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// swayShare sets a swaying filter's natural frequency, as a share of one over its memory,
// so the bank holds a range of them. At that frequency the jerk turns an acceleration
// back, instead of building it up for ever.
const swayShare = 0.4

// jerkCovariance extends a covariance by the jerk, as a fourth state.
type jerkCovariance struct{ pj, vj, aj, jj float64 }

// predictSway is motionFilter.predict for a swaying filter, whose jerk wanders as white noise.
func (f *motionFilter) predictSway(h, period, agility float64) {
	half, sixth, spring := h*h*0.5, h*h*h*(1.0/6), min(swayShare*swayShare*agility*h, 1/h)
	f.position = f.after(h)
	f.velocity = addScaled(addScaled(f.velocity, h, f.acceleration), half, f.jerk)
	f.acceleration = addScaled(f.acceleration, h, f.jerk)
	f.jerk = addScaled(f.jerk, -spring, f.acceleration)

	// F·P·Fᵀ is the same move, down each column and then along each row.
	move := func(p, v, a, j float64) (_, _, _, _ float64) {
		return p + float64(h*v) + float64(half*a) + float64(sixth*j), v + float64(h*a) + float64(half*j), a + float64(h*j), j - float64(spring*(a+float64(h*j)))
	}
	c, s := &f.covariance, &f.jerkCovariance
	pp, vp, ap, jp := move(c.pp, c.pv, c.pa, s.pj)
	pv, vv, av, jv := move(c.pv, c.vv, c.va, s.vj)
	pa, va, aa, ja := move(c.pa, c.va, c.aa, s.aj)
	pj, vj, aj, jj := move(s.pj, s.vj, s.aj, s.jj)
	pp, pv, pa, pj = move(pp, pv, pa, pj)
	_, vv, va, vj = move(vp, vv, va, vj)
	_, _, aa, aj = move(ap, av, aa, aj)
	_, _, _, jj = move(jp, jv, ja, jj)

	// Q is that of one kick, halfway through the step.
	q, p, v, a := float64(period*h*agility*agility*agility*agility), sixth*0.125, half*0.25, h*0.5
	*c = covariance{pp + float64(q*p*p), pv + float64(q*p*v), pa + float64(q*p*a), vv + float64(q*v*v), va + float64(q*v*a), aa + float64(q*a*a)}
	*s = jerkCovariance{pj + float64(q*p), vj + float64(q*v), aj + float64(q*a), jj + q}
}

// correctJerk is the fourth state's part of motionFilter.correct. It comes first, as it
// needs the covariance from before the sample.
func (f *motionFilter) correctJerk(innovation r3.Vec, inverse float64) {
	c, s := &f.covariance, &f.jerkCovariance
	gain := s.pj * inverse
	f.jerk = addScaled(f.jerk, gain, innovation)
	*s = jerkCovariance{gain, s.vj - float64(gain*c.pv), s.aj - float64(gain*c.pa), math.Abs(s.jj - float64(gain*s.pj))}
}
