package bridge

import (
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// Retarget is for the start and the end of a goal. It forgets the target, and follows a tf frame
// from now on or, given none, the poses that it is handed. No later path passes for a latched one.
func (b *Bridge) Retarget(frame string) {
	b.followedFrame = frame
	b.forgetTarget()
	b.expectNewPath()
	b.sampleWatchedFrame()
}

// Progress is what a goal is judged by.
type Progress struct {
	Stats
	// Command is the last cmd_vel.
	Command msgs.Twist
	// PathRefusal is what was wrong with the newest path. PathPlaced says that it is being
	// followed, and PathPose where its frame is.
	PathRefusal error
	PathPlaced  bool
	PathPose    tf.Transform
	// PathMiss, TargetMiss and OdometryMiss name the transforms that those lack.
	PathMiss, TargetMiss, OdometryMiss string
}

// Progress returns the progress as of now.
func (b *Bridge) Progress() Progress {
	name := func(miss tf.Miss) string {
		if miss.Cause == tf.Found {
			return ""
		}
		return b.describeMiss(miss)
	}
	p := Progress{
		Stats: b.Stats(), Command: b.out.twist.Twist, PathRefusal: b.route.refusal, PathPlaced: b.route.state == routeFollowed,
		TargetMiss: name(b.faults.target), OdometryMiss: name(b.faults.odometry),
	}
	if b.route.state == routeOverdue {
		p.PathMiss = name(b.route.miss)
	}
	if chain, miss := b.locateRoute(); miss.Cause == tf.Found {
		p.PathPose = chain.Transform
	}
	return p
}
