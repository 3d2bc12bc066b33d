package node

import (
	"fmt"
	"path"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// inputs are served in this order when several are waiting, so that a target finds its transform.
var inputs = []bridge.Role{
	bridge.TFStatic, bridge.TF, bridge.Odom, bridge.Costmap, bridge.CostmapUpdate, bridge.Path, bridge.Target, bridge.Scan, bridge.Select,
}

// subscribeOptions keeps a burst of targets, for the estimate and since a detector may send each
// marker by itself. A backlog of anything else is of no use.
func subscribeOptions(role bridge.Role) transport.SubscribeOptions {
	options := map[bridge.Role]transport.SubscribeOptions{
		bridge.TFStatic: {MaxSize: 1 << 20, Latched: true},
		bridge.TF:       {Newest: 256, MaxSize: 1 << 20},
		bridge.Odom:     {Newest: 4, MaxSize: 64 << 10},
		bridge.Path:     {Newest: 1, MaxSize: msgs.MaxMessageSize, Latched: true},
		bridge.Target:   {Newest: 64, MaxSize: msgs.MaxMessageSize},
		bridge.Scan:     {Newest: 2, MaxSize: msgs.MaxMessageSize},
		bridge.Select:   {Newest: 1, MaxSize: 4 << 10},

		bridge.Costmap:       {Newest: 1, MaxSize: msgs.MaxMessageSize, Latched: true},
		bridge.CostmapUpdate: {MaxSize: msgs.MaxMessageSize}, // each one counts
	}[role]
	options.Types = role.Types()
	return options
}

func (n *node) subscribe() {
	if n.clock.simulated.Load() {
		options := transport.SubscribeOptions{Types: []*msgs.Type{msgs.ClockType}, Newest: 1, MaxSize: 64}
		n.ros.Subscribe("/clock", options, func(_ *msgs.Type, data []byte) { n.loop.setClock(data) })
	}
	n.subscriptions = map[bridge.Role]transport.Subscription{}
	for _, role := range inputs {
		if n.reads(role) {
			n.subscriptions[role] = n.listen(role, role.String())
		}
	}
}

// targets returns the subscription that the target comes from.
func (n *node) targets() transport.Subscription {
	if bridge.UsesTargets(&n.config) {
		return n.subscriptions[bridge.Target]
	}
	return n.subscriptions[bridge.Scan]
}

func (n *node) reads(role bridge.Role) bool {
	switch role {
	case bridge.Scan, bridge.Costmap, bridge.CostmapUpdate:
		return bridge.UsesScans(&n.config)
	case bridge.Target:
		return bridge.UsesTargets(&n.config)
	default:
		return true
	}
}

func (n *node) listen(role bridge.Role, topic string) transport.Subscription {
	name := topic
	if role == bridge.CostmapUpdate && path.Base(n.ros.Resolve(topic)) == topic {
		// One remapping serves both.
		name = n.ros.Resolve(bridge.Costmap.String()) + bridge.UpdatesSuffix
	}
	return n.ros.Subscribe(name, subscribeOptions(role), func(kind *msgs.Type, data []byte) {
		n.loop.receive(topic, bridge.Input{Role: role, Type: kind, Encoding: n.loop.encoding, Data: data})
	})
}

func (l *loop) receive(topic string, input bridge.Input) {
	input.Received = l.clock.now()
	switch {
	case l.goals.Withholds(input.Role):
	case input.Received != 0 && input.Role == bridge.Scan:
		l.receiveScan(topic, input)
	case input.Received != 0 || input.Role == bridge.TFStatic || input.Role == bridge.Costmap || input.Role == bridge.CostmapUpdate:
		l.bridge.Handle(input)
	case input.Role == bridge.Path:
		// The others will be sent again once there is a clock, but a path comes only once.
		input.Data = slices.Clone(input.Data)
		l.onceClockRuns = func() error { l.receive(topic, input); return nil }
	}
}

func (l *loop) loadPathFile() error {
	if l.config.Path.File == "" {
		return nil
	}
	path, err := track.LoadPath(l.config.Path.File, nil)
	if err != nil {
		return err
	}
	for _, note := range path.Notes {
		l.log.Warn(note)
	}
	l.onceClockRuns = func() error {
		if err := l.bridge.Follow(path.Points, l.clock.now()); err != nil {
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
