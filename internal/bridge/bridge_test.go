package bridge

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func expectMessage[T any, P interface {
	*T
	msgs.Message
}](t *testing.T, data []byte, want P) {
	t.Helper()
	got := P(new(T))
	if err := msgs.Decode(got, data); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestEncode(t *testing.T) {
	output := controller.Output{
		Time: at(1), Position: r3.Vec{X: 1, Y: 2}, Yaw: 3, Velocity: r3.Vec{Y: 4}, YawRate: 5,
		Command: actuation.Command{Linear: r3.Vec{X: 6}, YawRate: 7},
	}
	command := msgs.Twist{Linear: r3.Vec{X: 6}, Angular: r3.Vec{Z: 7}}

	encoded := newRig(t, inFrame("map")).Encode(output)
	expectMessage(t, encoded.Waypoint, &msgs.PoseStamped{Header: header("map", 1), Pose: planar(1, 2, 3)})
	expectMessage(t, encoded.Velocity, &msgs.TwistStamped{
		Header: header("map", 1), Twist: msgs.Twist{Linear: r3.Vec{Y: 4}, Angular: r3.Vec{Z: 5}},
	})
	if encoded.Command != nil {
		t.Error("a command without a drive")
	}

	plain := newRig(t, withDrive)
	expectMessage(t, plain.Encode(output).Command, &command)
	expectMessage(t, StopCommand(plain.Config(), at(2)), &msgs.Twist{})

	stamped := newRig(t, func(c *controller.Config) { c.Drive, c.CmdVelStamped = "diff", true })
	stamped.send(0, Odom, odometry("odom", 0, planar(0, 0, 0)))
	expectMessage(t, stamped.Encode(output).Command, &msgs.TwistStamped{Header: header("base", 1), Twist: command})
	expectMessage(t, StopCommand(stamped.Config(), at(2)), &msgs.TwistStamped{Header: header("base_link", 2)})

	if CommandType(plain.Config()) != msgs.TwistType || CommandType(stamped.Config()) != msgs.TwistStampedType {
		t.Error("the wrong type for cmd_vel")
	}
}

func TestUndecodableMessagesAreCountedAndChangeNothing(t *testing.T) {
	r, roles := newRig(t, nil), []Role{Target, Odom, Path, TF, TFStatic}
	r.send(0, Target, pose("map", 0, 1, 2))
	for _, role := range roles {
		r.Handle(Input{Role: role, Type: role.Types()[0], Data: []byte{1, 2, 3}, Received: at(0)})
		r.expectWarnings("dropped a message on " + role.String())
		r.send(0, role, &msgs.Clock{})
		r.Handle(Input{Role: role, Received: at(0)})
	}
	r.send(0, TF, transform("map", "base", 0, msgs.Pose{}))
	r.expectWarnings(`dropped the transform of "base" in "map": its rotation is zero`)
	r.runUntil(0.1)
	r.expectTarget("map", 1, 2)
	r.expectRejected(controller.Malformed, 3)
	if stats := r.Stats(); stats.Undecodable != 3*len(roles) || stats.BadTransforms != 1 {
		t.Errorf("%d undecodable and %d bad transforms", stats.Undecodable, stats.BadTransforms)
	}
}

func TestWatchSeesWhatTheControllerDoes(t *testing.T) {
	r := newRig(t, inFrame("map"))
	var seen []string
	r.Watch(
		func(s controller.Sample, fate controller.Rejection) {
			seen = append(seen, fmt.Sprint(fate, s.Position))
		},
		func(o controller.Odometry) {
			seen = append(seen, fmt.Sprint("robot ", o.Position, o.Velocity, o.YawRate))
		},
	)
	r.send(0, Target, pose("odom", 0, 1, 0))
	r.send(0, Target, pose("elsewhere", 0, 1, 0))
	r.send(0, TFStatic, transform("map", "odom", 0, planar(10, 0, 0)))
	upsideDown := odometry("odom", 0, msgs.Pose{Orientation: quat.Number{Imag: 1}})
	upsideDown.Twist = msgs.Twist{Linear: r3.Vec{X: 1, Y: 2, Z: 3}, Angular: r3.Vec{Z: 4}}
	r.send(0, Odom, upsideDown)
	r.Observe(controller.Sample{Stamp: at(0), Received: at(0), Position: r3.Vec{X: 11}})
	r.ObserveOdometry(controller.Odometry{Received: at(0)})
	r.Flush()
	want := []string{
		"accepted {11 0 0}", "robot {10 0 0} {1 -2 -3} -4",
		"repeated {11 0 0}", "robot {0 0 0} {0 0 0} 0", "no transform {NaN NaN NaN}",
	}
	if diff := cmp.Diff(want, seen); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestReasonsFollowTheStates(t *testing.T) {
	r := newRig(t, withDrive)
	stand := func(s float64) { r.send(s, Odom, odometry("odom", s, planar(0, 0, 0))) }
	r.expectReason("no odometry")
	r.every(0.1, 0, 1, stand)
	r.expectReason("no target yet")
	r.send(1.01, Target, pose("odom", -10, 1, 0))
	r.expectReason("over 2 s old")
	r.send(1.02, Target, pose("odom", 60, 1, 0))
	r.expectReason("in the future")
	r.every(0.1, 1.1, 2, func(s float64) {
		stand(s)
		r.send(s, Target, pose("odom", s, 1, 0))
	})
	r.expectReason("")
	r.every(0.1, 2.1, 3, stand)
	r.expectReason("paused")
	r.every(0.1, 3.1, 5, stand)
	r.expectReason("lost")
	r.runUntil(6)
	r.expectReason("no odometry")
	r.Enable(false)
	r.expectReason("disabled")
}

func TestTheControllersTroublesAreWarnedOfOnce(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.Method, c.Gamma = "agt", 3 })
	for i := range 3 {
		r.every(0.1, float64(i), float64(i)+0.9, func(s float64) {
			r.send(s, Target, &msgs.PoseStamped{Pose: planar(s, 0, 0)})
		})
		if i == 0 {
			r.expectWarnings("stamps are zero", "gamma 3 is too large")
		}
		r.expectWarnings()
	}
	config := r.Config()
	config.Gamma = 4
	if err := r.Reconfigure(config); err != nil {
		t.Fatal(err)
	}
	r.every(0.1, 3, 4, func(s float64) { r.send(s, Target, &msgs.PoseStamped{Pose: planar(s, 0, 0)}) })
	r.expectWarnings("gamma 4 is too large")
}

