package node

import (
	"cmp"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	watchPeriod = 250 * time.Millisecond
	// settling is how long a state of affairs must last to be logged. That keeps the log
	// quiet while connections are being made, and to a line a second at worst.
	settling = time.Second
)

// explain adds what the connections say to the bridge's reason why nothing moves.
func (n *node) explain(s snapshot) string {
	var awaited bridge.Role
	switch state := s.Stats.State; {
	case s.Now == 0:
		return noClock
	case s.Stats.Disabled:
		return s.Reason
	case s.Stats.OdometryStale:
		awaited = bridge.Odom
	case s.Stats.ScanStale && bridge.UsesScans(&s.Config):
		awaited = bridge.Scan
	case s.Reason == "":
		return n.loop.outputs.unheard()
	case state != controller.Waiting && state != controller.Lost || s.Config.Path.File != "" || s.HasGoal || !bridge.UsesTargets(&s.Config):
		return s.Reason
	case s.Config.TargetFrame != "":
		awaited = bridge.TF
	case n.subscriptions[bridge.Path].Trouble() == nil:
		return s.Reason
	default:
		awaited = bridge.Target
	}
	if trouble := n.subscriptions[awaited].Trouble(); trouble != nil {
		return s.Reason + " (" + trouble.Error() + ")"
	}
	return s.Reason
}

// A watcher tells the log and systemd how the control loop is doing.
type watcher struct {
	node *node

	clock           timing.Time
	current, logged string
	since           time.Time
	recordingFailed bool
	findings        int // how many have been logged
}

// look runs only after the control loop has answered, so a loop that hangs starves the watchdog.
func (w *watcher) look(s snapshot) {
	n := w.node
	for _, warning := range s.Findings[w.findings:] {
		n.log.Warn(warning)
		if warning == s.Reason {
			w.logged = warning
		}
	}
	w.findings = len(s.Findings)

	if err := n.loop.bridge.recorder.Err(); err != nil && !w.recordingFailed {
		w.recordingFailed = true
		n.log.Error(err.Error())
	}

	reason := s.Reason
	if s.Now != 0 && s.Now == w.clock {
		reason = "/clock stands still"
	}
	w.clock = s.Now
	status := cmp.Or(reason, s.Stats.State.String())
	notifyAlive(status)

	if status != w.current {
		w.current, w.since = status, time.Now()
	}
	if status == w.logged || time.Since(w.since) < settling {
		return
	}
	w.logged = status
	switch {
	case reason == "" || s.Stats.State == controller.Arrived:
		n.log.Info(status)
	case s.Stats.State == controller.Searching:
		n.log.Warn(reason)
	default:
		n.log.Warn("not moving: " + reason)
	}
}
