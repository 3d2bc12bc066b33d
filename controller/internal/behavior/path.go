package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/timing"
)

// pathFollower drives along a path, leg by leg, and settles at its end.
type pathFollower struct {
	stage stage
	// geared says that the gear for this leg has been chosen.
	geared bool
	// points is storage for a stretch of the path.
	points []r3.Vec
}

// The stages of a path.
type stage uint8

const (
	driving  stage = iota
	homing         // beside the end, so making straight for it
	turning        // at the end, to the final heading
	stranded       // a car that has come to rest beside the end
)

func (p *pathFollower) restart() { p.stage, p.geared = driving, false }

func (p *pathFollower) plan(c *context, route *path.Path) {
	setPathSpeed(c, route)
	if c.settings.Tether != nil {
		c.tether.Set(c.settings.Tether, geom.Vec{}, false)
		c.task.Tether = &c.tether
	}
	route.Locate(actuation.Point{Position: c.Robot.Point(), Velocity: c.Robot.FloorVelocity().At(0)}, c.Elapsed)
	if left, final := route.LegLeft(); !final && left <= c.settings.Tolerance && c.Robot.FloorVelocity().Norm() <= c.settings.Tolerance/settling {
		route.NextLeg()
		p.restart()
		c.router.planner.Reset()
	}

	var result detour.Result
	if c.mayBeBlocked() {
		result = p.checkAhead(c, route)
	}
	if diverts(&result) {
		c.task.Task = p.detourTask(c, route, &result)
	} else {
		c.task.Task = p.legTask(c, route)
	}
	if c.task.blockage = result.Blockage; result.Blockage != "" {
		c.task.tolerance = waitingTolerance
	}
	c.task.Goal, c.task.short = route.Foot(), !route.Early(c.Now)
}

// settling is the time, in seconds, within which a robot that counts as standing could cross the tolerance.
const settling = 0.5

func setPathSpeed(c *context, route *path.Path) {
	// Without a schedule, some speed is left for corrections.
	const cruise = 0.97
	if route.Timed() {
		// Whoever planned the schedule knows the robot, so it gets nearly everything.
		const nearly = 0.9
		limits := &c.task.Limits
		c.lane.cruise.Acceleration, c.lane.cruise.Cornering = nearly*min(limits.Acceleration, limits.Jerk), robot.CorneringShare*limits.Acceleration
		return
	}
	if c.lane.cruise.Speed *= cruise; c.settings.PathSpeed > 0 {
		c.lane.cruise.Speed = min(c.lane.cruise.Speed, c.settings.PathSpeed)
	}
}

// merge returns how far beyond the progress a robot should make for, and whether it is
// so far off the path, or a car so askew, that it has to.
func (p *pathFollower) merge(c *context, route *path.Path) (distance float64, off bool) {
	radius, apart := c.Limits.Model.TurnRadius(), geom.Apart(route.Foot(), c.Robot.Point())
	if !p.geared {
		direction := route.Direction()
		if apart > path.Near {
			direction, _ = geom.Flat(route.Foot()).Sub(c.Robot.Position).Split()
		}
		c.lane.shift(direction)
		p.geared = true
	}
	// A path that has not been begun is joined at its beginning, and else at a shallow angle.
	const shallow = 4 // to one
	distance = route.Entrance()
	if route.Begun() {
		// A car needs the last of the way to straighten in.
		left, _ := route.LegLeft()
		if distance = max(distance, shallow*apart); radius > 0 {
			distance = min(distance, max(left/3, left-float64(3*radius)))
		}
	}
	if radius == 0 {
		return distance, apart > path.Near
	}
	// A car cannot turn on the spot, so it needs a way that it can drive from further in.
	const askew = 0.85 // as a cosine
	return distance, apart > path.Near/2+float64(radius/4) || route.Direction().Dot(c.lane.facing()) < askew
}

// checkAhead asks whether the leg ahead is free.
func (p *pathFollower) checkAhead(c *context, route *path.Path) detour.Result {
	// It looks this far ahead in steps of this, in metres.
	const sight, step = 15, 0.16
	from, off := p.merge(c, route)
	if c.router.line = c.router.line[:0]; off && (!c.router.detouring || !route.Begun()) {
		c.router.line = append(c.router.line, c.Robot.Position)
	} else {
		from = 0
	}
	var ends bool
	to := max(sight, c.Reach())
	// To get round a large keep-out, it must see the far side.
	for spacing := step * to / sight; ; from, to, spacing = to, 4*to, 8*spacing {
		p.points, ends = route.Ahead(p.points[:0], from, to, spacing)
		for _, point := range p.points[:min(len(p.points), cap(c.router.line)-len(c.router.line))] {
			c.router.line = append(c.router.line, geom.Flat(point))
		}
		if ends || len(c.router.line) == cap(c.router.line) || !inKeepOut(c, c.router.line[len(c.router.line)-1]) {
			break
		}
	}
	slack := math.Inf(1)
	if ends {
		slack = c.settings.Tolerance
	}
	result := c.router.check(c, slack)
	if n := len(result.Detour); n > 0 && !result.Halt && result.Detour[n-1].Distance(c.Robot.Position) < 2*path.Near {
		route.Skip(result.Rejoin)
	}
	return result
}

func inKeepOut(c *context, point geom.Vec) bool {
	keepOuts := actuation.Zones{KeepOuts: c.settings.Zones.KeepOuts}
	return keepOuts.Distance(point.At(0)) < c.Reach()
}

