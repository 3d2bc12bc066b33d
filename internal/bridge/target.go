package bridge

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// holdTime is how long a target or a path waits for its transform.
	holdTime = time.Second
	maxHeld  = 64
	// otherClock is how far apart two stamps must be to come from different clocks.
	otherClock = time.Hour
)

// sighting is a target as its message gives it, in the message's frame.
type sighting struct {
	frame    string
	stamp    timing.Time
	pose     msgs.Pose
	velocity r3.Vec // in the target's own frame
	hasTwist bool

	arrived timing.Time
	miss    frames.Miss // while it is held
}

func (s *sighting) deadline() timing.Time { return s.arrived.Add(holdTime) }

func (b *Bridge) handleTarget(in Input) error {
	if b.config.TargetFrame != "" {
		return nil
	}
	s, err := b.decodeTarget(in)
	if err != nil {
		return err
	}
	if q := s.pose.Orientation; quat.IsNaN(q) || quat.IsInf(q) {
		b.reject(controller.NotFinite)
		return nil
	}
	b.proposeFrame(s.frame)
	chain, miss, byStamp := b.locateTarget(&s)
	switch {
	case miss.Cause == frames.Found && byStamp:
		b.observeByStamp(&s, chain)
	case miss.Cause == frames.Found:
		b.observe(&s, chain)
	case byStamp:
		s.miss = miss
		b.hold(s)
	default:
		// Only its arrival dates it, so it would be wrong if it were used later.
		b.reject(controller.NoTransform)
		b.missTarget(miss)
	}
	return nil
}

func (b *Bridge) decodeTarget(in Input) (s sighting, err error) {
	var header *msgs.Header
	switch m := &b.in; in.Type {
	case msgs.PointStampedType:
		err = b.decode(&m.point, in)
		header, s.pose.Position = &m.point.Header, m.point.Point
	case msgs.PoseStampedType:
		err = b.decode(&m.pose, in)
		header, s.pose = &m.pose.Header, m.pose.Pose
	case msgs.PoseWithCovarianceStampedType:
		err = b.decode(&m.covariance, in)
		header, s.pose = &m.covariance.Header, m.covariance.Pose
	case msgs.TransformStampedType:
		err = b.decode(&m.transform, in)
		header, s.pose = &m.transform.Header, m.transform.Transform
	default:
		err = b.decode(&m.odometry, in)
		header, s.pose = &m.odometry.Header, m.odometry.Pose
		s.velocity, s.hasTwist = m.odometry.Twist.Linear, true
	}
	s.frame, s.stamp, s.arrived = frames.Name(header.Frame), header.Stamp, b.now
	return s, err
}

// locateTarget looks the target's frame up at its stamp or, where the stamp does not
// say when it was seen, takes the newest transform.
func (b *Bridge) locateTarget(s *sighting) (chain frames.Chain, miss frames.Miss, byStamp bool) {
	if b.inFixedFrame(s.frame) || s.stamp != 0 && b.trustsStamps() {
		chain, miss = b.lookupAt(s.frame, s.stamp)
		if miss.Cause == frames.Found || b.config.Stamps == "header" {
			return chain, miss, true
		}
		newest, newestMiss := b.tf.Newest(s.frame, b.fixed.name, math.MinInt64)
		if newestMiss.Cause != frames.Found || newest.Stamp.Sub(s.stamp).Abs() <= otherClock {
			return chain, miss, true
		}
	}
	chain, miss = b.lookupNewest(s.frame, holdTime)
	return chain, miss, false
}

func (b *Bridge) trustsStamps() bool {
	if b.config.Stamps == "auto" {
		return b.controller.Stats().StampProblem != "too coarse"
	}
	return b.config.Stamps == "header"
}

// observeByStamp is observe for a target that may have had to wait. If it and tf share
// another clock than ours, the controller would date it by the end of the wait.
func (b *Bridge) observeByStamp(s *sighting, chain frames.Chain) {
	if !chain.Static && b.isOnOtherClock(s) {
		s.stamp, b.faults.stampProblem = s.arrived, "on another clock"
	}
	b.observe(s, chain)
}

func (b *Bridge) isOnOtherClock(s *sighting) bool {
	return s.arrived.Sub(s.stamp).Abs() > otherClock && b.config.Stamps == "auto"
}

// observe hands the controller a sighting whose frame has the pose that chain gives.
func (b *Bridge) observe(s *sighting, chain frames.Chain) {
	rotation, oriented := frames.Unit(s.pose.Orientation)
	pose := chain.Compose(frames.Transform{Translation: s.pose.Position, Rotation: rotation})
	sample := controller.Sample{Stamp: s.stamp, Received: b.now, Position: pose.Translation}
	if oriented {
		sample.Yaw, sample.HasYaw = pose.Yaw(), true
	}
	// A twist is relative to the header's frame, so it is the target's velocity only
	// while that frame stands still.
	if s.hasTwist && oriented && !chain.Moving {
		sample.Velocity, sample.HasVelocity = pose.Rotate(s.velocity), true
	}
	b.faults.target, b.faults.lastPlaced = frames.Miss{}, b.now
	b.handSample(sample)
}

// hold queues a sighting. In a flood it replaces the last one, since the first ones
// are about to get their transforms.
func (b *Bridge) hold(s sighting) {
	if len(b.held) == maxHeld {
		b.held = b.held[:maxHeld-1]
		b.reject(controller.NoTransform)
	}
	b.held = append(b.held, s)
}

func (b *Bridge) releaseTargets() {
	waiting := b.held[:0]
	for i := range b.held {
		s := &b.held[i]
		var chain frames.Chain
		switch chain, s.miss = b.lookupAt(s.frame, s.stamp); {
		case s.miss.Cause != frames.Found:
			waiting = append(waiting, *s)
		case chain.Static && b.isOnOtherClock(s) && i < len(b.held)-1:
			// The controller will date these by their release, which suits only the newest.
			b.reject(controller.NoTransform)
		default:
			b.observeByStamp(s, chain)
		}
	}
	b.held = waiting
}

func (b *Bridge) expireTargets(now timing.Time) {
	expired := 0
	for ; expired < len(b.held) && b.held[expired].deadline() <= now; expired++ {
		b.reject(controller.NoTransform)
		// The first targets often predate tf. That is no fault if later ones got through.
		if s := &b.held[expired]; b.faults.lastPlaced < s.arrived {
			b.missTarget(s.miss)
		}
	}
	if expired > 0 {
		b.held = slices.Delete(b.held, 0, expired)
	}
}

func (b *Bridge) missTarget(miss frames.Miss) {
	if b.fixed.candidate == "" && miss != b.faults.target {
		b.faults.target = miss
		b.warnMiss(miss)
	}
}
