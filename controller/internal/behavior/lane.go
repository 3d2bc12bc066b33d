package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/world"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// A lane is the next few metres to drive, with the gear and the speed to drive them in.
type lane struct {
	world     *world.Snapshot
	cruise    mpc.Cruise
	backwards bool
	way       path.Way

	// These are the storage of the tasks.
	trackWay mpc.TrackWay
	point    mpc.TrackPoint
	motion   mpc.Motion
}

const (
	// stuckSpeedUp is by how many m/s a base that is stuck or slipping is asked to go faster than it does.
	// With more it would leap when it came free.
	stuckSpeedUp = 0.3
	// leashTime is how many seconds a waypoint takes to use up the slack of its leash.
	leashTime = 0.5
)

// begin sets the cruising speed for a tick.
func (l *lane) begin(w *world.Snapshot, limits *robot.Limits) {
	l.world, l.cruise = w, mpc.NewCruise(limits, w.Robot.Responses.Linear.Lag)
	if w.Robot.Stuck {
		l.cruise.Speed = min(l.cruise.Speed, w.Robot.StuckSpeed+stuckSpeedUp)
	}
	l.cruise.TurnRate *= min(1, w.Robot.Responses.Turn.Gain)
	if leash := w.Leash; leash.Length > 0 {
		slack := leash.Length - geom.Apart(w.Robot.Point(), leash.Robot.Position)
		l.cruise.Speed = min(l.cruise.Speed, max(0, geom.Length(leash.Robot.Velocity)+slack/leashTime))
	}
}

// pursue returns the task of going to a goal that moves so. The robot steers for it beyond the tolerance.
func (l *lane) pursue(goal *mpc.Motion, tolerance float64) *mpc.TrackPoint {
	l.point.Pursue(goal, tolerance, &l.way, &l.world.Robot, &l.cruise, l.backwards)
	return &l.point
}

// hold returns the task of staying at a place, without steering for it.
func (l *lane) hold(place r3.Vec) *mpc.TrackPoint {
	return l.pursue(l.motion.Stand(place), math.Inf(1))
}

// spacing returns that of a way's nodes, which is the coarser the further the robot could get.
func (l *lane) spacing() float64 {
	const finest = 0.05 // m
	return max(finest, l.world.Reach()*3/path.MostWayNodes)
}

// facing returns the direction in which the robot drives.
func (l *lane) facing() geom.Vec {
	facing := geom.Heading(l.world.Robot.Yaw)
	if l.backwards {
		return facing.Scale(-1)
	}
	return facing
}

// shift chooses the gear for a direction. Sideways it keeps the one that it has.
func (l *lane) shift(direction geom.Vec) {
	const clearly = 0.3 // as a cosine
	if model := l.world.Limits.Model; !model.Reverses() || robot.Slides(model) {
		l.backwards = false
	} else if direction.Dot(l.facing()) < -clearly {
		l.backwards = !l.backwards
	}
}

// beginTowards begins the way at the robot. A car's goes on round until it points at the goal.
func (l *lane) beginTowards(goal geom.Vec) {
	// A car turns no tighter than this many times its limit, so that it can still correct.
	const generous, step = 1.1, 0.15 // rad
	start, facing := &l.world.Robot, l.facing()
	l.way.Clear()
	l.way.Add(l.world.Robot.Point())
	radius := generous * l.world.Limits.Model.TurnRadius()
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
		l.way.Add(at.At(start.Height))
	}
}

// layDetour makes the way of a detour and what follows it of the wanted line, at a
// height. It returns the length of all that, however much of it the way has room for.
func (l *lane) layDetour(result *detour.Result, line []geom.Vec, height float64) (length float64) {
	spacing, reach := 2*l.spacing(), l.world.Reach()
	last := l.world.Robot.Position
	if len(result.Detour) > 0 {
		last = result.Detour[0]
	}
	l.way.Clear()
	l.way.Add(last.At(height))
	add := func(point geom.Vec) {
		if length < reach {
			l.way.Reach(point.At(height), 1.5*spacing, reach)
		}
		length, last = length+point.Distance(last), point
	}
	for _, point := range result.Detour {
		add(point)
	}
	if result.Halt || result.Detour == nil {
		return length
	}
	var arc float64
	for i := 1; i < len(line); i++ {
		if arc += line[i].Distance(line[i-1]); arc > result.Rejoin+float64(spacing/2) || i == len(line)-1 && line[i].Distance(last) < 2*spacing {
			add(line[i])
		}
	}
	return length
}

// task returns the task of driving along the way within a bound, which counts from its beginning.
func (l *lane) task(bound mpc.Bound, stops, backwards bool) mpc.Task {
	start, model := &l.world.Robot, l.world.Limits.Model
	l.way.Finish(l.facing())
	l.way.Profile(l.cruise.Curve, l.cruise.Braking, stops)
	from := l.way.Locate(l.world.Robot.Point())
	if robot.Slides(model) {
		l.point.Trace(&l.way, from, start, &l.cruise, bound)
		return &l.point
	}
	l.trackWay.Set(&l.way, from, start, &l.cruise, bound, backwards)
	return &l.trackWay
}
