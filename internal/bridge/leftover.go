package bridge

import (
	"math"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// A latched path outlives the node that drove it, and nothing in the message says so. What
// is known after a restart is the path's age, and where the robot stands.

// connecting is how long after the start a latched message may take to arrive.
const connecting = 3 * time.Second

// expectNewPath says that the next path is an order, and was not latched before the start.
func (b *Bridge) expectNewPath() {
	if b.route.heard = true; b.route.state == routeFinished {
		b.route.state = routeNone
	}
}

// mayBeLeftOver reports whether a path may have been published before the start.
func (b *Bridge) mayBeLeftOver(m *msgs.Path) bool {
	if b.route.state == routeFinished {
		return slices.EqualFunc(m.Poses, b.route.points, func(pose msgs.PoseStamped, point controller.PathPoint) bool {
			return pose.Pose.Position == point.Position
		})
	}
	early := m.Header.Stamp != 0 && m.Header.Stamp < b.started || b.now.Sub(b.started) <= connecting
	return early && !b.route.heard && len(m.Poses) > 1
}

// seemsFinished reports whether the robot has driven the route, given the pose of its frame.
func (b *Bridge) seemsFinished(pose tf.Transform) bool {
	// Within this of a point, in metres, the robot is there: it may have been nudged, and
	// its localisation have moved.
	near := b.config.Path.Tolerance + 0.1
	if !b.robot.known {
		return false
	}
	r := &b.route
	away := func(i int) float64 {
		return vec3.Norm(b.followed(vec3.Sub(pose.Apply(r.points[i].Position), b.robot.pose.Translation)))
	}
	nearest, length := math.Inf(1), 0.0
	for i := range r.points {
		nearest = min(nearest, away(i))
		length += vec3.Norm(b.followed(vec3.Sub(r.points[i].Position, r.points[max(i-1, 0)].Position)))
	}
	fromStart, fromEnd := away(0), away(len(r.points)-1)
	// A path that is too young to have been driven was not, and one without a stamp may have been.
	old := r.stamp != 0 && b.started.Sub(r.stamp).Seconds() > length/b.config.VMax && b.started.Sub(r.stamp) < 365*24*time.Hour
	switch {
	case fromEnd > nearest+near:
		return false
	case fromStart > fromEnd+near:
		return fromEnd <= near || old
	}
	return fromEnd <= near && old && length > 2*near // a loop
}
