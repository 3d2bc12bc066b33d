package horizon

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/base"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/controller/internal/route"
)

var (
	followGap     = penalty{329.0, 0.2}
	followRoom    = penalty{16.6, 0.5}
	followOrbit   = penalty{2.0, 0.3}
	followPace    = penalty{1.29, 0.5}
	makingRoom    = 0.3
	followSteer   = penalty{20.0, 0.5}
	steerCone     = 0.15
	followBearing = penalty{3.0, 1}
	followView    = penalty{500.0, 0.2}
	followTrail   = penalty{1000.0, 0.15}
	followEffort  = Effort{acceleration: 1.0, jerk: 0.12, turnAcceleration: 0.2, turnJerk: 0.012}
	viewCone      = 0.4
	faceCone      = 0.2
	trailAhead    = 0.9
	faceTrail     = 0.1
	coneYield     = 1.0
	trailSlack    = 0.2
)

// Room is the distance between centres from which the robot can stop short of a target that brakes.
type Room struct {
	// Contact is the distance at which they touch, and Reaction the time until the robot brakes.
	Contact, Reaction float64
	// Braking is the robot's deceleration, and TargetBraking the target's.
	Braking, TargetBraking float64
}

// At returns the room for a speed, and its derivative.
func (r Room) At(speed, receding float64) (room, slope float64) {
	return r.Contact + speed*(r.Reaction+math.Abs(speed)/(2*r.Braking)) - receding*math.Abs(receding)/(2*r.TargetBraking), r.Reaction + math.Abs(speed)/r.Braking
}

// Leader is whom a Follow task keeps behind.
type Leader struct {
	// Ahead is the target at the start and at each knot.
	Ahead    Track
	Standoff float64
	// Room counts if Stretches is set.
	Room      Room
	Stretches bool
	// Trail runs from the robot to the target, and the robot keeps to it if KeepsTrail is set.
	Trail      *route.Way
	TrailLeft  float64
	KeepsTrail bool
	// Faces says that the robot should face the target before all else. With HasYaw it keeps that yaw instead.
	Faces  bool
	Yaw    float64
	HasYaw bool
}

// Follow is the task of keeping a distance behind a target.
type Follow struct {
	leader   Leader
	reverses bool
	style    Effort
	steers   float64
	slack    float64
	// across is the way round the target, for a base that could slide there for nothing.
	across plane.Vec
	marks  [Knots + 1]mark
	knots  [Knots + 1]followKnot
}

type followKnot struct {
	// lead is the target or, if that is far ahead, a point on its trail.
	lead plane.Vec
	// nearest and contact are the standoff and the room's, but no more than the robot could have.
	nearest, contact float64

	// The rest is anchored. least is the gap that the pace can get down to.
	least        float64
	from, toward plane.Vec
	// ahead and rest make the speed towards the target of the forward command.
	ahead, rest, receding, matched float64
	steer, view                    bearing
	station                        route.Station
}

// A bearing is the direction to a point, and how that swings as the robot moves.
type bearing struct {
	angle float64
	swing plane.Vec
}

// bearingOf returns the bearing along a line of sight, at the angle that is nearest to the one before.
func bearingOf(direction plane.Vec, distance, before, yaw float64) bearing {
	// Nearer than this, in metres, a bearing swings too fast to be of use.
	const nearest = 0.3
	angle := unwrap(direction.Angle(), before)
	// What is well off the nose is turned to, not driven round.
	return bearing{angle, direction.Left().Scale(-(1 - plane.Ramp(math.Abs(angle-yaw), 0.6, 1.2)) / max(distance, nearest))}
}

// Set makes the task ready for a tick.
func (f *Follow) Set(leader *Leader, start *Start, pace *Pace) {
	// Round a corner, the trail to a target at the standoff is this many times as long.
	const winding = 1.5
	model := pace.model
	f.style = followEffort.inGear(model, false)
	f.leader, f.reverses, f.slack, f.steers = *leader, model.Reverses(), pace.slack, 1
	target, velocity := plane.Flat(leader.Ahead[0].Position), plane.Flat(leader.Ahead[0].Velocity)
	cursor := leader.Trail.Cursor()
	direction, apart := target.Sub(start.Position).Split()
	excess, receding := max(apart-leader.Standoff, leader.TrailLeft-winding*leader.Standoff), velocity.Dot(direction)
	if leader.TrailLeft > winding*max(apart, leader.Standoff) {
		receding = velocity.Dot(cursor.At(leader.TrailLeft).Direction)
	}
	reach := winding*leader.Standoff + pace.slack
	first, _ := cursor.At(min(reach/2, leader.TrailLeft)).Point.Sub(start.Position).Split()
	first = first.Unturn(plane.Heading(start.Yaw))
	f.marks = pace.travel(start.Command.Twist.Level().Dot(first), pace.Pivot(first.Angle()), func(seconds, travelled float64) float64 {
		return max(0, receding) + pace.approach(excess+receding*seconds-travelled-pace.slack)
	})
	if f.across = (plane.Vec{}); base.Slides(model) {
		f.across = direction.Left()
	}
	if model.TurnRadius() > 0 {
		// A car cannot turn to look without driving, so it looks only where it drives.
		f.steers = plane.Ramp(excess+receding, 0, pace.slack)
	}
	for k := range f.knots {
		knot := &f.knots[k]
		knot.lead, knot.nearest, knot.contact = plane.Flat(leader.Ahead[k].Position), leader.Standoff, leader.Room.Contact
		if f.reverses {
			knot.nearest = min(knot.nearest, apart+makingRoom*Times[k])
		} else {
			// It does not turn its back to make room.
			apart := knot.lead.Distance(start.Position)
			knot.nearest, knot.contact = min(knot.nearest, apart), min(knot.contact, apart)
		}
		if arc := f.marks[k].distance + reach; arc < leader.TrailLeft {
			knot.lead = cursor.At(arc).Point
		} else if left := max(0, receding) * Times[k]; arc < leader.TrailLeft+left {
			knot.lead = target.Mix(knot.lead, (arc-leader.TrailLeft)/left)
		}
		if due := f.marks[k].distance + pace.slack; due+winding*leader.Standoff < leader.TrailLeft {
			// A trail that bends back comes nearer than the standoff without the target doing so.
			knot.nearest = min(knot.nearest, knot.lead.Distance(cursor.At(due).Point))
			knot.contact = math.Inf(-1)
		}
	}
}

