package controller

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// target is what the samples say of the thing being followed.
type target struct {
	stamps stampJudge
	period samplePeriod

	positions, yaws *tracking.Estimator
	// lastStamp is that of the last sample that the estimators saw, if they saw one.
	lastStamp timing.Time
	started   bool

	// The rest holds if known: the newest accepted sample, and what follows from it.
	known  bool
	newest Sample
	motion tracking.Motion
	noise  float64
	// yaw is the target's heading, unwrapped, and turning its motion in X, if turns is set.
	yaw     float64
	turning tracking.Motion
	turns   bool
	// height is the newest sample's z before it was flattened.
	height float64
}

func (t *target) configure(before, after *Config) {
	t.started = t.started && before.Stamps == after.Stamps
	if before.Derivative == after.Derivative {
		return
	}
	t.positions, t.yaws = tracking.NewEstimator(after.order()), tracking.NewEstimator(after.order())
	if t.started = t.started && t.known; t.started {
		// With this one to go on, the very next sample shows the velocity again.
		t.positions.Observe(t.newest.Stamp, t.newest.Position, 0)
	}
}

// forget drops the samples, but not what they showed of the stream's stamps and rate.
func (t *target) forget() { t.known, t.started, t.stamps.seen = false, false, false }

func (t *target) lostAt(config *Config) timing.Time {
	return t.motion.Stamp.Add(timing.Seconds(config.Timeout) + 1)
}

func (t *target) coastsAt() timing.Time {
	const shortestSilence = 500 * time.Millisecond
	return t.newest.Received.Add(max(3*t.period.usual, shortestSilence) + 1)
}

func (t *target) observe(sample Sample, config *Config) (reason Rejection, jumped bool) {
	height := sample.Position.Z
	if config.Dims == 2 {
		sample.Position.Z, sample.Velocity.Z = 0, 0
	}
	if !usable(sample.Position) || !usable(r3.Vec{Z: height}) {
		return NotFinite, false
	}
	sample.HasYaw = sample.HasYaw && usableAngle(sample.Yaw)
	sample.HasVelocity = sample.HasVelocity && usable(sample.Velocity)
	if config.needsVelocity() && !sample.HasVelocity {
		return NoVelocity, false
	}
	stamp, switched := t.stamps.judge(sample, config)
	sample.Stamp, t.started = stamp, t.started && !switched
	if reason := t.admit(sample, config); reason != Accepted {
		return reason, false
	}

	horizon := max(0, sample.Received.Sub(stamp)) + timing.Seconds(config.Lead)
	verdict := t.positions.Observe(stamp, sample.Position, horizon)
	if verdict == tracking.Outlier {
		return Outlier, false
	}
	t.known, t.newest, t.height = true, sample, height
	t.motion, t.noise = t.positions.Motion(), t.positions.Noise()
	t.observeYaw(horizon, config)
	return Accepted, verdict == tracking.Jumped
}

// admit checks a sample's time, and readies the estimators for it.
func (t *target) admit(sample Sample, config *Config) Rejection {
	timeout := timing.Seconds(config.Timeout)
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
	if t.started {
		t.period.add(min(gap, timeout))
	}
	if !t.started || gap > timeout {
		t.positions.Reset()
		t.turns = false
	}
	t.lastStamp, t.started = sample.Stamp, true
	return Accepted
}

// observeYaw follows the target's heading: its own if it has one, else its course.
func (t *target) observeYaw(horizon time.Duration, config *Config) {
	// A course is believed from this speed, plus what noise could make up in this time.
	const slowest, noiseTime = 0.1, 0.3
	if _, velocity, _ := t.motion.At(0); t.newest.HasYaw {
		t.yaw += wrap(t.newest.Yaw - t.yaw)
	} else if config.needsYaw() && math.Hypot(velocity.X, velocity.Y) > slowest+t.noise/noiseTime {
		t.yaw += wrap(math.Atan2(velocity.Y, velocity.X) - t.yaw)
	}
	if !t.turns && config.needsYaw() {
		t.yaws.Reset()
	}
	if t.turns = config.needsYaw(); t.turns {
		t.yaws.Observe(t.newest.Stamp, r3.Vec{X: t.yaw}, horizon)
		t.turning = t.yaws.Motion()
		// A wild yaw must not leave the next ones unwrapped a turn away.
		believed, _, _ := t.turning.At(0)
		t.yaw = believed.X + wrap(t.yaw-believed.X)
	}
}

// samplePeriod is the median of the latest gaps, which dropouts and bursts leave alone.
type samplePeriod struct {
	gaps  [9]time.Duration
	count int
	usual time.Duration
}

func (p *samplePeriod) add(gap time.Duration) {
	p.gaps[p.count%len(p.gaps)] = gap
	p.count++
	sorted := p.gaps
	n := min(p.count, len(sorted))
	slices.Sort(sorted[:n])
	p.usual = sorted[n/2]
}

// wrap brings an angle into [−π, π].
func wrap(angle float64) float64 { return angle - 2*math.Pi*math.Round(angle/(2*math.Pi)) }
