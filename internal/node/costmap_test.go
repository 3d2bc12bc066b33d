//go:build linux && !ros2

package node

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

// ROS 2 is tested with the costmap itself, in deploy/ros2/test. Only ROS 1 has map_msgs here.
func TestACostmapsUpdatesComeUnderItsOwnName(t *testing.T) {
	m := rostest.StartMaster(t)
	r := startRig(t, m, "_obstacles:=true", "_robot_radius:=0.2", "costmap:=/zones")
	m.Start("rostopic", "pub", "/zones", "nav_msgs/OccupancyGrid", "{info: {resolution: 1, width: 1, height: 1}, data: [0]}")
	m.Start("rostopic", "pub", "--rate", "5", "/zones_updates", "map_msgs/OccupancyGridUpdate", "{x: 7, width: 1, height: 1, data: [100]}")
	r.awaitLog("at (7, 0), do not fit the costmap's 1 by 1")
}
