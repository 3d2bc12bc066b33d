package bridge

import (
	"fmt"
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A localiser keeps the robot at one pose. Scans and targets are placed by tf, where a filter
// such as robot_localization may have put the base elsewhere than the wheels' odometry says.
// tf then holds, and the odometry only bridges the time since its last transform.
type localiser struct {
	// wheels holds the odometry's recent poses, as a link of its own.
	wheels tf.Buffer
	// paired says that the two have been compared, and differ that they were found apart.
	paired, differ bool
	// frozen says that tf stands still while the odometry moves.
	frozen bool
	// byTF and byWheels are the last pair, and anchor is the odometry's pose when tf last changed.
	byTF, byWheels, anchor tf.Transform
}

// These are separations: one that interpolation explains, one that the user should hear of, and
// one that no working filter sleeps through.
const slightSeparation, notableSeparation, missedSeparation = 0.01, 0.1, 0.3

// separation returns the distance between two poses, where a radian counts as a metre.
func (b *Bridge) separation(one, other tf.Transform) float64 {
	turn := math.Remainder(one.Yaw()-other.Yaw(), 2*math.Pi)
	return max(vec3.Norm(b.followed(vec3.Sub(one.Translation, other.Translation))), math.Abs(turn))
}

// localise returns what to apply to the base's pose in the odometry's frame, so that it is tf's.
func (b *Bridge) localise(frame string, stamp timing.Time, pose tf.Transform) tf.Transform {
	l := &b.robot.localiser
	if byTF, byWheels, ok := b.pairPoses(frame, stamp, pose); ok {
		// A long step is no motion: the odometry has been reset.
		if byTF != l.byTF || b.separation(byWheels, l.byWheels) > missedSeparation {
			l.anchor = byWheels
		}
		apart := b.separation(byTF, byWheels)
		if !l.paired && b.robot.known && apart > notableSeparation {
			b.restart() // tf came after the first odometry, and the robot is not where that said.
		}
		l.paired, l.differ, l.byTF, l.byWheels = true, l.differ || apart > slightSeparation, byTF, byWheels
		if l.frozen = b.separation(byWheels, l.anchor) > missedSeparation; l.frozen && b.warnings.first("frozen tf") {
			b.warnings.add("frozen tf", "%s", b.describeFrozenTF())
		}
		if apart > notableSeparation && b.warnings.first("two poses") {
			b.warnings.add("two poses", "odom and tf disagree on where %q is, so tf's pose is used for everything: "+
				"if a filter sends that transform, remap odom to its topic, such as odometry/filtered", b.base)
		}
	}
	if !l.differ {
		return tf.Identity
	}
	return l.byTF.Compose(l.byWheels.Inverse())
}

// pairPoses returns the base's pose by tf and by the odometry, at the newest time that both have reached.
func (b *Bridge) pairPoses(frame string, stamp timing.Time, pose tf.Transform) (byTF, byWheels tf.Transform, ok bool) {
	// A transform that was heard longer ago is stale. Stamps that are further apart are on two clocks.
	const recent = 500 * time.Millisecond
	wheels := &b.robot.localiser.wheels
	chain, miss := b.tf.Newest(b.base, frame, b.now.Add(-recent))
	if b.fixed.ignored || frame == b.base || wheels.Set(tf.Update{Parent: "odom", Child: "base", Stamp: stamp, Received: b.now, Transform: pose}) != nil {
		return byTF, byWheels, false
	}
	own := tf.Chain{Transform: pose}
	if miss.Cause == tf.Found && !chain.Static && chain.Stamp.Sub(stamp).Abs() <= recent {
		both := min(stamp, chain.Stamp)
		if own, miss = wheels.At("base", "odom", both); miss.Cause == tf.Found {
			chain, miss = b.tf.At(b.base, frame, both)
		}
	}
	return chain.Transform, own.Transform, miss.Cause == tf.Found
}

func (b *Bridge) describeFrozenTF() string {
	return fmt.Sprintf("odom moves, but tf has %q standing still, so nothing can be placed: "+
		"let the base's driver or a filter send that transform, and nobody else", b.base)
}
