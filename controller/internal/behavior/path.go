package behavior

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/timing"
)

// along is what the pilot remembers of a path.
type along struct {
	stage stage
	// geared says that the gear for this leg has been chosen.
	geared bool
}

// The stages of a path.
type stage uint8

const (
	driving  stage = iota
	homing         // beside the end, so making straight for it
	turning        // at the end, to the final heading
	stranded       // a car that has come to rest beside the end
)

// Replan notes that the path is another, for a robot that may be on the same mission.
func (p *Pilot) Replan() { p.along = along{} }

// FollowPath drives along a path, and ends it on arrival.
func (p *Pilot) FollowPath(tick *Tick, route *path.Path) Result {
	p.predict(tick)
	p.pacePath(route)
	if p.settings.Tether != nil {
		p.tether.Set(p.settings.Tether, geom.Vec{}, false)
		p.problem.Tether = &p.tether
	}
	route.Locate(actuation.Point{Position: p.here(), Velocity: p.velocity().At(0)}, tick.Elapsed)
	if left, final := route.LegLeft(); !final && left <= p.settings.Tolerance && p.velocity().Norm() <= p.settings.Tolerance/settling {
		route.NextLeg()
		p.Replan()
		p.senses.navigator.Reset()
	}

	var advice obstacles.Advice
	var task mpc.Task
	var tolerance float64
	if p.watchful() {
		advice = p.surveyPath(tick, route)
	}
	if diverts(&advice) {
		task = p.detourPath(tick, route, &advice)
		if advice.Blockage != "" {
			tolerance = waitingRoom
		}
	} else {
		task = p.pathTask(tick, route)
	}
	result := p.drive(tick, task, tolerance)
	result.Goal, result.Blockage = route.Foot(), p.blockage(&advice, !route.Early(tick.Now))
	p.finish(tick, route, &result)
	return result
}

// settling is the time, in seconds, within which a robot that counts as standing could cross the tolerance.
const settling = 0.5

// velocity returns the robot's at the plan's start, in the fixed frame.
func (p *Pilot) velocity() geom.Vec {
	start := &p.problem.Start
	return start.Velocity(&p.problem.Responses).Along(start.Slip, 1).Level().Turn(geom.Heading(start.Yaw))
}

func (p *Pilot) pacePath(route *path.Path) {
	// Without a schedule, some speed is left for corrections.
	const cruise = 0.97
	if route.Timed() {
		// Whoever planned the schedule knows the robot, so it gets nearly everything.
		const nearly = 0.9
		limits := &p.problem.Limits
		p.pace.Acceleration, p.pace.Cornering = nearly*min(limits.Acceleration, limits.Jerk), robot.CorneringShare*limits.Acceleration
		return
	}
	if p.pace.Speed *= cruise; p.settings.PathSpeed > 0 {
		p.pace.Speed = min(p.pace.Speed, p.settings.PathSpeed)
	}
}

// merge returns how far beyond the progress a robot should make for, and whether it is
// so far off the path, or a car so askew, that it has to.
func (p *Pilot) merge(route *path.Path) (distance float64, off bool) {
	radius, apart := p.limits.Model.TurnRadius(), geom.Apart(route.Foot(), p.here())
	if !p.along.geared {
		direction := route.Direction()
		if apart > path.Near {
			direction, _ = geom.Flat(route.Foot()).Sub(p.problem.Start.Position).Split()
		}
		p.shift(direction)
		p.along.geared = true
	}
	// A path that has not been begun is joined at its beginning, and else at a shallow angle.
	const shallow = 4 // to one
	distance = route.Entrance()
	if route.Begun() {
		distance = max(distance, shallow*apart)
	}
	if radius == 0 {
		return distance, apart > path.Near
	}
	// A car cannot turn on the spot, so it needs a way that it can drive from further in.
	const askew = 0.85 // as a cosine
	return distance, apart > path.Near/2+radius/4 || route.Direction().Dot(p.facing()) < askew
}

// surveyPath asks the navigator about the leg ahead.
func (p *Pilot) surveyPath(tick *Tick, route *path.Path) obstacles.Advice {
	// It looks this far ahead in steps of this, in metres.
	const sight, step = 15, 0.16
	from, off := p.merge(route)
	if p.query = p.query[:0]; off && (!p.detouring || !route.Begun()) {
		p.query = append(p.query, p.problem.Start.Position)
	} else {
		from = 0
	}
	var ends bool
	to := max(sight, p.reach())
	// To get round a large keep-out, it must see the far side.
	for spacing := step * to / sight; ; from, to, spacing = to, 4*to, 8*spacing {
		p.line, ends = route.Ahead(p.line[:0], from, to, spacing)
		for _, point := range p.line[:min(len(p.line), cap(p.query)-len(p.query))] {
			p.query = append(p.query, geom.Flat(point))
		}
		if ends || len(p.query) == cap(p.query) || !p.inKeepOut(p.query[len(p.query)-1]) {
			break
		}
	}
	slack := math.Inf(1)
	if ends {
		slack = p.settings.Tolerance
	}
	advice := p.advise(tick, slack)
	if n := len(advice.Detour); n > 0 && !advice.Halt && advice.Detour[n-1].Distance(p.problem.Start.Position) < 2*path.Near {
		route.Skip(advice.Rejoin)
	}
	return advice
}

func (p *Pilot) inKeepOut(point geom.Vec) bool {
	keepOuts := actuation.Zones{KeepOuts: p.settings.Zones.KeepOuts}
	return keepOuts.Distance(point.At(0)) < p.reach()
}

