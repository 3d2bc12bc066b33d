package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// Cruise is how briskly a task asks the robot to get on. It is within the limits, and the
// rest of those is left for corrections. Asking only for what can be done keeps the cost
// nearly quadratic, and a robot from lunging at a goal that is far away.
type Cruise struct {
	Speed, Acceleration, Braking float64
	Cornering                    float64
	TurnRate, TurnAcceleration   float64
	// halfTrack and turnRadius are 0 where they do not apply.
	halfTrack, turnRadius float64
	slides                bool
	// lag is the base's, in seconds.
	lag   float64
	model robot.Model
	// slack is how far the goal may run ahead of that cruise, in metres.
	slack float64
}

// NewCruise returns the cruise for a base with those limits and that lag.
func NewCruise(l *robot.Limits, lag float64) Cruise {
	// The slack is this many seconds at the top speed, or at what two seconds can reach.
	const slack = 0.15
	// With a limit on jerk, an acceleration takes a second to build up.
	acceleration := min(l.Acceleration, l.Jerk)
	return Cruise{
		Speed: l.Speed, Acceleration: speedingShare * acceleration, Braking: brakingShare * acceleration, Cornering: corneringShare * l.Acceleration,
		TurnRate: turningShare * l.TurnRate, TurnAcceleration: l.TurnAcceleration,
		halfTrack: l.WheelTrack / 2, turnRadius: l.Model.TurnRadius(), slides: robot.Slides(l.Model), model: l.Model, lag: lag,
		slack: slack * min(l.Speed, 2*acceleration),
	}
}

// Curve returns the speed for a curvature.
func (p *Cruise) Curve(curvature float64) float64 {
	if p.turnRadius > 0 {
		curvature = min(curvature, 1/p.turnRadius)
	}
	speed := p.Speed / (1 + float64(curvature*p.halfTrack))
	if speed*speed*curvature > p.Cornering {
		speed = math.Sqrt(p.Cornering / curvature)
	}
	if p.slides {
		return speed
	}
	// The turn rate must be built up, and taken back, within this many radians.
	const within = 0.235
	turnRate := min(p.TurnRate, math.Sqrt(2*within*p.TurnAcceleration))
	return min(speed, turnRate/curvature)
}

// Pivot returns how long a robot that is that far off its course should turn before it drives.
func (p *Cruise) Pivot(angle float64) float64 {
	// It steers out this many radians as it goes.
	const steerable = 0.6
	if angle = math.Abs(geom.Wrap(angle)) - steerable; angle <= 0 || p.slides || p.turnRadius > 0 {
		return 0
	}
	return angle / min(p.TurnRate, math.Sqrt(angle*p.TurnAcceleration/2))
}

// approach returns the speed from which the robot can brake within a distance.
func (p *Cruise) approach(distance float64) float64 {
	return math.Sqrt(2 * p.Braking * max(0, distance))
}

// A milestone is how far the robot should have got by a knot, and its speed there.
type milestone struct{ distance, speed float64 }

// travel drives at this cruise from that speed, after waiting for some seconds, and never
// faster than most allows at each time and distance.
func (p *Cruise) travel(speed, wait float64, most func(seconds, distance float64) float64) (marks [Knots + 1]milestone) {
	marks[0].speed = max(0, speed)
	for k := 1; k <= Knots; k++ {
		h, m := span(k), marks[k-1]
		moving := max(0, min(Times[k]-wait, h))
		next := min(m.speed+float64(p.Acceleration*moving), p.Speed, most(Times[k], m.distance+float64(m.speed*h)))
		if moving == 0 {
			next = 0
		}
		// An abrupt end is met as hard as the limits allow.
		next = max(next, m.speed-float64(2*p.Braking*h), 0)
		marks[k] = milestone{m.distance + float64(h*(m.speed+next)/2), next}
	}
	return marks
}

// unwrap returns the angle that equals yaw and is nearest to near.
func unwrap(yaw, near float64) float64 { return near + geom.Wrap(yaw-near) }
