package controller

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

const epoch = timing.Time(1_700_000_000 * time.Second)

func at(seconds float64) timing.Time { return epoch.Add(timing.Seconds(seconds)) }
func since(t timing.Time) float64    { return t.Sub(epoch).Seconds() }
func apart(a, b r3.Vec) float64      { return r3.Norm(r3.Sub(a, b)) }

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// rig runs a controller as its owner should, and checks the limits of every output.
type rig struct {
	*Controller
	t       failer
	outputs []Output
	// mayJump excuses the waypoint from continuity, where odometry can put it back on the robot.
	mayJump bool
	// former holds the widest limits from before any change, which may hold for a while.
	former Config
}

func newRig(t failer, change func(*Config)) *rig {
	t.Helper()
	config := DefaultConfig()
	config.VMax = 3
	change(&config)
	c, err := New(config)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return &rig{Controller: c, t: t}
}

// change reconfigures the controller.
func (r *rig) change(change func(*Config)) {
	r.t.Helper()
	config, former := r.config, &r.former
	looser := func(a, b float64) float64 {
		if b == 0 {
			return math.Inf(1)
		}
		return max(a, b)
	}
	former.AMax, former.AlphaMax = looser(former.AMax, config.AMax), looser(former.AlphaMax, config.AlphaMax)
	change(&config)
	if err := r.Reconfigure(config); err != nil {
		r.t.Fatalf("%v", err)
	}
}

func defaults(*Config) {}

// runUntil runs the ticks that are due before that time.
func (r *rig) runUntil(end timing.Time) {
	for due, ok := r.NextTick(); ok && due < end; due, ok = r.NextTick() {
		if !r.tick(due) {
			return
		}
	}
}

func (r *rig) tick(now timing.Time) bool {
	out, ok := r.Tick(now, nil)
	if ok {
		r.check(out)
		r.outputs = append(r.outputs, out)
	}
	return ok
}

func (r *rig) feed(samples ...Sample) {
	for _, sample := range samples {
		r.runUntil(sample.Received)
		r.Observe(sample)
	}
	r.runUntil(r.clock.now + 1)
}

func (r *rig) last() Output { return r.outputs[len(r.outputs)-1] }

// worst returns the largest value over the outputs between two times.
func (r *rig) worst(from, to float64, value func(t float64, out Output) float64) float64 {
	r.t.Helper()
	worst := math.Inf(-1)
	for _, out := range r.outputs {
		if t := since(out.Time); t >= from && t <= to {
			worst = max(worst, value(t, out))
		}
	}
	if math.IsInf(worst, -1) {
		r.t.Fatalf("no output from %v s to %v s", from, to)
	}
	return worst
}

func (r *rig) expectNear(from, to float64, truth func(float64) r3.Vec, tolerance float64) {
	r.t.Helper()
	if worst := r.worst(from, to, func(t float64, out Output) float64 { return apart(out.Position, truth(t)) }); !(worst <= tolerance) {
		r.t.Fatalf("%g m off between %v s and %v s, want at most %g", worst, from, to, tolerance)
	}
}

