// Package behavior turns a snapshot of the world into a task for the plan. Each behaviour has a file:
// following at a standoff, keeping a formation, searching, and driving a path. They share a [router], which asks
// for detours, and a [lane], which lays the next few metres to drive.
package behavior

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/objective"
)

// Settings are those of the controller that concern behaviours.
type Settings struct {
	Zones  actuation.Zones
	Tether *objective.Tether

	Standoff, TimeGap, TargetBraking, Lead float64
	Offset                                 r3.Vec
	OffsetTurns, KeepsTrail                bool
	Heading                                world.Facing

	// PathSpeed is 0 for as fast as the limits allow.
	PathSpeed, Tolerance float64
}

// Distance returns how far the robot is meant to keep from the target on the floor.
// It is 0 for one that is to go to the target or hover over it.
func (s *Settings) Distance() float64 { return max(s.Standoff, geom.Flat(s.Offset).Norm()) }

// A Task is what a behaviour asks for in one tick.
type Task struct {
	mpc.Problem
	// Goal is where the robot would be if nothing held it back.
	Goal r3.Vec
	// tolerance is how far from where it belongs the robot may rest, in metres. At 0 it never does.
	tolerance float64
	// short says that the robot still has somewhere to go, and blockage why there is no way there.
	short    bool
	blockage string
}

// context is what every behaviour works with in a tick.
type context struct {
	*world.Snapshot
	settings Settings
	lane     lane
	router   router
	rest     rest
	tether   mpc.Tether
	// zones is the plan's copy of the snapshot's.
	zones actuation.Zones
	// task is the one in the making.
	task Task
}

// A Planner runs the behaviours. What it remembers lasts as long as the robot is after one thing.
type Planner struct {
	context
	target targetFollower
	path   pathFollower
	search search
	stall  stall
}

// New returns a planner with nothing to do.
func New() *Planner {
	p := new(Planner)
	p.router.line, p.path.points = make([]geom.Vec, 0, 2*path.MostWayNodes), make([]r3.Vec, 0, path.MostWayNodes)
	p.search.openings = newOpenings()
	return p
}

// Configure changes the settings.
func (p *Planner) Configure(settings Settings) {
	p.settings = settings
	p.zones.KeepOuts, p.zones.Walls = slices.Grow(p.zones.KeepOuts[:0], len(settings.Zones.KeepOuts)), slices.Grow(p.zones.Walls[:0], len(settings.Zones.Walls))
}

// Reset forgets what the robot was after. A robot that is backing stays in reverse.
func (p *Planner) Reset(command robot.Twist) {
	p.rest, p.stall, p.target = rest{}, stall{}, targetFollower{}
	p.lane.backwards = p.lane.backwards && command[robot.Forward] < 0
	p.router.reset()
	p.search.active = false
	p.path.restart()
}

// Replan notes that the path is another, for a robot that may be on the same mission.
func (p *Planner) Replan() { p.path.restart() }

// Resting reports whether the robot stands where it belongs, instead of obeying the plan.
func (p *Planner) Resting() bool { return p.rest.resting }

// FollowTarget returns the task of following the snapshot's target. It holds until the next call.
func (p *Planner) FollowTarget(w *world.Snapshot) *Task {
	p.begin(w)
	p.search.active = false
	p.target.plan(&p.context)
	return &p.task
}

// FollowPath returns the task of driving along a path. It holds until the next call.
func (p *Planner) FollowPath(w *world.Snapshot, route *path.Path) *Task {
	p.begin(w)
	p.path.plan(&p.context, route)
	return &p.task
}

func (p *Planner) begin(w *world.Snapshot) {
	// The plan does not count on more than the base's own ramps give.
	limits, responses := w.Limits, &w.Robot.Responses
	limits.Acceleration = min(limits.Acceleration, responses.Linear.Ramp)
	limits.TurnAcceleration = min(limits.TurnAcceleration, responses.Turn.Ramp)
	p.zones = actuation.Zones{KeepOuts: append(p.zones.KeepOuts[:0], w.Zones.KeepOuts...), Walls: append(p.zones.Walls[:0], w.Zones.Walls...), Clearance: w.Zones.Clearance}
	p.Snapshot, p.task = w, Task{Problem: mpc.Problem{World: w, Limits: limits, Zones: &p.zones, Cornered: p.stall.cornered()}}
	p.lane.begin(w, &limits)
}

// Wanted returns the twist to ask for: the plan's first, or that of a gentle stop while the robot rests.
func (p *Planner) Wanted(plan *mpc.Trajectory) robot.Twist {
	if !p.rest.update(plan, p.task.tolerance) {
		return plan.Next(p.Elapsed)
	}
	// A robot that comes to rest uses this share of its accelerations.
	const gently = 0.25
	limits := p.Limits
	limits.Acceleration, limits.TurnAcceleration = gently*limits.Acceleration, gently*limits.TurnAcceleration
	return limits.Brake(p.Robot.Command, 0, p.Elapsed).Twist
}

// Feedback is what became of a tick's task.
type Feedback struct {
	Command robot.Twist
	// Braked says that the guard overruled the plan, and Constrained that obstacles or zones shaped the plan.
	Braked, Constrained bool
}

// Review takes what became of the task, and returns why the robot cannot get on, if it cannot.
// It ends a path on arrival. route is nil behind a target.
func (p *Planner) Review(f Feedback, route *path.Path) (blockage string) {
	if p.Elapsed > 0 {
		p.stall.update(p.Elapsed, p.Robot.Pose, f.Braked && !p.rest.resting, f.Braked || f.Constrained || p.task.Tether != nil)
	}
	if route != nil && p.path.finish(&p.context, route, f.Command) {
		return "the path's end is beside the car"
	}
	switch {
	case p.task.blockage != "" || !p.task.short || !p.stall.stuck():
		return p.task.blockage
	case p.Grid != nil && f.Constrained:
		return "there is no room to get past"
	case p.task.Tether != nil && !f.Constrained:
		return "the tether holds the robot back"
	}
	return "zones block the way"
}