func (p *Pilot) detourPath(tick *Tick, route *path.Path, advice *obstacles.Advice) mpc.Task {
	length := p.layDetour(advice, route.Foot().Z)
	left, _ := route.LegLeft()
	stops := length <= p.way.Length()+p.spacing() && (halts(advice) || left < length+path.Near)
	p.along.stage = driving
	return p.alongWay(func(seconds float64) (arc, speed float64) {
		if !route.Timed() {
			return length, 0
		}
		due, speed := p.due(tick, route, seconds)
		return min(length, max(0, due)), speed
	}, stops, p.backwards || advice.Backward)
}

// due returns how far beyond the progress the schedule is at a time of the plan, and its speed.
func (p *Pilot) due(tick *Tick, route *path.Path, seconds float64) (distance, speed float64) {
	// The schedule's speed is taken over this time either way, to smooth its steps.
	const window = 0.1 // s
	at := tick.Now.Add(timing.Seconds(p.settings.Lead))
	seconds += p.ahead
	return route.Due(at, seconds), (route.Due(at, seconds+window) - route.Due(at, seconds-window)) / (2 * window)
}

func (p *Pilot) pathTask(tick *Tick, route *path.Path) mpc.Task {
	start, model, tolerance := &p.problem.Start, p.limits.Model, p.settings.Tolerance
	left, final := route.LegLeft()
	miss := geom.Apart(route.End(), p.here())
	if p.along.stage == driving && final && left <= tolerance/2 && miss > tolerance && model.TurnRadius() == 0 {
		p.along.stage = homing
	}
	if p.along.stage == stranded {
		p.spot.Pursue(p.track.Stand(p.here()), math.Inf(1), &p.way, start, &p.pace, p.backwards)
		return &p.spot
	}
	if p.along.stage != driving {
		end, near := actuation.Point{Position: route.End()}, tolerance/2
		if p.along.stage == turning {
			near = math.Inf(1)
		}
		direction, _ := geom.Flat(end.Position).Sub(start.Position).Split()
		p.shift(direction)
		p.spot.Pursue(p.track.Stand(end.Position), near, &p.way, start, &p.pace, p.backwards)
		if yaw, wanted := route.FinalYaw(); wanted && (p.along.stage == turning || robot.Slides(model)) {
			p.spot.Face(yaw, start)
		} else if robot.Slides(model) {
			p.spot.Face(start.Yaw, start)
		}
		return &p.spot
	}

	// A little of what lies behind is kept, for a robot that its localiser has put back.
	const behind = 0.1 // m
	from, off := p.merge(route)
	if !off {
		from = -behind
	}
	spacing, reach := p.spacing(), p.reach()
	var stops bool
	p.line, stops = route.Ahead(p.line[:0], from, reach, spacing)
	if p.way.Clear(); off {
		p.setOut(geom.Flat(p.line[0]))
		stops = p.way.Reach(p.line[0], spacing, reach) && stops
	}
	for _, point := range p.line {
		if p.way.Length() > reach+behind+spacing || !p.way.Add(point) {
			stops = false
			break
		}
	}
	end := math.Inf(1)
	if stops {
		end = p.way.Length()
	}
	p.way.Finish(p.facing())
	progress := p.way.Locate(p.here())
	return p.alongWay(func(seconds float64) (arc, speed float64) {
		if !route.Timed() || off {
			return end, 0
		}
		due, speed := p.due(tick, route, seconds)
		if progress+due >= end {
			return end, 0
		}
		return progress + max(0, due), speed
	}, stops, p.backwards)
}

// finish moves on through the last stages, and ends the path once the robot is there.
func (p *Pilot) finish(tick *Tick, route *path.Path, result *Result) {
	// A final heading is met within this angle and turn rate.
	const aligned, still = 0.03, 0.1
	left, final := route.LegLeft()
	tolerance, start := p.settings.Tolerance, &p.problem.Start
	if !final || left > 2*tolerance || route.Early(tick.Now.Add(timing.Seconds(p.settings.Lead))) {
		if p.along.stage == stranded {
			p.along.stage = driving
		}
		return
	}
	miss, velocity := geom.Apart(route.End(), p.here()), p.velocity()
	speed := math.Hypot(velocity.Norm(), start.Lagged[robot.Up])
	coasting := p.problem.Responses.Linear.Lag + p.command.Twist.Speed()/p.problem.Limits.Acceleration
	rested := geom.Apart(route.End(), start.Position.Along(velocity, coasting).At(start.Height))
	// It settles anywhere within the tolerance, but not before it has tried for better.
	tried := rested <= tolerance/3 || left <= tolerance/4 || speed <= tolerance/10 && p.command.Twist.Speed() <= tolerance/5
	yaw, wanted := route.FinalYaw()
	switch car := p.limits.Model.TurnRadius() > 0; {
	case car && miss <= tolerance && speed <= tolerance/settling && tried:
		route.Arrive()
	case car && miss <= path.Near && left <= tolerance/2 && speed <= tolerance/settling && miss > tolerance:
		p.along.stage, result.Blockage = stranded, "the path's end is beside the car"
	case car:
		p.along.stage = driving
	case miss > tolerance && p.along.stage == turning:
		p.along.stage = homing
	case miss > tolerance || rested > tolerance || speed > tolerance/settling || !tried && p.along.stage == driving:
	case !wanted || math.Abs(geom.Wrap(yaw-start.Yaw)) < aligned && math.Abs(start.Lagged[robot.Turn]) < still:
		route.Arrive()
	default:
		p.along.stage = turning
	}
}
