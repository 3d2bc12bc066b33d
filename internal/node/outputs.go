package node

import (
	"slices"
	"sync/atomic"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

const commandTopic = "cmd_vel"

// outputs are the topics that the control loop publishes.
type outputs struct {
	encoding                  msgs.Encoding
	waypoint, velocity, state transport.Publisher
	// commands has one for each type that cmd_vel may take, of which only one sends at a time.
	commands     []commandPublisher
	commandTopic string
	// commanding says that cmd_vel is ours. While it is silent, even a zero would jolt whoever drives.
	commanding atomic.Bool

	codec     msgs.Codec
	command   []byte
	lastState string
}

type commandPublisher struct {
	transport.Publisher
	kind *msgs.Type
}

func (n *node) advertiseOutputs() *outputs {
	// A short queue: to a subscriber that has fallen behind, an old command is of no use.
	options := transport.PublishOptions{Queue: 4}
	o := &outputs{
		encoding: n.ros.Encoding(),
		waypoint: n.ros.Advertise("waypoint", msgs.PoseStampedType, options),
		velocity: n.ros.Advertise("waypoint_velocity", msgs.TwistStampedType, options),
		state:    n.ros.Advertise("~state", msgs.StringType, transport.PublishOptions{Latch: true, Queue: 1}),
	}
	if n.config.Drive != "none" {
		o.commands, o.commandTopic = n.advertiseCommand(options), n.ros.Resolve(commandTopic)
	}
	return o
}

func (o *outputs) publishTick(b *bridge.Bridge, encoded bridge.Encoded) {
	if o.commanding.Store(encoded.Command != nil); encoded.Command != nil {
		for _, publisher := range o.commands {
			o.command = o.codec.AppendAs(o.command[:0], o.encoding, b.Command(publisher.kind))
			publisher.Publish(o.command)
		}
	}
	o.waypoint.Publish(encoded.Waypoint)
	o.velocity.Publish(encoded.Velocity)
}

// publishState publishes a change of state.
func (o *outputs) publishState(state string) {
	if state != o.lastState {
		o.lastState = state
		o.state.Publish(o.encoding.Encode(&msgs.String{Data: state}))
	}
}

// stop is for any goroutine, and uses nothing that a panic may have left broken.
func (o *outputs) stop(now timing.Time) {
	if o.commanding.Load() {
		for _, publisher := range o.commands {
			publisher.Publish(o.encoding.Encode(bridge.Stop(publisher.kind, now)))
		}
	}
}

// unheard says so if a drive's commands reach nobody. Any goroutine may ask.
func (o *outputs) unheard() string {
	if o.commands == nil || slices.ContainsFunc(o.commands, func(p commandPublisher) bool { return p.Subscribers() > 0 }) {
		return ""
	}
	if p, ok := o.commands[0].Publisher.(interface{ Mismatch() string }); ok && p.Mismatch() != "" {
		return p.Mismatch()
	}
	return "nobody subscribes to " + o.commandTopic + ": start the base, or remap cmd_vel to its topic"
}
