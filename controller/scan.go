package controller

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/timing"
)

// scans is what the controller knows of the range sensors.
type scans struct {
	// heeded is set from the first scan on. stamp is the newest one's, if known.
	heeded, known bool
	stamp         timing.Time
	// delay is how old a scan usually is when it comes, in seconds.
	delay float64

	sweep    scan.Sweep
	followed target.Forecast
}

func (s *scans) staleAt(config *Config) timing.Time {
	if !s.known {
		return math.MinInt64
	}
	return s.stamp.Add(timing.Seconds(config.Scan.Timeout) + 1)
}

func (c *Controller) scanStale(now timing.Time) bool {
	return (c.config.Obstacles || c.config.followsTrack() || c.scans.heeded) && now >= c.scans.staleAt(&c.config)
}

// ObserveScan takes a sweep of a range sensor. From the first one on the robot keeps clear
// of what scans show, and stops when they are older than scan.timeout. Hits on its own
// outline are ignored, and so are heights, except that a sensor clears only what was seen
// from its own. A scan that is stale or has no finite beam counts as none.
func (c *Controller) ObserveScan(in Scan) {
	now, s := c.arrive(in.Received), &c.scans
	stamp, _ := date(in.Stamp, now, &c.config)
	s.sweep = scan.Sweep{Time: stamp, Origin: geom.Flat(in.Origin), Beams: s.sweep.Beams[:0]}
	for _, beam := range in.Beams {
		if geom.Usable(beam.End) {
			s.sweep.Beams = append(s.sweep.Beams, scan.Beam{End: geom.Flat(beam.End), Hit: beam.Hit})
		}
	}
	// A waypoint that follows by laser keeps clear of obstacles only if it is asked to.
	if s.heeded = c.driver != nil || !c.config.followsTrack(); s.heeded && c.driver == nil {
		// The settings have been through Validate.
		c.driver, _ = newDriver(&c.driving)
	}
	if len(s.sweep.Beams) == 0 || !geom.Usable(in.Origin) || now.Sub(stamp) > timing.Seconds(c.config.Scan.Timeout) {
		c.stats.BadScans++
		return
	}
	if !c.locateScan(in.Origin.Z) {
		return
	}
	c.perceive(now)
	if !s.known || stamp > s.stamp {
		s.stamp, s.known = stamp, true
	}
	c.stats.Scans++
	s.delay += (now.Sub(stamp).Seconds() - s.delay) / float64(min(c.stats.Scans, 10))
}

// locateScan says where the robot was at the sweep, and reports whether that is known.
func (c *Controller) locateScan(height float64) bool {
	sweep, robot := &c.scans.sweep, c.waypoint.Pose
	switch {
	case c.robot.known:
		robot, sweep.Height = c.robot.Ahead(sweep.Time.Sub(c.robot.stamp).Seconds()), height-c.robot.height
	case !c.config.needsOdometry() && c.config.followsTrack():
		// The waypoint is a goal, and says nothing of where the laser is.
		if sweep.Robot.Position = sweep.Origin; !c.waypoint.Placed() {
			c.waypoint.Place(sweep.Origin.At(0), 0)
		}
		return true
	case c.config.needsOdometry() || !c.waypoint.Placed():
		// Its own body could not be told from an obstacle.
		return false
	}
	sweep.Robot = geom.Pose{Position: geom.Flat(robot.Position), Yaw: robot.Yaw}
	if sweep.Footprint = &c.driving.footprint; c.config.driving() {
		sweep.Robot = c.driver.base.Predict(sweep.Time).Pose
	}
	return true
}

// perceive hands the sweep on. The target is no obstacle to a robot that keeps its own distance from it.
func (c *Controller) perceive(now timing.Time) {
	s := &c.scans
	keepsDistance := !c.path.Running() && c.driving.behavior.Distance() > 0
	switch {
	case !c.config.followsTrack() && keepsDistance && c.target.state(now) == Tracking:
		s.followed = c.target.Forecast(s.sweep.Time)
		c.perception.observe(&s.sweep, &s.followed)
	case !c.config.followsTrack():
		c.perception.observe(&s.sweep, nil)
	case c.perception.track(&s.sweep):
		c.chooseFromScan(s.sweep.Robot)
		c.followTrack()
		var followed track.ID
		if keepsDistance && !c.target.confused {
			followed = c.people.lock.ID()
		}
		c.perception.mark(followed)
	}
}
