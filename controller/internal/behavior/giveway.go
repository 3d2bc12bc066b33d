package behavior

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// This file gets the robot out of the way of a followed person who turns back towards it.

// courteous reports whether the robot follows a person on the ground, and sees where it could make room for them.
func (c *context) courteous() bool {
	return c.Grid != nil && c.AmongPeople && c.HasTarget && c.settings.Offset.Z == 0 && c.settings.Tether == nil
}

// makeRoom moves the goal to where the robot is safe from a turn. It returns a task if it must get out of the way now.
func (f *targetFollower) makeRoom(c *context, t *pursuit) mpc.Task {
	if !c.courteous() {
		return nil
	}
	s, speed := &c.settings, geom.Flat(t.person.Velocity).Norm()
	f.gait.update(geom.Flat(t.person.Velocity), c.Elapsed)
	hesitation := f.gait.hesitation(speed)
	if t.standoff == 0 && s.OffsetTurns && t.HasYaw && math.Abs(s.Offset.Y) > math.Abs(s.Offset.X) {
		wanted := geom.Flat(f.formation.offset(c, t))
		offset := f.beside.place(c, t, wanted, hesitation)
		if f.beside.behind {
			offset, t.standoff = geom.Vec{}, max(s.Distance(), t.safeGap(speed))
		} else {
			f.follow.trail.Clear()
		}
		t.goal.Position = vec3.Add(t.goal.Position, offset.Sub(wanted).At(0))
	}
	if t.standoff > 0 {
		t.standoff = max(t.standoff, f.gait.retreat(c, t)*hesitation)
	}
	return f.gait.giveWay(c, t)
}

// gait remembers how the target has been walking. People slow down before they turn, and then set off as fast as before.
type gait struct {
	// pace is their speed of late, which is kept for a while after they slow down. slower is for how many seconds they have.
	pace, slower float64
	// drift is their mean velocity over the last few seconds.
	drift geom.Vec
	// side is that of their way to which the robot is making room, as 1 for the left, or 0.
	side float64
}

func (g *gait) update(velocity geom.Vec, elapsed float64) {
	const kept, fading, smoothing, drifting = 2.0, 1.0, 0.4, 3.0 // s
	speed := velocity.Norm()
	g.drift = g.drift.Mix(velocity, min(1, elapsed/drifting))
	if g.slower += elapsed; speed > 0.85*g.pace {
		g.slower = 0
		g.pace += float64((speed - g.pace) * min(1, elapsed/smoothing))
	} else if g.slower > kept {
		g.pace += float64((speed - g.pace) * min(1, elapsed/fading))
	}
}

// hesitation rises from 0 to 1 as a walker loses speed.
func (g *gait) hesitation(speed float64) float64 {
	return geom.Ramp(1-speed/max(g.pace, walking), 0.15, 0.4) * geom.Ramp(g.pace, 2*walking, 4*walking)
}

// retreat returns the distance from which a robot at rest could back away from someone who comes at it at their pace.
func (g *gait) retreat(c *context, t *pursuit) float64 {
	if !c.Limits.Model.Reverses() {
		return 0
	}
	const noticing = 0.2 // s that their turn takes to show in the samples
	response := &c.Robot.Responses.Linear
	return t.safeDistance.Contact + float64(g.pace*(t.WorstAge+noticing+response.DeadTime+response.Lag)) + g.pace*g.pace/(2*c.task.Limits.Acceleration)
}

// giveWay returns the task of leaving the target's way, or nil if the robot is not in it or cannot.
func (g *gait) giveWay(c *context, t *pursuit) mpc.Task {
	const (
		// They are coming from this speed on, in m/s, if they would get to the robot within so many seconds.
		coming, soon = 0.5, 2.0
		// The robot makes this much room, in metres, and goes up to that far their way for each metre aside.
		room, slant = 0.3, 2.5
	)
	course, speed := geom.Flat(t.person.Velocity).Split()
	local := c.Robot.Position.Sub(geom.Flat(t.person.Position)).Unturn(course)
	facing := geom.Heading(c.Robot.Yaw)
	side := math.Copysign(1, local.Y)
	needed := c.Hazards[0].Radius + room + c.Footprint.Reach(course.Left().Scale(-side).Unturn(facing))
	if speed < coming || local.X < -c.Footprint.Outer/2 || local.X > soon*speed+c.Footprint.Outer || math.Abs(local.Y) > needed || !c.Limits.Model.Reverses() {
		g.side = 0
		return nil
	}
	place := func(side float64) geom.Vec {
		aside := float64(side*(needed+c.Footprint.Outer)) - local.Y
		return c.Robot.Position.Along(course.Left(), aside).Along(course, slant*math.Abs(aside)*geom.Square(facing.Dot(course)))
	}
	if g.side == 0 {
		// It leaves the way that it already points, unless it is all but out on one side.
		if across := facing.Dot(course.Left()) * math.Copysign(1, facing.Dot(course)); math.Abs(local.Y) < needed/2 && math.Abs(across) > 0.1 {
			side = math.Copysign(1, across)
		}
		if g.side = side; !roomAt(c, place(side)) {
			g.side = -side
		}
	}
	goal := place(g.side)
	if !roomAt(c, goal) {
		return nil
	}
	way, _ := goal.Sub(c.Robot.Position).Split()
	c.lane.shift(way)
	c.task.AvoidPerson = true
	c.lane.way.Clear()
	c.lane.way.Add(c.Robot.Point())
	c.lane.way.Reach(goal.Along(way, 1).At(c.Robot.Height), c.lane.spacing(), c.Reach())
	end := c.lane.way.Length()
	return c.lane.task(func(float64) (float64, float64) { return end, 0 }, false, c.lane.backwards)
}

// roomAt reports whether the robot fits at a place, and can go straight there.
func roomAt(c *context, place geom.Vec) bool {
	_, gap, _ := c.Grid.Nearest(place, c.Footprint.Inner)
	return gap >= c.Footprint.Inner && inSight(c.Grid, c.Robot.Position, place) && c.settings.Zones.Distance(place.At(0)) > 0
}
