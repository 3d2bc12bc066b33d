package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"
)

// sensor describes how a track is observed.
type sensor struct {
	rate    float64 // Hz
	noise   float64 // standard deviation on each axis, m
	delay   float64 // s
	dropped float64 // share of the samples that never arrive
	wild    float64 // share of the samples that are metres off
	memory  float64 // correlation of one sample's noise with the next one's
}

var sensors = []sensor{
	{rate: 10, delay: 0.1},
	{rate: 10, noise: 0.02, delay: 0.1},
	{rate: 10, noise: 0.05, delay: 0.1},
	{rate: 10, noise: 0.3, delay: 0.1},
	{rate: 1, noise: 0.02, delay: 0.2},
	{rate: 2, noise: 0.02, delay: 0.2},
	{rate: 25, noise: 0.02, delay: 0.05},
	{rate: 100, noise: 0.002, delay: 0.02},
	{rate: 200, noise: 0.05, delay: 0.3},
	{rate: 10, noise: 0.02, delay: 0.1, dropped: 0.25},
	{rate: 10, noise: 0.02, delay: 0.1, wild: 0.02},
	{rate: 10, noise: 0.05, delay: 0.1, memory: 0.8},
}

func (s sensor) String() string {
	text := fmt.Sprintf("%g Hz, %g cm, %g ms", s.rate, 100*s.noise, 1000*s.delay)
	switch {
	case s.dropped > 0:
		text += fmt.Sprintf(", %g%% dropped", 100*s.dropped)
	case s.wild > 0:
		text += fmt.Sprintf(", %g%% wild", 100*s.wild)
	case s.memory > 0:
		text += ", wandering"
	}
	return text
}

// observe thins the track to about the sensor's rate and adds noise, outliers and gaps.
// Noise leaves z alone unless dims is 3.
func (s sensor) observe(truth track, dims int, random *rand.Rand) track {
	gauss := func(deviation float64) r3.Vec {
		v := r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}
		if dims == 3 {
			v.Z = random.NormFloat64()
		}
		return r3.Scale(deviation, v)
	}
	const wildDeviation = 10 // m
	stride := max(1, int(math.Round(1/s.rate/truth.period())))
	var (
		samples track
		noise   r3.Vec
	)
	for i := 0; i < len(truth); i += stride {
		noise = r3.Add(r3.Scale(s.memory, noise), gauss(s.noise*math.Sqrt(1-s.memory*s.memory)))
		sample := fix{truth[i].t, r3.Add(truth[i].position, noise)}
		if i > 0 && random.Float64() < s.wild {
			sample.position = r3.Add(sample.position, gauss(wildDeviation))
		}
		if i == 0 || random.Float64() >= s.dropped {
			samples = append(samples, sample)
		}
	}
	return samples
}
