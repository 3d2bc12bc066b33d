package tracking

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// swayShare sets a swaying filter's natural frequency, as a share of one over its memory,
// so the bank holds a range of them. At that frequency the jerk turns an acceleration
// back, instead of building it up for ever.
const swayShare = 0.4

// swayCovariance is a covariance with the jerk as a fourth state.
type swayCovariance [4][4]float64

// predictSway is motionFilter.predict for a swaying filter, whose jerk wanders as white noise.
func (f *motionFilter) predictSway(h, period, agility float64) {
	half, sixth, spring := h*h*0.5, h*h*h*(1.0/6), min(swayShare*swayShare*agility*h, 1/h)
	f.position = f.after(h)
	f.velocity = addScaled(addScaled(f.velocity, h, f.acceleration), half, f.jerk)
	f.acceleration = addScaled(f.acceleration, h, f.jerk)
	f.jerk = addScaled(f.jerk, -spring, f.acceleration)

	// F·P·Fᵀ: the same move, along each row and then along each column.
	move := func(p, v, a, j *float64) {
		*p += h**v + half**a + sixth**j
		*v += h**a + half**j
		*a += h * *j
		*j -= spring * *a
	}
	c := &f.swaying
	for i := range c {
		move(&c[i][0], &c[i][1], &c[i][2], &c[i][3])
	}
	for i := range c {
		move(&c[0][i], &c[1][i], &c[2][i], &c[3][i])
	}
	// Q is that of one kick, halfway through the step.
	kick := [4]float64{sixth * 0.125, half * 0.25, h * 0.5, 1}
	q := period * h * agility * agility * agility * agility
	for i := range c {
		for j := range c {
			c[i][j] += q * kick[i] * kick[j]
		}
	}
}

// correctSway is motionFilter.correct for a swaying filter.
func (f *motionFilter) correctSway(surprise r3.Vec) float64 {
	c := &f.swaying
	first, inverse := c[0], 1/(math.Abs(c[0][0])+1)
	for i, state := range [...]*r3.Vec{&f.position, &f.velocity, &f.acceleration, &f.jerk} {
		gain := first[i] * inverse
		*state = addScaled(*state, gain, surprise)
		for j := i; j < len(c); j++ {
			c[i][j] -= gain * first[j]
			c[j][i] = c[i][j]
		}
		// Rounding can leave a variance just below zero.
		c[i][i] = math.Abs(c[i][i])
	}
	return r3.Norm2(surprise) * inverse
}