func (p *pathFollower) detourTask(c *context, route *path.Path, result *detour.Result) mpc.Task {
	length := c.lane.layDetour(result, c.router.line, route.Foot().Z)
	left, _ := route.LegLeft()
	stops := length <= c.lane.way.Length()+c.lane.spacing() && (halts(result) || left < length+path.Near)
	p.stage = driving
	return c.lane.task(func(seconds float64) (arc, speed float64) {
		if !route.Timed() {
			return length, 0
		}
		due, speed := scheduled(c, route, seconds)
		return min(length, max(0, due)), speed
	}, stops, c.lane.backwards || result.Backward)
}

// scheduled returns how far beyond the progress the schedule is at a time of the plan, and its speed.
func scheduled(c *context, route *path.Path, seconds float64) (distance, speed float64) {
	// The schedule's speed is taken over this time either way, to smooth its steps.
	const window = 0.1 // s
	at := c.Now.Add(timing.Seconds(c.settings.Lead))
	seconds += c.Robot.Latency
	return route.Due(at, seconds), (route.Due(at, seconds+window) - route.Due(at, seconds-window)) / (2 * window)
}

func (p *pathFollower) legTask(c *context, route *path.Path) mpc.Task {
	tolerance := c.settings.Tolerance
	if left, final := route.LegLeft(); p.stage == driving && final && left <= tolerance/2 && geom.Apart(route.End(), c.Robot.Point()) > tolerance && c.Limits.Model.TurnRadius() == 0 {
		p.stage = homing
	}
	if p.stage != driving {
		return p.endTask(c, route)
	}

	// A little of what lies behind is kept, for a robot that its localiser has put back.
	const behind = 0.1 // m
	from, off := p.merge(c, route)
	if !off {
		from = -behind
	}
	spacing, reach := c.lane.spacing(), c.Reach()
	var stops bool
	p.points, stops = route.Ahead(p.points[:0], from, reach, spacing)
	if c.lane.way.Clear(); off {
		c.lane.beginTowards(geom.Flat(p.points[0]))
		stops = c.lane.way.Reach(p.points[0], spacing, reach) && stops
	}
	for _, point := range p.points {
		if c.lane.way.Length() > reach+behind+spacing || !c.lane.way.Add(point) {
			stops = false
			break
		}
	}
	end := math.Inf(1)
	if stops {
		end = c.lane.way.Length()
	}
	c.lane.way.Finish(c.lane.facing())
	progress := c.lane.way.Locate(c.Robot.Point())
	return c.lane.task(func(seconds float64) (arc, speed float64) {
		if !route.Timed() || off {
			return end, 0
		}
		due, speed := scheduled(c, route, seconds)
		if progress+due >= end {
			return end, 0
		}
		return progress + max(0, due), speed
	}, stops, c.lane.backwards)
}

// endTask brings the robot to the path's end and its final heading.
func (p *pathFollower) endTask(c *context, route *path.Path) mpc.Task {
	if p.stage == stranded {
		return c.lane.hold(c.Robot.Point())
	}
	near, slides := c.settings.Tolerance/2, robot.Slides(c.Limits.Model)
	if p.stage == turning {
		near = math.Inf(1)
	}
	direction, _ := geom.Flat(route.End()).Sub(c.Robot.Position).Split()
	c.lane.shift(direction)
	task := c.lane.pursue(c.lane.motion.Stand(route.End()), near)
	if yaw, wanted := route.FinalYaw(); wanted && (p.stage == turning || slides) {
		task.Face(yaw, &c.Robot)
	} else if slides {
		task.Face(c.Robot.Yaw, &c.Robot)
	}
	return task
}

// finish moves on through the last stages, and ends the path once the robot is there.
// It reports whether a car has come to rest beside the end.
func (p *pathFollower) finish(c *context, route *path.Path, command robot.Twist) (isStranded bool) {
	// A final heading is met within this angle and turn rate.
	const aligned, still = 0.03, 0.1
	left, final := route.LegLeft()
	tolerance, start := c.settings.Tolerance, &c.Robot
	if !final || left > 2*tolerance || route.Early(c.Now.Add(timing.Seconds(c.settings.Lead))) {
		if p.stage == stranded {
			p.stage = driving
		}
		return false
	}
	miss, velocity := geom.Apart(route.End(), c.Robot.Point()), c.Robot.FloorVelocity()
	speed := portable.Hypot(velocity.Norm(), start.Lagged[robot.Up])
	coasting := c.Robot.Responses.Linear.Lag + command.Speed()/c.task.Limits.Acceleration
	rested := geom.Apart(route.End(), start.Position.Along(velocity, coasting).At(start.Height))
	// It settles anywhere within the tolerance, but not before it has tried for better.
	tried := rested <= tolerance/3 || left <= tolerance/4 || speed <= tolerance/10 && command.Speed() <= tolerance/5
	yaw, wanted := route.FinalYaw()
	switch car := c.Limits.Model.TurnRadius() > 0; {
	case car && miss <= tolerance && speed <= tolerance/settling && tried:
		route.Arrive()
	case car && miss <= path.Near && left <= tolerance/2 && speed <= tolerance/settling && miss > tolerance:
		p.stage = stranded
		return true
	case car:
		p.stage = driving
	case miss > tolerance && p.stage == turning:
		p.stage = homing
	case miss > tolerance || rested > tolerance || speed > tolerance/settling || !tried && p.stage == driving:
	case !wanted || math.Abs(geom.Wrap(yaw-start.Yaw)) < aligned && math.Abs(start.Lagged[robot.Turn]) < still:
		route.Arrive()
	default:
		p.stage = turning
	}
	return false
}
