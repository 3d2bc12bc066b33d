package controller

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/guard"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Verdict is what the guard did to a command. It is zero if the guard let it pass.
type Verdict struct {
	// Cause is what it braked for: "an obstacle", "a zone", "the target", "a bystander",
	// "a blind corner" or "unknown space". Later releases may add more.
	Cause string
	// Position is where that was, in the fixed frame, and Distance how far from the robot's outline.
	Position r3.Vec
	Distance float64
	// SpeedTaken is by how many m/s the command falls short of the planned one. Turning counts at the outline.
	SpeedTaken float64
	// Emergency says that braking within the limits would have hit someone, so the state is Stopped.
	Emergency bool
}

// String returns the verdict as the diagnostics give it.
func (v Verdict) String() string {
	switch {
	case v.Cause == "":
		return "passed"
	case v.Emergency:
		return fmt.Sprintf("made an emergency stop for %s %.2f m away", v.Cause, v.Distance)
	}
	return fmt.Sprintf("braked for %s %.2f m away", v.Cause, v.Distance)
}

var causeNames = [...]string{
	world.Obstacle: "an obstacle", world.Zone: "a zone", world.Followed: "the target", world.Bystander: "a bystander",
	world.BlindCorner: "a blind corner", world.UnknownSpace: "unknown space",
}

func (c *Controller) publishedVerdict(v guard.Verdict) Verdict {
	if v.Cause == world.NoCause {
		return Verdict{}
	}
	// A waypoint that halts would not halt the robot behind it any sooner.
	emergency := v.Emergency && c.config.driving()
	return Verdict{causeNames[v.Cause], v.Place.At(c.waypoint.Position.Z + c.waypoint.Height()), v.Distance, v.SpeedTaken, emergency}
}

// stopForEmergency replaces the tick's command with a halt, which lasts until the base has had time to obey it.
func (c *Controller) stopForEmergency(out *Output, tick *waypoint.Tick) {
	// Any base that is told to halt brakes at least this hard, in m/s².
	const braking = 1.5
	r := &c.driver.world.Robot
	c.clock.haltedAt, c.clock.haltedFor = tick.Now, timing.Seconds(r.Latency+2*r.Responses.Linear.Lag+r.Lagged.Speed()/braking)
	out.Guard.SpeedTaken += c.driver.base.Command().Twist.Speed()
	c.become(Stopped)
	c.stop(tick)
	out.State, out.Command = Stopped, actuation.Command{}
	c.stats.Emergencies++
}

// halted reports whether an emergency stop still holds.
func (c *Controller) halted(now timing.Time) bool {
	return c.clock.haltedFor > 0 && now.Sub(c.clock.haltedAt) < c.clock.haltedFor
}

func (c *Controller) countVerdict(out *Output) {
	if out.Guard.Cause != "" {
		c.stats.Guarded++
		c.stats.LastVerdict, c.stats.GuardedAt = out.Guard, out.Time
	}
}

func (c *Controller) leastStandoff() float64 {
	if c.driver == nil {
		return 0
	}
	nose := c.driving.footprint.Reach(geom.Vec{X: 1})
	radius, _ := c.driving.people.TargetRadius(&c.driving.footprint, nose)
	return nose + radius
}
