package node

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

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
	// baseClockOffset is the bridge's, as of the last command.
	baseClockOffset atomic.Int64
	// commanding says that cmd_vel is ours. While it is silent, even a zero would jolt whoever drives.
	commanding atomic.Bool

	lastState string
}

type commandPublisher struct {
	transport.Publisher
	kind *msgs.Type
}

// A negotiator is a publisher whose type and QoS must fit those of its subscribers, as in ROS 2.
type negotiator interface {
	// Active reports whether the topic has this publisher's type at present.
	Active() bool
	// Mismatch says why one of the subscribers cannot hear the topic, if there is such a one.
	Mismatch() string
}

// commandType returns the type that cmd_vel has at present, or nil if it has none.
func (o *outputs) commandType() *msgs.Type {
	for _, publisher := range o.commands {
		if p, negotiates := publisher.Publisher.(negotiator); !negotiates || p.Active() {
			return publisher.kind
		}
	}
	return nil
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

func (o *outputs) publishTick(encoded bridge.Encoded, baseClockOffset time.Duration) {
	o.baseClockOffset.Store(int64(baseClockOffset))
	o.commanding.Store(encoded.Command != nil)
	for _, publisher := range o.commands {
		if publisher.kind == encoded.CommandType {
			publisher.Publish(encoded.Command)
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
		now = now.Add(time.Duration(o.baseClockOffset.Load()))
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
	return cmp.Or(o.mismatch(), "nobody subscribes to "+o.commandTopic+": start the base, or remap cmd_vel to its topic")
}

// mismatch says so if one of the subscribers of cmd_vel cannot hear it. That may be the base, even
// if another does hear. Any goroutine may ask.
func (o *outputs) mismatch() string {
	if len(o.commands) > 0 {
		if p, negotiates := o.commands[0].Publisher.(negotiator); negotiates {
			return p.Mismatch()
		}
	}
	return ""
}
