package target

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The ways in which a target may be getting along its course.
const (
	steady       = iota // at one speed, as a vehicle does
	walking             // with a walker's small changes
	accelerating        // setting off, or changing its pace
	stopping            // braking to a stop, or standing
	modes
)

var (
	// processNoise is each mode's white acceleration, in m²/s³.
	processNoise = [modes]float64{steady: 0.0001, walking: 0.04, accelerating: 2.5, stopping: 0.3}
	// switching is how often one mode turns into another, in 1/s.
	switching = [modes][modes]float64{
		steady:       {walking: 0.06, accelerating: 0.01, stopping: 0.12},
		walking:      {steady: 0.06, accelerating: 0.26, stopping: 0.04},
		accelerating: {walking: 0.8, stopping: 0.04},
		stopping:     {walking: 0.45, accelerating: 0.45},
	}
)

// usualBraking is that of a usual stop, in m/s².
const usualBraking = 1.6

const paceMemory = 0.7 // s

// speedModel follows the target along its course with an interacting multiple-model filter. The
// estimator is made to be right on average, and so believes a stop late. This one expects
// stops, and says how likely one is. Across the course the estimator's belief is kept.
type speedModel struct {
	actuation.Point
	course r3.Vec
	// trust is in the estimator, whose first velocities are mostly noise.
	trust       float64
	filters     [modes]speedFilter
	probability [modes]float64

	stamp          timing.Time
	samples, jumps int
	// noise is the samples', and no less than that of an unknown sensor while they are few.
	// delay is their usual age when they come.
	noise, delay float64
	// pace and usual are the speed and the velocity, smoothed over paceMemory.
	pace  float64
	usual geom.Vec
}

// speedFilter is a Kalman filter of the distance beyond the speed model's position, and the speed.
type speedFilter struct {
	distance, speed float64
	spread          track.Covariance
}

func (g *speedModel) observe(t *Target, sample r3.Vec, jumped bool) {
	const (
		// An unknown sensor has this noise, in metres, which fades by 1/e in so many samples.
		unknownNoise, fade = 0.1, 4
		// unknownSpeed is the variance of a new target's, in m²/s². It is small, so that two noisy samples are no sprint.
		unknownSpeed = 0.5
		exact        = 1e-6 // m²
		// The course is that of a target which is faster than this, in m/s.
		slowest = 0.1
	)
	h := t.newest.Stamp.Sub(g.stamp).Seconds()
	g.stamp, g.samples = t.newest.Stamp, g.samples+1
	g.noise = t.noise + float64(unknownNoise*portable.Exp(-float64(g.samples)/fade))
	g.delay += (max(0, t.newest.Received.Sub(g.stamp).Seconds()) - g.delay) / float64(min(g.samples, 10))
	variance := float64(g.noise*g.noise) + exact
	position, velocity, _ := t.motion.At(0)
	g.trust = geom.Ramp(float64(g.samples), 2, 3*fade)
	if g.samples == 1 || jumped {
		g.jumps, g.pace, g.usual = g.jumps+1, 0, geom.Vec{}
		velocity = vec3.Scale(g.trust, velocity)
		g.Point, g.course = actuation.Point{Position: position, Velocity: velocity}, r3.Vec{X: 1}
		if geom.Length(velocity) > slowest {
			g.course = vec3.Unit(velocity)
		}
		for i := range modes {
			g.filters[i], g.probability[i] = speedFilter{speed: vec3.Dot(velocity, g.course), spread: track.Covariance{Position: variance, Velocity: unknownSpeed}}, 1.0/modes
		}
		return
	}
	g.mix(h)
	distance, speed := g.correct(vec3.Dot(vec3.Sub(sample, g.Position), g.course), h, variance)

	across := func(v r3.Vec) r3.Vec { return vec3.Sub(v, vec3.Scale(vec3.Dot(v, g.course), g.course)) }
	g.Position = vec3.Add(vec3.Add(g.Position, vec3.Scale(distance, g.course)), across(vec3.Sub(position, g.Position)))
	g.Velocity = vec3.Add(vec3.Scale(speed, g.course), vec3.Scale(g.trust, across(velocity)))
	g.pace += (geom.Length(g.Velocity) - g.pace) * h / (paceMemory + h)
	g.usual = g.usual.Mix(geom.Flat(g.Velocity), h/(paceMemory+h))
	gained := 0.0
	if whole := geom.Length(g.Velocity); whole > slowest {
		g.course, gained = vec3.Scale(math.Copysign(1/whole, speed), g.Velocity), math.Copysign(whole, speed)-speed
	}
	for i := range modes {
		g.filters[i].distance -= distance
		g.filters[i].speed += gained
	}
}

