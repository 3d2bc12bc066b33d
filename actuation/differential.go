package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// steering is what the law of a differential drive remembers.
type steering struct {
	// Each has hysteresis, so that noise does not flip it.
	far, backing bool
}

// crawl is the speed, in m/s, below which a direction of travel means little.
const crawl = 0.1

// steer is the law of a differential drive: it turns towards the velocity that a
// holonomic base would take, and drives the part of it that lies along its heading.
func (d *Drive) steer(robot Pose, reference Reference) Command {
	gap := rotate(vec3.Sub(reference.Position, robot.Position), -robot.Yaw)
	pace := rotate(reference.Velocity, -robot.Yaw)
	correction := rotate(d.correction(robot, reference), -robot.Yaw)
	pull := vec3.Add(pace, correction)

	d.steering.update(norm(gap)/reference.Tolerance, pull, d.Reverse)
	sign := 1.0
	if d.steering.backing {
		sign = -1
	}
	speed := max(0, sign*(pull.X+float64(d.remaining(&d.linear)*rotate(reference.Acceleration, -robot.Yaw).X)))

	// A reference that is a little behind may be coming on.
	coming := gap.X < 0 && pace.X > 0 && norm(gap) < 5*reference.Tolerance
	waits := sign*pull.X <= 0 && (reference.Stays || coming)
	settled := !d.steering.far && reference.stands() && math.Abs(gap.X) < reference.Tolerance/5
	if waits || settled {
		return d.stand(robot, reference)
	}
	course := vec3.Scale(sign, along(pace, correction, sidewaysGain/positionGain))
	angle, authority := portable.Atan2(course.Y, course.X), 1.0
	if !d.steering.far || reference.Stays {
		// This close, turning on the spot would only chase noise.
		angle, authority = portable.Atan2(course.Y, max(course.X, crawl)), min(1, speed/min(crawl, d.Limits.Speed/5))
	}
	// Pointing well off, the base turns first, so that it does not swing wide.
	const fullSpeed, noSpeed = 0.3, 0.9 // rad
	aligned := max(0, min((noSpeed-math.Abs(angle))/(noSpeed-fullSpeed), 1))
	bend, bendAhead := d.bends(reference)
	yawRate := float64(authority * (d.turn(angle, aligned*bend) + float64(aligned*(bendAhead-bend))))
	if reference.Aimed && norm(pace) < crawl {
		yawRate += float64((1 - authority) * d.stand(robot, reference).YawRate)
	}
	// Only the turn that belongs to the curve is worth slowing down for.
	yawRate = clamp(yawRate, max(d.Limits.TurnRate, math.Abs(bendAhead)))
	return Command{Linear: r3.Vec{X: sign * speed * aligned}, YawRate: yawRate}
}

// bends returns the turn rates that keep to the reference's curve at the base's own
// speed: now, and when a command given now has taken effect.
func (d *Drive) bends(reference Reference) (now, ahead float64) {
	rolling, late := math.Abs(d.linear.expected.X), d.remaining(&d.angular)
	gaining := (math.Abs(d.last.Linear.X) - rolling) / max(d.linear.seconds(), late, d.period)
	return reference.Curvature * rolling, (reference.Curvature + float64(reference.Tightening*late*rolling)) * (rolling + float64(late*gaining))
}

// update takes the miss in tolerances, and the wanted velocity in the robot's frame.
func (s *steering) update(miss float64, pull r3.Vec, mayReverse bool) {
	s.far = miss > 1 || s.far && miss > 0.5
	if clearly := math.Abs(pull.X) > math.Abs(pull.Y)/4; clearly {
		s.backing = pull.X < 0
	}
	s.backing = s.backing && mayReverse
}
