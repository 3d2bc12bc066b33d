package guard

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// This file plays a stop through the base's learnt response.

// A passage is the end of one step of a stop.
type passage struct {
	// seconds is the time since the stop began, and duration that of the step.
	seconds, duration float64
	// step is in the fixed frame.
	position, facing, step geom.Vec
	// velocity, in the robot's frame, and turnRate are the step's means.
	velocity geom.Vec
	turnRate float64
	// doubt is how far off the position may be, in metres.
	doubt float64
}

// A stop is the robot's way to a standstill. It begins with where the robot is.
type stop struct {
	passages []passage
	// center and radius are those of a circle about all the positions.
	center geom.Vec
	radius float64
	// fastest is the highest speed of the robot's centre.
	fastest float64

	world     *world.Snapshot
	state     robot.State
	responses robot.Responses
	store     [40]passage
}

// A base may slide by this share of the way, and by this share of its radius for each
// radian that it turns, as skid steering does.
const drift, pivotDrift = 0.04, 0.2

func (s *stop) start() *passage { return &s.passages[0] }
func (s *stop) end() *passage   { return &s.passages[len(s.passages)-1] }

// A dodge is what the robot may do for some seconds before it brakes.
type dodge struct {
	seconds float64
	// It keeps that share of its turn rate and adds a share of the greatest one.
	keepTurn, swerve float64
	// pace is the factor on its speed.
	pace float64
}

// dodges are to go on, to straighten, to swerve either way, and to do each of the last three faster.
var dodges = [...]dodge{
	{0.4, 1, 0, 1}, {1, 1, 0, 1}, {0.8, 0, 0, 1}, {0.8, 0, 1, 1}, {0.8, 0, -1, 1}, {1.2, 0, 0, 2}, {1.2, 0, 0.3, 2}, {1.2, 0, -0.3, 2},
}

func (d dodge) twist(last robot.Twist, limits *robot.Limits) robot.Twist {
	twist := robot.Twist{}.Along(last, d.pace)
	twist[robot.Turn] = float64(last[robot.Turn]*d.keepTurn) + float64(d.swerve*limits.TurnRate)
	return twist
}

// play holds a command for a tick, makes a dodge, and then brakes as hard as the limits allow.
func (s *stop) play(w *world.Snapshot, limits *robot.Limits, command robot.Command, first dodge) {
	// The braking takes about this many steps, and the hold has steps of about this many seconds.
	const steps, holdStep = 10, 0.15
	s.begin(w)
	r, speed, turn := &s.responses, command.Twist.Speed(), math.Abs(command.Twist[robot.Turn])
	slowing := speed/min(limits.Acceleration, r.Linear.Ramp) + 2*min(limits.Acceleration/limits.Jerk, math.Sqrt(speed/limits.Jerk))
	h, curvature := max(max(slowing, turn/min(limits.TurnAcceleration, r.Turn.Ramp))/steps, w.Period), command.Twist.Curvature()

	s.advance(command.Twist, w.Period)
	for n := math.Ceil(first.seconds / holdStep); len(s.passages) < int(n)+2; {
		next := limits.Next(command, first.twist(command.Twist, limits), first.seconds/n)
		s.advance(command.Twist.Halfway(next.Twist), first.seconds/n)
		command, curvature = next, next.Twist.Curvature()
	}
	// The lag then runs out in steps of so many time constants.
	tail := [...]float64{0.5, 1, 2.5}
	// A long step has the rate of its middle, so the first gets only half of the jerk.
	stepwise := *limits
	stepwise.Jerk /= 2
	for len(s.passages) < len(s.store)-len(tail) && (command.Twist != robot.Twist{} || s.state.Ramped != robot.Twist{}) {
		next := stepwise.Brake(command, curvature, h)
		s.advance(command.Twist.Halfway(next.Twist), h)
		command, stepwise.Jerk = next, limits.Jerk
	}
	if lag := max(r.Linear.Lag, r.Turn.Lag); lag > 0 {
		for _, lags := range tail {
			s.advance(command.Twist, lags*lag)
		}
	}
	s.center, s.radius, s.fastest = s.start().position.Mix(s.end().position, 0.5), 0, 0
	for i := range s.passages {
		s.radius, s.fastest = max(s.radius, s.passages[i].position.Distance(s.center)), max(s.fastest, s.passages[i].velocity.Norm())
	}
}

// begin starts from the worse of the modelled and the measured speed. A base that has fallen short of
// its commands, as on a slope, may at any moment do all that it is told.
func (s *stop) begin(w *world.Snapshot) {
	r := &w.Robot
	s.world, s.state, s.responses = w, r.State, r.Responses
	s.responses.Linear.Gain = max(1, r.Responses.Linear.Gain+r.Overspeed/max(r.Lagged.Speed(), world.Crawl))
	s.passages = append(s.store[:0], passage{position: r.Position, facing: geom.Heading(r.Yaw)})
}

func (s *stop) advance(command robot.Twist, dt float64) {
	before := s.end()
	moved := s.state.Advance(&s.responses, command, dt)
	step := s.state.Position.Sub(before.position)
	s.passages = append(s.passages, passage{
		seconds: before.seconds + dt, duration: dt, position: s.state.Position, facing: geom.Heading(s.state.Yaw), step: step,
		velocity: moved.Level().Scale(1 / dt), turnRate: moved[robot.Turn] / dt,
		doubt: before.doubt + float64(drift*step.Norm()) + float64(pivotDrift*s.world.Footprint.Outer*math.Abs(moved[robot.Turn])),
	})
}

// local returns a point in the robot's frame, at the moment of the step when it is nearest.
func (p *passage) local(point geom.Vec) geom.Vec {
	return geom.Swept(point.Sub(p.position), p.step).Unturn(p.facing)
}

// closing returns how fast the part of the outline at that point, with that normal, moves outwards.
func (p *passage) closing(part, normal geom.Vec) float64 {
	return p.velocity.Dot(normal) + float64(p.turnRate*part.Cross(normal))
}
