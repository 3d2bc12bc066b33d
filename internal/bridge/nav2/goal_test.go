package nav2

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

const step = 20 * time.Millisecond

// A world is an ideal two-wheeled robot under a supervisor, in simulated time.
type world struct {
	*Supervisor
	t      *testing.T
	bridge *bridge.Bridge
	time   timing.Time

	position      r3.Vec
	yaw           float64
	command       msgs.Twist
	stuck, silent bool   // the wheels, and the odometry
	each          func() // runs in each step
}

func newWorld(t *testing.T, set ...string) *world {
	t.Helper()
	config, err := settings.Sources{Set: append([]string{"drive=diff", "standoff=1"}, set...)}.Load()
	if err != nil {
		t.Fatal(err)
	}
	w := &world{t: t, time: 1000e9, each: func() {}}
	if w.bridge, err = bridge.New(config); err != nil {
		t.Fatal(err)
	}
	w.Supervisor = NewSupervisor(w.bridge, msgs.CDR)
	w.bridge.Watch(nil, w.ObserveOdometry)
	w.run(100 * time.Millisecond)
	return w
}

func (w *world) input(role bridge.Role, m msgs.Message) bridge.Input {
	return bridge.Input{Role: role, Type: m.Type(), Encoding: msgs.CDR, Data: msgs.CDR.Encode(m), Received: w.time}
}

func (w *world) header(frame string) msgs.Header { return msgs.Header{Stamp: w.time, Frame: frame} }

func at(x float64) msgs.Pose {
	return msgs.Pose{Position: r3.Vec{X: x}, Orientation: msgs.Yaw(0)}
}

func (w *world) run(duration time.Duration) {
	for range duration / step {
		w.time = w.time.Add(step)
		if w.stuck {
			w.command = msgs.Twist{}
		}
		w.yaw += w.command.Angular.Z * step.Seconds()
		w.position = r3.Add(w.position, r3.Scale(w.command.Linear.X*step.Seconds(), r3.Vec{X: math.Cos(w.yaw), Y: math.Sin(w.yaw)}))
		if pose := (msgs.Pose{Position: w.position, Orientation: msgs.Yaw(w.yaw)}); !w.silent {
			w.bridge.Handle(w.input(bridge.Odom, &msgs.Odometry{Header: w.header("odom"), Child: "base_link", Pose: pose, Twist: w.command}))
		}
		w.each()
		budget := timing.Counted(20)
		if output, ok := w.bridge.Tick(w.time, &budget); ok {
			w.bridge.Encode(output)
			w.command = w.bridge.Progress().Command
		}
		w.bridge.Prepare()
		w.Check(w.time)
	}
}

// expect runs until the goal ends, which must be between the two times, and then until the robot stands.
func (w *world) expect(g *Goal, state State, code uint16, words string, from, until float64) {
	w.t.Helper()
	began := w.time
	for g.State == Running && w.time.Sub(began).Seconds() <= until {
		w.run(step)
	}
	if took := w.time.Sub(began).Seconds(); g.State != state || g.Code != code || !strings.Contains(g.Message, words) || took < from {
		w.t.Fatalf("%+v after %.2f s; want state %d, code %d and %q after %v to %v s", g.Outcome, took, state, code, words, from, until)
	}
	w.stuck = false
	if w.run(2 * time.Second); w.command != (msgs.Twist{}) || w.Withholds(bridge.Target) {
		w.t.Fatalf("after the goal the command is %v, and topics are withheld: %v", w.command, w.Withholds(bridge.Target))
	}
}

func (w *world) follow(frame string, from, to float64) *Goal {
	path := msgs.Path{Header: w.header(frame)}
	for i := range 41 {
		// Stamps like these would make a schedule that is over at once.
		stamp := msgs.Header{Stamp: w.time + timing.Time(i)*1000}
		path.Poses = append(path.Poses, msgs.PoseStamped{Header: stamp, Pose: at(from + (to-from)*float64(i)/40)})
	}
	return w.FollowPath(ReadPath(msgs.CDR, msgs.CDR.Encode(&path)), w.time)
}

func (w *world) show(topic, frame string, x float64) {
	w.each = func() {
		w.Sight(topic, w.input(bridge.Target, &msgs.PoseStamped{Header: w.header(frame), Pose: at(x)}))
	}
}

func (w *world) requireAt(x float64) {
	w.t.Helper()
	if off := flatDistance(w.position, r3.Vec{X: x}); off > 0.1 {
		w.t.Fatalf("the robot is at %.2f, not at %v", w.position, x)
	}
}

