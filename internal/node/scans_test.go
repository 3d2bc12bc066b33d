package node

import (
	"testing"
	"time"
)

func TestACloudWaitsOnlyForATickThatItWouldDelay(t *testing.T) {
	const ms, period = time.Millisecond, 20 * time.Millisecond
	var g cloudGate
	expect := func(when string, near time.Duration, want bool) {
		t.Helper()
		if got := g.holds(near, period); got != want {
			t.Errorf("%s, with a tick in %v: held is %v", when, near, got)
		}
	}
	expect("at first", ms, false)
	g.note(3 * ms)
	expect("after a cloud of 3 ms", 2*ms, true)
	expect("after a cloud of 3 ms", 4*ms, false)
	expect("after a cloud of 3 ms", -ms, false)
	g.note(time.Second)
	expect("after a stall", 6*ms, false)
	for range 300 {
		g.note(ms)
	}
	expect("long after it", 2*ms, false)
}
