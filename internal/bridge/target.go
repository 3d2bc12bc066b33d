package bridge

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// holdTime is how long a target or a path waits for its transform.
	holdTime = time.Second
	maxHeld  = 64
	// otherClock is how far apart two stamps must be to come from different clocks.
	otherClock = time.Hour
)

// targets is the state of the target topic.
type targets struct {
	// held wait for their transform, in order of arrival. Those beyond its length keep their
	// lists' memory for the next.
	held   []sighting
	choice choice
	twist  twistJudge
	repeat repeat
	depth  depthGate
	// noDepth says that the newest target was dropped for having none.
	noDepth bool
}

func (t *targets) forget() {
	t.held, t.twist, t.repeat = t.held[:0], twistJudge{}, repeat{items: t.repeat.items[:0]}
	t.depth, t.noDepth = depthGate{}, false
	t.choice.release()
}

func (b *Bridge) forgetTarget() {
	b.controller.DropTarget()
	b.targets.forget()
	b.watched, b.faults.target, b.faults.lastRejection = watchedFrame{}, tf.Miss{}, controller.Accepted
}

// sighting is what one message on the target topic shows, in the message's frame.
type sighting struct {
	kind  *msgs.Type
	frame string
	stamp timing.Time
	// items has one entry, unless the message is a list.
	items []msgs.Detection
	twist msgs.Twist

	arrived timing.Time
	miss    tf.Miss // while it is held
}

func (s *sighting) deadline() timing.Time { return s.arrived.Add(holdTime) }

func (s *sighting) isList() bool { return slices.Contains(msgs.ListTypes, s.kind) }

