package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strconv"

	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/wayahead-robotics/wayahead/controller"
)

// requestRealtime applies the realtime settings for the calling goroutine. What the
// system refuses costs a warning and no more.
func requestRealtime(config controller.RealtimeConfig, log *zap.Logger) {
	warn := func(err error, format string, args ...any) {
		if err != nil {
			log.Warn(fmt.Sprintf(format, args...), zap.Error(err))
		}
	}
	if config.Priority > 0 {
		warn(prioritise(config.Priority),
			"going on without realtime.priority, which needs CAP_SYS_NICE or `ulimit -r %d`", config.Priority)
	}
	if config.CPU >= 0 {
		runtime.LockOSThread() // for good, so that no other goroutine inherits the CPU
		var cpus unix.CPUSet
		cpus.Set(config.CPU)
		warn(unix.SchedSetaffinity(0, &cpus), "going on without realtime.cpu, as CPU %d is not available", config.CPU)
	}
	if config.LockMemory {
		warn(lockMemory(), "going on without realtime.lock_memory, which needs CAP_IPC_LOCK or `ulimit -l unlimited`")
	}
}

// prioritise gives every thread the same priority. Go's threads wait for each other, at
// times by spinning, so one above the rest would be held up by whatever holds those up.
func prioritise(priority int) error {
	policy := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority)}
	done := map[int]bool{}
	// Later threads inherit it, but one may be born while the list is being worked through.
	for known := -1; known != len(done); {
		known = len(done)
		threads, err := os.ReadDir("/proc/self/task")
		if err != nil {
			return err
		}
		for _, thread := range threads {
			id, _ := strconv.Atoi(thread.Name())
			if err := unix.SchedSetAttr(id, &policy, 0); err != nil && !errors.Is(err, unix.ESRCH) {
				return err
			}
			done[id] = true
		}
	}
	return nil
}

// lockMemory locks pages as they are first used, since Go reserves far more than it needs.
// The reservation alone exceeds an ordinary limit, so under one this fails at once and not
// at some later allocation.
func lockMemory() error {
	return unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT)
}

// UntilSignalled returns a context that ends at any signal that would otherwise end or
// freeze the process with the robot still moving. That includes Ctrl-Z and the SIGABRT of
// systemd's watchdog.
func UntilSignalled(parent context.Context) (context.Context, context.CancelFunc) {
	signal.Ignore(unix.SIGPIPE, unix.SIGTTOU) // a console that is gone or taken costs only the log
	stops := []os.Signal{unix.SIGINT, unix.SIGTERM, unix.SIGQUIT, unix.SIGABRT, unix.SIGTSTP}
	if !signal.Ignored(unix.SIGHUP) { // as under nohup
		stops = append(stops, unix.SIGHUP)
	}
	return signal.NotifyContext(parent, stops...)
}
