package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
)

// waypoint is the point that is published, with what its heading needs to remember.
type waypoint struct {
	actuation.Pose
	placed bool
	// height is the z that it keeps in two dimensions, where Position.Z is zero.
	height float64
	// adrift says that the robot has not been following it, and may be elsewhere.
	adrift bool

	// acceleration is smoothed, for a drive's feed-forward.
	acceleration r3.Vec
	// wanted is the heading that Yaw turns to.
	wanted float64
	// trail is dragged behind on a short string. Jitter leaves the string slack.
	trail r3.Vec
}

// place puts the waypoint somewhere, at rest.
func (w *waypoint) place(position r3.Vec, yaw float64, dims int) {
	height := w.height
	if dims == 2 {
		if !w.placed {
			height = position.Z
		}
		position.Z = 0
	}
	*w = waypoint{placed: true, height: height, wanted: wrap(yaw), trail: position}
	w.Position, w.Yaw = position, w.wanted
}

// move makes next the waypoint, dt later.
func (w *waypoint) move(next actuation.Point, dt float64) {
	const smoothing = 0.02 // s
	if dt > 0 {
		change := r3.Sub(r3.Sub(next.Velocity, w.Velocity), r3.Scale(dt, w.acceleration))
		w.acceleration = r3.Add(w.acceleration, r3.Scale(1/(smoothing+dt), change))
	}
	w.Point = next
}

// headAlong wants the direction of travel, unless the waypoint is slower than that
// speed or only trembling with the samples' noise.
func (w *waypoint) headAlong(optimum actuation.Point, noise, slowest float64) {
	// Near the optimum, the waypoint's own velocity is mostly corrections.
	const near = 0.05
	slack := 3 * noise
	offset := r3.Sub(w.Position, w.trail)
	pulled := norm(offset)
	if pulled <= slack {
		return
	}
	w.trail = r3.Sub(w.Position, r3.Scale(slack/pulled, offset))
	velocity := w.Velocity
	if r3.Norm2(r3.Sub(optimum.Position, w.Position)) < (slack+near)*(slack+near) {
		velocity = optimum.Velocity
	}
	w.head(velocity, slowest)
}

// head wants that direction, if it is long enough to have one.
func (w *waypoint) head(direction r3.Vec, shortest float64) (ok bool) {
	if ok = direction.X*direction.X+direction.Y*direction.Y > shortest*shortest; ok {
		w.wanted = math.Atan2(direction.Y, direction.X)
	}
	return ok
}

// turn moves the yaw towards the wanted one.
func (w *waypoint) turn(limits actuation.Limits, dt float64) {
	// Samples step the wanted yaw, and the rate is a feed-forward, so it is smoothed.
	const smoothing = 0.05 // s
	yaw, rate := limits.Turn(w.Yaw, w.wanted, dt)
	w.Yaw, w.YawRate = yaw, w.YawRate+(rate-w.YawRate)*dt/(smoothing+dt)
}
