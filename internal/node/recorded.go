package node

import (
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A recordedBridge tells the flight record of every call that changes the bridge, but for ticks.
type recordedBridge struct {
	*bridge.Bridge
	recorder *flight.Recorder
	clock    *clock
}

func (b *recordedBridge) Handle(input bridge.Input) { b.handleOn(input.Role.String(), input) }

func (b *recordedBridge) handleOn(topic string, input bridge.Input) {
	b.recorder.InputOn(topic, input) // first, so that an input that causes a panic is on record
	b.Bridge.Handle(input)
}

func (b *recordedBridge) Follow(points []controller.PathPoint, now timing.Time) error {
	err := b.Bridge.Follow(points, now)
	if err == nil {
		b.recorder.PathFile(now, points)
	}
	return err
}

func (b *recordedBridge) Reconfigure(config controller.Config) error {
	err := b.Bridge.Reconfigure(config)
	if err == nil {
		b.recorder.Settings(b.clock.now(), config)
	}
	return err
}

func (b *recordedBridge) Enable(on bool) {
	b.recorder.Enable(b.clock.now(), on)
	b.Bridge.Enable(on)
}

func (b *recordedBridge) Retarget(frame string) {
	b.recorder.Retarget(b.clock.now(), frame)
	b.Bridge.Retarget(frame)
}

func (b *recordedBridge) Reset() {
	b.recorder.Reset(b.clock.now())
	b.Bridge.Reset()
}
