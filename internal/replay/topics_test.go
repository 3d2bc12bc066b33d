package replay

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

const seeing = "obstacles=true zones.robot_radius=0.2 drive=diff"

// bagWith has topics that are given as name:kind.
func bagWith(t *testing.T, topics string) string {
	t.Helper()
	return writeBag(filepath.Join(t.TempDir(), "run.bag"), 20, 0.1, func(s float64, send func(string, msgs.Message)) {
		h, pose := header("odom", s), planar(s/10, 0)
		for topic := range strings.FieldsSeq(topics) {
			name, kind, _ := strings.Cut(topic, ":")
			switch kind {
			case "pose":
				send(name, &msgs.PoseStamped{Header: h, Pose: pose})
			case "odom":
				send(name, &msgs.Odometry{Header: h, Child: "base", Pose: pose})
			case "path":
				send(name, &msgs.Path{Header: h, Poses: []msgs.PoseStamped{{Pose: pose}, {Pose: planar(1, 1)}}})
			case "list":
				send(name, &msgs.PoseArray{Header: h, Poses: []msgs.Pose{planar(3, s/10)}})
			case "scan":
				send(name, &msgs.LaserScan{Header: h, AngleMax: 0.2, AngleIncrement: 0.1, RangeMax: 10, Ranges: []float32{5, 5, 5}})
			case "text":
				send(name, &msgs.String{})
			default:
				send(name, &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: h, Child: kind, Transform: pose}}})
			}
		}
	})
}

