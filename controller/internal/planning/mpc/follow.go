package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// SafeDistance is the distance between centres from which the robot can stop short of a target that brakes.
type SafeDistance struct {
	// Contact is the distance at which they touch, and Reaction the time until the robot brakes.
	Contact, Reaction float64
	// Braking is the robot's deceleration, and TargetBraking the target's.
	Braking, TargetBraking float64
	// Turnaround is how many seconds the robot may brake for before a target that has stopped could be coming back.
	Turnaround float64
	// SureBraking is the deceleration that is counted on for that.
	SureBraking float64
}

// At returns the room for the robot's speed and the target's, and its derivative by the former.
func (r SafeDistance) At(speed, receding float64) (room, slope float64) {
	own, targets := float64(speed*(r.Reaction+math.Abs(speed)/(2*r.Braking))), receding*math.Abs(receding)/(2*r.TargetBraking)
	return r.Contact + own - targets, r.Reaction + math.Abs(speed)/r.Braking
}

// Comeback returns how far a target that recedes at that speed could come back while the robot stops.
func (r SafeDistance) Comeback(receding float64) float64 {
	// Someone who is faster still also takes longer to turn round.
	pace := max(0, min(receding, world.Brisk))
	return float64(pace * max(0, pace/r.SureBraking-r.Turnaround))
}

// Leader is whom a Follow task keeps behind.
type Leader struct {
	Motion Motion
	// The distance to keep is the Standoff plus TimeGap seconds of the robot's speed.
	Standoff, TimeGap, Noise float64
	// SafeDistance counts if KeepsSafeDistance is set.
	SafeDistance      SafeDistance
	KeepsSafeDistance bool
	// Steadiness is 1 for a target that keeps its pace, and 0 for one that is plainly slowing down.
	Steadiness float64
	// Openness is 1 if the robot could drive straight at the target, and 0 if something is in the way.
	Openness float64
	// MayLook is how far, from 0 to 1, the robot may leave the trail to keep the target in view.
	MayLook float64
	// Trail leads from the robot towards the target, which is TrailLeft along it.
	Trail     *path.Way
	TrailLeft float64
	// Faces says that the robot should face the target before all else. With HasYaw it keeps that yaw instead.
	Faces  bool
	Yaw    float64
	HasYaw bool
}

// FollowTarget is the task of keeping a distance behind a target, along its trail.
type FollowTarget struct {
	leader           Leader
	style            effort
	reverses, slides bool
	// steers is the share of the steering's weights that applies.
	steers, slack float64
	// cut is by how many metres the robot may cut inside the trail.
	cut float64
	// retreat is the target's course while the robot backs off before it, and else zero.
	retreat geom.Vec
	marks   [Knots + 1]milestone
	knots   [Knots + 1]followKnot
}

type followKnot struct {
	// far says that the target is so far ahead that only progress along its trail counts.
	far bool
	// nearest and contact are the standoff and the room's, but no more than the robot could have.
	nearest, contact float64

	// The rest is anchored at from. toward points at the target, and onward along the trail.
	from, toward, onward geom.Vec
	// shortfall is by how much the robot lags the cruise, and leastGap the gap that this can get down to.
	shortfall, leastGap float64
	// drift is how far it has strayed across its course.
	drift  float64
	across geom.Vec
	// The speed towards the target is ahead × the forward command + rest.
	ahead, rest float64
	// receding is the target's speed away, and matched the speed that goes with it.
	receding, matched float64
	steer, view       bearing
}

// A bearing is the direction to a point, and how that swings as the robot moves.
type bearing struct {
	angle float64
	swing geom.Vec
}

// bearingOf returns the bearing along a line of sight, at the angle that is nearest to the one before.
func bearingOf(direction geom.Vec, distance, before, yaw float64) bearing {
	// Nearer than this, in metres, a bearing swings too fast to be of use.
	const nearest = 0.3
	angle := unwrap(direction.Angle(), before)
	// What is well off the nose is turned to, not driven round.
	ahead := 1 - geom.Ramp(math.Abs(angle-yaw), 0.6, 1.2)
	return bearing{angle, direction.Left().Scale(-ahead / max(distance, nearest))}
}

