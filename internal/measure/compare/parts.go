package main

import (
	"fmt"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/sim"
)

// A variant is wayahead with a part taken out.
type variant struct {
	name string
	// needsTarget says that the part does nothing on a path.
	needsTarget bool
	change      func(*controller.Config)
	without     sim.Parts
}

func oneStep(c *controller.Config) { c.Steps = 1 }

var variants = []variant{
	{name: "nothing"},
	{name: "the estimator", needsTarget: true, change: func(c *controller.Config) { c.Derivative = "1" }},
	{name: "all prediction", change: func(c *controller.Config) { c.Method = "rn" }},
	{name: "the prediction step", without: sim.Parts{Prediction: true}},
	{name: "the warm start", without: sim.Parts{WarmStart: true}},
	{name: "nothing, at `steps: 1`", change: oneStep},
	{name: "the prediction step, at `steps: 1`", change: oneStep, without: sim.Parts{Prediction: true}},
	{name: "the warm start, at `steps: 1`", change: oneStep, without: sim.Parts{WarmStart: true}},
}

func parts() error {
	fmt.Printf("| Scenario | Taken out | %s | Steps a tick |\n|---|---|%s|--:|\n", headings, alignments)
	for _, s := range []*sim.Scenario{sim.Wander(), sim.Stop(), sim.Eight()} {
		for _, v := range variants {
			if v.needsTarget && s.Target == nil {
				continue
			}
			result, steps, err := v.measure(s)
			if err != nil {
				return err
			}
			fmt.Printf("| %s | %s | %s | %.2f |\n", s.Name, v.name, cells(result), steps)
		}
	}
	return nil
}

// measure also returns the mean number of correction steps a tick.
func (v variant) measure(s *sim.Scenario) (sim.Result, float64, error) {
	config := s.Config
	if v.change != nil {
		v.change(&config)
	}
	var steps, ticks float64
	result, err := s.Repeat(func() (sim.Follower, error) {
		follower, err := s.NewWayahead(config)
		if err != nil {
			return nil, err
		}
		follower.Without = v.without
		follower.OnTick = func(out controller.Output) { steps, ticks = steps+float64(out.Steps), ticks+1 }
		return follower, nil
	})
	return result, steps / ticks, err
}
