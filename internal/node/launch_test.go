//go:build linux && !ros2

package node

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

// readPoses reads a topic of poses or odometry with ROS's own reader.
func readPoses(t *testing.T, m *rostest.Master, bag, topic string) (poses []msgs.PoseStamped) {
	t.Helper()
	lines := m.Run("/usr/bin/python3", "-c", `
import rosbag, sys
for _, message, _ in rosbag.Bag(sys.argv[1]).read_messages(sys.argv[2]):
    at = getattr(message.pose, "pose", message.pose).position
    print(message.header.stamp.to_nsec(), at.x, at.y)`, bag, topic)
	for line := range strings.Lines(lines) {
		var pose msgs.PoseStamped
		_, err := fmt.Sscan(line, &pose.Header.Stamp, &pose.Pose.Position.X, &pose.Pose.Position.Y)
		must(t, err)
		poses = append(poses, pose)
	}
	return poses
}

func TestLaunchedNodeFollowsAPlayedHusky(t *testing.T) {
	t.Parallel()
	const husky, vMax = "/husky_velocity_controller/odom", 2
	played, recorded := testenv.Shared(t, "data/husky-bz2.bag"), filepath.Join(t.TempDir(), "waypoints.bag")
	m := rostest.StartMaster(t)
	m.Run("rosparam", "set", "/use_sim_time", "true")

	launch := m.Command("roslaunch", testenv.Root("launch", "follow.launch"), "target:="+husky, fmt.Sprint("args:=--set v_max=", vMax))
	launch.Env = append(launch.Env,
		"ROS_PACKAGE_PATH="+testenv.Root()+":/usr/share", "PATH="+filepath.Dir(testenv.Binary(t))+":"+os.Getenv("PATH"))
	node := rostest.Start(t, launch)
	node.Await("no /clock")
	recorder := m.Start("rosbag", "record", "-O", recorded, "/waypoint")
	recorder.Await("waiting for valid time")
	m.Run("rosbag", "play", "--quiet", "--clock", "--hz", "200", "--rate", "4", "--duration", "40", "--delay", "1", played, "--topics", husky)
	recorder.Interrupt()
	rostest.Eventually(t, "the bag to be closed", func() bool { _, err := os.Stat(recorded); return err == nil })
	if node.Interrupt(); !strings.Contains(node.Output(), "stopped: interrupt") {
		t.Error("roslaunch did not end the node cleanly")
	}

	waypoints, track := readPoses(t, m, recorded, "/waypoint"), readPoses(t, m, played, husky)
	requireSmooth(t, waypoints, vMax)
	var errors []float64
	for _, w := range waypoints {
		for len(track) > 2 && track[1].Header.Stamp < w.Header.Stamp {
			track = track[1:]
		}
		from, to := track[0], track[1]
		share := float64(w.Header.Stamp-from.Header.Stamp) / float64(to.Header.Stamp-from.Header.Stamp)
		truth := r3.Add(from.Pose.Position, r3.Scale(share, r3.Sub(to.Pose.Position, from.Pose.Position)))
		errors = append(errors, r3.Norm(r3.Sub(w.Pose.Position, truth)))
	}
	if len(errors) < 300 {
		t.Fatalf("only %d waypoints", len(errors))
	}
	way := r3.Norm(r3.Sub(waypoints[len(waypoints)-1].Pose.Position, waypoints[0].Pose.Position))
	t.Logf("%d waypoints over %.1f m, with a median error of %.1f mm", len(errors), way, 1000*median(errors))
	if median(errors) > 0.03 || way < 5 {
		t.Error("the waypoints do not follow the Husky")
	}
}
