package behavior

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// targetFollower follows a target: at the standoff if there is one, and else at a point.
type targetFollower struct {
	follow    follow
	formation formation
	gait      gait
	beside    beside
}

// pursuit is the target as one tick's behaviour sees it.
type pursuit struct {
	*world.Target
	// person is the target at the plan's start, and goal the same with the offset.
	person, goal actuation.Point
	standoff     float64
	safeDistance mpc.SafeDistance
	// tolerance is how far from where it belongs the robot may rest, in metres.
	tolerance float64
}

func (f *targetFollower) plan(c *context) {
	t := f.locate(c)
	var result detour.Result
	var behind float64
	if c.task.Task = f.makeRoom(c, &t); c.task.Task != nil {
		t.tolerance = 0
	} else if t.standoff > 0 {
		c.task.Task, behind = f.follow.task(c, &t, &result)
	} else {
		c.task.Task, behind = f.formation.task(c, &t, &result)
	}
	if result.Blockage != "" {
		t.tolerance = max(t.tolerance, waitingTolerance)
	}
	away, _ := c.Robot.Position.Sub(geom.Flat(t.goal.Position)).Split()
	c.task.Goal = vec3.Add(t.goal.Position, away.Scale(t.standoff).At(0))
	c.task.tolerance, c.task.short, c.task.blockage = t.tolerance, behind > t.tolerance+path.Near, result.Blockage
}

// locate works out where the target and the goal are.
func (f *targetFollower) locate(c *context) pursuit {
	// A robot rests within path.tolerance, plus so many times the noise, plus this share of its distance.
	const noises, share = 2.5, 0.05
	s := &c.settings
	t := pursuit{Target: &c.Target, standoff: s.Standoff, tolerance: s.Tolerance + float64(noises*c.Target.Noise) + float64(share*s.Distance())}
	switch {
	case t.Coasting:
		t.Freeze(t.Position)
	case t.Stationary && (c.rest.resting || !c.rest.begun):
		t.Freeze(t.Mean)
	}
	t.person = t.Ahead(c.Robot.Latency)
	t.goal = t.person
	t.goal.Position = vec3.Add(vec3.Add(t.goal.Position, f.formation.offset(c, &t)), vec3.Scale(s.Lead, t.goal.Velocity))
	if s.Tether != nil {
		t.goal, t.standoff = t.Optimum, 0
		c.tether.Set(s.Tether, geom.Flat(t.Optimum.Position), true)
		c.task.Tether = &c.tether
	}
	if c.HasTarget {
		t.setSafeDistance(c)
	}
	return t
}

// predict returns the goal's motion, which is the target's unless a tether bends it.
func (t *pursuit) predict(c *context) *mpc.Motion {
	for k, seconds := range mpc.Times {
		moved := actuation.Point{Position: vec3.Scale(seconds, t.goal.Velocity), Velocity: t.goal.Velocity}
		if t.goal.Velocity == t.person.Velocity && k > 0 {
			moved = t.Ahead(c.Robot.Latency + seconds)
			moved.Position = vec3.Sub(moved.Position, t.person.Position)
		}
		c.lane.motion[k] = actuation.Point{Position: vec3.Add(t.goal.Position, moved.Position), Velocity: moved.Velocity}
	}
	return &c.lane.motion
}

// detourTask drives a detour, up to that far behind the goal.
func (t *pursuit) detourTask(c *context, result *detour.Result, gap float64) mpc.Task {
	end, speed := c.lane.layDetour(result, c.router.line, t.goal.Position.Z), 0.0
	if c.task.AvoidPerson = true; !halts(result) {
		end, speed = max(0, end-gap), geom.Flat(t.goal.Velocity).Norm()
	}
	return c.lane.task(func(seconds float64) (float64, float64) { return end + float64(speed*seconds), speed }, false, c.lane.backwards || result.Backward)
}

// turnRound brings a car round to a goal that it cannot steer for.
func (t *pursuit) turnRound(c *context, gap float64) mpc.Task {
	c.lane.beginTowards(geom.Flat(t.goal.Position))
	end := math.Inf(1)
	if c.lane.way.Reach(t.goal.Position, c.lane.spacing(), c.Reach()) {
		end = c.lane.way.Length() - gap
	}
	c.task.AvoidPerson = true
	return c.lane.task(func(float64) (float64, float64) { return end, 0 }, false, c.lane.backwards)
}
