//go:build linux && !ros2

package node

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

// BenchmarkTicksBesideClouds shows how regular a drive's ticks are at 50 Hz while clouds
// come at 30 Hz, small ones and large. The node has a priority, or it would wait for the sender's turn on
// a core to end. Run it with -benchtime 1000x, which is 20 s each.
func BenchmarkTicksBesideClouds(b *testing.B) {
	for _, size := range []string{"64x48", "640x480"} {
		b.Run(size, func(b *testing.B) {
			const period = 20 * time.Millisecond
			m := rostest.StartMaster(b)
			m.Rospy("robot")
			m.Rospy("circle")
			node := m.Wayahead("_drive:=holonomic", "_obstacles:=true", "_zones/robot_radius:=0.2", "_standoff:=1", "_realtime/priority:=10")
			width, height, _ := strings.Cut(size, "x")
			camera := m.Start("/usr/bin/python3", testenv.Root("internal", "node", "testdata", "camera.py"), width, height)
			node.Await("tracking")
			waypoints := rostest.Listen[msgs.PoseStamped](m, "/waypoint")
			waypoints.Next(1)
			from, sent := len(waypoints.All()), strings.Count(camera.Output(), "sent")
			for b.Loop() {
				time.Sleep(period)
			}
			var lateness []float64
			for all, i := waypoints.All(), from; i < len(all); i++ {
				lateness = append(lateness, max(0, all[i].Header.Stamp.Sub(all[i-1].Header.Stamp)-period).Seconds()*1000)
			}
			slices.Sort(lateness)
			b.ReportMetric(float64(strings.Count(camera.Output(), "sent")-sent)/b.Elapsed().Seconds(), "clouds/s")
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(lateness[len(lateness)*9/10], "ms-late-90%")
			b.ReportMetric(lateness[len(lateness)*99/100], "ms-late-99%")
			b.ReportMetric(lateness[len(lateness)-1], "ms-late-worst")
			b.ReportMetric(float64(len(lateness))/b.Elapsed().Seconds(), "ticks/s")
		})
	}
}