func TestChoosingTopics(t *testing.T) {
	for _, c := range []struct {
		topics  string
		asked   Topics
		setting string
		want    string // what is followed and the robot's odometry, or a part of the error
	}{
		{topics: "pose:pose /log:text /plan:path /tf:a", want: "[/pose|]"},
		{topics: "/odom:odom", want: "[/odom|]"},
		{topics: "/target:pose /other:pose /odom:odom", want: "[/target|/odom]"},
		{topics: "/path:path /odom:odom", want: "[/path|/odom]"},
		{topics: "/plan:path", want: "[/plan|]"},
		{topics: "/robot/tf:a /tf_static:b", want: "[the tf frame a|]"},
		{topics: "/a:pose /odom:odom /path:path", asked: Topics{Follow: "a"}, want: "[/a|/odom]"},
		{topics: "/a:pose /odom:odom", asked: Topics{Follow: "/a", Odom: "none"}, want: "[/a|]"},
		{topics: "/a:pose /plan:path", asked: Topics{Follow: "plan"}, want: "[/plan|]"},
		{topics: "/a:odom /plan:path", asked: Topics{Path: "plan", Odom: "a"}, want: "[/plan|/a]"},
		{topics: "/a:odom /b:odom", asked: Topics{Odom: "a"}, want: "[/b|/a]"},
		{topics: "/a:pose /tf:b", asked: Topics{Follow: "tf"}, want: "[the tf frame b|]"},
		{topics: "/a:pose /tf:b /tf:c", setting: "target_frame=/c", want: "[the tf frame /c|]"},
		{topics: "/a:pose /wheels:odom", setting: "drive=diff", want: "[/a|/wheels]"},

		{topics: "/people:list", want: "[/people|]"},
		{topics: "/people:list /a:pose", want: "[/a|]"},
		{topics: "/people:list /tf:a", want: "[the tf frame a|]"},
		{topics: "/people:list /tf:a /tf:b", want: "[/people|]"},
		{topics: "/people:list /odom:odom", want: "[/odom|]"},
		{topics: "/target:list /a:pose /odom:odom", want: "[/target|/odom]"},
		{topics: "/people:list /odom:odom", asked: Topics{Follow: "people"}, want: "[/people|/odom]"},
		{topics: "/people:list /wayahead/markers:list /odom:odom /tf:base", setting: "drive=diff", want: "[/people|/odom]"},
		{topics: "/a:pose /odom:odom /scan:scan", want: "choose one with --topic: /a"},
		{topics: "/a:pose /odom:odom /scan:scan /rear:scan", setting: seeing, want: "[/a|/odom/scan]"},
		{topics: "/a:pose /odom:odom /lidar:scan", setting: seeing, want: "[/a|/odom/lidar]"},
		{topics: "/a:pose /odom:odom /b:scan /c:scan", asked: Topics{Scan: "b, /c"}, setting: seeing, want: "[/a|/odom/b/c]"},
		{topics: "/odom:odom /scan:scan /tf:base", setting: seeing, want: "[nothing|/odom/scan]"},
		{topics: "/a:pose /odom:odom /scan:scan", asked: Topics{Follow: "none"}, setting: seeing, want: "[nothing|/odom/scan]"},

		{topics: "/a:list /b:list", want: "choose one with --topic: /a (geometry_msgs/PoseArray), /b"},
		{topics: "/a:pose /odom:odom /b:scan /c:scan", setting: seeing, want: "several with --scan: /b (sensor_msgs/LaserScan), /c"},
		{topics: "/a:pose /odom:odom /b:scan", asked: Topics{Scan: "b,a"}, setting: seeing, want: "which --scan cannot take"},
		{topics: "/a:pose /odom:odom", setting: seeing, want: "obstacles needs scans"},
		{topics: "/a:pose", setting: "target_from=scan", want: "target_from=scan needs scans, and the recording has /a"},
		{topics: "/a:pose /scan:scan", asked: Topics{Follow: "a"}, setting: "target_from=scan", want: "use --set target_from=both"},
		{topics: "/a:pose /scan:scan", setting: seeing + " drive=none", want: "obstacles needs the robot's odometry"},
		{topics: "/a:pose /scan:scan", asked: Topics{Scan: "scan"}, want: "add --set obstacles=true"},
		{topics: "/a:pose", asked: Topics{Units: "mm"}, want: "--columns and --units are for text"},
		{topics: "/a:pose /odom:odom", want: "choose one with --topic: /a (geometry_msgs/PoseStamped), /odom (nav_msgs/Odometry)"},
		{topics: "/a:pose /log:text", asked: Topics{Follow: "b"}, want: "there is no topic /b; give --topic one of: /a ("},
		{topics: "/a:pose /log:text", asked: Topics{Follow: "log"}, want: "/log is a std_msgs/String, which --topic cannot take"},
		{topics: "/a:pose", asked: Topics{Odom: "a"}, want: "no other will do for --odom"},
		{topics: "/a:odom", asked: Topics{Follow: "a", Odom: "a"}, want: "both the target and the robot"},
		{topics: "/log:text", want: "the recording has /log (std_msgs/String)"},
		{topics: "/tf:b /tf:a", want: "--set target_frame=NAME: a, b"},
		{topics: "/tf:b /tf:a", setting: "target_frame=c", want: `no tf frame "c"; set target_frame to one of: a, b`},
		{topics: "/a:pose /tf:b", asked: Topics{Follow: "a"}, setting: "target_frame=b", want: "drop one"},
		{topics: "/a:pose", setting: "drive=diff", want: "--set drive=none"},
		{topics: "/odom:odom", setting: "drive=diff", want: "the robot's; "},
		{topics: "/a:pose /b:odom /c:odom", setting: "drive=diff", want: "choose it with --odom: /b"},
		{topics: "/a:pose", setting: "frame=map", want: `no transform from "odom" to "map"`},
	} {
		summary, err := Run(Job{Files: []string{bagWith(t, c.topics)}, Topics: c.asked, Settings: set(strings.Fields(c.setting)...)})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("[%s|%s%s]", summary.Followed, summary.Odometry, strings.Join(summary.Scans.Topics, ""))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestASeriesOfAnExportIsChosenAsATopicIs(t *testing.T) {
	export := save(t, "__time,/a/pose/position/x,/a/pose/position/y,/b/pose/position/x,/b/pose/position/y\n100,1,1,,\n100.1,,,2,2\n")
	summary, ticks := ticksOf(t, Job{Files: []string{export}, Topics: Topics{Follow: "b"}})
	if summary.Followed != "/b" || ticks[0]["x"] != "2" {
		t.Error(summary, ticks)
	}
}

func TestTheScansOfAllSensorsAreCounted(t *testing.T) {
	job := Job{Files: []string{bagWith(t, "/odom:odom /a:pose /front:scan /rear:scan")}, Topics: Topics{Scan: "front,rear"}, Settings: set(strings.Fields(seeing)...)}
	wantWords(t, must(Run(job)), "scans    40, all used; on /front, /rear")
}

func TestABlockedRobotIsCountedAndExplained(t *testing.T) {
	// A wall stands all round the robot, and its path leads through it.
	bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), 50, 0.1, func(s float64, send func(string, msgs.Message)) {
		send("odom", &msgs.Odometry{Header: header("odom", s), Child: "base_link", Pose: planar(0, 0)})
		send("tf", &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header("odom", s), Child: "base_link", Transform: planar(0, 0)}}})
		send("scan", &msgs.LaserScan{Header: header("base_link", s), AngleMax: 359 * math.Pi / 180, AngleIncrement: math.Pi / 180, RangeMax: 10, Ranges: slices.Repeat([]float32{0.4}, 360)})
	})
	job := Job{Files: []string{bag}, Settings: set(append(strings.Fields(seeing), "path.file="+save(t, "x,y\n0,0\n3,0\n"))...), Baseline: save(t, ""), Update: true}
	summary, ticks := ticksOf(t, job)
	wantWords(t, summary, "% blocked", "first blocked at t=")
	job.Update = false
	if last := ticks[len(ticks)-1]; last["state"] != "blocked" || must(Run(job)).Differs() {
		t.Errorf("the last tick is %v, or its baseline does not match", last)
	}
}

