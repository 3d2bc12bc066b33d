package node

import (
	"fmt"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/internal/ros1"
)

// inputs are served in this order when several are waiting, so that a target finds its
// transform. A burst of targets is worth having, for the estimate; a backlog is not.
var inputs = []struct {
	role            bridge.Role
	topic           string
	newest, maxSize int
}{
	{bridge.TFStatic, "/tf_static", 0, 1 << 20},
	{bridge.TF, "/tf", 256, 1 << 20},
	{bridge.Odom, "odom", 4, 64 << 10},
	{bridge.Path, "path", 1, msgs.MaxMessageSize},
	{bridge.Target, "target", 16, 64 << 10},
}

func (n *node) subscribe() {
	if n.clock.simulated.Load() {
		options := ros1.SubscribeOptions{Types: []ros1.Type{ros1.Type(*msgs.ClockType)}, Newest: 1, MaxSize: 64}
		n.ros.Subscribe("/clock", options, func(_ int, data []byte) { n.loop.setClock(data) })
	}
	n.subscriptions = map[bridge.Role]*ros1.Subscription{}
	for _, input := range inputs {
		types := input.role.Types()
		options := ros1.SubscribeOptions{Newest: input.newest, MaxSize: input.maxSize}
		for _, kind := range types {
			options.Types = append(options.Types, ros1.Type(*kind))
		}
		n.subscriptions[input.role] = n.ros.Subscribe(input.topic, options, func(kind int, data []byte) {
			n.loop.receive(bridge.Input{Role: input.role, Type: types[kind], Encoding: msgs.ROS1, Data: data})
		})
	}
}

func (l *loop) receive(input bridge.Input) {
	input.Received = l.clock.now()
	switch {
	case input.Received != 0 || input.Role == bridge.TFStatic:
		l.recorder.Input(input) // first, so that an input that causes a panic is on record
		l.bridge.Handle(input)
	case input.Role == bridge.Path:
		// The others will be sent again once there is a clock, but a path comes only once.
		input.Data = slices.Clone(input.Data)
		l.onceClockRuns = func() error { l.receive(input); return nil }
	}
}

func (l *loop) loadPathFile() error {
	if l.config.Path.File == "" {
		return nil
	}
	points, err := track.ReadPath(l.config.Path.File)
	if err != nil {
		return err
	}
	l.onceClockRuns = func() error {
		now := l.clock.now()
		if err := l.bridge.Follow(points, now); err != nil {
			return fmt.Errorf("path.file %s: %w", l.config.Path.File, err)
		}
		l.recorder.PathFile(now, points)
		return nil
	}
	return nil
}

func (l *loop) setClock(data []byte) {
	if l.codec.Decode(&l.clockMessage, msgs.ROS1, data) == nil {
		l.clock.latest.Store(int64(l.clockMessage.Time))
	}
}
