package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// SpeedLimit is the critic that knows the guard's rules. It keeps each knot below the speed that the
// guard would allow there, so that the robot slows down or gives a wider berth in good time.
type SpeedLimit struct {
	problem *Problem
	limits  [Knots + 1]speedLimit
	// constrained says that a limit binds the anchoring trajectory.
	constrained bool
	// logRatio is the logarithm of ratio, which is the same for most hazards.
	ratio, logRatio float64
}

// speedLimit is the tightest limit at one knot.
type speedLimit struct {
	// speed holds at from. It grows by gradient as the knot moves, but never falls below least.
	speed, least   float64
	from, gradient geom.Vec
	// direction is the one that is limited, in the robot's frame.
	direction geom.Vec
}

// Anchor implements Critic.
func (c *SpeedLimit) Anchor(t *Trajectory) {
	w := c.problem.World
	c.constrained = false
	for k := 1; k <= Knots; k++ {
		limit, knot := &c.limits[k], &t[k]
		*limit = speedLimit{speed: math.Inf(1), from: knot.Position}
		local, speed := knot.Command.Twist.Level().Split()
		// A knot that stands most likely sets off forwards.
		if speed < world.Creep/4 {
			local = geom.Vec{X: 1}
		}
		course := local.Turn(geom.Heading(knot.Yaw))
		limit.direction = local
		for i := range w.Hazards {
			// What keeps its course needs no limit, as the plan steers clear of it.
			if h := &w.Hazards[i]; h.Braking > 0 || h.Stray > 0 {
				c.limitFor(limit, h, Times[k], local, course, speed)
			}
		}
		if w.Grid != nil {
			c.limitWhereBlind(limit, t, k, local)
		}
		c.constrained = c.constrained || speed > limit.speed
	}
}

// limitFor lowers a limit to what one hazard allows, if that keeps its course until then.
// It takes one Newton step from the knot's speed, so that the limit is exact where it binds.
func (c *SpeedLimit) limitFor(limit *speedLimit, seen *world.Hazard, seconds float64, local, course geom.Vec, speed float64) {
	// The robot may always go at least, and a stop ends at final.
	least := guardShare * seen.Tolerated
	if least >= max(limit.speed, limit.least) {
		return
	}
	w, h, final := c.problem.World, *seen, least
	if h.Cause != world.BlindCorner {
		final = guardShare * world.Creep
		h.Center = h.Center.Along(h.Velocity, seconds-max(0, h.UsualAge-h.Age))
	}
	h.Age, h.Stray = max(h.Age, h.UsualAge), h.Stray-float64(h.Unsteady*geom.Ramp(seconds, settling/3, settling))
	margin := guardMargin
	if h.Cause == world.Followed {
		margin = followMargin
	}
	speed = max(speed, least)
	braking, lag := c.problem.Limits.Acceleration, w.Robot.Responses.Linear.Lag
	// The lag adds as much way as a delay would, but its tail lasts longer.
	reaction := lag + planReaction
	if ratio := max(1, min(speed, braking*lag)/final); ratio != c.ratio {
		c.ratio, c.logRatio = ratio, portable.Log(ratio)
	}
	tail := float64(lag * (c.logRatio - 1))
	duration := reaction + tail + (speed-final)/braking
	body := w.Footprint.Outer + h.Radius + margin
	if near := body + lookOut + float64((speed+h.Velocity.Norm()+2*h.Stray)*(duration+h.Age)); h.Center.Sub(limit.from).Norm2() > near*near ||
		h.InWake(limit.from, course, w.Footprint) || h.Cause == world.BlindCorner && h.Center.Sub(limit.from).Dot(course) < 0 {
		return
	}
	for _, share := range [...]float64{1, 0.5} {
		// After that share of the stop, the robot has gone so far. Both grow with its speed.
		braked := share * (speed - final) / braking
		time, way := float64(share*reaction)+braked+float64((2*share-1)*tail), float64(speed*(float64(share*reaction)+braked))-float64(braking*braked*braked/2)
		longer, further := share/braking, float64(share*reaction)+braked+(speed-float64(braking*braked))*share/braking
		at, region := limit.from.Along(course, way), h.Reachable(time)
		center, stray := region.Nearest(at)
		offset := center.Sub(at).Unturn(course)
		toward, apart := offset.Split()
		reach := w.Footprint.Reach(toward.Turn(local)) + h.Radius + margin
		if offset.X < 0 && math.Abs(offset.Y) > reach {
			// From behind, they have to get round to the robot's front half.
			toward, apart = geom.Vec{X: offset.X, Y: offset.Y - math.Copysign(reach, offset.Y)}.Split()
			reach = 0
		}
		gap, direction := apart-reach-stray, toward.Turn(course)
		shrinking := float64(further*max(0, toward.X)) + float64(longer*(h.Stray+max(0, -h.Velocity.Dot(direction))))
		shrinking = max(shrinking, planReaction)
		if allowed := speed + gap/shrinking; max(allowed, least) < max(limit.speed, limit.least) {
			if h.Cause == world.Followed && !c.problem.AvoidPerson {
				// Straight behind them, the robot brakes and does not swerve.
				direction = course.Scale(direction.Dot(course))
			}
			limit.speed, limit.least, limit.gradient = allowed, least, direction.Scale(-1/shrinking)
		}
	}
}

// limitWhereBlind lowers a limit so that the robot is down to a crawl where the plan enters unknown space.
func (c *SpeedLimit) limitWhereBlind(limit *speedLimit, t *Trajectory, k int, local geom.Vec) {
	w := c.problem.World
	// Where a sensor looks, more will have been seen by the time that the robot gets there.
	if Times[k] > unknownTime && w.View.Contains(local) {
		return
	}
	reaction, way := w.Robot.Responses.Linear.Lag+planReaction, 0.0
	for j := k; j <= Knots; j++ {
		direction, speed := t[j].Command.Twist.Level().Split()
		ahead := t[j].Position.Along(direction.Turn(geom.Heading(t[j].Yaw)), w.Footprint.Reach(direction))
		if most := guardShare * w.SpeedInto(ahead, direction); speed > 0 && !math.IsInf(most, 1) {
			lost := float64(c.problem.Limits.Acceleration * reaction)
			if allowed := max(most, math.Sqrt(float64(lost*lost)+float64(most*most)+float64(2*c.problem.Limits.Acceleration*way))-lost); allowed < max(limit.speed, limit.least) {
				limit.speed, limit.least, limit.gradient = allowed, most, geom.Vec{}
			}
			return
		}
		if j > k {
			way += t[j].Step.Norm()
		}
	}
}

// Judge implements Critic.
func (c *SpeedLimit) Judge(s *Stage) {
	limit := &c.limits[s.K]
	allowed, by := limit.speed+limit.gradient.Dot(s.Position.Sub(limit.from)), slope{position: limit.gradient.Scale(-1)}
	if allowed < limit.least {
		allowed, by = limit.least, slope{}
	}
	if speed := s.Command.Twist.Level().Dot(limit.direction); speed > allowed {
		by.speed = limit.direction.X
		s.charge(overGuardSpeed, speed-allowed, by)
		s.chargeSlide(overGuardSpeed, speed-allowed, limit.direction.Y)
	}
}
