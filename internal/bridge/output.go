package bridge

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// defaultBase is the frame of a stamped cmd_vel until odometry names the robot's.
const defaultBase = "base_link"

// Encoded holds a tick's messages in the ROS 1 encoding, without length prefixes.
type Encoded struct {
	Waypoint []byte // a PoseStamped
	Velocity []byte // a TwistStamped
	Command  []byte // of [CommandType]; nil without a drive
}

// outgoing holds the messages that outputs are encoded from, again and again.
type outgoing struct {
	seq      uint32
	waypoint msgs.PoseStamped
	twist    msgs.TwistStamped
	encoded  Encoded
}

// CommandType returns the type of cmd_vel.
func CommandType(config controller.Config) *msgs.Type {
	return commandMessage(config.CmdVelStamped, new(msgs.TwistStamped)).Type()
}

// StopCommand returns a cmd_vel of zero. It needs no Bridge, so it can be sent
// whatever state that is in.
func StopCommand(config controller.Config, now timing.Time) []byte {
	stop := msgs.TwistStamped{Header: msgs.Header{Stamp: now, Frame: defaultBase}}
	return msgs.Encode(commandMessage(config.CmdVelStamped, &stop))
}

func commandMessage(stamped bool, command *msgs.TwistStamped) msgs.Message {
	if stamped {
		return command
	}
	return &command.Twist
}

// Encode returns the messages for a tick's output. They are good until the next call.
func (b *Bridge) Encode(output controller.Output) Encoded {
	out, encoded := &b.out, &b.out.encoded
	header := msgs.Header{Seq: out.seq, Stamp: output.Time, Frame: b.fixed.name}
	out.seq++

	out.waypoint = msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: output.Position, Orientation: msgs.Yaw(output.Yaw)}}
	encoded.Waypoint = b.codec.Append(encoded.Waypoint[:0], &out.waypoint)

	out.twist = msgs.TwistStamped{Header: header, Twist: twist(output.Velocity, output.YawRate)}
	encoded.Velocity = b.codec.Append(encoded.Velocity[:0], &out.twist)

	if b.drives() {
		out.twist.Header.Frame, out.twist.Twist = b.base, twist(output.Command.Linear, output.Command.YawRate)
		encoded.Command = b.codec.Append(encoded.Command[:0], commandMessage(b.config.CmdVelStamped, &out.twist))
	}
	return *encoded
}

func twist(linear r3.Vec, yawRate float64) msgs.Twist {
	return msgs.Twist{Linear: linear, Angular: r3.Vec{Z: yawRate}}
}
