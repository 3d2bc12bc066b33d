package target

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// heading is the way that the target faces: its own if it sends one, else its course.
type heading struct {
	// yaw is unwrapped. It means something once known.
	yaw   float64
	known bool
	// turning is the yaw's motion, in X, if turns is set.
	yaws    *tracking.Estimator
	turning tracking.Motion
	turns   bool
	// tail is dragged behind the target on a string, which noise leaves slack.
	tail geom.Vec
}

func (h *heading) observe(t *Target, horizon time.Duration, jumped bool) {
	if t.newest.HasYaw {
		h.face(t.newest.Yaw)
	} else if t.settings.NeedsYaw {
		h.followCourse(t, jumped)
	}
	if !h.turns && t.settings.NeedsYaw {
		h.yaws.Reset()
	}
	if h.turns = t.settings.NeedsYaw; h.turns {
		h.yaws.Observe(t.newest.Stamp, r3.Vec{X: h.yaw}, horizon)
		h.turning = h.yaws.Motion()
		// A wild yaw must not leave the next ones unwrapped a turn away.
		believed, _, _ := h.turning.At(0)
		h.yaw = believed.X + geom.Wrap(h.yaw-believed.X)
	}
}

func (h *heading) face(yaw float64) { h.yaw, h.known = h.yaw+geom.Wrap(yaw-h.yaw), true }

// followCourse turns the heading only while the target is really getting somewhere.
func (h *heading) followCourse(t *Target, jumped bool) {
	const (
		// The string is this many standard deviations of a sample long, and in metres at
		// least as long as an estimate overshoots a stop.
		length, shortest = 10, 0.15
		// A slower target has no course, in m/s.
		slowest = 0.1
		// The velocity counts for the way that it covers in this time, in seconds.
		lead = 0.8
	)
	position, velocity, _ := t.motion.At(0)
	if !h.turns || jumped {
		h.tail = geom.Flat(position)
	}
	pulled, slack := geom.Flat(position).Sub(h.tail), max(shortest, length*t.speedModel.noise)
	if pulled.Norm() <= slack {
		return
	}
	pulled = pulled.Shorten(slack)
	h.tail = geom.Flat(position).Sub(pulled)
	if course := geom.Flat(velocity); course.Norm() > slowest && course.Dot(pulled) >= 0 {
		h.face(pulled.Along(course, lead).Angle())
	}
}
