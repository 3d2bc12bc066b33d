package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
)

// walking is the speed, in m/s, from which a target counts as going somewhere.
const walking = 0.2

// standoffTask keeps the standoff. It also returns how much further behind than that the robot is.
func (p *Pilot) standoffTask(tick *Tick, c *chase, advice *obstacles.Advice) (mpc.Task, float64) {
	// The way that is looked at goes on to where the target will be in this many seconds.
	const foresight = 1.5
	s, start, model := &p.settings, &p.problem.Start, p.limits.Model
	goal, velocity := geom.Flat(c.goal.Position), geom.Flat(c.goal.Velocity)
	sight, apart := goal.Sub(start.Position).Split()
	gap := max(c.standoff, p.gap(c, velocity.Norm()))
	p.backwards = false
	if p.extendTrail(c, sight, apart); p.watchful() {
		onward := foresight * velocity.Norm()
		p.query = append(p.query, goal.Along(velocity, foresight))
		if *advice = p.adviseOnward(tick, max(gap, onward), apart-gap); diverts(advice) {
			return p.detourTarget(c, advice, gap+onward), apart - gap
		}
		p.query = p.query[:len(p.query)-1]
	}
	if model.TurnRadius() > 0 && sight.Dot(p.facing()) < 0 && apart > gap+path.Near {
		return p.turnRound(c, gap), apart - gap
	}
	keepsYaw := s.Heading == target.AsTarget && c.HasYaw
	if inPlace := apart-gap < c.tolerance && (gap-apart < c.tolerance || !model.Reverses()); keepsYaw && c.Stationary && inPlace && turnsOnTheSpot(model) {
		p.spot.Pursue(p.track.Stand(p.here()), math.Inf(1), &p.way, start, &p.pace, false)
		p.spot.Face(c.Yaw, start)
		return &p.spot, 0
	}

	// Someone who turns back or crosses is given a berth, as the gap looks only ahead.
	const noisy = 5 // m/s of speed for each metre of noise
	if course, speed := velocity.Split(); speed > walking+noisy*c.Noise && course.Dot(sight) < behindThem {
		p.senses.around.Person.Avoided = true
	}
	length := p.layTrail(c.standoff)
	p.way.Finish(sight)
	p.foresee(c)
	p.follow.Set(&mpc.Leader{
		Motion: p.track, Noise: c.Noise, Standoff: c.standoff, SafeDistance: c.room, KeepsSafeDistance: s.TargetBraking > 0 && s.Offset == r3.Vec{},
		Crowded: len(p.senses.around.Movers) > 0, Trail: &p.way, TrailLeft: length,
		Faces: s.Heading == target.AtTarget, Yaw: c.Yaw, HasYaw: keepsYaw && robot.Slides(model),
	}, start, &p.pace)
	return &p.follow, apart - gap
}

func turnsOnTheSpot(model robot.Model) bool { return !robot.Slides(model) && model.TurnRadius() == 0 }

// extendTrail leaves the trail in p.query, for a goal that is that far off along a line of sight.
func (p *Pilot) extendTrail(c *chase, sight geom.Vec, apart float64) {
	// No wall stands between places that are this near, in metres, and both on a walker's way.
	const reach = 1.1
	goal, velocity, b := geom.Flat(c.goal.Position), geom.Flat(c.goal.Velocity), &p.behind
	// A target that comes right up to the robot, or jumps, leaves no trail to follow.
	if !p.settings.KeepsTrail || apart < reach && velocity.Dot(sight) < -walking || c.Jumps != b.jumps {
		b.trail.Clear()
	}
	b.jumps = c.Jumps
	// The trail is made of what was seen, and only its last piece of what is foreseen.
	seen := goal.Along(velocity, -c.Age-p.ahead-p.settings.Lead)
	p.query = append(append(p.query[:0], b.trail.Update(p.problem.Start.Position, seen, reach, c.Noise)...), goal)
}

// layTrail makes the way of the trail in p.query, in even steps so that its crumbs' noise
// is no direction. It returns the whole trail's length.
func (p *Pilot) layTrail(standoff float64) (length float64) {
	const finest = 0.25 // m
	needed := p.reach() + 2*standoff
	spacing := max(finest, 2*needed/path.MostWayNodes)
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
