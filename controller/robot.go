package controller

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/timing"
)

// odometryState is the newest usable odometry.
type odometryState struct {
	actuation.Pose
	stamp timing.Time
	known bool
	// header is its stamp as sent, if stamp was taken from that.
	header timing.Time
	// height is its z before that was flattened.
	height float64
}

// date returns when the robot's own sensor measured something, and whether that is by its stamp.
func date(stamp, received timing.Time, config *Config) (at timing.Time, stamped bool) {
	if config.Stamps == stampsHeader || config.Stamps == auto && stamp != 0 && received.Sub(stamp).Abs() <= target.OtherClock {
		return min(stamp, received), true
	}
	return received, false
}

func (r *odometryState) observe(odometry Odometry, config *Config) (used bool) {
	if !geom.Usable(odometry.Position) || !geom.Usable(odometry.Velocity) || !geom.UsableNumber(odometry.Yaw) || !geom.UsableNumber(odometry.YawRate) {
		return false
	}
	stamp, stamped := date(odometry.Stamp, odometry.Received, config)
	next := odometryState{stamp: stamp, known: true, height: odometry.Position.Z}
	if stamped {
		next.header = odometry.Stamp
		// A driver that hangs may go on sending its last message, and that is not news.
		repeats := next.header == r.header && odometry.Stamp != odometry.Received
		if r.known && (next.stamp < r.stamp || repeats) || odometry.Received >= next.staleAt(config) {
			return false
		}
	}
	if config.Dims == 2 {
		odometry.Position.Z, odometry.Velocity.Z = 0, 0
	}
	next.Pose = actuation.Pose{
		Point: actuation.Point{Position: odometry.Position, Velocity: odometry.Velocity},
		Yaw:   geom.Wrap(odometry.Yaw), YawRate: odometry.YawRate,
	}
	*r = next
	return true
}

func (r *odometryState) staleAt(config *Config) timing.Time {
	if !r.known {
		return math.MinInt64
	}
	return r.stamp.Add(timing.Seconds(config.OdomTimeout) + 1)
}

// at returns the odometry as a tick sees it.
func (r *odometryState) at(now timing.Time, config *Config) waypoint.Robot {
	return waypoint.Robot{Pose: r.Pose, Fresh: now < r.staleAt(config), Behind: now.Sub(r.stamp).Seconds() + config.Lead}
}