// Set makes the task ready for a tick.
func (f *FollowTarget) Set(leader *Leader, start *robot.Estimate, cruise *Cruise) {
	// Round a corner, the trail to a target at the standoff is this many times as long.
	const winding = 1.5
	f.leader, f.slack, f.steers, f.retreat = *leader, cruise.slack, 1, geom.Vec{}
	f.style, f.reverses, f.slides = followEffort.inGear(cruise.model, false), cruise.model.Reverses(), cruise.slides

	target, velocity := geom.Flat(leader.Motion[0].Position), geom.Flat(leader.Motion[0].Velocity)
	cursor := leader.Trail.Cursor()
	direction, apart := target.Sub(start.Position).Split()
	excess, receding := max(apart-leader.Standoff, leader.TrailLeft-float64(winding*leader.Standoff)), velocity.Dot(direction)
	if leader.TrailLeft > winding*max(apart, leader.Standoff) {
		receding = velocity.Dot(cursor.At(leader.TrailLeft).Direction)
	}
	// Close behind, making straight for the target cuts little, and it must stay in view.
	const near, far = 1.2, 1.8 // m
	f.cut = trailSlack/2 + float64(leader.Openness*(trailSlack/2+float64(near/2*(1-geom.Ramp(max(apart, leader.Standoff), near, far)))))
	cursor = leader.Trail.Cursor()
	onward, _ := cursor.Shortcut(start.Position, target, f.cut)
	wait := cruise.Pivot(onward.Angle() - start.Yaw)
	f.marks = cruise.travel(start.SpeedAlong(start.Command.Twist, onward.At(0)), wait, func(seconds, travelled float64) float64 {
		return max(0, receding) + cruise.approach(excess+float64(receding*seconds)-travelled-cruise.slack)
	})
	if leader.KeepsSafeDistance {
		needed, _ := leader.SafeDistance.At(max(receding, start.Lagged.Speed()), max(0, receding))
		// A robot that has fallen behind has no use for calm.
		calm := leader.Steadiness * (1 - geom.Ramp(excess, calmSpare, 2*calmSpare))
		f.style = f.style.withSpareGap(leader.Noise, leader.Standoff-needed-leader.SafeDistance.Comeback(receding), calm)
	}
	if f.reverses {
		f.style.reverseShare = max(f.style.reverseShare, (backOffSpeed-receding)/cruise.Speed)
	}
	if f.reverses && receding < -backOffSpeed/2 {
		f.retreat, _ = velocity.Split()
	}
	if cruise.turnRadius > 0 {
		// A car cannot turn to look without driving, so it looks only where it drives. Its way
		// to a stop counts, or it would swerve there to make room.
		f.steers = geom.Ramp(max(excess+receding, geom.Square(start.Lagged.Speed())/(2*cruise.Braking)), 0, cruise.slack)
	}
	for k := range f.knots {
		knot := &f.knots[k]
		knot.far = f.marks[k].distance+cruise.slack+float64(winding*leader.Standoff) < leader.TrailLeft
		knot.nearest, knot.contact = min(leader.Standoff, apart+float64(backOffSpeed*Times[k])), leader.SafeDistance.Contact
		if !f.reverses {
			// It does not turn its back to make room.
			apart := geom.Flat(leader.Motion[k].Position).Distance(start.Position)
			knot.nearest, knot.contact = min(leader.Standoff, apart), min(knot.contact, apart)
		}
	}
}

func (f *FollowTarget) critic() Critic { return f }

func (f *FollowTarget) smoothness() effort { return f.style }

func (f *FollowTarget) guide() (*path.Way, float64, *[Knots + 1]milestone) {
	return f.leader.Trail, 0, &f.marks
}

// Anchor implements Critic.
func (f *FollowTarget) Anchor(t *Trajectory) {
	l, travelled := &f.leader, 0.0
	cursor, before := l.Trail.Cursor(), &followKnot{steer: bearing{angle: t[0].Yaw}, view: bearing{angle: t[0].Yaw}}
	for k := range t {
		knot, at, target := &f.knots[k], &t[k], geom.Flat(l.Motion[k].Position)
		toward, apart := target.Sub(at.Position).Split()
		// Nobody walks through the robot, so a target that is foreseen to stays on its side.
		if k > 0 && (toward.Dot(before.toward) < 0 || apart < l.SafeDistance.Contact/2) {
			toward = before.toward
		}
		onward, distance := cursor.Shortcut(at.Position, at.Position.Along(toward, apart), f.cut)
		travelled += at.Step.Dot(before.onward)
		knot.from, knot.toward, knot.onward = at.Position, toward, onward
		knot.shortfall = f.marks[k].distance + f.slack - travelled
		knot.leastGap = apart - knot.shortfall

		if knot.across = f.retreat.Left(); f.slides && f.retreat == (geom.Vec{}) {
			knot.across = onward.Left()
		}
		knot.drift = before.drift + at.Step.Dot(knot.across)
		local := toward.Unturn(geom.Heading(at.Yaw))
		knot.ahead, knot.rest = local.X, local.Y*at.Command.Twist[robot.Left]
		knot.receding = geom.Flat(l.Motion[k].Velocity).Dot(toward)
		if knot.matched = knot.receding; !f.reverses {
			knot.matched = max(0, knot.receding) * geom.Ramp(apart, float64(l.Standoff/2), l.Standoff)
		}
		f.anchorSight(knot, before, at.Yaw, apart, distance)
		before = knot
	}
}

