package pilot

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/base"
	"github.com/wayahead-robotics/wayahead/controller/internal/horizon"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/controller/internal/route"
	"github.com/wayahead-robotics/wayahead/controller/internal/target"
)

// behind is what the pilot remembers of a target.
type behind struct {
	trail target.Trail
	jumps int
	pace  float64
	// yaw stands in for the target's heading until it has shown one.
	yaw     float64
	guessed bool
}

// Quarry is a target as one tick sees it.
type Quarry struct {
	target.Forecast
	// Hidden says that samples have paused.
	Hidden bool
	// Optimum is where to be, if a tether has a say in that.
	Optimum actuation.Point
}

const (
	// personRadius is half of a person's width, and usualRadius that of a robot which was given no size, in metres.
	personRadius, usualRadius = 0.2, 0.25
)

var (
	decision       = 0.11
	contactSkin    = 0.01
	checkSkin      = 0.025
	doubtTime      = 0.455
	checkNoise     = 0.078
	planDoubt      = 0.27
	noiseTime      = 0.0
	trailForesight = 1.5
	spotSlack      = 0.4
	noiseLow       = 0.0
	noiseBand      = 2.5
	gapBand        = 0.05
)

// behindThem is the cosine of the angle within which the robot is straight behind the person.
const behindThem = 0.8

// nominal is the distance that the robot is meant to keep from the target on the floor.
// It is 0 for one that is to go to the target or hover over it.
func (s *Settings) nominal() float64 { return max(s.Standoff, plane.Flat(s.Offset).Norm()) }

// chase is the tick's view of a target.
type chase struct {
	*Quarry
	// person is the target at the plan's start, and goal the same with the offset.
	person, goal actuation.Point
	standoff     float64
	room         horizon.Room
	// tolerance is how far from where it belongs the robot may rest.
	tolerance float64
}

// FollowTarget drives after a target.
func (p *Pilot) FollowTarget(tick *Tick, quarry *Quarry) Result {
	p.predict(tick)
	c := p.sight(tick, quarry)
	var task horizon.Task
	var advice obstacles.Advice
	var short float64
	if c.standoff > 0 {
		p.foresee(&c)
		task, short = p.trailTask(tick, &c, &advice)
	} else {
		task, short = p.spotTask(tick, &c, &advice)
	}
	if advice.Blockage != "" {
		c.tolerance = max(c.tolerance, waitingRoom)
	}
	result := p.drive(tick, task, c.tolerance)
	away, _ := p.problem.Start.Position.Sub(plane.Flat(c.goal.Position)).Split()
	result.Goal = r3.Add(c.goal.Position, away.Scale(c.standoff).At(0))
	result.Blockage = p.blockage(&advice, short > c.tolerance+route.Near)
	return result
}

