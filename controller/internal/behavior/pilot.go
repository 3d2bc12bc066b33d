// Package behavior drives a base. Each tick it turns a target or a path into a task, has
// the plan tracked, and lets the plan's first command through the limits and the last check.
package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/path"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// Settings are those of the controller that concern driving.
type Settings struct {
	Limits  robot.Limits
	Options tracking.Options
	// Virtual says that the base is only the waypoint, which does as it is told.
	Virtual bool

	Footprint geom.Footprint
	Zones     actuation.Zones
	Tether    *objective.Tether

	Standoff, TargetBraking, Lead float64
	Offset                        r3.Vec
	OffsetTurns, KeepsTrail       bool
	Heading                       target.Facing

	// PathSpeed is 0 for as fast as the limits allow.
	PathSpeed, Tolerance float64
}

// Tick is what every step needs to know.
type Tick struct {
	Now timing.Time
	// Elapsed is the time since the last command and Period the usual one, in seconds.
	Elapsed, Period float64
	Budget          timing.Budget
	// Waypoint and Leash concern a virtual base: where it is, and how far it may get from the robot.
	Waypoint actuation.Pose
	Leash    actuation.Leash
	Without  Ablation
}

// Ablation names parts of the method to leave out, to measure what they earn.
type Ablation struct{ Prediction, WarmStart bool }

// Result is how a tick went.
type Result struct {
	tracking.Result
	Command actuation.Command
	// Pose is where the plan has the robot at the tick's time plus the lead.
	Pose actuation.Pose
	// Goal is where it would be if nothing held it back.
	Goal         r3.Vec
	SpeedLimited bool
	// Blockage says why there is no way, if there is none.
	Blockage string
}

// A Pilot drives one base.
type Pilot struct {
	settings Settings
	// limits are the settings', except while the former ones are needed to stop.
	limits   robot.Limits
	observer *robot.Observer
	planner  *mpc.Planner
	check    mpc.Check
	senses   senses

	command robot.Command
	jerk    robot.Twist

	// The rest is the tick's problem, kept for its storage.
	problem mpc.Problem
	pace    mpc.Cruise
	// ahead is how many seconds after the tick the plan starts.
	ahead  float64
	course mpc.TrackWay
	spot   mpc.TrackPoint
	follow mpc.FollowTarget
	tether mpc.Tether
	track  mpc.Motion
	way    path.Way
	line   []r3.Vec
	query  []geom.Vec

	mission
}

// mission is what lasts as long as the robot is after one thing.
type mission struct {
	rest      rest
	stall     stall
	backwards bool
	detouring bool
	behind    behind
	along     along
}

// New returns a pilot whose base stands.
func New(settings Settings) (*Pilot, error) {
	planner, err := mpc.NewPlanner(settings.Limits.Model.Axes())
	if err != nil {
		return nil, err
	}
	p := &Pilot{
		limits: settings.Limits, observer: robot.NewObserver(), planner: planner,
		line: make([]r3.Vec, 0, path.MostWayNodes), query: make([]geom.Vec, 0, 2*path.MostWayNodes),
	}
	return p, p.Configure(settings)
}

// Configure changes the settings, but not the base's axes. The plan goes on.
func (p *Pilot) Configure(settings Settings) error {
	p.planner.Prepare()
	if err := p.planner.Configure(settings.Options); err != nil {
		return err
	}
	p.settings = settings
	p.senses.reserve(&p.settings.Zones)
	return nil
}

// ObserveOdometry takes the robot's pose.
func (p *Pilot) ObserveOdometry(stamp timing.Time, pose actuation.Pose) {
	if !p.settings.Virtual {
		p.observer.Observe(stamp, geom.Pose{Position: geom.Flat(pose.Position), Yaw: pose.Yaw}, pose.Position.Z)
	}
}

// Forget drops all that was timed or placed, as the clock or the frame has changed.
func (p *Pilot) Forget() {
	p.observer.Forget()
	p.senses.forget()
	p.Abandon()
}

// Abandon ends the mission. The plan goes on, so that the next one takes over at speed.
func (p *Pilot) Abandon() {
	p.mission = mission{backwards: p.backwards && p.command.Twist[robot.Forward] < 0}
	p.senses.navigator.Reset()
}

// Prepare does the part of the next tick that need not wait for it.
func (p *Pilot) Prepare() { p.planner.Prepare() }

// Moving reports whether the last command was anything but zero.
func (p *Pilot) Moving() bool { return p.command.Twist != robot.Twist{} }

