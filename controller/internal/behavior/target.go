package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
)

// behind is what the pilot remembers of a target.
type behind struct {
	trail target.Trail
	jumps int
	// speed is the robot's, smoothed.
	speed float64
	// yaw stands in for the target's heading until it has shown one.
	yaw     float64
	guessed bool
}

// TargetState is a target as one tick sees it.
type TargetState struct {
	target.Forecast
	// Hidden says that samples have paused.
	Hidden bool
	// Optimum is where to be, if a tether has a say in that.
	Optimum actuation.Point
}

// chase is the tick's view of a target.
type chase struct {
	*TargetState
	// person is the target at the plan's start, and goal the same with the offset.
	person, goal actuation.Point
	standoff     float64
	room         mpc.SafeDistance
	// tolerance is how far from where it belongs the robot may rest.
	tolerance float64
}

// FollowTarget drives after a target.
func (p *Pilot) FollowTarget(tick *Tick, seen *TargetState) Result {
	p.predict(tick)
	c := p.sight(tick, seen)
	var task mpc.Task
	var advice obstacles.Advice
	var short float64
	if c.standoff > 0 {
		task, short = p.standoffTask(tick, &c, &advice)
	} else {
		task, short = p.spotTask(tick, &c, &advice)
	}
	if advice.Blockage != "" {
		c.tolerance = max(c.tolerance, waitingRoom)
	}
	result := p.drive(tick, task, c.tolerance)
	away, _ := p.problem.Start.Position.Sub(geom.Flat(c.goal.Position)).Split()
	result.Goal = r3.Add(c.goal.Position, away.Scale(c.standoff).At(0))
	result.Blockage = p.blockage(&advice, short > c.tolerance+path.Near)
	return result
}

// sight works out where the target and the goal are.
func (p *Pilot) sight(tick *Tick, q *TargetState) chase {
	// A robot rests within path.tolerance, so many times the noise, and this share of its distance.
	const noises, share = 2.5, 0.05
	s := &p.settings
	c := chase{TargetState: q, standoff: s.Standoff, tolerance: s.Tolerance + noises*q.Noise + share*s.nominal()}
	switch {
	case q.Hidden:
		q.Freeze(q.Position)
	case q.Stationary && (p.rest.resting || !p.rest.begun):
		q.Freeze(q.Mean)
	}
	c.person = q.Ahead(p.ahead)
	c.goal = c.person
	c.goal.Position = r3.Add(r3.Add(c.goal.Position, p.offset(&c)), r3.Scale(s.Lead, c.goal.Velocity))
	if s.Tether != nil {
		c.goal, c.standoff = q.Optimum, 0
		p.tether.Set(s.Tether, geom.Flat(q.Optimum.Position), true)
		p.problem.Tether = &p.tether
	}
	if s.nominal() > 0 {
		p.mindPerson(tick, &c)
	}
	return c
}

// foresee fills in the goal's track, which is the target's unless a tether bends it.
func (p *Pilot) foresee(c *chase) {
	for k, seconds := range mpc.Times {
		moved := actuation.Point{Position: r3.Scale(seconds, c.goal.Velocity), Velocity: c.goal.Velocity}
		if c.goal.Velocity == c.person.Velocity && k > 0 {
			moved = c.Ahead(p.ahead + seconds)
			moved.Position = r3.Sub(moved.Position, c.person.Position)
		}
		p.track[k] = actuation.Point{Position: r3.Add(c.goal.Position, moved.Position), Velocity: moved.Velocity}
	}
}

// adviseOnward asks about a way whose end is only foreseen. That there is no way there is
// not heeded before the robot has fallen behind, as the target may well turn in time. A car cannot wait so long.
func (p *Pilot) adviseOnward(tick *Tick, slack, behind float64) obstacles.Advice {
	advice := p.advise(tick, slack)
	if halts(&advice) && behind < path.Near && p.limits.Model.TurnRadius() == 0 && p.settings.Zones.Distance(p.here()) >= 0 {
		p.detouring = false
		return obstacles.Advice{}
	}
	return advice
}

// detourTarget drives a detour, up to that far behind the goal.
func (p *Pilot) detourTarget(c *chase, advice *obstacles.Advice, gap float64) mpc.Task {
	end, speed := p.layDetour(advice, c.goal.Position.Z), 0.0
	if p.senses.around.Person.Avoided = true; !halts(advice) {
		end, speed = max(0, end-gap), geom.Flat(c.goal.Velocity).Norm()
	}
	return p.alongWay(func(seconds float64) (float64, float64) { return end + speed*seconds, speed }, false, p.backwards || advice.Backward)
}

// turnRound brings a car round to a goal that it cannot steer for.
func (p *Pilot) turnRound(c *chase, gap float64) mpc.Task {
	p.setOut(geom.Flat(c.goal.Position))
	end := math.Inf(1)
	if p.way.Reach(c.goal.Position, p.spacing(), p.reach()) {
		end = p.way.Length() - gap
	}
	p.senses.around.Person.Avoided = true
	return p.alongWay(func(float64) (float64, float64) { return end, 0 }, false, p.backwards)
}
