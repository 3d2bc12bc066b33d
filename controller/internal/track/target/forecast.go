package target

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// Forecast is the target over the seconds that a plan looks ahead.
type Forecast struct {
	// Point is the target as at its newest sample, which is Age seconds old.
	actuation.Point
	Age float64
	// WorstAge is how old that knowledge may get before the next sample comes, in seconds.
	WorstAge float64
	Noise    float64
	// Turn is the rate at which its course turns, and SpeedGrowth that at which its speed grows, as a share of it.
	Turn, SpeedGrowth float64
	// Pace is its speed over the last second or so.
	Pace float64
	// Veer is how much of its velocity over that time lies across its present course, in m/s.
	Veer float64
	// BrakingShortfall is how much less far, and less fast, it has come if a stop that has become plausible is real.
	BrakingShortfall actuation.Point
	// Stationary says that it has kept near Mean for a while.
	Stationary bool
	Mean       r3.Vec

	// Yaw means something if HasYaw is set.
	Yaw    float64
	HasYaw bool
	// Jumps counts the times that the target was found to be somewhere else.
	Jumps int
}

// Forecast returns the target as known at that time.
func (t *Target) Forecast(now timing.Time) Forecast {
	g := &t.speedModel
	f := Forecast{
		Age: now.Sub(t.motion.Stamp).Seconds(), Noise: g.noise, Stationary: t.rest.stationary(), Mean: t.rest.mean,
		Yaw: t.heading.yaw, HasYaw: t.heading.known, Jumps: g.jumps, Pace: g.pace,
	}
	course, _ := geom.Flat(g.Velocity).Split()
	f.Veer = math.Abs(course.Cross(g.usual))
	f.WorstAge = max(f.Age, g.delay+t.period.usual.Seconds())
	switch {
	case !t.settings.Predicts:
		f.Position = t.newest.Position
	case t.settings.UsesVelocity && t.newest.HasVelocity:
		f.Position, f.Velocity = g.Position, t.newest.Velocity
	case t.settings.Order > 0:
		f.Position, f.Velocity, _ = t.motion.At(0)
	default:
		f.blend(t.motion, g)
	}
	return f
}

// blend takes the estimator's motion, but the speed model's where that is the better: in much
// noise, and at a stop.
func (f *Forecast) blend(motion tracking.Motion, g *speedModel) {
	const (
		// At a crawl, in m/s, an acceleration says little of a turn or a surge.
		crawl = 0.3
		// The speed model takes over between these noises, in metres, and from this chance of a stop on.
		quiet, noisy, likely = 0.03, 0.12, 0.35
	)
	position, velocity, acceleration := motion.At(0)
	share := g.trust * (1 - geom.Ramp(g.noise, quiet, noisy)) * (1 - geom.Ramp(g.probability[stopping], likely, 1))
	scale := g.trust / max(vec3.Norm2(velocity), crawl*crawl)
	f.Position, f.Velocity = geom.Between(g.Position, position, share), geom.Between(g.Velocity, velocity, share)
	f.Turn, f.SpeedGrowth = scale*vec3.Cross(velocity, acceleration).Z, share*scale*vec3.Dot(velocity, acceleration)
	f.BrakingShortfall = g.brakingShortfall(f.Point)
}

// At returns where the target will be that many seconds from now.
func (f *Forecast) At(seconds float64) r3.Vec { return f.Ahead(seconds).Position }

// Ahead returns where the target is expected that many seconds from now, and its velocity.
func (f *Forecast) Ahead(seconds float64) actuation.Point {
	seconds += f.Age
	speed := geom.Length(f.Velocity)
	if seconds <= 0 || speed == 0 {
		return actuation.Point{Position: vec3.Add(f.Position, vec3.Scale(seconds, f.Velocity)), Velocity: f.Velocity}
	}
	// A surge and a turn fade over these times, in seconds, and are no faster than these rates.
	const surgeTime, turnTime, mostSurge, mostTurn = 0.45, 0.6, 1, 2
	surged, surge := fading(geom.Clamp(f.SpeedGrowth, mostSurge), surgeTime, seconds)
	turned, turn := fading(geom.Clamp(f.Turn, mostTurn), turnTime, seconds)
	going, pace := seconds*(1+surged), 1+surge
	level := geom.Flat(f.Velocity)
	return actuation.Point{
		Position: vec3.Add(f.Position, vec3.Scale(going, level.Turn(geom.Heading(turned)).At(f.Velocity.Z))),
		Velocity: vec3.Scale(pace, level.Turn(geom.Heading(turn)).At(f.Velocity.Z)),
	}
}

// fading returns what a rate adds up to in some seconds if it fades over a time: the mean
// of that sum, and the sum at the end.
func fading(rate, fade, seconds float64) (mean, sum float64) {
	sum = float64(-rate * fade * portable.Expm1(-seconds/fade))
	return float64(fade * (rate - sum/seconds)), sum
}

// Freeze makes the forecast that of a target which stands there.
func (f *Forecast) Freeze(at r3.Vec) { f.Point = actuation.Point{Position: at} }
