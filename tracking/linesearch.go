package tracking

import "math"

const (
	// sufficientDecrease is the share of the promised decrease that a step must deliver (Armijo).
	sufficientDecrease = 1e-4
	// creepingSlope is the share of the slope, beyond that expected, left by a step
	// that was far too short. On an exponential wall Newton's leaves 1/e, however far up it starts.
	creepingSlope = 1.0 / 3
	maxDoublings  = 10
)

// plainStepDescends leaves the plain step in the trial point, and reports whether it lowers the cost.
func (c *correction) plainStepDescends() bool {
	initial := dot(c.iterate.Gradient, c.direction)
	_, change := c.try(1, initial)
	return change <= sufficientDecrease*initial
}

// search leaves in the trial point the plain step if that is good, a shorter one if
// it overshoots, and a longer one if it creeps. It returns the multiple
// of the direction, or 0 if nothing along it is better than the iterate.
func (c *correction) search() float64 {
	initial := dot(c.iterate.Gradient, c.direction)
	for length := 1.0; !c.negligible(length); {
		slope, change := c.try(length, initial)
		if change <= sufficientDecrease*length*initial {
			if length == 1 && slope < (c.slopeLeft+creepingSlope)*initial {
				return c.lengthen(initial, change)
			}
			return length
		}
		// Aim for where the slope, taken as linear, is zero.
		shrink := initial / (initial - slope)
		if !(shrink > 0.1) {
			shrink = 0.1
		}
		length *= min(shrink, 0.5)
	}
	return 0
}

// lengthen doubles the step for as long as it ends downhill.
func (c *correction) lengthen(initial, best float64) float64 {
	length := 1.0
	for range maxDoublings {
		slope, change := c.try(2*length, initial)
		if !(slope < 0 && change <= best) {
			c.try(length, initial)
			break
		}
		length, best = 2*length, change
	}
	return length
}

// try evaluates the cost at that multiple of the direction. It returns the slope
// there and the change in the cost, both +Inf where the cost is not finite.
func (c *correction) try(length, initialSlope float64) (slope, change float64) {
	want := withGradient
	if c.newton {
		want = c.fullDetail()
	}
	if !c.trial.moveTo(c.iterate.x, length, c.direction) {
		return math.Inf(1), math.Inf(1)
	}
	if c.trial.evaluate(c.cost, c.ticks.newest(), want); !c.trial.finite {
		return math.Inf(1), math.Inf(1)
	}
	slope, change = dot(c.trial.Gradient, c.direction), c.trial.Value-c.iterate.Value
	// Where there are no values, or rounding has eaten their difference, the slopes tell.
	if !isFinite(c.iterate.Value) || math.Abs(change) <= 1e-10*math.Abs(c.iterate.Value) || c.negligible(1e-4*length) {
		change = length * (initialSlope + slope) / 2
	}
	return slope, change
}
