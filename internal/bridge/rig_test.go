package bridge

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func at(seconds float64) timing.Time { return timing.Time(1700000000e9).Add(timing.Seconds(seconds)) }

func header(frame string, seconds float64) msgs.Header {
	return msgs.Header{Stamp: at(seconds), Frame: frame}
}

func planar(x, y, yaw float64) msgs.Pose {
	return msgs.Pose{Position: r3.Vec{X: x, Y: y}, Orientation: msgs.Yaw(yaw)}
}

func pose(frame string, seconds, x, y float64) *msgs.PoseStamped {
	return &msgs.PoseStamped{Header: header(frame, seconds), Pose: planar(x, y, 0)}
}

func odometry(frame string, seconds float64, pose msgs.Pose) *msgs.Odometry {
	return &msgs.Odometry{Header: header(frame, seconds), Child: "base", Pose: pose}
}

func transform(parent, child string, seconds float64, pose msgs.Pose) *msgs.TFMessage {
	return &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header(parent, seconds), Child: child, Transform: pose}}}
}

// line is a path along the x axis.
func line(frame string, seconds, length float64) *msgs.Path {
	path := &msgs.Path{Header: header(frame, seconds)}
	for i := range 11 {
		path.Poses = append(path.Poses, msgs.PoseStamped{Pose: msgs.Pose{Position: r3.Vec{X: length * float64(i) / 10}}})
	}
	return path
}

// seenFrom returns a point on the ground as an observer with that pose sees it.
func seenFrom(x, y, yaw float64, point r3.Vec) r3.Vec {
	sin, cos := math.Sincos(yaw)
	dx, dy := point.X-x, point.Y-y
	return r3.Vec{X: cos*dx + sin*dy, Y: cos*dy - sin*dx}
}

// rig drives a bridge as the node does: it ticks whenever the bridge asks.
type rig struct {
	*Bridge
	t       *testing.T
	outputs []controller.Output
}

func newRig(t *testing.T, adjust func(*controller.Config)) *rig {
	t.Helper()
	config := controller.DefaultConfig()
	config.VMax = 5
	if adjust != nil {
		adjust(&config)
	}
	b, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	return &rig{Bridge: b, t: t}
}

func (r *rig) runUntil(seconds float64) {
	r.t.Helper()
	for range 100_000 {
		due, ok := r.NextTick()
		if !ok || due > at(seconds) {
			return
		}
		if output, ok := r.Tick(due, timing.Unlimited{}); ok {
			r.outputs = append(r.outputs, output)
			r.Prepare()
		}
	}
	r.t.Fatal("ticks are due without end")
}

func (r *rig) send(seconds float64, role Role, m msgs.Message) {
	r.t.Helper()
	r.runUntil(seconds - 1e-9)
	r.Handle(Input{Role: role, Type: m.Type(), Data: msgs.Encode(m), Received: at(seconds)})
}

// every calls do at each multiple of period from one time up to another, then runs the ticks.
func (r *rig) every(period, from, to float64, do func(seconds float64)) {
	r.t.Helper()
	for i := math.Round(from / period); i <= math.Round(to/period); i++ {
		do(i * period)
	}
	r.runUntil(to + 1e-6)
}

func (r *rig) last() controller.Output {
	r.t.Helper()
	if len(r.outputs) == 0 {
		r.t.Fatalf("no output: %s", r.Reason())
	}
	return r.outputs[len(r.outputs)-1]
}

func (r *rig) expectNear(what string, got, want r3.Vec, tolerance float64) {
	r.t.Helper()
	if !(r3.Norm(r3.Sub(got, want)) <= tolerance) {
		r.t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// expectTarget checks the newest sample that reached the controller.
func (r *rig) expectTarget(frame string, x, y float64) {
	r.t.Helper()
	if r.Frame() != frame || !r.last().HasTarget {
		r.t.Fatalf("the frame is %q, want %q; %s", r.Frame(), frame, r.Reason())
	}
	r.expectNear("the target", r.last().Newest, r3.Vec{X: x, Y: y}, 1e-9)
}

func (r *rig) expectReason(part string) {
	r.t.Helper()
	if reason := r.Reason(); !strings.Contains(reason, part) || (part == "") != (reason == "") {
		r.t.Errorf("the reason is %q, want %q in it", reason, part)
	}
}

// expectWarnings checks that there is exactly one new warning for each part.
func (r *rig) expectWarnings(parts ...string) {
	r.t.Helper()
	warnings := r.Warnings()
	if len(warnings) != len(parts) {
		r.t.Fatalf("the warnings are %q, want %q", warnings, parts)
	}
	for i, part := range parts {
		if !strings.Contains(warnings[i], part) {
			r.t.Errorf("the warning is %q, want %q in it", warnings[i], part)
		}
	}
}

func (r *rig) expectRejected(reason controller.Rejection, want int) {
	r.t.Helper()
	if got := r.Stats().Rejected(reason); got != want {
		r.t.Errorf("%d samples rejected as %v, want %d", got, reason, want)
	}
}

func inFrame(frame string) func(*controller.Config) {
	return func(c *controller.Config) { c.Frame = frame }
}

func withDrive(c *controller.Config) { c.Drive = "diff" }
