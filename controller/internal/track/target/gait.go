package target

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The ways in which a target may be getting along its course.
const (
	even    = iota // at one speed, as a vehicle does
	walking        // with a walker's small changes
	hurried        // setting off, or changing its pace
	halting        // braking to a stop, or standing
	modes
)

var (
	// restlessness is each mode's white acceleration, in m²/s³.
	restlessness = [modes]float64{even: 0.0001, walking: 0.04, hurried: 2.5, halting: 0.3}
	// switching is how often one mode turns into another, in 1/s.
	switching = [modes][modes]float64{
		even:    {walking: 0.06, hurried: 0.01, halting: 0.12},
		walking: {even: 0.06, hurried: 0.26, halting: 0.04},
		hurried: {walking: 0.8, halting: 0.04},
		halting: {walking: 0.45, hurried: 0.45},
	}
)

// haltingBrake is that of a usual stop, in m/s².
const haltingBrake = 1.6

// gait follows the target along its course with an interacting multiple-model filter. The
// estimator is made to be right on average, and so believes a stop late. This one expects
// stops, and says how likely one is. Across the course the estimator's belief is kept.
type gait struct {
	actuation.Point
	course r3.Vec
	// trust is in the estimator, whose first velocities are mostly noise.
	trust   float64
	filters [modes]paceFilter
	chance  [modes]float64

	stamp          timing.Time
	samples, jumps int
	// noise is the samples', and no less than that of an unknown sensor while they are few.
	// delay is their usual age when they come.
	noise, delay float64
}

// paceFilter is a Kalman filter of the distance beyond the gait's position, and the speed.
type paceFilter struct {
	distance, speed float64
	dd, ds, ss      float64
}

func (g *gait) observe(t *Target, sample r3.Vec, jumped bool) {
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
	g.noise = t.noise + unknownNoise*math.Exp(-float64(g.samples)/fade)
	g.delay += (max(0, t.newest.Received.Sub(g.stamp).Seconds()) - g.delay) / float64(min(g.samples, 10))
	variance := g.noise*g.noise + exact
	position, velocity, _ := t.motion.At(0)
	g.trust = geom.Ramp(float64(g.samples), 2, 3*fade)
	if g.samples == 1 || jumped {
		g.jumps++
		velocity = r3.Scale(g.trust, velocity)
		g.Point, g.course = actuation.Point{Position: position, Velocity: velocity}, r3.Vec{X: 1}
		if geom.Length(velocity) > slowest {
			g.course = r3.Unit(velocity)
		}
		for i := range modes {
			g.filters[i], g.chance[i] = paceFilter{speed: r3.Dot(velocity, g.course), dd: variance, ss: unknownSpeed}, 1.0/modes
		}
		return
	}
	g.mix(h)
	distance, speed := g.correct(r3.Dot(r3.Sub(sample, g.Position), g.course), h, variance)

	across := func(v r3.Vec) r3.Vec { return r3.Sub(v, r3.Scale(r3.Dot(v, g.course), g.course)) }
	g.Position = r3.Add(r3.Add(g.Position, r3.Scale(distance, g.course)), across(r3.Sub(position, g.Position)))
	g.Velocity = r3.Add(r3.Scale(speed, g.course), r3.Scale(g.trust, across(velocity)))
	gained := 0.0
	if whole := geom.Length(g.Velocity); whole > slowest {
		g.course, gained = r3.Scale(math.Copysign(1/whole, speed), g.Velocity), math.Copysign(whole, speed)-speed
	}
	for i := range modes {
		g.filters[i].distance -= distance
		g.filters[i].speed += gained
	}
}

// alarm returns how much the target seems to be stopping, from 0 to 1. With a noisy
// sensor certainty would come too late, so a small chance is enough. A good one can wait for more.
func (g *gait) alarm() float64 {
	// The chances between which it rises at that noise, in metres. With less they are up to so many times higher.
	const from, to, noisy, patience = 0.03, 0.07, 0.05, 10
	return geom.Ramp(g.chance[halting]*max(1.0/patience, min(1, g.noise*g.noise/(noisy*noisy))), from, to)
}

