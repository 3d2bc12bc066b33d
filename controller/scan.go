package controller

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/timing"
)

// scans is what the controller knows of the range sensors.
type scans struct {
	// heeded is set from the first scan on. stamp is the newest one's, if known.
	heeded, known bool
	stamp         timing.Time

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
	return (c.config.Obstacles || c.scans.heeded) && now >= c.scans.staleAt(&c.config)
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
	if c.driver == nil {
		// The settings have been through Validate.
		c.driver, _ = newDriver(&c.driving)
	}
	if s.heeded = true; len(s.sweep.Beams) == 0 || !geom.Usable(in.Origin) || now.Sub(stamp) > timing.Seconds(c.config.Scan.Timeout) {
		c.stats.BadScans++
		return
	}
	robot := c.waypoint.Pose
	if c.robot.known {
		robot, s.sweep.Height = c.robot.Ahead(stamp.Sub(c.robot.stamp).Seconds()), in.Origin.Z-c.robot.height
	} else if c.config.needsOdometry() || !c.waypoint.Placed() {
		// Its own body could not be told from an obstacle.
		return
	}
	s.sweep.Robot = geom.Pose{Position: geom.Flat(robot.Position), Yaw: robot.Yaw}
	if s.sweep.Footprint = &c.driving.footprint; c.config.driving() {
		s.sweep.Robot = c.driver.base.Predict(stamp).Pose
	}
	var followed *target.Forecast
	if !c.path.Running() && c.driving.behavior.Distance() > 0 && c.target.state(now) == Tracking {
		s.followed = c.target.Forecast(stamp)
		followed = &s.followed
	}
	c.perception.observe(&s.sweep, followed)
	if !s.known || stamp > s.stamp {
		s.stamp, s.known = stamp, true
	}
	c.stats.Scans++
}
