package track

import (
	"errors"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// planExport reads the output of rostopic echo -p. Each row becomes again the message that it
// was, so that its frame and twist count as they do in a bag.
func (t *Reader) planExport() {
	var message msgs.Message
	var fill func()
	switch {
	case t.find("field.poses0.pose.position.x") != table.Missing:
		t.fail(errors.New("this is an export of a path; replay the bag that it came from"))
		return
	case t.find("field.transforms0.header.stamp") != table.Missing:
		t.Topic = "/tf"
		message, fill = t.planTransforms()
	case t.find(".twist.linear.x") != table.Missing:
		t.Topic = "/odom"
		message, fill = t.planOdometry()
	default:
		t.Topic = "/target"
		message, fill = t.planPose()
	}
	t.Type = message.Type().Name
	received := clock{column: t.find("time"), unit: table.Nanoseconds}
	if !received.exists() {
		t.fail(errors.New("the column %time is missing; export the topic again with rostopic echo -p"))
	}
	var codec msgs.Codec
	var data []byte
	t.readRow = func(m *Row) {
		fill()
		data = codec.Append(data[:0], message)
		m.Received, m.Data = t.time(received), data
	}
}

func (t *Reader) planHeader(header *msgs.Header, pose *msgs.Pose) (fill func()) {
	stamp, frame := clock{column: t.find("field.header.stamp"), unit: table.Nanoseconds}, t.find("field.header.frame_id")
	position, orientation := t.findAxes(lengthUnits, positionNames, "xyz"), t.findAxes(noUnit, orientationNames, "xyzw")
	return func() {
		*header = msgs.Header{Stamp: t.time(stamp), Frame: t.text(frame)}
		*pose = msgs.Pose{Position: t.vector(position), Orientation: t.quaternion(orientation)}
	}
}

func (t *Reader) planPose() (msgs.Message, func()) {
	var m msgs.PoseStamped
	return &m, t.planHeader(&m.Header, &m.Pose)
}

func (t *Reader) planOdometry() (msgs.Message, func()) {
	var m msgs.Odometry
	fillPose, child := t.planHeader(&m.Header, &m.Pose), t.find("field.child_frame_id")
	linear := t.findAxes(noUnit, []string{".twist.linear.?"}, "xyz")
	angular := t.findAxes(noUnit, []string{".twist.angular.?"}, "xyz")
	return &m, func() {
		fillPose()
		m.Child, m.Twist = t.text(child), msgs.Twist{Linear: t.vector(linear), Angular: t.vector(angular)}
	}
}

// planTransforms goes by position, since the header names only as many transforms as the first message had.
func (t *Reader) planTransforms() (msgs.Message, func()) {
	const stampToRotation, stride = 10, 11
	var m msgs.TFMessage
	first := t.find("field.transforms0.header.stamp")
	if t.find("field.transforms0.transform.rotation.w") != first+stampToRotation-1 {
		t.fail(errors.New("the columns of the transforms were changed; export /tf again with rostopic echo -p"))
	}
	t.Ragged = true
	return &m, func() {
		m.Transforms = m.Transforms[:0]
		for at := first; at < t.Width() && t.text(at) != ""; at += stride {
			var axes [7]quantity
			for i := range axes {
				axes[i] = quantity{column: at + 3 + i, divisor: 1}
			}
			m.Transforms = append(m.Transforms, msgs.TransformStamped{
				Header:    msgs.Header{Stamp: t.time(clock{at, table.Nanoseconds}), Frame: t.text(at + 1)},
				Child:     t.text(at + 2),
				Transform: msgs.Pose{Position: t.vector(axes[:3]), Orientation: t.quaternion(axes[3:])},
			})
		}
	}
}
