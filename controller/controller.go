package controller

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Controller turns sightings of a target, or a path, into waypoints and velocity
// commands. It belongs to one goroutine.
type Controller struct {
	config Config
	stats  Stats
	clock  clock

	target target
	path   progress
	robot  robot

	solver   *solver
	limiter  actuation.Limiter
	drive    actuation.Drive
	waypoint waypoint
}

// New returns a controller that is waiting for its first input.
func New(config Config) (*Controller, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	c := &Controller{solver: newSolver(config.Dims)}
	if err := c.configure(config); err != nil {
		return nil, err
	}
	c.Restart()
	c.stats.Disabled = config.StartDisabled
	return c, nil
}

// Reconfigure changes the settings that are [Setting.Live]. The waypoint goes on from
// where it is: above a new v_max it brakes at a_max. After an error the old settings hold.
func (c *Controller) Reconfigure(config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	if err := c.config.validateChange(config); err != nil {
		return err
	}
	return c.configure(config)
}

func (c *Controller) configure(config Config) error {
	zones, err := config.Zones.build()
	if err != nil {
		return err
	}
	if err := c.solver.configure(&config, zones); err != nil {
		return err
	}
	// These are the lists that are read later; the caller may reuse its own.
	config.Start, config.Offset = slices.Clone(config.Start), slices.Clone(config.Offset)
	c.target.configure(&c.config, &config)
	c.config, c.stats.UnstableGamma = config, false

	// Beyond these, a limit is as good as none, and its square could overflow.
	const boundless = 1e12
	limits := actuation.Limits{
		Speed: min(config.VMax, boundless), Acceleration: min(config.AMax, boundless), TurnRate: min(config.WMax, boundless),
	}
	c.limiter.Limits, c.limiter.Zones = limits, zones
	c.drive.Limits, c.drive.Zones = limits, zones
	c.drive.Differential, c.drive.Reverse = config.Drive == driveDiff, config.Reverse
	c.path.configure(&config, limits)
	return nil
}

// Restart forgets the waypoint, the target, the path and the odometry, as when their
// frame has turned out to be another. Settings, counters and the clock stay.
func (c *Controller) Restart() {
	c.target.forget()
	c.path.clear()
	c.robot = robot{}
	c.waypoint = waypoint{}
	c.solver.pause()
	c.drive.Halt()
	if len(c.config.Start) > 0 {
		c.waypoint.place(vector(c.config.Start), 0, c.config.Dims)
	}
	c.stats.State = Waiting
}

// Enable lets the controller move, or stops it at once. It starts enabled.
func (c *Controller) Enable(enabled bool) {
	c.clock.hurry = c.clock.hurry || c.stats.Disabled == enabled
	c.stats.Disabled = !enabled
}

// Stats returns the counters and health as of the last call.
func (c *Controller) Stats() Stats {
	stats := c.stats
	stats.OdometryStale = c.odometryStale(c.clock.now)
	stats.SamplePeriod, stats.Noise, stats.StampProblem = c.target.period.usual, c.target.noise, c.target.stamps.lastProblem
	if c.target.known {
		stats.SampleStamp, stats.SampleAge = c.target.motion.Stamp, c.clock.now.Sub(c.target.motion.Stamp)
	}
	return stats
}

// Observe takes a sample of the target, and counts it as accepted or rejected.
func (c *Controller) Observe(sample Sample) Rejection {
	sample.Received = c.arrive(sample.Received)
	reason, jumped := c.target.observe(sample, &c.config)
	if reason != Accepted {
		c.Reject(reason)
		return reason
	}
	c.stats.Accepted++
	if jumped {
		c.stats.Jumps++
	}
	if !c.path.running() {
		c.path.arrived, c.clock.hurry = false, true
	}
	return Accepted
}

// DropTarget forgets the target, so that the robot brakes until a sample comes, and
// takes that one for another target. A path goes on.
func (c *Controller) DropTarget() {
	c.target.forget()
	c.clock.hurry = true
}

// ObserveScan takes a sweep of a range sensor.
func (c *Controller) ObserveScan(scan Scan) {
	c.arrive(scan.Received)
	c.stats.Scans++
}

// Reject counts a sample that could not be handed to Observe.
func (c *Controller) Reject(reason Rejection) {
	if reason != Accepted && int(reason) < len(c.stats.rejected) {
		c.stats.rejected[reason]++
	}
}

// ObserveOdometry takes the robot's own state.
func (c *Controller) ObserveOdometry(odometry Odometry) {
	odometry.Received = c.arrive(odometry.Received)
	if !c.robot.observe(odometry, &c.config) {
		c.stats.BadOdometry++
		return
	}
	if !c.waypoint.placed {
		c.waypoint.place(odometry.Position, odometry.Yaw, c.config.Dims)
	}
}

func (c *Controller) driving() bool { return c.config.Drive != driveNone }

func (c *Controller) odometryStale(now timing.Time) bool {
	return c.driving() && !c.robot.fresh(now, &c.config)
}
