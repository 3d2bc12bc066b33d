package controller

import (
	"iter"
	"time"

	"github.com/wayahead-robotics/wayahead/timing"
)

// Stats is a snapshot of the controller's counters and health.
type Stats struct {
	State State
	// Ticks counts outputs. Overruns, SpeedLimited and Failures count those whose
	// correction ran out of budget, that v_max held back, and whose optimum was
	// not finite, so that the waypoint braked instead.
	Ticks, Overruns, SpeedLimited, Failures int
	// Accepted counts the samples that were used; see Rejected for the others.
	Accepted int
	// Jumps counts the times the target was believed to be somewhere else, and
	// ClockJumps the times the clock went back.
	Jumps, ClockJumps int
	// Paths counts the paths that were followed.
	Paths int
	// BadOdometry counts odometry that was dropped: not finite, stale or out of order.
	BadOdometry int

	// SamplePeriod is the usual time between samples. SampleAge is the age of the
	// newest one at the last tick. Both are zero until known.
	SamplePeriod, SampleAge time.Duration
	// SampleStamp is when the newest accepted sample is taken to be from.
	SampleStamp timing.Time
	// Noise is the samples' estimated standard deviation, in metres.
	Noise float64

	// StampProblem says why `stamps: auto` last fell back on receive times: "zero",
	// "too coarse" or "on another clock". It is empty if it never did.
	StampProblem string
	// UnstableGamma says that gamma has been too large for the cost.
	UnstableGamma bool
	// Disabled and OdometryStale are two causes of Stopped. Odometry that a
	// drive has never had is stale too.
	Disabled, OdometryStale bool
	// ScanStale is the third: scans are heeded, and none is within scan.timeout.
	ScanStale bool
	// Emergency is the fourth: the guard has halted the base, which may still be rolling.
	Emergency bool
	// Guarded counts the ticks in which the guard braked, and Emergencies the times that it halted the base.
	Guarded, Emergencies int
	// LastVerdict is that of the last such tick, at GuardedAt.
	LastVerdict Verdict
	GuardedAt   timing.Time
	// LeastStandoff is the distance, in metres, at which the robot's nose would touch the target.
	LeastStandoff float64
	// Scans counts the scans that were used, and BadScans those that were stale or had
	// no usable beam.
	Scans, BadScans int
	// Identity is for a target that is chosen among several.
	Identity Identity
	// Crowded says that there are more people than can be tracked, so the furthest are not.
	Crowded bool
	// Blockage says what bars the way while the state is Blocked.
	Blockage string
	// PathLeft is how far the robot still has to go along its path, in metres.
	PathLeft float64

	rejected [len(rejectionNames)]int
}

// Rejected returns how many samples were rejected for that reason.
func (s Stats) Rejected(reason Rejection) int {
	if int(reason) >= len(s.rejected) {
		return 0
	}
	return s.rejected[reason]
}

// Rejections yields each reason that has occurred, with its count.
func (s Stats) Rejections() iter.Seq2[Rejection, int] {
	return func(yield func(Rejection, int) bool) {
		for reason, count := range s.rejected {
			if count > 0 && !yield(Rejection(reason), count) {
				return
			}
		}
	}
}
