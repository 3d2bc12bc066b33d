package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Command is a velocity in the robot's own frame, as cmd_vel carries it.
type Command struct {
	Linear  r3.Vec
	YawRate float64
}

// Pose is a Point with a heading, all in the fixed frame.
type Pose struct {
	Point
	Yaw, YawRate float64
}

// Ahead returns the pose after that many seconds at the same speed and turn rate.
func (p Pose) Ahead(seconds float64) Pose {
	turn := float64(p.YawRate * seconds)
	halfway := rotate(p.Velocity, turn/2)
	return Pose{Point{along(p.Position, halfway, seconds), rotate(halfway, turn/2)}, wrap(p.Yaw + turn), p.YawRate}
}

// Reference is what a Drive follows.
//
// Deprecated: only Drive takes one.
type Reference struct {
	Pose
	Acceleration r3.Vec
	// Age is how much later the reference is than the robot's measured pose, in seconds.
	Age float64
	// Smoothing is the time constant with which commands take up its steps, in seconds.
	Smoothing float64

	// Tolerance is the miss that is not worth turning on the spot for. Within a fifth of
	// it, a base stands still at a reference that does.
	Tolerance float64

	// The rest concerns a differential drive, which cannot move sideways.

	// Curvature is that of the way, in 1/m and positive to the left. Tightening is its
	// change for each metre.
	Curvature, Tightening float64
	// Stays says that it does not turn round for a reference behind it.
	Stays bool
	// Aimed says that it turns to Yaw once it stands.
	Aimed bool
}

// A Drive commands a base: feedback on its odometry, plus the reference's
// feed-forward. It learns how late the base obeys, commands that much earlier and
// sets its gains by it. The exported fields may change between ticks.
//
// Deprecated: it reacts to one point, so it is rough on real wheels and cannot stop short
// of a target that does. Package controller plans ahead: set its Config.Drive.
type Drive struct {
	Limits Limits
	Zones  Zones
	// Differential bases only go along their heading, and backwards only with Reverse.
	Differential, Reverse bool

	last            Command
	linear, angular lag
	// age is the usual Reference.Age, and period the usual time between ticks.
	age, period float64
	steering    steering
}

// corneringShare of the acceleration may go into turning. The rest changes speed.
const corneringShare = 0.8

// Follow returns the next command, dt after the last.
func (d *Drive) Follow(robot Pose, reference Reference, dt float64) Command {
	if dt <= 0 {
		return d.last
	}
	d.observe(robot, dt)
	d.age += float64((reference.Age - d.age) * min(dt, 1))
	d.period = max(dt, d.period*(1-min(dt, 1)))

	robot = robot.Ahead(reference.Age)
	var wanted Command
	if d.Differential {
		wanted = d.steer(robot, reference)
	} else {
		wanted = d.glide(robot, reference)
	}
	wanted.Linear = blend(d.last.Linear, wanted.Linear, dt, reference.Smoothing)
	wanted.YawRate = blend(r3.Vec{Z: d.last.YawRate}, r3.Vec{Z: wanted.YawRate}, dt, reference.Smoothing).Z
	d.last = d.avoid(robot, wanted, dt)
	return d.last
}

// Brake returns the next command on the way to a standstill, along the same curve.
func (d *Drive) Brake(robot Pose, dt float64) Command {
	if dt <= 0 {
		return d.last
	}
	d.observe(robot, dt)
	d.steering = steering{}
	d.last = d.braking(dt)
	return d.last
}

func (d *Drive) braking(dt float64) Command {
	var wanted Command
	if speed := norm(d.last.Linear); speed > 0 && d.Differential {
		wanted.YawRate = d.last.YawRate * norm(d.limit(Command{YawRate: d.last.YawRate}, dt).Linear) / speed
	}
	return d.limit(wanted, dt)
}

// Halt notes that the base was told to stop at once.
func (d *Drive) Halt() {
	d.last, d.steering = Command{}, steering{}
	d.linear.rest()
	d.angular.rest()
}

