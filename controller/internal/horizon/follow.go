package horizon

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/base"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/controller/internal/route"
)

var (
	followGap     = penalty{50.0, 0.5}
	followBearing = penalty{1.0, 1}
	followView    = penalty{10.0, 0.3}
	followTrail   = penalty{40.0, 0.15}
	followEffort  = Effort{acceleration: 1.0, jerk: 0.1, turnAcceleration: 0.5, turnJerk: 0.03}
	viewCone      = 0.45
	faceCone      = 0.25
	trailSlack    = 0.15
)

// Room is the distance between centres from which the robot can stop short of a target that brakes.
type Room struct {
	// Contact is the distance at which they touch, and Reaction the time until the robot brakes.
	Contact, Reaction float64
	// Braking is the robot's deceleration, and Yield the distance that the target needs to stop.
	Braking, Yield float64
}

// At returns the room for a speed, and its derivative.
func (r Room) At(speed float64) (room, slope float64) {
	return r.Contact + speed*(r.Reaction+math.Abs(speed)/(2*r.Braking)) - r.Yield, r.Reaction + math.Abs(speed)/r.Braking
}

// Leader is whom a Follow task keeps behind.
type Leader struct {
	// Point is the target as of the start.
	actuation.Point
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
	steers   float64
	slack    float64
	marks    [Knots + 1]mark
	knots    [Knots + 1]followKnot
}

type followKnot struct {
	// lead is the target or, if that is far ahead, a point on its trail.
	lead plane.Vec
	// nearest and contact are the standoff and the room's, but no more than the robot could have.
	nearest, contact float64

	// Anchored: least is the gap that the pace can get down to.
	least       float64
	from        plane.Vec
	bearing     float64
	swing       plane.Vec
	ahead, rest float64
	station     route.Station
}

// Set makes the task ready for a tick.
func (f *Follow) Set(leader *Leader, start *Start, pace *Pace, model base.Model) {
	// Round a corner, the trail to a target at the standoff is this many times as long.
	const winding = 1.5
	f.leader, f.reverses, f.slack, f.steers = *leader, model.Reverses(), pace.slack, 1
	target, velocity := plane.Flat(leader.Position), plane.Flat(leader.Velocity)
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
	if model.TurnRadius() > 0 {
		// A car cannot turn to look without driving, so it looks only where it drives.
		f.steers = plane.Ramp(excess+receding, 0, pace.slack)
	}
	for k := range f.knots {
		knot := &f.knots[k]
		knot.lead, knot.nearest, knot.contact = target.Along(velocity, Times[k]), leader.Standoff, leader.Room.Contact
		if !f.reverses {
			// It does not turn its back to make room.
			apart := knot.lead.Distance(start.Position)
			knot.nearest, knot.contact = min(knot.nearest, apart), min(knot.contact, apart)
		}
		if arc := f.marks[k].distance + reach; arc < leader.TrailLeft {
			knot.lead = cursor.At(arc).Point
		} else if left := max(0, receding) * Times[k]; arc < leader.TrailLeft+left {
			knot.lead = target.Mix(knot.lead, (arc-leader.TrailLeft)/left)
		}
	}
}

func (f *Follow) effort() Effort {
	effort := followEffort
	if !f.reverses {
		effort.gear = 1
	}
	return effort
}

func (f *Follow) guide() (*route.Way, float64, *[Knots + 1]mark) { return f.leader.Trail, 0, &f.marks }

// Anchor implements Critic.
func (f *Follow) Anchor(t *Trajectory) {
	// Nearer than this, in metres, a bearing swings too fast to be of use.
	const nearest = 0.3
	cursor, bearing, travelled := f.leader.Trail.Cursor(), t[0].Yaw, 0.0
	for k := range t {
		knot, at := &f.knots[k], &t[k]
		direction, apart := knot.lead.Sub(at.Position).Split()
		travelled += at.Step.Dot(direction)
		knot.least = apart + travelled - f.marks[k].distance - f.slack

		bearing = unwrap(direction.Angle(), bearing)
		if f.leader.HasYaw {
			knot.bearing, knot.swing = unwrap(f.leader.Yaw, t[0].Yaw), plane.Vec{}
		} else {
			// A target that is well off the nose is turned to, not driven round.
			knot.bearing, knot.swing = bearing, direction.Left().Scale(-(1-plane.Ramp(math.Abs(bearing-at.Yaw), 0.6, 1.2))/max(apart, nearest))
		}
		local := plane.Heading(bearing - at.Yaw)
		knot.from, knot.ahead, knot.rest = at.Position, local.X, local.Y*at.Command.Twist[base.Left]
		if f.leader.KeepsTrail {
			knot.station = cursor.Abreast(at.Position, math.Inf(1))
		}
	}
}

// Judge implements Critic.
func (f *Follow) Judge(s *Stage) {
	knot := &f.knots[s.K]
	moved := plane.Flat(f.leader.Velocity).Scale(s.Shift)
	f.judgeGap(s, knot, moved)
	f.judgeSight(s, knot, moved)
	if across := knot.station.Direction.Left(); f.leader.KeepsTrail && knot.station.Arc < f.leader.TrailLeft {
		s.chargeBeyond(followTrail, s.Position.Sub(knot.station.Point).Dot(across), trailSlack, slope{position: across})
	}
	s.chargeHeight(followGap, s.Height-f.leader.Position.Z-(Times[s.K]+s.Shift)*f.leader.Velocity.Z)
}

// judgeGap wants the standoff, or the room to stop in at the planned speed if that is more.
func (f *Follow) judgeGap(s *Stage, knot *followKnot, moved plane.Vec) {
	away, apart := s.Position.Sub(knot.lead.Add(moved)).Split()
	wanted, by := max(knot.nearest, knot.least), slope{position: away}
	if f.leader.Stretches {
		room := f.leader.Room
		room.Contact = knot.contact
		if needed, growth := room.At(knot.ahead*s.Command.Twist[base.Forward] + knot.rest); needed > wanted {
			wanted, by.speed = needed, -growth*knot.ahead
		}
	}
	s.charge(followGap, apart-wanted, by)
}

// judgeSight wants the target ahead, and insists on keeping it in a narrow camera's view.
func (f *Follow) judgeSight(s *Stage, knot *followKnot, moved plane.Vec) {
	off := knot.bearing + knot.swing.Dot(s.Position.Sub(knot.from).Sub(moved)) - s.Yaw
	by, cone := slope{position: knot.swing, yaw: -1}, viewCone
	if f.leader.Faces {
		cone = faceCone
	}
	s.charge(followBearing.times(f.steers), off, by)
	s.chargeBeyond(followView.times(f.steers), off, cone, by)
}
