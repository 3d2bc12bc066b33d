// Package guard makes every command. It holds a wanted twist to the limits, and lets it through only if
// a stop after it would keep the rules of rules.go. It knows nothing of the plan, so no plan can make it laxer.
package guard

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// A Guard stands between the plan and the base.
type Guard struct {
	// limits are the configured ones, except while the former ones are needed to stop.
	limits, configured robot.Limits
	outline            [24]part

	world  *world.Snapshot
	stop   stop
	points []geom.Vec
	hits   []world.Hazard
}

// Verdict is what the guard did to a command.
type Verdict struct {
	// Cause is what it braked for, if it did. That was at Place, and Distance metres from the outline.
	Cause    world.Cause
	Place    geom.Vec
	Distance float64
	// SpeedTaken is by how much the command differs from the one that was wanted, in m/s at the outline.
	SpeedTaken float64
	// Emergency asks to halt at once, since braking within the limits would hit someone.
	Emergency bool
}

// New returns a guard with those limits.
func New(limits robot.Limits) Guard {
	const mostHits = 256
	return Guard{limits: limits, configured: limits, points: make([]geom.Vec, 0, world.UsualPoints), hits: make([]world.Hazard, 0, mostHits)}
}

// Configure sets the outline, and asks for other limits. [Guard.AdoptLimits] puts those in force.
func (g *Guard) Configure(limits robot.Limits, footprint *geom.Footprint) {
	g.configured = limits
	sampleOutline(g.outline[:], footprint)
}

// Limits returns those that are in force.
func (g *Guard) Limits() robot.Limits { return g.limits }

// AdoptLimits puts the configured limits in force, once the robot can stop short of obstacles and zones under them.
func (g *Guard) AdoptLimits(w *world.Snapshot) robot.Limits {
	former := g.limits
	if g.world, g.limits = w, g.configured; former == g.limits || w.Robot.Command.Twist == (robot.Twist{}) {
		return g.limits
	}
	if cause := g.judgeStatic(w.Robot.Command, dodge{}).cause; cause == world.Obstacle || cause == world.Zone {
		g.limits.Acceleration = max(g.limits.Acceleration, former.Acceleration)
		g.limits.TurnAcceleration = max(g.limits.TurnAcceleration, former.TurnAcceleration)
		g.limits.Jerk = max(g.limits.Jerk, former.Jerk)
	}
	return g.limits
}

// Filter returns the command nearest to wanted that keeps the limits and leaves room to stop.
func (g *Guard) Filter(wanted robot.Twist, w *world.Snapshot) (robot.Command, Verdict) {
	last := w.Robot.Command
	if g.world = w; g.limits != g.configured {
		wanted = g.limits.Brake(last, last.Twist.Curvature(), w.Elapsed).Twist
	}
	bold := g.next(wanted)
	if w.Grid == nil && len(w.Hazards)+len(w.Zones.KeepOuts)+len(w.Zones.Walls) == 0 {
		return bold, Verdict{}
	}
	g.gatherHits()
	found := g.judge(bold)
	if found.depth == 0 {
		return bold, Verdict{}
	}
	command, least := g.restrain(bold, wanted)
	taken := bold.Twist.Along(command.Twist, -1)
	gap, _ := w.Footprint.Gap(found.place.Sub(w.Robot.Position).Unturn(geom.Heading(w.Robot.Yaw)))
	return command, Verdict{
		Cause: found.cause, Place: found.place, Distance: max(0, gap),
		SpeedTaken: taken.Speed() + float64(max(taken[robot.Turn], -taken[robot.Turn])*w.Footprint.Outer), Emergency: least > 0 && g.wouldHit(command),
	}
}

func (g *Guard) next(wanted robot.Twist) robot.Command {
	return g.limits.Next(g.world.Robot.Command, wanted, g.world.Elapsed)
}

// judge returns how badly a stop after that command breaks the rules. Where things keep their course, a dodge may
// come before the stop, since to brake in front of one is how a robot gets hit. Among people, only braking counts.
func (g *Guard) judge(command robot.Command) breach {
	b := g.judgeStatic(command, dodge{})
	if b.depth > 0 {
		g.stopForHazards(&b)
		return b
	}
	if g.stopForHazards(&b); b.depth == 0 || g.world.AmongPeople || b.cause == world.Followed {
		return b
	}
	for _, first := range dodges {
		if later := g.judgeStatic(command, first); later.depth == 0 {
			if g.stopForHazards(&later); later.depth == 0 {
				return later
			}
		}
	}
	return b
}

// judgeStatic plays a stop, and applies the rules for all that stands still.
func (g *Guard) judgeStatic(command robot.Command, first dodge) (b breach) {
	g.stop.play(g.world, &g.limits, command, first)
	if g.keepOutOfZones(&b); g.world.Grid != nil {
		g.missObstacles(&b)
		g.crawlWhereBlind(&b)
	}
	return b
}