func (d *Drive) observe(robot Pose, dt float64) {
	d.linear.observe(d.last.Linear, rotate(robot.Velocity, -robot.Yaw), dt)
	d.angular.observe(r3.Vec{Z: d.last.YawRate}, r3.Vec{Z: robot.YawRate}, dt)
}

// remaining is the part of a lag that extrapolating the pose has not made up for.
func (d *Drive) remaining(l *lag) float64 { return max(0, l.seconds()-d.age) }

// Feedback gains, in units of one over the loop's delay. They keep the loop stable even
// if all of that delay is dead time. A differential drive corrects sideways through its
// heading, so that gain is half of the heading's.
const (
	positionGain, headingGain, sidewaysGain = 1.2, 1.5, 0.75
	// shortestDelay, in seconds, keeps a quick base from chasing its odometry's noise.
	shortestDelay = 0.15
)

func (d *Drive) delay() float64 {
	return max(shortestDelay, max(d.linear.seconds(), d.angular.seconds(), d.age)+d.period)
}

// correction returns the velocity to add to the reference's, in the fixed frame.
func (d *Drive) correction(robot Pose, reference Reference) r3.Vec {
	gap := vec3.Sub(reference.Position, robot.Position)
	if tangent, _, detoured := d.Zones.detour(robot.Position, reference.Position); detoured {
		gap = vec3.Scale(norm(gap), tangent)
	}
	// Counting what the gap will grow by in half of the lag gives a damping ratio of 0.7.
	slower := vec3.Sub(reference.Velocity, rotate(d.linear.expected, robot.Yaw))
	direction, distance := split(along(gap, slower, d.remaining(&d.linear)/2))
	// What the reference's own braking takes is not there for closing the gap.
	share := brakingShare
	if d.Limits.Acceleration > 0 {
		share = max(0.1, share+min(0, vec3.Dot(reference.Acceleration, direction))/d.Limits.Acceleration)
	}
	correction := vec3.Scale(d.Limits.gentler(share).Approach(distance, d.delay()/positionGain), direction)
	return vec3.Add(correction, d.fendOff(robot.Position, vec3.Add(reference.Velocity, correction)))
}

// turn returns the yaw rate that closes an angle to a heading which turns at that rate.
// It steers the heading at which the lagging base would come to rest.
func (d *Drive) turn(angle, rate float64) float64 {
	return rate + float64(headingGain/d.delay()*wrap(angle+float64(d.remaining(&d.angular)*(rate-d.angular.expected.Z))))
}

// glide is the law of a holonomic base.
func (d *Drive) glide(robot Pose, reference Reference) Command {
	if gap := vec3.Sub(reference.Position, robot.Position); reference.stands() && norm(gap) < reference.Tolerance/5 {
		return d.stand(robot, reference)
	}
	late := d.remaining(&d.linear)
	velocity := along(vec3.Add(reference.Velocity, d.correction(robot, reference)), reference.Acceleration, late)
	return Command{
		Linear:  rotate(velocity, -robot.Yaw-float64(late*d.angular.expected.Z)),
		YawRate: clamp(d.turn(wrap(reference.Yaw-robot.Yaw), reference.YawRate), d.Limits.TurnRate),
	}
}

// stand is the command for a base that is where it should be, so that it does not
// fidget with its odometry's noise.
func (d *Drive) stand(robot Pose, reference Reference) Command {
	const closeEnough = 0.03 // rad
	angle := wrap(reference.Yaw - robot.Yaw)
	if d.Differential && !reference.Aimed || math.Abs(angle) < closeEnough {
		return Command{}
	}
	return Command{YawRate: clamp(d.turn(angle, 0)/2, d.Limits.TurnRate)}
}

func (r *Reference) stands() bool { return norm(r.Velocity) < crawl/5 }

// Lag returns how many seconds late the base has been found to change its speed.
func (d *Drive) Lag() float64 { return d.linear.seconds() }

// Settled reports whether the last command left the base all but standing.
func (d *Drive) Settled() bool { return norm(d.last.Linear) < crawl/5 }
