package controller

import (
	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// robot is the newest usable odometry.
type robot struct {
	actuation.Pose
	stamp timing.Time
	known bool
	// header is its stamp as sent, if stamp was taken from that.
	header timing.Time
}

func (r *robot) observe(odometry Odometry, config *Config) (used bool) {
	if !usable(odometry.Position) || !usable(odometry.Velocity) || !usableAngle(odometry.Yaw) || !usableAngle(odometry.YawRate) {
		return false
	}
	age := odometry.Received.Sub(odometry.Stamp)
	next := robot{stamp: odometry.Received, known: true}
	if config.Stamps == stampsHeader || config.Stamps == auto && odometry.Stamp != 0 && age.Abs() <= otherClock {
		next.stamp, next.header = min(odometry.Stamp, odometry.Received), odometry.Stamp
		// A driver that hangs may go on sending its last message, and that is not news.
		repeats := next.header == r.header && age != 0
		if r.known && (next.stamp < r.stamp || repeats) || !next.fresh(odometry.Received, config) {
			return false
		}
	}
	if config.Dims == 2 {
		odometry.Position.Z, odometry.Velocity.Z = 0, 0
	}
	next.Pose = actuation.Pose{
		Point: actuation.Point{Position: odometry.Position, Velocity: odometry.Velocity},
		Yaw:   wrap(odometry.Yaw), YawRate: odometry.YawRate,
	}
	*r = next
	return true
}

func (r *robot) fresh(now timing.Time, config *Config) bool {
	return r.known && now.Sub(r.stamp) <= timing.Seconds(config.OdomTimeout)
}

// behind returns how many seconds the odometry is behind a tick's waypoint.
func (r *robot) behind(now timing.Time, config *Config) float64 {
	return now.Sub(r.stamp).Seconds() + config.Lead
}
