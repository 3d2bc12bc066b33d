package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// steering is what the law of a differential drive remembers.
type steering struct {
	// far and backing have hysteresis, so that noise does not flip them.
	far, backing bool
	// bend is the smoothed rate at which the reference's course turns.
	bend float64
}

// crawl is the speed, in m/s, below which a direction of travel means little.
const crawl = 0.1

// steer is the law of a differential drive: it turns towards the velocity that a
// holonomic base would take, and drives the part of it that lies along its heading.
func (d *Drive) steer(robot Pose, reference Reference, dt float64) Command {
	gap := rotate(r3.Sub(reference.Position, robot.Position), -robot.Yaw)
	pull := rotate(d.pull(robot, reference), -robot.Yaw)
	pace := rotate(reference.Velocity, -robot.Yaw)
	speed := pull.X + d.remaining(&d.linear)*rotate(reference.Acceleration, -robot.Yaw).X
	bend, bendAhead := d.steering.course(reference, d.remaining(&d.angular), dt)

	d.steering.update(norm(gap)/reference.Tolerance, pull, d.Reverse)
	sign := 1.0
	if d.steering.backing {
		sign = -1
	}
	ahead, left, speed := sign*pull.X, sign*pull.Y, max(0, sign*speed)

	// A reference that is behind may be coming on, or near enough as it is.
	waits := ahead <= 0 && gap.X < 0 && (norm(gap) < reference.Slack || pace.X > 0 && norm(gap) < 5*reference.Tolerance)
	settled := !d.steering.far && norm(pace) < crawl/5 && math.Abs(gap.X) < reference.Tolerance/5
	if waits || settled {
		return d.stand(robot, reference)
	}
	angle, authority := math.Atan2(left, ahead), 1.0
	if !d.steering.far {
		// This close, turning on the spot would only chase noise.
		angle, authority = math.Atan2(left, max(ahead, crawl)), min(1, speed/min(crawl, d.Limits.Speed/5))
	}
	aligned := max(0, math.Cos(angle))
	yawRate := authority * (d.turn(angle, aligned*bend) + aligned*(bendAhead-bend))
	if reference.Aimed && norm(pace) < crawl {
		yawRate += (1 - authority) * d.stand(robot, reference).YawRate
	}
	// Only the turn that belongs to the curve is worth slowing down for.
	yawRate = clamp(yawRate, max(d.Limits.TurnRate, math.Abs(yawRate)*aligned*aligned))
	return Command{Linear: r3.Vec{X: sign * speed * aligned * aligned}, YawRate: yawRate}
}

// stand is the command at the reference.
func (d *Drive) stand(robot Pose, reference Reference) Command {
	const closeEnough = 0.03 // rad
	angle := wrap(reference.Yaw - robot.Yaw)
	if !reference.Aimed || math.Abs(angle) < closeEnough {
		return Command{}
	}
	return Command{YawRate: clamp(d.turn(angle, 0)/2, d.Limits.TurnRate)}
}

// update takes the miss in tolerances, and the wanted velocity in the robot's frame.
func (s *steering) update(miss float64, pull r3.Vec, mayReverse bool) {
	s.far = miss > 1 || s.far && miss > 0.5
	if clearly := math.Abs(pull.X) > math.Abs(pull.Y)/4; clearly {
		s.backing = pull.X < 0
	}
	s.backing = s.backing && mayReverse
}

// course returns how fast the reference's direction of travel turns, now and that
// many seconds on.
func (s *steering) course(reference Reference, seconds, dt float64) (now, ahead float64) {
	const smoothing = 0.08 // s
	now = cross(reference.Velocity, reference.Acceleration) / (r3.Norm2(reference.Velocity) + crawl*crawl/4)
	change := (now - s.bend) / (smoothing + dt)
	s.bend += change * dt
	return now, now + seconds*change
}
