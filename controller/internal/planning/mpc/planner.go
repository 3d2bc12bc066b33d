package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// Problem is what one tick asks of the planner.
type Problem struct {
	World *world.Snapshot
	// Limits are those that the base really has.
	Limits robot.Limits
	Task   Task
	// Zones are the world's, less those that a way out has to cross.
	Zones *actuation.Zones
	// Tether is nil without one.
	Tether *Tether
	// Person is the followed target, as far as the two centres must stay apart.
	Person geom.Disc
	// AvoidPerson asks to steer round the followed person. Straight behind them the robot only brakes.
	AvoidPerson bool
	// Cornered asks for more room than usual.
	Cornered bool
}

// A Planner tracks the plan.
type Planner struct {
	cost       Cost
	clearance  Clearance
	speedLimit SpeedLimit
	critics    [4]Critic
	tracker    *tracking.Tracker
	// mostSteps is the number of steps after which a plan is good enough for this tick.
	mostSteps int
	budget    stepBudget
	explorer  explorer

	plan    Trajectory
	running bool
	origin  timing.Time
	zero    [mostUnknowns]float64
}

// NewPlanner returns a planner for a base with that many axes. It must be configured before use.
func NewPlanner(axes int) (*Planner, error) {
	p := new(Planner)
	p.cost.axes, p.clearance.points = axes, make([]geom.Vec, 0, world.UsualPoints)
	var err error
	if p.tracker, err = tracking.New(&p.cost, p.zero[:Knots*axes], tracking.Options{}); err != nil {
		return nil, err
	}
	return p, p.explorer.init(&p.cost)
}

// Configure sets the method, and keeps the plan.
func (p *Planner) Configure(options tracking.Options) error {
	// The cost is anchored anew at each tick, so it is not worth solving to the last digit.
	// A step of less than this is not taken, in m/s² or rad/s². Gradient steps are far shorter.
	const newtonTolerance, gradientTolerance, newtonSteps, gradientSteps = 0.05, 1e-4, 5, 60
	options.Order, options.Tolerance, p.mostSteps = 1, newtonTolerance, newtonSteps
	if options.Method.Corrector() != tracking.Newton {
		options.Tolerance, p.mostSteps = gradientTolerance, gradientSteps
	}
	if options.Steps > 0 {
		p.mostSteps = options.Steps
	}
	return p.tracker.Configure(options)
}

// Reset drops the plan, so that the next one is made afresh.
func (p *Planner) Reset() {
	if p.running {
		p.running = false
		p.tracker.Reset()
		p.tracker.SetX(p.zero[:Knots*p.cost.axes])
	}
}

// Prepare does the prediction's linear algebra.
func (p *Planner) Prepare() { p.tracker.Prepare() }

// Predict takes the plan to a tick, and moves it on unless told not to.
// Nothing of the last problem may change before this.
func (p *Planner) Predict(now timing.Time, moves bool) {
	if !moves {
		p.tracker.Reset()
	}
	if !p.running {
		p.running, p.origin, p.explorer.due = true, now, 0
	}
	t := now.Sub(p.origin).Seconds()
	p.tracker.Predict(t)
	p.cost.time = t
}

// Correct brings the plan up to this tick's problem.
func (p *Planner) Correct(problem *Problem, budget timing.Budget) tracking.Result {
	c := &p.cost
	c.start, c.limits, c.effort = problem.World.Robot, problem.Limits, problem.Task.smoothness().forLimits(&problem.Limits)
	c.linear.configure(c.start.Responses.Linear)
	c.turn.configure(c.start.Responses.Turn)
	p.clearance.problem, p.clearance.world, p.speedLimit.problem = problem, problem.World, problem
	if c.critics = append(p.critics[:0], problem.Task.critic(), &p.clearance, &p.speedLimit); problem.Tether != nil {
		c.critics = append(c.critics, problem.Tether)
	}
	c.anchor(p.tracker.X())
	c.pulls = pullsIn(problem.World)

	p.budget = stepBudget{Budget: budget, left: p.mostSteps}
	result := p.tracker.Correct(c.time, &p.budget)
	if p.clearance.constrained && !result.NotFinite && p.explorer.ready(c.time) {
		if better := p.explorer.explore(problem, p.tracker.X(), &p.budget); better != nil {
			p.tracker.SetX(better)
		}
		c.anchor(p.tracker.X())
	}
	result.Steps, result.OutOfBudget = p.budget.taken, p.budget.spent
	c.rollOut(&p.plan, &c.start, p.tracker.X())
	return result
}

func pullsIn(w *world.Snapshot) pulls {
	switch {
	case len(w.Movers) == 0:
		return pullsAlone
	case !w.AmongPeople || meetsHeadOn(w):
		return pullsDodging
	}
	return pullsAmongPeople
}

// meetsHeadOn reports whether a mover comes straight at the robot. Waiting for such a one does not help.
func meetsHeadOn(w *world.Snapshot) bool {
	// It walks faster than this, in m/s, and within this cosine of the opposite course.
	const walking, opposite = 0.3, 0.85
	for _, m := range w.Movers {
		course, speed := m.Velocity.Split()
		offset := w.Robot.Position.Sub(m.Center).Unturn(course)
		if speed > walking && course.Dot(w.Robot.Course()) < -opposite && offset.X > 0 && math.Abs(offset.Y) < w.Footprint.Outer+m.Radius+dynamicSoft.margin {
			return true
		}
	}
	return false
}

// Running reports whether there is a plan.
func (p *Planner) Running() bool { return p.running }

// Plan returns the plan as of the last Correct.
func (p *Planner) Plan() *Trajectory { return &p.plan }

// Constrained reports whether the surroundings have a say in the plan.
func (p *Planner) Constrained() bool { return p.clearance.constrained || p.speedLimit.constrained }

// stepBudget shares a tick's budget between corrections, each with a number of steps of its
// own. Once the budget has refused it is not asked again, so a count of the steps repeats the tick.
type stepBudget struct {
	timing.Budget
	left, taken int
	spent       bool
}

// Allow implements timing.Budget.
func (b *stepBudget) Allow(step timing.Step) bool {
	if b.left == 0 || b.spent {
		return false
	}
	if b.spent = !b.Budget.Allow(step); !b.spent {
		b.left, b.taken = b.left-1, b.taken+1
	}
	return !b.spent
}
