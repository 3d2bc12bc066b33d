package behavior

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// spacing returns that of a way's nodes, which is the coarser the further the robot could get.
func (p *Pilot) spacing() float64 {
	const finest = 0.05 // m
	return max(finest, p.reach()*3/path.MostWayNodes)
}

// facing returns the direction in which the robot drives.
func (p *Pilot) facing() geom.Vec {
	facing := geom.Heading(p.problem.Start.Yaw)
	if p.backwards {
		return facing.Scale(-1)
	}
	return facing
}

// shift chooses the gear for a direction. Sideways it keeps the one that it has.
func (p *Pilot) shift(direction geom.Vec) {
	const clearly = 0.3 // as a cosine
	if model := p.limits.Model; !model.Reverses() || robot.Slides(model) {
		p.backwards = false
	} else if direction.Dot(p.facing()) < -clearly {
		p.backwards = !p.backwards
	}
}

// setOut begins the way at the robot. A car's goes on round until it points at the goal.
func (p *Pilot) setOut(goal geom.Vec) {
	// A car turns no tighter than this many times its limit, so that it can still correct.
	const generous, step = 1.1, 0.15 // rad
	start, facing := &p.problem.Start, p.facing()
	p.way.Clear()
	p.way.Add(p.here())
	radius := generous * p.limits.Model.TurnRadius()
	if radius == 0 {
		return
	}
	side := math.Copysign(1, facing.Cross(goal.Sub(start.Position)))
	if goal.Distance(start.Position.Along(facing.Left(), side*radius)) < radius/generous {
		side = -side
	}
	center, turn := start.Position.Along(facing.Left(), side*radius), geom.Heading(side*step)
	for at, turned := start.Position, 0.0; turned < 2*math.Pi; turned += step {
		if sight, distance := goal.Sub(at).Split(); sight.Dot(facing) > turn.X || distance < 2*step*radius {
			return
		}
		facing = facing.Turn(turn)
		at = center.Along(facing.Left(), -side*radius)
		p.way.Add(at.At(start.Height))
	}
}

// layDetour makes the way of a detour and what follows it of the line in p.query, at a
// height. It returns the length of all that, however much of it the way has room for.
func (p *Pilot) layDetour(advice *obstacles.Advice, height float64) (length float64) {
	spacing, reach := 2*p.spacing(), p.reach()
	last := p.problem.Start.Position
	if len(advice.Detour) > 0 {
		last = advice.Detour[0]
	}
	p.way.Clear()
	p.way.Add(last.At(height))
	add := func(point geom.Vec) {
		if length < reach {
			p.way.Reach(point.At(height), 1.5*spacing, reach)
		}
		length, last = length+point.Distance(last), point
	}
	for _, point := range advice.Detour {
		add(point)
	}
	if advice.Halt || advice.Detour == nil {
		return length
	}
	var arc float64
	for i := 1; i < len(p.query); i++ {
		if arc += p.query[i].Distance(p.query[i-1]); arc > advice.Rejoin+spacing/2 || i == len(p.query)-1 && p.query[i].Distance(last) < 2*spacing {
			add(p.query[i])
		}
	}
	return length
}

// along returns the task of driving along the way within a bound, which counts from its beginning.
func (p *Pilot) alongWay(bound mpc.Bound, stops, backwards bool) mpc.Task {
	start, model := &p.problem.Start, p.limits.Model
	p.way.Finish(p.facing())
	p.way.Profile(p.pace.Curve, p.pace.Braking, stops)
	from := p.way.Locate(p.here())
	if robot.Slides(model) {
		p.spot.Trace(&p.way, from, start, &p.pace, bound)
		return &p.spot
	}
	p.course.Set(&p.way, from, start, &p.pace, bound, backwards)
	return &p.course
}

// halts reports whether advice has the robot stop short of its goal.
func halts(advice *obstacles.Advice) bool { return advice.Halt || advice.Detour == nil }

// diverts reports whether there is advice to heed.
func diverts(advice *obstacles.Advice) bool { return advice.Detour != nil || advice.Blockage != "" }

// waitingRoom is the tolerance, in metres, of a robot that waits for a way to open.
const waitingRoom = 0.15
