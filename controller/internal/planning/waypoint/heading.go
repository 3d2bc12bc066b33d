package waypoint

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// heading chooses the waypoint's yaw.
type heading struct {
	wanted float64
	// tail trails the waypoint at a dead band's distance. The heading changes only while the tail moves, which noise does not do.
	tail r3.Vec
}

func (h *heading) choose(waypoint actuation.Point, goal *Goal, optimum actuation.Point, topSpeed float64) {
	// Below these, in metres and m/s, a direction is mostly noise.
	const nearest, slowest = 0.05, 0.1
	if goal.Heading == world.AsTarget {
		if yaw, _ := goal.Aim.Heading(0); geom.UsableNumber(yaw) {
			h.wanted = yaw
		}
		return
	}
	if goal.Heading != world.AtTarget || !h.aimAlong(vec3.Sub(goal.Aim.Subject(0).Position, waypoint.Position), nearest+float64(4*goal.Noise)) {
		h.aimAlongTravel(waypoint, optimum, goal.Noise, min(slowest, topSpeed/5))
	}
}

// aimAlongTravel wants the direction of travel, unless the waypoint is slower than that
// speed or only trembling with the samples' noise.
func (h *heading) aimAlongTravel(waypoint, optimum actuation.Point, noise, slowest float64) {
	// Near the optimum, the waypoint's own velocity is mostly corrections.
	const near = 0.05
	slack := float64(3 * noise)
	offset := vec3.Sub(waypoint.Position, h.tail)
	pulled := geom.Length(offset)
	if pulled <= slack {
		return
	}
	h.tail = vec3.Sub(waypoint.Position, vec3.Scale(slack/pulled, offset))
	velocity := waypoint.Velocity
	if vec3.Norm2(vec3.Sub(optimum.Position, waypoint.Position)) < (slack+near)*(slack+near) {
		velocity = optimum.Velocity
	}
	h.aimAlong(velocity, slowest)
}

// aimAlong wants the direction of a vector, unless that is too short to have one.
func (h *heading) aimAlong(direction r3.Vec, shortest float64) (ok bool) {
	if ok = float64(direction.X*direction.X)+float64(direction.Y*direction.Y) > shortest*shortest; ok {
		h.wanted = portable.Atan2(direction.Y, direction.X)
	}
	return ok
}

// turn moves the yaw towards the wanted one.
func (w *Waypoint) turn(dt float64) {
	// Samples step the wanted yaw, and the rate is a feed-forward, so it is smoothed.
	const smoothing = 0.05 // s
	limits := w.limiter.Limits
	yaw, rate := limits.Turn(w.Yaw, w.heading.wanted, dt)
	w.Yaw, w.YawRate = yaw, geom.Clamp(w.YawRate+(rate-w.YawRate)*dt/(smoothing+dt), limits.TurnRate)
}
