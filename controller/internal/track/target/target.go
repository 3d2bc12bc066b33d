// Package target turns samples into a moving target: it judges their stamps, estimates
// motion and heading, and keeps the trail.
package target

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// Settings are those of the controller that concern a target.
type Settings struct {
	// Flat drops heights.
	Flat bool
	// Stamps is auto, header or receive.
	Stamps  string
	Timeout time.Duration
	Lead    float64
	// Order is that of [tracking.NewEstimator].
	Order int

	Predicts, UsesVelocity, NeedsVelocity, NeedsYaw bool

	Offset      r3.Vec
	OffsetTurns bool
}

// Sample is the controller's.
type Sample struct {
	Stamp, Received     timing.Time
	Position            r3.Vec
	Yaw                 float64
	Velocity            r3.Vec
	HasYaw, HasVelocity bool
	Noise               float64
}

// Verdict is what became of a sample.
type Verdict uint8

// The verdicts. All after Jumped are the controller's reasons for a rejection.
const (
	Accepted Verdict = iota
	Jumped
	NotFinite
	Repeated
	Reordered
	Stale
	Future
	Outlier
	NoVelocity
)

// Target is what the samples say of the thing being followed.
type Target struct {
	settings Settings
	stamps   stampJudge
	resends  resendJudge
	period   median
	stated   statedNoise

	positions *tracking.Estimator
	// lastStamp is that of the last sample that the estimator saw, if it saw one.
	lastStamp timing.Time
	started   bool

	// The rest holds if known: the newest accepted sample, and what follows from it.
	known      bool
	newest     Sample
	motion     tracking.Motion
	noise      float64
	heading    heading
	speedModel speedModel
	rest       restDetector
	// heardAt is the newest stamp that vouches for it, which may be that of a resend.
	heardAt timing.Time
	// height is the newest sample's z before it was flattened.
	height float64
}

// Configure changes the settings, and keeps what it can of the samples so far.
func (t *Target) Configure(settings Settings) {
	before := t.settings
	t.settings, t.started = settings, t.started && before.Stamps == settings.Stamps
	if t.positions != nil && before.Order == settings.Order {
		return
	}
	t.positions, t.heading.yaws = tracking.NewEstimator(settings.Order), tracking.NewEstimator(settings.Order)
	if t.started = t.started && t.known; t.started {
		// With this one to go on, the very next sample shows the velocity again.
		t.positions.Observe(t.newest.Stamp, t.newest.Position, 0)
	}
}

// Forget drops the samples, but not what they showed of the stream's stamps and rate.
func (t *Target) Forget() { t.known, t.started, t.stamps.seen = false, false, false }

// Suspend makes the target unknown until the next sample, which goes on from the ones before.
func (t *Target) Suspend() { t.known = false }

// Known reports whether there is a sample to follow.
func (t *Target) Known() bool { return t.known }

// Newest is the position of the last accepted sample.
func (t *Target) Newest() r3.Vec { return t.newest.Position }

// Stamp is when that sample is taken to be from.
func (t *Target) Stamp() timing.Time { return t.motion.Stamp }

// Height is that sample's z, even where heights are dropped.
func (t *Target) Height() float64 { return t.height }

// Yaw is the target's heading at that sample.
func (t *Target) Yaw() float64 { return t.heading.yaw }

// Noise is the samples' standard deviation, in metres.
func (t *Target) Noise() float64 { return t.noise }

// Period is the usual time between samples, or 0.
func (t *Target) Period() time.Duration { return t.period.usual }

// StampProblem says why receive times last stood in for the stamps, if they ever did.
func (t *Target) StampProblem() string { return t.stamps.lastProblem }

// StampsTooCoarse reports whether that was because they repeat.
func (t *Target) StampsTooCoarse() bool { return t.stamps.lastProblem == stampsCoarse }

// LostAt is when the target times out, unless a sample comes.
func (t *Target) LostAt() timing.Time { return t.heardAt.Add(t.settings.Timeout + 1) }

