package behavior

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// walking is the speed, in m/s, from which a target counts as going somewhere.
const walking = 0.2

// follow keeps the standoff behind a target, along its trail.
type follow struct {
	trail world.Trail
	// jumps is the target's count of them when the trail was last extended.
	jumps   int
	storage mpc.FollowTarget
}

// task keeps the standoff. It also returns how much further behind than that the robot is.
func (f *follow) task(c *context, t *pursuit, result *detour.Result) (mpc.Task, float64) {
	// The way that is looked at goes on to where the target will be in this many seconds.
	const foresight = 1.5
	s, start, model := &c.settings, &c.Robot, c.Limits.Model
	goal, velocity := geom.Flat(t.goal.Position), geom.Flat(t.goal.Velocity)
	sight, apart := goal.Sub(start.Position).Split()
	gap := max(t.standoff+float64(s.TimeGap*velocity.Norm()), t.safeGap(velocity.Norm()))
	c.lane.backwards = false
	if f.extendTrail(c, t, sight, apart); c.mayBeBlocked() {
		onward := float64(foresight * velocity.Norm())
		c.router.line = append(c.router.line, goal.Along(velocity, foresight))
		if *result = c.router.checkPredicted(c, max(gap, onward), apart-gap); diverts(result) {
			return t.detourTask(c, result, gap+onward), apart - gap
		}
		c.router.line = c.router.line[:len(c.router.line)-1]
	}
	if model.TurnRadius() > 0 && sight.Dot(c.lane.facing()) < 0 && apart > gap+path.Near {
		return t.turnRound(c, gap), apart - gap
	}
	keepsYaw := s.Heading == world.AsTarget && t.HasYaw
	if inPlace := apart-gap < t.tolerance && (gap-apart < t.tolerance || !model.Reverses()); keepsYaw && t.Stationary && inPlace && turnsOnTheSpot(model) {
		task := c.lane.hold(c.Robot.Point())
		task.Face(t.Yaw, start)
		return task, 0
	}

	// Someone who turns back or crosses is given a berth, as the gap looks only ahead.
	const noisy = 5 // m/s of speed for each metre of noise
	// A robot that stands and cannot back off would only turn its sensors away.
	canDodge := model.Reverses() || start.Command.Twist.Speed() > walking
	if course, speed := velocity.Split(); speed > walking+float64(noisy*t.Noise) && course.Dot(sight) < behindThem && canDodge {
		c.task.AvoidPerson = true
	}
	open := openness(c, goal)
	mayLook := open
	if c.Grid == nil {
		// Nothing says that a corner is free, and the further behind the robot is, the more it would cut.
		const near, far = 1.75, 2.0 // m
		mayLook = 1 - geom.Ramp(gap, near, far)
	}
	length := layTrail(c, t.standoff)
	c.lane.way.Finish(sight)
	f.storage.Set(&mpc.Leader{
		Motion: *t.predict(c), Noise: t.Noise, Standoff: t.standoff, TimeGap: s.TimeGap, SafeDistance: t.safeDistance, KeepsSafeDistance: s.TargetBraking > 0 && s.Offset == r3.Vec{},
		Steadiness: t.steadiness(), Openness: open, MayLook: mayLook, Trail: &c.lane.way, TrailLeft: length,
		Faces: s.Heading == world.AtTarget, Yaw: t.Yaw, HasYaw: keepsYaw && robot.Slides(model),
	}, start, &c.lane.cruise)
	return &f.storage, apart - gap
}

// steadiness falls from 1 to 0 as the target loses between these shares of its pace.
func (t *pursuit) steadiness() float64 {
	const from, to = 0.12, 0.3
	return 1 - float64(geom.Ramp(1-geom.Flat(t.Velocity).Norm()/max(t.Pace, walking), from, to)*geom.Ramp(t.Pace, walking/2, walking))
}

// openness is 1 if the straight way to a place clears all obstacles by a comfortable margin, and 0 if it touches one.
func openness(c *context, place geom.Vec) float64 {
	const comfortable, step, longest = 0.2, 0.2, 3 // m
	if c.Grid == nil {
		return 1
	}
	radius := c.Footprint.Inner
	direction, length := place.Sub(c.Robot.Position).Split()
	least := radius + comfortable
	for way := step; way < min(length-c.task.Person.Radius, longest); way += step {
		_, least, _ = c.Grid.Nearest(c.Robot.Position.Along(direction, way), least)
	}
	return geom.Ramp(least-radius, 0, comfortable)
}

func turnsOnTheSpot(model robot.Model) bool { return !robot.Slides(model) && model.TurnRadius() == 0 }

// extendTrail leaves the trail in the router's line, for a goal that is that far off along a line of sight.
func (f *follow) extendTrail(c *context, t *pursuit, sight geom.Vec, apart float64) {
	// No wall stands between places that are this near, in metres, and both on a walker's way.
	const reach = 1.1
	goal, velocity := geom.Flat(t.goal.Position), geom.Flat(t.goal.Velocity)
	// A target that comes right up to the robot, or jumps, leaves no trail to follow.
	if !c.settings.KeepsTrail || apart < reach && velocity.Dot(sight) < -walking || t.Jumps != f.jumps {
		f.trail.Clear()
	}
	f.jumps = t.Jumps
	// The trail is made of what was seen, and only its last piece of what is foreseen.
	seen := goal.Along(velocity, -t.Age-c.Robot.Latency-c.settings.Lead)
	c.router.line = append(append(c.router.line[:0], f.trail.Update(c.Robot.Position, seen, reach, t.Noise)...), goal)
}

// layTrail makes the way of the trail in the router's line, in even steps so that its crumbs' noise
// is no direction. It returns the whole trail's length.
func layTrail(c *context, standoff float64) (length float64) {
	const finest = 0.25 // m
	needed := c.Reach() + 2*standoff
	spacing := max(finest, 2*needed/path.MostWayNodes)
	last := c.router.line[0]
	c.lane.way.Clear()
	c.lane.way.Add(last.At(0))
	for i, crumb := range c.router.line[1:] {
		if step := crumb.Distance(last); step >= spacing/2 || i == len(c.router.line)-2 && length == 0 {
			c.lane.way.Reach(crumb.At(0), spacing, needed)
			length, last = length+step, crumb
		}
	}
	return length + last.Distance(c.router.line[len(c.router.line)-1])
}
