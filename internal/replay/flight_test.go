package replay

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// flightOf does what a node on a busy computer does: its ticks are late and some get few
// steps, it is disabled, reset, given goals and reconfigured, topics change their types, and its clock jumps back.
func flightOf(t *testing.T, encoding msgs.Encoding, path []controller.PathPoint, tamper func(step int, published *bridge.Encoded)) string {
	t.Helper()
	config := must(set("method=agt", "gamma=0.3", "drive=diff", "v_max=2", "path.final_heading=true").Load())
	name := filepath.Join(t.TempDir(), "flight.bag")
	if path != nil {
		config.Path.File = "gone.csv"
	}
	b, recorder := must(bridge.New(config)), must(flight.NewRecorder(name, at(0), config))
	if encoding == msgs.CDR {
		must(0, recorder.Close())
		recorder = must(flight.NewMCAPRecorder(name, at(0), config, func(kind *msgs.Type) (string, error) { return kind.Definition, nil }))
	}
	if path != nil {
		recorder.PathFile(at(0), path)
		must(0, b.Follow(path, at(0)))
	}
	var out controller.Output
	for step := range 400 {
		s := float64(step%300) / 50
		send := func(role bridge.Role, m msgs.Message) {
			input := bridge.Input{Role: role, Type: m.Type(), Encoding: encoding, Data: encoding.Encode(m), Received: at(s)}
			recorder.Input(input)
			b.Handle(input)
		}
		if step > 2 {
			send(bridge.Odom, &msgs.Odometry{Header: header("odom", s), Pose: msgs.Pose{Position: out.Position, Orientation: msgs.Yaw(out.Yaw)}})
		}
		switch {
		case step == 101 || step == 121:
			recorder.Enable(at(s), step == 121)
			b.Enable(step == 121)
		case step == 141:
			b.SetCommandType(msgs.TwistStampedType)
		case step == 151 && path == nil:
			send(bridge.Target, &msgs.PointStamped{Header: header("odom", s-0.05), Point: planar(s, math.Sin(s)).Position})
		case step == 161:
			recorder.Reset(at(s))
			b.Reset()
		case step == 241 || step == 261:
			frame := map[int]string{241: "cart"}[step]
			recorder.Retarget(at(s), frame)
			b.Retarget(frame)
		case step == 201:
			config.VMax = 0.7
			must(0, b.Reconfigure(config))
			recorder.Settings(at(s), config)
		case step%5 == 0 && path == nil:
			send(bridge.Target, &msgs.PoseStamped{Header: header("odom", s-0.05), Pose: planar(s, math.Sin(s))})
		}
		now, budget := at(s+0.001*float64(step%7)), timing.Counted(step%4)
		var published bridge.Encoded
		var ok bool
		if out, ok = b.Tick(now, &budget); ok {
			published = b.EncodeAs(encoding, out)
		}
		if b.Prepare(); tamper != nil {
			tamper(step, &published)
		}
		recorder.Tick(now, out.Steps, published)
	}
	must(0, recorder.Close())
	return name
}

func TestAFlightIsRepeatedBitForBit(t *testing.T) {
	for _, path := range [][]controller.PathPoint{nil, {{}, {Position: planar(1, 0.2).Position, Yaw: 0.7, HasYaw: true}}} {
		for _, encoding := range []msgs.Encoding{msgs.ROS1, msgs.CDR} {
			summary := must(Run(Job{Files: []string{flightOf(t, encoding, path, nil)}, Settings: set("drive=diff")}))
			if *summary.Flight != (Flight{Identical: true, Ticks: 397}) || summary.Overruns == 0 || summary.States["stopped"] < 20 || summary.TopSpeed < 0.1 {
				t.Errorf("%+v\n%v", *summary.Flight, summary)
			}
		}
	}
}

func TestEachNameInAFlightRecordHasOneType(t *testing.T) {
	for _, encoding := range []msgs.Encoding{msgs.ROS1, msgs.CDR} {
		record := must(recording.Open(flightOf(t, encoding, nil, nil)))
		defer record.Close()
		types := map[string]string{}
		for _, topic := range record.Topics() {
			types[topic.Name] += topic.Type
		}
		for name, want := range map[string]*msgs.Type{
			"/target": msgs.PoseStampedType, "/target/PointStamped": msgs.PointStampedType,
			"/cmd_vel": msgs.TwistType, "/cmd_vel/TwistStamped": msgs.TwistStampedType,
		} {
			if types[name] != want.Name {
				t.Errorf("%s has %q, want %s", name, types[name], want.Name)
			}
		}
	}
}

func TestOneBitOfAFlightIsNoticed(t *testing.T) {
	for name, tamper := range map[string]func(*bridge.Encoded){
		"a bit":       func(published *bridge.Encoded) { published.Command[0] ^= 1 },
		"no messages": func(published *bridge.Encoded) { *published = bridge.Encoded{} },
	} {
		flight := must(Run(Job{Files: []string{flightOf(t, msgs.ROS1, nil, func(step int, published *bridge.Encoded) {
			if step == 70 {
				tamper(published)
			}
		})}})).Flight
		if flight.Identical || flight.Differing != 1 || flight.First != "101.400000000" {
			t.Errorf("%s: %+v", name, *flight)
		}
	}
}

func TestSettingsOnTopOfAFlight(t *testing.T) {
	files := []string{flightOf(t, msgs.ROS1, nil, nil)}
	_, live := ticksOf(t, Job{Files: files})

	summary, slow := ticksOf(t, Job{Files: files, Settings: set("v_max=0.3")})
	wantWords(t, summary, "with these settings")
	if wantNear(t, "the top speed, also after the recorded change", summary.TopSpeed, 0.3, 1e-6); summary.Method != "agt" {
		t.Error("the other settings are not the recorded ones")
	}
	if len(slow) != len(live) || slow[200]["t"] != live[200]["t"] {
		t.Error("the ticks are not at the recorded times")
	}

	summary, fast := ticksOf(t, Job{Files: files, Settings: set("rate=200")})
	wantNear(t, "the number of ticks at 200 Hz", float64(len(fast)), 4*float64(len(live)), 20)
	wantWords(t, summary, "not compared with the live run")

	_, err := Run(Job{Files: files, Topics: Topics{Follow: "/waypoint"}})
	wantWords(t, err, "drop --topic")
}