// CoastsAt is when samples count as having paused.
func (t *Target) CoastsAt() timing.Time {
	const shortestSilence = 500 * time.Millisecond
	return t.newest.Received.Add(max(3*t.period.usual, shortestSilence) + 1)
}

// Observe takes a sample.
func (t *Target) Observe(sample Sample) Verdict {
	height := sample.Position.Z
	if t.settings.Flat {
		sample.Position.Z, sample.Velocity.Z = 0, 0
	}
	if !geom.Usable(sample.Position) || !geom.UsableNumber(height) {
		return NotFinite
	}
	sample.HasYaw = sample.HasYaw && geom.UsableNumber(sample.Yaw)
	sample.HasVelocity = sample.HasVelocity && geom.Usable(sample.Velocity)
	if t.settings.NeedsVelocity && !sample.HasVelocity {
		return NoVelocity
	}
	stamp, switched := t.stamps.judge(sample, &t.settings)
	sample.Stamp, t.started = stamp, t.started && !switched
	if verdict := t.admit(sample); verdict != Accepted {
		return verdict
	}

	horizon := max(0, sample.Received.Sub(stamp)) + timing.Seconds(t.settings.Lead)
	position := sample.Position
	if trust := t.stated.trust(sample.Noise); trust < 1 && t.speedModel.samples > 0 && t.settings.Order == 0 {
		expected, _, _ := t.motion.At(stamp.Sub(t.motion.Stamp).Seconds())
		position = geom.Between(expected, position, trust)
	}
	verdict := t.positions.Observe(stamp, position, horizon)
	if verdict == tracking.Outlier {
		return Outlier
	}
	t.known, t.newest, t.height, t.heardAt = true, sample, height, stamp
	t.motion, t.noise = t.positions.Motion(), t.positions.Noise()
	t.speedModel.observe(t, position, verdict == tracking.Jumped)
	t.rest.observe(&t.speedModel)
	t.heading.observe(t, horizon, verdict == tracking.Jumped)
	if verdict == tracking.Jumped {
		return Jumped
	}
	return Accepted
}

// admit checks a sample's time, and readies the estimator for it.
func (t *Target) admit(sample Sample) Verdict {
	timeout := t.settings.Timeout
	gap := sample.Stamp.Sub(t.lastStamp)
	switch age := sample.Received.Sub(sample.Stamp); {
	case age > timeout:
		return Stale
	case age < -skew:
		return Future
	case t.started && gap == 0:
		return Repeated
	case t.started && gap < 0:
		return Reordered
	}
	switch resent, changed := t.resends.judge(sample, t.started && t.known); {
	case resent:
		t.heardAt, t.newest.Received = max(t.heardAt, sample.Stamp), sample.Received
		return Repeated
	case changed:
		// The samples so far were misread, so begin again from the last fix.
		t.restart()
		t.positions.Observe(t.resends.previous.Stamp, t.resends.previous.Position, 0)
		t.period, gap = median{}, sample.Stamp.Sub(t.resends.previous.Stamp)
	}
	if t.started {
		t.period.add(min(gap, timeout))
	}
	if !t.started || sample.Stamp.Sub(max(t.lastStamp, t.heardAt)) > timeout {
		t.restart()
	}
	t.lastStamp, t.started = sample.Stamp, true
	return Accepted
}

func (t *Target) restart() {
	t.positions.Reset()
	t.heading.turns, t.speedModel.samples = false, 0
}

// median is that of the latest durations, which dropouts and bursts leave alone.
type median struct {
	latest [9]time.Duration
	count  int
	usual  time.Duration
}

func (m *median) add(duration time.Duration) {
	m.latest[m.count%len(m.latest)] = duration
	m.count++
	sorted := m.latest
	n := min(m.count, len(sorted))
	slices.Sort(sorted[:n])
	m.usual = sorted[n/2]
}
