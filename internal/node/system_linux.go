package node

import (
	"context"
	"fmt"
	"os"
	"os/signal"

	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/wayahead-robotics/wayahead/controller"
)

// requestRealtime applies the realtime settings to the calling thread. What the system
// refuses costs a warning and no more.
func requestRealtime(config controller.RealtimeConfig, log *zap.Logger) {
	warn := func(err error, format string, args ...any) {
		if err != nil {
			log.Warn(fmt.Sprintf(format, args...), zap.Error(err))
		}
	}
	if config.Priority > 0 {
		policy := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(config.Priority), Flags: unix.SCHED_FLAG_RESET_ON_FORK}
		warn(unix.SchedSetAttr(0, &policy, 0),
			"going on without realtime.priority, which needs CAP_SYS_NICE or `ulimit -r %d`", config.Priority)
	}
	if config.CPU >= 0 {
		var cpus unix.CPUSet
		cpus.Set(config.CPU)
		warn(unix.SchedSetaffinity(0, &cpus), "going on without realtime.cpu, as CPU %d is not available", config.CPU)
	}
	if config.LockMemory {
		warn(lockMemory(), "going on without realtime.lock_memory, which needs CAP_IPC_LOCK or `ulimit -l unlimited`")
	}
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
