package main

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

const centimetres = 100

func targetSpeed(moments []moment) float64 {
	travelled := 0.0
	for i, m := range moments[1:] {
		travelled += distance(moments[i].Target, m.Target)
	}
	return travelled / (float64(len(moments)-1) * stepLength.Seconds())
}

func standoffError(moments []moment) float64 {
	sum := 0.0
	for _, m := range moments {
		miss := distance(m.Robot, m.Target) - standoff
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(moments)))
}

// commandJerk returns the RMS of the commanded speed's second derivative, as a base that reads cmd_vel once a tick meets it.
func commandJerk(moments []moment) float64 {
	const stride = int(tickPeriod / stepLength)
	speed := func(i int) float64 { return moments[i].command.Linear.X }
	sum, count := 0.0, 0.0
	for i := 2 * stride; i < len(moments); i += stride {
		jerk := (speed(i) - 2*speed(i-stride) + speed(i-2*stride)) / (tickPeriod.Seconds() * tickPeriod.Seconds())
		sum, count = sum+jerk*jerk, count+1
	}
	return math.Sqrt(sum / count)
}

// An outline is a robot's rectangle, centred on its base, in metres.
type outline struct{ length, width float64 }

// clearance returns the least room that there was between the outline and a round target.
func (o outline) clearance(moments []moment, radius float64) float64 {
	least := math.Inf(1)
	for _, m := range moments {
		target := m.inBase(m.Target)
		least = min(least, math.Hypot(max(math.Abs(target.X)-o.length/2, 0), max(math.Abs(target.Y)-o.width/2, 0))-radius)
	}
	return least
}

// timeToRest returns how long it is until the robot neither drives nor turns any more.
func timeToRest(moments []moment) time.Duration {
	const creep = 0.01 // m/s and rad/s
	i := len(moments) - 1
	for ; i > 0; i-- {
		a, b := moments[i-1], moments[i]
		if max(distance(a.Robot, b.Robot), distance(a.heading(), b.heading())) > creep*stepLength.Seconds() {
			break
		}
	}
	return time.Duration(i+1) * stepLength
}

// crossTrack returns the robot's largest distance from a path, and the length that it left undriven.
// Each position is matched with the path from where the one before was, so no loop can be skipped.
func crossTrack(path []r3.Vec, moments []moment) (worst, left float64) {
	segment, nearest := 0, path[0]
	for _, m := range moments {
		nearest = nearestOn(path[segment], path[segment+1], m.Robot)
		for ; segment+2 < len(path); segment++ {
			next := nearestOn(path[segment+1], path[segment+2], m.Robot)
			if distance(next, m.Robot) > distance(nearest, m.Robot) {
				break
			}
			nearest = next
		}
		worst = max(worst, distance(nearest, m.Robot))
	}
	for _, point := range path[segment+1:] {
		left, nearest = left+distance(nearest, point), point
	}
	return worst, left
}

// nearestOn returns the point between a and b that is nearest to p.
func nearestOn(a, b, p r3.Vec) r3.Vec {
	along := r3.Sub(b, a)
	return r3.Add(a, r3.Scale(min(max(r3.Dot(r3.Sub(p, a), along)/r3.Norm2(along), 0), 1), along))
}

func distance(a, b r3.Vec) float64 { return r3.Norm(r3.Sub(a, b)) }
