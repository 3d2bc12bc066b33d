package bridge

import (
	"errors"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Role is what a topic means to the controller.
type Role uint8

// The roles.
const (
	Target Role = iota
	Odom
	Path
	TF
	TFStatic
	Scan
	Select
	Costmap
	CostmapUpdate
)

// UpdatesSuffix gives the topic of a costmap's updates, whatever the costmap's own is.
const UpdatesSuffix = "_updates"

// Roles lists every role.
var Roles = []Role{Target, Odom, Path, TF, TFStatic, Scan, Select, Costmap, CostmapUpdate}

var roles = [...]struct {
	topic string
	types []*msgs.Type
}{
	Target:   {"target", slices.Concat(msgs.TargetTypes, msgs.ListTypes)},
	Odom:     {"odom", []*msgs.Type{msgs.OdometryType}},
	Path:     {"path", []*msgs.Type{msgs.PathType}},
	TF:       {"/tf", []*msgs.Type{msgs.TFMessageType, msgs.OldTFMessageType}},
	TFStatic: {"/tf_static", []*msgs.Type{msgs.TFMessageType, msgs.OldTFMessageType}},
	Scan:     {"scan", msgs.ScanTypes},
	Select:   {"~select", []*msgs.Type{msgs.PointStampedType}},

	Costmap:       {"costmap", []*msgs.Type{msgs.OccupancyGridType}},
	CostmapUpdate: {"costmap" + UpdatesSuffix, []*msgs.Type{msgs.OccupancyGridUpdateType}},
}

// String returns the name of the role's topic, before any remapping.
func (r Role) String() string { return roles[r].topic }

// Types lists the message types that can play the role.
func (r Role) Types() []*msgs.Type { return roles[r].types }

// Accepts reports whether a message type can play the role.
func (r Role) Accepts(t *msgs.Type) bool { return slices.Contains(r.Types(), t) }

// Input is one message as it came off a connection or out of a recording.
type Input struct {
	Role     Role
	Type     *msgs.Type
	Encoding msgs.Encoding
	Data     []byte
	Received timing.Time
}

// incoming holds the messages that inputs are decoded into, again and again.
type incoming struct {
	detections msgs.Detections
	laser      msgs.LaserScan
	cloud      msgs.PointCloud2
	odometry   msgs.Odometry
	path       msgs.Path
	tf         msgs.TFMessage
	grid       msgs.OccupancyGrid
	gridUpdate msgs.OccupancyGridUpdate
}

var errWrongType = errors.New("its type does not belong there")

// Handle takes one message, and keeps no reference to its bytes. One that cannot be
// decoded is counted and warned of.
func (b *Bridge) Handle(in Input) {
	b.advance(in.Received)
	err := b.dispatch(in)
	if err == nil {
		return
	}
	b.faults.undecodable++
	if in.Role == Target {
		b.reject(controller.Malformed)
	}
	if in.Role == Scan {
		b.scans.bad++
	}
	b.warnings.add("undecodable "+in.Role.String(), "dropped a message on %s: %v", in.Role, err)
}

func (b *Bridge) dispatch(in Input) error {
	switch {
	case !in.Role.Accepts(in.Type):
		return errWrongType
	case in.Role == Target:
		return b.handleTarget(in)
	case in.Role == Odom:
		return b.handleOdometry(in)
	case in.Role == Path:
		return b.handlePath(in)
	case in.Role == Scan:
		return b.handleScan(in)
	case in.Role == Select:
		return b.handleSelect(in)
	case in.Role == Costmap:
		return b.handleCostmap(in)
	case in.Role == CostmapUpdate:
		return b.handleCostmapUpdate(in)
	}
	return b.handleTransforms(in)
}

func (b *Bridge) decode(m msgs.Message, in Input) error {
	return b.codec.Decode(m, in.Encoding, in.Data)
}

func (b *Bridge) handleTransforms(in Input) error {
	if err := b.decode(&b.in.tf, in); err != nil {
		return err
	}
	for i := range b.in.tf.Transforms {
		m := &b.in.tf.Transforms[i]
		err := b.tf.Set(tf.Update{
			Parent: m.Header.Frame, Child: m.Child, Stamp: m.Header.Stamp, Received: b.now,
			Transform: tf.Transform{Translation: m.Transform.Position, Rotation: m.Transform.Orientation},
			Static:    in.Role == TFStatic,
		})
		if err != nil {
			b.faults.badTransforms++
			b.warnings.add(err.Error(), "dropped the transform of %q in %q: %v", m.Child, m.Header.Frame, err)
		}
	}
	b.retry()
	return nil
}
