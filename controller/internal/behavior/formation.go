package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// formation keeps the robot at a point: the target's own place, or an offset from it.
type formation struct {
	// yaw stands in for the target's heading until it has shown one.
	yaw     float64
	guessed bool
}

// task keeps the robot at the goal. It also returns how far from that it is.
func (f *formation) task(c *context, t *pursuit, result *detour.Result) (mpc.Task, float64) {
	// The way goes on to where the goal will be in this many seconds. What bars the last share
	// of that may yet be turned away from.
	const foresight, unsure = 4, 0.4
	// A car turns round for a goal that is further off its nose than this, as a cosine.
	const steerable = 0.5
	s, start, model := &c.settings, &c.Robot, c.Limits.Model
	if s.Distance() > 0 {
		moveGoalBack(c, t)
	}
	goal, velocity := geom.Flat(t.goal.Position), geom.Flat(t.goal.Velocity)
	apart, onward := geom.Apart(t.goal.Position, c.Robot.Point()), foresight*velocity.Norm()
	if c.mayBeBlocked() {
		c.router.line = append(c.router.line[:0], start.Position, goal, goal.Along(velocity, foresight))
		*result = c.router.checkPredicted(c, t.tolerance+float64(onward*unsure), apart)
	}
	if diverts(result) {
		return t.detourTask(c, result, onward), apart
	}
	course, needed := goal.Sub(start.Position).Add(velocity).Split()
	steering := t.tolerance * restShare
	if needed > steering {
		c.lane.shift(course)
	}
	if model.TurnRadius() > 0 && needed > t.tolerance+path.Near && course.Dot(c.lane.facing()) < steerable {
		return t.turnRound(c, 0), apart
	}
	if c.rest.resting || !c.rest.begun || model.TurnRadius() > 0 {
		steering = t.tolerance
	}
	task := c.lane.pursue(t.predict(c), steering)
	if free := robot.Slides(model) || needed <= t.tolerance && model.TurnRadius() == 0; free && s.Heading == world.AtTarget {
		task.Watch(t.person, t.tolerance, start)
	} else if free && s.Heading == world.AsTarget && t.HasYaw {
		task.Face(t.Yaw, start)
	}
	return task, apart
}

// moveGoalBack moves the goal back where the robot could not stop short of the person
// from it, and lets a robot that has overshot wait instead of turning its back.
func moveGoalBack(c *context, t *pursuit) {
	person, goal, here := geom.Flat(t.person.Position), geom.Flat(t.goal.Position), c.Robot.Position
	course, speed := geom.Flat(t.person.Velocity).Split()
	if local := goal.Sub(person).Unturn(course); local.X < 0 {
		inWake := 1 - geom.Ramp(math.Abs(local.Y), t.safeDistance.Contact, 2*t.safeDistance.Contact)
		goal = goal.Along(course, -inWake*max(0, t.safeGap(speed)+local.X)*geom.Ramp(speed, 0, t.tolerance))
	}
	// Straight behind them there is nothing to steer round: the robot brakes.
	facing := c.lane.facing()
	toward, _ := person.Sub(here).Split()
	if side, _ := person.Sub(goal).Split(); min(toward.Dot(facing), toward.Dot(side)) > behindThem {
		c.task.AvoidPerson = false
	}
	if over := here.Sub(goal).Dot(facing); !c.Limits.Model.Reverses() && over > 0 && here.Distance(goal) < c.settings.Distance() &&
		geom.Flat(t.goal.Velocity).Dot(facing) > -t.tolerance {
		goal = here
	}
	t.goal.Position = goal.At(t.goal.Position.Z)
}

// offset returns the formation's, in the fixed frame.
func (f *formation) offset(c *context, t *pursuit) r3.Vec {
	s := &c.settings
	if !s.OffsetTurns {
		return s.Offset
	}
	if t.HasYaw {
		f.yaw = t.Yaw
	} else if !f.guessed {
		// Until the target shows its heading, it is the one for which the robot is in place.
		f.yaw = c.Robot.Position.Sub(geom.Flat(t.person.Position)).Angle() - geom.Flat(s.Offset).Angle()
	}
	f.guessed = true
	return geom.Flat(s.Offset).Turn(geom.Heading(f.yaw)).At(s.Offset.Z)
}
