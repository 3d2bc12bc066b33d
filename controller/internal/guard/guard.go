// Package guard makes every command. It holds a wanted twist to the limits, and lets it through only
// if the robot could still stop short of everything afterwards.
package guard

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// A Guard plays a stop through the base's learnt response. What is too near already forbids only coming nearer.
type Guard struct {
	// Evades says that the plan keeps clear of all dynamic obstacles, and Cornered that the robot has been held for a while.
	Evades, Cornered bool

	// limits are the configured ones, except while the former ones are needed to stop.
	limits, configured robot.Limits

	world  *world.Snapshot
	stop   []passage
	store  [mostPassages]passage
	points []geom.Vec
}

// Verdict is what the guard did to a command.
type Verdict struct {
	// Braked says that the wanted command left no room to stop.
	Braked bool
}

// New returns a guard with those limits.
func New(limits robot.Limits) Guard {
	return Guard{limits: limits, configured: limits, points: make([]geom.Vec, 0, world.UsualPoints)}
}

// Configure asks for other limits. [Guard.AdoptLimits] puts them in force.
func (g *Guard) Configure(limits robot.Limits) { g.configured = limits }

// Limits returns those that are in force.
func (g *Guard) Limits() robot.Limits { return g.limits }

// AdoptLimits puts the configured limits in force, once the robot can stop short under them.
func (g *Guard) AdoptLimits(w *world.Snapshot) robot.Limits {
	former := g.limits
	if g.world, g.limits = w, g.configured; former != g.limits && w.Robot.Command.Twist != (robot.Twist{}) && g.depth(w.Robot.Command) > 0 {
		g.limits.Acceleration = max(g.limits.Acceleration, former.Acceleration)
		g.limits.TurnAcceleration = max(g.limits.TurnAcceleration, former.TurnAcceleration)
		g.limits.Jerk = max(g.limits.Jerk, former.Jerk)
	}
	return g.limits
}

// Brake returns the next command of the quickest stop along the last command's curve.
func (g *Guard) Brake(last robot.Command, dt float64) robot.Command {
	return g.limits.Brake(last, last.Twist.Curvature(), dt)
}

// Filter returns the command nearest to wanted that keeps the limits and leaves room to stop.
func (g *Guard) Filter(wanted robot.Twist, w *world.Snapshot) (robot.Command, Verdict) {
	if g.world = w; g.limits != g.configured {
		wanted = g.Brake(w.Robot.Command, w.Elapsed).Twist
	}
	command, braked := g.pass(wanted, w.Elapsed)
	return command, Verdict{braked}
}

func (g *Guard) near(center geom.Vec, radius float64) []geom.Vec {
	g.points = g.world.Grid.Around(g.points[:0], center, radius)
	return g.points
}

func (g *Guard) empty() bool {
	w := g.world
	return w.Grid == nil && !w.HasPerson && len(w.Movers)+len(w.Zones.KeepOuts)+len(w.Zones.Walls) == 0
}

func (g *Guard) pass(wanted robot.Twist, dt float64) (command robot.Command, braked bool) {
	last := g.world.Robot.Command
	command = g.limits.Next(last, wanted, dt)
	if g.depth(command) == 0 {
		return command, false
	}
	best, least := g.safest(wanted, dt)
	// At a crawl, a turn that is barred need not bar the way.
	const crawl = 0.2 // s of the full acceleration
	straight := wanted
	straight[robot.Turn] = g.limits.Brake(last, 0, dt).Twist[robot.Turn]
	if option := g.limits.Next(last, straight, dt); option.Twist.Speed() < crawl*g.limits.Acceleration && g.depth(option) == 0 {
		return option, true
	}
	// Brake no harder than is needed.
	const halvings = 3
	safe, bold := best.Twist, command.Twist
	for range halvings {
		middle := safe.Halfway(bold)
		if trial := g.limits.Next(last, middle, dt); g.depth(trial) <= least {
			best, safe = trial, middle
		} else {
			bold = middle
		}
	}
	return g.easeIn(best, dt), true
}

// safest brakes with the steering that was wanted, or else along the curve or straight on.
// Where no stop is clear any more, it takes the one that intrudes least.
func (g *Guard) safest(wanted robot.Twist, dt float64) (best robot.Command, least float64) {
	last := g.world.Robot.Command
	along := g.limits.Brake(last, last.Twist.Curvature(), dt)
	steered := along.Twist
	steered[robot.Turn] = wanted[robot.Turn]
	best = g.limits.Next(last, steered, dt)
	if least = g.depth(best); least == 0 || g.maySteer(best.Twist.Speed()-along.Twist.Speed(), dt) {
		return best, least
	}
	for _, option := range [...]robot.Command{along, g.limits.Brake(last, 0, dt)} {
		if depth := g.depth(option); depth < least {
			if best, least = option, depth; depth == 0 {
				break
			}
		}
	}
	return best, least
}

// maySteer reports whether the stop that was last played is worth the speed that its steering
// leaves unbraked. Braking alone does not avoid a passer-by, and the plan knows the way past.
func (g *Guard) maySteer(unbraked, dt float64) bool {
	// Behind the person, keeping them in view is worth this share of the braking.
	const spared = 0.05
	if g.intoZones()+g.intoPoints() > 0 {
		return false
	}
	return unbraked < spared*g.limits.Acceleration*dt || !g.touchesPerson(0)
}

// easeIn softens the onset of braking that only caution calls for, as that is often a false alarm.
func (g *Guard) easeIn(braking robot.Command, dt float64) robot.Command {
	const onset = 0.04 // s
	if !g.world.HasPerson || g.world.Person.Caution == 0 {
		return braking
	}
	gentle := g.limits
	gentle.Jerk = min(gentle.Jerk, gentle.Acceleration/onset)
	if eased := gentle.Next(g.world.Robot.Command, braking.Twist, dt); g.intrusion(eased, 0) == 0 {
		return eased
	}
	return braking
}

// depth returns how far into the surroundings a stop goes that begins after that command.
func (g *Guard) depth(first robot.Command) float64 {
	return g.intrusion(first, g.world.Person.Caution)
}

func (g *Guard) intrusion(first robot.Command, caution float64) float64 {
	if g.empty() {
		return 0
	}
	g.play(first)
	depth := g.intoZones() + g.intoPoints() + g.intoMovers()
	if g.touchesPerson(caution) {
		// Only braking lessens this. To swerve past them would be no way to treat a person.
		depth += 1 + first.Twist.Speed()
	}
	return depth
}