func TestAPathSucceedsAtItsEndAndMayBeDrivenAgain(t *testing.T) {
	w := newWorld(t)
	for range 2 {
		w.position = r3.Vec{Y: 0.1}
		w.run(time.Second)
		g := w.follow("odom", 0, 2)
		if w.run(2 * step); math.Abs(g.Path.Left-2) > 0.05 || math.Abs(g.Path.Offset-0.1) > 0.01 || !w.Withholds(bridge.Path) {
			t.Fatalf("at the start: %+v", g.Status)
		}
		w.expect(g, Succeeded, 0, "", 4, 8)
		if w.requireAt(2); g.Path.Left > 0.1 || g.Path.ToGoal > 0.1 || g.Path.Index < 38 {
			t.Errorf("at the end: %+v", g.Path)
		}
	}
}

func TestANewPlanTakesOverAtFullSpeed(t *testing.T) {
	w := newWorld(t)
	g := w.follow("odom", 0, 9)
	w.run(3 * time.Second)
	w.each = func() {
		if w.command.Linear.X < 0.48 {
			t.Fatalf("the speed dips to %v", w.command.Linear.X)
		}
	}
	for range 5 {
		before := g
		g = w.follow("odom", w.position.X, 9)
		if w.run(time.Second); before.State != Aborted || g.State != Running {
			t.Fatalf("%+v, then %+v", before.Outcome, g.Outcome)
		}
	}
	w.each = func() {}
	w.Cancel(g, w.time)
	w.expect(g, Canceled, 0, "", 0, 0)
}

func TestNewPlansAreNoProgress(t *testing.T) {
	w := newWorld(t)
	w.stuck = true
	var g *Goal
	for i := range 8 {
		g = w.follow("odom", 0, 5+float64(i))
		w.run(time.Second)
	}
	w.expect(g, Aborted, 105, "no progress", 1.9, 2.1)
}

func TestASlowRobotMakesProgress(t *testing.T) {
	w := newWorld(t, "v_max=0.03")
	w.expect(w.follow("odom", 0, 0.5), Succeeded, 0, "", 12, 25)
}

func TestWhyAPathIsAborted(t *testing.T) {
	for name, c := range map[string]struct {
		start       func(w *world) *Goal
		code        uint16
		words       string
		from, until float64
	}{
		"empty":      {func(w *world) *Goal { return w.FollowPath(ReadPath(msgs.CDR, msgs.CDR.Encode(&msgs.Path{})), w.time) }, 103, "no poses", 0, 0},
		"truncated":  {func(w *world) *Goal { return w.FollowPath(ReadPath(msgs.CDR, []byte{0, 1, 0, 0, 7}), w.time) }, 103, "ends before", 0, 0},
		"not finite": {func(w *world) *Goal { return w.follow("odom", 0, math.Inf(1)) }, 103, "finite", 0, 0},
		"elsewhere":  {func(w *world) *Goal { return w.follow("map", 0, 9) }, 102, `"map"`, 0.9, 1.1},
		"disabled":   {func(w *world) *Goal { w.bridge.Enable(false); return w.follow("odom", 0, 9) }, 100, "disabled", 0, 0},
		"blind":      {func(w *world) *Goal { w.silent = true; return w.follow("odom", 0, 9) }, 100, "odometry", 2.4, 2.6},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.follow("odom", 0, 9)
			w.run(time.Second)
			g := c.start(w)
			w.each = func() {
				if g.State != Running {
					w.silent = false
					w.bridge.Enable(true)
				}
			}
			w.expect(g, Aborted, c.code, c.words, c.from, c.until)
		})
	}
}

func TestAnObjectIsFollowedForItsDuration(t *testing.T) {
	w := newWorld(t)
	g, states := w.FollowObject(Object{Topic: "/person", Duration: 12 * time.Second}, w.time), []ObjectState{}
	for _, topic := range []string{"/other", "/person"} {
		w.show(topic, "odom", 2)
		w.run(time.Second)
		states = append(states, g.Object)
	}
	w.run(8 * time.Second)
	if states = append(states, g.Object); states[0] != Looking || states[1] != Following || states[2] != Standing {
		t.Errorf("the states are %v", states)
	}
	w.expect(g, Succeeded, 0, "", 1.9, 2.1)
	w.requireAt(1)
}