func (r *rig) check(out Output) {
	sum := out.Yaw + out.YawRate + out.Command.YawRate
	for _, v := range []r3.Vec{out.Position, out.Velocity, out.Command.Linear, out.Predicted, out.Optimum, out.Newest} {
		sum += v.X + v.Y + v.Z
	}
	const slop = 1 + 1e-9
	config := &r.config
	var before Output
	if len(r.outputs) > 0 {
		before = r.last()
	}
	// Above a limit that was lowered, slowing down will do.
	over := func(now, before r3.Vec) bool { return r3.Norm(now) > max(config.VMax, r3.Norm(before))*slop }
	speed, turn := r3.Norm(out.Command.Linear), math.Abs(out.Command.YawRate)
	switch {
	case math.IsNaN(sum) || math.IsInf(sum, 0) || math.Abs(out.Yaw) > math.Pi*slop:
		r.t.Fatalf("not finite, or the yaw is not wrapped: %+v", out)
	case over(out.Velocity, before.Velocity) || over(out.Command.Linear, before.Command.Linear):
		r.t.Fatalf("over v_max: %+v", out)
	case max(math.Abs(out.YawRate), math.Abs(out.Command.YawRate)) > config.WMax*slop:
		r.t.Fatalf("over w_max: %+v", out)
	case config.Drive == driveCar && turn*config.TurnRadius > speed*slop:
		r.t.Fatalf("tighter than turn_radius: %+v", out)
	case (config.Drive == driveDiff || config.Drive == driveCar) && (out.Command.Linear.Y != 0 || out.Command.Linear.X < 0 && !config.Reverse):
		r.t.Fatalf("a move that the base may not make: %+v", out)
	case out.State == Stopped && (out.Command != Output{}.Command || out.Velocity != r3.Vec{}):
		r.t.Fatalf("moves while stopped: %+v", out)
	}
	if len(r.outputs) > 0 && out.State != Stopped && out.Time > r.last().Time {
		r.checkStep(r.last(), out)
	}
}

func (r *rig) checkStep(before, out Output) {
	const slop = 1 + 1e-9
	config, dt := &r.config, out.Time.Sub(before.Time).Seconds()
	most, rounding := max(config.AMax, r.former.AMax)*dt*slop+1e-12*config.VMax+1e-9, 1e-12+1e-15*r3.Norm(out.Position)
	if config.AMax > 0 && apart(out.Command.Linear, before.Command.Linear) > most {
		r.t.Fatalf("cmd_vel over a_max:\n%+v\n%+v", before, out)
	}
	turned := math.Abs(out.Command.YawRate - before.Command.YawRate)
	if config.AlphaMax > 0 && math.Abs(before.Command.YawRate) <= config.WMax && turned > max(config.AlphaMax, r.former.AlphaMax)*dt*slop+1e-9 {
		r.t.Fatalf("cmd_vel over alpha_max:\n%+v\n%+v", before, out)
	}
	switch {
	case r.mayJump:
	case apart(out.Position, before.Position) > max(config.VMax, r3.Norm(before.Velocity))*dt*slop+rounding:
		r.t.Fatalf("a step over v_max:\n%+v\n%+v", before, out)
	case math.Abs(geom.Wrap(out.Yaw-before.Yaw)) > config.WMax*dt*slop+1e-12:
		r.t.Fatalf("a turn over w_max:\n%+v\n%+v", before, out)
	case config.AMax == 0:
	case apart(out.Velocity, before.Velocity) > most:
		r.t.Fatalf("over a_max:\n%+v\n%+v", before, out)
	case apart(r3.Sub(out.Position, before.Position), r3.Scale(dt, before.Velocity)) > most*dt/2+rounding:
		r.t.Fatalf("a step that a_max does not explain:\n%+v\n%+v", before, out)
	}
}

// stream returns samples of a motion from one time up to another.
func stream(truth func(float64) r3.Vec, from, to, period, delay float64) (samples []Sample) {
	for i := 0.0; from+i*period < to-1e-9; i++ {
		t := from + i*period
		samples = append(samples, Sample{Stamp: at(t), Received: at(t + delay), Position: truth(t)})
	}
	return samples
}

func line(t float64) r3.Vec   { return r3.Vec{X: t} }
func circle(t float64) r3.Vec { return r3.Vec{X: 2 * math.Cos(t/2), Y: 2 * math.Sin(t/2)} }

func fixed(p r3.Vec) func(float64) r3.Vec { return func(float64) r3.Vec { return p } }

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (r *rig) zones() *actuation.Zones {
	parts, _ := r.config.parts()
	return &parts.waypoint.Zones
}

func length(points []r3.Vec) (sum float64) {
	for i, point := range points[1:] {
		sum += apart(point, points[i])
	}
	return sum
}
