package main

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/sim"
)

// zoneMargin is how far a robot may stray into a zone, in metres. The manual states it.
const zoneMargin = 0.05

func checkClearance(trip *sim.Trip, found *faults) {
	found.unless(trip.Trespass <= zoneMargin, "went %.2f m into a zone", trip.Trespass)
	found.unless(trip.Clearance > 0, "touched an obstacle")
	found.unless(trip.Bumps == 0, "drove into somebody")
}

// checkLimits finds the first command that breaks a limit. After a change of settings the old
// limits may hold for as long as it takes to stop, but for w_max, which binds at once.
func checkLimits(s *sim.Scenario, trip *sim.Trip, found *faults) {
	var grace float64
	if next := s.Changed; next != nil {
		grace = max(s.Config.VMax/next.AMax, s.Config.WMax/next.AlphaMax) + reaction(s)
	}
	for i := 1; i < len(trip.Ticks); i++ {
		out := &trip.Ticks[i]
		at := sim.Since(out.Time)
		limits, before := *s.ConfigAt(at - grace), trip.Ticks[i-1]
		limits.WMax = s.ConfigAt(at).WMax
		before.Command.YawRate = max(-limits.WMax, min(before.Command.YawRate, limits.WMax))
		if name, excess := broken(&limits, &before, out); name != "" {
			found.unless(false, "broke %s by %.3g at %.2f s", name, excess, at)
			return
		}
	}
}

// broken returns a limit that a command exceeds, and by how much.
func broken(c *controller.Config, before, out *controller.Output) (name string, excess float64) {
	const rounding = 1e-6
	if out.State == controller.Stopped {
		return "", 0
	}
	period, linear := out.Time.Sub(before.Time).Seconds(), out.Command.Linear
	speed, turn := r3.Norm(linear), math.Abs(out.Command.YawRate)
	for _, limit := range []struct {
		name    string
		applies bool
		excess  float64
	}{
		{"v_max", true, speed + turn*c.WheelTrack/2 - c.VMax},
		{"w_max", true, turn - c.WMax},
		{"a_max", true, r3.Norm(r3.Sub(linear, before.Command.Linear))/period - c.AMax},
		{"alpha_max", true, math.Abs(out.Command.YawRate-before.Command.YawRate)/period - c.AlphaMax},
		{"turn_radius", c.Drive == "car", turn*c.TurnRadius - speed},
		{"reverse", c.Drive != "holonomic" && !c.Reverse, -linear.X},
		{"drive", c.Drive != "holonomic", math.Abs(linear.Y)},
	} {
		if limit.applies && !(limit.excess <= rounding) {
			return limit.name, limit.excess
		}
	}
	return "", 0
}
