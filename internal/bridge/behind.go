package bridge

import (
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

const (
	// flatOutShare of v_max counts as going flat out. A turn takes a little off the speed.
	flatOutShare = 0.9
	// outrunTime and outrunGap say how long the robot must go flat out, and how many metres it must lose
	// meanwhile, to be falling behind. That is more than a spurt of the target's, or its noise.
	outrunTime = 2 * time.Second
	outrunGap  = 0.25
)

// A chase is a stretch in which the robot goes flat out.
type chase struct {
	running bool
	start   controller.Output
	jumps   int
}

// An outrun is the kind of the warning. Another v_max may deserve one of its own.
type outrun struct{ vMax float64 }

// watchGap warns when v_max is why the robot falls behind.
func (b *Bridge) watchGap(out *controller.Output) {
	c, vMax := &b.chase, b.config.VMax
	if out.State != controller.Tracking || !out.HasTarget || vec3.Norm(out.Velocity) < flatOutShare*vMax {
		c.running = false
		return
	}
	elapsed := out.Time.Sub(c.start.Time)
	if c.running && elapsed >= 0 && elapsed < outrunTime {
		return
	}
	gap := func(out *controller.Output) float64 { return vec3.Norm(vec3.Sub(out.Predicted, out.Position)) }
	jumps := b.controller.Stats().Jumps
	if c.running && jumps == c.jumps && gap(out) > gap(&c.start)+outrunGap && b.warnings.first(outrun{vMax}) {
		if speed := vec3.Norm(vec3.Sub(out.Predicted, c.start.Predicted)) / elapsed.Seconds(); speed > vMax {
			b.warnings.add(outrun{vMax}, "the robot falls behind, because v_max is %v m/s and the target goes at %.2f m/s: "+
				"raise v_max well above that, if the robot can go so fast", vMax, speed)
		}
	}
	*c = chase{running: true, start: *out, jumps: jumps}
}
