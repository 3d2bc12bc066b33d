package bridge

import (
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// staticPeriod is how often a target frame that never moves is sampled.
const staticPeriod = 100 * time.Millisecond

// AMCL stamps its transform ahead by transform_tolerance, to say how long it holds. A lead
// between these is taken for that. A smaller one does no harm.
const leastPostDating, mostPostDating = 200 * time.Millisecond, 5 * time.Second

// watchedFrame is the state of following a tf frame.
type watchedFrame struct {
	stamp timing.Time // of the last sample
	// static says that no message will ever renew the target, so ticks do.
	static bool
	// postDated says that the stamps are not when the frame was there.
	postDated bool
}

// sampleWatchedFrame takes a sample of target_frame if its chain has reached a new stamp.
func (b *Bridge) sampleWatchedFrame() {
	frame := tf.Name(b.followedFrame)
	if frame == "" {
		return
	}
	if root := b.tf.Root(frame); root != frame {
		b.proposeFrame(root)
	}
	chain, miss := b.tf.Newest(frame, b.fixed.name, math.MinInt64)
	b.watched.static = chain.Static
	stamp := chain.Stamp
	switch {
	case miss.Cause != tf.Found:
	case chain.Static && (b.watched.stamp == 0 || b.now.Sub(b.watched.stamp).Abs() >= staticPeriod):
		stamp = b.now
	case chain.Static || stamp == b.watched.stamp:
		return
	default:
		chain, miss = b.tf.At(frame, b.fixed.name, stamp)
	}
	if b.faults.target = miss; miss.Cause == tf.Found {
		b.watched.stamp = stamp
		lead := stamp.Sub(b.now)
		if b.watched.postDated = b.watched.postDated || lead > leastPostDating && lead <= mostPostDating; b.watched.postDated {
			stamp = b.now
		}
		b.faults.lastPlaced = b.now
		b.handSample(controller.Sample{Stamp: stamp, Received: b.now, Position: chain.Translation, Yaw: chain.Yaw(), HasYaw: true})
	}
}
