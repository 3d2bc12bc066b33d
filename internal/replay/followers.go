package replay

import (
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/timing"
)

// followers are the controller as it is set, and its twin that does not predict. They get
// the same inputs and tick at the same times.
type followers struct {
	config controller.Config
	main   *bridge.Bridge
	// all holds main, and the twin unless main does not predict either.
	all []*bridge.Bridge

	out, unpredicted controller.Output
	budget           timing.Modelled
}

func withoutPrediction(config controller.Config) controller.Config {
	config.Method, config.Steps = "rn", 0
	return config
}

func predicts(config controller.Config) bool { return config.Method != "rn" && config.Method != "rg" }

func newFollowers(config controller.Config) (followers, error) {
	main, err := bridge.New(config)
	if err != nil || !predicts(config) {
		return followers{config: config, main: main, all: []*bridge.Bridge{main}}, err
	}
	twin, err := bridge.New(withoutPrediction(config))
	return followers{config: config, main: main, all: []*bridge.Bridge{main, twin}}, err
}

func (f *followers) reconfigure(config controller.Config) error {
	f.config = config
	for _, b := range f.all {
		if err := b.Reconfigure(config); err != nil {
			return err
		}
		config = withoutPrediction(config)
	}
	return nil
}

// Input implements recording.Pilot.
func (f *followers) Input(input bridge.Input) {
	for _, b := range f.all {
		b.Handle(input)
	}
}

// Enable implements recording.Pilot.
func (f *followers) Enable(on bool) {
	for _, b := range f.all {
		b.Enable(on)
	}
}

func (f *followers) follow(points []controller.PathPoint, received timing.Time) error {
	for _, b := range f.all {
		if err := b.Follow(points, received); err != nil {
			return err
		}
	}
	return nil
}

// nominalBudget prices the steps, so that no result depends on the machine.
func (f *followers) nominalBudget() timing.Budget {
	f.budget = timing.Nominal(f.main.Allowance())
	return &f.budget
}

// tick returns nil for a follower that had nothing to publish.
func (f *followers) tick(now timing.Time, budget timing.Budget) (out, unpredicted *controller.Output) {
	var ok bool
	if f.out, ok = f.main.Tick(now, budget); ok {
		out = &f.out
	}
	for _, twin := range f.all[1:] {
		if f.unpredicted, ok = twin.Tick(now, f.nominalBudget()); ok {
			unpredicted = &f.unpredicted
		}
	}
	return out, unpredicted
}
