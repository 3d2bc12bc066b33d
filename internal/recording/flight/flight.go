// Package flight writes the record of a live run, and tells it again call by call.
package flight

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

// flightFormat is the version of the flight record. Users keep their records, so a later
// release must still read this one and all before it. Format 1 is always a ROS 1 bag, and has
// no resets, goals, scans or yaws in its path file. Format 2 may have several types under one
// name, has no /scan_2, and has cmd_vel as the settings ask for it, whichever type was sent.
const flightFormat = 3

// The topics of a flight record, beside those of the inputs.
const (
	topicFormat   = "/wayahead/format"
	topicSettings = "/wayahead/settings"
	topicPathFile = "/wayahead/path_file"
	topicEnable   = "/wayahead/enable"
	topicReset    = "/wayahead/reset"
	topicRetarget = "/wayahead/retarget"
	topicTick     = "/wayahead/tick"
	topicWaypoint = "/waypoint"
	topicVelocity = "/waypoint_velocity"
	topicCommand  = "/cmd_vel"
)

// The types that only a flight record uses.
var (
	boolType   = &msgs.Type{Name: "std_msgs/Bool", MD5: "8b94c1b53db61fb6aed406028ad6332a", Definition: "bool data\n"}
	uint32Type = &msgs.Type{Name: "std_msgs/UInt32", MD5: "304a39449588c7f8ce2df6e8001c5fce", Definition: "uint32 data\n"}
)

// A Pilot is told what happened in a flight, in the order in which it happened.
// It keeps none of the bytes that it is given.
type Pilot interface {
	// Settings is called before anything else, and for each change.
	Settings(controller.Config) error
	// PathFile gives the content that the path.file setting had.
	PathFile(received timing.Time, points []controller.PathPoint) error
	Input(bridge.Input)
	Enable(on bool)
	Reset()
	Retarget(frame string)
	// Tick gives the time of a tick and the correction steps that its budget allowed.
	Tick(now timing.Time, steps int) error
	// Published gives what the last tick sent, one message at a time.
	Published(bridge.Encoded)
}

// IsRecord reports whether a recording is a flight record.
func IsRecord(r *recording.Recording) bool {
	return slices.ContainsFunc(r.Topics(), func(topic *recording.Topic) bool { return topic.Name == topicFormat && topic.Type == uint32Type.Name })
}

// Encoding returns that of a flight record's messages.
func Encoding(r *recording.Recording) msgs.Encoding { return r.Topics()[0].Encoding }

// Fly tells a pilot the events of a flight record.
func Fly(r *recording.Recording, pilot Pilot) error {
	names := r.Names()
	if len(names) > 1 {
		return errors.New("a flight record is a whole run; replay it on its own")
	}
	f := flight{pilot: pilot, inputs: map[*recording.Topic]bridge.Input{}}
	for _, topic := range r.Topics() {
		known := msgs.Lookup(topic.Type)
		if role, isInput := inputRoles[plainName(topic)]; isInput && known != nil {
			f.inputs[topic] = bridge.Input{Role: role, Type: known, Encoding: topic.Encoding}
		}
	}
	return f.run(r.AsWritten(), names[0])
}

// A refusal is a fault of the record, and so is told with its name, unlike one of the pilot.
type refusal struct{ error }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// numberPrefix is what comes before a lone number in each encoding.
var numberPrefix = [...][]byte{msgs.ROS1: nil, msgs.CDR: {0, 1, 0, 0}}

// number reads the data of a Bool or a UInt32.
func number(m *recording.Message) uint32 {
	var word [4]byte
	copy(word[:], bytes.TrimPrefix(m.Data, numberPrefix[m.Topic.Encoding]))
	return binary.LittleEndian.Uint32(word[:])
}

type flight struct {
	pilot      Pilot
	inputs     map[*recording.Topic]bridge.Input
	format     uint32
	configured bool
}

func (f *flight) run(messages iter.Seq2[*recording.Message, error], name string) error {
	for m, err := range messages {
		if err != nil {
			return err
		}
		if err := f.tell(m); err != nil {
			if _, refused := errors.AsType[refusal](err); refused {
				return textfile.Explain(name, err)
			}
			return err
		}
	}
	if !f.configured {
		return textfile.Explain(name, errNoSettings)
	}
	return nil
}

var errNoSettings = refusal{errors.New("the flight record does not start with its settings; use it as it was recorded, not filtered or sorted")}

func (f *flight) tell(m *recording.Message) error {
	switch name := m.Topic.Name; {
	case name == topicFormat:
		if f.format = number(m); f.format < 1 || f.format > flightFormat {
			return refuse("it is a flight record of format %d, and this release reads up to %d; upgrade wayahead", f.format, flightFormat)
		}
	case name == topicSettings:
		return f.tellSettings(m)
	case !f.configured:
		return errNoSettings
	case name == topicPathFile:
		return f.tellPathFile(m)
	case name == topicEnable:
		f.pilot.Enable(number(m) != 0)
	case name == topicReset:
		f.pilot.Reset()
	case name == topicRetarget:
		var frame msgs.String
		if err := m.Topic.Encoding.Decode(&frame, m.Data); err != nil {
			return refuse("a goal in it is damaged (%w); use another copy", err)
		}
		f.pilot.Retarget(frame.Data)
	case name == topicTick:
		return f.pilot.Tick(m.Received, int(number(m)))
	case name == topicWaypoint:
		f.pilot.Published(bridge.Encoded{Waypoint: m.Data})
	case name == topicVelocity:
		f.pilot.Published(bridge.Encoded{Velocity: m.Data})
	case strings.HasPrefix(name, topicCommand) && plainName(m.Topic) == topicCommand:
		f.pilot.Published(bridge.Encoded{Command: m.Data, CommandType: msgs.Lookup(m.Topic.Type)})
	default:
		if input, ok := f.inputs[m.Topic]; ok {
			input.Data, input.Received = m.Data, m.Received
			f.pilot.Input(input)
		}
	}
	return nil
}

func (f *flight) tellSettings(m *recording.Message) error {
	var text msgs.String
	if err := m.Topic.Encoding.Decode(&text, m.Data); err != nil {
		return refuse("its settings are damaged (%w); use another copy", err)
	}
	config, err := settings.Unmarshal([]byte(text.Data))
	if err != nil {
		return refusal{fmt.Errorf("its settings are not this release's: %w", err)}
	}
	if f.configured = true; f.format == 1 {
		config.CmdVelIdle = "zero" // its release knew nothing else
	}
	return f.pilot.Settings(config)
}

func (f *flight) tellPathFile(m *recording.Message) error {
	var path msgs.Path
	if err := m.Topic.Encoding.Decode(&path, m.Data); err != nil {
		return refuse("its path is damaged (%w); use another copy", err)
	}
	points := make([]controller.PathPoint, len(path.Poses))
	for i, pose := range path.Poses {
		points[i] = controller.PathPoint{Stamp: pose.Header.Stamp, Position: pose.Pose.Position}
		if yaw, err := strconv.ParseFloat(pose.Header.Frame, 64); err == nil {
			points[i].Yaw, points[i].HasYaw = yaw, true
		}
	}
	return f.pilot.PathFile(m.Received, points)
}
