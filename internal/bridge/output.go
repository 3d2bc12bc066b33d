package bridge

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// defaultBase is the frame of a stamped cmd_vel until odometry names the robot's.
const defaultBase = "base_link"

// lastZeros is how long an idle robot is told to stand before cmd_vel is left to others. One
// message might be lost, and a base that smooths its commands needs several.
const lastZeros = time.Second

// Encoded holds a tick's messages, without length prefixes.
type Encoded struct {
	Waypoint []byte // a PoseStamped
	Velocity []byte // a TwistStamped
	Command  []byte // nil without a drive, or while cmd_vel is silent
	// CommandType is that of Command.
	CommandType *msgs.Type
}

// outgoing holds the messages that outputs are encoded from, again and again.
type outgoing struct {
	seq      uint32
	waypoint msgs.PoseStamped
	twist    msgs.TwistStamped
	encoded  Encoded
	// commandType overrules the settings, unless it is nil.
	commandType *msgs.Type
	baseClock   baseClock
	// idleSince is when the commands became zeros with nothing to follow, if idle is set.
	idleSince timing.Time
	idle      bool
}

// CommandType returns the type of cmd_vel that the settings ask for.
func CommandType(config controller.Config) *msgs.Type {
	if config.CmdVelStamped {
		return msgs.TwistStampedType
	}
	return msgs.TwistType
}

// CommandType returns the type that cmd_vel is encoded as.
func (b *Bridge) CommandType() *msgs.Type { return cmp.Or(b.out.commandType, CommandType(b.config)) }

// SetCommandType overrules the settings, as the subscribers of cmd_vel do in ROS 2.
func (b *Bridge) SetCommandType(kind *msgs.Type) { b.out.commandType = kind }

// StopCommand returns a cmd_vel of zero in the ROS 1 encoding.
func StopCommand(config controller.Config, now timing.Time) []byte {
	return msgs.Encode(Stop(CommandType(config), now))
}

// Stop returns a cmd_vel of zero, given the time on the base's clock. It needs no Bridge, so it can be sent whatever state that is in.
func Stop(kind *msgs.Type, now timing.Time) msgs.Message {
	return commandMessage(kind, &msgs.TwistStamped{Header: msgs.Header{Stamp: now, Frame: defaultBase}})
}

func commandMessage(kind *msgs.Type, command *msgs.TwistStamped) msgs.Message {
	if kind == msgs.TwistStampedType {
		return command
	}
	return &command.Twist
}

// Encode is EncodeAs for ROS 1.
func (b *Bridge) Encode(output controller.Output) Encoded { return b.EncodeAs(msgs.ROS1, output) }

// EncodeAs returns the messages for a tick's output. They are good until the next call.
func (b *Bridge) EncodeAs(encoding msgs.Encoding, output controller.Output) Encoded {
	out, encoded := &b.out, &b.out.encoded
	header := msgs.Header{Seq: out.seq, Stamp: output.Time, Frame: b.fixed.name}
	out.seq++

	out.waypoint = msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: output.Position, Orientation: msgs.Yaw(output.Yaw)}}
	encoded.Waypoint = b.codec.AppendAs(encoded.Waypoint[:0], encoding, &out.waypoint)

	out.twist = msgs.TwistStamped{Header: header, Twist: twist(output.Velocity, output.YawRate)}
	encoded.Velocity = b.codec.AppendAs(encoded.Velocity[:0], encoding, &out.twist)

	out.twist.Header.Frame, out.twist.Twist = b.base, twist(output.Command.Linear, output.Command.YawRate)
	out.twist.Header.Stamp = output.Time.Add(b.BaseClockOffset())
	if !b.drives() || out.idleFor(output) >= lastZeros && b.config.CmdVelIdle == "silent" {
		return Encoded{Waypoint: encoded.Waypoint, Velocity: encoded.Velocity}
	}
	encoded.CommandType = b.CommandType()
	encoded.Command = b.codec.AppendAs(encoded.Command[:0], encoding, b.Command(encoded.CommandType))
	return *encoded
}

// Command returns the cmd_vel that was last encoded, as either of its types.
func (b *Bridge) Command(kind *msgs.Type) msgs.Message { return commandMessage(kind, &b.out.twist) }

// idleFor notes an output, and returns how long there have been only zeros and nothing to follow.
func (out *outgoing) idleFor(output controller.Output) time.Duration {
	following := slices.Contains([]controller.State{controller.Tracking, controller.Coasting, controller.Blocked, controller.Searching}, output.State)
	idle := !following && out.twist.Twist == msgs.Twist{}
	if !idle || !out.idle || output.Time < out.idleSince {
		out.idleSince = output.Time
	}
	out.idle = idle
	return output.Time.Sub(out.idleSince)
}

func twist(linear r3.Vec, yawRate float64) msgs.Twist {
	return msgs.Twist{Linear: linear, Angular: r3.Vec{Z: yawRate}}
}