func (f *Follow) effort() Effort { return f.style }

func (f *Follow) guide() (*route.Way, float64, *[Knots + 1]mark) { return f.leader.Trail, 0, &f.marks }

// Anchor implements Critic.
func (f *Follow) Anchor(t *Trajectory) {
	l, travelled := &f.leader, 0.0
	cursor, before := l.Trail.Cursor(), &followKnot{steer: bearing{angle: t[0].Yaw}, view: bearing{angle: t[0].Yaw}}
	for k := range t {
		knot, at := &f.knots[k], &t[k]
		toward, apart := knot.lead.Sub(at.Position).Split()
		// Nobody walks through the robot, so a target that is foreseen to stays on its side.
		if k > 0 && (toward.Dot(before.toward) < 0 || apart < l.Room.Contact/2) {
			toward = before.toward
		}
		travelled += at.Step.Dot(toward)
		knot.from, knot.toward, knot.least = at.Position, toward, apart+travelled-f.marks[k].distance-f.slack
		local := toward.Unturn(plane.Heading(at.Yaw))
		knot.ahead, knot.rest = local.X, local.Y*at.Command.Twist[base.Left]
		knot.receding = plane.Flat(l.Ahead[k].Velocity).Dot(toward)
		if knot.matched = knot.receding; !f.reverses {
			knot.matched = max(0, knot.receding) * plane.Ramp(apart-l.Standoff, -l.Standoff/2, 0)
		}

		if knot.view = bearingOf(toward, apart, before.view.angle, at.Yaw); l.HasYaw {
			knot.view = bearing{angle: unwrap(l.Yaw, t[0].Yaw)}
		}
		if knot.steer = knot.view; l.KeepsTrail {
			knot.station = cursor.Nearest(at.Position)
			if arc := knot.station.Arc + trailAhead; arc < l.TrailLeft && !l.Faces && !l.HasYaw && apart > trailAhead {
				ahead := cursor
				direction, distance := ahead.At(arc).Point.Sub(at.Position).Split()
				knot.steer = bearingOf(direction, distance, knot.view.angle, at.Yaw)
			}
		}
		before = knot
	}
}

// Judge implements Critic.
func (f *Follow) Judge(s *Stage) {
	knot, point := &f.knots[s.K], &f.leader.Ahead[s.K]
	moved := plane.Flat(point.Velocity).Scale(s.Shift)
	f.judgeGap(s, knot, moved)
	f.judgeSight(s, knot, moved)
	if across := knot.station.Direction.Left(); f.leader.KeepsTrail && knot.station.Arc < f.leader.TrailLeft {
		weight := 1.0
		if f.leader.Faces {
			weight = faceTrail
		}
		s.chargeBeyond(followTrail.times(weight*s.leeway*s.leeway), s.Position.Sub(knot.station.Point).Dot(across), trailSlack, slope{position: across})
	}
	s.chargeHeight(followGap, s.Height-point.Position.Z-s.Shift*point.Velocity.Z)
	s.charge(followOrbit, s.Position.Sub(f.knots[0].from).Dot(f.across), slope{position: f.across})
}

// judgeGap wants the standoff, or the room to stop in at the planned speed if that is more.
func (f *Follow) judgeGap(s *Stage, knot *followKnot, moved plane.Vec) {
	apart := knot.lead.Add(moved).Sub(s.Position).Dot(knot.toward)
	wanted, by := max(knot.nearest, knot.least), slope{position: knot.toward.Scale(-1)}
	if f.leader.Stretches {
		room := f.leader.Room
		room.Contact = knot.contact
		needed, growth := room.At(knot.ahead*s.Command.Twist[base.Forward]+knot.rest, knot.receding)
		short := slope{position: by.position, speed: -growth * knot.ahead}
		if s.chargeWithin(followRoom, apart, needed, short); needed > wanted {
			wanted, by = needed, short
		}
	}
	s.charge(followGap, apart-wanted, by)
	if knot.least < knot.nearest {
		s.charge(followPace, knot.ahead*s.Command.Twist[base.Forward]+knot.rest-knot.matched, slope{speed: knot.ahead})
	}
}

// judgeSight wants the target ahead, and insists on keeping it in a narrow camera's view.
func (f *Follow) judgeSight(s *Stage, knot *followKnot, moved plane.Vec) {
	shifted, cone := s.Position.Sub(knot.from).Sub(moved), viewCone
	if f.leader.Faces {
		cone = faceCone
	}
	steer, view := &knot.steer, &knot.view
	// Where the trail leads elsewhere, keeping to it comes first.
	cone += coneYield * math.Abs(view.angle-steer.angle)
	off, by := steer.angle+steer.swing.Dot(shifted)-s.Yaw, slope{position: steer.swing, yaw: -1}
	s.charge(followBearing.times(f.steers), off, by)
	s.chargeBeyond(followSteer.times(f.steers), off, steerCone, by)
	s.chargeBeyond(followView.times(f.steers), view.angle+view.swing.Dot(shifted)-s.Yaw, cone, slope{position: view.swing, yaw: -1})
}
