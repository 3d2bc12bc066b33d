//go:build linux && !ros2

package node

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

// roomCloud is what a camera 0.5 m up sees of a floor and a wall 4 m ahead, in PCL's layout.
func roomCloud(width, height int) *msgs.PointCloud2 {
	const step = 32
	m := &msgs.PointCloud2{
		Header: msgs.Header{Frame: "odom"}, Width: uint32(width), Height: uint32(height), PointStep: step, Data: make([]byte, step*width*height),
		Fields: []msgs.PointField{{Name: "x", Datatype: 7}, {Name: "y", Offset: 4, Datatype: 7}, {Name: "z", Offset: 8, Datatype: 7}},
	}
	for i := range width * height {
		ray := r3.Vec{X: 1, Y: 0.95 - 1.9*float64(i%width)/float64(width), Z: 0.55 - 1.1*float64(i/width)/float64(height)}
		point := r3.Scale(min(4, 0.5/max(-ray.Z, 0)), ray)
		for axis, value := range []float64{point.X, point.Y, point.Z + 0.5} {
			binary.LittleEndian.PutUint32(m.Data[step*i+4*axis:], math.Float32bits(float32(value)))
		}
	}
	return m
}

// BenchmarkTicksBesideClouds shows how regular a drive's ticks are at 50 Hz while clouds
// come at 30 Hz, small ones and large. Run it with -benchtime 1000x, which is 20 s each.
func BenchmarkTicksBesideClouds(b *testing.B) {
	for _, c := range []struct {
		name  string
		cloud *msgs.PointCloud2
	}{{"3072 points", roomCloud(64, 48)}, {"307200 points", roomCloud(640, 480)}} {
		b.Run(c.name, func(b *testing.B) {
			const period = 20 * time.Millisecond
			m := rostest.StartMaster(b)
			m.Rospy("robot")
			m.Rospy("circle")
			node := m.Wayahead("_drive:=holonomic", "_obstacles:=true", "_zones/robot_radius:=0.2", "_standoff:=1")
			camera, data := m.Advertise("/scan", msgs.PointCloud2Type), msgs.Encode(c.cloud)
			go func() {
				for shutter := time.Tick(time.Second / 30); b.Context().Err() == nil; <-shutter {
					now := timing.Now()
					binary.LittleEndian.PutUint64(data[4:], uint64(now/1e9)|uint64(now%1e9)<<32)
					camera.Publish(data)
				}
			}()
			node.Await("tracking")
			waypoints := rostest.Listen[msgs.PoseStamped](m, "/waypoint")
			waypoints.Next(1)
			from := len(waypoints.All())
			for b.Loop() {
				time.Sleep(period)
			}
			var lateness []float64
			for all, i := waypoints.All(), from; i < len(all); i++ {
				lateness = append(lateness, max(0, all[i].Header.Stamp.Sub(all[i-1].Header.Stamp)-period).Seconds()*1000)
			}
			slices.Sort(lateness)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(lateness[len(lateness)*9/10], "ms-late-90%")
			b.ReportMetric(lateness[len(lateness)*99/100], "ms-late-99%")
			b.ReportMetric(lateness[len(lateness)-1], "ms-late-worst")
			b.ReportMetric(float64(len(lateness))/b.Elapsed().Seconds(), "ticks/s")
		})
	}
}
