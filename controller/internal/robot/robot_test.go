package robot

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/timing"
)

func mustKeep(t *rapid.T, l *Limits, last, next Command, dt float64) {
	const slop = 1e-6
	speed, turn := next.Twist.Speed(), math.Abs(next.Twist[Turn])
	if speed+turn*l.WheelTrack/2 > l.Speed+slop || turn > l.TurnRate+slop || next.Rate.Speed() > l.Acceleration+slop ||
		math.Abs(next.Rate[Turn]) > l.TurnAcceleration+slop || turn*l.Model.TurnRadius() > speed+slop || speed*turn > l.Acceleration ||
		!l.Model.Reverses() && next.Twist[Forward] < 0 {
		t.Fatalf("%+v after %+v", next, last)
	}
	// Jerk gives way to the limits that turning shares with it.
	if jerk := r3.Norm(r3.Sub(next.Rate.Linear(), last.Rate.Linear())) / dt; jerk > l.Jerk+slop && turn+math.Abs(last.Twist[Turn]) == 0 && !Slides(l.Model) {
		t.Fatalf("a jerk of %v to %+v after %+v", jerk, next, last)
	}
}

func TestWhateverIsWantedKeepsTheLimitsAndBrakingEnds(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		within := func(label string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, label) }
		l := Limits{
			Model: rapid.SampledFrom([]Model{Differential{}, Differential{true}, Car{Differential{true}, 0.7}, Holonomic{}, Holonomic{true}}).Draw(t, "model"),
			Speed: within("v", 0.2, 3), Acceleration: within("a", 0.3, 4), TurnRate: within("w", 0.3, 3), TurnAcceleration: within("alpha", 0.5, 6),
			Jerk: rapid.SampledFrom([]float64{Boundless, 2, 10}).Draw(t, "j"), WheelTrack: rapid.SampledFrom([]float64{0, 0.4}).Draw(t, "track"),
		}
		var last Command
		const dt = 0.02
		accept := func(next Command) {
			mustKeep(t, &l, last, next, dt)
			last = next
		}
		steers := rapid.Bool().Draw(t, "steers")
		for range 6 {
			var wanted Twist
			for axis := range l.Model.Axes() {
				if steers || axis != Turn {
					wanted[axis] = within("wanted", -4, 4)
				}
			}
			for range rapid.IntRange(1, 100).Draw(t, "ticks") {
				accept(l.Next(last, wanted, dt))
			}
		}
		for i := 0; last.Twist != (Twist{}); i++ {
			if accept(l.Brake(last, last.Twist.Curvature(), dt)); float64(i)*dt > 2*(l.Speed/l.Acceleration+l.TurnRate/l.TurnAcceleration)+4*l.Acceleration/l.Jerk+1 {
				t.Fatalf("still at %+v", last)
			}
		}
	})
}

// learn drives a base of that response to and fro, and returns the observer that watched.
func learn(truth Response, noise, odometryPeriod float64) (*Observer, geom.Pose) {
	const step = 0.002 // s
	o, random := NewObserver(), rand.New(rand.NewPCG(1, 2))
	var commands []float64
	var command, ramped, speed, x float64
	for i := range int(12 / step) {
		now := timing.Time(timing.Seconds(float64(i) * step))
		if i%10 == 0 {
			command += geom.Clamp([]float64{1, 0.2, 1.4, 0}[i/1000%4]-command, 2*10*step)
			o.Sent(now, Twist{Forward: command})
		}
		if i%int(odometryPeriod/step) == 0 {
			o.Observe(now, geom.Pose{Position: geom.Vec{X: x + noise*random.NormFloat64()}}, 0)
		}
		commands = append(commands, command)
		if then := i - int(truth.DeadTime/step); then >= 0 {
			ramped += geom.Clamp(commands[then]-ramped, truth.Ramp*step)
		}
		speed += (truth.Gain*ramped - speed) * step / (truth.Lag + step)
		x += speed * step
	}
	return o, geom.Pose{Position: geom.Vec{X: x}}
}

func TestTheResponseIsLearnt(t *testing.T) {
	for name, c := range map[string]struct {
		Response
		noise, period float64
	}{
		"quick":              {Response{0.01, 0.02, Boundless, 1}, 0, 0.02},
		"dead time":          {Response{0.25, 0.05, Boundless, 1}, 0, 0.02},
		"lag":                {Response{0.03, 0.35, Boundless, 1}, 0, 0.1},
		"a ramp is no lag":   {Response{0.05, 0.1, 0.9, 1}, 0, 0.02},
		"slipping and noisy": {Response{0.1, 0.2, Boundless, 0.7}, 0.001, 0.05},
	} {
		o, truth := learn(c.Response, c.noise, c.period)
		got := o.Responses().Linear
		if math.Abs(got.DeadTime-c.DeadTime) > 0.08 || math.Abs(got.DeadTime+got.Lag-c.DeadTime-c.Lag) > 0.04 ||
			math.Abs(got.Gain-c.Gain) > 0.02 || math.Abs(got.Ramp/c.Ramp-1) > 0.16 {
			t.Errorf("%s: learnt %+v, want %+v", name, got, c.Response)
		}
		if miss := o.Predict(timing.Time(timing.Seconds(12))).Position.Distance(truth.Position); miss > 0.005 {
			t.Errorf("%s: predicts %.3f m off", name, miss)
		}
	}
}

func TestABaseThatIsHeldTeachesNothing(t *testing.T) {
	o, _ := learn(Response{0, 0.1, Boundless, 0}, 0, 0.02)
	if _, held := o.Held(); !held || o.Responses().Linear != NewObserver().Responses().Linear || o.Slip()[Forward] > -0.05 {
		t.Errorf("held %v, with %+v and a slip of %v", held, o.Responses().Linear, o.Slip())
	}
}
