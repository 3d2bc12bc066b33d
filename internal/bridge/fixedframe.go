package bridge

import (
	"math"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// odometryGrace is how long odometry gets to show up before a frame that may well be
// a camera's is taken for the fixed one. Connections come up in any order.
const odometryGrace = 500 * time.Millisecond

// fixedFrame is the frame that the controller works in: the setting's, else the
// odometry's, else that of the first target or path.
type fixedFrame struct {
	name string
	// final says that the name is the setting's or the odometry's, and so stays.
	final bool
	// candidate becomes the name at the deadline, unless odometry comes first.
	candidate string
	deadline  timing.Time
	// ignored says that all frames are one.
	ignored bool
}

// Frame returns the name of the fixed frame, which is empty until one is known.
func (b *Bridge) Frame() string { return b.fixed.name }

// IgnoreFrames takes every input to be in the fixed frame, whatever its header says.
// It is for a recording with one pose topic and no tf, where names cannot matter.
func (b *Bridge) IgnoreFrames() { b.fixed.ignored = true }

// isWorldFrame recognises the names that ROS reserves for frames fixed to the ground,
// with or without a robot's prefix.
func isWorldFrame(frame string) bool {
	switch frame[strings.LastIndexByte(frame, '/')+1:] {
	case "earth", "world", "map", "odom":
		return true
	}
	return false
}

// proposeFrame offers the frame of a target or a path as the fixed one.
func (b *Bridge) proposeFrame(frame string) {
	switch {
	case b.fixed.name != "" || frame == "":
	case b.fixed.ignored || isWorldFrame(frame):
		b.fixed.name, b.fixed.candidate = frame, ""
	case b.drives():
		// A drive stands still without odometry anyway, so nothing is gained by guessing.
	case b.fixed.candidate == "":
		b.fixed.candidate, b.fixed.deadline = frame, b.now.Add(odometryGrace)
	}
}

func (b *Bridge) adoptCandidate() {
	name := b.fixed.candidate
	root := b.tf.Root(name)
	if b.followedFrame != "" {
		name = root // The tree may have grown upwards meanwhile.
	}
	b.fixed.name, b.fixed.candidate = name, ""
	if chain, _ := b.tf.Newest(name, root, math.MinInt64); chain.Moving {
		b.warnings.add("moving frame", "the fixed frame is %q, which moves in %q, so its motion looks like the target's: "+
			"publish odom, or set frame", name, root)
	}
	b.retry()
}

// fixFrame makes the odometry's frame the fixed one. What the controller has learnt in
// another frame is of no use in this one.
func (b *Bridge) fixFrame(frame string) (changed bool) {
	if b.fixed.final || frame == "" {
		return false
	}
	if !b.inFixedFrame(frame) && b.fixed.name != "" {
		b.warnings.add("new frame", "the fixed frame changes from %q to the odometry's %q, and following starts afresh: "+
			"set frame to keep one", b.fixed.name, frame)
		b.restart()
	}
	b.fixed.name, b.fixed.final, b.fixed.candidate = frame, true, ""
	return true
}

// restart forgets all that has been placed in the fixed frame.
func (b *Bridge) restart() {
	b.controller.Restart()
	b.costmap.current = false
	b.targets.choice.release()
	b.targets.repeat.found = false
	b.watched.stamp = 0
	b.route.again(b.now)
	b.targets.depth = depthGate{}
	b.scans.forgetSeen()
}

// inFixedFrame reports whether data in a frame needs no transform.
func (b *Bridge) inFixedFrame(frame string) bool {
	return frame == b.fixed.name || frame == "" || b.fixed.ignored
}

// lookupAt returns a frame's pose in the fixed frame at a stamp.
func (b *Bridge) lookupAt(frame string, stamp timing.Time) (tf.Chain, tf.Miss) {
	if b.inFixedFrame(frame) {
		return tf.Chain{Transform: tf.Identity, Static: true}, tf.Miss{}
	}
	return b.tf.At(frame, b.fixed.name, stamp)
}

// lookupNewest returns its newest pose, unless a link has been silent for longer than maxAge.
func (b *Bridge) lookupNewest(frame string, maxAge time.Duration) (tf.Chain, tf.Miss) {
	if b.inFixedFrame(frame) {
		return b.lookupAt(frame, 0)
	}
	return b.tf.Newest(frame, b.fixed.name, b.now.Add(-maxAge))
}
