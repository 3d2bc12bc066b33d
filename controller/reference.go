package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/behavior"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A reference is something to follow: a target or a path.
type reference interface {
	// state returns the one that it calls for, and changesAt when time alone next changes that.
	state(now timing.Time) State
	changesAt(now timing.Time) timing.Time
	// outset returns where a waypoint begins that has nothing else to go by.
	outset(now timing.Time, w *waypoint.Waypoint) (position r3.Vec, yaw, height float64)
	// lead moves a waypoint after it, and steer has a pilot plan for it.
	lead(w *waypoint.Waypoint, tick *waypoint.Tick) outcome
	steer(p *behavior.Pilot, w *waypoint.Waypoint, tick *behavior.Tick) outcome
}

// outcome is how a tick of following went.
type outcome struct {
	behavior.Result
	newest, predicted r3.Vec
}

const never = timing.Time(math.MaxInt64)

func led(result waypoint.Result, predicted r3.Vec) outcome {
	return outcome{behavior.Result{Result: result.Result, Goal: result.Optimum.Position, SpeedLimited: result.SpeedLimited}, predicted, predicted}
}

type targetReference struct {
	target.Target
	goal     waypoint.Goal
	current  behavior.TargetState
	tethered bool
}

func (t *targetReference) configure(settings target.Settings, config *Config) {
	t.Configure(settings)
	t.goal.Standoff, t.goal.Heading, t.tethered = config.Standoff, config.facing(), config.Tether.Mu1 > 0
}

func (t *targetReference) state(now timing.Time) State {
	switch {
	case !t.Known():
		return Waiting
	case now >= t.LostAt():
		return Lost
	case now >= t.CoastsAt():
		return Coasting
	}
	return Tracking
}

func (t *targetReference) changesAt(now timing.Time) timing.Time {
	switch state := t.state(now); state {
	case Tracking:
		return min(t.CoastsAt(), t.LostAt())
	case Coasting:
		return t.LostAt()
	default:
		return never
	}
}

func (t *targetReference) aim(now timing.Time) *waypoint.Goal {
	t.goal.Aim, t.goal.Noise = t.Aim(now), t.Noise()
	return &t.goal
}

func (t *targetReference) outset(now timing.Time, w *waypoint.Waypoint) (position r3.Vec, yaw, height float64) {
	if t.goal.Heading == target.AsTarget {
		yaw = t.Yaw()
	}
	return w.Outset(t.aim(now)), yaw, t.Height()
}

func (t *targetReference) lead(w *waypoint.Waypoint, tick *waypoint.Tick) outcome {
	goal := t.aim(tick.Now)
	o := led(w.Track(tick, goal, w.Leash(tick.Robot, false)), goal.Aim.Subject(0).Position)
	o.newest = t.Newest()
	return o
}

func (t *targetReference) steer(p *behavior.Pilot, w *waypoint.Waypoint, tick *behavior.Tick) outcome {
	goal := t.aim(tick.Now)
	t.current = behavior.TargetState{Forecast: t.Forecast(tick.Now), Hidden: t.state(tick.Now) == Coasting}
	o := outcome{newest: t.Newest(), predicted: goal.Aim.Subject(0).Position}
	if t.current.Hidden {
		o.predicted = t.current.Position
	}
	if o.NotFinite = !geom.Usable(o.predicted) || !geom.Usable(t.current.At(0)) || !geom.Usable(t.current.Velocity); o.NotFinite {
		return o
	}
	if t.tethered {
		balance := w.Solve(tick.Now, goal, w.Position, nil)
		if t.current.Optimum, o.NotFinite = balance.Optimum, balance.NotFinite; o.NotFinite {
			return o
		}
	}
	o.Result = p.FollowTarget(tick, &t.current)
	return o
}

type pathReference struct {
	path.Path
	goal           waypoint.Goal
	points         []path.Point
	predicts       bool
	lag, tolerance float64
}

func (p *pathReference) configure(settings path.Settings, config *Config) {
	p.Configure(settings)
	p.predicts, p.lag, p.tolerance = config.predicts(), config.Lead, config.Path.Tolerance
}

func (p *pathReference) state(timing.Time) State {
	if p.Running() {
		return Tracking
	}
	return Arrived
}

func (p *pathReference) changesAt(timing.Time) timing.Time { return never }

func (p *pathReference) outset(_ timing.Time, w *waypoint.Waypoint) (position r3.Vec, yaw, height float64) {
	position, height = p.Beginning()
	return w.Outset(&waypoint.Goal{Aim: target.Line(actuation.Point{Position: position})}), 0, height
}

func (p *pathReference) lead(w *waypoint.Waypoint, tick *waypoint.Tick) outcome {
	// A waypoint that is further behind than this, in metres, would cut corners.
	const closely = 0.2
	leash, due := w.Leash(tick.Robot, true), tick.Now.Add(timing.Seconds(p.lag))
	follower := leash
	if follower.Length == 0 {
		follower = actuation.Leash{Robot: w.Point, Length: closely}
	}
	point := p.Advance(due, uninterrupted(tick.Elapsed, tick.Period), tick.Period/2, w.Point, follower)
	if !p.predicts {
		point.Velocity = r3.Vec{}
	}
	yaw, turns := p.FinalYaw()
	if p.goal = (waypoint.Goal{Aim: target.Line(point)}); turns && p.Left() == 0 {
		p.goal.Aim, p.goal.Heading = p.goal.Aim.Facing(yaw), target.AsTarget
	}
	o := led(w.Track(tick, &p.goal, leash), point.Position)
	if o.NotFinite {
		return o
	}
	cleared := w.Cleared(o.Goal)
	p.Deflect(cleared)
	if p.Left() > 0 || !w.Stands() || p.Early(due) || geom.Apart(w.Position, cleared) > p.tolerance {
		return o
	}
	const aligned = 1e-3 // rad
	if geom.Apart(w.Position, p.End()) > p.tolerance {
		o.Blockage = "zones or the tether bar the path's end"
	} else if !turns || math.Abs(geom.Wrap(yaw-w.Yaw)) < aligned {
		p.Arrive()
	}
	return o
}

func (p *pathReference) steer(driver *behavior.Pilot, _ *waypoint.Waypoint, tick *behavior.Tick) outcome {
	result := driver.FollowPath(tick, &p.Path)
	return outcome{result, result.Goal, result.Goal}
}
