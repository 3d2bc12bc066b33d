package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// together is the distance, in metres, within which two points count as on one course.
const together = 0.03

// reference is what the drive follows. That is the waypoint, but while nothing holds
// the waypoint back, the target or path behind it tells the drive more.
func (c *Controller) reference(now timing.Time, p *problem, optimum actuation.Point) actuation.Reference {
	reference := actuation.Reference{
		Pose: c.waypoint.Pose, Acceleration: c.waypoint.acceleration, Age: c.robot.behind(now, &c.config),
		Tolerance: c.config.Path.Tolerance + 2*c.noise(),
	}
	if c.path.running() {
		reference.Curvature = curvature(reference.Velocity, reference.Acceleration)
		if c.config.predicts() && r3.Norm(r3.Sub(reference.Position, p.unhindered())) < together {
			c.path.straighten(&reference, c.limiter.Leash.Robot.Position)
		}
		return reference
	}
	c.bypassWaypoint(&reference, p, optimum)
	reference.Curvature = curvature(reference.Velocity, reference.Acceleration)
	reference.Stays = c.crowded(p, reference.Tolerance)
	reference.Aimed = c.config.Heading == headingFace || c.config.Heading == headingTarget
	return reference
}

// crowded reports whether the target is in front of the robot, and no further than the
// standoff. Only reversing could make room without turning the robot's back on it.
func (c *Controller) crowded(p *problem, tolerance float64) bool {
	towards := r3.Sub(p.aim.point(0).Position, p.anchor)
	sin, cos := math.Sincos(c.robot.Yaw)
	return p.standoff > 0 && cos*towards.X+sin*towards.Y >= 0 && r3.Norm(towards) < p.standoff+2*tolerance &&
		c.limiter.Zones.Distance(p.anchor) >= 0
}

// bypassWaypoint fades the reference over to the optimum as the waypoint gets near it.
// There the waypoint darts after each noisy sample at a_max, which wheels should not
// copy: the drive's feedback takes up such steps more gently.
func (c *Controller) bypassWaypoint(reference *actuation.Reference, p *problem, optimum actuation.Point) {
	reference.Smoothing = 0.04
	share := min(1, 2-r3.Norm(r3.Sub(optimum.Position, reference.Position))/(together+5*c.noise()))
	if share <= 0 || c.limiter.Zones.Distance(optimum.Position) < c.limiter.Zones.Clearance/2 {
		return
	}
	var acceleration r3.Vec
	if r3.Norm(r3.Sub(optimum.Position, p.unhindered())) < together {
		acceleration = p.acceleration()
	}
	reference.Position = mix(reference.Position, optimum.Position, share)
	reference.Velocity = mix(reference.Velocity, optimum.Velocity, share)
	reference.Acceleration = mix(reference.Acceleration, acceleration, share)
}

// straighten restates the reference from the robot's own place on the route, with the
// way from there unrolled along its tangent. A robot that is behind or ahead then still
// steers for the curve that it is in.
func (p *progress) straighten(reference *actuation.Reference, robot r3.Vec) {
	const preview = 0.2 // m
	place := p.distance
	foot, tangent := p.at(place)
	for range 3 {
		place = max(0, min(place+r3.Dot(tangent, r3.Sub(robot, foot)), p.route.length()))
		foot, tangent = p.at(place)
	}
	behind := p.distance - place
	_, course := p.at(p.distance)
	// Across a sharp corner the projection means little.
	if math.Abs(behind) > strayed || r3.Dot(course, tangent) < 0.5 {
		return
	}
	reference.Position, reference.Velocity = r3.Add(foot, r3.Scale(behind, tangent)), r3.Scale(p.speed, tangent)
	// A frame that is upside down swaps left and right.
	up := p.placement.turn(r3.Vec{Z: 1}).Z
	reference.Curvature = up * p.route.bend(place)
	reference.Tightening = (up*p.route.bend(place+preview) - reference.Curvature) / preview
	inward := r3.Scale(reference.Curvature*p.speed*p.speed, r3.Vec{X: -tangent.Y, Y: tangent.X})
	reference.Acceleration = r3.Add(r3.Scale(r3.Dot(reference.Acceleration, course), tangent), inward)
}

// curvature is that of a motion seen from above. It fades at a crawl, where it is noise.
func curvature(velocity, acceleration r3.Vec) float64 {
	const crawl = 0.2 // m/s
	speed := max(math.Hypot(velocity.X, velocity.Y), crawl)
	return r3.Cross(velocity, acceleration).Z / (speed * speed * speed)
}