func TestReconfigureKeepsTheOldSettingsIfItRefuses(t *testing.T) {
	r := newRig(t, nil)
	config := r.Config()
	for _, vMax := range []float64{1, -1} {
		config.VMax = vMax
		if err := r.Reconfigure(config); (err == nil) != (vMax > 0) || r.Config().VMax != 1 {
			t.Errorf("v_max %v: %v, and it is now %v", vMax, err, r.Config().VMax)
		}
	}
}

// newTicker returns a function that does all the work of one target: decode, tick, encode
// and prepare. With tf, the target is in a camera's frame and waits for its transform.
func newTicker(tb testing.TB, drive string, tf bool) func() {
	tb.Helper()
	config := controller.DefaultConfig()
	config.VMax, config.Drive, config.Frame = 2, drive, "odom"
	b, err := New(config)
	if err != nil {
		tb.Fatal(err)
	}
	var (
		codec  msgs.Codec
		data   []byte
		output controller.Output
		yaw    float64
		now    = at(0)
		target = pose("odom", 0, 0, 0)
		robot  = odometry("odom", 0, planar(0, 0, 0))
		camera = transform("odom", "camera", 0, planar(0, 0, 0))
	)
	if tf {
		target.Header.Frame = "camera"
	}
	send := func(role Role, m msgs.Message) {
		data = codec.Append(data[:0], m)
		b.Handle(Input{Role: role, Type: m.Type(), Data: data, Received: now})
	}
	return func() {
		const period = 20 * time.Millisecond
		now = now.Add(period)
		target.Header.Stamp, robot.Header.Stamp, camera.Transforms[0].Header.Stamp = now, now, now
		if b.drives() {
			yaw += period.Seconds() * output.Command.YawRate
			driven := r3.Rotate(r3.Scale(period.Seconds(), output.Command.Linear), yaw, r3.Vec{Z: 1})
			robot.Pose = msgs.Pose{Position: r3.Add(robot.Pose.Position, driven), Orientation: msgs.Yaw(yaw)}
			send(Odom, robot)
		}
		target.Pose.Position.X, target.Pose.Position.Y = math.Sincos(now.Sub(at(0)).Seconds())
		send(Target, target)
		if tf {
			send(TF, camera)
		}
		var ok bool
		output, ok = b.Tick(now, timing.Unlimited{})
		if !ok || output.State != controller.Tracking || len(b.Encode(output).Waypoint) == 0 {
			tb.Fatal(b.Reason())
		}
		b.Prepare()
	}
}

