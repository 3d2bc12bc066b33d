//go:build linux && !ros2

package node

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestMarkersShowTargetPredictionOptimumAndZones(t *testing.T) {
	type drawn struct {
		Namespace string
		ID        int32
		At        r3.Vec
		Width     float64
		Points    []r3.Vec
	}
	s := snapshot{Frame: "map", Output: controller.Output{HasTarget: true, Newest: r3.Vec{X: 1}, Predicted: r3.Vec{X: 2}, Optimum: r3.Vec{X: 3}}}
	s.Config.Zones = controller.ZonesConfig{KeepOut: [][]float64{{4, 5, 0.5}, {6, 7, 2}}, Fence: [][]float64{{0, 0}, {9, 0}, {0, 9}}}
	want := []drawn{
		{"keep_out", 0, r3.Vec{X: 4, Y: 5}, 1, nil},
		{"keep_out", 1, r3.Vec{X: 6, Y: 7}, 4, nil},
		{"fence", 0, r3.Vec{}, 0.04, []r3.Vec{{}, {X: 9}, {Y: 9}, {}}},
		{"target", 0, r3.Vec{X: 1}, 0.12, nil},
		{"prediction", 0, r3.Vec{X: 2}, 0.18, nil},
		{"optimum", 0, r3.Vec{X: 3}, 0.26, nil},
	}
	for _, count := range []int{6, 3} {
		var got []drawn
		for _, m := range drawMarkers(s, new(controller.View)) {
			got = append(got, drawn{m.Namespace, m.ID, m.Pose.Position, m.Scale.X, m.Points})
			if m.Header.Frame != "map" || m.Color.A == 0 || m.Pose.Orientation.Real != 1 || m.Lifetime == 0 {
				t.Errorf("RViz would not show, or never clear, %+v", m)
			}
		}
		if diff := cmp.Diff(want[:count], got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
		s.Output.HasTarget = false
	}
}

// spinningCamera sees the point (3, -2) of odom from a robot that drives and spins. It sends
// each sighting before the transform that it needs, and also as the tf frame "tag".
const spinningCamera = `
import cmath, math, rospy, tf2_ros
from geometry_msgs.msg import PointStamped, TransformStamped
from std_msgs.msg import Header

def transform(parent, child, stamp, place, yaw):
    t = TransformStamped(header=Header(stamp=stamp, frame_id=parent), child_frame_id=child)
    t.transform.translation.x, t.transform.translation.y = place.real, place.imag
    t.transform.rotation.z, t.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return t

rospy.init_node("camera")
target, rate = rospy.Publisher("target", PointStamped, queue_size=10), rospy.Rate(20)
static, moving = tf2_ros.StaticTransformBroadcaster(), tf2_ros.TransformBroadcaster()
static.sendTransform(transform("mast", "camera", rospy.Time.now(), 0j, 0.5))
start, pending = rospy.Time.now(), []
while not rospy.is_shutdown():
    now = rospy.Time.now()
    s = (now - start).to_sec()
    place, yaw = complex(math.sin(s), math.cos(s / 2)), 3 * s
    seen = ((3 - 2j - place) * cmath.rect(1, -yaw) - 0.25) * cmath.rect(1, -0.5)
    message = PointStamped(header=Header(stamp=now, frame_id="/camera"))
    message.point.x, message.point.y = seen.real, seen.imag
    target.publish(message)
    moving.sendTransform(pending)
    pending = [transform("odom", "base", now, place, yaw), transform("camera", "tag", now, seen, 0)]
    rate.sleep()
`

// mast is a second latched publisher on /tf_static.
const mast = `
import rospy, tf2_ros
from geometry_msgs.msg import TransformStamped
rospy.init_node("mast")
t = TransformStamped(child_frame_id="mast")
t.header.frame_id, t.transform.translation.x, t.transform.rotation.w = "base", 0.25, 1
broadcaster = tf2_ros.StaticTransformBroadcaster()
broadcaster.sendTransform(t)
rospy.spin()
`

func TestWaypointAndMarkersStandStillUnderLiveTf(t *testing.T) {
	m := rostest.StartMaster(t)
	byTopic := startRig(t, m, "_frame:=odom")
	byFrame := startRig(t, m, "__ns:=/tag", "_frame:=odom", "_target_frame:=tag")
	inboxes := []*rostest.Inbox[msgs.PoseStamped]{
		rostest.Listen[msgs.PoseStamped](m, "/waypoint"), rostest.Listen[msgs.PoseStamped](m, "/tag/waypoint"),
	}
	m.Python(spinningCamera)
	byTopic.awaitLog(`no transform from "camera" to "odom"`)
	byFrame.awaitLog(`no transform from "tag" to "odom"`)

	m.Python(mast)
	byTopic.awaitSamples(40)
	byFrame.awaitSamples(10)
	isTarget := func(p r3.Vec) bool { return r3.Norm(r3.Sub(p, r3.Vec{X: 3, Y: -2})) < 1e-3 }
	for _, waypoints := range inboxes {
		since := timing.Now()
		waypoints.Await("a fresh waypoint", func(w msgs.PoseStamped) bool { return w.Header.Stamp > since })
		for _, w := range waypoints.All() {
			if w.Header.Frame != "odom" || !isTarget(w.Pose.Position) {
				t.Fatalf("%+v", w)
			}
		}
	}
	rostest.Listen[msgs.MarkerArray](m, "/wayahead/markers").Await("three markers on the target", func(a msgs.MarkerArray) bool {
		return len(a.Markers) == 3 && !slices.ContainsFunc(a.Markers, func(m msgs.Marker) bool { return !isTarget(m.Pose.Position) })
	})
	requireText(t, m.Run("rostopic", "echo", "-n", "1", "/wayahead/markers"), `ns: "prediction"`, `frame_id: "odom"`)
}
