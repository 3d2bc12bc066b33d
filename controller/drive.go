package controller

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/behavior"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/guard"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// drive is one tick of a driven robot, or of a waypoint among obstacles:
//
//	odometry ► robot ───┐
//	scans ► perception ─┼► world ► behavior ► detour ► mpc ► wanted twist ► guard ► command
//	samples ► target ───┘
func (c *Controller) drive(tick *waypoint.Tick, ref reference) (o outcome) {
	d := c.driver
	d.predict(tick.Now, c.work.budget.without())
	w := c.snapshot(tick)
	if o = ref.describe(w, &c.waypoint); o.NotFinite {
		return o
	}

	task := ref.task(d.behavior, w)
	o.Result, o.goal = d.planner.Correct(&task.Problem, tick.Budget), task.Goal
	plan := d.planner.Plan()
	if o.NotFinite = o.NotFinite || !plan.Next(w.Elapsed).Usable(); o.NotFinite {
		return o
	}

	o.verdict = d.send(d.behavior.Wanted(plan))

	sent := d.base.Command().Twist
	const nearly = 0.99 // of v_max
	o.command, o.pose, o.speedLimited = published(sent), c.plannedPose(plan), sent.Speed() > nearly*w.Limits.Speed
	return ref.review(d.behavior, behavior.Feedback{Command: sent, Braked: o.verdict.Cause != world.NoCause, Constrained: d.planner.Constrained()}, o)
}

// driverSettings are the settings as the stages of a drive take them.
type driverSettings struct {
	limits    robot.Limits
	footprint geom.Footprint
	options   tracking.Options
	behavior  behavior.Settings
	people    guard.Assumptions
}

// driver holds the stages of [Controller.drive].
type driver struct {
	base     robot.Base
	world    world.Snapshot
	behavior *behavior.Planner
	planner  *mpc.Planner
	guard    guard.Guard
	// forecast and tracks are the storage of [Controller.sightings].
	forecast world.Forecast
	tracks   []world.Track
}

func newDriver(settings *driverSettings) (*driver, error) {
	planner, err := mpc.NewPlanner(settings.limits.Model.Axes())
	if err != nil {
		return nil, err
	}
	d := &driver{base: robot.NewBase(), behavior: behavior.New(), planner: planner, guard: guard.New(settings.limits), tracks: make([]world.Track, 0, 128)}
	return d, d.configure(settings)
}

// configure changes the settings, but not the base's axes. The plan goes on.
func (d *driver) configure(settings *driverSettings) error {
	d.planner.Prepare()
	if err := d.planner.Configure(settings.options); err != nil {
		return err
	}
	d.behavior.Configure(settings.behavior)
	d.guard.Configure(settings.limits, &settings.footprint)
	reserve(&d.world, &settings.behavior.Zones)
	return nil
}

// predict moves the last plan on to the tick. It must come before the snapshot changes.
func (d *driver) predict(now timing.Time, without ablation) {
	if without.warmStart {
		d.planner.Reset()
	}
	d.planner.Predict(now, !without.prediction)
}

// send passes a twist through the guard to the base. No command but a halt goes any other way.
func (d *driver) send(wanted robot.Twist) guard.Verdict {
	w := &d.world
	if w.Elapsed <= 0 {
		return guard.Verdict{}
	}
	command, verdict := d.guard.Filter(wanted, w)
	d.base.Send(w.Now, command, w.Elapsed)
	return verdict
}

// abandon ends the mission. The plan goes on, so that the next one takes over at speed.
func (d *driver) abandon() { d.behavior.Reset(d.base.Command().Twist) }

// halt notes that the base was told to stop at once.
func (d *driver) halt(now timing.Time) {
	d.planner.Reset()
	d.base.Halt(now)
}

// brakeDrive returns the next command on the way to a standstill.
func (c *Controller) brakeDrive(tick *waypoint.Tick) (actuation.Command, guard.Verdict) {
	d := c.driver
	d.planner.Reset()
	var verdict guard.Verdict
	if last := d.base.Command(); d.base.Moving() && tick.Elapsed > 0 {
		w := c.snapshot(tick)
		verdict = d.send(w.Limits.Brake(last, last.Twist.Curvature(), w.Elapsed).Twist)
	} else if tick.Elapsed > 0 {
		d.base.Halt(tick.Now)
	}
	return published(d.base.Command().Twist), verdict
}

// plannedPose returns the pose to publish as the waypoint.
func (c *Controller) plannedPose(plan *mpc.Trajectory) actuation.Pose {
	d, lead := c.driver, c.config.Lead
	twist, w := d.base.Command().Twist, &d.world
	if !c.config.driving() {
		return advanced(c.waypoint.Pose, twist, w.Limits.Acceleration, w.Elapsed)
	}
	pose, height := plan.Pose(lead)
	if d.behavior.Resting() {
		pose, height = w.Robot.Pose, w.Robot.Height
	} else if lead > 0 {
		twist = plan.Command(lead)
	}
	velocity := twist.Level().Turn(geom.Heading(pose.Yaw)).At(twist[robot.Up])
	return actuation.Pose{Point: actuation.Point{Position: pose.Position.At(height), Velocity: velocity}, Yaw: pose.Yaw, YawRate: twist[robot.Turn]}
}

// advanced returns a waypoint that has taken on a twist over dt, within a limit on its acceleration.
func advanced(w actuation.Pose, twist robot.Twist, acceleration, dt float64) actuation.Pose {
	yaw := w.Yaw + float64(dt*(w.YawRate+twist[robot.Turn])/2)
	change := vec3.Sub(twist.Level().Turn(geom.Heading(yaw)).At(twist[robot.Up]), w.Velocity)
	velocity := vec3.Add(w.Velocity, vec3.Scale(min(1, acceleration*dt/math.Max(geom.Length(change), 1/robot.Boundless)), change))
	position := vec3.Add(w.Position, vec3.Scale(dt/2, vec3.Add(w.Velocity, velocity)))
	return actuation.Pose{Point: actuation.Point{Position: position, Velocity: velocity}, Yaw: geom.Wrap(yaw), YawRate: twist[robot.Turn]}
}

func published(twist robot.Twist) actuation.Command {
	return actuation.Command{Linear: twist.Linear(), YawRate: twist[robot.Turn]}
}
