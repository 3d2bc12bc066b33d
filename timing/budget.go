package timing

import "time"

// Step is a kind of correction step.
type Step uint8

// The kinds of step that a Budget prices.
const (
	GradientStep Step = iota
	NewtonStep
)

// A Budget decides whether one more correction step fits into the tick.
type Budget interface {
	// Allow is asked before each step. When it says yes, the step is taken.
	Allow(Step) bool
}

// Unlimited allows every step.
type Unlimited struct{}

// Allow implements Budget.
func (Unlimited) Allow(Step) bool { return true }

// Counted allows that many more steps. It repeats what a recorded tick did.
type Counted int

// Allow implements Budget.
func (c *Counted) Allow(Step) bool {
	if *c <= 0 {
		return false
	}
	*c--
	return true
}

// Modelled charges a fixed price for each step, so that the result never depends
// on how fast the machine is. All three fields are in seconds.
type Modelled struct {
	Left             float64
	Gradient, Newton float64
}

// Nominal returns the budget of an offline tick. Its prices are round figures for a
// robot's cost on a small computer: 1 µs a gradient step and, as in the paper, three
// times that for a Newton step.
func Nominal(allowance time.Duration) Modelled {
	return Modelled{Left: allowance.Seconds(), Gradient: 1e-6, Newton: 3e-6}
}

// Allow implements Budget.
func (m *Modelled) Allow(step Step) bool {
	price := m.Gradient
	if step == NewtonStep {
		price = m.Newton
	}
	// A budget of exactly n steps must not lose the last one to rounding.
	if m.Left < price*(1-1e-9) {
		return false
	}
	m.Left -= price
	return true
}

// Metered spends real time. It learns what each kind of step costs and refuses
// the step that would end after the deadline.
type Metered struct {
	// Clock reads a monotonic clock. Nil means the system's.
	Clock func() time.Duration

	deadline, stepBegan time.Duration
	costs               [2]stepCost
	running             Step
	measuring           bool
}

var processStart = time.Now()

func (m *Metered) now() time.Duration {
	if m.Clock != nil {
		return m.Clock()
	}
	return time.Since(processStart)
}

// stepCost holds the two latest timings of a kind of step. Its price is the lesser,
// so that one step which was preempted does not price the next ones out.
type stepCost struct{ latest, before time.Duration }

func (c stepCost) price() time.Duration { return min(c.latest, c.before) }

// Start opens a tick that may compute for the given time.
func (m *Metered) Start(allowance time.Duration) {
	m.deadline, m.measuring = m.now()+allowance, false
	// A refused step is never timed again, so its price fades until it is tried.
	const fading = 16
	for i := range m.costs {
		m.costs[i].latest -= m.costs[i].latest / fading
	}
}

// Allow implements Budget.
func (m *Metered) Allow(step Step) bool {
	now := m.now()
	if m.measuring {
		m.costs[m.running] = stepCost{now - m.stepBegan, m.costs[m.running].latest}
	}
	m.measuring = now+m.costs[step].price() <= m.deadline
	m.running, m.stepBegan = step, now
	return m.measuring
}
