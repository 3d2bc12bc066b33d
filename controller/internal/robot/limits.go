package robot

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Boundless stands for no limit. Its square is still far from overflow.
const Boundless = 1e12

// CorneringShare of the acceleration may go into turning, so that some is always left to brake with.
const CorneringShare = 0.8

// Limits are the hard bounds on commands. All but WheelTrack are positive.
type Limits struct {
	Model                      Model
	Speed, Acceleration, Jerk  float64
	TurnRate, TurnAcceleration float64
	// WheelTrack, if not 0, makes Speed a bound on each wheel.
	WheelTrack float64
}

// Command is a twist that was sent, and the rate at which it had changed.
type Command struct{ Twist, Rate Twist }

// Next returns the command nearest to wanted that the limits allow, dt after the last.
func (l *Limits) Next(last Command, wanted Twist, dt float64) Command {
	turn := l.turn(last.Twist, wanted, dt)
	velocity := last.Twist.Linear()
	acceleration := l.taper(last.Twist, vec3.Scale(1/dt, vec3.Sub(wanted.Linear(), velocity)), turn, dt)
	acceleration = vec3.Add(last.Rate.Linear(), shorten(vec3.Sub(acceleration, last.Rate.Linear()), l.Jerk*dt))
	acceleration = l.grip(velocity, acceleration, turn)

	// Jerk gives way to the bounds on speed, should a change of settings set them at odds.
	velocity = shorten(vec3.Add(velocity, vec3.Scale(dt, acceleration)), max(l.topSpeed(turn), last.Twist.Speed()))
	if !l.Model.Reverses() {
		velocity.X = max(velocity.X, min(last.Twist[Forward], 0))
	}
	if radius := l.Model.TurnRadius(); radius > 0 {
		// A car's turn rate falls with its speed, so it brakes no faster than it may straighten.
		least := (min(math.Abs(last.Twist[Turn]), l.TurnRate) - float64(l.TurnAcceleration*dt)) * radius
		if least = min(least, math.Abs(last.Twist[Forward])); math.Abs(velocity.X) < least {
			velocity.X = math.Copysign(least, last.Twist[Forward])
		}
		turn = geom.Clamp(turn, math.Abs(velocity.X)/radius)
	}
	next := Command{Twist: Twist{Turn: turn}}
	next.Twist.setLinear(velocity)
	for axis := range next.Rate {
		next.Rate[axis] = (next.Twist[axis] - last.Twist[axis]) / dt
	}
	return next
}

// Brake returns the next command of the quickest stop along a curve, whose turn for
// each metre driven is given.
func (l *Limits) Brake(last Command, curvature, dt float64) Command {
	var wanted Twist
	if speed := last.Twist.Speed(); speed > 0 {
		across := min(math.Abs(speed*last.Twist[Turn]), CorneringShare*l.Acceleration)
		slower := max(0, speed-float64(dt*min(l.landing(speed, dt), math.Sqrt(float64(l.Acceleration*l.Acceleration)-float64(across*across)))))
		wanted.setLinear(vec3.Scale(slower/speed, last.Twist.Linear()))
		wanted[Turn] = curvature * slower
	}
	const rounding = 1e-9 // m/s and rad/s
	next := l.Next(last, wanted, dt)
	if next.Twist.Speed()+math.Abs(next.Twist[Turn]) < rounding {
		next.Twist = Twist{}
	}
	return next
}

// Curvature returns the turn for each metre driven, or 0 on the spot.
func (t Twist) Curvature() float64 {
	if speed := t.Speed(); speed > 1/Boundless {
		return t[Turn] / speed
	}
	return 0
}

// turn limits the turn rate, by what the speed leaves of grip and wheels too.
func (l *Limits) turn(last, wanted Twist, dt float64) float64 {
	speed := last.Speed()
	most := CorneringShare * l.Acceleration / speed
	if l.WheelTrack > 0 {
		most = min(most, max(0, l.Speed-speed)*2/l.WheelTrack)
	}
	return geom.Clamp(last[Turn]+geom.Clamp(geom.Clamp(wanted[Turn], most)-last[Turn], l.TurnAcceleration*dt), l.TurnRate)
}

func (l *Limits) topSpeed(turn float64) float64 {
	return max(0, l.Speed-float64(math.Abs(turn)*l.WheelTrack/2))
}

// taper lets the acceleration run out before the speed meets a bound.
func (l *Limits) taper(last Twist, acceleration r3.Vec, turn, dt float64) r3.Vec {
	if speed := last.Speed(); speed > 0 {
		spare, direction := l.topSpeed(turn)-speed, vec3.Scale(1/speed, last.Linear())
		if excess := vec3.Dot(acceleration, direction) - math.Copysign(l.landing(math.Abs(spare), dt), spare); excess > 0 {
			acceleration = vec3.Sub(acceleration, vec3.Scale(excess, direction))
		}
	}
	if !l.Model.Reverses() {
		acceleration.X = max(acceleration.X, -math.Copysign(l.landing(math.Abs(last[Forward]), dt), last[Forward]))
	}
	return acceleration
}

// landing returns the largest acceleration that can still fall to nothing within a change of speed.
func (l *Limits) landing(change, dt float64) float64 {
	const (
		// Without a limit on jerk, the full acceleration runs out over this many seconds.
		fade = 0.12
		// The rest of the jerk makes up for uneven ticks.
		share = 0.8
	)
	jerk := min(share*l.Jerk, l.Acceleration/fade)
	return min(change/dt, 2*change/(float64(dt/2)+math.Sqrt(float64(dt*dt/4)+2*change/jerk)))
}

// grip shortens an acceleration until it is within the limit both as the wheels see it
// and as the world does, where the turn adds to it.
func (l *Limits) grip(velocity, acceleration r3.Vec, turn float64) r3.Vec {
	acceleration = shorten(acceleration, l.Acceleration)
	across := shorten(r3.Vec{X: -turn * velocity.Y, Y: turn * velocity.X}, CorneringShare*l.Acceleration)
	most := float64(l.Acceleration * l.Acceleration)
	if vec3.Norm2(vec3.Add(acceleration, across)) <= most {
		return acceleration
	}
	a, b := vec3.Norm2(acceleration), vec3.Dot(acceleration, across)
	return vec3.Scale((math.Sqrt(float64(b*b)+float64(a*(most-vec3.Norm2(across))))-b)/a, acceleration)
}

func shorten(v r3.Vec, length float64) r3.Vec {
	if squared := vec3.Norm2(v); squared > length*length {
		return vec3.Scale(length/math.Sqrt(squared), v)
	}
	return v
}
