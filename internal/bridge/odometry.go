package bridge

import (
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/frames"
)

// localisationTimeout is how long the last transform between two frames on the ground,
// such as map and odom, stays good. They drift apart slowly.
const localisationTimeout = 5 * time.Second

func (b *Bridge) drives() bool { return b.config.Drive != "none" }

func (b *Bridge) handleOdometry(in Input) error {
	m := &b.in.odometry
	if err := b.decode(m, in); err != nil {
		return err
	}
	frame := frames.Name(m.Header.Frame)
	changed := b.fixFrame(frame)
	b.observeOdometry(frame)
	// After the odometry, so that the waypoint starts at the robot.
	if changed {
		b.retry()
	}
	return nil
}

func (b *Bridge) observeOdometry(frame string) {
	m := &b.in.odometry
	rotation, oriented := frames.Unit(m.Pose.Orientation)
	if !oriented && b.drives() {
		b.faults.badOdometry++
		b.warnings.add("odometry orientation", "dropped odometry whose orientation is zero or not finite: "+
			"a drive must know the robot's heading")
		return
	}
	// Odometry never waits: feedback that is late is worse than a map that is.
	chain, miss := b.lookupAt(frame, m.Header.Stamp)
	if miss.Cause != frames.Found {
		chain, miss = b.lookupNewest(frame, localisationTimeout)
	}
	b.noteOdometryMiss(miss)
	if miss.Cause != frames.Found {
		b.faults.badOdometry++
		return
	}
	if base := frames.Name(m.Child); base != "" {
		b.base = base
	}
	pose := chain.Compose(frames.Transform{Translation: m.Pose.Position, Rotation: rotation})
	b.handOdometry(controller.Odometry{
		Stamp: m.Header.Stamp, Received: b.now,
		Position: pose.Translation, Yaw: pose.Yaw(),
		Velocity: pose.Rotate(m.Twist.Linear), YawRate: pose.Rotate(m.Twist.Angular).Z,
	})
}

// noteOdometryMiss warns of a missing transform once it has lasted: at start-up,
// odometry often comes before tf.
func (b *Bridge) noteOdometryMiss(miss frames.Miss) {
	if miss != b.faults.odometry {
		b.faults.odometry, b.faults.odometrySince = miss, b.now
	} else if b.now.Sub(b.faults.odometrySince) >= holdTime {
		b.warnMiss(miss)
	}
}
