package bridge

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// localisationTimeout is how long the last transform between two frames on the ground,
// such as map and odom, stays good. They drift apart slowly.
const localisationTimeout = 5 * time.Second

// robot is what the odometry says.
type robot struct {
	// pose is that of the base in the fixed frame, if known is set.
	pose      tf.Transform
	known     bool
	twist     twistJudge
	localiser localiser

	// heard is when the last odometry arrived, and stamp is its stamp. repeats says
	// that the one before had the same.
	heard   timing.Time
	stamp   timing.Time
	repeats bool

	// child is the odometry's, and bases are the usual names for the base of a robot with it.
	child string
	bases [4]string
}

func (b *Bridge) drives() bool { return b.config.Drive != "none" }

func (b *Bridge) needsOdometry() bool { return b.drives() || b.config.Leash > 0 || b.config.Obstacles }

// awaitsOdometry reports whether there is none yet, and it is needed or may be about to come.
func (b *Bridge) awaitsOdometry() bool {
	return !b.robot.known && (b.needsOdometry() || !b.fixed.ignored && b.now.Sub(b.started) < odometryGrace)
}

func (b *Bridge) handleOdometry(in Input) error {
	m := &b.in.odometry
	if err := b.decode(m, in); err != nil {
		return err
	}
	frame := tf.Name(m.Header.Frame)
	first := b.fixFrame(frame) || !b.robot.known
	b.observeOdometry(frame)
	// After the odometry, so that the waypoint starts at the robot.
	if first {
		b.retry()
	}
	return nil
}

func (b *Bridge) observeOdometry(frame string) {
	m := &b.in.odometry
	rotation, oriented := tf.Unit(m.Pose.Orientation)
	if !oriented && b.drives() {
		b.faults.badOdometry++
		b.warnings.add("odometry orientation", "dropped odometry whose orientation is zero or not finite: "+
			"a drive must know the robot's heading")
		return
	}
	// Odometry never waits: feedback that is late is worse than a map that is.
	chain, miss := b.lookupAt(frame, m.Header.Stamp)
	if miss.Cause != tf.Found {
		chain, miss = b.lookupNewest(frame, localisationTimeout)
	}
	mount := tf.Identity
	if miss.Cause == tf.Found {
		mount, miss = b.findBase(frame, tf.Name(m.Child))
	}
	b.noteOdometryMiss(miss)
	if miss.Cause != tf.Found {
		b.faults.badOdometry++
		return
	}
	child := tf.Transform{Translation: m.Pose.Position, Rotation: rotation}
	twist := b.robot.twist.read(cmp.Or(m.Header.Stamp, b.now), child, m.Twist)
	b.warnTwist(Odom, b.robot.twist.reading)
	velocity := vec3.Add(twist.Linear, vec3.Cross(twist.Angular, child.Rotate(mount.Translation)))
	if correction := b.localise(frame, cmp.Or(m.Header.Stamp, b.now), child.Compose(mount)); b.robot.localiser.frozen {
		b.faults.badOdometry++
		return
	} else if correction != tf.Identity {
		chain.Transform = chain.Compose(correction)
	}
	pose := chain.Compose(child).Compose(mount)
	b.handOdometry(controller.Odometry{
		Stamp: m.Header.Stamp, Received: b.now,
		Position: pose.Translation, Yaw: pose.Yaw(),
		Velocity: chain.Rotate(velocity), YawRate: chain.Rotate(twist.Angular).Z,
	})
	if b.robot.pose.Translation == pose.Translation {
		b.robot.pose = pose // with its tilt
	}
}

// noteOdometry remembers what the controller has been told.
func (b *Bridge) noteOdometry(odometry controller.Odometry) {
	r := &b.robot
	r.heard, r.stamp, r.repeats = odometry.Received, odometry.Stamp, odometry.Stamp == r.stamp
	if vec3.Norm2(odometry.Position)+math.Abs(odometry.Yaw) <= math.MaxFloat64 {
		r.pose, r.known = tf.Transform{Translation: odometry.Position, Rotation: msgs.Yaw(odometry.Yaw)}, true
	}
}

// findBase names the robot's base, and returns its pose in the odometry's child frame.
func (b *Bridge) findBase(frame, child string) (mount tf.Transform, miss tf.Miss) {
	if child == "" {
		return tf.Identity, tf.Miss{}
	}
	base := tf.Name(b.config.BaseFrame)
	if base == "" {
		base, mount = b.guessBase(frame, child)
	} else {
		var chain tf.Chain
		if chain, miss = b.tf.Newest(base, child, b.now.Add(-holdTime)); miss.Cause != tf.Found {
			return mount, miss
		}
		mount = chain.Transform
	}
	if b.robot.known && base != b.base && b.base == child {
		b.restart() // tf came after the first odometry, and the robot is not where that said.
	}
	b.base = base
	return mount, tf.Miss{}
}

// guessBase looks for base_link and base_footprint on the same robot as the odometry's child.
func (b *Bridge) guessBase(frame, child string) (string, tf.Transform) {
	r := &b.robot
	if r.child != child {
		prefix := child[:strings.LastIndexByte(child, '/')+1]
		r.child, r.bases = child, [...]string{prefix + "base_link", prefix + "base_footprint", "base_link", "base_footprint"}
	}
	if child == r.bases[0] || child == r.bases[1] {
		return child, tf.Identity
	}
	for _, base := range r.bases {
		// Frames that meet only on the ground may be two robots.
		chain, miss := b.tf.Newest(base, child, math.MinInt64)
		if miss.Cause == tf.Found && chain.Top != frame && !isWorldFrame(chain.Top) {
			return base, chain.Transform
		}
	}
	return child, tf.Identity
}

// noteOdometryMiss warns of a missing transform once it has lasted: at start-up,
// odometry often comes before tf.
func (b *Bridge) noteOdometryMiss(miss tf.Miss) {
	if miss != b.faults.odometry {
		b.faults.odometry, b.faults.odometrySince = miss, b.now
	} else if b.now.Sub(b.faults.odometrySince) >= holdTime {
		b.warnMiss(miss)
	}
}

// odometryReason says why there is no fresh odometry.
func (b *Bridge) odometryReason() string {
	r, timeout := &b.robot, timing.Seconds(b.config.OdomTimeout)
	switch arrives := r.known && b.now.Sub(r.heard) <= timeout; {
	case b.faults.odometry.Cause != tf.Found:
		return b.describeMiss(b.faults.odometry)
	case r.localiser.frozen:
		return b.describeFrozenTF()
	case arrives && r.repeats:
		return "odometry arrives, but its stamp stands still: its driver may hang"
	case arrives && b.now.Sub(r.stamp) > timeout:
		return fmt.Sprintf("odometry arrives, but is stamped over %v s ago: the base's clock is behind ours, or the link is slow; "+
			"synchronise the clocks, raise odom_timeout, or set stamps to receive", b.config.OdomTimeout)
	}
	needs := "drive " + b.config.Drive
	if !b.drives() && b.config.Obstacles {
		needs = "keeping clear of obstacles"
	} else if !b.drives() {
		needs = "a leash"
	}
	return fmt.Sprintf("no odometry: %s needs a usable nav_msgs/Odometry on odom at least every %v s", needs, b.config.OdomTimeout)
}
