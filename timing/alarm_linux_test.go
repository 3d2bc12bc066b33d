package timing_test

import (
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wayahead-robotics/wayahead/timing"
)

func newAlarm(t *testing.T) (alarm *timing.Alarm, check func(error)) {
	t.Helper()
	check = func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	alarm, err := timing.NewAlarm()
	check(err)
	t.Cleanup(func() { check(alarm.Close()) })
	return alarm, check
}

func TestAlarmIsNeverEarly(t *testing.T) {
	alarm, check := newAlarm(t)
	for _, wait := range []time.Duration{-time.Hour, 0, 1, 300 * time.Microsecond, 20 * time.Millisecond} {
		began := time.Now()
		check(alarm.Set(began.Add(wait)))
		check(alarm.Wait())
		if took := time.Since(began); took < wait {
			t.Errorf("set for %v, it fired after %v", wait, took)
		}
	}
}

func TestSettingAnAlarmForgetsItsFiring(t *testing.T) {
	alarm, check := newAlarm(t)
	fired := func() bool {
		ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(alarm.Descriptor()), Events: unix.POLLIN}}, 0)
		return ready == 1
	}
	check(alarm.Set(time.Time{}))
	for !fired() {
		time.Sleep(time.Millisecond)
	}
	check(alarm.Set(time.Now().Add(time.Hour)))
	if fired() {
		t.Error("it is still readable")
	}
}
