package node

import (
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/timing"
)

// A pace says when to wake the loop for ticks on the wall clock, and keeps account of how well.
type pace struct {
	// Both are on the monotonic clock, and zero when no tick is awaited.
	wake     time.Time
	deadline time.Time // as wake, if that was still to come when it was set
	period   time.Duration

	ticks, missed int
	lateness      timing.Latency
}

func (p *pace) setRate(rate float64) {
	p.period = 0
	if rate > 0 {
		p.period = timing.Seconds(min(1/rate, 1e6))
	}
}

func (p *pace) wakeAt(due timing.Time, scheduled bool) {
	if !scheduled {
		p.wake, p.deadline = time.Time{}, time.Time{}
		return
	}
	now := time.Now()
	if p.wake = now.Add(due.Sub(timing.Time(now.UnixNano()))); p.wake.After(now) {
		p.deadline = p.wake
	}
}

// ticked accounts for a tick. The ticks that there was no time for are only counted:
// the controller schedules the next one from this one.
func (p *pace) ticked(began time.Time) {
	p.ticks++
	if late := began.Sub(p.deadline); !p.deadline.IsZero() && late >= 0 {
		p.lateness.Add(late)
		if p.period > 0 {
			p.missed += int(late / p.period)
		}
	}
	p.deadline = time.Time{}
}

func (p *pace) summary() []zap.Field {
	fields := []zap.Field{zap.Int("ticks", p.ticks), zap.Int("missed", p.missed)}
	if p.lateness.Count() == 0 {
		return fields
	}
	return append(fields, zap.Duration("late_median", p.lateness.Quantile(0.5)), zap.Duration("late_p99", p.lateness.Quantile(0.99)))
}
