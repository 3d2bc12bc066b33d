package bridge

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

type routeState uint8

const (
	routeNone     routeState = iota
	routeWaiting             // for its transform, while the one before goes on
	routeOverdue             // still waiting, and the one before has been stopped
	routeFollowed            // the controller has it
	routeFinished            // it was latched, and seems to have been driven before the start
)

// route is the newest path, kept in its own frame: it may have been latched long
// before its transform, or the fixed frame, is known.
type route struct {
	state    routeState
	frame    string
	stamp    timing.Time
	points   []controller.PathPoint
	deadline timing.Time
	miss     tf.Miss
	// refusal is what the controller had against it.
	refusal error
	// heard says that there has been a path since the start, and leftOver that this one
	// may be from before it.
	heard, leftOver bool
}

func (r *route) wait(now timing.Time) { r.state, r.deadline = routeWaiting, now.Add(holdTime) }

// again has a path that is being followed placed anew.
func (r *route) again(now timing.Time) {
	if r.state == routeFollowed {
		r.wait(now)
	}
}

// Follow takes a path that is already in the fixed frame.
func (b *Bridge) Follow(points []controller.PathPoint, received timing.Time) error {
	b.advance(received)
	b.route = route{points: append(b.route.points[:0], points...), heard: true}
	return b.followRoute(tf.Identity)
}

func (b *Bridge) handlePath(in Input) error {
	m := &b.in.path
	if err := b.decode(m, in); err != nil {
		return err
	}
	r := &b.route
	*r = route{stamp: m.Header.Stamp, points: r.points[:0], heard: true, leftOver: b.mayBeLeftOver(m)}
	for i := range m.Poses {
		pose := &m.Poses[i]
		rotation, oriented := tf.Unit(pose.Pose.Orientation)
		r.points = append(r.points, controller.PathPoint{
			Stamp: pose.Header.Stamp, Position: pose.Pose.Position, Yaw: tf.Transform{Rotation: rotation}.Yaw(), HasYaw: oriented,
		})
	}
	// An empty path is left without a frame: an order to stop waits for no transform.
	if len(m.Poses) > 0 {
		r.frame = tf.Name(cmp.Or(m.Header.Frame, m.Poses[0].Header.Frame))
	}
	r.wait(b.now)
	b.placeRoute()
	return nil
}

// placeRoute hands a waiting path to the controller if its frame can be found, and
// keeps a path in a map where the newest localisation puts it.
func (b *Bridge) placeRoute() {
	r := &b.route
	if r.state == routeNone || r.state == routeFinished || r.state == routeFollowed && !isWorldFrame(r.frame) {
		return
	}
	b.proposeFrame(r.frame)
	var chain tf.Chain
	switch chain, r.miss = b.locateRoute(); {
	case r.miss.Cause != tf.Found:
	case r.state == routeFollowed:
		b.controller.PlacePath(r3.Rotation(chain.Rotation), chain.Translation)
	case r.leftOver && b.awaitsOdometry() && (b.needsOdometry() || b.started.Sub(r.stamp) > holdTime):
	case r.leftOver && b.seemsFinished(chain.Transform):
		r.state = routeFinished
	default:
		r.leftOver = false
		if err := b.followRoute(chain.Transform); err != nil {
			b.warnings.add("path", "dropped a path: %v", err)
		}
	}
}

// followRoute starts the route, given the pose of its frame.
func (b *Bridge) followRoute(pose tf.Transform) error {
	r, points := &b.route, b.route.points
	if !isWorldFrame(r.frame) {
		// The same points, sent again from a robot that has moved, are another path.
		points = slices.Clone(points)
		for i := range points {
			point := pose.Compose(tf.Transform{Translation: points[i].Position, Rotation: msgs.Yaw(points[i].Yaw)})
			points[i].Position, points[i].Yaw = point.Translation, point.Yaw()
		}
		pose = tf.Identity
	}
	b.controller.PlacePath(r3.Rotation(pose.Rotation), pose.Translation)
	r.refusal = b.controller.Follow(points, b.now)
	if r.state = routeFollowed; r.refusal != nil {
		r.state = routeNone
	}
	return r.refusal
}

// locateRoute takes the newest transform for a path on the ground, as that is the best
// knowledge of where it lies. One drawn in a frame that moves lies where that frame
// was at its stamp.
func (b *Bridge) locateRoute() (tf.Chain, tf.Miss) {
	r := &b.route
	chain, miss := b.lookupNewest(r.frame, localisationTimeout)
	if chain.Moving && r.stamp != 0 && !isWorldFrame(r.frame) {
		return b.lookupAt(r.frame, r.stamp)
	}
	return chain, miss
}

// expireRoute stops the robot when a new plan cannot be placed: the old one is out of date.
func (b *Bridge) expireRoute(now timing.Time) {
	r := &b.route
	if r.state == routeWaiting && r.leftOver && r.miss.Cause == tf.Found {
		b.placeRoute() // It waits only for odometry.
	}
	if r.state == routeWaiting && r.deadline <= now {
		r.state = routeOverdue
		b.warnMiss(r.miss)
		_ = b.controller.Follow(nil, b.now) // An empty path is never refused.
	}
}
