package doctor

import (
	"fmt"
	"path"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestTheWrittenFileHoldsWhatWasFound(t *testing.T) {
	// The robot stands at (5, 2) and faces along y, so the costmap's footprint does too.
	turned := func(now timing.Time) msgs.Message {
		m := tfSender("base_link", "laser")(now).(*msgs.TFMessage)
		m.Transforms[0].Transform = msgs.Pose{Position: r3.Vec{X: 5, Y: 2}, Orientation: msgs.Yaw(1.5707963267948966)}
		return m
	}
	polygon := func(points ...msgs.Point32) sender {
		return func(now timing.Time) msgs.Message {
			return &msgs.PolygonStamped{Header: msgs.Header{Stamp: now, Frame: "odom"}, Points: points}
		}
	}
	senders := map[string]sender{
		"/odom": odometry, "/person\nv_max: 9": point("odom", 0), "/tf": turned, "/lidar": laser,
		"/local_costmap/published_footprint": polygon(msgs.Point32{X: 5, Y: 2.4}, msgs.Point32{X: 4.8, Y: 1.9}, msgs.Point32{X: 5.2, Y: 1.9}),
		"/polygon_stop":                      polygon(msgs.Point32{X: 5, Y: 4}, msgs.Point32{X: 3}, msgs.Point32{X: 7}),
	}
	for _, encoding := range []msgs.Encoding{msgs.ROS1, msgs.CDR} {
		r := &Report{ros2: encoding == msgs.CDR, listened: time.Second, graph: []transport.Topic{base}}
		for topic, send := range senders {
			r.graph = append(r.graph, transport.Topic{Name: topic, Publishers: []transport.Endpoint{{Type: send(0).Type().Name}}})
		}
		resolve := func(name string) string { return path.Join("/", name) }
		r.findStreams(resolve)
		for now := timing.Time(17e17); now < 17e17+1e9; now += 1e8 {
			for _, s := range r.streams {
				r.heard = append(r.heard, message{from: s, kind: s.kind, data: encoding.Encode(senders[s.name](now)), wall: now})
			}
		}
		r.analyse(encoding, resolve, controller.DefaultConfig())

		var file strings.Builder
		if err := r.WriteSettings(&file, "robot.yaml", []string{"cmd_vel_stamped"}); err != nil {
			t.Fatal(err)
		}
		t.Log(file.String())
		config, err := settings.Unmarshal([]byte(file.String()))
		got := fmt.Sprintln(config.Drive, config.VMax, config.Standoff, config.Obstacles, config.Footprint, config.Zones.Radius, err)
		if want := "diff 0.5 1 true [[0.4 0] [-0.1 0.2] [-0.1 -0.2]] 0 <nil>\n"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		for _, want := range []string{"--config robot.yaml", "scan:=/lidar", "will get away", "\nv_max: 0.5", "\ncmd_vel_stamped: false"} {
			if !strings.Contains(strings.ReplaceAll(file.String(), "\n    ", "\n"), want) {
				t.Errorf("the file has no %q", want)
			}
		}
		if strings.Contains(file.String(), "ros__parameters") != r.ros2 {
			t.Error("the file is for the other ROS")
		}
	}
}
