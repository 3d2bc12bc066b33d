package guard

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// This file chooses what to send in place of a command that breaks a rule.

// restrain returns the command nearest to a barred one that keeps the rules. If none does, it
// returns the one that breaks them least, and by how much.
func (g *Guard) restrain(bold robot.Command, wanted robot.Twist) (best robot.Command, least float64) {
	last, dt := g.world.Robot.Command, g.world.Elapsed
	if best, least = g.safest(wanted); least > 0 && !g.world.AmongPeople {
		// The last command may have passed for the sake of a dodge, which is now due.
		for _, d := range dodges {
			if option := g.next(d.twist(last.Twist, &g.limits)); g.judge(option).depth == 0 {
				return option, 0
			}
		}
	}
	// Within this many seconds of a standstill, a turn that is barred need not bar the way.
	const nearlyStill = 0.2
	straight := wanted
	straight[robot.Turn] = g.limits.Brake(last, 0, dt).Twist[robot.Turn]
	if option := g.next(straight); option.Twist.Speed() < nearlyStill*g.limits.Acceleration && g.judge(option).depth == 0 {
		return option, 0
	}
	// Brake no harder than is needed.
	const halvings = 4
	safe, barred := best.Twist, bold.Twist
	for i := 0; i < halvings && least == 0; i++ {
		middle := safe.Halfway(barred)
		if trial := g.next(middle); g.judge(trial).depth == 0 {
			best, safe = trial, middle
		} else {
			barred = middle
		}
	}
	return best, least
}

// safest brakes with the steering that was wanted, or else along the curve or straight on.
func (g *Guard) safest(wanted robot.Twist) (best robot.Command, least float64) {
	last, dt := g.world.Robot.Command, g.world.Elapsed
	along := g.limits.Brake(last, last.Twist.Curvature(), dt)
	steered := along.Twist
	steered[robot.Turn] = wanted[robot.Turn]
	best = g.next(steered)
	found := g.judge(best)
	if least = found.depth; least == 0 {
		return best, 0
	}
	// A tick's steering changes a stop little, so among moving things the depths say little of which is better.
	// The wanted steering gives way only to a stop with less than this share of its depth. The share is
	// smaller where a round robot turns after its target, since to lose sight of them is a danger too.
	const clearly, farBetter = 0.9, 0.3
	bar := least
	if round := g.world.Footprint.Inner == g.world.Footprint.Outer; g.judgeStatic(best, dodge{}).depth == 0 {
		if bar = clearly * least; round && found.cause == world.Followed {
			bar = farBetter * least
		}
	}
	for _, option := range [...]robot.Command{along, g.limits.Brake(last, 0, dt)} {
		if depth := g.judge(option).depth; depth < bar {
			best, least, bar = option, depth, depth
		}
	}
	if lagged := g.world.Robot.Lagged; least > 0 && g.limits.Model.Reverses() && lagged.Speed() > 2*world.Creep {
		// A base lags behind its commands, and stands sooner if it is told the opposite of what it still does.
		// Half of that is enough, and does not send it backwards if the lag is less than was learnt.
		against := robot.Twist{}.Along(lagged, -0.5)
		against[robot.Turn] = best.Twist[robot.Turn]
		option := g.next(against)
		if depth := g.judge(option).depth; depth < least {
			return option, depth
		}
	}
	return best, least
}

// wouldHit reports whether a stop after that command is expected to hit someone. It expects nobody to stray,
// a bystander to go on, and the followed person to brake but to finish any turn.
func (g *Guard) wouldHit(command robot.Command) bool {
	// A halt is harsh, so it is kept for a contact at more than this speed.
	const harmful = 3 * world.Creep
	// Someone walks on while they need this share of the whole time to stop and come back.
	const walksOn = 0.9
	g.stop.play(g.world, &g.limits, command, dodge{})
	for _, h := range g.world.Hazards {
		if h.Cause == world.BlindCorner || h.Cause == world.Bystander && !g.world.AmongPeople {
			continue
		}
		// The followed person's track wavers with their gait. While they walk on, only a stop that would be far too long counts.
		bar := float64(harmful)
		if h.Cause == world.Followed && h.StrayDelay >= walksOn*g.world.Turnaround {
			bar = max(bar, g.world.Robot.Lagged.Speed()/2)
		}
		kept := h.Velocity
		if across := g.world.Robot.Course().Left(); h.Cause == world.Followed {
			kept = across.Scale(h.Velocity.Dot(across))
		}
		h.Velocity, h.DetectionDelay = h.Velocity.Sub(kept), 0
		for i := 1; i < len(g.stop.passages); i++ {
			p := &g.stop.passages[i]
			if at := h.Reachable(p.seconds).Back.Along(kept, h.Age+p.seconds); g.closingOn(p, &world.Region{Back: at, Front: at}, h.Radius+p.doubt) > bar {
				return true
			}
		}
	}
	return false
}
