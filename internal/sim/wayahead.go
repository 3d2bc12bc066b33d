package sim

import (
	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Wayahead is the Follower that the live node is: the same bridge and controller.
type Wayahead struct {
	*bridge.Bridge
	// OnTick and OnSample, if set, see each output and each sample.
	OnTick   func(controller.Output)
	OnSample func(controller.Sample, controller.Rejection)
	// Without names what the planner must do without.
	Without Parts

	budget   budget
	scenario *Scenario
	last     controller.Output
	// err says why the scenario's change of settings was refused.
	err error
}

// Parts are those of the method that no setting takes out alone.
type Parts struct{ Prediction, WarmStart bool }

// A budget is how the controller is told to leave parts out.
type budget struct {
	timing.Modelled
	without Parts
}

// Without is what the controller looks for in a budget.
func (b *budget) Without() (prediction, warmStart bool) {
	return b.without.Prediction, b.without.WarmStart
}

// NewWayahead returns a follower with those settings, which has been given the scenario's path.
func (s *Scenario) NewWayahead(config controller.Config) (*Wayahead, error) {
	b, err := bridge.New(config)
	if err != nil {
		return nil, err
	}
	points := make([]controller.PathPoint, len(s.Path))
	for i, position := range s.Path {
		points[i].Position = position
	}
	return &Wayahead{Bridge: b, scenario: s}, b.Follow(points, clock(0))
}

// See implements Follower.
func (w *Wayahead) See(sample controller.Sample) {
	if verdict := w.Observe(sample); w.OnSample != nil {
		w.OnSample(sample, verdict)
	}
}

// Feel implements Follower.
func (w *Wayahead) Feel(odometry controller.Odometry) { w.ObserveOdometry(odometry) }

// Scan implements Follower. Unless the settings call for scans, the node would not subscribe.
func (w *Wayahead) Scan(scan controller.Scan) {
	if config := w.Config(); bridge.UsesScans(&config) {
		w.ObserveScan(scan)
	}
}

// Command implements Follower.
func (w *Wayahead) Command(now timing.Time) (actuation.Command, bool) {
	if s := w.scenario; s.Changed != nil && now == clock(steps(s.ChangeAt)) {
		w.err = w.Reconfigure(*s.Changed)
	}
	if due, scheduled := w.NextTick(); scheduled && due <= now {
		w.budget = budget{timing.Nominal(w.Allowance()), w.Without}
		if out, ok := w.Tick(now, &w.budget); ok {
			if w.last = out; w.OnTick != nil {
				w.OnTick(out)
			}
		}
	}
	return w.last.Command, w.last.State == controller.Arrived
}
