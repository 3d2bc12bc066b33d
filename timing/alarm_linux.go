package timing

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// An Alarm wakes a control loop for its next tick. It is a kernel timer with no slack,
// whereas Go's own timers are served by a poller that sleeps in whole milliseconds.
// It fires once for each Set, so a loop that falls behind finds no burst of old ticks.
//
// It needs Linux, and is used by one goroutine at a time.
type Alarm struct {
	fd int
	// epoch is when the kernel's monotonic clock read zero.
	epoch time.Time
}

// NewAlarm returns an alarm that is not set. It must be closed.
func NewAlarm() (*Alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("timerfd_create", err)
	}
	return &Alarm{fd, monotonicEpoch()}, nil
}

// monotonicEpoch errs on the side that makes alarms late, and by the least of a few tries.
func monotonicEpoch() (epoch time.Time) {
	for range 8 {
		var reading unix.Timespec
		now := time.Now()
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &reading) // every Linux has this clock
		if estimate := now.Add(-time.Duration(reading.Nano())); estimate.After(epoch) {
			epoch = estimate
		}
	}
	return epoch
}

// Set makes the alarm fire at the deadline, or at once if that has passed, and forgets any
// earlier setting or firing. A deadline derived from [time.Now] holds even if the system's
// time is set meanwhile.
func (a *Alarm) Set(deadline time.Time) error {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(max(deadline.Sub(a.epoch).Nanoseconds(), 1))} // zero would disarm it
	return os.NewSyscallError("timerfd_settime", unix.TimerfdSettime(a.fd, unix.TFD_TIMER_ABSTIME, &spec, nil))
}

// Wait blocks until the alarm fires.
func (a *Alarm) Wait() error {
	var firings [8]byte
	for {
		if _, err := unix.Read(a.fd, firings[:]); !errors.Is(err, unix.EINTR) {
			return os.NewSyscallError("read", err)
		}
	}
}

// Descriptor returns a file descriptor that is readable from the firing until the next
// Set or Wait, for a loop that polls its sockets as well.
func (a *Alarm) Descriptor() int { return a.fd }

// Close releases the timer.
func (a *Alarm) Close() error { return os.NewSyscallError("close", unix.Close(a.fd)) }