// sight works out where the target and the goal are, and how much room they need.
func (p *Pilot) sight(tick *Tick, q *Quarry) chase {
	s, start := &p.settings, &p.problem.Start
	c := chase{Quarry: q, standoff: s.Standoff, tolerance: s.Tolerance + noiseBand*q.Noise + gapBand*s.nominal()}
	switch {
	case q.Hidden:
		q.Freeze(q.Position)
	case q.Stands && (p.rest.resting || !p.rest.begun):
		q.Freeze(q.Mean)
	}
	c.person = q.Ahead(p.ahead)
	c.goal = c.person
	c.goal.Position = r3.Add(r3.Add(c.goal.Position, p.offset(&c)), r3.Scale(s.Lead, c.goal.Velocity))
	if s.Tether != nil {
		c.goal, c.standoff = q.Optimum, 0
		p.tether.Set(s.Tether, plane.Flat(q.Optimum.Position), true)
		p.problem.Tether = &p.tether
	}
	if s.nominal() == 0 {
		return c
	}

	toward, _ := plane.Flat(c.person.Position).Sub(start.Position).Split()
	reach := s.Footprint.Reach(toward.Unturn(plane.Heading(start.Yaw)))
	if s.Footprint.Outer == 0 {
		reach = usualRadius
	}
	// Who asks for less distance than that is following something smaller than a person.
	const closest = 0.8
	contact := min(reach+personRadius, closest*s.nominal())
	limits, response := &p.problem.Limits, &p.problem.Responses.Linear
	c.room = horizon.Room{
		Contact: contact + contactSkin, Braking: limits.Acceleration, TargetBraking: s.TargetBraking,
		Reaction: q.Unseen + response.DeadTime + response.Lag + decision + noiseTime*q.Noise + max(0, tick.Period-0.02) + min(limits.Acceleration/limits.Jerk, math.Sqrt(limits.Speed/limits.Jerk)),
	}
	p.behind.pace += (p.command.Twist.Speed() - p.behind.pace) * min(1, tick.Elapsed)
	speed := p.behind.pace
	doubt := q.Suspect * doubtTime * plane.Ramp(q.Noise, noiseLow, checkNoise) * speed * plane.Ramp(p.gap(&c, speed)+2*q.Noise-s.nominal(), 0.155, 0.155+planDoubt)
	p.senses.around.HasPerson = true
	p.senses.around.Person = horizon.Person{
		Position: plane.Flat(q.Position).Along(plane.Flat(q.Velocity), q.Age+p.ahead), Velocity: plane.Flat(q.Velocity), Contact: contact + checkSkin + doubt,
		Braking: s.TargetBraking, Unseen: q.Age + p.ahead, Avoided: c.standoff == 0 || s.Offset != r3.Vec{},
	}
	if q.Hidden {
		// It goes on to look round the corner, but no nearer than is safe if they stand there.
		const berth = 0.15 // m
		c.goal, c.standoff, c.room.Reaction = c.person, min(s.nominal(), contact+berth), decision
	}
	return c
}

// foresee fills in the goal's track, which is the target's unless a tether bends it.
func (p *Pilot) foresee(c *chase) {
	for k, seconds := range horizon.Times {
		moved := actuation.Point{Position: r3.Scale(seconds, c.goal.Velocity), Velocity: c.goal.Velocity}
		if c.goal.Velocity == c.person.Velocity && k > 0 {
			moved = c.Ahead(p.ahead + seconds)
			moved.Position = r3.Sub(moved.Position, c.person.Position)
		}
		p.track[k] = actuation.Point{Position: r3.Add(c.goal.Position, moved.Position), Velocity: moved.Velocity}
	}
}

// offset returns the formation's, in the fixed frame.
func (p *Pilot) offset(c *chase) r3.Vec {
	s, b := &p.settings, &p.behind
	if !s.OffsetTurns {
		return s.Offset
	}
	if c.HasYaw {
		b.yaw = c.Yaw
	} else if !b.guessed {
		// Until the target shows its heading, it is the one for which the robot is in place.
		b.yaw = p.problem.Start.Position.Sub(plane.Flat(c.person.Position)).Angle() - plane.Flat(s.Offset).Angle()
	}
	b.guessed = true
	return plane.Flat(s.Offset).Turn(plane.Heading(b.yaw)).At(s.Offset.Z)
}

// gap returns the distance to keep from something that moves at that speed.
func (p *Pilot) gap(c *chase, speed float64) float64 {
	if p.settings.TargetBraking == 0 {
		return 0
	}
	room, _ := c.room.At(speed, speed)
	return room
}

