package node

import (
	"fmt"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/internal/transport"
)

// inputs are served in this order when several are waiting, so that a target finds its
// transform. A burst of targets is worth having, for the estimate; a backlog is not.
var inputs = []struct {
	topic   string // of a bridge.Role
	options transport.SubscribeOptions
}{
	{"/tf_static", transport.SubscribeOptions{MaxSize: 1 << 20, Latched: true}},
	{"/tf", transport.SubscribeOptions{Newest: 256, MaxSize: 1 << 20}},
	{"odom", transport.SubscribeOptions{Newest: 4, MaxSize: 64 << 10}},
	{"scan", transport.SubscribeOptions{Newest: 2, MaxSize: msgs.MaxMessageSize}},
	{"path", transport.SubscribeOptions{Newest: 1, MaxSize: msgs.MaxMessageSize, Latched: true}},
	{"target", targetOptions},
}

var targetOptions = transport.SubscribeOptions{Types: bridge.Target.Types(), Newest: 16, MaxSize: 1 << 20}

func (n *node) subscribe() {
	if n.clock.simulated.Load() {
		options := transport.SubscribeOptions{Types: []*msgs.Type{msgs.ClockType}, Newest: 1, MaxSize: 64}
		n.ros.Subscribe("/clock", options, func(_ *msgs.Type, data []byte) { n.loop.setClock(data) })
	}
	n.subscriptions = map[bridge.Role]transport.Subscription{}
	for _, input := range inputs {
		i := slices.IndexFunc(bridge.Roles, func(role bridge.Role) bool { return role.String() == input.topic })
		if i < 0 || input.topic == "scan" && !n.config.Obstacles {
			continue
		}
		role := bridge.Roles[i]
		input.options.Types = role.Types()
		n.subscriptions[role] = n.ros.Subscribe(input.topic, input.options, func(kind *msgs.Type, data []byte) {
			n.loop.receive(bridge.Input{Role: role, Type: kind, Encoding: n.loop.encoding, Data: data})
		})
	}
}

func (l *loop) receive(input bridge.Input) {
	input.Received = l.clock.now()
	switch {
	case input.Received != 0 || input.Role == bridge.TFStatic:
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
		if err := l.bridge.Follow(points, l.clock.now()); err != nil {
			return fmt.Errorf("path.file %s: %w", l.config.Path.File, err)
		}
		return nil
	}
	return nil
}

func (l *loop) setClock(data []byte) {
	if l.codec.Decode(&l.clockMessage, l.encoding, data) == nil {
		l.clock.latest.Store(int64(l.clockMessage.Time))
	}
}
