package ros1_test

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/rostest"
)

func TestPeersPublishAndSubscribe(t *testing.T) {
	m := rostest.StartMaster(t)
	for name, start := range map[string]func(string, ...string) *rostest.Process{"rospy": m.Rospy, "roscpp": m.Roscpp} {
		start("relay", "__ns:="+name)
		sent := msgs.PoseStamped{Header: msgs.Header{Stamp: 1234567891, Frame: "map"}}
		sent.Pose.Position.X = 0.1
		m.Advertise(name+"/target", msgs.PoseStampedType).Publish(msgs.Encode(&sent))
		start("echo", "__ns:="+name, "waypoint:=target").Await("pose 1.234567891 0.1")

		waypoints := rostest.Listen[msgs.PoseStamped](m, name+"/waypoint")
		start("circle", "__ns:="+name)
		waypoints.Await("a pose of "+name, func(pose msgs.PoseStamped) bool { return pose.Header.Frame == "odom" })
	}
}