func (b *Bridge) handleTarget(in Input) error {
	if b.followedFrame != "" {
		return nil
	}
	m := &b.in.detections
	if err := b.codec.DecodeDetections(m, in.Type, in.Encoding, in.Data); err != nil {
		return err
	}
	s := sighting{kind: in.Type, items: m.Items, twist: m.Twist, arrived: b.now}
	if s.isList() {
		if s.items = b.shortlist(&s); len(s.items) == 0 {
			return nil
		}
	} else if q := s.items[0].Pose.Orientation; quat.IsNaN(q) || quat.IsInf(q) {
		b.reject(controller.NotFinite)
		return nil
	} else if b.targets.noDepth = b.lacksDepth(&s.items[0]); b.targets.noDepth {
		b.reject(controller.Malformed)
		return nil
	}
	s.frame, s.stamp = tf.Name(s.items[0].Header.Frame), s.items[0].Header.Stamp
	b.proposeFrame(s.frame)
	chain, miss, byStamp := b.locate(s.frame, s.stamp)
	switch {
	case miss.Cause == tf.Found && byStamp:
		b.observeByStamp(&s, chain)
	case miss.Cause == tf.Found:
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

// locate looks a frame up at a stamp or, where the stamp does not say when something was
// seen, takes the newest transform.
func (b *Bridge) locate(frame string, stamp timing.Time) (chain tf.Chain, miss tf.Miss, byStamp bool) {
	if b.inFixedFrame(frame) || stamp != 0 && b.trustsStamps() {
		chain, miss = b.lookupAt(frame, stamp)
		if miss.Cause == tf.Found || b.config.Stamps == "header" {
			return chain, miss, true
		}
		newest, newestMiss := b.tf.Newest(frame, b.fixed.name, math.MinInt64)
		if newestMiss.Cause != tf.Found || newest.Stamp.Sub(stamp).Abs() <= otherClock {
			return chain, miss, true
		}
	}
	chain, miss = b.lookupNewest(frame, holdTime)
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
func (b *Bridge) observeByStamp(s *sighting, chain tf.Chain) {
	if !chain.Static && b.isOnOtherClock(s) {
		s.stamp, b.faults.stampProblem = s.arrived, "on another clock"
	}
	b.observe(s, chain)
}

func (b *Bridge) isOnOtherClock(s *sighting) bool {
	return s.arrived.Sub(s.stamp).Abs() > otherClock && b.config.Stamps == "auto"
}

// observe hands the controller the target of a sighting whose frame has the pose that chain gives.
func (b *Bridge) observe(s *sighting, chain tf.Chain) {
	b.faults.target, b.faults.lastPlaced = tf.Miss{}, b.now
	last := &b.targets.repeat
	repeats := last.note(s)
	if s.isList() {
		b.observeList(s, chain, repeats)
		return
	}
	item := &s.items[0]
	rotation, oriented := tf.Unit(item.Pose.Orientation)
	own := tf.Transform{Translation: item.Pose.Position, Rotation: rotation}
	pose := chain.Compose(own)
	// The controller knows a fix that is sent again by its very position. Through a newer
	// transform of a camera's frame, it would seem to have moved with the robot.
	if repeats && last.changes && !isWorldFrame(s.frame) {
		pose.Translation = last.position
	}
	last.position, last.found = pose.Translation, true
	sample := controller.Sample{Stamp: s.stamp, Received: b.now, Position: pose.Translation, Noise: b.noise(item, chain)}
	if b.isBackground(s, sample.Position, chain.Translation, repeats) {
		b.controller.Reject(controller.Outlier)
		b.report(sample, controller.Outlier)
		return
	}
	if oriented {
		sample.Yaw, sample.HasYaw = pose.Yaw(), true
	}
	// A twist is relative to the header's frame, so it is the target's velocity only
	// while that frame stands still.
	if s.kind == msgs.OdometryType && oriented && !chain.Moving {
		twist := b.targets.twist.read(cmp.Or(s.stamp, s.arrived), own, s.twist)
		sample.Velocity, sample.HasVelocity = chain.Rotate(twist.Linear), true
		b.warnTwist(Target, b.targets.twist.reading)
	}
	b.handSample(sample)
}

// noise is the standard deviation that a detection states, on the axes that are followed.
func (b *Bridge) noise(item *msgs.Detection, chain tf.Chain) float64 {
	v := item.Variance
	if !(v.X >= 0 && v.Y >= 0 && v.Z >= 0) || v == (r3.Vec{}) {
		return 0 // −1 says that it is unknown.
	}
	variance := (v.X + v.Y + v.Z) / 3
	if b.config.Dims == 2 {
		// The upright axis is left out whole: senders give one that they do not measure a huge variance.
		x, y, z := math.Abs(chain.Rotate(r3.Vec{X: 1}).Z), math.Abs(chain.Rotate(r3.Vec{Y: 1}).Z), math.Abs(chain.Rotate(r3.Vec{Z: 1}).Z)
		switch max(x, y, z) {
		case z:
			variance = (v.X + v.Y) / 2
		case y:
			variance = (v.X + v.Z) / 2
		default:
			variance = (v.Y + v.Z) / 2
		}
	}
	if math.IsInf(variance, 1) {
		return 0
	}
	return math.Sqrt(variance)
}

// hold queues a sighting. In a flood it replaces the last one, since the first ones
// are about to get their transforms.
func (b *Bridge) hold(s sighting) {
	held := b.targets.held
	if len(held) == maxHeld {
		b.reject(controller.NoTransform)
	} else {
		held = slices.Grow(held, 1)[:len(held)+1]
	}
	last := &held[len(held)-1]
	s.items = append(last.items[:0], s.items...)
	*last, b.targets.held = s, held
}

func (b *Bridge) releaseTargets() {
	count := len(b.targets.held)
	b.targets.held = keep(b.targets.held, func(i int, s *sighting) bool {
		var chain tf.Chain
		switch chain, s.miss = b.lookupAt(s.frame, s.stamp); {
		case s.miss.Cause != tf.Found:
			return true
		case chain.Static && b.isOnOtherClock(s) && i < count-1:
			// The controller will date these by their release, which suits only the newest.
			b.reject(controller.NoTransform)
		default:
			b.observeByStamp(s, chain)
		}
		return false
	})
}

func (b *Bridge) expireTargets(now timing.Time) {
	b.targets.held = keep(b.targets.held, func(_ int, s *sighting) bool {
		if s.deadline() > now {
			return true
		}
		b.reject(controller.NoTransform)
		// The first targets often predate tf. That is no fault if later ones got through.
		if b.faults.lastPlaced < s.arrived {
			b.missTarget(s.miss)
		}
		return false
	})
}

// keep filters a queue in order. What it drops stays beyond the end, so that its memory is used again.
func keep[T any](queue []T, stays func(int, *T) bool) []T {
	kept := 0
	for i := range queue {
		if !stays(i, &queue[i]) {
			continue
		}
		if i != kept {
			queue[kept], queue[i] = queue[i], queue[kept]
		}
		kept++
	}
	return queue[:kept]
}

func (b *Bridge) missTarget(miss tf.Miss) {
	if b.fixed.candidate == "" && miss != b.faults.target {
		b.faults.target = miss
		b.warnMiss(miss)
	}
}
