package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// avoid returns the command nearest to wanted that keeps the limits and after which
// the base can still stop short of the zones. The waypoint never enters one, but a
// base that lags, or cannot move sideways, strays from the waypoint's way.
func (d *Drive) avoid(robot Pose, wanted Command, dt float64) Command {
	distance := d.Zones.Distance(robot.Position)
	// A base that is well inside is on its way out, which may first lead deeper.
	if d.Zones.empty() || distance < -d.Zones.Clearance {
		return d.limit(wanted, dt)
	}
	braking := d.Limits.gentler(math.Sqrt(1 - corneringShare*corneringShare))
	direction, _ := split(rotate(wanted.Linear, robot.Yaw))
	wanted.Linear = shorten(wanted.Linear, braking.Approach(d.Zones.room(robot.Position, direction), d.linear.seconds()+d.period))

	for _, option := range [...]Command{wanted, {YawRate: wanted.YawRate}} {
		if command := d.limit(option, dt); d.stopsClear(robot, command, braking, distance) {
			return command
		}
	}
	return d.braking(dt)
}

// stopsClear plays a stop that begins with the command through the learned lags, and
// reports whether it ends outside the zones, or no deeper than the base already is.
func (d *Drive) stopsClear(robot Pose, command Command, braking Limits, distance float64) bool {
	const steps, lagsToRest = 12, 3
	speed, linearLag, angularLag := norm(command.Linear), d.linear.seconds(), d.angular.seconds()
	ramp := d.period
	if braking.Acceleration > 0 {
		ramp += speed / braking.Acceleration
	}
	velocity, yawRate := d.linear.expected, d.angular.expected
	if float64(speed*ramp)+float64(norm(velocity)*linearLag) < distance {
		return true
	}
	h := (ramp + float64(lagsToRest*linearLag)) / steps
	for i := range steps {
		left := max(0, min(1, (ramp+d.period-float64((float64(i)+0.5)*h))/ramp))
		velocity = blend(velocity, vec3.Scale(left, command.Linear), h, linearLag)
		yawRate = blend(yawRate, r3.Vec{Z: left * command.YawRate}, h, angularLag)
		robot.Position = along(robot.Position, rotate(velocity, robot.Yaw+float64(yawRate.Z*h/2)), h)
		robot.Yaw += float64(yawRate.Z * h)
		if d.Zones.Distance(robot.Position) < min(distance, 0)-skin {
			return false
		}
	}
	return true
}

// fendOff returns what to add to a velocity so that a base at the very edge of a zone
// slides along it and gently away, instead of stalling against it.
func (d *Drive) fendOff(position, velocity r3.Vec) r3.Vec {
	if distance := d.Zones.Distance(position); distance > d.Zones.Clearance/2 || distance < -d.Zones.Clearance {
		return r3.Vec{}
	}
	away, _ := split(vec3.Sub(d.Zones.Clear(position), position))
	return vec3.Scale(max(0, crawl/2-vec3.Dot(velocity, away)), away)
}
