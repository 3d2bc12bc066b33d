package main

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// belief is a baseline's position, velocity and acceleration at one sample.
type belief [3]r3.Vec

func (b belief) after(seconds float64) r3.Vec {
	return r3.Add(b[0], r3.Scale(seconds, r3.Add(b[1], r3.Scale(seconds/2, b[2]))))
}

// hold believes each sample, and predicts nothing.
func hold(samples track) []belief {
	beliefs := make([]belief, len(samples))
	for i, s := range samples {
		beliefs[i][0] = s.position
	}
	return beliefs
}

// kalman is a textbook Kalman filter whose last derivative is driven by white
// noise. It shares no code with the estimator that it is compared with.
type kalman struct {
	size      int     // 2 for constant velocity, 3 for constant acceleration
	intensity float64 // of the driving noise, over the variance of a sample
}

// kalmanFilters returns the candidates for the best filter in hindsight.
func kalmanFilters() []kalman {
	var filters []kalman
	for size := 2; size <= 3; size++ {
		for exponent := -2; exponent <= 10; exponent++ {
			filters = append(filters, kalman{size, math.Pow10(exponent)})
		}
	}
	return filters
}

type matrix [3][3]float64

func (k kalman) filter(samples track) []belief {
	beliefs := make([]belief, len(samples))
	beliefs[0][0] = samples[0].position
	covariance := matrix{{1, 0, 0}, {0, 1e4, 0}, {0, 0, 1e4}}
	for n := 1; n < len(samples); n++ {
		h := samples[n].t - samples[n-1].t
		prior := k.predictCovariance(covariance, h)
		last := beliefs[n-1]
		ahead := belief{last.after(h), r3.Add(last[1], r3.Scale(h, last[2])), last[2]}
		innovation := r3.Sub(samples[n].position, ahead[0])
		for i := range k.size {
			gain := prior[i][0] / (prior[0][0] + 1)
			beliefs[n][i] = r3.Add(ahead[i], r3.Scale(gain, innovation))
			for j := range k.size {
				covariance[i][j] = prior[i][j] - gain*prior[0][j]
			}
		}
	}
	return beliefs
}

// predictCovariance returns F·P·Fᵀ + Q for a step of h seconds.
func (k kalman) predictCovariance(p matrix, h float64) (next matrix) {
	f := matrix{{1, h, h * h / 2}, {0, 1, h}, {0, 0, 1}}
	last := k.size - 1
	for i := range k.size {
		for j := range k.size {
			next[i][j] = k.intensity * f[i][last] * f[j][last] * h / float64(2*last+1-i-j)
			for a := i; a < k.size; a++ {
				for b := j; b < k.size; b++ {
					next[i][j] += f[i][a] * p[a][b] * f[j][b]
				}
			}
		}
	}
	return next
}