func (f *FollowTarget) anchorSight(knot, before *followKnot, yaw, apart, onward float64) {
	switch l := &f.leader; {
	case l.HasYaw:
		knot.view = bearing{angle: unwrap(l.Yaw, before.view.angle)}
		knot.steer = knot.view
	case knot.onward == knot.toward || l.Faces && (f.slides || !knot.far):
		knot.view = bearingOf(knot.toward, apart, before.steer.angle, yaw)
		knot.steer = knot.view
	default:
		knot.steer = bearingOf(knot.onward, onward, before.steer.angle, yaw)
		knot.view = bearingOf(knot.toward, apart, knot.steer.angle, yaw)
		// On open ground the robot leaves the trail rather than let the target out of a camera's view.
		aside := knot.view.angle - knot.steer.angle
		knot.steer.angle += float64(l.MayLook * (aside - geom.Clamp(aside, lookCone)))
	}
}

// Judge implements Critic.
func (f *FollowTarget) Judge(s *Stage) {
	knot, target := &f.knots[s.K], &f.leader.Motion[s.K]
	offset, moved := s.Position.Sub(knot.from), geom.Flat(target.Velocity).Scale(s.Shift)
	if knot.far {
		behind := knot.shortfall + float64(s.Shift*f.marks[s.K].speed) - offset.Dot(knot.onward)
		s.charge(followGap.withPull(s.pulls.gap), behind, slope{position: knot.onward.Scale(-1)})
	} else {
		f.judgeGap(s, knot, geom.Flat(target.Position).Add(moved))
	}
	f.judgeSight(s, knot, offset.Sub(moved))
	// A base that slides would orbit the target for nothing, and one that backs off would jackknife.
	if knot.across != (geom.Vec{}) {
		s.charge(followDrift.withPull(s.pulls.way), knot.drift+offset.Dot(knot.across), slope{position: knot.across})
	}
	s.chargeHeight(followGap, s.Height-target.Position.Z-float64(s.Shift*target.Velocity.Z))
}

// judgeGap wants the standoff, or the room to stop in at the planned speed if that is more.
func (f *FollowTarget) judgeGap(s *Stage, knot *followKnot, target geom.Vec) {
	apart, closing := target.Sub(s.Position).Dot(knot.toward), float64(knot.ahead*s.Command.Twist[robot.Forward])+knot.rest
	wanted, by := max(knot.nearest, knot.leastGap), slope{position: knot.toward.Scale(-1)}
	if gap := f.leader.TimeGap; gap > 0 && closing > 0 {
		kept, short := knot.nearest+float64(gap*closing), slope{position: by.position, speed: -gap * knot.ahead}
		if s.chargeWithin(followTooClose, apart, kept, short); kept > wanted {
			wanted, by = kept, short
		}
	}
	if f.leader.KeepsSafeDistance {
		room := f.leader.SafeDistance
		room.Contact = knot.contact
		needed, growth := room.At(closing, knot.receding)
		if kept := f.leader.Standoff + float64(f.leader.TimeGap*max(0, closing)); needed > kept {
			needed, growth = needed+float64(overstretch*(needed-kept)), growth*(1+overstretch)
		}
		needed += room.Comeback(knot.receding)
		short := slope{position: by.position, speed: -growth * knot.ahead}
		if s.chargeWithin(followTooClose, apart, needed, short); needed > wanted {
			wanted, by = needed, short
		}
	}
	s.charge(followGap.withPull(s.pulls.gap), apart-wanted, by)
	if knot.leastGap < knot.nearest {
		s.charge(followSpeed, closing-knot.matched, slope{speed: knot.ahead})
	}
}

// judgeSight steers along the trail, and insists on keeping the target in a narrow camera's view.
func (f *FollowTarget) judgeSight(s *Stage, knot *followKnot, offset geom.Vec) {
	steer, view, cone := &knot.steer, &knot.view, viewCone
	if f.leader.Faces {
		cone = faceCone
	}
	off, by := steer.angle+steer.swing.Dot(offset)-s.Yaw, slope{position: steer.swing, yaw: -1}
	s.charge(followBearing.times(f.steers), off, by)
	s.chargeBeyond(followSteer.times(f.steers), off, steerCone, by)
	// Where the trail leads elsewhere, keeping to it comes first.
	if aside := view.angle - steer.angle; math.Abs(aside) > cone-steerCone {
		s.chargeBeyond(followView.times(f.steers), off, steerCone, by)
		return
	}
	s.chargeBeyond(followView.times(f.steers), view.angle+view.swing.Dot(offset)-s.Yaw, cone, slope{position: view.swing, yaw: -1})
}