// brakingShortfall returns by how much the target falls short of a belief if it is halting, as far as that is plausible.
func (g *speedModel) brakingShortfall(belief actuation.Point) actuation.Point {
	// It is between these chances. Between these noises, in metres, the chance comes to say too little.
	const from, to, quiet, noisy = 0.16, 0.3, 0.03, 0.05
	f, weight := &g.filters[stopping], geom.Ramp(g.probability[stopping], from, to)*(1-geom.Ramp(g.noise, quiet, noisy))
	forward := vec3.Scale(math.Copysign(1, vec3.Dot(belief.Velocity, g.course)), g.course)
	short := func(believed, halted r3.Vec) r3.Vec {
		return vec3.Scale(weight*max(0, vec3.Dot(vec3.Sub(believed, halted), forward)), forward)
	}
	return actuation.Point{
		Position: short(belief.Position, vec3.Add(g.Position, vec3.Scale(f.distance, g.course))),
		Velocity: short(belief.Velocity, vec3.Scale(f.speed, g.course)),
	}
}

// mix starts each mode from all that may have turned into it within h seconds.
func (g *speedModel) mix(h float64) {
	var flow [modes][modes]float64
	for from := range modes {
		flow[from][from] = g.probability[from]
		for to, rate := range switching[from] {
			// The divisor keeps a long gap from moving more than there is.
			moved := g.probability[from] * rate * h / (1 + 2*h)
			flow[from][to] += moved
			flow[from][from] -= moved
		}
	}
	before := g.filters
	for to := range modes {
		var f speedFilter
		g.probability[to] = 0
		for from := range modes {
			g.probability[to] += flow[from][to]
		}
		for from, b := range before {
			share := flow[from][to] / g.probability[to]
			f.distance, f.speed = f.distance+float64(share*b.distance), f.speed+float64(share*b.speed)
		}
		for from, b := range before {
			share, d, s := flow[from][to]/g.probability[to], b.distance-f.distance, b.speed-f.speed
			f.spread.Position += float64(share * (b.spread.Position + float64(d*d)))
			f.spread.Mixed += float64(share * (b.spread.Mixed + float64(d*s)))
			f.spread.Velocity += float64(share * (b.spread.Velocity + float64(s*s)))
		}
		g.filters[to] = f
	}
}

// correct takes every mode on to a sample, weighs them by it, and returns their mean.
func (g *speedModel) correct(measured, h, variance float64) (distance, speed float64) {
	// No mode is ever ruled out.
	const leastChance = 1e-9
	var likelihood [modes]float64
	best := math.Inf(-1)
	for i := range modes {
		f := &g.filters[i]
		f.predict(i, h)
		c := f.spread
		surprise, spread := measured-f.distance, c.Position+variance
		likelihood[i] = portable.Log(g.probability[i]/math.Sqrt(spread)) - surprise*surprise/(2*spread)
		best = max(best, likelihood[i])
		*f = speedFilter{
			f.distance + surprise*c.Position/spread, f.speed + surprise*c.Mixed/spread,
			track.Covariance{Position: c.Position * variance / spread, Mixed: c.Mixed * variance / spread, Velocity: max(0, c.Velocity-c.Mixed*c.Mixed/spread)},
		}
	}
	var total float64
	for i := range modes {
		g.probability[i] = portable.Exp(likelihood[i]-best) + leastChance
		total += g.probability[i]
	}
	for i, f := range g.filters {
		g.probability[i] /= total
		distance, speed = distance+float64(g.probability[i]*f.distance), speed+float64(g.probability[i]*f.speed)
	}
	return distance, speed
}

func (f *speedFilter) predict(mode int, h float64) {
	q, speed := processNoise[mode], f.speed
	if mode == stopping {
		if speed -= geom.Clamp(speed, usualBraking*h); speed == 0 {
			q, f.spread.Mixed, f.spread.Velocity = processNoise[steady], 0, 0
		}
	}
	*f = speedFilter{f.distance + float64(h*(f.speed+speed)/2), speed, f.spread.After(h, q)}
}