// Halt notes that the base was told to stop at once.
func (p *Pilot) Halt(now timing.Time) {
	p.planner.Reset()
	p.send(now, robot.Command{}, 1)
	p.jerk = robot.Twist{}
}

// Brake returns the next command on the way to a standstill, along the same curve.
func (p *Pilot) Brake(tick *Tick) actuation.Command {
	p.planner.Reset()
	if p.Moving() {
		p.begin(tick)
	}
	if tick.Elapsed > 0 {
		p.send(tick.Now, p.limits.Brake(p.command, p.command.Twist.Curvature(), tick.Elapsed), tick.Elapsed)
	}
	return published(p.command.Twist)
}

// predict moves the plan on to the tick, and begins that.
func (p *Pilot) predict(tick *Tick) {
	if tick.Without.WarmStart {
		p.planner.Reset()
	}
	p.planner.Predict(tick.Now, !tick.Without.Prediction)
	p.begin(tick)
}

// begin finds where the plan starts and what is around it.
func (p *Pilot) begin(tick *Tick) {
	start, responses := &p.problem.Start, &p.problem.Responses
	if p.settings.Virtual {
		w := tick.Waypoint
		velocity := geom.Flat(w.Velocity).Unturn(geom.Heading(w.Yaw))
		p.command.Twist = robot.Twist{robot.Forward: velocity.X, robot.Left: velocity.Y, robot.Up: w.Velocity.Z, robot.Turn: w.YawRate}
		pose := geom.Pose{Position: geom.Flat(w.Position), Yaw: w.Yaw}
		*responses, p.ahead = robot.Instant, -tick.Elapsed
		*start = mpc.Start{State: robot.State{Pose: pose, Height: w.Position.Z, Ramped: p.command.Twist, Lagged: p.command.Twist}}
	} else {
		// A command is held for a period, so it stands for the middle of that.
		*responses = p.observer.Responses()
		p.ahead = responses.Linear.DeadTime - min(tick.Elapsed, tick.Period)/2
		*start = mpc.Start{State: p.observer.Predict(tick.Now.Add(timing.Seconds(p.ahead))), Slip: p.observer.Slip()}
	}
	start.Command, start.Jerk = p.command, p.jerk
	p.senses.look(&p.settings, start, tick.Now.Add(timing.Seconds(p.ahead)), p.reach())
	p.senses.around.Cornered = p.stall.cornered()
	p.problem.Around, p.problem.Tether = &p.senses.around, nil
	p.check.Start, p.check.Responses, p.check.Limits, p.check.Around = start, responses, &p.limits, &p.senses.around
	p.check.Period = tick.Period
	p.adoptLimits()

	// The plan does not count on more than the base's own ramps give.
	limits := &p.problem.Limits
	*limits = p.limits
	limits.Acceleration = min(limits.Acceleration, responses.Linear.Ramp)
	limits.TurnAcceleration = min(limits.TurnAcceleration, responses.Turn.Ramp)
	p.pace = mpc.NewCruise(limits, responses.Linear.Lag)
	if speed, held := p.observer.Held(); held {
		// A base that is stuck or slipping is urged on, but not floored: it would leap when it came free.
		p.pace.Speed = min(p.pace.Speed, speed+urging)
	}
	p.pace.TurnRate *= min(1, responses.Turn.Gain)
	if leash := tick.Leash; leash.Length > 0 {
		slack := leash.Length - geom.Apart(tick.Waypoint.Position, leash.Robot.Position)
		p.pace.Speed = min(p.pace.Speed, max(0, geom.Length(leash.Robot.Velocity)+slack/leashTime))
	}
}

// urging is by how many m/s a base that is held back is asked to go faster than it does.
const urging = 0.3

// leashTime is how many seconds a virtual base takes to use up the slack of its leash.
const leashTime = 0.5

// reach returns how far the robot could get within the plan and a stop after it, in metres.
func (p *Pilot) reach() float64 {
	seconds := mpc.Times[mpc.Knots]
	speed := max(p.command.Twist.Speed(), min(p.limits.Speed, p.command.Twist.Speed()+p.limits.Acceleration*seconds))
	return speed*(seconds+speed/p.limits.Acceleration) + path.Near
}

// adoptLimits puts the settings' limits in force, once the robot can stop short under them.
func (p *Pilot) adoptLimits() {
	former := p.limits
	if p.limits = p.settings.Limits; former == p.limits || !p.Moving() || p.check.Intrusion(p.command) == 0 {
		return
	}
	p.limits.Acceleration = max(p.limits.Acceleration, former.Acceleration)
	p.limits.TurnAcceleration = max(p.limits.TurnAcceleration, former.TurnAcceleration)
	p.limits.Jerk = max(p.limits.Jerk, former.Jerk)
}

