package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	syntheticRate     = 200 // Hz
	syntheticDuration = 90  // s
	syntheticStep     = 1.0 / syntheticRate
)

// subject is a target to follow.
type subject struct {
	name  string
	dims  int
	truth track
	// measured is what a real sensor made of the truth, if that is known.
	measured track
}

// syntheticSubjects returns the built-in targets.
func syntheticSubjects(random *rand.Rand) []subject {
	return []subject{
		{name: "standing", dims: 2, truth: trace(func(float64) r3.Vec { return r3.Vec{X: 3, Y: 1} })},
		{name: "circle", dims: 2, truth: trace(func(t float64) r3.Vec {
			return r3.Vec{X: 2 * math.Cos(t/2), Y: 2 * math.Sin(t/2)}
		})},
		{name: "weave", dims: 2, truth: trace(func(t float64) r3.Vec {
			return r3.Vec{X: 0.9 * t, Y: math.Sin(0.6 * t)}
		})},
		{name: "walker", dims: 2, truth: vehicle{speed: 1.6, turn: 1, response: 0.4, meanHold: 3, rests: 0.15}.drive(random)},
		{name: "car", dims: 2, truth: vehicle{speed: 12, turn: 0.3, response: 1.5, meanHold: 6}.drive(random)},
		{name: "stop-and-go", dims: 2, truth: vehicle{speed: 1.2, turn: 0.2, response: 0.12, meanHold: 4, rests: 0.5}.drive(random)},
		{name: "drone", dims: 3, truth: trace(wobble(random, 3, 0.8))},
		{name: "hand-held", dims: 3, truth: trace(wobble(random, 0.15, 3))},
	}
}

// trace samples a position over time, which it asks for in order.
func trace(position func(t float64) r3.Vec) track {
	tr := make(track, syntheticDuration*syntheticRate)
	for i := range tr {
		t := float64(i) * syntheticStep
		tr[i] = fix{t, position(t)}
	}
	return tr
}

// wobble returns a sum of sines in random directions, of about the given size
// in metres and frequency in rad/s. The faster ones are the smaller.
func wobble(random *rand.Rand, size, frequency float64) func(float64) r3.Vec {
	var waves [8]struct {
		amplitude        r3.Vec
		frequency, phase float64
	}
	for i := range waves {
		pace := 0.25 + 0.25*(float64(i)+random.Float64())
		direction := r3.Unit(r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
		waves[i].amplitude = r3.Scale(size/(1+4*pace*pace), direction)
		waves[i].frequency, waves[i].phase = frequency*pace, 2*math.Pi*random.Float64()
	}
	return func(t float64) (sum r3.Vec) {
		for _, w := range waves {
			sum = r3.Add(sum, r3.Scale(math.Sin(w.frequency*t+w.phase), w.amplitude))
		}
		return sum
	}
}

// vehicle picks a new speed and rate of turn at random times, and eases into them.
type vehicle struct {
	speed    float64 // highest, m/s
	turn     float64 // highest, rad/s
	response float64 // time constant of each of two lags, s
	meanHold float64 // mean time between choices, s
	rests    float64 // share of the choices that are a stop
}

func (v vehicle) drive(random *rand.Rand) track {
	var (
		position    r3.Vec
		heading     float64
		speed, turn [3]float64 // wanted, after one lag, after both
	)
	return trace(func(t float64) r3.Vec {
		if t == 0 || random.Float64() < syntheticStep/v.meanHold {
			speed[0], turn[0] = v.speed*(0.5+0.5*random.Float64()), v.turn*(2*random.Float64()-1)
			if random.Float64() < v.rests {
				speed[0] = 0
			}
		}
		for i := 1; i < len(speed); i++ {
			speed[i] += (speed[i-1] - speed[i]) * syntheticStep / v.response
			turn[i] += (turn[i-1] - turn[i]) * syntheticStep / v.response
		}
		heading += turn[2] * syntheticStep
		position = r3.Add(position, r3.Scale(speed[2]*syntheticStep, r3.Vec{X: math.Cos(heading), Y: math.Sin(heading)}))
		return position
	})
}
