package controller

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Controller turns sightings of a target, or a path, into waypoints and velocity
// commands. It belongs to one goroutine.
type Controller struct {
	config Config
	stats  Stats
	clock  clock

	robot      odometryState
	scans      scans
	perception perception
	costmap    costmap
	people     people
	target     targetReference
	path       pathReference

	waypoint waypoint.Waypoint
	// driver plans for a drive, or for a waypoint among obstacles. Else it is nil.
	driver  *driver
	driving driverSettings
	// work is the storage of a tick.
	work work
}

// New returns a controller that is waiting for its first input.
func New(config Config) (*Controller, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	c := new(Controller)
	if err := c.configure(config); err != nil {
		return nil, err
	}
	c.Restart()
	c.stats.Disabled = config.StartDisabled
	return c, nil
}

// Reconfigure changes the settings that are [Setting.Live]. The robot goes on from where
// it is: above a new v_max it brakes at a_max, and a lower a_max waits for as long as only
// the former one can stop short. After an error the old settings hold.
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
	// These are the lists that are read later; the caller may reuse its own.
	config.Start, config.Offset, config.TargetNear = slices.Clone(config.Start), slices.Clone(config.Offset), slices.Clone(config.TargetNear)
	parts, err := config.parts()
	if err != nil {
		return err
	}
	if err := c.waypoint.Configure(parts.waypoint); err != nil {
		return err
	}
	c.target.configure(parts.target, &config)
	c.path.configure(parts.path, &config)
	c.perception.tracker.Settings = track.Settings{
		Patience: timing.Seconds(config.Timeout), Search: timing.Seconds(config.searchTime()), Fuse: config.TargetFrom == fromBoth,
	}
	c.config, c.stats.UnstableGamma, c.driving = config, false, parts.driver
	switch {
	case c.driver != nil:
		err = c.driver.configure(&c.driving)
	case config.driving() || config.Obstacles:
		c.driver, err = newDriver(&c.driving)
	}
	return err
}

// Restart forgets the waypoint, the target, the path, the odometry and the obstacles, as
// when their frame has turned out to be another. Settings, counters and the clock stay.
// A base that is moving gets a stop.
func (c *Controller) Restart() {
	c.forget()
	c.costmap.layer = nil
	c.path.Withdraw()
	c.path.Depart()
	if c.waypoint.Lift(); len(c.config.Start) > 0 {
		c.waypoint.Place(geom.Vector(c.config.Start), 0)
	}
	c.become(Waiting)
}

// forget drops what the sensors have said.
func (c *Controller) forget() {
	c.perception.tracker.Reset()
	c.hold(0)
	c.people.begun, c.people.firstScan = false, 0
	c.robot, c.scans.known = odometryState{}, false
	if c.perception.reset(); c.driver != nil {
		c.driver.base.Forget()
		c.driver.abandon()
	}
}

// Enable lets the controller move, or stops it at once. It starts enabled, unless
// start_disabled is set.
func (c *Controller) Enable(enabled bool) {
	c.clock.news = c.clock.news || c.stats.Disabled == enabled
	c.stats.Disabled = !enabled
}

// Stats returns the counters and health as of the last call.
func (c *Controller) Stats() Stats {
	stats, t := c.stats, &c.target
	stats.OdometryStale, stats.ScanStale = c.odometryStale(c.clock.now), c.scanStale(c.clock.now)
	stats.Emergency, stats.LeastStandoff = c.halted(c.clock.now), c.leastStandoff()
	stats.SamplePeriod, stats.Noise, stats.StampProblem, stats.PathLeft = t.Period(), t.Noise(), t.StampProblem(), c.path.Left()
	stats.Identity, stats.Crowded = c.identity(), c.perception.tracker.Crowded(c.clock.now)
	if t.Known() {
		stats.SampleStamp, stats.SampleAge = t.Stamp(), c.clock.now.Sub(t.Stamp())
	}
	if stats.State != Blocked {
		stats.Blockage = ""
	}
	return stats
}

var rejections = [...]Rejection{
	target.NotFinite: NotFinite, target.Repeated: Repeated, target.Reordered: Reordered, target.Stale: Stale,
	target.Future: Future, target.Outlier: Outlier, target.NoVelocity: NoVelocity,
}

// Observe takes a sample of the target, and counts it as accepted or rejected. With target_from
// set to both, it only says which of the tracked people that is.
func (c *Controller) Observe(sample Sample) Rejection {
	sample.Received = c.arrive(sample.Received)
	switch c.config.TargetFrom {
	case fromScan:
		c.Reject(NotUsed)
		return NotUsed
	case fromBoth:
		return c.observeWho(sample)
	}
	return c.accept(sample)
}

// accept takes a sample that says where the target is.
func (c *Controller) accept(sample Sample) Rejection {
	verdict := c.target.Observe(target.Sample(sample))
	if reason := rejections[verdict]; reason != Accepted {
		c.Reject(reason)
		return reason
	}
	c.stats.Accepted++
	if verdict == target.Jumped {
		c.stats.Jumps++
	}
	if !c.path.Running() {
		c.path.Depart()
		c.clock.news = true
	}
	return Accepted
}

// DropTarget forgets the target, so that the robot brakes until a sample comes, and
// takes that one for another target. A path goes on.
func (c *Controller) DropTarget() {
	c.perception.tracker.ForgetLists()
	c.hold(0)
	c.clock.news = true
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
	if !c.waypoint.Placed() {
		c.waypoint.Place(odometry.Position, odometry.Yaw)
	}
	if r := &c.robot; c.config.driving() {
		c.driver.base.Observe(r.stamp, geom.Pose{Position: geom.Flat(r.Position), Yaw: r.Yaw}, r.Position.Z)
	}
}

func (c *Controller) odometryStale(now timing.Time) bool {
	return c.config.needsOdometry() && now >= c.robot.staleAt(&c.config)
}
