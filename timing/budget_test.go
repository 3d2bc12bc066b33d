package timing

import (
	"testing"
	"time"
)

func spend(budget Budget, step Step, each func()) (steps int) {
	for ; steps < 1000 && budget.Allow(step); steps++ {
		each()
	}
	return steps
}

func TestModelledLosesNoStepToRounding(t *testing.T) {
	for n := 1; n <= 60; n++ {
		budget := Modelled{Left: float64(n) / 12 / 10, Gradient: 1.0 / 120}
		if got := spend(&budget, GradientStep, func() {}); got != n {
			t.Errorf("a budget of %d steps allowed %d", n, got)
		}
	}
}

func TestCountedAllowsItsCount(t *testing.T) {
	budget := Counted(3)
	if got := spend(&budget, NewtonStep, func() {}); got != 3 {
		t.Errorf("allowed %d steps, want 3", got)
	}
}

func TestMeteredStopsBeforeTheStepThatWouldOverrun(t *testing.T) {
	var now time.Duration
	budget := Metered{Clock: func() time.Duration { return now }}
	budget.Start(100)
	if got := spend(&budget, NewtonStep, func() { now += 30 }); got != 3 || now > 100 {
		t.Errorf("took %d steps until %d, want 3 within 100", got, now)
	}
}

func TestMeteredRecoversFromAPreemptedStep(t *testing.T) {
	var now time.Duration
	budget := Metered{Clock: func() time.Duration { return now }}
	budget.Start(2 * time.Millisecond)
	spend(&budget, NewtonStep, func() { now += time.Second })
	budget.Start(2 * time.Millisecond)
	if got := spend(&budget, NewtonStep, func() { now += 100 * time.Microsecond }); got < 10 {
		t.Errorf("the tick after a pause took %d steps, want at least 10 of the 20 that fit", got)
	}
}

func TestMeteredRefusesAStepThatNeverFits(t *testing.T) {
	var now time.Duration
	budget := Metered{Clock: func() time.Duration { return now }}
	overrun := 0
	for range 100 {
		budget.Start(100)
		overrun += spend(&budget, NewtonStep, func() { now += 1000 })
	}
	if overrun > 10 {
		t.Errorf("%d ticks in 100 overran, want only a few, to see whether steps have become cheaper", overrun)
	}
}