// drive has the plan corrected for the task, and sends its first command. Within the
// tolerance of where it belongs the robot may rest; at 0 it never does.
func (p *Pilot) drive(tick *Tick, task mpc.Task, tolerance float64) (result Result) {
	p.problem.Task = task
	result.Result = p.planner.Correct(&p.problem, tick.Budget)
	plan := p.planner.Plan()
	wanted := plan.Next(tick.Elapsed)
	if result.NotFinite = result.NotFinite || !geom.Usable(wanted.Linear()) || !geom.UsableNumber(wanted[robot.Turn]); result.NotFinite {
		return result
	}
	if tick.Elapsed > 0 {
		resting := p.rest.update(plan, tolerance)
		switch {
		case p.limits != p.settings.Limits:
			wanted = p.limits.Brake(p.command, p.command.Twist.Curvature(), tick.Elapsed).Twist
		case resting:
			wanted = p.ease(tick.Elapsed)
		}
		p.check.Evades = p.planner.Evades()
		command, braked := p.check.Pass(wanted, tick.Elapsed)
		p.send(tick.Now, command, tick.Elapsed)
		p.stall.update(tick, p.problem.Start.Pose, braked && !resting, braked || p.planner.Constrained() || p.problem.Tether != nil)
	}
	const nearly = 0.99
	result.Command, result.Pose = published(p.command.Twist), p.planned(tick, plan)
	result.SpeedLimited = p.command.Twist.Speed() > nearly*p.limits.Speed
	return result
}

// ease returns the next twist of a gentle stop.
func (p *Pilot) ease(dt float64) robot.Twist {
	const share = 0.25
	gentle := p.limits
	gentle.Acceleration, gentle.TurnAcceleration = share*gentle.Acceleration, share*gentle.TurnAcceleration
	return gentle.Brake(p.command, 0, dt).Twist
}

func (p *Pilot) send(now timing.Time, command robot.Command, dt float64) {
	for axis, rate := range command.Rate {
		p.jerk[axis] = (rate - p.command.Rate[axis]) / dt
	}
	p.command = command
	p.observer.Sent(now, command.Twist)
}

// planned returns the pose for the waypoint.
func (p *Pilot) planned(tick *Tick, plan *mpc.Trajectory) actuation.Pose {
	twist := p.command.Twist
	if p.settings.Virtual {
		w := tick.Waypoint
		yaw := w.Yaw + tick.Elapsed*(w.YawRate+twist[robot.Turn])/2
		change := r3.Sub(twist.Level().Turn(geom.Heading(yaw)).At(twist[robot.Up]), w.Velocity)
		velocity := r3.Add(w.Velocity, r3.Scale(min(1, p.limits.Acceleration*tick.Elapsed/math.Max(geom.Length(change), 1/robot.Boundless)), change))
		position := r3.Add(w.Position, r3.Scale(tick.Elapsed/2, r3.Add(w.Velocity, velocity)))
		return actuation.Pose{Point: actuation.Point{Position: position, Velocity: velocity}, Yaw: geom.Wrap(yaw), YawRate: twist[robot.Turn]}
	}
	pose, height := plan.Pose(p.settings.Lead)
	if p.rest.resting {
		pose, height = p.problem.Start.Pose, p.problem.Start.Height
	} else if p.settings.Lead > 0 {
		twist = plan.Command(p.settings.Lead)
	}
	velocity := twist.Level().Turn(geom.Heading(pose.Yaw)).At(twist[robot.Up])
	return actuation.Pose{Point: actuation.Point{Position: pose.Position.At(height), Velocity: velocity}, Yaw: pose.Yaw, YawRate: twist[robot.Turn]}
}

// Plan appends the positions of the plan, if there is one, that much higher.
func (p *Pilot) Plan(dst []r3.Vec, up float64) []r3.Vec {
	if p.planner.Running() {
		for _, knot := range p.planner.Plan() {
			dst = append(dst, knot.Position.At(knot.Height+up))
		}
	}
	return dst
}

func (p *Pilot) here() r3.Vec { return p.problem.Start.Position.At(p.problem.Start.Height) }

func published(twist robot.Twist) actuation.Command {
	return actuation.Command{Linear: twist.Linear(), YawRate: twist[robot.Turn]}
}