// shortOf returns by how much the target falls short of a belief if it is halting, as far as that is plausible.
func (g *gait) shortOf(belief actuation.Point) actuation.Point {
	// It is between these chances. Between these noises, in metres, the chance comes to say too little.
	const from, to, quiet, noisy = 0.16, 0.3, 0.03, 0.05
	f, weight := &g.filters[halting], geom.Ramp(g.chance[halting], from, to)*(1-geom.Ramp(g.noise, quiet, noisy))
	forward := r3.Scale(math.Copysign(1, r3.Dot(belief.Velocity, g.course)), g.course)
	short := func(believed, halted r3.Vec) r3.Vec {
		return r3.Scale(weight*max(0, r3.Dot(r3.Sub(believed, halted), forward)), forward)
	}
	return actuation.Point{
		Position: short(belief.Position, r3.Add(g.Position, r3.Scale(f.distance, g.course))),
		Velocity: short(belief.Velocity, r3.Scale(f.speed, g.course)),
	}
}

// mix starts each mode from all that may have turned into it within h seconds.
func (g *gait) mix(h float64) {
	var flow [modes][modes]float64
	for from := range modes {
		flow[from][from] = g.chance[from]
		for to, rate := range switching[from] {
			// The divisor keeps a long gap from moving more than there is.
			moved := g.chance[from] * rate * h / (1 + 2*h)
			flow[from][to] += moved
			flow[from][from] -= moved
		}
	}
	before := g.filters
	for to := range modes {
		var f paceFilter
		g.chance[to] = 0
		for from := range modes {
			g.chance[to] += flow[from][to]
		}
		for from, b := range before {
			share := flow[from][to] / g.chance[to]
			f.distance, f.speed = f.distance+share*b.distance, f.speed+share*b.speed
		}
		for from, b := range before {
			share, d, s := flow[from][to]/g.chance[to], b.distance-f.distance, b.speed-f.speed
			f.dd, f.ds, f.ss = f.dd+share*(b.dd+d*d), f.ds+share*(b.ds+d*s), f.ss+share*(b.ss+s*s)
		}
		g.filters[to] = f
	}
}

// correct takes every mode on to a sample, weighs them by it, and returns their mean.
func (g *gait) correct(measured, h, variance float64) (distance, speed float64) {
	// No mode is ever ruled out.
	const leastChance = 1e-9
	var likelihood [modes]float64
	best := math.Inf(-1)
	for i := range modes {
		f := &g.filters[i]
		f.predict(i, h)
		surprise, spread := measured-f.distance, f.dd+variance
		likelihood[i] = math.Log(g.chance[i]/math.Sqrt(spread)) - surprise*surprise/(2*spread)
		best = max(best, likelihood[i])
		*f = paceFilter{
			f.distance + surprise*f.dd/spread, f.speed + surprise*f.ds/spread,
			f.dd * variance / spread, f.ds * variance / spread, max(0, f.ss-f.ds*f.ds/spread),
		}
	}
	var total float64
	for i := range modes {
		g.chance[i] = math.Exp(likelihood[i]-best) + leastChance
		total += g.chance[i]
	}
	for i, f := range g.filters {
		g.chance[i] /= total
		distance, speed = distance+g.chance[i]*f.distance, speed+g.chance[i]*f.speed
	}
	return distance, speed
}

func (f *paceFilter) predict(mode int, h float64) {
	q, speed := restlessness[mode], f.speed
	if mode == halting {
		if speed -= geom.Clamp(speed, haltingBrake*h); speed == 0 {
			q, f.ds, f.ss = restlessness[even], 0, 0
		}
	}
	*f = paceFilter{f.distance + h*(f.speed+speed)/2, speed, f.dd + h*(2*f.ds+h*(f.ss+q*h/3)), f.ds + h*(f.ss+q*h/2), f.ss + q*h}
}
