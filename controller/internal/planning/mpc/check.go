package mpc

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// A Check is the last word on a command: after it, the robot must still be able to stop
// short of everything. It plays that stop through the learnt response, and trusts nothing
// of the plan. Whatever is too near already bars only coming nearer.
type Check struct {
	Start     *Start
	Responses *robot.Responses
	Limits    *robot.Limits
	Around    *Surroundings
	// Period is how long a command holds, in seconds.
	Period float64
	// Evades says that the plan keeps clear of all movers.
	Evades bool

	stop  []passage
	store [mostPassages]passage
}

// Pass returns the command nearest to wanted, dt after the last, that keeps the limits and
// leaves room to stop. It reports whether it had to brake for that.
func (c *Check) Pass(wanted robot.Twist, dt float64) (command robot.Command, braked bool) {
	last := c.Start.Command
	command = c.Limits.Next(last, wanted, dt)
	if c.Intrusion(command) == 0 {
		return command, false
	}
	best, least := c.safest(wanted, dt)
	// At a crawl, a turn that is barred need not bar the way.
	const crawl = 0.2 // s of the full acceleration
	straight := wanted
	straight[robot.Turn] = c.Limits.Brake(last, 0, dt).Twist[robot.Turn]
	if option := c.Limits.Next(last, straight, dt); option.Twist.Speed() < crawl*c.Limits.Acceleration && c.Intrusion(option) == 0 {
		return option, true
	}
	// Brake no harder than is needed.
	const halvings = 3
	safe, bold := best.Twist, command.Twist
	for range halvings {
		middle := safe.Halfway(bold)
		if trial := c.Limits.Next(last, middle, dt); c.Intrusion(trial) <= least {
			best, safe = trial, middle
		} else {
			bold = middle
		}
	}
	return c.easeIn(best, dt), true
}

// safest brakes with the steering that was wanted, or else along the curve or straight on.
// Where no stop is clear any more, it takes the one that intrudes least.
func (c *Check) safest(wanted robot.Twist, dt float64) (best robot.Command, least float64) {
	last := c.Start.Command
	along := c.Limits.Brake(last, last.Twist.Curvature(), dt)
	steered := along.Twist
	steered[robot.Turn] = wanted[robot.Turn]
	best = c.Limits.Next(last, steered, dt)
	if least = c.Intrusion(best); least == 0 || c.maySteer(best.Twist.Speed()-along.Twist.Speed(), dt) {
		return best, least
	}
	for _, option := range [...]robot.Command{along, c.Limits.Brake(last, 0, dt)} {
		if depth := c.Intrusion(option); depth < least {
			if best, least = option, depth; depth == 0 {
				break
			}
		}
	}
	return best, least
}

// maySteer reports whether the stop that was last played is worth the speed that its steering
// leaves unbraked. Braking alone does not avoid a passer-by, and the plan knows the way past.
func (c *Check) maySteer(unbraked, dt float64) bool {
	// Behind the person, keeping them in view is worth this share of the braking.
	const spared = 0.05
	if c.intoZones()+c.intoPoints() > 0 {
		return false
	}
	return unbraked < spared*c.Limits.Acceleration*dt || !c.touchesPerson(0)
}

// easeIn softens the onset of braking that only caution calls for, as that is often a false alarm.
func (c *Check) easeIn(braking robot.Command, dt float64) robot.Command {
	const onset = 0.04 // s
	if !c.Around.HasPerson || c.Around.Person.Caution == 0 {
		return braking
	}
	gentle := *c.Limits
	gentle.Jerk = min(gentle.Jerk, gentle.Acceleration/onset)
	if eased := gentle.Next(c.Start.Command, braking.Twist, dt); c.intrusion(eased, 0) == 0 {
		return eased
	}
	return braking
}

// Intrusion returns how far into the surroundings a stop goes that begins after that command.
func (c *Check) Intrusion(first robot.Command) float64 {
	return c.intrusion(first, c.Around.Person.Caution)
}

func (c *Check) intrusion(first robot.Command, caution float64) float64 {
	if c.Around.empty() {
		return 0
	}
	c.play(first)
	depth := c.intoZones() + c.intoPoints() + c.intoMovers()
	if c.touchesPerson(caution) {
		// Only braking lessens this. To swerve past them would be no way to treat a person.
		depth += 1 + first.Twist.Speed()
	}
	return depth
}
