package target

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Forecast is the target over the seconds that a plan looks ahead.
type Forecast struct {
	// Point is the target as at its newest sample, which is Age seconds old.
	actuation.Point
	Age float64
	// Unseen is how old that knowledge may get before the next sample comes, in seconds.
	Unseen float64
	Noise  float64

	// Yaw means something if HasYaw is set.
	Yaw    float64
	HasYaw bool
	// Jumps counts the times that the target was found to be somewhere else.
	Jumps int
}

// Forecast returns the target as known at that time.
func (t *Target) Forecast(now timing.Time) Forecast {
	f := Forecast{
		Age: now.Sub(t.motion.Stamp).Seconds(), Noise: t.gait.noise,
		Yaw: t.heading.yaw, HasYaw: t.heading.known, Jumps: t.gait.jumps,
	}
	f.Unseen = max(f.Age, t.gait.delay+t.period.usual.Seconds())
	switch {
	case !t.settings.Predicts:
		f.Position = t.newest.Position
	case t.settings.UsesVelocity && t.newest.HasVelocity:
		f.Position, f.Velocity = t.gait.Position, t.newest.Velocity
	case t.settings.Order > 0 || useBank > 0:
		f.Position, f.Velocity, _ = t.motion.At(0)
	default:
		f.Point = t.gait.Point
	}
	return f
}

// At returns where the target will be that many seconds from now.
func (f *Forecast) At(seconds float64) r3.Vec {
	return r3.Add(f.Position, r3.Scale(f.Age+seconds, f.Velocity))
}

var (
	useBank = 0.0
	qSteady = 0.1
	qAgile  = 2.0
	pAgile  = 0.2
	pBack   = 1.0
	pStop   = 0.3
	stopDec = 2.0
	qStop   = 0.5
	pGo     = 0.5
)

// The ways in which a target may be moving.
const (
	steady = iota
	agile
	halting
	modes
)

type filter struct {
	actuation.Point
	pp, pv, vv float64
}

// gait is an interacting multiple-model filter.
type gait struct {
	actuation.Point
	filters [modes]filter
	chance  [modes]float64
	stamp   timing.Time
	samples int
	jumps   int
	noise   float64
	delay   float64
}

func (g *gait) observe(t *Target, position r3.Vec, jumped bool) {
	h := t.newest.Stamp.Sub(g.stamp).Seconds()
	g.samples++
	g.stamp = t.newest.Stamp
	n := float64(g.samples)
	g.noise = t.noise + 0.1*math.Exp(-n/4)
	g.delay += (max(0, t.newest.Received.Sub(g.stamp).Seconds()) - g.delay) / min(n, 10)
	r := g.noise*g.noise + 1e-6
	if g.samples == 1 || jumped {
		g.jumps++
		g.Position = position
		if g.samples == 1 {
			g.Velocity = r3.Vec{}
		}
		for i := range modes {
			g.filters[i], g.chance[i] = filter{g.Point, r, 0, 0.5}, 1.0/modes
		}
		return
	}
	rates := [modes][modes]float64{
		steady:  {agile: pAgile, halting: pStop},
		agile:   {steady: pBack, halting: pStop},
		halting: {steady: pGo / 2, agile: pGo / 2},
	}
	var flow [modes][modes]float64
	for i := range modes {
		flow[i][i] = g.chance[i]
		for j, rate := range rates[i] {
			moved := g.chance[i] * rate * h / (1 + 2*h)
			flow[i][j] += moved
			flow[i][i] -= moved
		}
	}
	before := g.filters
	var logs [modes]float64
	best := math.Inf(-1)
	for j := range modes {
		var f filter
		prior := flow[0][j] + flow[1][j] + flow[2][j]
		for i := range modes {
			w := flow[i][j] / prior
			f.Position = r3.Add(f.Position, r3.Scale(w, r3.Sub(before[i].Position, position)))
			f.Velocity = r3.Add(f.Velocity, r3.Scale(w, before[i].Velocity))
		}
		for i := range modes {
			w, dp, dv := flow[i][j]/prior, r3.Sub(r3.Sub(before[i].Position, position), f.Position), r3.Sub(before[i].Velocity, f.Velocity)
			f.pp += w * (before[i].pp + r3.Norm2(dp)/2)
			f.pv += w * (before[i].pv + r3.Dot(dp, dv)/2)
			f.vv += w * (before[i].vv + r3.Norm2(dv)/2)
		}
		q, kept := [modes]float64{qSteady, qAgile, qStop}[j], 1.0
		if j == halting {
			speed := plane.Length(f.Velocity)
			kept = max(0, 1-stopDec*h/(speed+1e-9))
			if kept == 0 {
				q, f.pv, f.vv = 0.003, 0, 0
			}
		}
		f.Position = r3.Add(f.Position, r3.Scale(h*(1+kept)/2, f.Velocity))
		f.Velocity = r3.Scale(kept, f.Velocity)
		f.pp, f.pv, f.vv = f.pp+2*h*f.pv+h*h*f.vv+q*h*h*h/3, f.pv+h*f.vv+q*h*h/2, f.vv+q*h
		s := f.pp + r
		logs[j] = math.Log(prior/s) - r3.Norm2(f.Position)/(2*s)
		best = max(best, logs[j])
		f.Velocity = r3.Sub(f.Velocity, r3.Scale(f.pv/s, f.Position))
		f.Position = r3.Add(position, r3.Scale(r/s, f.Position))
		f.pp, f.pv, f.vv = f.pp*r/s, f.pv*r/s, f.vv-f.pv*f.pv/s
		g.filters[j] = f
	}
	total := 0.0
	for j := range modes {
		g.chance[j] = math.Exp(logs[j]-best) + 1e-9
		total += g.chance[j]
	}
	g.Point = actuation.Point{Position: position}
	for j := range modes {
		g.chance[j] /= total
		g.Position = r3.Add(g.Position, r3.Scale(g.chance[j], r3.Sub(g.filters[j].Position, position)))
		g.Velocity = r3.Add(g.Velocity, r3.Scale(g.chance[j], g.filters[j].Velocity))
	}
}
