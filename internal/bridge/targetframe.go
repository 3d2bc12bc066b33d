package bridge

import (
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// staticPeriod is how often a target frame that never moves is sampled.
const staticPeriod = 100 * time.Millisecond

// watchedFrame is the state of following a tf frame.
type watchedFrame struct {
	stamp timing.Time // of the last sample
	// static says that no message will ever renew the target, so ticks do.
	static bool
}

// sampleWatchedFrame takes a sample of target_frame if its chain has reached a new stamp.
func (b *Bridge) sampleWatchedFrame() {
	frame := frames.Name(b.config.TargetFrame)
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
	case miss.Cause != frames.Found:
	case chain.Static && (b.watched.stamp == 0 || b.now.Sub(b.watched.stamp).Abs() >= staticPeriod):
		stamp = b.now
	case chain.Static || stamp == b.watched.stamp:
		return
	default:
		chain, miss = b.tf.At(frame, b.fixed.name, stamp)
	}
	if b.faults.target = miss; miss.Cause == frames.Found {
		b.watched.stamp = stamp
		b.observe(&sighting{stamp: stamp, pose: msgs.Pose{Orientation: frames.Identity.Rotation}}, chain)
	}
}
