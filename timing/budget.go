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
	cost                [2]time.Duration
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

// Start opens a tick that may compute for the given time.
func (m *Metered) Start(allowance time.Duration) {
	m.deadline, m.measuring = m.now()+allowance, false
	// A step that was preempted once must not price every later step out, and a
	// refused step is never measured again, so the estimates fade.
	for step := range m.cost {
		m.cost[step] -= m.cost[step] / 2
	}
}

// Allow implements Budget.
func (m *Metered) Allow(step Step) bool {
	now := m.now()
	if m.measuring {
		m.cost[m.running] = max(m.cost[m.running], now-m.stepBegan)
	}
	m.measuring = now+m.cost[step] <= m.deadline
	m.running, m.stepBegan = step, now
	return m.measuring
}
