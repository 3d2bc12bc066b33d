package controller

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/behavior"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/guard"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// A reference is something to follow: a target or a path.
type reference interface {
	// state returns the one that it calls for, and changesAt when time alone next changes that.
	state(now timing.Time) State
	changesAt(now timing.Time) timing.Time
	// outset returns where a waypoint begins that has nothing else to go by.
	outset(now timing.Time, w *waypoint.Waypoint) (position r3.Vec, yaw, height float64)
	// lead moves a waypoint after it.
	lead(w *waypoint.Waypoint, tick *waypoint.Tick) outcome

	// These are its parts in a drive: describe enters it in the snapshot, task chooses the
	// behaviour, and review tells that behaviour what came of it.
	describe(w *world.Snapshot, point *waypoint.Waypoint) outcome
	task(b *behavior.Planner, w *world.Snapshot) *behavior.Task
	review(b *behavior.Planner, feedback behavior.Feedback, o outcome) outcome
}

// outcome is how a tick of following went.
type outcome struct {
	tracking.Result
	// goal is where the robot would be if nothing held it back. The other two are those of [Output].
	goal, newest, predicted r3.Vec
	speedLimited            bool
	// blockage says why there is no way, if there is none.
	blockage string

	// A drive has a command, and the pose that its plan has at the tick's time plus the lead.
	command actuation.Command
	pose    actuation.Pose
	verdict guard.Verdict
}

const never = timing.Time(math.MaxInt64)

func led(result waypoint.Result, predicted r3.Vec) outcome {
	return outcome{Result: result.Result, goal: result.Optimum.Position, speedLimited: result.SpeedLimited, newest: predicted, predicted: predicted}
}

type targetReference struct {
	target.Target
	goal     waypoint.Goal
	tethered bool
	// confused says that it cannot be told from someone else.
	confused bool
	// searchTime is how long it is looked for. searching says that it is in this tick, by the clues.
	searchTime time.Duration
	searching  bool
	clues      behavior.Clues
}

func (t *targetReference) configure(settings target.Settings, config *Config) {
	t.Configure(settings)
	t.searchTime = timing.Seconds(config.searchTime())
	t.goal.Standoff, t.goal.Heading, t.tethered = config.Standoff, config.facing(), config.Tether.Mu1 > 0
}

func (t *targetReference) state(now timing.Time) State {
	switch {
	case !t.Known():
		return Waiting
	case now >= t.LostAt().Add(t.searchTime) || t.confused:
		return Lost
	case now >= t.LostAt():
		return Searching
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
	case Searching:
		return t.LostAt().Add(t.searchTime)
	default:
		return never
	}
}

func (t *targetReference) aim(now timing.Time) *waypoint.Goal {
	t.goal.Aim, t.goal.Noise = t.Aim(now), t.Noise()
	return &t.goal
}

func (t *targetReference) outset(now timing.Time, w *waypoint.Waypoint) (position r3.Vec, yaw, height float64) {
	if t.goal.Heading == world.AsTarget {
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

func (t *targetReference) describe(w *world.Snapshot, point *waypoint.Waypoint) outcome {
	goal, seen := t.aim(w.Now), &w.Target
	*seen = world.Target{Forecast: t.Forecast(w.Now), Coasting: t.state(w.Now) != Tracking}
	o := outcome{newest: t.Newest(), predicted: goal.Aim.Subject(0).Position}
	if seen.Coasting {
		o.predicted = seen.Position
	}
	if o.NotFinite = !geom.Usable(o.predicted) || !geom.Usable(seen.At(0)) || !geom.Usable(seen.Velocity); t.tethered && !o.NotFinite {
		balance := point.Solve(w.Now, goal, point.Position, nil)
		seen.Optimum, o.NotFinite = balance.Optimum, balance.NotFinite
	}
	return o
}

func (t *targetReference) task(b *behavior.Planner, w *world.Snapshot) *behavior.Task {
	if t.searching {
		return b.Search(w, &t.clues)
	}
	return b.FollowTarget(w)
}

func (*targetReference) review(b *behavior.Planner, feedback behavior.Feedback, o outcome) outcome {
	o.blockage = b.Review(feedback, nil)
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
		p.goal.Aim, p.goal.Heading = p.goal.Aim.Facing(yaw), world.AsTarget
	}
	o := led(w.Track(tick, &p.goal, leash), point.Position)
	if o.NotFinite {
		return o
	}
	cleared := w.Cleared(o.goal)
	p.Deflect(cleared)
	if p.Left() > 0 || !w.Stands() || p.Early(due) || geom.Apart(w.Position, cleared) > p.tolerance {
		return o
	}
	const aligned = 1e-3 // rad
	if geom.Apart(w.Position, p.End()) > p.tolerance {
		o.blockage = "zones or the tether bar the path's end"
	} else if !turns || math.Abs(geom.Wrap(yaw-w.Yaw)) < aligned {
		p.Arrive()
	}
	return o
}

func (*pathReference) describe(*world.Snapshot, *waypoint.Waypoint) outcome { return outcome{} }

func (p *pathReference) task(b *behavior.Planner, w *world.Snapshot) *behavior.Task {
	return b.FollowPath(w, &p.Path)
}

func (p *pathReference) review(b *behavior.Planner, feedback behavior.Feedback, o outcome) outcome {
	o.blockage, o.newest, o.predicted = b.Review(feedback, &p.Path), o.goal, o.goal
	return o
}