func TestASearchIsReportedAsLooking(t *testing.T) {
	w := newWorld(t, "search=5")
	g := w.FollowObject(Object{Topic: "/person"}, w.time)
	w.show("/person", "odom", 30)
	w.run(time.Second)
	w.each = func() {}
	if w.run(4 * time.Second); g.State != Running || g.Object != Looking {
		t.Fatalf("%+v", g.Status)
	}
	w.expect(g, Aborted, 902, "/person is lost", 2.9, 3.1)
}

func TestTheSameObjectAgainCostsNoSpeed(t *testing.T) {
	w := newWorld(t)
	w.FollowObject(Object{Topic: "/person"}, w.time)
	w.show("/person", "odom", 30)
	w.run(3 * time.Second)
	g := w.FollowObject(Object{Topic: "/person"}, w.time)
	if g.Object != Following {
		t.Errorf("it is in state %d", g.Object)
	}
	w.each = func() {}
	w.expect(g, Aborted, 902, "/person is lost", 1.9, 2.1)
}

func TestAnObjectIsNotLostBeforeItsFirstTickNorByAReset(t *testing.T) {
	w := newWorld(t)
	g := w.FollowObject(Object{Topic: "/person"}, w.time)
	for range 2 {
		w.each = func() {}
		w.run(time.Second)
		w.show("/person", "odom", 30)
		w.each()
		w.Check(w.time)
		if w.run(time.Second); g.State != Running || g.Object != Following {
			t.Fatalf("%+v", g.Status)
		}
		w.bridge.Reset()
	}
}

func TestAFrameIsFollowedAndTheSettingsOwnComesBack(t *testing.T) {
	w := newWorld(t, "target_frame=home")
	w.bridge.Handle(w.input(bridge.TFStatic, &msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: w.header("odom"), Child: "home", Transform: at(5)}, {Header: w.header("odom"), Child: "cart", Transform: at(2)},
	}}))
	g := w.FollowObject(Object{Frame: "cart", Topic: "/ignored"}, w.time)
	w.run(8 * time.Second)
	w.requireAt(1)
	w.Cancel(g, w.time)
	w.run(12 * time.Second)
	w.requireAt(4)
}

func TestWhyAnObjectIsAborted(t *testing.T) {
	for name, c := range map[string]struct {
		object Object
		frame  string // of the poses, if there are any
		code   uint16
		words  string
		after  float64
	}{
		"nothing named":    {Object{}, "", 999, "neither", 0},
		"a time gone by":   {Object{Topic: "/person", Duration: -time.Second}, "", 999, "max_duration", 0},
		"never seen":       {Object{Topic: "/person"}, "", 902, "/person", 10},
		"an unknown frame": {Object{Frame: "cart"}, "", 901, `"cart"`, 10},
		"a loose camera":   {Object{Topic: "/person"}, "camera", 901, `"camera"`, 10},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			if c.frame != "" {
				w.show("/person", c.frame, 5)
			}
			w.expect(w.FollowObject(c.object, w.time), Aborted, c.code, c.words, c.after, c.after+0.1)
		})
	}
	w := newWorld(t)
	w.show("/person", "odom", 5)
	w.silent = true
	w.expect(w.FollowObject(Object{Topic: "/person"}, w.time), Aborted, 903, "odometry", 2.4, 2.6)
}

func TestAClockThatJumpsBackKeepsWhatHasElapsed(t *testing.T) {
	w := newWorld(t)
	g := w.FollowObject(Object{Topic: "/person", Duration: 3 * time.Second}, w.time)
	w.run(2 * time.Second)
	w.time = w.time.Add(-time.Minute)
	w.expect(g, Succeeded, 0, "", 0.9, 1.1)
}

func TestSpeedLimits(t *testing.T) {
	config := controller.DefaultConfig()
	for sent, want := range map[msgs.SpeedLimit]float64{
		{}: 0.5, {Percentage: true}: 0.5, {Limit: 0.2}: 0.2, {Limit: 9}: 0.5, {Limit: 1e-300}: 1e-6, {Limit: math.Inf(1)}: 0.5,
		{Limit: 50, Percentage: true}: 0.25, {Limit: 300, Percentage: true}: 0.5, {Limit: -1}: 0, {Limit: math.NaN()}: 0,
	} {
		limit, err := ReadSpeedLimit(msgs.CDR, msgs.CDR.Encode(&sent))
		if got := limit.Apply(config); (err != nil) != (want == 0) || err == nil && (got.VMax != want || got.Validate() != nil) {
			t.Errorf("%+v gives %v, %v", sent, got.VMax, err)
		}
	}
}