var tickCases = []struct {
	name, drive string
	tf          bool
}{{"default", "none", false}, {"drive", "diff", false}, {"drive+tf", "diff", true}}

func TestATickAllocatesNothing(t *testing.T) {
	for _, c := range tickCases {
		tick := newTicker(t, c.drive, c.tf)
		// The run that is not counted fills the buffers.
		allocations := testing.AllocsPerRun(1, func() {
			for range 1000 {
				tick()
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations in 1000 ticks", c.name, allocations)
		}
	}
}

// BenchmarkTick includes making the inputs, which live is the senders' work.
func BenchmarkTick(b *testing.B) {
	for _, c := range tickCases {
		b.Run(c.name, func(b *testing.B) {
			tick := newTicker(b, c.drive, c.tf)
			b.ReportAllocs()
			for b.Loop() {
				tick()
			}
		})
	}
}

// BenchmarkDriveAgainstNone takes the two in turn, so that a change in the machine's speed strikes both alike.
func BenchmarkDriveAgainstNone(b *testing.B) {
	const batch = 20 // ticks: enough to warm the caches, and too few to be often interrupted
	ticks, took := [2]func(){newTicker(b, "none", false), newTicker(b, "diff", false)}, [2][]float64{}
	for b.Loop() {
		for i, tick := range ticks {
			began := time.Now()
			for range batch {
				tick()
			}
			took[i] = append(took[i], float64(time.Since(began))/batch)
		}
	}
	b.ReportMetric(medianOf(took[0]), "none-ns")
	b.ReportMetric(medianOf(took[1]), "drive-ns")
}

// FuzzHandle puts one arbitrary message into a running bridge.
func FuzzHandle(f *testing.F) {
	for role, m := range map[Role]msgs.Message{
		Target: pose("camera", 0.3, 1, 2), Odom: odometry("map", 0.3, planar(1, 2, 3)), Path: line("map", 0.3, 2),
		TF: transform("odom", "camera", 0.3, planar(1, 2, 3)), TFStatic: transform("map", "odom", 0, planar(1, 2, 3)),
	} {
		f.Add(uint8(role), uint8(0), msgs.Encode(m))
	}
	f.Fuzz(func(t *testing.T, roleIndex, typeIndex uint8, data []byte) {
		r, role := newRig(t, withDrive), Roles[int(roleIndex)%len(Roles)]
		r.send(0, TFStatic, transform("map", "odom", 0, planar(1, 0, 0)))
		r.every(0.25, 0, 1, func(s float64) {
			r.send(s, Odom, odometry("odom", s, planar(0, 0, 0)))
			r.send(s, TF, transform("odom", "camera", s, planar(0, 0, s)))
			if s == 0.25 {
				r.Handle(Input{Role: role, Type: role.Types()[int(typeIndex)%len(role.Types())], Data: data, Received: at(s)})
			}
			r.send(s, Target, pose("camera", s, 1, 0))
		})
		for _, o := range r.outputs {
			limit := r.Config().VMax * (1 + 1e-9)
			if !(r3.Norm(o.Velocity) <= limit && r3.Norm(o.Command.Linear) <= limit && r3.Norm(o.Position)+math.Abs(o.Yaw) < math.MaxFloat64) {
				t.Fatalf("%+v", o)
			}
		}
	})
}
