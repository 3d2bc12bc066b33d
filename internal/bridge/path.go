package bridge

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/frames"
	"github.com/wayahead-robotics/wayahead/timing"
)

type routeState uint8

const (
	routeNone     routeState = iota
	routeWaiting             // for its transform, while the one before goes on
	routeOverdue             // still waiting, and the one before has been stopped
	routeFollowed            // the controller has it
)

// route is the newest path, kept in its own frame: it may have been latched long
// before its transform, or the fixed frame, is known.
type route struct {
	state    routeState
	frame    string
	stamp    timing.Time
	points   []controller.PathPoint
	deadline timing.Time
	miss     frames.Miss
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
	b.route = route{points: append(b.route.points[:0], points...)}
	return b.followRoute(frames.Identity)
}

func (b *Bridge) handlePath(in Input) error {
	m := &b.in.path
	if err := b.decode(m, in); err != nil {
		return err
	}
	r := &b.route
	*r = route{stamp: m.Header.Stamp, points: r.points[:0]}
	for i := range m.Poses {
		r.points = append(r.points, controller.PathPoint{Stamp: m.Poses[i].Header.Stamp, Position: m.Poses[i].Pose.Position})
	}
	// An empty path is left without a frame: an order to stop waits for no transform.
	if len(m.Poses) > 0 {
		r.frame = frames.Name(cmp.Or(m.Header.Frame, m.Poses[0].Header.Frame))
	}
	r.wait(b.now)
	b.placeRoute()
	return nil
}

// placeRoute hands a waiting path to the controller if its frame can be found, and
// keeps a path in a map where the newest localisation puts it.
func (b *Bridge) placeRoute() {
	r := &b.route
	if r.state == routeNone || r.state == routeFollowed && !isWorldFrame(r.frame) {
		return
	}
	b.proposeFrame(r.frame)
	var chain frames.Chain
	switch chain, r.miss = b.locateRoute(); {
	case r.miss.Cause != frames.Found:
	case r.state == routeFollowed:
		b.controller.PlacePath(r3.Rotation(chain.Rotation), chain.Translation)
	default:
		if err := b.followRoute(chain.Transform); err != nil {
			b.warnings.add("path", "dropped a path: %v", err)
		}
	}
}

// followRoute starts the route, given the pose of its frame.
func (b *Bridge) followRoute(pose frames.Transform) error {
	r, points := &b.route, b.route.points
	if !isWorldFrame(r.frame) {
		// The same points, sent again from a robot that has moved, are another path.
		points = slices.Clone(points)
		for i := range points {
			points[i].Position = pose.Apply(points[i].Position)
		}
		pose = frames.Identity
	}
	b.controller.PlacePath(r3.Rotation(pose.Rotation), pose.Translation)
	err := b.controller.Follow(points, b.now)
	if r.state = routeFollowed; err != nil {
		r.state = routeNone
	}
	return err
}

// locateRoute takes the newest transform for a path on the ground, as that is the best
// knowledge of where it lies. One drawn in a frame that moves lies where that frame
// was at its stamp.
func (b *Bridge) locateRoute() (frames.Chain, frames.Miss) {
	r := &b.route
	chain, miss := b.lookupNewest(r.frame, localisationTimeout)
	if chain.Moving && r.stamp != 0 && !isWorldFrame(r.frame) {
		return b.lookupAt(r.frame, r.stamp)
	}
	return chain, miss
}

// expireRoute stops the robot when a new plan cannot be placed: the old one is out of date.
func (b *Bridge) expireRoute(now timing.Time) {
	if r := &b.route; r.state == routeWaiting && r.deadline <= now {
		r.state = routeOverdue
		b.warnMiss(r.miss)
		_ = b.controller.Follow(nil, b.now) // An empty path is never refused.
	}
}
