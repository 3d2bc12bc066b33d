package controller

import (
	"time"

	"github.com/wayahead-robotics/wayahead/controller/internal/pilot"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Allowance returns the compute budget of a tick: the setting, or else a tenth of the
// tick period.
func (c *Controller) Allowance() time.Duration {
	if c.config.Budget > 0 {
		return timing.Seconds(c.config.Budget)
	}
	return c.period() / 10
}

// fairBudget grants one step to a tick that follows one with none. Prediction alone
// would run on after a target that has long turned.
type fairBudget struct {
	given   timing.Budget
	starved bool
}

func (b *fairBudget) begin(given timing.Budget) {
	if b.given = given; given == nil {
		b.given = timing.Unlimited{}
	}
}

// Allow implements timing.Budget.
func (b *fairBudget) Allow(step timing.Step) bool {
	allowed := b.given.Allow(step) || b.starved
	b.starved = false
	return allowed
}

// without returns the parts of the method that the budget does not pay for. The manual's
// table of what earns each figure is made with such a budget.
func (b *fairBudget) without() (parts pilot.Ablation) {
	if ablated, ok := b.given.(interface {
		Without() (prediction, warmStart bool)
	}); ok {
		parts.Prediction, parts.WarmStart = ablated.Without()
	}
	return parts
}
