package doctor

import (
	"path"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The listening itself is tested against real ROS, in package node.

// A sender makes the message of a time.
type sender func(now timing.Time) msgs.Message

var upright = msgs.Pose{Orientation: msgs.Yaw(0)}

func odometry(now timing.Time) msgs.Message {
	return &msgs.Odometry{Header: msgs.Header{Stamp: now, Frame: "odom"}, Child: "base_link", Pose: upright}
}

func point(frame string, delay time.Duration) sender {
	return func(now timing.Time) msgs.Message {
		return &msgs.PointStamped{Header: msgs.Header{Stamp: now.Add(-delay), Frame: frame}, Point: r3.Vec{X: 2}}
	}
}

func tfSender(children ...string) sender {
	return func(now timing.Time) msgs.Message {
		m := new(msgs.TFMessage)
		for _, child := range children {
			m.Transforms = append(m.Transforms, msgs.TransformStamped{Header: msgs.Header{Stamp: now, Frame: "odom"}, Child: child, Transform: upright})
		}
		return m
	}
}

func laser(now timing.Time) msgs.Message {
	return &msgs.LaserScan{Header: msgs.Header{Stamp: now, Frame: "laser"}, AngleMax: 0.1, AngleIncrement: 0.1, RangeMax: 5, Ranges: []float32{9, 9}}
}

func heardBy(name, kind, node string, publishers ...string) transport.Topic {
	topic := transport.Topic{Name: name, Subscribers: []transport.Endpoint{{Node: node, Type: kind}}}
	for _, publisher := range publishers {
		topic.Publishers = append(topic.Publishers, transport.Endpoint{Node: publisher, Type: kind})
	}
	return topic
}

var base = heardBy("/cmd_vel", "geometry_msgs/Twist", "/base")

func TestWhatIsFoundAndSuggested(t *testing.T) {
	for name, c := range map[string]struct {
		encoding msgs.Encoding
		senders  map[string]sender
		others   []transport.Topic
		problems int
		want     []string
	}{
		"an empty graph": {problems: 2, want: []string{"nothing to follow (nobody publishes /target)", "nobody subscribes to /cmd_vel"}},
		"a target of a type that is not read": {
			others:   []transport.Topic{base, heardBy("/target", "sensor_msgs/NavSatFix", "/logger", "/gps")},
			problems: 2, want: []string{"/target is a sensor_msgs/NavSatFix", "there is no odometry"},
		},
		"a laser, in ROS 2": {
			encoding: msgs.CDR, senders: map[string]sender{"/odom": odometry, "/person": point("odom", 0), "/tf": tfSender("base_link", "laser"), "/lidar": laser},
			others: []transport.Topic{base},
			want: []string{"ros2 run wayahead wayahead run --set drive=diff --set standoff=1 --set obstacles=true --set zones.robot_radius=0.3 " +
				"--ros-args -r target:=/person -r scan:=/lidar"},
		},
		"a laser, and no detector": {
			senders: map[string]sender{"/odom": odometry, "/tf": tfSender("base_link", "laser"), "/scan": laser}, others: []transport.Topic{base},
			want: []string{"--set standoff=1 --set target_from=scan --set obstacles=true", "There is no detector"},
		},
		"wheels that disagree with tf": {
			senders: map[string]sender{"/target": point("odom", 0), "/tf": tfSender("base_link"), "/odom": func(now timing.Time) msgs.Message {
				m := odometry(now).(*msgs.Odometry)
				m.Pose.Position.X = 0.9
				return m
			}},
			others: []transport.Topic{base}, problems: 1, want: []string{"odom and tf disagree", "odometry/filtered"},
		},
		"a laser that sends only zeros": {
			senders: map[string]sender{"/odom": odometry, "/target": point("odom", 0), "/tf": tfSender("base_link", "laser"), "/scan": func(now timing.Time) msgs.Message {
				m := laser(now).(*msgs.LaserScan)
				clear(m.Ranges)
				return m
			}},
			others: []transport.Topic{base}, problems: 1, want: []string{"covered or dead", "scan.no_echo"},
		},
		"a multiplexer": {
			senders: map[string]sender{"/odom": odometry, "/target": point("odom", 0)},
			others: []transport.Topic{
				heardBy("/cmd_vel", "geometry_msgs/Twist", "/base", "/mux"), heardBy("/joy_vel", "geometry_msgs/Twist", "/mux", "/joy"),
				heardBy("/key_vel", "*", "/mux"), heardBy("/nav_vel", "*", "/mux"),
			},
			want: []string{"standoff=1 cmd_vel:=/nav_vel"},
		},
		"a base that takes stamps": {
			senders: map[string]sender{"/odom": odometry, "/target": point("odom", 0)},
			others:  []transport.Topic{heardBy("/cmd_vel", "geometry_msgs/TwistStamped", "/base")}, want: []string{"--set cmd_vel_stamped=true"},
		},
		"a viewer, and no base": {
			senders:  map[string]sender{"/odom": odometry, "/target": point("odom", 0)},
			others:   []transport.Topic{heardBy("/cmd_vel", "geometry_msgs/Twist", "/foxglove_bridge")},
			problems: 1, want: []string{"nobody subscribes to /cmd_vel"},
		},
		"subscribers of two types": {
			encoding: msgs.CDR, senders: map[string]sender{"/odom": odometry, "/target": point("odom", 0)},
			others: []transport.Topic{{Name: "/cmd_vel", Subscribers: []transport.Endpoint{
				{Node: "/rviz2", Type: "geometry_msgs/msg/Twist"}, {Node: "/dashboard", Type: "geometry_msgs/msg/Twist"},
				{Node: "/base", Type: "geometry_msgs/msg/TwistStamped"},
			}}},
			problems: 1, want: []string{"/dashboard subscribes to geometry_msgs/msg/Twist and /base to", "cmd_vel_stamped"},
		},
		"a stamped base on another clock": {
			encoding: msgs.CDR, senders: map[string]sender{"/target": point("odom", 0), "/odom": func(now timing.Time) msgs.Message { return odometry(now.Add(-2 * time.Hour)) }},
			others:   []transport.Topic{heardBy("/cmd_vel", "geometry_msgs/msg/TwistStamped", "/base")},
			problems: 2, want: []string{"the base's clock is 7200.00 s behind ours"},
		},
		"a drone": {
			senders: map[string]sender{"/mavros/local_position/odom": odometry, "/mavros/local_position/pose": point("odom", 0), "/car": point("odom", 0)},
			others: []transport.Topic{
				heardBy("/mavros/setpoint_position/local", "geometry_msgs/PoseStamped", "/mavros"),
				heardBy("/mavros/setpoint_velocity/cmd_vel", "geometry_msgs/TwistStamped", "/mavros"),
			},
			want: []string{"--set leash=3 --set 'offset=[0,0,3]' odom:=/mavros/local_position/odom target:=/car waypoint:=/mavros/setpoint_position/local"},
		},
		"a tag on tf": {
			senders: map[string]sender{"/odom": odometry, "/tf": tfSender("base_link", "wheel_left", "tag36h11:3")},
			others:  []transport.Topic{base}, want: []string{"--set target_frame=tag36h11:3"},
		},
		"a camera that tf lacks": {
			senders: map[string]sender{"/odom": odometry, "/target": point("camera", 0)}, others: []transport.Topic{base},
			problems: 1, want: []string{`no transform from "camera" to "odom"`, `which tf does not join to "odom"`},
		},
		"a clock that is ahead": {
			senders: map[string]sender{"/odom": odometry, "/target": point("odom", -2*time.Second)}, others: []transport.Topic{base},
			problems: 1, want: []string{"/target is stamped 2.00 s ahead"},
		},
		"a name that a shell or a terminal would act on": {
			senders: map[string]sender{"/odom": odometry, "/person$(x)\x1b": point("odom", 0)}, others: []transport.Topic{base},
			want: []string{"'target:=/person$(x) '"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := &Report{ros2: c.encoding == msgs.CDR, listened: 3 * time.Second, graph: c.others}
			for topic, send := range c.senders {
				r.graph = append(r.graph, transport.Topic{Name: topic, Publishers: []transport.Endpoint{{Type: send(0).Type().Name}}})
			}
			resolve := func(name string) string { return path.Join("/", name) }
			r.findStreams(resolve)
			for i := range 30 {
				now := timing.Time(17e17).Add(time.Duration(i) * 100 * time.Millisecond)
				for _, s := range r.streams {
					r.heard = append(r.heard, message{from: s, kind: s.kind, data: c.encoding.Encode(c.senders[s.name](now)), wall: now})
				}
			}
			r.analyse(c.encoding, resolve, controller.DefaultConfig())
			var text strings.Builder
			if err := r.Write(&text, nil); err != nil {
				t.Fatal(err)
			}
			for _, want := range c.want {
				if !strings.Contains(text.String(), want) || r.Problems() != c.problems {
					t.Fatalf("want %d problems and %q in:\n%s", c.problems, want, text.String())
				}
			}
		})
	}
}
