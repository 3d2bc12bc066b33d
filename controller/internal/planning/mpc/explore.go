package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// An explorer looks for a plan in another valley of the cost. Among obstacles there are
// several, such as either side of a person, and a tracked plan stays in its own.
type explorer struct {
	cost    *Cost
	tracker *tracking.Tracker
	due     float64

	trial, best [mostUnknowns]float64
}

// A manoeuvre is a rough plan: to keep a distance to the left of the task's way, in metres,
// at a share of its cruise.
type manoeuvre struct{ aside, speedShare float64 }

var (
	plainManoeuvres = []manoeuvre{{0, 1}, {0, 0.5}, {0, 0}}
	// Near what moves it may also swerve, or back off.
	allManoeuvres = append([]manoeuvre{{0.7, 1}, {-0.7, 1}, {1.6, 1}, {-1.6, 1}, {1, 0.5}, {-1, 0.5}, {0, -0.3}}, plainManoeuvres...)
)

func (e *explorer) init(cost *Cost) (err error) {
	e.cost = cost
	e.tracker, err = tracking.New(cost, e.trial[:Knots*cost.axes], tracking.Options{Method: tracking.RN, Steps: 1})
	return err
}

// ready reports whether it is time to look again, which is about as often as scans come.
func (e *explorer) ready(t float64) bool {
	if t < e.due {
		return false
	}
	const interval = 0.095 // s
	e.due = t + interval
	return true
}

// explore refines the best of the manoeuvres, and returns it if it is clearly cheaper than the plan.
func (e *explorer) explore(problem *Problem, plan []float64, budget *stepBudget) []float64 {
	// A plan is given up for one that costs less than this share, so that the robot does not dither.
	const refinements, clearly = 3, 0.9
	if budget.left = refinements; budget.spent {
		return nil
	}
	trial, best, least := e.trial[:len(plan)], e.best[:len(plan)], math.Inf(1)
	manoeuvres := plainManoeuvres
	if w := problem.World; len(w.Movers) > 0 || problem.Cornered || w.HasTarget && problem.AvoidPerson {
		manoeuvres = allManoeuvres
	}
	for _, m := range manoeuvres {
		if m.speedShare < 0 && !problem.Limits.Model.Reverses() {
			continue
		}
		m.sketch(trial, problem)
		if value := e.cost.value(trial); value < least {
			least = value
			copy(best, trial)
		}
	}
	if !e.tracker.SetX(best) {
		return nil
	}
	for range refinements {
		e.cost.anchor(e.tracker.X())
		e.tracker.Correct(e.cost.time, budget)
	}
	if e.cost.value(e.tracker.X()) < clearly*e.cost.value(plan) {
		return e.tracker.X()
	}
	return nil
}

// sketch stores in x the accelerations of a pure pursuit of the manoeuvre.
func (m manoeuvre) sketch(x []float64, problem *Problem) {
	// It steers for a point this far ahead: a distance in metres, plus a time at its speed.
	const nearest, lookAhead = 0.35, 0.45
	// It closes a difference of speed in this time, in seconds.
	const settle = 0.25
	way, from, marks := problem.Task.guide()
	l, axes := &problem.Limits, problem.Limits.Model.Axes()
	state, command, cursor, seeker := problem.World.Robot.State, problem.World.Robot.Command, way.Cursor(), way.Cursor()
	seeker.At(from)
	for k := 1; k <= Knots; k++ {
		h, speed := span(k), m.speedShare*marks[min(k+1, Knots)].speed
		if m.speedShare < 0 {
			speed = m.speedShare * l.Speed
		}
		station := cursor.At(seeker.Abreast(state.Position, math.Inf(1)).Arc + nearest + float64(lookAhead*math.Abs(speed)))
		sight, distance := station.Point.Along(station.Direction.Left(), m.aside).Sub(state.Position).Unturn(geom.Heading(state.Yaw)).Split()
		var wanted robot.Twist
		if robot.Slides(l.Model) {
			wanted[robot.Forward], wanted[robot.Left] = speed*sight.X, speed*sight.Y
		} else {
			if sight.X < 0 && l.Model.Reverses() && command.Twist[robot.Forward] < 0 {
				sight, speed = sight.Scale(-1), -speed
			}
			wanted[robot.Forward] = speed * max(0, sight.X)
			wanted[robot.Turn] = geom.Clamp(2*sight.Angle()*max(math.Abs(speed)/max(distance, nearest), 1), l.TurnRate)
		}
		for axis := range axes {
			most := l.Acceleration
			if axis == robot.Turn {
				most = l.TurnAcceleration
			}
			rate := geom.Clamp((wanted[axis]-command.Twist[axis]-float64(command.Rate[axis]*h/2))/max(settle, h), most)
			command.Twist[axis] += float64(h * (command.Rate[axis] + rate) / 2)
			command.Rate[axis], x[(k-1)*axes+axis] = rate, rate
		}
		state.Move(robot.Twist{}.Along(command.Twist, h))
	}
}