// trailTask keeps the standoff. It also returns how much further behind than that the robot is.
func (p *Pilot) trailTask(tick *Tick, c *chase, advice *obstacles.Advice) (horizon.Task, float64) {
	s, start, model := &p.settings, &p.problem.Start, p.limits.Model
	goal, velocity := plane.Flat(c.goal.Position), plane.Flat(c.goal.Velocity)
	const reach = 1.1
	// A target that comes right up to the robot leaves no trail to follow.
	const coming = 0.2 // m/s
	sight, apart := goal.Sub(start.Position).Split()
	if p.backwards = false; !s.KeepsTrail || apart < reach && velocity.Dot(sight) < -coming || c.Jumps != p.behind.jumps {
		p.behind.trail.Clear()
	}
	p.behind.jumps = c.Jumps
	// The trail is made of what was seen, and only its last piece of what is foreseen.
	seen := goal.Along(velocity, -c.Age-p.ahead-s.Lead)
	p.query = append(append(p.query[:0], p.behind.trail.Update(start.Position, seen, reach, c.Noise)...), goal)
	gap := max(c.standoff, p.gap(c, velocity.Norm()))
	if p.watchful() {
		onward := trailForesight * velocity.Norm()
		p.query = append(p.query, goal.Along(velocity, trailForesight))
		*advice = p.adviseOnward(tick, max(gap, onward), apart-gap)
		if diverts(advice) {
			return p.detourTarget(c, advice, gap+onward), apart - gap
		}
		p.query = p.query[:len(p.query)-1]
	}
	if model.TurnRadius() > 0 && sight.Dot(p.facing()) < 0 && apart > gap+route.Near {
		return p.turnRound(c, gap), apart - gap
	}
	if p.rest.resting && s.Heading == target.AsTarget && c.HasYaw && !base.Slides(model) && math.Abs(apart-gap) < c.tolerance {
		p.spot.Chase(p.track.Stand(p.here()), math.Inf(1), &p.way, start, &p.pace, false)
		p.spot.Face(c.Yaw, start)
		return &p.spot, 0
	}

	// Someone who turns back or crosses is given a berth, as the gap looks only ahead.
	if course, speed := velocity.Split(); speed > coming+5*c.Noise && course.Dot(sight) < behindThem {
		p.senses.around.Person.Avoided = true
	}
	length := p.layTrail(c.standoff)
	p.way.Finish(sight)
	leader := horizon.Leader{
		Ahead: p.track, Noise: c.Noise, Standoff: c.standoff, Room: c.room, Stretches: s.TargetBraking > 0 && s.Offset == r3.Vec{},
		Trail: &p.way, TrailLeft: length,
		Faces: s.Heading == target.AtTarget, Yaw: c.Yaw, HasYaw: s.Heading == target.AsTarget && c.HasYaw && base.Slides(model),
	}
	p.follow.Set(&leader, start, &p.pace)
	return &p.follow, apart - gap
}

// layTrail makes the way of the trail in p.query, in even steps so that its crumbs' noise
// is no direction. It returns the whole trail's length.
func (p *Pilot) layTrail(standoff float64) (length float64) {
	const finest = 0.25 // m
	needed := p.reach() + 2*standoff
	spacing := max(finest, 2*needed/route.MostWayNodes)
	last := p.query[0]
	p.way.Clear()
	p.way.Add(last.At(0))
	for i, crumb := range p.query[1:] {
		if step := crumb.Distance(last); step >= spacing/2 || i == len(p.query)-2 && length == 0 {
			p.way.Reach(crumb.At(0), spacing, needed)
			length, last = length+step, crumb
		}
	}
	return length + last.Distance(p.query[len(p.query)-1])
}

// adviseOnward asks about a way whose end is only foreseen. That there is no way there is
// not heeded before the robot has fallen behind, as the target may well turn in time. A car cannot wait so long.
func (p *Pilot) adviseOnward(tick *Tick, slack, behind float64) obstacles.Advice {
	advice := p.advise(tick, slack)
	if halts(&advice) && behind < route.Near && p.limits.Model.TurnRadius() == 0 && p.settings.Zones.Distance(p.here()) >= 0 {
		p.detouring = false
		return obstacles.Advice{}
	}
	return advice
}

// detourTarget drives a detour, up to that far behind the goal.
func (p *Pilot) detourTarget(c *chase, advice *obstacles.Advice, gap float64) horizon.Task {
	end, speed := p.layDetour(advice, c.goal.Position.Z), 0.0
	if p.senses.around.Person.Avoided = true; !halts(advice) {
		end, speed = max(0, end-gap), plane.Flat(c.goal.Velocity).Norm()
	}
	return p.alongWay(func(seconds float64) (float64, float64) { return end + speed*seconds, speed }, false, p.backwards || advice.Backward)
}

