package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/objective"
)

// effort is the price of unsmooth commands: weights on the squares of their rates.
type effort struct {
	acceleration, jerk         float64
	turnAcceleration, turnJerk float64
	// gear is +1 forwards, −1 backwards and 0 for any way. reverseShare is the share of the top speed that it may have the other way.
	gear, reverseShare float64
}

// inGear returns the effort for a base that is to drive forwards or backwards. If it
// reverses it may go the other way too, but slowly, as its sensors may not look there.
func (e effort) inGear(model robot.Model, backwards bool) effort {
	if robot.Slides(model) {
		return e
	}
	if e.gear = 1; backwards {
		e.gear = -1
	}
	if model.Reverses() {
		e.reverseShare = reverseShare
	}
	return e
}

// forLimits returns the effort for a base. What counts is the share of its acceleration that is
// used, within reason: the weights are those of one that has the usual.
func (e effort) forLimits(l *robot.Limits) effort {
	scale := max(1.0/mostRescaling, min(usualAcceleration/l.Acceleration, mostRescaling))
	e.acceleration, e.jerk = e.acceleration*scale*scale, e.jerk*scale*scale
	return e
}

// withSpareGap returns the effort where the standoff has so many metres to spare beyond the room to
// stop in. The gap then takes up the target's noise, and the speed does not, as far as calm allows.
func (e effort) withSpareGap(noise, spare, calm float64) effort {
	scale := 1 + float64(calmGrowth*geom.Ramp(float64(calm*spare)-float64(calmDoubt*noise), 0, calmSpare)*geom.Square(min(1, noise/calmNoise)))
	// Samples with little noise are worth following closely.
	exact := max(exactTargetEffort, geom.Square(min(1, noise/roughNoise)))
	scale *= 1 - float64((1-exact)*geom.Ramp(spare, -calmSpare/4, 0))
	e.acceleration, e.jerk = e.acceleration*scale, e.jerk*scale
	return e
}

// addEffort charges the acceleration at knot k, and the jerk on the way to it.
func (c *Cost) addEffort(dst *objective.Evaluation, k int) {
	h, n := span(k), len(dst.Gradient)
	rates, before := &c.trajectory[k].Command.Rate, &c.trajectory[k-1].Command.Rate
	for a, rate := range rates[:c.axes] {
		acceleration, jerk, most := h*c.effort.acceleration, c.effort.jerk/h, c.limits.Jerk*h
		if a == robot.Turn {
			acceleration, jerk, most = h*c.effort.turnAcceleration, c.effort.turnJerk/h, math.Inf(1)
		}
		change := rate - before[a]
		dst.Value += float64((float64(acceleration*rate*rate) + float64(jerk*change*change)) / 2)
		force := float64(jerk * change)
		if excess := math.Abs(change) - most; excess > 0 {
			dst.Value += float64(overJerk / h * excess * excess / 2)
			force, jerk = force+float64(overJerk/h*math.Copysign(excess, change)), jerk+overJerk/h
		}
		if n == 0 {
			continue
		}
		i, j := (k-1)*c.axes+a, (k-2)*c.axes+a
		if dst.Gradient[i] += float64(acceleration*rate) + force; k > 1 {
			dst.Gradient[j] -= force
		}
		if len(dst.Hessian) == 0 {
			continue
		}
		if dst.Hessian[i*n+i] += acceleration + jerk; k > 1 {
			dst.Hessian[j*n+j] += jerk
			dst.Hessian[i*n+j] -= jerk
		}
	}
}

// unitMap[k] picks the unknowns of knot k.
var unitMap = func() (m [Knots + 1][Knots]float64) {
	for k := 1; k <= Knots; k++ {
		m[k][k-1] = 1
	}
	return m
}()

// addLimits charges what the command at knot k has beyond the limits.
func (c *Cost) addLimits(dst *objective.Evaluation, k int) {
	l, twist, rate := &c.limits, c.trajectory[k].Command.Twist, c.trajectory[k].Command.Rate
	over := func(weights *[Knots]float64, weight, excess float64, by robot.Twist) {
		weight *= span(k)
		dst.Value += float64(weight * excess * excess / 2)
		c.addLinear(dst, weights, k, by, weight*excess, weight)
	}
	speed, turn, side := twist.Speed(), math.Abs(twist[robot.Turn]), math.Copysign(1, twist[robot.Turn])
	if excess := speed + float64(turn*l.WheelTrack/2) - l.Speed; excess > 0 {
		over(&commandMap[k], overSpeed, excess, slopeOf(twist, 1/speed, side*l.WheelTrack/2))
	}
	if excess := float64(-c.effort.gear*twist[robot.Forward]) - float64(c.effort.reverseShare*l.Speed); excess > 0 && c.effort.gear != 0 {
		over(&commandMap[k], overSpeed, excess, robot.Twist{robot.Forward: -c.effort.gear})
	}
	if excess := turn - l.TurnRate; excess > 0 {
		over(&commandMap[k], overTurnRate, excess, robot.Twist{robot.Turn: side})
	}
	if excess := float64(speed*turn) - float64(robot.CorneringShare*l.Acceleration); excess > 0 {
		over(&commandMap[k], overTurnRate, excess, slopeOf(twist, turn/speed, side*speed))
	}
	if radius := l.Model.TurnRadius(); turn*radius > speed && radius > 0 {
		gear := c.effort.gear
		if c.effort.reverseShare > 0 && speed > 0 {
			gear = math.Copysign(1, twist[robot.Forward])
		}
		over(&commandMap[k], overSteering/(1+float64(radius*radius)), float64(turn*radius)-speed, robot.Twist{robot.Forward: -gear, robot.Turn: side * radius})
	}
	if size := rate.Speed(); size > l.Acceleration {
		over(&unitMap[k], overAcceleration/geom.Square(l.Acceleration), size-l.Acceleration, slopeOf(rate, 1/size, 0))
	}
	if excess := math.Abs(rate[robot.Turn]) - l.TurnAcceleration; excess > 0 {
		over(&unitMap[k], overTurnAcceleration/geom.Square(l.TurnAcceleration), excess, robot.Twist{robot.Turn: math.Copysign(1, rate[robot.Turn])})
	}
}

// slopeOf returns the linear part of a twist times a factor, with that turn.
func slopeOf(twist robot.Twist, factor, turn float64) robot.Twist {
	twist = robot.Twist{}.Along(twist, min(factor, robot.Boundless))
	twist[robot.Turn] = turn
	return twist
}
