package node

import (
	"errors"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/timing"
)

var errStopping = errors.New("the node is shutting down")

// onLoop has the control loop run f between two ticks, and waits for that. f must be
// brief and must not block. After an error, its results must not be read.
func (n *node) onLoop(f func()) error {
	ended, done := n.ros.Context().Done(), make(chan struct{})
	select {
	case n.loop.calls <- func() { f(); close(done) }:
	case <-ended:
		return errStopping
	}
	n.ros.Wake()
	select {
	case <-done:
		return nil
	case <-ended:
		return errStopping
	}
}

// A snapshot is a copy of the control loop's state.
type snapshot struct {
	Now    timing.Time
	Config controller.Config
	Frame  string
	Stats  bridge.Stats
	// Output is that of the last tick, and zero before the first.
	Output controller.Output
	// Compute is the time that the last tick took, and Allowance what it might have.
	Compute, Allowance time.Duration
	// Missed counts the ticks that were skipped, and Lateness is the median of the timer's.
	Missed   int
	Lateness time.Duration
	HasGoal  bool
	// Reason says why nothing moves, and is empty if something does.
	Reason string
	// Mismatch says why a subscriber cannot hear cmd_vel, if there is such a one.
	Mismatch string
	// Findings are the bridge's warnings since the start, oldest first.
	Findings        []string
	BaseClockOffset time.Duration
}

func (n *node) snapshot() (snapshot, error) {
	var s snapshot
	l := n.loop
	err := n.onLoop(func() {
		l.findings = append(l.findings, l.bridge.Warnings()...)
		s = snapshot{
			Now: l.clock.now(), Config: l.bridge.Config(), Frame: l.bridge.Frame(), Stats: l.bridge.Stats(),
			Output: l.output, Compute: l.compute, Allowance: l.bridge.Allowance(),
			Missed: l.pace.missed, Lateness: l.pace.lateness.Quantile(0.5), Reason: l.bridge.Reason(),
			HasGoal: l.goals.Withholds(bridge.Target), Findings: l.findings, BaseClockOffset: l.bridge.BaseClockOffset(),
		}
	})
	if err != nil {
		return snapshot{}, err
	}
	s.Reason, s.Mismatch = n.explain(s), l.outputs.mismatch()
	return s, nil
}

// every calls f with a fresh snapshot once a period of wall time, until the node ends.
func (n *node) every(period time.Duration, f func(snapshot)) {
	n.everyIf(period, func() bool { return true }, f)
}

// everyIf spares the control loop the snapshots that are not wanted.
func (n *node) everyIf(period time.Duration, wanted func() bool, f func(snapshot)) {
	n.ros.Go(func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			if wanted() {
				s, err := n.snapshot()
				if err != nil {
					return
				}
				f(s)
			}
			select {
			case <-ticker.C:
			case <-n.ros.Context().Done():
				return
			}
		}
	})
}

// reconfigure changes the settings between two ticks.
func (n *node) reconfigure(config controller.Config) error {
	var refusal error
	if err := n.onLoop(func() { refusal = n.loop.reconfigure(config) }); err != nil {
		return err
	}
	return refusal
}
