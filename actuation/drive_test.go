package actuation

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func TestALimitOnTurningSlowsTheBaseAndKeepsTheCurve(t *testing.T) {
	const curvature = 4
	for _, limits := range []Limits{{1, 2.5, 2}, {1, 0.5, 10}, {0.2, 2.5, 2}, {1, 0, 2}} {
		var command Command
		for range 200 {
			command = limits.differential(command, Command{r3.Vec{X: 1}, curvature * command.Linear.X}, 0.02)
		}
		want := min(limits.Speed, limits.TurnRate/curvature)
		if limits.Acceleration > 0 {
			want = min(want, math.Sqrt(corneringShare*limits.Acceleration/curvature))
		}
		if speed := command.Linear.X; math.Abs(speed/want-1) > 0.02 || math.Abs(command.YawRate/speed/curvature-1) > 0.02 {
			t.Errorf("%+v: commands %+v, want %.3f m/s at a curvature of %v", limits, command, want, curvature)
		}
	}
}

func TestBrakingKeepsTheCurve(t *testing.T) {
	drive := Drive{Limits: Limits{2, 2, 2}, Differential: true, last: Command{r3.Vec{X: 1}, 0.5}}
	for i := 0; drive.last != (Command{}); i++ {
		command := drive.Brake(Pose{}, 0.02)
		if math.Abs(command.YawRate-command.Linear.X/2) > 1e-3 || i > 30 {
			t.Fatalf("tick %d commands %+v, want a curvature of 0.5 and a stop within 0.6 s", i, command)
		}
	}
}

func TestLagIsLearned(t *testing.T) {
	const dt = 0.02
	for _, base := range []struct{ delay, lag, gain, want float64 }{
		{0, 0.02, 1, 0.02}, {0, 0.3, 1, 0.3}, {0.2, 0.01, 1, 0.21}, {0.1, 0.1, 0.8, 0.2}, {0, 0.3, 0, usualLag},
	} {
		command := func(t float64) r3.Vec { return r3.Vec{X: 0.6*(1-math.Cos(0.7*max(t, 0))) + 0.1*math.Sin(4*max(t, 0))} }
		var learner lag
		var velocity r3.Vec
		for i := range 2700 {
			t := float64(i) * dt
			velocity = blend(velocity, r3.Scale(base.gain, command(t-base.delay)), dt, base.lag)
			learner.observe(command(t), velocity, dt)
		}
		if got := learner.seconds(); math.Abs(got-base.want) > 0.015+0.15*base.want {
			t.Errorf("%+v: learned %.3f s", base, got)
		}
	}
}
