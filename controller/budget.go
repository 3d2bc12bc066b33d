package controller

import (
	"reflect"
	"time"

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
	// kind is the given budget's type, and ablates whether that is an ablator.
	kind    reflect.Type
	ablates bool
}

// An ablator is a budget that does not pay for some parts of the method. The manual's
// table of what earns each figure is made with one.
type ablator interface {
	Without() (prediction, warmStart bool)
}

func (b *fairBudget) begin(given timing.Budget) {
	if b.given = given; given == nil {
		b.given = timing.Unlimited{}
	}
	// Asking for an interface at every tick would allocate once, at random, for the runtime's cache.
	if kind := reflect.TypeOf(given); kind != b.kind {
		_, b.ablates = given.(ablator)
		b.kind = kind
	}
}

// Allow implements timing.Budget.
func (b *fairBudget) Allow(step timing.Step) bool {
	allowed := b.given.Allow(step) || b.starved
	b.starved = false
	return allowed
}

// ablation names parts of the method to leave out.
type ablation struct{ prediction, warmStart bool }

// without returns the parts of the method that are left out.
func (b *fairBudget) without() (parts ablation) {
	if b.ablates {
		parts.prediction, parts.warmStart = b.given.(ablator).Without()
	}
	return parts
}