func TestOdometryAndTfComeAsTheyWouldLive(t *testing.T) {
	// The robot spins on the spot, and its camera sees a target that stands at (3, 0).
	bag := writeBag(filepath.Join(t.TempDir(), "run.bag"), 500, 0.02, func(s float64, send func(string, msgs.Message)) {
		robot := msgs.Pose{Orientation: msgs.Yaw(s)}
		if s == 0 {
			send("tf_static", &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header("base", 0), Child: "camera", Transform: planar(1, 0)}}})
		}
		send("odom", &msgs.Odometry{Header: header("odom", s), Child: "base", Pose: robot})
		send("target", &msgs.PoseStamped{Header: header("camera", s), Pose: planar(3*math.Cos(s)-1, -3*math.Sin(s))})
		send("tf", &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header("odom", s), Child: "base", Transform: robot}}})
	})
	_, ticks := ticksOf(t, Job{Files: []string{bag}})
	last := ticks[len(ticks)-1]
	wantNear(t, "the first x, which is the robot's", number(ticks[0]["x"]), 0, 0.01)
	wantNear(t, "the distance from the target", math.Hypot(number(last["x"])-3, number(last["y"])), 0, 1e-3)

	_, ticks = ticksOf(t, Job{Files: []string{bag}, Settings: set("drive=holonomic")})
	// The recorded robot does not obey, so only the first commands have nothing to make up for.
	early := ticks[5]
	wantNear(t, "the command's direction", math.Atan2(number(early["cmd_vy"]), number(early["cmd_vx"])), -0.1, 0.1)
}

func TestANameCannotSteerTheTerminalOrThePage(t *testing.T) {
	job := Job{Files: []string{bagWith(t, "/<script>\x1b[2J:pose")}, Report: save(t, "")}
	text, page := must(Run(job)).String(), load(job.Report)
	if strings.Contains(text, "\x1b") || strings.Contains(page, "<script>") || !strings.Contains(page, "&lt;script&gt;") {
		t.Errorf("the name is not shown as text:\n%s", text)
	}
}
