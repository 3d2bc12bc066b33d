package node

import (
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/timing"
)

// A pace wakes the loop for ticks on the wall clock, and keeps account of how well.
type pace struct {
	alarm    *timing.Alarm
	deadline time.Time // of the alarm, on the monotonic clock; zero when no tick is awaited
	period   time.Duration

	ticks, missed int
	lateness      timing.Latency
}

func newPace(rate float64) (*pace, error) {
	alarm, err := timing.NewAlarm()
	if err != nil {
		return nil, err
	}
	p := &pace{alarm: alarm}
	p.setRate(rate)
	return p, nil
}

func (p *pace) close() { _ = p.alarm.Close() }

func (p *pace) setRate(rate float64) {
	p.period = 0
	if rate > 0 {
		p.period = timing.Seconds(min(1/rate, 1e6))
	}
}

func (p *pace) wakeAt(due timing.Time, scheduled bool) error {
	now := time.Now()
	if !scheduled {
		p.deadline = time.Time{}
		return p.alarm.Set(now.Add(time.Hour))
	}
	deadline := now.Add(due.Sub(timing.Time(now.UnixNano())))
	if deadline.After(now) {
		p.deadline = deadline
	}
	return p.alarm.Set(deadline)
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
