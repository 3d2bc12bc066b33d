package bridge

import (
	"cmp"
	"fmt"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// faults is what has gone wrong before the controller.
type faults struct {
	undecodable, badTransforms, badOdometry, refusedSelections int

	// target and odometry are the transforms that those lack at present.
	target, odometry tf.Miss
	odometrySince    timing.Time
	// lastPlaced is when a target last found its transform.
	lastPlaced timing.Time
	// stampProblem is why the bridge itself has replaced stamps, if it has.
	stampProblem string
	// lastRejection is why the newest target was not used.
	lastRejection controller.Rejection
}

// maxWarnings bounds what a sender that keeps inventing frames can make us remember.
const maxWarnings = 64

// warnings queues each kind of warning once.
type warnings struct {
	given   map[any]bool
	pending []string
}

// first reports whether a warning of this kind is still to be given.
func (w *warnings) first(kind any) bool { return !w.given[kind] && len(w.given) < maxWarnings }

func (w *warnings) add(kind any, format string, args ...any) {
	if !w.first(kind) {
		return
	}
	if w.given == nil {
		w.given = map[any]bool{}
	}
	w.given[kind] = true
	w.pending = append(w.pending, fmt.Sprintf(format, args...))
}

func (b *Bridge) warnMiss(miss tf.Miss) {
	if miss.Cause != tf.Found && b.warnings.first(miss) {
		b.warnings.add(miss, "%s", b.describeMiss(miss))
	}
}

func (b *Bridge) describeMiss(miss tf.Miss) string {
	switch {
	case miss.To != "":
		return miss.String()
	case b.tf.Root(miss.From) == tf.Name(b.followedFrame):
		return fmt.Sprintf("no transform for the frame %q: it has no parent on /tf or /tf_static; check target_frame", miss.From)
	}
	return fmt.Sprintf("no fixed frame to bring %q into: publish odom with a frame_id, or set frame", miss.From)
}

// Warnings returns the warnings that have come up since the last call, one line each.
// None is given twice, and a call that returns none allocates nothing.
func (b *Bridge) Warnings() []string {
	stats, w := b.Stats(), &b.warnings
	if stats.StampProblem != "" && w.first("stamps") {
		w.add("stamps", "stamps are %s, so receive times stand in for them and the sensor's delay goes uncorrected: "+
			"fix the sender's stamps, or set stamps to receive", stats.StampProblem)
	}
	if stats.UnstableGamma && w.first("gamma") {
		w.add("gamma", "gamma %v is too large for this cost: lower it, or set it to 0 to have it chosen", b.config.Gamma)
	}
	if stats.Rejected(controller.NoVelocity) > 0 && w.first("velocity") {
		w.add("velocity", "%s", b.describeRejection(controller.NoVelocity))
	}
	if stats.Failures > 0 && w.first("failures") {
		w.add("failures", "the cost had no finite optimum, so the waypoint braked: check gamma and the tether's settings")
	}
	if stats.Crowded && w.first("crowded") {
		w.add("crowded", "there are more people than can be tracked: the target and the nearest are kept")
	}
	if stats.LeastStandoff > b.config.Standoff && b.config.Standoff > 0 && w.first("standoff") {
		w.add("standoff", "standoff %g m counts from the robot's base, so its nose would touch a person, and it keeps further back: "+
			"raise standoff above %.2f m, or set people_speed to 0 if the target is smaller than a person", b.config.Standoff, stats.LeastStandoff)
	}
	if stats.Emergencies > 0 && w.first("emergency") {
		w.add("emergency", "the guard made an emergency stop, as braking at a_max would have hit someone: "+
			"if that recurs, raise people_speed, standoff or time_gap, or lower v_max")
	}
	pending := w.pending
	w.pending = nil
	return pending
}

// Reason says in one line why nothing moves, or is empty if nothing is in the way.
// It holds no counts or times, so it changes only when the cause does.
func (b *Bridge) Reason() string {
	stats := b.Stats()
	switch {
	case stats.Disabled:
		return "disabled: call ~enable with true to go on"
	case stats.OdometryStale:
		return b.odometryReason()
	case stats.ScanStale:
		return b.scanReason()
	case b.costmap.miss.Cause != tf.Found:
		return "the costmap cannot be placed: " + b.describeMiss(b.costmap.miss)
	case stats.Emergency:
		return "the guard made an emergency stop for " + stats.LastVerdict.Cause + ", as braking at a_max would have been too late: it goes on once the base stands"
	case b.route.state == routeOverdue && b.route.miss.Cause != tf.Found:
		return b.describeMiss(b.route.miss)
	case stats.State == controller.Blocked:
		return "blocked: " + stats.Blockage
	case stats.State == controller.Searching:
		return "the target is out of sight: searching for it"
	case stats.State == controller.Tracking || stats.State == controller.Arrived:
		return ""
	case b.route.state == routeFinished && stats.State == controller.Waiting:
		return "the latched path seems to have been driven before this node started: send another, or an empty one and then this again"
	}
	return b.targetReason(stats.State)
}

func (b *Bridge) targetReason(state controller.State) string {
	if b.faults.target.Cause != tf.Found && b.fixed.candidate == "" {
		return b.describeMiss(b.faults.target)
	}
	if reason := cmp.Or(b.laserReason(), b.choiceReason()); reason != "" {
		return reason
	}
	if b.targets.noDepth {
		return noDepthReason
	}
	if b.faults.lastRejection != controller.Accepted {
		return b.describeRejection(b.faults.lastRejection)
	}
	source := "on target"
	if b.followedFrame != "" {
		source = fmt.Sprintf("for the frame %q on /tf", b.followedFrame)
	}
	switch state {
	case controller.Coasting:
		return "the target has paused: braking until there is news " + source
	case controller.Lost:
		return fmt.Sprintf("the target is lost: nothing new %s for over %v s", source, b.config.Timeout)
	default:
		return "no target yet: waiting for a pose " + source + ", or for a path"
	}
}

func (b *Bridge) describeRejection(rejection controller.Rejection) string {
	switch rejection {
	case controller.NoVelocity:
		return fmt.Sprintf("method %s needs the target's velocity: send nav_msgs/Odometry in a frame that stands still, "+
			"or use method ant or agt", b.config.Method)
	case controller.Stale:
		return fmt.Sprintf("targets are over %v s old when they arrive: synchronise the clocks, raise timeout, "+
			"or set stamps to receive", b.config.Timeout)
	case controller.Future:
		return "targets are stamped in the future: synchronise the clocks, or set stamps to receive"
	case controller.Repeated, controller.Reordered:
		return "the targets' stamps do not advance: fix the sender's stamps, or set stamps to receive"
	default:
		return "the last target was dropped: " + rejection.String()
	}
}