// turnRound brings a car round to a goal that it cannot steer for.
func (p *Pilot) turnRound(c *chase, gap float64) horizon.Task {
	p.setOut(plane.Flat(c.goal.Position))
	end := math.Inf(1)
	if p.way.Reach(c.goal.Position, p.spacing(), p.reach()) {
		end = p.way.Length() - gap
	}
	p.senses.around.Person.Avoided = true
	return p.alongWay(func(float64) (float64, float64) { return end, 0 }, false, p.backwards)
}

// spotTask keeps the robot at the goal. It also returns how far from that it is.
func (p *Pilot) spotTask(tick *Tick, c *chase, advice *obstacles.Advice) (horizon.Task, float64) {
	// The way goes on to where the goal will be in this many seconds.
	const foresight = 4
	s, start, model := &p.settings, &p.problem.Start, p.limits.Model
	if s.nominal() > 0 {
		p.keepFormation(c)
	}
	goal, velocity := plane.Flat(c.goal.Position), plane.Flat(c.goal.Velocity)
	apart, onward := plane.Apart(c.goal.Position, p.here()), foresight*velocity.Norm()
	if p.watchful() {
		p.query = append(p.query[:0], start.Position, goal, goal.Along(velocity, foresight))
		*advice = p.adviseOnward(tick, c.tolerance+onward*spotSlack, apart)
	}
	if diverts(advice) {
		return p.detourTarget(c, advice, onward), apart
	}
	course, needed := goal.Sub(start.Position).Add(velocity).Split()
	steering := c.tolerance * restShare
	if needed > steering {
		p.shift(course)
	}
	if model.TurnRadius() > 0 && needed > c.tolerance+route.Near && course.Dot(p.facing()) < 0.5 {
		return p.turnRound(c, 0), apart
	}
	if p.rest.resting || !p.rest.begun || model.TurnRadius() > 0 {
		steering = c.tolerance
	}
	p.foresee(c)
	p.spot.Chase(&p.track, steering, &p.way, start, &p.pace, p.backwards)
	if free := base.Slides(model) || needed <= c.tolerance && model.TurnRadius() == 0; free && s.Heading == target.AtTarget {
		p.spot.Watch(c.person, c.tolerance, start)
	} else if free && s.Heading == target.AsTarget && c.HasYaw {
		p.spot.Face(c.Yaw, start)
	}
	return &p.spot, apart
}

// keepFormation moves the goal back where the robot could not stop short of the person
// from it, and lets a robot that has overshot wait instead of turning its back.
func (p *Pilot) keepFormation(c *chase) {
	person, goal, here := plane.Flat(c.person.Position), plane.Flat(c.goal.Position), p.problem.Start.Position
	course, speed := plane.Flat(c.person.Velocity).Split()
	if local := goal.Sub(person).Unturn(course); local.X < 0 {
		inWake := 1 - plane.Ramp(math.Abs(local.Y), c.room.Contact, 2*c.room.Contact)
		goal = goal.Along(course, -inWake*max(0, p.gap(c, speed)+local.X)*plane.Ramp(speed, 0, c.tolerance))
	}
	// Straight behind them there is nothing to steer round: the robot brakes.
	facing := p.facing()
	toward, _ := person.Sub(here).Split()
	if side, _ := person.Sub(goal).Split(); min(toward.Dot(facing), toward.Dot(side)) > behindThem {
		p.senses.around.Person.Avoided = false
	}
	if over := here.Sub(goal).Dot(facing); !p.limits.Model.Reverses() && over > 0 && here.Distance(goal) < p.settings.nominal() &&
		plane.Flat(c.goal.Velocity).Dot(facing) > -c.tolerance {
		goal = here
	}
	c.goal.Position = goal.At(c.goal.Position.Z)
}
